"""A problem that lies within a larger one, and is solved on the larger one's recording.

Random effects that no observation informs, such as the states of future years, integrate to one.
With normal deviations they do so in the Laplace approximation too, which is then that of the
problem without them.
"""

from dataclasses import replace
from functools import cached_property
from math import log, pi
from typing import Any

import numpy as np

from otolith.engine.factor import Factor
from otolith.engine.inner import Evaluation, Mode
from otolith.engine.laplace import Laplace
from otolith.engine.outer import Optimum
from otolith.engine.recording import Problem


class DeferredLaplace(Laplace):
    """It is recorded when first used, which may be never."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem

    def __getattr__(self, name: str) -> Any:
        if name.startswith("__") or "recording" in vars(self):
            raise AttributeError(name)
        super().__init__(self.problem)
        return getattr(self, name)


class KnownMode(Mode):
    """A mode that was found on another recording. Its own is needed only for derivatives."""

    def __init__(self, laplace: Laplace, theta: np.ndarray, u: np.ndarray, nll: float) -> None:
        self._laplace, self.theta, self._u, self._nll = laplace, theta, u, nll

    @property
    def ok(self) -> bool:
        return True

    @property
    def u(self) -> np.ndarray:
        return self._u

    @property
    def nll(self) -> float:
        return self._nll

    @cached_property
    def point(self) -> Evaluation:  # type: ignore[override]
        return self._own.point

    @cached_property
    def factor(self) -> Factor | None:  # type: ignore[override]
        return self._own.factor

    @cached_property
    def _own(self) -> Mode:
        return self._laplace.solve(self.theta, self._u)


def joint_without(mode: Mode, surplus: np.ndarray) -> float:
    """The joint nll at a mode, with the random effects of a mask integrated out.

    That is f + log det(H_ss) / 2 - n_s log(2 pi) / 2, where H_ss is their block of the Hessian.
    """
    if not surplus.any():
        return mode.joint
    layout = mode.solved().layout
    among_them = surplus[layout.rows] & surplus[layout.cols]
    # Elsewhere the identity stands in, which adds nothing to the log det.
    block = layout.factorise(np.where(among_them, mode.point.hessian(), layout.rows == layout.cols))
    return mode.joint + block.half_log_det - surplus.sum() * log(2 * pi) / 2 if block else np.nan


def narrowed(optimum: Optimum, mode: Mode, kept: np.ndarray) -> Optimum:
    """A converged optimum without covariance, for the parameters at the positions `kept`."""
    assert optimum.hessian is not None and optimum.correction is not None
    position = {int(theirs): own for own, theirs in enumerate(kept)}
    return replace(
        optimum,
        mode=mode,
        gradient=optimum.gradient[kept],
        estimated=optimum.estimated[kept],
        pinned={position[index]: side for index, side in optimum.pinned.items()},
        orphans=tuple(position[index] for index in optimum.orphans),
        at_bound={position[index]: side for index, side in optimum.at_bound.items()},
        hessian=optimum.hessian[np.ix_(kept, kept)],
        correction=optimum.correction[np.ix_(kept, kept)],
    )
