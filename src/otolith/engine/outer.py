"""The outer problem: maximise the marginal likelihood, and judge the result."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np

from otolith.engine.curvature import exceeds, flat_parameters
from otolith.engine.inner import Mode
from otolith.engine.laplace import Expansion, Laplace
from otolith.engine.pinning import Boundaries, Pins
from otolith.engine.trust import LOOSEST, SADDLE, Descent, is_finite
from otolith.engine.vectors import among, is_above, largest

Progress = Callable[[str, int, float, float], None]
GiveUp = Callable[[Expansion, np.ndarray], bool]
"""Called after each step, with the point reached and a mask of the parameters that are moving."""

GRADIENT_TOLERANCE = 1e-4  # the criterion of convergence
AIM = 1e-6
_NEAR = 1e-3  # from this gradient on, a point is as good as stationary
_CLOSE = 3e-4  # from this one on, the true Hessian is worth its cost
_STALE = 1e-3  # a Hessian measured further away than this is measured again
_RIDGE, _ON_RIDGE = 30, 1e-7  # a curvature within so many gradients is measured at this gradient
_FIRM = 0.02  # a learnt curvature weaker than this cannot vouch for an optimum
_ITERATIONS, _ROUNDS = 400, 12
_PATIENCE = 40  # steps on the learnt curvature before it is replaced by the true one
_FINISHING_STEPS = 8
_LITTLE_GAIN = 1.0  # in nll, over a whole round of steps: the sign of a curved valley
_ROUGH, _ROUGH_STEPS = 0.05, 60  # the gradient and the number of steps that end a rough search


@dataclass(frozen=True, eq=False)
class Optimum:
    """The outcome of a fit. `stage` names what failed: start, inner, outer or hessian.

    `estimated` masks the free parameters that are not pinned, orphaned or at a hard bound.
    `hessian` and `covariance` have full size, with zeros for the others.
    `correction` is the part of the Hessian that has to be learnt, where the search has left it.
    `flat` lists the parameters in flat or negative directions of the Hessian.
    """

    mode: Mode
    stage: str | None
    gradient: np.ndarray
    estimated: np.ndarray
    pinned: dict[int, int] = field(default_factory=dict)
    orphans: tuple[int, ...] = ()
    at_bound: dict[int, int] = field(default_factory=dict)
    hessian: np.ndarray | None = None
    covariance: np.ndarray | None = None
    flat: tuple[int, ...] = ()
    iterations: int = 0
    correction: np.ndarray | None = None

    @property
    def converged(self) -> bool:
        return self.stage is None

    @property
    def theta(self) -> np.ndarray:
        return self.mode.theta

    @property
    def u(self) -> np.ndarray:
        return self.mode.u

    @property
    def nll(self) -> float:
        return self.mode.nll

    @property
    def max_gradient(self) -> float:
        return float(np.abs(self.gradient[self.estimated]).max(initial=0.0))


@np.errstate(all="ignore")
def optimise(
    laplace: Laplace,
    theta: np.ndarray,
    u: np.ndarray,
    *,
    free: np.ndarray,
    lower: np.ndarray,
    upper: np.ndarray,
    boundaries: Boundaries | None = None,
    correction: np.ndarray | None = None,
    progress: Progress | None = None,
    hessian: bool = True,
    aim: float = AIM,
    rough: bool = False,
    give_up: GiveUp | None = None,
) -> Optimum:
    """Minimise the Laplace nll over the `free` parameters, within hard bounds.

    `boundaries` lets parameters be pinned at their natural limits. `correction` is that of an
    earlier optimum, as a warm start. `hessian=False` saves measuring the Hessian where the
    optimiser's own curvature is positive definite, and gives no covariance. The search ends at the
    gradient `aim`, which has no say in what counts as converged. A `rough` search only comes near
    the optimum, to give another search its start, and never counts as converged. Nor does one that
    `give_up` ends.
    """
    free = np.asarray(free, dtype=bool)
    limits = _reachable(boundaries, np.broadcast_to(lower, free.shape), upper)
    lower, upper = np.maximum(lower, limits.lower), np.minimum(upper, limits.upper)
    mode = laplace.solve(np.where(free, np.clip(theta, lower, upper), theta), u, LOOSEST)
    if not mode.ok or not is_finite(start := laplace.expand(mode)):
        stage = "start" if mode.ok or mode.joint == np.inf else "inner"
        return Optimum(mode, stage, np.full(len(free), np.nan), free)
    descent = Descent(laplace, start, lower, upper)
    if correction is not None and mode.u.size:
        descent.borrow(correction)
    search = _Search(descent, Pins(descent, free, limits), progress, give_up)
    with suppress(_GivenUp):
        if not rough:
            return search.verdict(search.run(hessian, aim), hessian)
        search.descend(_ROUGH, _ROUGH_STEPS)
    return search.unfinished()


def correction_at(laplace: Laplace, optimum: Optimum) -> np.ndarray | None:
    """An optimum's `correction`. One that was restored has only its Hessian to tell it."""
    if optimum.correction is not None or optimum.hessian is None:
        return optimum.correction
    difference = optimum.hessian - laplace.expand(optimum.mode).approximate
    return _embed(among(difference, optimum.estimated), optimum.estimated)


