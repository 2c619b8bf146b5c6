"""The advice and the status in a few words, and the reference lines of the summary plots."""

from otolith.assessment.fit import Fit
from otolith.documents.advice import ProjectionDocument, RefpointsDocument, StockStatus
from otolith.report.cells import number, percent
from otolith.report.page import Text
from otolith.report.sections.summary import Lines

_AGREED = {
    "ssb": {"msy_btrigger": "MSY Btrigger", "bpa": "Bpa", "blim": "Blim"},
    "fbar": {"fmsy": "FMSY", "fpa": "Fpa", "flim": "Flim"},
}


def advice_and_status(
    fit: Fit, points: RefpointsDocument | None, projection: ProjectionDocument | None
) -> Text:
    if points and points["status"]:
        return Text(_advice(fit, projection), items=[_status(points["status"])])
    status = "There is no status" + (" here." if points else ": `otolith refpoints` computes it.")
    return Text(_advice(fit, projection), items=[status])


def _advice(fit: Fit, projection: ProjectionDocument | None) -> str:
    if projection is None:
        return "There is no catch advice: `otolith project` computes it."
    unit = fit.stock.config.data.units.biomass or ""
    if ices := projection["ices"]:
        advised, year = ices["options"][0], ices["advice_year"]
        catch = f"{advised['display']['catch']} {unit}".strip()
        unmet = "" if advised["met"] else " Its target could not be met."
        return f"Advice for {year}: a catch of {catch} ({advised['basis']}).{unmet}"
    years = projection["years"]
    return (
        f"The stock is projected to {years[-1]} under: {', '.join(projection['scenarios'])}. "
        "No scenario is marked as the advice."
    )


def _status(status: StockStatus) -> str:
    ssb, f = (number(ratio["estimate"]) for ratio in (status["ssb_ratio"], status["f_ratio"]))
    below = status["overfished_below"]
    limit = status["ssb_reference"] if below == 1 else f"{below:g} times {status['ssb_reference']}"
    return (
        f"SSB in {status['ssb_year']} is {ssb} times {status['ssb_reference']}, and F in "
        f"{status['f_year']} is {f} times {status['f_reference']}. The chance is "
        f"{percent(status['p_overfished'])} that SSB is below {limit}, and "
        f"{percent(status['p_overfishing'])} that F is above {status['f_reference']}."
    )


def reference_lines(fit: Fit, points: RefpointsDocument | None) -> Lines:
    """The agreed points, and those that the status is judged by. Equal ones share a line."""
    agreed = dict(fit.stock.config.advice.reference_points.agreed)
    levels = {
        series: {label: agreed[key] for key, label in labels.items() if agreed[key] is not None}
        for series, labels in _AGREED.items()
    }
    if status := points and points["status"]:
        levels["ssb"][status["ssb_reference"]] = status["ssb_reference_value"]
        levels["fbar"][status["f_reference"]] = status["fbar_reference_value"]
    return {
        series: {" = ".join(k for k in own if own[k] == level): level for level in own.values()}
        for series, own in levels.items()
    }
