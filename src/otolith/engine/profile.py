"""The ends of a likelihood-profile interval, for a parameter or for any function of the point."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import autograd.numpy as anp
import numpy as np

from otolith.engine.laplace import Laplace
from otolith.engine.objective import Objective
from otolith.engine.outer import GRADIENT_TOLERANCE, Optimum
from otolith.engine.recording import Function

_TOLERANCE = 2e-3  # on the root of twice the rise of the nll, and so in standard errors
_FITS = 40
_FAILURES = 4


class ProfileFailure(Exception):
    """The fits on the way to an end do not converge, or find a better optimum."""


def with_target(objective: Objective, quantity: Function, sd: float) -> Objective:
    """The objective with one more parameter c, last in theta, and c ~ N(quantity, sd^2).

    As the sd shrinks, the likelihood at c becomes that of the data and of `quantity` = c, with
    the random effects integrated out. So the profile of c is that of the quantity, whether that
    depends on parameters, on random effects or on both.
    """
    problem, limits = objective.laplace.problem, objective.boundaries

    def terms(theta: Any, u: Any, inputs: dict[str, Any]) -> dict[str, Any]:
        miss = (quantity(theta[:-1], u, inputs) - theta[-1]) / sd
        return problem.terms(theta[:-1], u, inputs) | {"target": anp.square(miss) / 2}

    theta, inputs = np.append(problem.theta, 0.0), objective.laplace.inputs
    if limits is not None:
        limits = replace(
            limits,
            lower=np.append(limits.lower, -np.inf),
            upper=np.append(limits.upper, np.inf),
            typical=None if limits.typical is None else np.append(limits.typical, 0.0),
        )
    return Objective(
        Laplace(replace(problem, terms=terms, theta=theta, inputs=inputs)),
        np.append(objective.free, True),
        np.append(objective.lower, -np.inf),
        np.append(objective.upper, np.inf),
        limits,
    )


def interval_end(
    objective: Objective, best: Optimum, index: int, z: float, stride: float, limit: float
) -> float | None:
    """Where the nll, minimised over all else, has risen by z^2 / 2. None if not before `limit`.

    The search strides from the optimum until it has passed the end, and then closes in on it.
    """
    root_at = _roots(objective, best, index)
    inside, outside, failures = (float(best.theta[index]), 0.0), None, 0
    value = inside[0] + stride
    for _ in range(_FITS):
        value = min(value, limit) if stride > 0 else max(value, limit)
        if (root := root_at(value)) is None:
            if (failures := failures + 1) == _FAILURES:
                break
            value = (inside[0] + value) / 2
            continue
        if abs(root - z) < _TOLERANCE:
            return value
        if root < z and value == limit:
            return None
        before = inside
        inside, outside = ((value, root), outside) if root < z else (inside, (value, root))
        if outside is None:
            # The root is close to a line, so extend that, but by no more than a stride.
            gain = max(root - before[1], 1e-12)
            value += stride * min(abs((value - before[0]) / stride) * (z - root) / gain, 1.0)
        else:
            share = np.clip((z - inside[1]) / (outside[1] - inside[1]), 0.02, 0.98)
            # Where the profile bends sharply, interpolation alone would creep.
            share = share if outside[1] - inside[1] < 1.5 * z else 0.5
            value = inside[0] + share * (outside[0] - inside[0])
    raise ProfileFailure("the fits on the way to it do not converge")


def _roots(objective: Objective, best: Optimum, index: int) -> Callable[[float], float | None]:
    """The root of twice the rise of the nll at a value. Each fit starts from the nearest so far."""
    held = replace(objective, free=objective.free & (np.arange(len(objective.free)) != index))
    found = [best]

    def root_at(value: float) -> float | None:
        nearest = min(found, key=lambda optimum: abs(optimum.theta[index] - value))
        theta = nearest.theta.copy()
        theta[index] = value
        optimum = held.minimum(
            theta, nearest.u, correction=nearest.correction, hessian=False, aim=GRADIENT_TOLERANCE
        )
        # A flat direction among the other parameters leaves the lowest nll known.
        if optimum.stage not in (None, "hessian"):
            return None
        if optimum.nll < best.nll - 1e-2:
            raise ProfileFailure("there is a better optimum than the fit's on the way to it")
        found.append(optimum)
        return float(np.sqrt(2 * max(optimum.nll - best.nll, 0.0)))

    return root_at
