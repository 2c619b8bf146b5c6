"""The report of a study."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from pathlib import Path

from matplotlib.axes import Axes

from otolith.assessment.messages import saved_warning
from otolith.documents.common import HEADLINE, Number
from otolith.documents.study import Spread, StudyCell, StudyDocument
from otolith.report import study_tables as tables
from otolith.report.cells import percent
from otolith.report.charts import BLACK, BLUE, GREY, Panel, charts, cue, shortened
from otolith.report.marks import floats, lanes
from otolith.report.page import Block, Flagged, Page, PageSection, Picture, Table, Text, write_page
from otolith.report.study_tables import TITLES, Rows

_MOST_LINES = 7


def study_report(study: StudyDocument, folder: Path | str) -> Path:
    """Write `study.html` and its figures from `run_study`'s document, and return its path."""
    return write_page(study_page(study), Path(folder), "study.html", "study_figures")


def study_page(study: StudyDocument) -> Page:
    cells = study["cells"]
    sections = [
        PageSection("Convergence", _convergence(study)),
        PageSection("Over all stocks", _tables(tables.across_stocks(study))),
        PageSection("Relative error", _errors(study)),
        PageSection("Interval coverage", _tables(tables.coverage(study))),
        PageSection("Mohn's rho", _rho(study)),
        PageSection("Choice by AIC", _aic(study)),
        PageSection("Withheld survey years", _tables(tables.prediction(study))),
        PageSection("Parameters", _parameters(cells)),
        PageSection("Notices", [Text("", items=study["notices"])] if study["notices"] else []),
    ]
    return Page(study["name"], _lead(study), sections)


def _tables(found: Iterable[Rows]) -> list[Block]:
    return [Table(*rows) for rows in found]


def _lead(study: StudyDocument) -> list[Block]:
    failed = study["n"] - study["n_converged"]
    text = f"{study['n_converged']} of {study['n']} fits converged, in {len(study['cells'])} cells."
    if any(cell["simulated"] for cell in study["cells"]):
        text += f" Replicates in each: {study['replicates']}, from seed {study['seed']}."
    if study["strict"]:
        text += " Pinning was off."
    if failed:
        text += (
            f" The {failed} that failed are listed under Convergence. All other figures are of the "
            "converged fits, which may be the easier data sets."
        )
    warnings = [str(saved_warning(row)) for row in study.get("warnings", ())]
    doubts = [Text("Warnings about the input:", "warning", warnings)] if warnings else []
    return [*doubts, Text(text, "warning" if failed else "good")]


def _convergence(study: StudyDocument) -> list[Block]:
    caption, header, rows, labels = tables.convergence(study)[0]
    flagged = [[*row[:-1], Flagged(row[-1]) if row[-1] else 0] for row in rows]
    blocks: list[Block] = [Table(caption, header, flagged, labels)]
    failures, pinned = [], []
    for cell in study["cells"]:
        which, by_reason = [cell["operating"], cell["estimation"]], defaultdict(list)
        for failure in cell["failures"]:
            by_reason[failure["message"]].append(str(failure["replicate"]))
        failures += [[*which, ", ".join(own), reason] for reason, own in by_reason.items()]
        pinned += [[*which, name, count] for name, count in cell["pinned"].items()]
    if failures:
        blocks.append(Table("Fits that failed", [*header[:2], "Replicates", "Why"], failures, 4))
    if pinned:
        caption = "Parameters that ran to the end of their range, and were pinned there"
        blocks.append(Table(caption, [*header[:2], "Parameter", "Fits"], pinned, 3))
    return blocks


def _by_source(cells: Iterable[StudyCell]) -> dict[str, list[StudyCell]]:
    grouped = defaultdict(list)
    for cell in cells:
        grouped[cell["operating"]].append(cell)
    return grouped


