"""Numbers at age in the first year."""

from collections.abc import Sequence
from dataclasses import replace

import autograd.numpy as anp
import numpy as np

from otolith.config.settings.parameter import Parameter
from otolith.config.settings.population import InitialNumbers
from otolith.data.stock import StockData
from otolith.model.parameters.blocks import START, Block, Point
from otolith.model.parameters.process import Deviations, Realised
from otolith.model.parameters.registry import Registry
from otolith.model.parameters.scales import AMOUNT, POSITIVE, Array
from otolith.model.parameters.smooth import Smooth, required
from otolith.model.population.cohorts import Numbers, per_recruit
from otolith.model.population.dynamics import Biology, Year
from otolith.model.sums import total


class ByAge:
    """Free numbers at each age, or at the youngest with a smooth above it."""

    def __init__(
        self,
        registry: Registry,
        config: InitialNumbers,
        data: StockData,
        home: str,
        away: Sequence[str],
        guess: Array,
    ) -> None:
        def add(parameter: Parameter, start: Array, members: Array) -> Block:
            scale = AMOUNT.with_floor(1e-7 * start.min(), "zero: the data show no such fish")
            return registry.add(parameter, scale, start, members, "each", time=data.years[0])

        self._home, self._smooth = home, None
        n_free = 1 if config.model == "smooth" else len(data.ages)
        self.numbers = add(config.numbers, guess[:n_free], data.ages[:n_free])
        if config.model == "smooth":
            smooth, logs = required(config, config.smooth), np.log(guess[None, 1:])
            self._smooth = Smooth(registry, smooth, data.years[:1], data.ages[1:], logs)
        # One pattern serves all the other regions.
        self._away = away
        if away:
            self._numbers_away = add(config.numbers_away, 0.1 * guess[1:], data.ages[1:])

    def __call__(self, at: Point, year: Year) -> Numbers:
        at_home = self.numbers(at)
        if self._smooth:
            at_home = anp.concatenate([at_home, anp.exp(self._smooth(at)[0])])
        numbers = {self._home: at_home}
        for region in self._away:
            numbers[region] = anp.concatenate([np.zeros(1), self._numbers_away(at)])
        return numbers

    def processes(self, at: Point) -> list[Realised]:
        return []


class EquilibriumStart:
    """What constant recruitment gives under the first year's pattern of F, at its own level."""

    def __init__(
        self,
        registry: Registry,
        config: InitialNumbers,
        data: StockData,
        reference: Array,
        guess: Array,
    ) -> None:
        """`reference` weighs the ages in mean F."""
        self._config, self._reference = config, reference
        if config.reference_age is not None:
            self._reference = 1.0 * (data.ages == config.reference_age)
            if not self._reference.any():
                remedy = f"Give an age from {data.ages[0]} to {data.ages[-1]}."
                raise config.problem("reference_age", "the stock has no such age.", remedy)
        self._recruits = registry.add(config.recruits, POSITIVE, guess[0])
        unfished = AMOUNT.with_floor(1e-7, "zero: the stock starts unfished")
        self._f = registry.add(config.f, unfished, 0.3)
        self._deviations = config.deviations and Deviations(
            registry, config.deviations, data.years[:1], data.ages, sd=0.5
        )
        if self._deviations and config.deviations and config.deviations.over_years != "iid":
            cause = "the first year's deviations have no other years to follow."
            raise config.deviations.problem("over_years", cause, "Use `over_ages`.")

    def __call__(self, at: Point, year: Year) -> Numbers:
        fishing = {region: f[0] for region, f in year.fishing.items()}
        scale = self._f(at)
        if not self._f.on_bound.any():
            reference = anp.sum(total(fishing.values()) * self._reference)
            if at is START and not reference > 0:
                cause = "the first year has no F at the reference ages, so it gives no pattern."
                raise self._config.problem("f", cause, "Fix `f` at 0, or use `model: by_age`.")
            scale = scale / reference
        biology = Biology(*(table[0] for table in year.biology))
        scaled = {region: scale * f for region, f in fishing.items()}
        first = replace(year.moving_as_in([0]), biology=biology, fishing=scaled)
        numbers = per_recruit(first.survival(fishing), year.home, year.plus_group)
        recruits = self._recruits(at)
        if self._deviations:
            recruits = recruits * anp.exp(self._deviations(at)[0])
        return {region: recruits * n for region, n in numbers.items()}

    def processes(self, at: Point) -> list[Realised]:
        return [self._deviations.realised(at)] if self._deviations else []
