"""Penalties on a stock's numbers: recruitment about its curve, and the first year's ages."""

import autograd.numpy as anp
import numpy as np

from otolith.config.settings.penalties import Constants, FirstYearPenalty, RecruitmentPenalty
from otolith.config.settings.section import Section
from otolith.config.settings.spans import describe
from otolith.model.parameters.blocks import START, Point
from otolith.model.parameters.registry import Registry
from otolith.model.parameters.scales import Array
from otolith.model.penalties.lognormal import lognormal_penalty
from otolith.model.population.cohorts import per_recruit
from otolith.model.population.stock import Population
from otolith.model.state import State, StockState


def _for_all(registry: Registry, config: Section, field: str, members: Array) -> Array:
    """A key's positive value for each year or age."""
    values = registry.by_member(config, field, members.tolist())
    if lacking := [m for m, x in zip(members.tolist(), values, strict=True) if not x or x < 0]:
        cause = f"it has no positive value for {describe(lacking)}."
        raise config.problem(field, cause, "Give one for each, or one for all.")
    return np.array(values)


def log_expected_recruits(stock: Population, at: Point, own: StockState) -> Array:
    """From the curve, in every year. The first year's own recruits are not among its parents."""
    recruitment, (n_years, n_ages) = stock.recruitment, own.numbers[stock.home].shape
    assert recruitment.curve is not None
    older = {region: n * (np.arange(n_ages) > 0) for region, n in own.numbers.items()}
    earlier = np.maximum(np.arange(1, n_years) - recruitment.lag, 0)
    parents = anp.concatenate([own.year.ssb(older)[:1], own.ssb[earlier]])
    return recruitment.curve.log_recruits(recruitment.curve.log_parameters(at), parents)


class AboutCurve:
    """The penalty on e[y] = log R[y] - log(what the curve expects in year y)."""

    def __init__(
        self, registry: Registry, config: RecruitmentPenalty, stock: Population, years: Array
    ) -> None:
        self.config, self._stock = config, stock
        self._cv = _for_all(registry, config, "cv", years)

    def _deviations(self, state: State) -> tuple[Array, Array]:
        own = state.stocks[self._stock.name]
        expected = log_expected_recruits(self._stock, state.at, own)
        first = anp.log(self._stock.initial(state.at, own.year)[self._stock.home][:1])
        return anp.concatenate([first, self._stock.recruitment(state.at)]) - expected, expected

    def __call__(self, state: State, constants: Constants, stiffness: Array) -> Array:
        """The constraint is a square with so great a `stiffness` that it holds to about 1e-6."""
        config, (deviations, expected) = self.config, self._deviations(state)
        penalty = lognormal_penalty(deviations, self._cv, config.weight, constants)
        if config.adds_log_expected:
            penalty = penalty + config.weight * anp.sum(expected)
        if config.constraint == "none":
            return penalty
        gaps = anp.mean(deviations) if config.constraint == "sum_to_zero" else deviations
        return penalty + anp.sum(stiffness * anp.square(gaps)) / 2


class FirstYear:
    """The penalty on log N[a] - log E[a] in the first year, over all ages."""

    def __init__(
        self,
        registry: Registry,
        config: FirstYearPenalty,
        stock: Population,
        ages: Array,
        start: State,
    ) -> None:
        self.config, self._stock, self._log_centre = config, stock, None
        if config.centre is not None:
            self._log_centre = np.log(_for_all(registry, config, "centre", ages))
        if stock.settings.movement:
            cause = "it is not defined for a stock that moves."
            raise config.problem("", cause, "Give `numbers` a `penalty` or a `prior` instead.")
        if not (stock.initial(START, start.stocks[stock.name].year)[stock.home] > 0).all():
            cause = "an age that is fixed at 0 has no log."
            raise config.problem("", cause, "Fix it at a small number, or remove the penalty.")

    def _log_equilibrium(self, at: Point, own: StockState, numbers: Array) -> Array:
        """Its recruits are those of a penalised curve, or else the first year's own."""
        stock, year = self._stock, own.year
        survival = {route: share[0] for route, share in year.survival([stock.home]).items()}
        log_shares = anp.log(per_recruit(survival, stock.home, year.plus_group)[stock.home])
        if stock.recruitment.penalty:
            return log_shares + log_expected_recruits(stock, at, own)[0]
        return log_shares + anp.log(numbers[0])

    def __call__(self, state: State, constants: Constants) -> Array:
        config, own = self.config, state.stocks[self._stock.name]
        numbers, expected = self._stock.initial(state.at, own.year)[own.year.home], self._log_centre
        if expected is None:
            expected = self._log_equilibrium(state.at, own, numbers)
        distances = anp.log(numbers) - expected
        penalty = lognormal_penalty(distances, config.cv, config.weight, constants, as_one=True)
        return penalty + config.weight * anp.sum(expected) if config.adds_log_expected else penalty
