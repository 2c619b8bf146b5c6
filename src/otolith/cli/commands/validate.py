"""`otolith validate`."""

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from rich.console import RenderableType

import otolith
from otolith.cli import options
from otolith.cli.app import app
from otolith.cli.terminal import Terminal, table
from otolith.errors import InputError

if TYPE_CHECKING:
    from otolith.assessment.validation import Validation


@app.command(rich_help_panel="Prepare")
def validate(
    config: options.ConfigPath,
    total_catch: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", help="A Lowestoft file of tonnage, to hold the catch at age against."
        ),
    ] = None,
    overrides: options.Set = None,
    json: options.Json = False,
    quiet: options.Quiet = False,
) -> None:
    """Check a config and its data without fitting, and count the observations."""
    terminal = Terminal(json, quiet)
    found = otolith.validate(config, overrides or (), total_catch)
    terminal.warn([*found.warnings, *found.notices])
    terminal.result(found.document())
    if not found.valid:
        raise InputError.of(found.problems)
    terminal.show(*_summary(found))


def _summary(found: "Validation") -> Iterator[RenderableType]:
    rows = [
        [
            count.source,
            "composition (years)" if count.kind == "composition" else count.kind,
            count.used,
            sum(count.dropped.values()),
            "; ".join(f"{reason}: {n}" for reason, n in count.dropped.items()),
        ]
        for count in found.observations
    ]
    counts = table("Observations", ["Source", "Kind", "Used", "Dropped", "Why"], rows, labels=2)
    counts.columns[-1].justify = "left"
    yield counts
    yield (
        f"Valid, with {len(found.warnings)} warning(s). The model has {found.n_fixed} parameters "
        f"and {found.n_random} random effects."
    )
