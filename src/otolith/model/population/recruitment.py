"""Recruitment: the numbers at the youngest age from the second year on."""

from collections.abc import Callable, Mapping

import autograd.numpy as anp
import numpy as np

from otolith.config.settings.population import CURVES, RecruitmentSettings
from otolith.data.stock import StockData
from otolith.model.parameters.blocks import START, Block, Point, States
from otolith.model.parameters.registry import Registry
from otolith.model.parameters.scales import CORRELATION, POSITIVE, Array
from otolith.model.parameters.smooth import Smooth, required
from otolith.model.population.covariates import CovariateSeries, Effects, Term
from otolith.model.stock_recruit.relation import StockRecruit

_ACTS_ON = {"controlling": ("alpha",), "limiting": ("beta",), "masking": ("alpha", "beta")}


class Recruitment:
    def __init__(
        self,
        registry: Registry,
        config: RecruitmentSettings,
        data: StockData,
        covariates: dict[str, CovariateSeries],
        guess: Array,
        rough_ssb: Array,
        unfished_spr: Callable[[Point], Array],
    ) -> None:
        """`guess` has rough recruitments for all years."""
        self.config, self.model, self._spr = config, config.model, unfished_spr
        n_years = len(data.years)
        first = 1 if config.first_year is None else config.first_year - int(data.years[0])
        if not 1 <= first < n_years:
            cause = f"it must lie between {data.years[1]} and {data.years[-1]}."
            raise config.problem("first_year", cause, "Change it, or leave it out.")
        self.penalty = config.penalty if self.model in CURVES else None
        all_free = self.model == "fixed_effects" or self.penalty is not None
        self.rows = np.arange(n_years if all_free else first, n_years)
        """The years in which the model, not a free parameter, gives the recruitment."""
        self.years = data.years[self.rows]
        self.lag = int(data.ages[0]) if config.lag is None else config.lag

        self._free = self._smooth = None
        self.states: States | None = None
        self.mean: Block | None = None
        self.curve: StockRecruit | None = None
        self._rho: Block | None = None
        if free := list(range(1, n_years - len(self.rows))):
            scale = POSITIVE.with_floor(1e-7 * guess.min(), "zero: the data show no such cohort")
            self._free = registry.add(config.numbers, scale, guess[free], data.years[free], "each")
        logs = np.log(guess[self.rows])[:, None]
        if self.model == "smooth":
            smooth = required(config, config.smooth)
            self._smooth = Smooth(registry, smooth, self.years, data.ages[:1], logs)
        elif not all_free:
            self._add_expectation(registry, logs, rough_ssb)
        elif config.effects:
            cause = "free recruitments leave nothing for a covariate to explain."
            raise config.problem("effects", cause, "Use `model: mean`.")
        elif self.penalty:
            self.curve = StockRecruit(registry, config, guess, rough_ssb, unfished_spr)
        self.effects = Effects(registry, config.effects, covariates)
        for effect in config.effects.values():
            if effect.acts_as != "controlling" and not (self.curve and "beta" in self.curve.names):
                cause = (
                    f"only a stock-recruit curve with a `beta` can have a {effect.acts_as} effect."
                )
                raise effect.problem("acts_as", cause, "Use `controlling`.")

    def _add_expectation(self, registry: Registry, logs: Array, rough_ssb: Array) -> None:
        config = self.config
        if config.deviations:
            random = not config.deviations.penalised
            self.states = registry.add_states(States(config.key, self.years, None, logs, random))
        elif self.model != "mean":
            cause = f"`{self.model}` recruitment needs deviations."
            raise config.problem("deviations", cause, "Remove the `null`, or use `model: mean`.")
        if self.model in ("mean", "ar1"):
            self.mean = registry.add(config.mean, POSITIVE, np.exp(logs[:, 0]), self.years)
        if self.model == "ar1":
            self._rho = registry.add(config.correlation, CORRELATION, 0.3)
        if self.model in CURVES:
            self.curve = StockRecruit(registry, config, np.exp(logs), rough_ssb, self._spr)

    @property
    def rough_sd(self) -> float:
        assert self.states is not None
        logs = self.states(START)[:, 0]
        spread = np.diff(logs) if self.model == "random_walk" and len(logs) > 1 else logs
        return float(np.clip(np.std(spread), 0.3, 1.5))

    def __call__(self, at: Point) -> Array:
        """Log recruitment from the second year on."""
        parts = [self._free.raw(at)] if self._free else []
        lagged = self.effects.lagged(at, self.years)
        if self.states:
            parts.append(self.states(at)[:, 0])
        elif self._smooth:
            parts.append(self._smooth(at)[:, 0] + self.effects(at, lagged))
        elif self.mean:
            parts.append(self.mean.raw(at) + self.effects(at, lagged))
        return anp.concatenate(parts) if len(parts) > 1 else parts[0]

    def curve_parameters(self, at: Point, lagged: Mapping[Term, Array]) -> list[Array]:
        """Their logs, under the given values of the covariates."""
        assert self.curve is not None
        effects = self.config.effects.items()
        return [
            log + self.effects(at, lagged, [n for n, e in effects if key in _ACTS_ON[e.acts_as]])
            for key, log in zip(self.curve.names, self.curve.log_parameters(at), strict=True)
        ]

    def expected(
        self,
        at: Point,
        previous: Array,
        ssb: Array,
        lagged: Mapping[Term, Array],
        period: int | slice = slice(None),
    ) -> Array:
        """Log recruitment without its deviation, from last year's log and the parents' SSB.

        `period` picks among the years of `mean`; a projection takes the last.
        """
        if self.curve:
            return self.curve.log_recruits(self.curve_parameters(at, lagged), ssb)
        expected = self.mean.raw(at)[period] if self.mean else previous
        if self._rho:
            expected = expected + self._rho(at) * (previous - expected)
        return expected + self.effects(at, lagged) if self.effects else expected

    def deviations(self, at: Point, log_recruits: Array, ssb: Array) -> Array:
        """One column, from the log recruitment and the SSB of all years."""
        parents = ssb[np.maximum(self.rows - self.lag, 0)]
        lagged = self.effects.lagged(at, self.years)
        expected = self.expected(at, log_recruits[self.rows - 1], parents, lagged)
        return (log_recruits[self.rows] - expected)[:, None]

    def mean_covariates(self, at: Point) -> dict[Term, Array]:
        return {name: anp.mean(x) for name, x in self.effects.lagged(at, self.years).items()}

    def mean_effect(self, at: Point) -> Array:
        """What the covariates add to log recruitment when they are at their mean."""
        return self.effects(at, self.mean_covariates(at))

    def unfished_ssb(self, at: Point) -> Array | None:
        """Where the model defines one, with covariates at their mean."""
        if not (self.curve.shape.has_equilibrium if self.curve else self.mean):
            return None
        spr = self._spr(at)
        if self.curve:
            parameters = self.curve_parameters(at, self.mean_covariates(at))
            return spr * self.curve.equilibrium(parameters, spr)
        assert self.mean is not None
        # Under `ar1` each year inherits part of the earlier years' effects.
        effect = self.mean_effect(at) / (1 - self._rho(at) if self._rho else 1.0)
        return spr * anp.exp(anp.mean(self.mean.raw(at)) + effect)
