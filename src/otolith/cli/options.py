"""The arguments and flags that commands share, so that they mean the same everywhere."""

from pathlib import Path
from typing import Annotated

import typer

ConfigPath = Annotated[Path, typer.Argument(metavar="CONFIG", help="The stock's YAML file.")]
Output = Annotated[Path, typer.Option("--output", "-o", metavar="DIR", help="Folder for results.")]
DEFAULT_OUTPUT = Path("results")
Set = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Override a config key. May be repeated."),
]
Strict = Annotated[
    bool, typer.Option("--strict", help="Fail rather than pin a parameter at its boundary.")
]
Json = Annotated[bool, typer.Option("--json", help="Print the result as JSON.")]
Quiet = Annotated[
    bool, typer.Option("--quiet", "-q", help="Print only errors, and JSON if asked for.")
]
Seed = Annotated[int, typer.Option("--seed", metavar="N", min=0, help="Seed of every random draw.")]
FromMcmc = Annotated[
    bool, typer.Option("--mcmc", help="Start from the draws that `otolith mcmc` left in DIR.")
]
Jobs = Annotated[
    int, typer.Option("--jobs", "-j", metavar="N", min=1, help="Processes to refit in.")
]
Scheduler = Annotated[
    str | None,
    typer.Option("--scheduler", metavar="ADDRESS", help="Refit on this trusted Dask cluster."),
]
