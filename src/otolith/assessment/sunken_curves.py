"""A double logistic whose limbs overlap sinks, while F or catchability makes up for it.

A search crawls along that valley. The same curve scaled to a peak of 1 has no such valley, so it
can find the optimum first.
"""

from dataclasses import replace

import numpy as np

from otolith.assessment.stages import Search
from otolith.config.settings.selectivity import CurveSettings
from otolith.engine import Laplace
from otolith.model.graph import Model
from otolith.model.parameters.blocks import Point

_SUNKEN = 0.05


def sunken(model: Model, at: Point) -> dict[str, float]:
    """The gears whose selectivity has sunk in some year, each with its lowest peak."""
    peaks = {gear: table.max(axis=1).min() for gear, table in model.state(at).selectivity.items()}
    return {gear: peak for gear, peak in peaks.items() if peak < _SUNKEN}


def start_by_scaled_curves(search: Search, reached: Point) -> Point | None:
    """Where the search ends with every double logistic at a peak of 1, in its own model's terms."""
    model, config = search.model, search.model.config.model_copy(deep=True)
    curves = [own for own in config.walk() if isinstance(own, CurveSettings)]
    if not (unscaled := [c for c in curves if c.form == "double_logistic" and not c.peak_at_one]):
        return None
    for curve in unscaled:
        curve.peak_at_one = True
    scaled = Model(config, model.data)
    if scaled.layout.named(scaled.layout.start).keys() != model.layout.named(reached).keys():
        return None
    simpler = replace(search, model=scaled, laplace=Laplace(scaled.problem()), uncertainty=False)
    lowered = reached.theta - search.free * _lifts(model, scaled, reached)
    optimum = simpler.descend(Point(lowered, reached.u))
    if not optimum.converged:
        return None
    at = Point(optimum.theta, optimum.u)
    return Point(at.theta + search.free * _lifts(model, scaled, at), at.u)


def _lifts(model: Model, scaled: Model, at: Point) -> np.ndarray:
    """What each yearly log F and log catchability must gain, to make up for a lower curve."""
    lifts: dict[str, float] = {}
    low, high = model.state(at).selectivity, scaled.state(at).selectivity
    for name in low:
        key, years = model.gears[name].config.key, model.data.years.tolist()
        lift = np.broadcast_to(np.log(high[name].max(axis=1) / low[name].max(axis=1)), len(years))
        lifts[f"{key}.catchability"] = lift.mean()
        lifts |= {f"{key}.fishing.annual_f[{y}]": x for y, x in zip(years, lift, strict=True)}
    return np.array([lifts.get(name, 0.0) for name in model.layout.theta.names])