def _boxes(spreads: dict[str, Spread], reach: Sequence[Number], axes: Axes) -> None:
    """`reach` holds the values that every panel must show, so that all have one scale."""
    axes.axvline(0, color=GREY, lw=0.7)
    axes.plot(floats(reach), [0] * len(reach), ls="")
    for row, own in enumerate(spreads.values()):
        axes.plot(floats([own["q05"], own["q95"]]), [row, row], color=BLUE, lw=0.8)
        middle = floats([own["q25"], own["q75"]])
        axes.plot(middle, [row, row], color=BLUE, lw=5, solid_capstyle="butt")
        axes.plot(floats(own["median"]), row, "|", color=BLACK, ms=9, mew=1.5)
    lanes(axes, [shortened(name, 26) for name in spreads])


def _box_charts(
    name: str, title: str, cells: Sequence[StudyCell], spread: Callable[[StudyCell], Spread | None]
) -> list[Picture]:
    """A panel for each operating model, with a box for each estimation model."""
    boxes: dict[str, dict[str, Spread]] = defaultdict(dict)
    for cell in cells:
        if cell["simulated"] and (own := spread(cell)) and own["n"]:
            boxes[cell["operating"]][cell["estimation"]] = own
    reach = [box[end] for own in boxes.values() for box in own.values() for end in ("q05", "q95")]
    panels = [Panel(key, partial(_boxes, own, reach), x=title) for key, own in boxes.items()]
    caption = f"{title}: the median, the middle half and the middle 90% of the converged fits."
    rows = max(map(len, boxes.values()), default=0)
    return charts(name, caption, panels, height=min(1.1 + 0.2 * rows, 8.0))


def _yearly_errors(cells: Sequence[StudyCell], models: list[str], axes: Axes) -> None:
    axes.axhline(0, color=GREY, lw=0.7)
    for cell in cells:
        own, name = cell["by_year"]["ssb"], cell["estimation"]
        axes.plot(own["years"], floats(own["median"]), label=name, **cue(models.index(name)))


def _errors(study: StudyDocument) -> list[Block]:
    blocks, cells = _tables(tables.errors(study)), study["cells"]
    if not blocks:
        return []
    text = (
        "Relative error is the estimate over the truth, less 1. Recent recruitment is the mean of "
        "the last 3 years, exploitation is catch over biomass, and the trend is SSB over that of "
        "10 years before."
    )

    def spread(name: str, cell: StudyCell) -> Spread | None:
        return cell["quantities"][name]["error"] if name in cell["quantities"] else None

    for name in HEADLINE:
        title = f"{TITLES[name]}, last year's error"
        blocks += _box_charts(f"error {name}", title, cells, partial(spread, name))
    models = list(dict.fromkeys(cell["estimation"] for cell in cells))
    panels = [
        Panel(source, partial(_yearly_errors, own[n : n + _MOST_LINES], models), y="Median error")
        for source, own in _by_source(c for c in cells if "ssb" in c["by_year"]).items()
        for n in range(0, len(own), _MOST_LINES)
    ]
    return [Text(text), *blocks, *charts("error by year", "Relative error of SSB by year.", panels)]


def _rho(study: StudyDocument) -> list[Block]:
    boxes = _box_charts("rho", "Rho of SSB", study["cells"], lambda c: c["rho"] and c["rho"]["ssb"])
    return [*_tables(tables.rho(study)), *boxes]


def _aic(study: StudyDocument) -> list[Block]:
    if all(len(own) < 2 for own in _by_source(study["cells"]).values()):
        return []
    text = (
        "AIC ranks only converged fits whose likelihoods are of the same observations, on the same "
        "scale, with the same priors. A model that is not listed had no such rival."
    )
    return [Text(text), *_tables(tables.aic(study))]


def _parameters(cells: Iterable[StudyCell]) -> list[Block]:
    header = ["Parameter", "True", "Median", "Error", "Coverage", "Intervals", "Pinned"]
    return [
        Table(
            f"{cell['operating']}, fitted with {cell['estimation']}",
            header,
            [
                [
                    *(name, own["true"], own["median"], tables.signed(own["median_error"])),
                    *(percent(own["coverage"]), own["n_intervals"], own["n_pinned"]),
                ]
                for name, own in cell["parameters"].items()
            ],
        )
        for cell in cells
        if cell["simulated"] and cell["parameters"]
    ]
