"""Whether two programs gave the same answer. Only then do their times make a ratio."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from benchmarks.speed.peers import Answer

NLL, ESTIMATE, STANDARD_ERROR, RHO, RESIDUAL = 1e-4, 1e-3, 1e-2, 1e-3, 0.02
SHARE_OF_RESIDUALS = 0.99


class Agreement(NamedTuple):
    same: bool
    detail: str
    better: bool = False
    """otolith converged to a lower nll than the peer."""


def agreement(task: str, peer: str, ours: Answer, theirs: Answer) -> Agreement:
    fit = _fit(ours, theirs)
    if task == "fit" or not fit.same:
        return fit
    if task == "retro":
        rho = ours["retro"]["rho"]
        gap = _largest(_gap(rho[name], x) for name, x in theirs["retro"]["rho"].items())
        return Agreement(gap < RHO, f"rho differs by {gap:.0e}")
    if task == "refit":
        return _refits(ours["refit"], theirs["refit"])
    # SAM's residuals of the first two years mostly reflect the vague densities that it adds.
    return _residuals(ours, theirs, ours["years"][2] if peer == "sam" else -math.inf)


def _fit(ours: Answer, theirs: Answer) -> Agreement:
    if not ours["converged"]:
        return Agreement(False, "otolith did not converge")
    if (gap := _gap(ours["nll"], theirs["nll"])) >= NLL:
        lower = math.isfinite(gap) and ours["nll"] < theirs["nll"]
        return Agreement(
            False, f"otolith's nll is {gap:.3g} {'lower' if lower else 'higher'}", lower
        )
    for name, series in theirs["series"].items():
        own = ours["series"][name]
        if own["years"] != series["years"]:
            return Agreement(False, f"the years of {name} differ")
        for key, tolerance in {"estimate": ESTIMATE, "log_se": STANDARD_ERROR}.items():
            pairs = zip(own[key], series[key], strict=True)
            if any(_gap(x, y) > tolerance * abs(y or 0) for x, y in pairs):
                return Agreement(False, f"the {key} of {name} differs")
    return Agreement(True, f"nll differs by {gap:.0e}")


def _refits(ours: list[float], theirs: list[float]) -> Agreement:
    gap = _largest(map(_gap, ours, theirs))
    if gap < NLL or math.isinf(gap):
        return Agreement(gap < NLL, f"nll differs by {gap:.0e}")
    lower = all(own < other + NLL for own, other in zip(ours, theirs, strict=True))
    side = "lower" if lower else "off"
    return Agreement(False, f"otolith's nll is up to {gap:.1g} {side}", lower)


def _residuals(ours: Answer, theirs: Answer, first_year: float) -> Agreement:
    own, other = (
        {
            (row.get("source", row.get("fleet")), row["year"], row["age"]): row["residual"]
            for row in answer["osa"]
            # The oldest age of a composition has no residual, which WHAM writes as null or as 0.
            if row["year"] >= first_year and row["residual"]
        }
        for answer in (ours, theirs)
    )
    keys = own.keys() | other.keys()
    close = sum(_gap(own.get(key), other.get(key)) < RESIDUAL for key in keys)
    same = close > 0 and close >= SHARE_OF_RESIDUALS * len(keys)
    return Agreement(same, f"{close} of {len(keys)} within {RESIDUAL}")


def _gap(x: float | None, y: float | None) -> float:
    """A missing value agrees with nothing."""
    return math.inf if x is None or y is None or math.isnan(x - y) else abs(x - y)


def _largest(gaps: Iterable[float]) -> float:
    return max(gaps, default=math.inf)
