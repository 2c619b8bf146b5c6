"""`otolith compare`."""

from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Literal

import typer
from rich.console import RenderableType

import otolith
from otolith.cli import options, refitting
from otolith.cli.app import CHECK_FAILED, app
from otolith.cli.terminal import Terminal, table
from otolith.documents.checks import CompareDocument, ComparedRun
from otolith.documents.common import YearlyIntervals
from otolith.report.cells import interval

_SERIES = {"ssb": "SSB", "fbar": "Mean F", "recruitment": "Recruits"}


@app.command(rich_help_panel="Assess")
def compare(
    runs: Annotated[
        list[Path],
        typer.Argument(metavar="RUN...", help="Result folders, results.json files or configs."),
    ],
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="DIR", help="Also write tables and a page."),
    ] = None,
    require_aic: Annotated[
        bool, typer.Option("--require-aic", help="Exit with 1 if the AICs do not compare.")
    ] = False,
    jobs: options.Jobs = 1,
    scheduler: options.Scheduler = None,
    json: options.Json = False,
    quiet: options.Quiet = False,
) -> None:
    """Set several runs side by side, ranked by AIC where that is valid."""
    from otolith.assessment.messages import saved_warning
    from otolith.assessment.output import write_files

    terminal = Terminal(json, quiet)
    with refitting.runner(terminal, Path(), jobs, scheduler) as runner:
        comparison = otolith.compare(runs, runner=runner)
    document = comparison.document()
    terminal.warn([*map(saved_warning, document["warnings"]), *document["notices"]])
    if output:
        write_files(output, comparison.files())
        page = otolith.comparison_report(comparison, output)
        terminal.tell(f"Wrote {output / 'compare.json'}, its tables and {page}.")
    terminal.show(*_summary(document))
    terminal.result(document)
    if require_aic and not document["aic_comparable"]:
        terminal.fail("The AICs do not compare.")
        raise typer.Exit(CHECK_FAILED)


def _summary(document: CompareDocument) -> Iterator[RenderableType]:
    runs = document["runs"]
    columns: dict[Literal["nll", "aic", "delta_aic", "aic_weight"], str] = {"nll": "nll"}
    if document["aic_comparable"]:
        columns |= {"aic": "AIC", "delta_aic": "Difference", "aic_weight": "Weight"}
    header = ["Run", "Converged", "Parameters", *columns.values()]
    rows = [
        [run["run"], "yes" if run["converged"] else "no", run["n_fixed"]]
        + ["-" if run[key] is None else f"{run[key]:.2f}" for key in columns]
        for run in sorted(runs, key=lambda run: run["aic_rank"] or len(runs))
    ]
    yield table("Fits", header, rows, labels=2)
    yield from _last_common_year([run for run in runs if run["converged"]])
    if not document["aic_comparable"]:
        yield "AIC is not compared, and nor should the nll be:"
        yield from (f"  {reason}" for reason in document["reasons"])


def _last_common_year(runs: list[ComparedRun]) -> Iterator[RenderableType]:
    years = [set(run["series"][name]["years"]) for run in runs for name in _SERIES]
    if not (common := set.intersection(*years) if years else None):
        return
    year = max(common)

    def cell(series: YearlyIntervals) -> str:
        return interval(series, series["years"].index(year))

    rows = [[run["run"], *(cell(run["series"][name]) for name in _SERIES)] for run in runs]
    yield table(f"{year}, the last year that they share", ["Run", *_SERIES.values()], rows)