def restore(
    laplace: Laplace,
    theta: np.ndarray,
    u: np.ndarray,
    covariance: np.ndarray | None,
    *,
    gradient: np.ndarray | None = None,
    estimated: np.ndarray | None = None,
    pinned: dict[int, int] | None = None,
    orphans: tuple[int, ...] = (),
    at_bound: dict[int, int] | None = None,
    iterations: int = 0,
) -> Optimum:
    """Rebuild a converged optimum from saved values, without third derivatives.

    The gradient is NaN unless given. By default the parameters with a variance are `estimated`.
    """
    mode = laplace.solve(theta, u)
    size = len(mode.theta)
    if estimated is None:
        estimated = np.ones(size, bool) if covariance is None else covariance.diagonal() > 0
    hessian = None
    if covariance is not None:
        hessian = _embed(np.linalg.inv(covariance[np.ix_(estimated, estimated)]), estimated)
    return Optimum(
        mode,
        None if mode.ok else "inner",
        np.full(size, np.nan) if gradient is None else gradient,
        estimated,
        pinned or {},
        orphans,
        at_bound or {},
        hessian,
        covariance,
        iterations=iterations,
    )


class _GivenUp(Exception):
    """Ends a search from within any of its loops."""


class _Search:
    """Descend, measure the Hessian, finish with Newton steps, and review the pins."""

    def __init__(
        self, descent: Descent, pins: Pins, progress: Progress | None, give_up: GiveUp | None
    ) -> None:
        self.descent, self.pins, self.give_up = descent, pins, give_up
        self.progress = progress or (lambda *_: None)
        self.iterations = 0
        self._reviewed: dict[int, int] = {}

    def moving(self) -> np.ndarray:
        return self.pins.loose() & (self.descent.blocked() == 0)

    def steepest(self) -> float:
        return largest(self.descent.at.gradient[self.moving()])

    def run(self, measure: bool, aim: float) -> np.ndarray:
        """Search to the end, and return the Hessian of the parameters still moving there."""
        descent, pins = self.descent, self.pins
        for _ in range(_ROUNDS):
            nll, theta = descent.at.mode.nll, descent.theta
            self.approach(_CLOSE if measure else aim)
            if self.steepest() > _NEAR and nll - descent.at.mode.nll < _LITTLE_GAIN:
                pins.follow_valley(self.moving(), descent.theta - theta)
            moving = self.moving()
            if not measure and self.steepest() < aim and self.is_firm():
                return descent.hessian(moving)
            hessian, measured_at, slope = self.measure(), descent.theta, self.steepest()
            if self.iterations >= _ITERATIONS:
                return hessian
            if slope < _NEAR and pins.settle(moving, hessian):
                continue
            # Beside a curved ridge, the curvature along it is of the order of the gradient.
            lowest = _lowest(hessian)
            may_be_ridge = _RIDGE * slope > max(abs(lowest), _RIDGE * _ON_RIDGE)
            finish = 0.0 if lowest < -SADDLE else _ON_RIDGE if may_be_ridge else aim
            self.descend(finish, _FINISHING_STEPS)
            if (self.moving() != moving).any() or (may_be_ridge and self.steepest() < slope / 10):
                continue
            if np.abs(descent.theta - measured_at).max(initial=0) < _STALE:
                if not self.review():
                    return hessian
            elif self.steepest() > _NEAR and descent.at.mode.nll > nll - descent.at.mode.noise:
                break
        self.review()
        return self.measure()

    def approach(self, aim: float) -> None:
        """Descend on the learnt curvature, for longer the more a measured one would cost."""
        patience = max(_PATIENCE, int(self.moving().sum()) // 2)
        self.descend(aim, patience)
        while self.review():
            self.descend(aim, patience)

    def review(self) -> bool:
        """Near an optimum, check each new set of pins once, and say whether one was released."""
        if self.steepest() > _NEAR or self.pins.pinned == self._reviewed:
            return False
        released = self.pins.review()
        self._reviewed = {} if released else self.pins.pinned
        return released

    def measure(self) -> np.ndarray:
        self.progress("hessian", self.iterations, self.descent.at.mode.nll, self.steepest())
        return self.descent.measure(self.moving())

    def is_firm(self) -> bool:
        """Whether the learnt curvature can vouch for an optimum.

        A warm start may remember data that are gone. So the exact part must not be flat, and
        wherever it is too weak to stand alone, the rest is measured.
        """
        descent, moving = self.descent, self.moving()
        if not is_above(descent.hessian(moving), _FIRM):
            return False
        if is_above(exact := among(descent.at.curvature, moving), _FIRM):
            return True
        is_flat = (abs(np.linalg.eigvalsh(exact)) <= _FIRM).any()
        return not is_flat and exceeds(descent.laplace, descent.at, np.flatnonzero(moving), _FIRM)

    def descend(self, aim: float, steps: int) -> None:
        descent, moving, steepest = self.descent, self.moving(), self.steepest()
        for _ in range(steps):
            if steepest < aim or descent.stuck or self.iterations >= _ITERATIONS:
                break
            before = descent.theta
            self.iterations += 1
            if descent.step(moving, loosely=True):
                self.pins.watch(descent.theta - before)
                moving = self.moving()
                steepest = largest(descent.at.gradient[moving])
            self.progress("outer", self.iterations, descent.at.mode.nll, steepest)
            if self.give_up and self.give_up(descent.at, moving):
                raise _GivenUp
        descent.tighten()

    def unfinished(self) -> Optimum:
        """The point reached, as a failure of the outer search."""
        descent = self.descent
        sides = descent.blocked() * self.pins.loose()
        return Optimum(
            descent.at.mode,
            "outer",
            descent.at.gradient,
            self.moving(),
            self.pins.pinned,
            self.pins.orphans,
            {int(index): int(sides[index]) for index in np.flatnonzero(sides)},
            iterations=self.iterations,
        )

    def verdict(self, hessian: np.ndarray, with_covariance: bool) -> Optimum:
        descent, moving = self.descent, self.moving()
        flat = np.flatnonzero(moving)[flat_parameters(hessian)]
        optimum = replace(self.unfinished(), flat=tuple(flat.tolist()))
        if not flat.size:
            covariance = _embed(np.linalg.inv(hessian), moving) if with_covariance else None
            correction = hessian - among(descent.at.approximate, moving)
            optimum = replace(
                optimum,
                hessian=_embed(hessian, moving),
                covariance=covariance,
                correction=_embed(correction, moving),
            )
        if optimum.max_gradient < GRADIENT_TOLERANCE and not optimum.mode.slack:
            return replace(optimum, stage="hessian" if flat.size else None)
        if descent.failure is not None and descent.failure.flat:
            # The likelihood leads towards a point where some states are no longer determined.
            mode = replace(optimum.mode, flat=descent.failure.flat)
            return replace(optimum, mode=mode, stage="inner")
        return optimum


def _lowest(hessian: np.ndarray) -> float:
    """The lowest eigenvalue, or zero if there is no telling."""
    if not np.isfinite(hessian).all():
        return 0.0
    return float(np.linalg.eigvalsh(hessian).min(initial=np.inf))


def _reachable(boundaries: Boundaries | None, lower: np.ndarray, upper: np.ndarray) -> Boundaries:
    """The natural limits that the hard bounds leave within reach."""
    if boundaries is None:
        return Boundaries(np.full(len(lower), -np.inf), np.full(len(lower), np.inf))
    low, high = boundaries.lower, boundaries.upper
    return replace(
        boundaries,
        lower=np.where((lower <= low) & (low < upper), low, -np.inf),
        upper=np.where((lower < high) & (high <= upper), high, np.inf),
    )


def _embed(block: np.ndarray, mask: np.ndarray) -> np.ndarray:
    if mask.all():
        return (block + block.T) / 2
    full = np.zeros((len(mask), len(mask)))
    full[np.ix_(mask, mask)] = (block + block.T) / 2
    return full
