"""Each diagnostic's document, as a few lines for people."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any

from rich.console import RenderableType

from otolith.cli.terminal import table
from otolith.documents.common import Number, or_nan
from otolith.documents.refits import (
    HindcastDocument,
    JitterDocument,
    LeaveOutDocument,
    ProfileDocument,
    ReducedRefit,
    RetroDocument,
    SelfTestDocument,
    SimulateDocument,
)
from otolith.report.cells import change, number
from otolith.report.remarks import (
    PROFILE_INTERVAL_HEADER,
    SHORT_NAMES,
    lacking_data,
    profile_interval_rows,
)

Parts = Iterator[RenderableType]
_HEADLINE = ["SSB", "F", "Recruitment"]
_MOST_PARAMETERS = 8


def _signed(value: float | None) -> str:
    return "-" if value is None else f"{value:+.3f}"


def _share(value: float | None) -> str:
    return "-" if value is None else f"{value:.1%}"


def _label(name: str, stock: str | None) -> str:
    return SHORT_NAMES[name] + (f" ({stock})" if stock else "")


def _remarks(runs: Iterable[ReducedRefit], label: str) -> Parts:
    for run in runs:
        which = f"{label.capitalize()} {run.get(label)}"
        yield from lacking_data(which, run)
        if not run["converged"]:
            yield f"{which} failed. {run['message']}"


def retro(document: RetroDocument) -> Parts:
    rows = [
        [run["peel"], run["year"], *map(_signed, run["terms"].values())] for run in document["runs"]
    ]
    for stock, rho in {"": document["rho"], **document["rho_by_stock"]}.items():
        rows.append(["rho", stock, *map(_signed, rho.values())])
    yield table("Peel / full fit - 1", ["Peel", "Year", *_HEADLINE], rows, labels=2)
    if not document["failure"]:
        inside = {True: "yes", False: "NO", None: "-"}
        rows = [
            [_label(name, stock), own["estimate"], own["adjusted"], inside[own["inside_interval"]]]
            for stock, values in {"": document["adjusted"], **document["adjusted_by_stock"]}.items()
            for name, own in values.items()
        ]
        title = f"{document['adjusted']['ssb']['year']}, divided by 1 + rho"
        yield table(title, ["", "Estimate", "Adjusted", "Within the interval"], rows)
    yield document["method"]
    yield from _remarks(document["runs"], "peel")


def jitter(document: JitterDocument) -> Parts:
    rows = [
        [
            f"{optimum['nll']:.4f}" + (" (the fit)" if optimum["is_fit"] else ""),
            optimum["count"],
            _signed(optimum["difference"]),
            *map(change, optimum["change"].values()),
        ]
        for optimum in document["optima"]
    ]
    title = "Optima, and their largest change from the fit in any year"
    yield table(title, ["nll", "Starts", "Difference", *_HEADLINE], rows)
    yield (
        f"{document['n_converged']} of {document['replicates']} starts converged, "
        f"{document['n_same']} to the fit's optimum."
    )
    if better := document["better"]:
        yield f"The fit is NOT the best optimum. Use {better['config']} in the output folder."
    elif document["n_converged"]:
        yield "None is better than the fit."


def self_test(document: SelfTestDocument) -> Parts:
    def measured(value: str, se: Number) -> str:
        return value + ("" if se is None else f" ({se:.1%})")

    kind = "conditional on" if document["conditional"] else "with new"
    yield (
        f"{document['n_converged']} of {document['replicates']} refits converged, "
        f"{document['n_pinned']} with a pinned parameter ({kind} process errors)."
    )
    if not document["n_converged"]:
        return
    rows: list[list[object]] = [
        [
            _label(name, stock),
            measured(change(own["bias"]), own["bias_se"]),
            measured(_share(own["coverage"]), own["coverage_se"]),
            change(own["last_year"]["bias"]),
            _share(own["last_year"]["coverage"]),
        ]
        for stock, series in {"": document["series"], **document["series_by_stock"]}.items()
        for name, own in series.items()
    ]
    title = f"Relative error, and coverage of {document['interval_level']:.0%} intervals"
    yield table(title, ["", "Bias (se)", "Coverage (se)", "Last year's bias", "Coverage"], rows)
    worst = sorted(document["parameters"], key=lambda own: own["coverage"] or 0)
    rows = [
        [own["name"], own["true"], own["median"], _share(own["coverage"]), own["n_pinned"]]
        for own in worst[:_MOST_PARAMETERS]
    ]
    header = ["Parameter", "True", "Median", "Coverage", "Pinned"]
    yield table("The parameters with the lowest coverage", header, rows)


def simulate(document: SimulateDocument) -> Parts:
    made = [run["config"] for run in document["runs"] if run["config"]]
    if made:
        yield f"{len(made)} data set(s), each with its truth.json. The first is {made[0]}."


def hindcast(document: HindcastDocument) -> Parts:
    horizons = range(1, document["horizons"] + 1)
    cells: dict[str, dict[int, str]] = {}
    for row in document["mase"]:
        cells.setdefault(row["survey"], {})[row["horizon"]] = f"{number(row['mase'])} ({row['n']})"
    rows = [[survey, *(own.get(h, "-") for h in horizons)] for survey, own in cells.items()]
    header = ["Survey", *(f"{horizon} y ahead" for horizon in horizons)]
    yield table("MASE (predictions)", header, rows)
    yield "Below 1, the model predicts an index better than its last observation does."
    yield from _remarks(document["runs"], "peel")


def leave_out(document: LeaveOutDocument) -> Parts:
    for key in ("change", "largest_change"):
        title = "in the last year" if key == "change" else "at its largest"
        rows = [[run["survey"], *map(change, run[key].values())] for run in document["runs"]]
        yield table(f"Change from the fit, {title}", ["Without", *_HEADLINE], rows)
    yield from _remarks(document["runs"], "survey")


def profile(document: ProfileDocument) -> Parts:
    if intervals := document.get("intervals"):
        yield table("95% intervals", PROFILE_INTERVAL_HEADER, profile_interval_rows(intervals))
    for own in document["profiles"]:
        points = [point for point in own["points"] if point["converged"]]
        rows = [
            [number(point["value"], 4), point["difference"] if point["converged"] else "failed"]
            for point in own["points"]
        ]
        yield own["parameter"]
        yield table("", ["Value", "nll above lowest"], rows, labels=0)
        pulls = []
        for name in own["components"]:
            nll = [or_nan(point["components"][name]) for point in points]
            pulls.append((name, points[nll.index(min(nll))]["value"], max(nll) - min(nll)))
        pulls.sort(key=lambda pull: -pull[2])
        yield table("", ["Component", "Prefers", "Range of nll"], pulls)
        ends = own["lower"], own["upper"]
        lower, upper = ("beyond these values" if end is None else number(end) for end in ends)
        yield f"95% interval: lower end {lower}, upper end {upper}."
        if own["better"]:
            yield "Some value is better than the fit, which is not the best optimum. Run `jitter`."


SUMMARIES: dict[str, Callable[[Any], Parts]] = {
    summary.__name__: summary
    for summary in (retro, jitter, self_test, simulate, hindcast, leave_out, profile)
}
