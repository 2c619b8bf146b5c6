"""Reading the ICES values of F from the runs, with their Monte Carlo errors.

An F is infinite if it lies beyond its grid, and NaN if there is no such F.
"""

from dataclasses import dataclass

import numpy as np

from otolith.advice.eqsim.runs import BATCHES, EquilibriumRun
from otolith.model.parameters.scales import Array

RANGE_SHARE = 0.95
"""The FMSY range has at least this share of the highest yield."""
LIMIT_RISK, PRECAUTIONARY_RISK = 0.5, 0.05
MSY_RANGE = ("fmsy", "fmsy_lower", "fmsy_upper")
_STEPS = 1000
_SPAN = 0.2
_RESAMPLES = 200


class Smoother:
    """A local quadratic in F with tricube weights, on the nearest fifth of the grid."""

    def __init__(self, fbar: Array) -> None:
        self.steps = np.linspace(fbar[0], fbar[-1], _STEPS)
        offset = fbar - self.steps[:, None]
        reach = np.sort(abs(offset), axis=1)[:, int(_SPAN * len(fbar) + 1e-9) - 1]
        scaled = offset / reach[:, None]
        root_weight = np.maximum(1 - abs(scaled) ** 3, 0) ** 1.5
        design = root_weight[..., None] * scaled[..., None] ** np.arange(3)
        self._matrix = np.linalg.pinv(design)[:, 0] * root_weight

    def __call__(self, values: Array) -> Array:
        return self._matrix @ values


def last_crossing(fbar: Array, excess: Array) -> float:
    """The F after which `excess` stays at or above zero, interpolated linearly."""
    below = np.flatnonzero(excess < 0)
    if not len(below):
        return np.nan
    if (last := below[-1]) == len(fbar) - 1:
        return np.inf
    return float(np.interp(0, excess[last : last + 2], fbar[last : last + 2]))


def _first_reaching(fbar: Array, values: Array, level: float) -> float:
    return last_crossing(fbar[::-1], level - values[::-1])


def msy_range(smoother: Smoother, median_yield: Array) -> dict[str, float]:
    """The peak of the smooth, and where it has 95% of the highest unsmoothed median."""
    steps, smooth = smoother.steps, smoother(median_yield)
    if not median_yield.max() > 0:
        return dict.fromkeys(MSY_RANGE, np.nan)
    if smooth.argmax() == _STEPS - 1:
        return {"fmsy": np.inf, "fmsy_lower": np.nan, "fmsy_upper": np.inf}
    level = RANGE_SHARE * median_yield.max()
    return {
        "fmsy": float(steps[smooth.argmax()]),
        "fmsy_lower": _first_reaching(steps, smooth, level),
        "fmsy_upper": last_crossing(steps, level - smooth),
    }


@dataclass(frozen=True)
class IcesRuns:
    limit: EquilibriumRun
    """A hockey stick that breaks at Blim, no error, and no rule."""
    msy: EquilibriumRun
    """The chosen curves, with error."""
    rule: EquilibriumRun
    """The same, with the rule."""
    smoother: Smoother

    def points(self, shift: Array | None = None) -> dict[str, dict[str, float]]:
        """`points` and `uncapped`. `shift` is a change in the weights of the batches."""
        shift = np.zeros(BATCHES) if shift is None else shift
        median_yield = self.msy.median_yield + shift @ self.msy.batch_median_yield
        flim, fp05 = (
            last_crossing(own.fbar, own.risk + shift @ own.batch_risk - level)
            for own, level in ((self.limit, LIMIT_RISK), (self.rule, PRECAUTIONARY_RISK))
        )
        uncapped = msy_range(self.smoother, median_yield)
        fmsy, upper = (self._capped(uncapped[key], fp05) for key in ("fmsy", "fmsy_upper"))
        lower = uncapped["fmsy_lower"] if np.isfinite(fmsy) else np.nan
        if fmsy < uncapped["fmsy"]:
            steps, smooth = self.smoother.steps, self.smoother(median_yield)
            lower = _first_reaching(steps, smooth, RANGE_SHARE * np.interp(fmsy, steps, smooth))
        capped = {"fmsy": fmsy, "fmsy_lower": lower, "fmsy_upper": upper}
        return {"points": {"flim": flim, **capped, "fp05": fp05}, "uncapped": uncapped}

    def _capped(self, f: float, fp05: float) -> float:
        """The smaller of the two. Of one beyond its grid, only the grid's end is known."""
        least = float(np.minimum(f, fp05))
        ends = [own.fbar[-1] for own, x in ((self.msy, f), (self.rule, fp05)) if x == np.inf]
        return np.inf if any(least > end for end in ends) else least

    def monte_carlo_errors(self, rng: np.random.Generator) -> dict[str, dict[str, float]]:
        """The sd of each F when the batches are resampled, all runs together."""
        counts = rng.multinomial(BATCHES, np.full(BATCHES, 1 / BATCHES), _RESAMPLES)
        # Resampling B batches understates their variance by a factor (B - 1) / B.
        shifts = (counts - 1) / np.sqrt(BATCHES * (BATCHES - 1))
        again = [self.points(shift) for shift in shifts]
        return {
            group: {
                key: _sd(np.array([one[group][key] for one in again])) if np.isfinite(f) else np.nan
                for key, f in values.items()
            }
            for group, values in self.points().items()
        }


def _sd(values: Array) -> float:
    """NaN if the F is often missing, as it is near the end of its grid."""
    finite = values[np.isfinite(values)]
    return float(finite.std(ddof=1)) if len(finite) > 0.9 * len(values) else np.nan
