"""A model for other observed values, without the cost of building it anew.

This serves models whose form depends on the observations only through which of them are positive.
A selectivity curve's does not, since the data choose the age that is held at 1.
"""

from collections.abc import Container
from copy import copy
from dataclasses import is_dataclass

import numpy as np

from otolith.config.settings.schema import Config
from otolith.data.stock import Samples, StockData
from otolith.model.fishing.fleet import Fleet
from otolith.model.fishing.gear import Gear
from otolith.model.graph import Model
from otolith.model.observations.at_age import AtAge
from otolith.model.observations.total import Total


def with_new_values(model: Model, config: Config, data: StockData) -> Model | None:
    """None if these take a new model. The result keeps the starting values of `model`."""
    samples: dict[str, Samples] = {**data.fleets, **data.surveys}
    if not (
        _equal(config, model.config)
        and config.objective is None
        and _same_but(model.data, data, ("fleets", "surveys"))
        and list(samples) == list(model.gears) == [o.source for o in model.observations]
    ):
        return None
    other = copy(model)
    other.data, other.observations = data, []
    other.fleets = {name: copy(fleet) for name, fleet in model.fleets.items()}
    other.surveys = {name: copy(survey) for name, survey in model.surveys.items()}
    other.gears = {**other.fleets, **other.surveys}
    for observation, gear in zip(model.observations, other.gears.values(), strict=True):
        old, gear.samples = model.gears[gear.name], samples[gear.name]
        if isinstance(gear, Fleet):
            gear.data = data.fleets[gear.name]
        if not (type(observation) is AtAge or type(observation) is Total):
            return None
        if observation.gear is not old or not _observe_alike(old, gear):
            return None
        if (own := observation.of_gear(gear)) is None:
            return None
        other.observations.append(own)
    vars(other).pop("notices", None)
    return other


def _observe_alike(old: Gear, new: Gear) -> bool:
    if old.selectivity or old.same_as:
        return False
    before, after = old.samples, new.samples
    if before.at_age is None or after.at_age is None:
        return _same_but(before, after, ("total",)) and after.total is not None
    return (
        _same_but(before, after, ("at_age", "at_age_units", "total"))
        and np.array_equal(before.at_age > 0, after.at_age > 0)
        and np.array_equal(old.observed_numbers() > 0, new.observed_numbers() > 0)
    )


def _same_but(old: object, new: object, fields: Container[str]) -> bool:
    return all(name in fields or _equal(x, getattr(new, name)) for name, x in vars(old).items())


def _equal(a: object, b: object) -> bool:
    """Copies count too, so that a worker, which is sent one, does as the main process does."""
    if a is b or type(a) is not type(b):
        return a is b
    if isinstance(a, np.ndarray) and isinstance(b, np.ndarray):
        return np.array_equal(a, b, equal_nan=a.dtype == float)
    if isinstance(a, dict) and isinstance(b, dict):
        return list(a) == list(b) and all(map(_equal, a.values(), b.values()))
    if is_dataclass(a):
        return _same_but(a, b, ())
    return bool(a == b or (a != a and b != b))  # An unknown time is NaN.
