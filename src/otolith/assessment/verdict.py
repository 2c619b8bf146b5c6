"""Whether a fit converged, check by check, in the user's words."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from otolith.engine import GRADIENT_TOLERANCE, Laplace, Optimum
from otolith.model.graph import Model
from otolith.model.parameters.blocks import Entry
from otolith.model.parameters.layout import Vector

_MOST_NAMED = 8


@dataclass(frozen=True)
class Check:
    """One condition for convergence. `passed` is None if an earlier one failed."""

    stage: str
    title: str
    passed: bool | None
    detail: str = ""
    at_fault: tuple[str, ...] = ()
    remedy: str = ""


@dataclass(frozen=True)
class Held:
    """A parameter that the fit holds rather than estimates: pinned, undefined or at_bound."""

    name: str
    status: str
    value: float
    meaning: str

    def __str__(self) -> str:
        return f"{self.name} {self.meaning}"


@dataclass(frozen=True)
class Verdict:
    checks: list[Check]
    held: list[Held]

    @property
    def failure(self) -> str:
        """One paragraph on the check that failed; empty if none did."""
        failed = next((check for check in self.checks if check.passed is False), None)
        if failed is None:
            return ""
        names = f" At fault: {listed(failed.at_fault)}." if failed.at_fault else ""
        return (
            f"Not converged, at the {failed.stage} stage: {failed.detail}.{names} {failed.remedy}"
        )


def listed(names: Sequence[str]) -> str:
    more = len(names) - _MOST_NAMED
    return ", ".join(names[:_MOST_NAMED]) + (f" and {more} more" if more > 0 else "")


def judge(model: Model, laplace: Laplace, optimum: Optimum) -> Verdict:
    titles = {
        "start": "the likelihood is finite at the start",
        "inner": "the data determine every state",
        "outer": f"the largest gradient is below {GRADIENT_TOLERANCE:g}",
        "hessian": "the Hessian is positive definite",
    }
    checks: list[Check] = []
    for stage, title in titles.items():
        if stage == optimum.stage:
            checks.append(Check(stage, title, False, *_FAULTS[stage](model, laplace, optimum)))
        elif any(check.passed is False for check in checks):
            checks.append(Check(stage, title, None))
        else:
            gradient = f"{optimum.max_gradient:.1e}" if optimum.stage != "inner" else ""
            checks.append(Check(stage, title, True, gradient if stage == "outer" else ""))
    return Verdict(checks, _held(model.layout.theta, optimum))


Fault = tuple[str, tuple[str, ...], str]


def _start_fault(model: Model, laplace: Laplace, optimum: Optimum) -> Fault:
    with np.errstate(all="ignore"):
        terms = laplace.components(optimum.theta, optimum.u)
    remedy = (
        "Look for fish that are observed where the model has none (numbers, selectivity or F "
        "fixed at 0), and for a `start` or `fixed` value that is far off."
    )
    broken = tuple(name for name, value in terms.items() if not np.isfinite(value))
    return "the likelihood cannot be computed at the starting values", broken, remedy


def _inner_fault(model: Model, laplace: Laplace, optimum: Optimum) -> Fault:
    states, flat = model.layout.u, optimum.mode.flat
    # Stand-ins for missing observations only follow the real states.
    flat = tuple(index for index in flat if not states.names[index].startswith("missing.")) or flat
    names = tuple(states.names[index] for index in flat)
    first = [i for i in flat if "initial_numbers" in states.names[i]]
    if not flat:
        remedy = "Give other starting values, or simplify the model."
        return "the most likely states were not found", names, remedy
    if first:
        year, entry = model.data.years[0], states.owner(first[0])
        key = entry.config.key if isinstance(entry, Entry) else entry.name
        ages = ", ".join(names[flat.index(i)].rpartition("[")[2].rstrip("]") for i in first)
        remedy = (
            f"The numbers at age {ages} in {year}, the first year, are never observed: zeros count "
            "as missing. "
            f"Start later (`data.years: {year + 1}+`), replace the zeros (a fleet's `edits: "
            f"[{{ages: ..., equal_to: 0, replace: 1}}]`), or give `{key}` a `prior` or a `fixed` "
            "value at those ages."
        )
        return f"no data inform some states of {year}", names, remedy
    remedy = "Give them observations, join their ages with `groups`, or narrow `data.years`."
    return "no data inform some states", names, remedy


def _outer_fault(model: Model, laplace: Laplace, optimum: Optimum) -> Fault:
    steepness = np.nan_to_num(abs(optimum.gradient), nan=np.inf) * optimum.estimated
    worst = [i for i in np.argsort(-steepness)[:3] if steepness[i] >= GRADIENT_TOLERANCE]
    indices = list(dict.fromkeys([*worst, *optimum.flat]))
    detail = f"the largest gradient is still {optimum.max_gradient:.2g}"
    remedy = f"Give {_keys(model, indices)} another `start`, a `prior` or a `fixed` value."
    return detail, tuple(model.layout.theta.names[i] for i in indices), remedy


def _hessian_fault(model: Model, laplace: Laplace, optimum: Optimum) -> Fault:
    remedy = (
        f"In {_keys(model, optimum.flat)}, hold one with `fixed`, join some with `groups`, or add "
        "a `prior`."
    )
    if model.config.strict:
        remedy += " If one has run to the end of its range, a fit without `strict` pins it."
    names = tuple(model.layout.theta.names[i] for i in optimum.flat)
    return "the data cannot tell some parameter values apart", names, remedy


_FAULTS = {
    "start": _start_fault,
    "inner": _inner_fault,
    "outer": _outer_fault,
    "hessian": _hessian_fault,
}


def _keys(model: Model, indices: Sequence[int]) -> str:
    owners = (model.layout.theta.owner(index) for index in indices)
    keys = (owner.config.key if isinstance(owner, Entry) else owner.name for owner in owners)
    return listed([f"`{key}`" for key in dict.fromkeys(keys)]) or "the parameters"


def _held(theta: Vector, optimum: Optimum) -> list[Held]:
    def held(index: int, status: str, meaning: str) -> Held:
        entry = theta.entries[index]
        return Held(entry.name, status, float(entry.scale.natural(optimum.theta[index])), meaning)

    found = []
    for index, side in optimum.pinned.items():
        scale = theta.entries[index].scale
        limit = scale.floor if side < 0 else scale.ceiling
        assert limit is not None
        found.append(
            held(index, "pinned", f"ran to {limit.meaning}. It is held at {limit.value:.7g}.")
        )
    for index in optimum.orphans:
        found.append(held(index, "undefined", "then has no meaning, and is held where it was."))
    for index, side in optimum.at_bound.items():
        bound = "lower" if side < 0 else "upper"
        found.append(held(index, "at_bound", f"ran to its `{bound}` bound, and is held there."))
    return found
