"""Whether a fit converged, check by check, in the user's words."""

from dataclasses import dataclass

from otolith.assessment.degeneracy import is_pressing
from otolith.assessment.faults import fault, listed
from otolith.engine import GRADIENT_TOLERANCE, Laplace, Optimum
from otolith.model.graph import Model
from otolith.model.parameters.layout import Layout

_UNDETERMINED = "is not determined by the data, affects neither F nor numbers"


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
            checks.append(Check(stage, title, False, *fault(model, laplace, optimum)))
        elif any(check.passed is False for check in checks):
            checks.append(Check(stage, title, None))
        else:
            gradient = f"{optimum.max_gradient:.1e}" if optimum.stage != "inner" else ""
            checks.append(Check(stage, title, True, gradient if stage == "outer" else ""))
    return Verdict(checks, _held(model.layout, optimum))


def _held(layout: Layout, optimum: Optimum) -> list[Held]:
    theta = layout.theta

    def held(index: int, status: str, meaning: str) -> Held:
        entry = theta.entries[index]
        return Held(entry.name, status, float(entry.scale.natural(optimum.theta[index])), meaning)

    found = []
    for index, side in optimum.pinned.items():
        scale = theta.entries[index].scale
        limit = scale.floor if side < 0 else scale.ceiling
        assert limit is not None
        meaning = f"ran to {limit.meaning}. It is held at {limit.value:.7g}."
        if scale.exact_fit == side and is_pressing(optimum)[index]:
            meaning += " The nll would fall further beyond that, so do not compare its AIC."
        found.append(held(index, "pinned", meaning))
    of_processes = {index for _, orphans in layout.boundaries().undefined for index in orphans}
    for index in optimum.orphans:
        why = "then has no meaning" if index in of_processes else _UNDETERMINED
        found.append(held(index, "undefined", f"{why}, and is held where it was."))
    for index, side in optimum.at_bound.items():
        bound = "lower" if side < 0 else "upper"
        found.append(held(index, "at_bound", f"ran to its `{bound}` bound, and is held there."))
    return found
