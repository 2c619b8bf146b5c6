"""One recording for many data sets."""

from dataclasses import dataclass, replace
from math import isclose

import numpy as np

from otolith.config.load import Stock
from otolith.engine import Laplace
from otolith.model.graph import Model
from otolith.model.parameters.blocks import Point


@dataclass(frozen=True, eq=False)
class Template:
    """A recorded model, which fits to other data can borrow. It keeps nothing of theirs."""

    model: Model
    laplace: Laplace

    @classmethod
    def of(cls, stock: Stock) -> "Template":
        """Unlike a fit's own recording, this one serves data whose biology or CVs differ."""
        model = Model(stock.config, stock.data)
        return cls(model, Laplace(replace(model.problem(), inputs=model.inputs | model.tables)))

    def recording_for(self, model: Model, at: Point) -> Laplace | None:
        """The recording on another model's data, if it computes that model's likelihood.

        That is put to the test, term by term, at a point that neither model has seen.
        """
        old = self.laplace.problem
        inputs = model.inputs | {k: table for k, table in model.tables.items() if k in old.inputs}
        if model.layout is self.model.layout:  # one model, `with_new_values`
            return self.laplace.with_inputs(inputs)
        if (old.theta.shape, old.u.shape) != (at.theta.shape, at.u.shape):
            return None
        if {k: v.shape for k, v in old.inputs.items()} != {k: v.shape for k, v in inputs.items()}:
            return None
        rng, reused = np.random.default_rng(0), self.laplace.with_inputs(inputs)
        theta, u = (x + rng.normal(0, 0.05, len(x)) for x in (at.theta, at.u))
        with np.errstate(all="ignore"):
            recorded, own = reused.components(theta, u), model.terms(theta, u, inputs)
        same = recorded.keys() == own.keys() and all(
            isclose(recorded[name], own[name], rel_tol=1e-11, abs_tol=1e-9) for name in own
        )
        return reused if same else None
