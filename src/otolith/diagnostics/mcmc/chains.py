"""Chains of the no-U-turn sampler, by nutpie. Each round of each chain is a task of the runner."""

import base64
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from functools import cached_property, partial
from types import ModuleType

import numpy as np

from otolith.assessment.posterior_draws import INSTALL, netcdf
from otolith.diagnostics.mcmc.posterior import Posterior
from otolith.diagnostics.runner import Task
from otolith.engine import Laplace
from otolith.engine.interpolated import Interpolated
from otolith.engine.whitening import Whitened
from otolith.errors import InputError
from otolith.model.parameters.scales import Array
from otolith.model.parameters.variances import variance_mask

MAX_DEPTH = 8
"""A draw takes fewer than 2 to this power of steps."""


def sampler() -> ModuleType:
    netcdf()  # Its absence must not show only after the sampling.
    try:
        import nutpie.compiled_pyfunc
    except ImportError as error:
        raise InputError(f"MCMC needs {error.name}, which is not installed.", INSTALL) from None
    return nutpie


@dataclass(frozen=True)
class Chains:
    """Arrays by chain and draw. A point is the y of the `Posterior`, followed by the states."""

    points: Array
    diverging: Array
    n_steps: Array
    step_size: Array
    energy: Array

    @classmethod
    def of(cls, values: Sequence[Mapping[str, str]], draws: int) -> "Chains":
        """From the value of a task for each chain."""
        arrays = {f.name: np.array([_decoded(own[f.name]) for own in values]) for f in fields(cls)}
        arrays["points"] = arrays["points"].reshape(len(values), draws, -1)
        arrays["diverging"] = arrays["diverging"] > 0
        arrays["n_steps"] = arrays["n_steps"].astype(int)
        return cls(**arrays)

    def followed_by(self, later: "Chains") -> "Chains":
        pairs = zip(vars(self).values(), vars(later).values(), strict=True)
        return Chains(*(np.concatenate(pair, axis=1) for pair in pairs))


@dataclass(frozen=True)
class Sampling:
    """What a worker needs. `y`, `u` and `covariance` are those of the posterior's peak."""

    posterior: Posterior
    y: Array
    u: Array
    covariance: Array
    warmup: int
    target_accept: float
    deep_funnels: bool

    @cached_property
    def _laplace(self) -> Laplace:
        return self.posterior.record()

    def density(self) -> Whitened | Interpolated:
        peak = self._laplace, self.y, self.u, self.covariance
        if self.deep_funnels or not len(self.u):
            return Whitened(*peak)
        model = self.posterior.fit.model
        is_variance = variance_mask(model.config, model.layout)[self.posterior.priors.sampled]
        return Interpolated(*peak, np.flatnonzero(is_variance))


def round_of(draws: int, earlier: Mapping[str, str] | None) -> Task:
    """A chain's next draws. `earlier` is the value of its last round, where it carries on."""
    return partial(_sample, draws, _decoded(earlier["position"]) if earlier else None)


def _sample(
    draws: int, start: Array | None, sampling: Sampling, rng: np.random.Generator
) -> dict[str, str]:
    nutpie, density = sampler(), sampling.density()
    points: dict[bytes, Array] = {}

    def log_density(position: Array) -> tuple[float, Array]:
        nll, gradient, point = density.evaluate(position)
        if not (np.isfinite(nll) and np.isfinite(gradient).all()):
            return -np.inf, np.zeros(density.size)  # which the sampler counts as a divergence
        points[position.tobytes()] = point
        return -nll, -gradient

    def kept(position: Array) -> dict[str, Array]:
        """A draw is one of the points that have been evaluated since the last, or that one."""
        key = position.tobytes()
        point = points[key] if key in points else density.evaluate(position)[2]
        points.clear()
        points[key] = point
        return {"points": point, "position": np.array(position)}

    def first_position(_: int) -> Array:
        # Every coordinate is one sd out, since nutpie takes its first scales from the gradient.
        return rng.choice([-1.0, 1.0], density.size) if start is None else start.copy()

    model = nutpie.compiled_pyfunc.from_pyfunc(
        density.size,
        lambda: log_density,
        lambda *_: kept,
        [np.dtype(float)] * 2,
        [(density.size,)] * 2,
        ["points", "position"],
        make_initial_point_fn=first_position,
    )
    # A blocking call would swallow an interruption, and return a short chain.
    running = nutpie.sample(
        model,
        draws=draws,
        tune=sampling.warmup,
        chains=1,
        cores=1,
        seed=int(rng.integers(2**63)),
        target_accept=sampling.target_accept,
        maxdepth=MAX_DEPTH,
        progress_bar=False,
        save_warmup=False,
        blocking=False,
    )
    try:
        trace = running.wait()
    except KeyboardInterrupt:
        running.cancel()
        raise
    arrays = {f.name: trace.sample_stats[f.name].values for f in fields(Chains)[1:]}
    arrays["points"] = trace.posterior["points"].values
    arrays["position"] = trace.posterior["position"].values[0, -1]
    return {name: _encoded(values) for name, values in arrays.items()}


def _encoded(values: Array) -> str:
    """The journal is JSON, and millions of numbers are far quicker to read as one string."""
    return base64.b64encode(values.astype("<f8").tobytes()).decode()


def _decoded(text: str) -> Array:
    return np.frombuffer(base64.b64decode(text), "<f8")
