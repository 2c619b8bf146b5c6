"""The parametric forms of selectivity. Each has its parameters' ranges and starts, and a shape."""

from collections.abc import Callable
from dataclasses import dataclass

import autograd.numpy as anp
import numpy as np

from otolith.engine.ops import expit, frozen, log_expit
from otolith.model.parameters.scales import POSITIVE, SHARE, Array, Limit, Scale

Parameters = dict[str, tuple[Scale, float]]


@dataclass(frozen=True)
class Form:
    parameters: Callable[[Array, Array], Parameters]
    """From the ages and a rough selectivity at them that peaks at 1."""
    shape: Callable[..., Array]
    """From the ages and, by name, the parameters."""
    of_length: bool = False
    """Whether both take mean lengths at age in place of ages."""


def _age(ages: Array) -> Scale:
    """From one below the youngest age to the oldest."""
    lower, upper = float(ages[0] - 1), float(ages[-1])
    margin = 1e-5 * len(ages)
    floor = Limit(lower + margin, "its lower end, one below the youngest age")
    return Scale(lower, upper, True, floor, Limit(upper - margin, "its upper end, the oldest age"))


def _width(ages: Array) -> Scale:
    """Its floor is the config's `knife_edge`."""
    ceiling = Limit(len(ages) * (1 - 1e-5), "its upper end: the curve is nearly flat")
    return Scale(0.0, float(len(ages)), ceiling=ceiling)


def _rising(ages: Array, rough: Array) -> Parameters:
    half = ages[np.argmax(rough >= 0.5)] - 0.4
    return {"a50": (_age(ages), half), "width": (_width(ages), 0.5)}


def _falling(ages: Array, rough: Array) -> Parameters:
    half = min(ages[rough >= 0.5][-1] + 0.4, ages[-1] - 0.4)
    return {"a50_down": (_age(ages), half), "width_down": (_width(ages), 0.8)}


def _logistic(ages: Array, a50: Array, width: Array) -> Array:
    log_curve = log_expit((ages - a50) / width)
    return anp.exp(log_curve - log_curve[..., -1:])


def _decreasing_logistic(ages: Array, a50_down: Array, width_down: Array) -> Array:
    log_curve = log_expit((a50_down - ages) / width_down)
    return anp.exp(log_curve - log_curve[..., :1])


def _double_logistic(
    ages: Array, a50: Array, width: Array, a50_down: Array, width_down: Array
) -> Array:
    return expit((ages - a50) / width) * expit((a50_down - ages) / width_down)


def _dome(ages: Array, rough: Array) -> Parameters:
    peak = np.clip(ages[np.argmax(rough >= 0.9)], ages[0] + 0.7, ages[-1] - 1.7)
    spread = Scale(0.0, floor=Limit(0.1, "a sheer limb"), ceiling=Limit(1e4, "a parabolic limb"))
    return {
        "peak": (Scale(float(ages[0]), float(ages[-1])), peak),
        "plateau": (SHARE, 0.1),
        "spread": (spread if len(ages) > 3 else POSITIVE, max(1.0, (peak - ages[0]) ** 2 / 3)),
        "spread_down": (spread, max(1.0, (ages[-1] - peak) ** 2 / 9)),
        "youngest": (SHARE, np.clip(rough[0], 0.02, 0.8)),
        "oldest": (SHARE, np.clip(rough[-1], 0.1, 0.8)),
    }


def _double_normal(
    ages: Array,
    peak: Array,
    plateau: Array,
    spread: Array,
    spread_down: Array,
    youngest: Array,
    oldest: Array,
) -> Array:
    """Two half normals and a plateau, joined by steep logistics (Methot and Wetzel 2013)."""

    def limb(top: Array, spread: Array, end: float, at_end: Array) -> Array:
        drop = anp.expm1(-anp.square(ages - top) / spread) / anp.expm1(
            -anp.square(end - top) / spread
        )
        return 1 - (1 - at_end) * drop

    def past(top: Array) -> Array:
        gap = ages - top
        return expit(20 * gap / (1 + gap * frozen(np.sign, gap)))

    plateau_end = peak + 1 + (0.99 * ages[-1] - peak - 1) * plateau
    rising, falling = (
        limb(peak, spread, ages[0], youngest),
        limb(plateau_end, spread_down, ages[-1], oldest),
    )
    return rising * (1 - past(peak)) + past(peak) * (1 - past(plateau_end) * (1 - falling))


def _rising_with_length(lengths: Array, rough: Array) -> Parameters:
    half = 0.97 * lengths[np.argmax(rough >= 0.5)]
    return {"l50": (POSITIVE, half), "slope": (POSITIVE, 15 / half)}


def _length_logistic(
    lengths: Array, l50: Array, slope: Array, reference_length: float | None = None
) -> Array:
    log_curve = log_expit(slope * (lengths - l50))
    if reference_length is not None:
        log_curve = log_curve - log_expit(slope * (reference_length - l50))
    return anp.exp(log_curve)


def _peaked_in_length(lengths: Array, rough: Array) -> Parameters:
    log_sd = max(np.ptp(np.log(lengths)) / 2, 0.01)
    return {"median_length": (POSITIVE, lengths[np.argmax(rough)]), "log_sd": (POSITIVE, log_sd)}


def _length_lognormal(lengths: Array, median_length: Array, log_sd: Array) -> Array:
    gap = anp.log(lengths / median_length)
    return anp.exp(-gap - anp.square(gap / log_sd) / 2)


FORMS = {
    "logistic": Form(_rising, _logistic),
    "decreasing_logistic": Form(_falling, _decreasing_logistic),
    "double_logistic": Form(lambda *rough: _rising(*rough) | _falling(*rough), _double_logistic),
    "double_normal": Form(_dome, _double_normal),
    "length_logistic": Form(_rising_with_length, _length_logistic, of_length=True),
    "length_lognormal": Form(_peaked_in_length, _length_lognormal, of_length=True),
}
