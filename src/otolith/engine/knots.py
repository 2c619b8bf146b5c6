"""The modes at a few values of theta, and the terms by which a table is interpolated between them.

One variance leads: the one whose likelihood stays high furthest towards zero, and so has the
deepest funnel. Its knots reach far that way, and take the other parameters along by their
regression on it. At each knot, every other variance is moved once to either side.

With a the lead's change and b another variance's, in standard errors, the terms are

    s^k, s^k t and t^2,    s = tanh(a / 6),    t = tanh(b / 4) / tanh(1.5 / 4)

for as many powers k as there are knots. They level off, so that nothing runs wild far out.
"""

from collections.abc import Callable

import numpy as np

from otolith.engine.inner import Mode
from otolith.engine.laplace import Laplace

_KNOTS, _LEAD_LEVELS_OFF = (-5.0, -2.5, 2.0), 6.0
_SIDE, _LEVELS_OFF = 1.5, 4.0
_AT_SIDE = np.tanh(_SIDE / _LEVELS_OFF)
_STRIDES = 4

Table = Callable[[Mode], np.ndarray]


class Knots:
    """`variances` lists positions in theta."""

    def __init__(
        self, laplace: Laplace, peak: Mode, covariance: np.ndarray, variances: np.ndarray
    ) -> None:
        self._laplace, self.peak, se = laplace, peak, np.sqrt(covariance.diagonal())
        regressions = {int(index): covariance[index] / se[index] for index in variances}
        lowest = {i: self._moved(peak, _KNOTS[0] * x).nll for i, x in regressions.items()}
        lead = min(lowest, key=lowest.__getitem__, default=None)
        self._lead, self._along = np.zeros((2, len(se)))
        knots = {0.0: peak}
        if lead is not None:
            self._lead[lead], self._along = 1 / se[lead], regressions[lead]
            knots |= {a: mode for a in _KNOTS if (mode := self._moved(peak, a * self._along)).ok}
        self._knots = list(knots.values())
        self._powers = np.arange(len(knots))
        s = np.tanh(np.array(list(knots)) / _LEAD_LEVELS_OFF)
        self._to_powers = np.linalg.inv(s[:, None] ** self._powers)

        sides = {}
        for index in sorted(regressions.keys() - {lead}):
            step = _SIDE * se * (np.arange(len(se)) == index)
            pairs = [(self._moved(x, -step, 1), self._moved(x, step, 1)) for x in self._knots]
            if pairs[0][0].ok and pairs[0][1].ok:
                sides[index] = [x if x[0].ok and x[1].ok else pairs[0] for x in pairs]
        self._sides, self.others = list(sides.values()), np.array(list(sides), int)
        self._reach = _LEVELS_OFF * se[self.others]

    def _moved(self, mode: Mode, change: np.ndarray, strides: int = _STRIDES) -> Mode:
        for _ in range(strides):
            mode = self._laplace.solve(mode.theta + change / strides, mode.u) if mode.ok else mode
        return mode

    def by_lead(self, table: Table) -> np.ndarray:
        """The coefficients of s^k, a row for each power."""
        return self._to_powers @ np.array([table(mode) for mode in self._knots])

    def slopes(self, table: Table, knot: int = 0) -> np.ndarray:
        """The coefficients of t at one knot, a row for each of the other variances."""
        slopes = [(table(pairs[knot][1]) - table(pairs[knot][0])) / 2 for pairs in self._sides]
        return np.reshape(slopes, (len(self._sides), table(self.peak).size))

    def coefficients(self, table: Table) -> np.ndarray:
        """A row for each of `Terms.all`."""
        centre = table(self.peak)
        at_knots = np.array([self.slopes(table, knot) for knot in range(len(self._knots))])
        crossed = np.tensordot(self._to_powers, at_knots, 1).reshape(-1, len(centre))
        bends = [(table(pairs[0][0]) + table(pairs[0][1])) / 2 - centre for pairs in self._sides]
        return np.vstack([self.by_lead(table), crossed, *bends])

    def terms(self, change: np.ndarray) -> "Terms":
        a = change @ self._lead
        rest = change - a * self._along
        s, tanh = np.tanh(a / _LEAD_LEVELS_OFF), np.tanh(rest[self.others] / self._reach)
        return Terms(rest, s, s**self._powers, tanh / _AT_SIDE)

    def pullback(
        self, at: "Terms", by_rest: np.ndarray, by_powers: np.ndarray, by_t: np.ndarray
    ) -> np.ndarray:
        """The gradient by the change of theta. It may overwrite `by_rest`."""
        by_rest[self.others] += by_t * (1 - (at.t * _AT_SIDE) ** 2) / (self._reach * _AT_SIDE)
        by_s = by_powers[1:] @ (self._powers[1:] * at.powers[:-1])
        by_a = by_s * (1 - at.s**2) / _LEAD_LEVELS_OFF - by_rest @ self._along
        return by_rest + by_a * self._lead


class Terms:
    """At one change of theta. `rest` is the part of it that does not go with the lead."""

    def __init__(self, rest: np.ndarray, s: float, powers: np.ndarray, t: np.ndarray) -> None:
        self.rest, self.s, self.powers, self.t = rest, s, powers, t
        self.all = np.concatenate([powers, (powers[:, None] * t).ravel(), t * t])

    def pullback(self, by_all: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The gradients by the powers and by t."""
        k, n = len(self.powers), len(self.t)
        crossed = by_all[k : k + k * n].reshape(k, n)
        by_t = self.powers @ crossed + 2 * self.t * by_all[k + k * n :]
        return by_all[:k] + crossed @ self.t, by_t
