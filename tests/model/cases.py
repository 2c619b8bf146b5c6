"""Models of the sample stocks, looked at near their starting values or fitted."""

import zlib
from functools import cache, cached_property
from pathlib import Path

import numpy as np

from otolith.assessment.fit import fit
from otolith.config.load import load, load_with
from otolith.engine import Laplace
from otolith.model.graph import Model

ROOT = Path(__file__).resolve().parents[2]


def path_of(config):
    if config == "example":
        return ROOT / "sample_data" / "example" / "stock.yaml"
    return ROOT / "configs" / f"{config}.yaml"


@cache
def data_of(config):
    return load(path_of(config)).data


def stock_of(config, *settings, data=None):
    """A config of configs/, or the example, with `--set` overrides."""
    return load_with(path_of(config), settings, data=data or data_of(config))


@cache
def fit_of(config, *settings):
    return fit(stock_of(config, *settings)).required()


def estimate_of(fitted, name):
    (entry,) = (e for e in fitted.model.layout.theta.entries if e.name == name)
    return entry.scale.natural(fitted.optimum.theta[entry.index])


class Case:
    """A model at a point off its start. Equal names get equal offsets in every model."""

    def __init__(self, config, *settings, data=None):
        self.stock = stock_of(config, *settings, data=data)
        self.data = self.stock.data
        self.model = Model(self.stock.config, self.data)
        self.layout = self.model.layout
        starts = self.layout.named(self.layout.start)
        self.at = self.layout.starting_from(
            {name: x + (zlib.crc32(name.encode()) % 201 - 100) / 500 for name, x in starts.items()}
        )

    def at_point_of(self, other):
        self.at = self.layout.starting_from(other.layout.named(other.at))
        return self

    @cached_property
    def state(self):
        return self.model.state(self.at)

    @cached_property
    def terms(self):
        return self.model.terms(self.at.theta, self.at.u, self.model.inputs)

    @cached_property
    def series(self):
        return {name: x for (stock, name), x in self.model.series(self.at).items() if not stock}

    @property
    def notices(self):
        return [*self.stock.notices, *self.model.notices]

    @property
    def biology(self):
        return self.data.stocks["stock"]

    @property
    def n(self):
        return self.state.numbers

    @property
    def m(self):
        return self.state.stocks["stock"].year.biology.natural_mortality

    @property
    def f(self):
        return sum(self.state.f.values())

    @property
    def z(self):
        return self.m + self.f

    @property
    def mean_n(self):
        return self.n * (1 - np.exp(-self.z)) / self.z

    def states(self, name):
        """A table of random effects."""
        (found,) = (states for states in self.layout.u.states if states.name == name)
        return found(self.at)

    def observation(self, name):
        (found,) = (o for o in self.model.observations if o.name == name)
        return found

    def fitted(self, name):
        return self.observation(name).fitted(self.state)

    def has_finite_gradient(self):
        laplace = Laplace(self.model.problem())
        mode = laplace.solve(self.layout.start.theta, self.layout.start.u)
        return np.isfinite(mode.nll) and np.isfinite(laplace.gradient(mode)).all()


def per_recruit(z, plus_group=True):
    """Equilibrium numbers, by following one cohort for 2000 years."""
    numbers, alive = np.zeros(len(z)), 1.0
    for age in range(2000 if plus_group else len(z)):
        numbers[min(age, len(z) - 1)] += alive
        alive *= np.exp(-z[min(age, len(z) - 1)])
    return numbers
