"""The coordinates that a sampler works in, on counts with a lognormal error for each."""

import autograd.numpy as anp
import numpy as np
import pytest

from otolith.engine import Laplace, Problem
from otolith.engine.interpolated import Interpolated
from otolith.engine.whitening import Whitened

N = 30
COUNTS = np.random.default_rng(0).poisson(4, N).astype(float)
VARIANCES = {"none": np.zeros(0, int), "a lead": np.array([0]), "two": np.array([0, 1])}
TIMES = {
    "band": np.arange(N + 1.0),
    "border": np.r_[np.arange(N), np.nan],
    "dense": np.full(N + 1, np.nan),
}


def coordinates(kind, shape):
    """A random walk of order two. With a border, its last state acts in every year."""

    def terms(theta, u, inputs):
        steps = anp.concatenate([u[:2], u[2:] - 0.9 * u[1:-1] + 0.2 * u[:-2]])
        log_mean = theta[1] + u[:N] + (0 if shape == "band" else u[N])
        return {
            "walk": anp.sum(0.5 * (steps / anp.exp(theta[0])) ** 2 + theta[0]),
            "counts": anp.sum(anp.exp(log_mean) - COUNTS * log_mean),
        }

    theta, u = np.array([-1.0, 1.3]), np.zeros(N + 1)
    laplace = Laplace(Problem(terms, theta, u, {}, TIMES[shape]))
    peak = laplace, theta, u, np.array([[0.1, 0.02], [0.02, 0.05]])
    return laplace, Whitened(*peak) if kind == "solved" else Interpolated(*peak, VARIANCES[kind])


@pytest.mark.parametrize("engine", ["default", "numpy"])
@pytest.mark.parametrize("shape", TIMES)
@pytest.mark.parametrize("kind", ["solved", *VARIANCES])
def test_the_density_is_an_exact_change_of_variables(kind, shape, engine, monkeypatch):
    if engine == "numpy":
        monkeypatch.setattr("otolith.engine.recording.is_available", lambda: False)
    laplace, density = coordinates(kind, shape)
    position = np.random.default_rng(1).standard_normal(density.size)
    nll, gradient, point = density.evaluate(position)
    pairs = [
        (density.evaluate(position + step), density.evaluate(position - step))
        for step in 1e-4 * np.eye(density.size)
    ]
    assert gradient == pytest.approx([(a[0] - b[0]) / 2e-4 for a, b in pairs], abs=1e-4)
    jacobian = np.array([(a[2] - b[2]) / 2e-4 for a, b in pairs])
    # The part of theta is a constant, which the density leaves out.
    log_volume = np.linalg.slogdet(jacobian)[1] - np.linalg.slogdet(jacobian[:2, :2])[1]
    joint = laplace.joint_gradient(point[:2], point[2:])[0]
    assert nll == pytest.approx(joint - log_volume, abs=1e-4)
