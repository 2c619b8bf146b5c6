"""Process residuals: the standardised steps of every process, in one draw of the unknowns.

The estimates themselves are shrunk and correlated. One draw given the data is, if the model is
right, a draw from the process itself.
"""

from collections.abc import Iterator

import numpy as np
from scipy.special import ndtr, ndtri, stdtr

from otolith.assessment.fit import Fit
from otolith.diagnostics.residuals.statistics import Residual
from otolith.engine import draw
from otolith.model.graph import Model
from otolith.model.parameters.blocks import Point
from otolith.model.parameters.scales import Array

_STEP = 1e-4


def process_residuals(fit: Fit, rng: np.random.Generator) -> Iterator[Residual]:
    """The draw acts to first order, as a small sd would magnify the rest without bound."""
    model, at, move = fit.model, fit.at, _move(fit, rng)
    behind, here, ahead = (
        _innovations(model, Point(at.theta + step * move.theta, at.u + step * move.u))
        for step in (-_STEP, 0.0, _STEP)
    )
    for number, realised in enumerate(model.processes(model.state(at))):
        w = here[number] + (ahead[number] - behind[number]) / (2 * _STEP)
        process, states = realised.process, realised.states[-1]
        if share := process.config.heavy_tails:
            tail = (1 - share) * ndtr(-abs(w)) + share * stdtr(3, -abs(w))
            w = -np.sign(w) * ndtri(tail)
        columns = process.columns if w.shape[1] > 1 else [None]
        for year, row in zip(states.years[-len(w) :].tolist(), w.tolist(), strict=True):
            for column, value in zip(columns, row, strict=True):
                yield Residual(states.name, "process", year, column, value)
    if not model.latent_tables:
        return
    # Only the states move here, as a field's sd and links are known little better than as a ratio.
    scatter = _states_alone(fit, rng)
    for table in model.latent_tables:
        w = table.innovations(Point(at.theta, at.u + scatter))[: len(table.values)]
        for (row, column), value in np.ndenumerate(w):
            year, age = int(table.states.years[row]), int(table.ages[column])
            yield Residual(table.states.name, "process", year, age, float(value))


def _move(fit: Fit, rng: np.random.Generator) -> Point:
    """A draw less the estimates. Without standard errors, only the states are drawn."""
    at, optimum = fit.at, fit.optimum
    if optimum.covariance is None:
        return Point(np.zeros(len(at.theta)), _states_alone(fit, rng))
    theta, u = draw(fit.laplace, optimum, rng, 1)
    return Point(theta[0] - at.theta, u[0] - at.u)


def _states_alone(fit: Fit, rng: np.random.Generator) -> Array:
    noise = rng.standard_normal((len(fit.at.u), 1))
    return fit.optimum.mode.scatter(noise)[:, 0]


def _innovations(model: Model, at: Point) -> list[Array]:
    return [r.process.innovations(at, r.deviations)[0] for r in model.processes(model.state(at))]
