"""Catch targets, reference points and given values that are far from the stock's own scale."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from otolith.assessment.catches import reported_catch
from otolith.assessment.input_checks.robust import median
from otolith.config.settings import advice, targets
from otolith.config.settings.section import Section
from otolith.data.stock import Floats
from otolith.errors import InputWarning
from otolith.model.graph import Model
from otolith.model.parameters.blocks import Point

_RECENT_YEARS = 5
_KEYS: dict[type[Section], dict[str, str]] = {
    targets.Target: {"catch": "catch", "landings": "catch", "ssb": "ssb", "fbar": "f", "f": "f"},
    advice.Ices: {"tac": "catch", "previous_advice": "catch", "fbar_steps": "f"},
    advice.AgreedPoints: {
        **dict.fromkeys(("ssb_msy", "msy_btrigger", "bpa", "blim"), "ssb"),
        **dict.fromkeys(("fmsy", "fmsy_lower", "fmsy_upper", "fpa", "flim"), "f"),
    },
    advice.Status: {"ssb": "ssb", "fbar": "f"},
    targets.Rule: {
        **dict.fromkeys(("trigger", "limit", "catch_change_above"), "ssb"),
        **dict.fromkeys(("fbar", "floor"), "f"),
        "previous_catch": "catch",
    },
    targets.FleetTarget: {"fbar": "f"},
    advice.Projection: {"risk_below": "ssb"},
    advice.FutureRecruitment: {"known": "recruitment"},
    advice.GivenBiology: {
        **dict.fromkeys(("stock_weight", "spawning_weight"), "weight"),
        "natural_mortality": "m",
    },
    advice.GivenFleet: dict.fromkeys(("catch_weight", "landing_weight"), "weight"),
}
"""The quantity that each key is an amount of."""


@dataclass(frozen=True)
class _Range:
    """What the stock has shown of a quantity, and the factors by which a value may go beyond."""

    name: str
    seen: Floats
    below: float
    above: float

    def doubt(self, value: float) -> str | None:
        seen = self.seen[self.seen > 0]
        if not len(seen) or seen.min() / self.below <= value <= seen.max() * self.above:
            return None
        low, high = _rounded(seen.min()), _rounded(seen.max())
        span = low if low == high else f"{low} to {high}"
        return f"{_rounded(value)} is far from {self.name}, {span}."


def _rounded(value: float) -> str:
    return f"{value:,.0f}" if value >= 1000 else f"{value:.3g}"


def off_scale(model: Model, estimates: Point | None = None) -> Iterator[InputWarning]:
    """Without `estimates`, the stock's size is that of the starting values, which is rough."""
    if not model.config.advice.written:
        return
    ranges = _ranges(model, estimates)
    for section in model.config.advice.walk():
        for field, quantity in _KEYS.get(type(section), {}).items():
            for value in _amounts(section, field, quantity):
                if doubt := ranges[quantity].doubt(value):
                    remedy = "Check its units. A point in a number is a decimal point."
                    yield section.warning("scale", field, doubt, remedy)
        yield from _percentages(section)


def _amounts(section: Section, field: str, quantity: str) -> list[float]:
    """The positive numbers under a key. One value an age counts by its median."""
    given = getattr(section, field)
    values = list(given.values()) if isinstance(given, dict) else given
    values = values if isinstance(values, list) else [values]
    values = [x for item in values for x in (item if isinstance(item, list) else [item])]
    times = section.times if isinstance(section, targets.Target) else 1
    numbers = [times * x for x in values if isinstance(x, int | float) and times * x > 0]
    return [float(np.median(numbers))] if numbers and quantity in ("weight", "m") else numbers


def _ranges(model: Model, estimates: Point | None) -> dict[str, _Range]:
    at, slack = (model.layout.start, 5) if estimates is None else (estimates, 1)
    series = {name: x for (stock, name), x in model.series(at).items() if stock is None}
    catch = reported_catch(model.data)["catch"]
    catch = catch if (catch > 0).any() else series["catch"]
    stocks = model.data.stocks.values()
    weights = np.concatenate([median(stock.stock_weight, axis=1) for stock in stocks])
    m = np.concatenate([median(stock.natural_mortality, axis=1) for stock in stocks])
    of = "the rough starting values of" if estimates is None else "the estimates of"
    return {
        "catch": _Range("the recent catches", catch[catch > 0][-_RECENT_YEARS:], 7, 7),
        "ssb": _Range(f"{of} SSB", series["ssb"], 7 * slack, 7 * slack),
        "recruitment": _Range(f"{of} recruitment", series["recruitment"], 20 * slack, 7 * slack),
        # A small F is a fair option. A large one is a percentage, or has lost its decimal point.
        "f": _Range(f"{of} F", series["fbar"], np.inf, max(2.5 / series["fbar"].max(), slack)),
        "weight": _Range("the stock's median weight at age", weights, 4, 4),
        "m": _Range("the stock's median M", m, 4, 4),
    }


def _percentages(section: Section) -> Iterator[InputWarning]:
    if isinstance(section, targets.OneTarget):
        for field in ("times", "last_f", "previous_f"):
            if (factor := getattr(section, field, None) or 0) > 10:
                cause = f"{factor:g} is a multiple, but seems to be in percent."
                yield section.warning("percent", field, cause, "Write 0.75 for 75%.")
    for field in ("tac_steps", "catch_change"):
        if 0 < max(map(abs, getattr(section, field, None) or ()), default=0) < 1:
            cause = "these are percentages, but seem to be fractions."
            yield section.warning("percent", field, cause, "Write 15 for 15%.")
