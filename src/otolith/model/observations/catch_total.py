"""The total weight of the catch or of the landings, for years without catch at age."""

from collections.abc import Mapping

import autograd.numpy as anp
import numpy as np

from otolith.config.settings.observation import TotalSettings
from otolith.config.settings.spans import describe
from otolith.model.fishing.survey import Survey
from otolith.model.observations.at_age import AtAge
from otolith.model.observations.base import Fitted
from otolith.model.observations.total import Total
from otolith.model.parameters.registry import Registry
from otolith.model.parameters.scales import Array
from otolith.model.state import State
from otolith.model.sums import over_ages, total


class CatchTotal(Total):
    """With B[f,a] the weight of a fleet at an age and sd[f,a] its error, the log total has

    mean log(sum of B) and variance sum of (sd B)^2 / (sum of B)^2.
    """

    def __init__(
        self, registry: Registry, survey: Survey, at_age: Mapping[str, AtAge], start: State
    ) -> None:
        config, self._survey = survey.config, survey
        parts = survey.catch_parts(start)
        if not parts.keys() <= at_age.keys():
            cause = "such a total takes its errors from fleets with lognormal catch at age."
            raise config.problem("measures", cause, "Use `catch`, which has an sd of its own.")
        self._fleets = [at_age[name] for name in parts]
        super().__init__(registry, config.total, survey, "index", mean_unbiased=False)
        if empty := self.years[~(survey.total(start, self.units)[self._rows] > 0)].tolist():
            cause = f"the model has no catch, or no weights, in {describe(empty)}."
            remedy = "Give the catch files rows for those years, with NA as the numbers."
            raise config.problem("measures", cause, remedy)
        aged = [np.intersect1d(self.years, o.years[o.seen.any(axis=1)]) for o in self._fleets]
        if twice := np.unique(np.concatenate(aged)).tolist():
            cause = f"there is catch at age in {describe(twice)} too, so that catch counts twice."
            registry.tell(config, "measures", cause, "Drop one of the two with `edits`.")

    def _add_sd(self, registry: Registry, config: TotalSettings) -> None:
        if not self._logged or self.gear.samples.cv is not None or np.ndim(self._weighting[0]):
            cause = "this total is lognormal with the errors of the catch at age, and no others."
            raise config.problem("", cause, "Remove its own, or use `measures: catch`.")

    def _moments(self, state: State) -> tuple[Array, Array]:
        parts = self._survey.catch_parts(state)
        weights = {name: self._observed_rows(state, part) for name, part in parts.items()}
        variance = total(
            over_ages(anp.square(o.gear.of_taken(weights[o.source]) * o.base_sd(state.at)))
            for o in self._fleets
        )
        predicted = self._observed_rows(state, self.gear.total(state, self.units))
        return anp.log(predicted), anp.sqrt(variance) / over_ages(total(weights.values()))

    def fitted(self, state: State) -> Fitted:
        mean, sd = self._moments(state)
        return Fitted(self._totals[self._rows], np.exp(mean), sd)
