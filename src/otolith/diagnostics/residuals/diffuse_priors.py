"""Diffuse densities for the states that the model gives none.

The fit integrates such a state under a flat prior, but before its first observations that
integral does not exist.
"""

import autograd.numpy as anp
import numpy as np

from otolith.assessment.fit import Fit
from otolith.diagnostics.residuals.order import has_numbers_at_age
from otolith.model.graph import Model
from otolith.model.observations.at_age import LogTable
from otolith.model.parameters.correlation import standard_nll
from otolith.model.parameters.scales import Array
from otolith.model.population.initial import ByAge

SD = 10.0


class DiffusePriors:
    """They are centred on the estimates, except where SAM has one: that is centred on zero."""

    def __init__(self, fit: Fit) -> None:
        model, at = fit.model, fit.at
        flat = _flat_entries(model)
        for realised in model.processes(model.state(at)):
            n_steps = len(realised.deviations) - (1 if realised.process.walks else 0)
            flat += [i for s in realised.states if s.random for i in s.indices[:-n_steps].flat]
        times = model.layout.u.times[flat]
        self.years = set(np.nan_to_num(times, nan=model.data.years[0]).astype(int).tolist())
        """The years whose residuals mostly reflect these densities."""
        tables = [o for o in model.observations if isinstance(o, LogTable)]
        missing = [i for table in tables if table.missing for i in table.missing.indices]
        self.states = np.array(flat + missing, dtype=int)

        centre, sd = at.u.copy(), np.full(len(at.u), SD)
        if has_numbers_at_age(model):
            centre[missing + _numbers_and_f(model)] = 0.0
        for covariate in model.covariates.values():
            for realised in covariate.processes(at):
                if realised.states[0].random:
                    sd[realised.states[0].indices] *= covariate.spread
        self.centre, self.sd = centre[self.states], sd[self.states]

    def nll(self, u: Array, present: Array) -> Array:
        if not len(self.states):
            return np.zeros(())
        density = standard_nll((u[self.states] - self.centre) / self.sd) + np.log(self.sd)
        return anp.sum(present[self.states] * density)


def _flat_entries(model: Model) -> list[int]:
    """The parameters that are random effects without a density."""
    covered = []
    for stock in model.stocks.values():
        if stock.expected_start:
            assert isinstance(stock.initial, ByAge)
            covered += stock.initial.numbers.entries
        if stock.settings.initial_numbers.model == "earlier_recruits":
            assert isinstance(stock.initial, ByAge)
            # A random walk of recruitments leaves their level flat.
            covered += stock.initial.numbers.entries[stock.recruitment.mean is None :]
    return [e.index for e in model.layout.u.entries if not e.prior and e not in covered]


def _numbers_and_f(model: Model) -> list[int]:
    """The states that are logs of first-year numbers, or of F at age."""
    fishing = [model.config.fleets[name].fishing for name in model.fleets]
    at_age = {config.key for config in fishing if config.model == "at_age"}
    numbers = [entry.index for entry in model.layout.u.entries if np.isfinite(entry.time)]
    return numbers + [i for s in model.layout.u.states if s.name in at_age for i in s.indices.flat]
