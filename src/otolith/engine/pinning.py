"""Parameters whose best value is a natural limit, such as a variance of zero.

Near such a limit the nll is about `c + a * exp(-k * distance travelled)`. Newton steps crawl
towards it, and the gradient vanishes whatever the sign of `a`. So limits are tried by jumping
there, and confirmed by comparing likelihoods further in, never by the gradient.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from otolith.engine.inner import Mode
from otolith.engine.trust import Descent
from otolith.engine.valley import follow_profile
from otolith.engine.vectors import largest

_CRAWL = 0.2  # steps at least this long, all one way, look like a drift to the limit
_CRAWL_STEPS = 3
_NOTICEABLE = 0.01  # the least progress along a valley that gives it a direction
_FADED = 0.3  # a drifting parameter's gradient is about the gain that is left
_WEAK = 0.02  # curvature below which a settled parameter may really be at its limit
_PROBES = (0.3, 0.55, 0.75)  # how far in to look, as shares of the way from the limit to zero
_VARIANTS = (-0.15, 0.03, 0.2, 0.35)  # orphans' trial values, as shares of their limits
_CLEARLY = 0.02
# An optimum that gains less than this on its limit is too shallow for its curvature to be measured.
_SHALLOW = 5e-5
_STRIDE = 2.5
_RELEASES = 2


@dataclass(frozen=True)
class Boundaries:
    """For each parameter, the values that stand for its natural limits, or infinity.

    Each item of `undefined` is (needs, orphans): once every (index, side) in `needs` is pinned,
    the parameters in `orphans` have no meaning and are held. A side is -1 or +1.
    `typical` has values well inside the limits, such as the default starts.
    """

    lower: np.ndarray
    upper: np.ndarray
    undefined: Sequence[tuple[Sequence[tuple[int, int]], Sequence[int]]] = ()
    typical: np.ndarray | None = None


class Pins:
    """Which parameters are pinned, and the moves that pin and release them."""

    def __init__(self, descent: Descent, free: np.ndarray, limits: Boundaries) -> None:
        self._descent, self._free, self._limits = descent, free, limits
        self._sides: dict[int, int] = {}
        self._loose: tuple[dict[int, int] | None, np.ndarray] = None, free
        self._releases: Counter[int] = Counter()
        self._streak = np.zeros(len(free))
        self._profiled = np.zeros(len(free), dtype=bool)
        self._pin_arrivals(np.ones(len(free), dtype=bool))

    @property
    def orphans(self) -> tuple[int, ...]:
        if not self._sides and self._free.all():
            return ()
        orphans = {
            int(index)
            for needs, indices in self._limits.undefined
            if all(self._side(i) == side for i, side in needs)
            for index in indices
        }
        return tuple(sorted(index for index in orphans if self._free[index]))

    @property
    def pinned(self) -> dict[int, int]:
        orphans = self.orphans
        return {i: side for i, side in sorted(self._sides.items()) if i not in orphans}

    def loose(self) -> np.ndarray:
        """The free parameters that are neither pinned nor orphaned."""
        if self._loose[0] != self._sides:
            loose = self._free.copy()
            loose[[*self._sides, *self.orphans]] = False
            self._loose = dict(self._sides), loose
        return self._loose[1]

    def watch(self, step: np.ndarray) -> None:
        """After a step, try the limit of each parameter that is crawling towards one."""
        descent = self._descent
        if np.count_nonzero(blocked := descent.blocked()):
            n_pinned = len(self._sides)
            self._pin_arrivals(blocked != 0)
            if len(self._sides) > n_pinned:
                self._ease_orphans()
        if largest(step) <= _CRAWL:
            self._streak.fill(0.0)
            return
        direction = np.sign(step) * (np.abs(step) > _CRAWL)
        self._streak = np.where(self._streak * direction > 0, self._streak, 0) + direction
        push = -descent.at.gradient * direction
        drifting = (np.abs(self._streak) >= _CRAWL_STEPS) & (push > 0) & (push < _FADED)
        self._streak[drifting] = 0
        self._try_limits(
            [(int(i), int(direction[i])) for i in np.flatnonzero(drifting)], -self._tie
        )

    def follow_valley(self, moving: np.ndarray, travelled: np.ndarray) -> None:
        """Profile the parameter that has travelled furthest towards a limit, once for each."""
        ahead = np.where(travelled > 0, self._limits.upper, self._limits.lower)
        distance = np.where(moving & np.isfinite(ahead) & ~self._profiled, abs(travelled), 0.0)
        index = int(np.argmax(distance))
        if distance[index] > _NOTICEABLE:
            self._profiled[index] = True
            values = _strides(self._descent.theta[index], ahead[index])
            follow_profile(self._descent, moving, index, values)
            self._pin_arrivals(np.arange(len(moving)) == index)

    def settle(self, moving: np.ndarray, hessian: np.ndarray) -> bool:
        """At a stationary point, pin what has come to rest short of its limit."""
        theta, limits = self._descent.theta, self._limits
        weak = np.flatnonzero(moving)[hessian.diagonal() < _WEAK]
        nearer = np.where(theta - limits.lower < limits.upper - theta, -1, 1)
        return self._try_limits([(i, int(nearer[i])) for i in weak], self._tie + _SHALLOW)

    def review(self) -> bool:
        """At a stationary point, release a parameter unless its limit is really best."""
        for index, side in self.pinned.items():
            better = self._probe(index, side)
            if better is None:
                continue
            moved = np.flatnonzero(better.theta != self._descent.theta).tolist()
            if self._descent.jump(better, moved):
                self._sides = {i: at for i, at in self._sides.items() if i not in moved}
                self._releases[index] += 1
                return True
        return False

    @property
    def _tie(self) -> float:
        """Likelihoods closer than this are equal."""
        return max(1e-6, self._descent.at.mode.noise)

    def _limit(self, index: int, side: int) -> float:
        return float((self._limits.lower if side < 0 else self._limits.upper)[index])

    def _side(self, index: int) -> int:
        """The side at which a parameter is pinned, or was held by the caller; else 0."""
        if self._free[index]:
            return self._sides.get(index, 0)
        value = self._descent.theta[index]
        return int(value >= self._limit(index, 1)) - int(value <= self._limit(index, -1))

    def _pin_arrivals(self, among: np.ndarray) -> None:
        theta = self._descent.theta
        for side, limit in ((-1, self._limits.lower), (1, self._limits.upper)):
            arrived = np.flatnonzero(among & self._free & (theta == limit))
            self._sides.update(dict.fromkeys(arrived.tolist(), side))

    def _try_limits(self, candidates: list[tuple[int, int]], allowance: float) -> bool:
        """Pin each candidate whose limit raises the nll by less than the allowance."""
        mode, before = self._descent.at.mode, dict(self._sides)
        for index, side in candidates:
            limit = self._limit(index, side)
            if np.isfinite(limit) and self.loose()[index] and self._releases[index] < _RELEASES:
                trial = self._walk(mode, index, limit, mode.nll + max(allowance, self._tie))
                if trial.nll < mode.nll + allowance:
                    mode, self._sides[int(index)] = trial, side
        changed = [index for index in self._sides if index not in before]
        if changed and self._descent.jump(mode, changed):
            self._ease_orphans()
            return True
        self._sides = before
        return False

    def _ease_orphans(self) -> None:
        """A correlation that is left near its limit would only multiply rounding errors."""
        mode, typical = self._descent.at.mode, self._limits.typical
        if typical is None:
            return
        if far := [i for i in self.orphans if abs(mode.theta[i] - typical[i]) > _STRIDE]:
            theta = mode.theta.copy()
            theta[far] = typical[far]
            eased = self._descent.laplace.solve(theta, mode.u)
            if eased.nll < mode.nll + self._tie + _SHALLOW and self._descent.jump(eased, far):
                self._sides = {i: side for i, side in self._sides.items() if i not in far}

    def _walk(self, mode: Mode, index: int, target: float, ceiling: float = np.inf) -> Mode:
        """Move one parameter in strides, as the inner problem stiffens. Stop above `ceiling`."""
        for value in _strides(mode.theta[index], target):
            theta = mode.theta.copy()
            theta[index] = value
            mode = self._descent.laplace.solve(theta, mode.u)
            if not mode.nll < ceiling:
                break
        return mode

    def _probe(self, index: int, side: int) -> Mode | None:
        """A point further in that is better, or as good if the parameter makes no difference.

        A variance may be worth having at another correlation than the one it left behind, so the
        parameter's orphans are varied too.
        """
        pinned = self._descent.at.mode
        probes = self._inwards(pinned, index, side)
        ties = [abs(probe.nll - pinned.nll) < self._tie for probe in probes]
        if len(ties) >= len(_PROBES) and all(ties) and not self._masked_by_pins(index):
            return probes[len(_PROBES) - 1]
        for theta in self._orphan_variants(index, side):
            probes += self._inwards(self._descent.laplace.solve(theta, pinned.u), index, side)
        best = min([pinned, *probes], key=lambda mode: mode.nll)
        return best if best.nll < pinned.nll - self._tie - _SHALLOW else None

    def _masked_by_pins(self, index: int) -> bool:
        """Whether a parameter would make a difference, were the others not at their limits.

        Its limit is then as good as any value, as for the middle of a curve that is a knife edge.
        """
        typical, mode = self._limits.typical, self._descent.at.mode
        if typical is None:
            return False
        for other in self.pinned.keys() - {index}:
            mode = self._walk(mode, other, typical[other])
        change = abs(self._walk(mode, index, typical[index]).nll - mode.nll)
        return self._tie + _SHALLOW < change < np.inf

    def _inwards(self, mode: Mode, index: int, side: int) -> list[Mode]:
        """Modes ever further from a limit, until the likelihood is clearly worse."""
        descent, probes = self._descent, []
        for value in self._probe_values(index, side):
            inside = descent.lower[index] <= value <= descent.upper[index]
            if not inside or mode.nll > descent.at.mode.nll + _CLEARLY:
                break
            mode = self._walk(mode, index, value)
            probes.append(mode)
        return probes

    def _probe_values(self, index: int, side: int) -> list[float]:
        """From a limit towards zero, and on to the typical value if that is much further.

        It is for a parameter with units, such as a number of fish, whose zero has no meaning.
        """
        limit, typical = self._limit(index, side), self._limits.typical
        values = [limit - side * share * max(abs(limit), 4.0) for share in _PROBES]
        while typical is not None and side * (values[-1] - typical[index]) > _STRIDE:
            values.append(values[-1] - side * _STRIDE)
        return values

    def _orphan_variants(self, index: int, side: int) -> Iterator[np.ndarray]:
        """Copies of theta with this pin's orphans spread between their own limits."""
        descent, low, high = self._descent, self._limits.lower, self._limits.upper
        own = {i for needs, lost in self._limits.undefined if (index, side) in needs for i in lost}
        orphans = [i for i in self.orphans if i in own and np.isfinite([low[i], high[i]]).any()]
        for share in _VARIANTS if orphans else ():
            limits = (high if share > 0 else low)[orphans]
            theta = descent.theta.copy()
            values = abs(share) * np.where(np.isfinite(limits), limits, 0.0)
            theta[orphans] = values.clip(descent.lower[orphans], descent.upper[orphans])
            yield theta


def _strides(start: float, target: float) -> np.ndarray:
    count = max(int(np.ceil(abs(target - start) / _STRIDE)), 1)
    return np.linspace(start, target, count + 1)[1:]
