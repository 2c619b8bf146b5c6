"""Factors of the Hessians of a few stages, without the states that none of them has yet.

Every array has a row for each stage.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from otolith.engine.compiled import envelope_loops
from otolith.engine.compiled.language import aligned
from otolith.engine.compiled.loading import load
from otolith.engine.factor import BandLayout, Factor
from otolith.engine.rows import max_norm


class Factors(NamedTuple):
    inverse_pivots: np.ndarray
    """They are not all finite for a Hessian that is not positive definite."""
    solve: Callable[[np.ndarray], np.ndarray]
    """H^-1 times each row. It gives zero for the states that are left out."""

    @property
    def failed(self) -> np.ndarray:
        return ~np.isfinite(max_norm(self.inverse_pivots))

    @property
    def half_log_det(self) -> np.ndarray:
        return -sum_of_logs(self.inverse_pivots)


def sum_of_logs(rows: np.ndarray) -> np.ndarray:
    """It is NaN wherever it is not finite."""
    total = np.log(rows) @ np.ones(rows.shape[1])
    return total + 0.0 * total


class ActiveStates:
    """The states that are `present`, and their entries of the `whole` Hessian."""

    def __init__(self, whole: BandLayout, present: np.ndarray) -> None:
        self._in_order = whole.order[present[whole.order]]
        self._entries = np.flatnonzero(present[whole.rows] & present[whole.cols])
        self.size, self.absent = len(self._in_order), np.flatnonzero(~present)
        self.on_diagonal = whole.on_diagonal[present[whole.rows[whole.on_diagonal]]]

    def _pattern(self, whole: BandLayout) -> tuple[np.ndarray, np.ndarray]:
        """The row and the column of each entry, among these states in order."""
        place = np.empty(whole.size, dtype=np.intp)
        place[self._in_order] = np.arange(len(self._in_order))
        return place[whole.rows[self._entries]], place[whole.cols[self._entries]]


class OneStage(ActiveStates):
    """By the same factorisation as a fit."""

    def __init__(self, whole: BandLayout, present: np.ndarray) -> None:
        super().__init__(whole, present)
        ranks = whole.rank[self._in_order]
        time = np.where(ranks < whole.banded, ranks, np.nan)
        self._layout = BandLayout(*self._pattern(whole), time, bool(whole.band.loops))

    def factorise(self, hessian: np.ndarray, damping: float) -> Factor | None:
        return self._layout.factorise(hessian[self._entries], damping)

    def solve(self, factor: Factor, right: np.ndarray, result: np.ndarray) -> None:
        result[self._in_order] = factor.solve_in_order(right[self._in_order])


class InTurn:
    """Each stage with its own states alone, which is the quicker way for a large dense Hessian."""

    def __init__(self, stages: Sequence[OneStage]) -> None:
        self._stages, largest = stages, max(stages, key=lambda stage: stage.size)
        self.absent, self.on_diagonal = largest.absent, largest.on_diagonal
        self._size = largest.size

    def factorise(self, hessians: np.ndarray, damping: np.ndarray) -> Factors:
        factors = list(map(OneStage.factorise, self._stages, hessians, damping.tolist()))
        inverse_pivots = np.ones((len(factors), self._size + 1))
        for row, factor in zip(inverse_pivots, factors, strict=True):
            own = 1 / factor.pivots if factor else [np.nan]
            row[: len(own)] = own

        def solve(right: np.ndarray) -> np.ndarray:
            result = np.zeros_like(right)
            for row, factor in enumerate(factors):
                if factor:
                    self._stages[row].solve(factor, right[row], result[row])
            return result

        return Factors(inverse_pivots, solve)


class SideBySide(ActiveStates):
    """By compiled loops that treat all `count` stages with each instruction."""

    def __init__(self, whole: BandLayout, present: np.ndarray, count: int) -> None:
        super().__init__(whole, present)
        rows, cols = self._pattern(whole)
        i, j = np.maximum(rows, cols), np.minimum(rows, cols)
        index = np.arange(len(self._in_order), dtype=np.int32)
        self._first = index.copy()
        np.minimum.at(self._first, i, j.astype(np.int32))
        self._diagonal = np.cumsum(index - self._first + 1) - 1
        self._starts = (self._diagonal - index).astype(np.int32)
        self._sources = np.full(self._diagonal.max(initial=-1) + 1, -1, dtype=np.int32)
        self._sources[self._starts[i] + j] = self._entries
        self._envelope = self._starts, self._first, len(index)
        self._order, self._scratch = self._in_order.astype(np.int32), aligned(len(index), count)
        self._loops = load(envelope_loops, LANES=count)

    def factorise(self, hessians: np.ndarray, damping: np.ndarray) -> Factors:
        rows, values = (
            aligned(len(self._sources), len(hessians), np.empty),
            np.ascontiguousarray(hessians.T),
        )
        self._loops.factorise(rows, *self._envelope, values, self._sources, damping)

        def solve(right: np.ndarray) -> np.ndarray:
            given, result = np.ascontiguousarray(right.T), np.zeros(right.shape[::-1])
            self._loops.solve(rows, *self._envelope, self._order, given, self._scratch, result)
            return result.T

        return Factors(rows.take(self._diagonal, axis=0).T, solve)
