"""`otolith check`."""

from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from rich.console import RenderableType

import otolith
from otolith.cli import options, refitting
from otolith.cli.app import BAD_INPUT, CHECK_FAILED, NOT_CONVERGED, app
from otolith.cli.terminal import Terminal, table

if TYPE_CHECKING:
    from otolith.diagnostics.baselines import Checked

_EXIT_CODES = {"error": BAD_INPUT, "not_converged": NOT_CONVERGED, "failed": CHECK_FAILED}
"""The first that applies."""


@app.command(rich_help_panel="Pipelines")
def check(
    configs: Annotated[
        list[Path], typer.Argument(metavar="CONFIG...", help="The stocks to refit.")
    ],
    baseline: Annotated[
        Path | None,
        typer.Option(
            metavar="PATH",
            help="A folder of baselines; for one stock also a file, or the results of a fit. "
            "Default: NAME.baseline.json beside NAME.yaml.",
        ),
    ] = None,
    update: Annotated[
        bool, typer.Option("--update", help="Accept the new fits as the baselines.")
    ] = False,
    junit: Annotated[Path | None, typer.Option(metavar="FILE", help="Write JUnit XML.")] = None,
    nll_tolerance: Annotated[float, typer.Option(metavar="X", help="Absolute, of the nll.")] = 1e-4,
    series_tolerance: Annotated[
        float, typer.Option(metavar="X", help="Relative, of yearly estimates.")
    ] = 1e-3,
    se_tolerance: Annotated[
        float, typer.Option(metavar="X", help="Relative, of their log_se.")
    ] = 1e-2,
    overrides: options.Set = None,
    jobs: options.Jobs = 1,
    scheduler: options.Scheduler = None,
    json: options.Json = False,
    quiet: options.Quiet = False,
) -> None:
    """Refit stocks, and fail if their results have moved from saved baselines."""
    from otolith.assessment.messages import saved_warning
    from otolith.assessment.output import write_files
    from otolith.report.exports.junit import format_junit

    terminal = Terminal(json, quiet)
    with refitting.runner(terminal, Path(), jobs, scheduler) as runner:
        checked = otolith.check(
            configs,
            baseline,
            update=update,
            nll_tolerance=nll_tolerance,
            series_tolerance=series_tolerance,
            se_tolerance=se_tolerance,
            overrides=overrides or (),
            runner=runner,
        )
    terminal.warn(saved_warning(row) for outcome in checked.outcomes for row in outcome.warnings)
    terminal.show(*_summary(checked))
    terminal.result(checked.document())
    for outcome in checked.outcomes:
        for problem in outcome.problems:
            terminal.fail(problem if outcome.status == "error" else f"{outcome.config}: {problem}")
        if outcome.status == "failed":
            terminal.fail(f"{outcome.config} has moved from {outcome.baseline}.")
    if junit:
        write_files(junit.parent, {junit.name: format_junit(checked)})
    statuses = {outcome.status for outcome in checked.outcomes}
    raise typer.Exit(next((code for s, code in _EXIT_CODES.items() if s in statuses), 0))


def _summary(checked: "Checked") -> Iterator[RenderableType]:
    from otolith.report.exports.junit import MOVE_COLUMNS, move_cells, what_changed

    for outcome in checked.outcomes:
        yield f"{outcome.status.replace('_', ' '):<8} {outcome.config}"
        if outcome.moved or any(outcome.changed.values()):
            yield f"{'':<8} {what_changed(outcome)}"
        if outcome.moved:
            yield table("", MOVE_COLUMNS, map(move_cells, outcome.moved))
    counts, limits = Counter(outcome.status for outcome in checked.outcomes), checked.tolerances
    tally = ", ".join(f"{status.replace('_', ' ')} {n}" for status, n in counts.items())
    yield (
        f"Stocks: {tally}. Tolerances: nll {limits.nll:g}, estimates {100 * limits.series:g}%, "
        f"log_se {100 * limits.se:g}%."
    )
    if counts["failed"]:
        yield "If the changes are meant, accept them with --update."
