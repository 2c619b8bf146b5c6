"""Factors of the Hessians of a few stages, without the states that none of them has yet.

Every array has a row for each stage.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from otolith.engine.compiled import envelope_loops
from otolith.engine.compiled.language import aligned
from otolith.engine.compiled.loading import load
from otolith.engine.factor import BandLayout
from otolith.engine.rows import largest


class Factors(NamedTuple):
    inverse_pivots: np.ndarray
    """They are not all finite for a Hessian that is not positive definite."""
    solve: Callable[[np.ndarray], np.ndarray]
    """H^-1 times each row. It gives zero for the states that are left out."""

    @property
    def failed(self) -> np.ndarray:
        return ~np.isfinite(largest(self.inverse_pivots))

    @property
    def half_log_det(self) -> np.ndarray:
        return -sum_of_logs(self.inverse_pivots)


def sum_of_logs(rows: np.ndarray) -> np.ndarray:
    """It is NaN wherever it is not finite."""
    total = np.log(rows) @ np.ones(rows.shape[1])
    return total + 0.0 * total


class ActiveStates(ABC):
    """The states that are `present`, and their entries of the `whole` Hessian."""

    def __init__(self, whole: BandLayout, present: np.ndarray) -> None:
        self.present, self._in_order = present, whole.order[present[whole.order]]
        self._entries = np.flatnonzero(present[whole.rows] & present[whole.cols])
        self.absent = np.flatnonzero(~present)
        self.on_diagonal = whole.on_diagonal[present[whole.rows[whole.on_diagonal]]]
        place = np.empty(len(present), dtype=np.intp)
        place[self._in_order] = np.arange(len(self._in_order))
        self._rows, self._cols = place[whole.rows[self._entries]], place[whole.cols[self._entries]]

    @abstractmethod
    def factorise(self, hessians: np.ndarray, damping: np.ndarray) -> Factors: ...


class OneStage(ActiveStates):
    """By the same factorisation as a fit."""

    def __init__(self, whole: BandLayout, present: np.ndarray) -> None:
        super().__init__(whole, present)
        ranks = whole.rank[self._in_order]
        time = np.where(ranks < whole.banded, ranks, np.nan)
        self._layout = BandLayout(self._rows, self._cols, time, bool(whole.band.loops))

    def factorise(self, hessians: np.ndarray, damping: np.ndarray) -> Factors:
        factor = self._layout.factorise(hessians[0, self._entries], float(damping[0]))
        if factor is None:
            return Factors(np.full((1, 1), np.nan), np.zeros_like)

        def solve(right: np.ndarray) -> np.ndarray:
            result = np.zeros_like(right)
            result[0, self._in_order] = factor.solve_in_order(right[0, self._in_order])
            return result

        return Factors(1 / factor.pivots[None], solve)


class SeveralStages(ActiveStates):
    """`WIDTH` stages, by compiled loops that treat them all with each instruction."""

    def __init__(self, whole: BandLayout, present: np.ndarray) -> None:
        super().__init__(whole, present)
        i, j = np.maximum(self._rows, self._cols), np.minimum(self._rows, self._cols)
        index = np.arange(len(self._in_order), dtype=np.int32)
        self._first = index.copy()
        np.minimum.at(self._first, i, j.astype(np.int32))
        self._diagonal = np.cumsum(index - self._first + 1) - 1
        self._starts = (self._diagonal - index).astype(np.int32)
        self._sources = np.full(self._diagonal.max(initial=-1) + 1, -1, dtype=np.int32)
        self._sources[self._starts[i] + j] = self._entries
        self._pattern = self._starts, self._first, len(index)
        self._order, self._scratch = self._in_order.astype(np.int32), aligned(len(index))
        self._loops = load(envelope_loops)

    def factorise(self, hessians: np.ndarray, damping: np.ndarray) -> Factors:
        rows, values = aligned(len(self._sources), np.empty), np.ascontiguousarray(hessians.T)
        self._loops.factorise(rows, *self._pattern, values, self._sources, damping)

        def solve(right: np.ndarray) -> np.ndarray:
            given, result = np.ascontiguousarray(right.T), np.zeros(right.shape[::-1])
            self._loops.solve(rows, *self._pattern, self._order, given, self._scratch, result)
            return result.T

        return Factors(rows.take(self._diagonal, axis=0).T, solve)
