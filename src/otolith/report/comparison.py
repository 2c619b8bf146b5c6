"""The page of `compare`: several runs overlaid."""

from collections.abc import Iterator, Mapping
from functools import partial
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes

from otolith.assessment.messages import saved_warning
from otolith.diagnostics.comparison import Comparison
from otolith.documents.checks import CompareDocument
from otolith.documents.common import HEADLINE, YearlyIntervals
from otolith.report import marks
from otolith.report.cells import change, interval
from otolith.report.charts import Panel, charts, cue
from otolith.report.page import Block, Flagged, Page, PageSection, Table, Text, write_page
from otolith.report.remarks import SHORT_NAMES

ByRun = Mapping[str, YearlyIntervals]


def comparison_report(comparison: Comparison, folder: Path | str) -> Path:
    """Write `compare.html`, with the runs of a comparison overlaid, and return its path."""
    page = comparison_page(comparison.document())
    return write_page(page, Path(folder), "compare.html", "compare_figures")


def comparison_page(document: CompareDocument) -> Page:
    runs = {run["run"]: run["series"] for run in document["runs"] if run["converged"]}
    series = {
        name: by_run
        for name in SHORT_NAMES
        if (by_run := {label: own[name] for label, own in runs.items() if name in own})
    }
    said = [*(str(saved_warning(row)) for row in document["warnings"]), *document["notices"]]
    lead: list[Block] = [Text("Warnings and notes:", "warning", said)] if said else []
    panels = [Panel(SHORT_NAMES[name], partial(_overlaid, own)) for name, own in series.items()]
    lead += charts("runs", "The runs, with 95% intervals.", panels)
    sections = [
        PageSection("Differences", list(_differences(series)) if len(runs) > 1 else []),
        PageSection("Fits", list(_fits(document))),
    ]
    return Page("Comparison of runs", lead, sections)


def _overlaid(runs: ByRun, axes: Axes) -> None:
    for position, (label, own) in enumerate(runs.items()):
        look = cue(position, marker=True)
        marks.band(axes, own["years"], own["lower"], own["upper"], look["color"])
        axes.plot(own["years"], marks.floats(own["estimate"]), label=label, markevery=[-1], **look)
    marks.from_zero(axes)


def _relative(own: YearlyIntervals, base: YearlyIntervals) -> dict[int, float]:
    """own / base - 1, in the years that both have."""
    years, mine, theirs = np.intersect1d(own["years"], base["years"], return_indices=True)
    ratio = marks.floats(own["estimate"])[mine] / marks.floats(base["estimate"])[theirs]
    return dict(zip(years.tolist(), ratio - 1, strict=True))


def _changes(runs: ByRun, axes: Axes) -> None:
    marks.reference_line(axes, 0)
    (_, base), *others = runs.items()
    for position, (label, own) in enumerate(others, start=1):
        by_year = _relative(own, base)
        axes.plot(list(by_year), [100 * x for x in by_year.values()], label=label, **cue(position))


def _differences(series: Mapping[str, ByRun]) -> Iterator[Block]:
    first, *_ = series["ssb"]
    panels = [
        Panel(SHORT_NAMES[name], partial(_changes, series[name]), y="Difference (%)")
        for name in HEADLINE
    ]
    yield from charts("differences", f"Each run relative to {first}.", panels, columns=3)
    years = [set(own["years"]) for name in HEADLINE for own in series[name].values()]
    if not (common := set.intersection(*years)):
        return
    year = max(common)

    def cells(own: YearlyIntervals, base: YearlyIntervals) -> tuple[str, str]:
        return interval(own, own["years"].index(year)), change(_relative(own, base)[year])

    rows = [
        (run, *(cell for q in HEADLINE for cell in cells(series[q][run], series[q][first])))
        for run in series["ssb"]
    ]
    header = ["Run", *(title for name in HEADLINE for title in (SHORT_NAMES[name], "Change"))]
    yield Table(f"{year}, the last year that the runs share.", header, rows)


def _fits(document: CompareDocument) -> Iterator[Block]:
    rows = [
        (
            run["run"],
            "yes" if run["converged"] else Flagged("no"),
            run["n_fixed"],
            *(x and f"{x:.2f}" for x in (run["nll"], run["aic"], run["delta_aic"])),
            run["aic_weight"],
        )
        for run in document["runs"]
    ]
    header = ["Run", "Converged", "Parameters", "nll", "AIC", "Difference", "Weight"]
    yield Table("The fits.", header, rows, labels=2)
    if not document["aic_comparable"]:
        yield Text(
            "AIC is not compared, and nor should the nll be.", "warning", document["reasons"]
        )
