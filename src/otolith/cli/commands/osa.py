"""`otolith osa`."""

from collections.abc import Iterator
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from rich.console import RenderableType

import otolith
from otolith.cli import fitting, options
from otolith.cli.app import app
from otolith.cli.terminal import Terminal, table
from otolith.documents.residuals import OsaDocument, SourceTests, Statistic

if TYPE_CHECKING:
    from otolith.assessment.fit import Fit

_TESTS: dict[Statistic, str] = {
    "mean": "Mean",
    "variance": "Variance",
    "normality": "Normality",
    "age_correlation": "Ages",
    "year_correlation": "Years",
    "cohort_correlation": "Cohorts",
}


class CountResiduals(StrEnum):
    RANDOMISED = "randomised"
    CONTINUOUS = "continuous"


@app.command(rich_help_panel="Diagnose")
def osa(
    config: options.ConfigPath,
    output: options.Output = options.DEFAULT_OUTPUT,
    counts: Annotated[
        CountResiduals | None,
        typer.Option(
            metavar="NAME",
            help="Residuals of counts: randomised (the default), or continuous, as in WHAM.",
        ),
    ] = None,
    seed: options.Seed = 0,
    overrides: options.Set = None,
    strict: options.Strict = False,
    json: options.Json = False,
    quiet: options.Quiet = False,
) -> None:
    """Compute one-step-ahead and process residuals, and test them."""
    terminal = Terminal(json, quiet)
    stock = fitting.load(terminal, config, overrides, strict)
    fit = fitting.converged_fit(terminal, stock, output)
    terminal.result(run(terminal, fit, output, counts, seed))


def run(
    terminal: Terminal,
    fit: "Fit",
    output: Path,
    counts: CountResiduals | None = None,
    seed: int = 0,
) -> OsaDocument:
    """Compute, write and show the residuals."""
    from otolith.assessment.superseding import write_result

    with terminal.status("Predicting each observation from those before it...") as update:
        residuals = otolith.osa(
            fit,
            counts=None if counts is None else counts.value,
            seed=seed,
            progress=lambda done, total: update(f"{done / total:.0%}"),
        )
    document = residuals.document()
    terminal.warn(write_result(output, "osa", residuals.files(), document))
    terminal.warn(f"{u['source']} {u['kind']}: {u['reason']}" for u in document["unavailable"])
    if document["n_failed"]:
        share = f"{document['n_failed']} of {document['n_residuals']}"
        terminal.warn([f"{share} residuals are empty: the states had no mode without later data."])
    terminal.tell(f"Wrote {output / 'osa.json'} and its tables.")
    terminal.show(*summary(document))
    return document


def summary(document: OsaDocument) -> Iterator[RenderableType]:
    def cell(test: SourceTests, name: Statistic) -> str:
        value = f"{own['value']:.2f}" if (own := test[name]) else "-"
        return value + ("*" if name in test["flagged"] else " ")

    titles = "One-step-ahead residuals", "Process residuals"
    for title, tests in zip(titles, (document["tests"], document["process_tests"]), strict=True):
        rows = [
            [test["source"], test["kind"], test["n"], *(cell(test, name) for name in _TESTS)]
            for test in tests
        ]
        if rows:
            yield table(title, ["Source", "Kind", "n", *_TESTS.values()], rows, labels=2)
    yield "Expect a mean of 0, a variance of 1, normality near 1, and correlations of 0."
    yield f"* p < {document['level']:g}, as one test in {1 / document['level']:.0f} is by chance."
