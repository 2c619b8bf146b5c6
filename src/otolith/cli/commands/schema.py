"""`otolith schema`."""

from typing import Annotated

import typer

import otolith
from otolith.cli import options
from otolith.cli.app import app
from otolith.cli.terminal import Terminal


@app.command(rich_help_panel="Prepare")
def schema(
    name: Annotated[
        str, typer.Argument(metavar="[NAME]", help="config, or a result such as results or retro.")
    ] = "config",
    json: options.Json = True,
    quiet: options.Quiet = False,
) -> None:
    """Print the JSON Schema of a config, for editors, or of a result file."""
    Terminal(json, quiet).result(otolith.json_schema(name))
