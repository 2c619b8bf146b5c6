"""The report of a management strategy evaluation."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from matplotlib.axes import Axes

from otolith.assessment.messages import saved_warning
from otolith.documents.mse import MseDocument, Performance, RuleResult
from otolith.report import mse_tables as tables
from otolith.report.cells import number
from otolith.report.charts import BLACK, BLUE, GREY, VERMILION, Panel, charts, cue
from otolith.report.marks import band, floats, from_zero
from otolith.report.page import Block, Heading, Page, PageSection, Table, Text, write_page

_MOST_IN_TABLE, _MOST_LINES = 40, 5
_SERIES = {"ssb": "SSB", "fbar": "Fbar", "catch": "Catch", "recruitment": "Recruitment"}
_RISKS = (
    "The risks are of true SSB below Blim, {blim}. Prob1 is the mean of the yearly risks, Prob2 "
    "the chance of being below at least once, and Prob3 the highest yearly risk. Each has its "
    "Monte Carlo error. Catch, SSB and Fbar are medians, and variability is the median change in "
    "catch from one year to the next. Of a large grid the rules nearest the best are shown, and "
    "mse_performance.csv has them all."
)


def mse_report(document: MseDocument, folder: Path | str) -> Path:
    """Write `mse.html` and its figures from `run_mse`'s document, and return its path."""
    return write_page(mse_page(document), Path(folder), "mse.html", "mse_figures")


def mse_page(document: MseDocument) -> Page:
    groups = tables.grouped(document)
    leading = {title: tables.nearest_the_best(own, _MOST_LINES) for title, own in groups.items()}
    listed = [result for own in leading.values() for result in own]
    shown = dict.fromkeys(result["rule"] for result in listed)
    described = [[name, document["rules"][name]["description"]] for name in shown]
    notices = document["notices"]
    sections = [
        PageSection("Performance", _performance(document)),
        PageSection("Trade-offs", _trade_offs(document)),
        PageSection("Trajectories", _trajectories(document, leading)),
        PageSection("Perceived and true SSB", _perception(listed)),
        PageSection("Checks", [Table(*tables.checks(document, listed))]),
        PageSection("Rules", [Table("The leading rules", ["Rule", "What it sets"], described, 2)]),
        PageSection("Notices", [Text("", items=notices)] if notices else []),
    ]
    return Page(document["name"], _lead(document), sections)


def _lead(document: MseDocument) -> list[Block]:
    first, *doubts = tables.verdict(document)
    size = (
        f"{len(document['rules'])} rule(s) met the same {document['replicates']} replicates, from "
        f"seed {document['seed']}, and acted from {document['first_advice_year']} to "
        f"{document['years'][-1]}."
    )
    warnings = [str(saved_warning(row)) for row in document["warnings"]]
    return [
        *([Text("Warnings about the input:", "warning", warnings)] if warnings else []),
        Text(
            first,
            "bad" if document["best_rule"] is None else "warning" if doubts else "good",
            doubts,
        ),
        Text(" ".join([size, *tables.failures(document)])),
    ]


def _performance(document: MseDocument) -> list[Block]:
    blocks: list[Block] = [Text(_RISKS.format(blim=number(document["blim"])))]
    for title, results in tables.grouped(document).items():
        shown = tables.nearest_the_best(results, _MOST_IN_TABLE)
        for period in reversed(document["periods"]):
            blocks.append(Table(*tables.performance(document, title, shown, period)))
    return blocks


def _trade_offs(document: MseDocument) -> list[Block]:
    def risk(results: Sequence[RuleResult], axes: Axes) -> None:
        axes.axvline(100 * document["max_risk"], color=GREY, lw=0.7, ls="--")
        _against_catch(results, lambda own: own["prob3"]["estimate"], axes)

    panels = []
    for title, results in tables.grouped(document).items():
        variability = partial(_against_catch, results, lambda own: own["catch_variability"])
        panels += [
            Panel(title, partial(risk, results), "Prob3, percent", "Median catch"),
            Panel("", variability, "Variability of catch, percent", "Median catch"),
        ]
    caption = (
        "Catch against risk and against its variability in the last period. Each point is a rule."
    )
    return [*charts("trade-offs", caption, panels, height=2.4)]


def _against_catch(
    results: Sequence[RuleResult], share: Callable[[Performance], float | None], axes: Axes
) -> None:
    safe = [own for own in results if own["precautionary"]]
    risky = [own for own in results if not own["precautionary"]]
    for label, chosen, marker, colour, size in (
        ("Precautionary", safe, "o", BLUE, 3.5),
        ("Not precautionary", risky, "x", VERMILION, 4),
        ("Best", tables.nearest_the_best(safe, 1), "*", BLACK, 9),
    ):
        if periods := [tables.last_period(own) for own in chosen]:
            x, y = 100 * floats([share(own) for own in periods]), [own["catch"] for own in periods]
            axes.plot(x, y, marker, color=colour, ms=size, label=label)


def _trajectories(document: MseDocument, leading: dict[str, list[RuleResult]]) -> list[Block]:
    blocks: list[Block] = []
    for title, results in leading.items():
        panels = [
            Panel(name, partial(_lines, document, results, quantity))
            for quantity, name in _SERIES.items()
        ]
        panels.append(Panel("Risk of SSB below Blim, percent", partial(_risk, document, results)))
        ratio = partial(_lines, document, results, "forecast_over_true_ssb")
        panels.append(Panel("Forecast over true SSB", ratio))
        caption = (
            f"{title}: the medians of the leading rules. The bands hold the middle 50% and 90% of "
            f"the replicates of '{results[0]['rule']}'. Grey lines are Blim, the highest risk "
            "allowed, and a ratio of 1."
        )
        blocks += [Heading(title), *charts(f"trajectories {title}", caption, panels, height=1.9)]
    return blocks


def _lines(document: MseDocument, results: Sequence[RuleResult], quantity: str, axes: Axes) -> None:
    # Between assessments there may be no forecast.
    first = results[0]["series"][quantity]
    known = [row for row, value in enumerate(first["median"]) if value is not None]
    years = floats(document["years"])[known]
    for lower, upper in (first["q05"], first["q95"]), (first["q25"], first["q75"]):
        band(axes, years, floats(lower)[known], floats(upper)[known])
    for position, result in enumerate(results):
        median = floats(result["series"][quantity]["median"])[known]
        axes.plot(years, median, label=result["rule"], **cue(position))
    if level := {"ssb": document["blim"], "forecast_over_true_ssb": 1.0}.get(quantity):
        axes.axhline(level, color=GREY, lw=0.8)
    from_zero(axes)


def _risk(document: MseDocument, results: Sequence[RuleResult], axes: Axes) -> None:
    for position, result in enumerate(results):
        axes.plot(
            document["years"], 100 * floats(result["risk"]), label=result["rule"], **cue(position)
        )
    axes.axhline(100 * document["max_risk"], color=GREY, lw=0.8)
    axes.set_ylim(bottom=0)


def _perception(results: Sequence[RuleResult]) -> list[Block]:
    if not (imperfect := [own for own in results if own["method"] != "perfect"]):
        return []
    text = (
        "Bias is the median of perceived over true SSB, less 1. The sd and the autocorrelation "
        "are of its log. Those of a full assessment are what the shortcut's error stands in for."
    )
    return [Text(text), Table(*tables.perception(imperfect))]
