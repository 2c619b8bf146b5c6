"""Catch at age that is known only as the sum over several fleets."""

from collections.abc import Iterator, Mapping, Sequence

import autograd.numpy as anp
import numpy as np

from otolith.data.stock import Samples, StockData
from otolith.model.observations.at_age import AtAge, LogTable
from otolith.model.observations.base import Fitted, with_samples
from otolith.model.parameters.correlation import standard_nll
from otolith.model.parameters.registry import Registry
from otolith.model.parameters.scales import Array
from otolith.model.state import State
from otolith.model.sums import total


class FleetSum(LogTable):
    """Its log errors are those of the fleets, each weighted by its share of the catch."""

    kind = "catch"

    def __init__(
        self,
        registry: Registry,
        samples: Samples,
        members: Sequence[AtAge],
        data: StockData,
        start: State,
    ) -> None:
        assert samples.at_age is not None
        self.source, self._members = samples.name, members
        rows = np.flatnonzero((data.years >= samples.years[0]) & (data.years <= samples.years[1]))
        self._rows = slice(rows[0], rows[-1] + 1)
        fished = np.any([member.gear.taken for member in members], axis=0)
        self._cells = np.ix_(rows, np.flatnonzero(fished))
        self.years, self.ages = data.years[rows], data.ages[fished]
        self._to_ages = [np.eye(len(fished))[m.gear.taken][:, fished] for m in members]
        table = samples.at_age[self._cells]
        self._set_table(table, np.ones(table.shape, dtype=bool))
        self._add_missing(registry, ~self.seen, self._moments(start)[0])

    def _moments(self, state: State) -> tuple[Array, Array]:
        """The log of the predicted sum, and its covariance in each year."""
        pairs = list(zip(self._members, self._to_ages, strict=True))
        catches = [
            self._observed_rows(state, m.gear.numbers(state)) @ to_ages for m, to_ages in pairs
        ]
        everything = total(catches)

        def covariances() -> Iterator[Array]:
            for (member, to_ages), catch in zip(pairs, catches, strict=True):
                sd = catch / everything * (member.base_sd(state.at) @ to_ages)
                correlation = to_ages.T @ member.correlation(state.at).matrix() @ to_ages
                yield sd[:, :, None] * correlation * sd[:, None, :]

        return anp.log(everything), total(covariances())

    def nll(self, state: State, inputs: Mapping[str, Array]) -> Array:
        log_predicted, covariance = self._moments(state)
        residuals = self._values(state.at, inputs) - log_predicted
        errors, variances = [], []
        # Condition the older ages on the youngest, one age at a time.
        for _ in range(self.seen.shape[1]):
            errors.append(residuals[:, 0])
            variances.append(covariance[:, 0, 0])
            if residuals.shape[1] > 1:
                slope = covariance[:, 1:, 0] / covariance[:, :1, 0]
                residuals = residuals[:, 1:] - slope * residuals[:, :1]
                covariance = covariance[:, 1:, 1:] - slope[:, :, None] * covariance[:, :1, 1:]
        sd = anp.sqrt(anp.stack(variances, axis=1))
        return anp.sum(
            inputs["keep"] * (standard_nll(anp.stack(errors, axis=1) / sd) + anp.log(sd))
        )

    def fitted(self, state: State) -> Fitted:
        log_predicted, covariance = self._moments(state)
        sd = np.sqrt(np.diagonal(covariance, axis1=1, axis2=2))
        return Fitted(self._observed, np.exp(log_predicted), sd)

    def draw(self, state: State, rng: np.random.Generator) -> Array:
        log_predicted, covariance = self._moments(state)
        w = rng.standard_normal((*log_predicted.shape, 1))
        drawn = np.exp(log_predicted + (np.linalg.cholesky(covariance) @ w)[..., 0])
        return np.where(self._design(state, self.seen), drawn, np.nan)

    def simulate(self, state: State, rng: np.random.Generator, data: StockData) -> StockData:
        table = np.full((len(data.years), len(data.ages)), np.nan)
        table[self._cells] = self.draw(state, rng)
        return with_samples(data, self.source, at_age=table)
