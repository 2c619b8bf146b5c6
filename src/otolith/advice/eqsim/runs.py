"""A run: the futures over a grid of F, with the kept years of all samples pooled."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np

from otolith.advice.eqsim.futures import QUANTITIES, Futures
from otolith.model.parameters.scales import Array

STATISTICS = ("p05", "p50", "p95", "mean")
BATCHES = 20
"""Groups of samples, whose differences give the Monte Carlo errors."""
_CELLS_AT_ONCE = 130_000
"""Numbers at age that are advanced together: enough to share the cost of the draws of each year."""
_PILOT_SAMPLES = 40
_PILOT_GRID = np.geomspace(0.01, 5.0, 36)
_MARGIN = 1.25


@dataclass(frozen=True)
class EquilibriumRun:
    fbar: Array
    spread: dict[str, Array]
    """For each quantity, its `STATISTICS` by F."""
    risk: Array
    """The share of SSB that is not above Blim, by F."""
    median_yield: Array
    batch_risk: Array
    """Like the next, by batch and F."""
    batch_median_yield: Array


def spread_of(values: Array) -> Array:
    """The `STATISTICS` of each row, as rows."""
    # numpy sorts faster than it selects several quantiles from values that are in no order.
    ordered = np.sort(values, axis=1)
    place = np.array([0.05, 0.5, 0.95]) * (values.shape[1] - 1)
    below, above = (ordered[:, side(place).astype(int)] for side in (np.floor, np.ceil))
    return np.vstack([(below + (above - below) * (place % 1)).T, values.mean(axis=1)])


def run(futures: Futures, fbar: Array, blim: float, jobs: int = 1) -> EquilibriumRun:
    """The grid is split in the same way for any number of `jobs`, which are threads."""

    def summarised(part: Array) -> list[Array]:
        found = futures.simulate(part)
        risks, yields = (
            np.array_split(x, BATCHES, axis=1)
            for x in (found["ssb"] <= blim, found[futures.config.yield_of])
        )
        return [
            *(spread_of(found[name].reshape(len(part), -1)) for name in QUANTITIES),
            np.mean(found["ssb"] <= blim, axis=(1, 2)),
            np.array([batch.mean(axis=(1, 2)) for batch in risks]),
            np.array([np.median(batch, axis=(1, 2)) for batch in yields]),
        ]

    cells = len(fbar) * len(futures.curves) * futures.windows.selectivity.shape[-1]
    parts = np.array_split(fbar, min(len(fbar), -(-cells // _CELLS_AT_ONCE)))
    with ThreadPoolExecutor(jobs) as pool:
        by_part = list((pool.map if jobs > 1 else map)(summarised, parts))
    *spreads, risk, batch_risk, batch_yield = (
        np.concatenate(one, axis=-1) for one in zip(*by_part, strict=True)
    )
    spread = dict(zip(QUANTITIES, spreads, strict=True))
    median_yield = spread[futures.config.yield_of][STATISTICS.index("p50")]
    return EquilibriumRun(fbar, spread, risk, median_yield, batch_risk, batch_yield)


def grid(futures: Futures, blim: float, is_needed: Callable[[EquilibriumRun], Array]) -> Array:
    """The config's grid, or one that ends a little past the last F that a small run needs."""
    config = futures.config
    if config.max_fbar:
        return np.linspace(0, config.max_fbar, config.grid_points)
    needed = is_needed(run(futures.first(_PILOT_SAMPLES), _PILOT_GRID, blim))
    beyond = min(np.flatnonzero(needed).max(initial=0) + 1, len(_PILOT_GRID) - 1)
    end = min(float(f"{_MARGIN * _PILOT_GRID[beyond]:.2g}"), _PILOT_GRID[-1])
    return np.linspace(0, end, config.grid_points)
