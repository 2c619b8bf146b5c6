"""Draws from the model itself: new process errors, and new observations."""

from collections.abc import Collection

import numpy as np

from otolith.data.stock import StockData
from otolith.model.graph import Model
from otolith.model.parameters.blocks import Point

_SETTLED = 1e-10


def draw_states(model: Model, at: Point, rng: np.random.Generator) -> Point:
    """The point with the deviations of every process drawn anew.

    Parameters stay, and so do first-year states that have no distribution. The states are found
    by asking the likelihood's own equations for their deviations and removing the difference. A
    year depends only on earlier ones, so each pass settles at least one more, and no second set
    of equations is needed.
    """
    at = Point(at.theta.copy(), at.u.copy())
    for table in model.latent_tables:
        at.u[table.states.indices] = table.draw(at, rng)
    for stock in model.stocks.values():
        if stock.expected_start:
            stock.expected_start.draw_into(at, rng)
    current = model.processes(model.state(at))
    targets = [r.process.draw(at, rng, r.deviations) for r in current]
    for _ in range(4 * len(model.data.years) + 50):
        largest = 0.0
        for realised, target in zip(current, targets, strict=True):
            gap, column = target - realised.deviations, 0
            for states in realised.states:
                n_rows, width = states.start.shape
                own = gap[-n_rows:, column : column + width]
                vector = at.u if states.random else at.theta
                # The cap keeps years that have not settled yet from overflowing.
                vector[states.indices[-len(own) :]] += np.clip(own, -5.0, 5.0)
                largest, column = max(largest, abs(own).max()), column + width
        if largest < _SETTLED:
            return at
        current = model.processes(model.state(at))
    raise ArithmeticError("The simulated population does not settle: it may grow without bound.")


def draw_data(
    model: Model, at: Point, rng: np.random.Generator, sources: Collection[str] | None = None
) -> StockData:
    """The model's data with the observations of `sources`, or all, drawn anew given the states."""
    state, data = model.state(at), model.data
    for observation in model.observations:
        if sources is None or observation.source in sources:
            data = observation.simulate(state, rng, data)
    return data
