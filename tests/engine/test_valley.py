"""A narrow, curved valley, whose floor falls to a natural limit or to a point before it."""

import numpy as np
import pytest
from engine.engine_models import fit, limits, without_states

from otolith.engine import ops


def valley(floor):
    def nll(theta):
        share = ops.expit(theta[0])
        return floor(share) + 1e5 * (theta[1] - 8 * share) ** 2

    return fit(without_states(nll, [-1.0, 0.0]), boundaries=limits(2, upper={0: 11.0}))[1]


def test_a_valley_that_falls_to_the_limit_is_followed_there():
    optimum = valley(lambda share: 0.01 * (1 - share))
    assert optimum.converged
    assert optimum.pinned == {0: 1}
    assert optimum.theta[1] == pytest.approx(8 * ops.expit(11.0))


def test_a_minimum_on_the_way_is_not_passed():
    optimum = valley(lambda share: 0.5 * (share - 0.85) ** 2)
    assert optimum.converged
    assert optimum.pinned == {}
    np.testing.assert_allclose(optimum.theta, [np.log(0.85 / 0.15), 8 * 0.85], atol=1e-3)


def test_steps_across_the_valley_shorten_the_way_along_it(monkeypatch):
    problem = without_states(lambda x: (x[0] - 3) ** 2 + 1e4 * (x[1] - x[0] ** 2) ** 2, [0.0, 0.0])
    bending = fit(problem)[1]
    monkeypatch.setattr("otolith.engine.trust._STRAIGHT", 1000)
    np.testing.assert_allclose(bending.theta, [3, 9], atol=1e-6)
    assert bending.iterations < fit(problem)[1].iterations / 2
