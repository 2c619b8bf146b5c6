"""Numbers at age as a composition and a total: SAM's additive logistic normal, or ALN."""

from collections.abc import Mapping

import autograd.numpy as anp
import numpy as np
from scipy.special import softmax

from otolith.engine.ops import logsumexp
from otolith.model.observations.at_age import AtAge
from otolith.model.parameters.correlation import standard_draws, standard_nll
from otolith.model.parameters.registry import Registry
from otolith.model.parameters.scales import OBSERVATION_SD, Array
from otolith.model.state import State


def ratios_and_total(logs: Array) -> Array:
    """The log of each younger age over the oldest, and then that of the sum of all ages.

    The map has a determinant of 1, so these have the density of the logs themselves.
    """
    return anp.concatenate([logs[:, :-1] - logs[:, -1:], logsumexp(logs, 1, keepdims=True)], axis=1)


class LogRatios(AtAge):
    """The ratios are normal with the errors at age, and the total is normal apart from them.

    `value` holds the ratios and the total. In a year that lacks some ages it holds the logs.
    """

    def _add_errors(self, registry: Registry, sd: float, typical_log: float) -> None:
        config, samples, ages = self._config, self.gear.samples, self.ages
        assert ages is not None
        if len(ages) < 2:
            raise config.problem("distribution", "one age has no ratios.", "Use `lognormal`.")
        given = samples.at_age_weighting, samples.at_age_variance, samples.at_age_correlation
        if any(table is not None for table in given):
            cause = "log ratios take no weights, known variances or known correlations."
            raise config.problem("distribution", cause, "Remove those edits, or use `lognormal`.")
        self._correlated = True
        self._add_covariance(registry, ages[:-1], OBSERVATION_SD, sd)
        self._total_sd = registry.add(config.total_sd, OBSERVATION_SD, sd)
        self._complete = self.seen.all(axis=1, keepdims=True)
        logs = self.inputs["value"]
        self.inputs["value"] = np.where(self._complete, ratios_and_total(logs), logs)

    @property
    def predictable(self) -> Array:
        return self.seen & self._complete

    def nll(self, state: State, inputs: Mapping[str, Array]) -> Array:
        at, values, keep = state.at, self._values(state.at, inputs), inputs["keep"]
        if not self._complete.all():
            values = self._complete * values + (1 - self._complete) * ratios_and_total(values)
        errors = values - ratios_and_total(self.log_predicted(state))
        sd, total_sd = self.base_sd(at), self._total_sd(at)
        w, log_sd = self.correlation(at).whiten(errors[:, :-1] * (1 / sd))
        of_ratios = standard_nll(w, self.heavy_tails) + anp.log(sd) + log_sd
        of_total = standard_nll(errors[:, -1] / total_sd) + anp.log(total_sd)
        return anp.sum(keep[:, :-1] * of_ratios) + anp.sum(keep[:, -1] * of_total)

    def sd(self, state: State, log_predicted: Array) -> Array:
        """Of each log, to first order: its error is r[a] - sum over b of p[b] r[b] + t.

        r are the errors of the ratios, t is that of the total, and p are the predicted shares.
        """
        at, n_ages = state.at, self.seen.shape[1]
        root = self.correlation(at).colour(np.eye(n_ages - 1)) * self.base_sd(at)
        by_ratio = np.eye(n_ages, n_ages - 1) - softmax(log_predicted, axis=1)[:, None, :-1]
        return np.sqrt(np.square(by_ratio @ root.T).sum(axis=2) + self._total_sd(at) ** 2)

    def draw(self, state: State, rng: np.random.Generator) -> Array:
        at, expected = state.at, ratios_and_total(self.log_predicted(state))
        w = standard_draws(rng, expected[:, :-1].shape, self.heavy_tails)
        ratios = expected[:, :-1] + self.base_sd(at) * self.correlation(at).colour(w)
        shares = softmax(np.pad(ratios, ((0, 0), (0, 1))), axis=1)
        drawn = shares * rng.lognormal(expected[:, -1:], self._total_sd(at))
        return np.where(self._design(state, self.seen), drawn, np.nan)
