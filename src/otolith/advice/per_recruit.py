"""The stocks in equilibrium, as a function of F at the reference age."""

from dataclasses import dataclass

import autograd.numpy as anp
import numpy as np

from otolith.advice.basis import Basis, Draws, Period
from otolith.advice.conditions import check_names
from otolith.config.settings.spans import describe
from otolith.engine.ops import maximum
from otolith.model.parameters.scales import Array
from otolith.model.population.cohorts import per_recruit
from otolith.model.state import StockState
from otolith.model.sums import total


def _varied(basis: Basis, f: dict[str, Array]) -> dict[str, Array]:
    """The F of all but the `fixed_fleets`."""
    config = basis.config.reference_points
    check_names(config, "fixed_fleets", "fleet", f)
    if f.keys() <= set(config.fixed_fleets):
        raise config.problem("fixed_fleets", "no fleet is left to vary.", "Remove one.")
    return {name: x for name, x in f.items() if name not in config.fixed_fleets}


def reference_age(basis: Basis, period: Period) -> int:
    """The position of the first age at which the averaged F of all fleets is highest."""
    f = Draws(basis, np.zeros((1, basis.n_errors))).f(period)
    f = _varied(basis, f) if period == "reference" else f
    conditions, by_age = basis.conditions[period], total(f.values())[0]
    if not by_age @ basis.model.fbar_weights > 1e-7:
        years = describe(conditions.described()["selectivity_years"].tolist())
        cause = f"Fbar is zero in {years}, so they show no selectivity."
        raise basis.config.problem("selectivity_years", cause, "Choose years with fishing.")
    return int(np.argmax(by_age >= by_age.max() * (1 - 1e-12)))


@dataclass(frozen=True)
class Equilibrium:
    """Each by stock."""

    recruits: dict[str, Array]
    spr: dict[str, Array]
    ypr: dict[str, Array]

    def ssb(self, stock: str | None = None) -> Array:
        return self._summed(self.spr, stock)

    def catch(self, stock: str | None = None) -> Array:
        return self._summed(self.ypr, stock)

    def recruitment(self, stock: str | None = None) -> Array:
        return self._summed(dict.fromkeys(self.recruits, np.ones(())), stock)

    def _summed(self, per_recruit: dict[str, Array], stock: str | None) -> Array:
        return total(r * per_recruit[n] for n, r in self.recruits.items() if stock in (None, n))


def _after_one_year(survival: Array) -> Array:
    """1 at the youngest age, and S[a-1] at the others; the oldest is divided by 1 - S[A]."""
    oldest = survival[:, -2:-1] / (1 - survival[:, -1:])
    return anp.concatenate([np.ones((len(survival), 1)), survival[:, :-2], oldest], axis=1)


class PerRecruit:
    def __init__(self, draws: Draws, age: int) -> None:
        self._draws, self._model = draws, draws.basis.model
        f = draws.f("reference")
        self._config, varied = draws.basis.config.reference_points, _varied(draws.basis, f)
        at_age = total(varied.values())[:, age : age + 1]
        self.pattern = {name: x / at_age for name, x in varied.items()}
        """F by fleet and age, when their sum is one at the reference age."""
        self._fixed = {name: x for name, x in f.items() if name not in varied}
        shares = draws.basis.conditions["reference"].shares[self._config.yield_of]
        self._counted = {name: shares[name] for name in varied}

    def _by_fleet(self, f: Array) -> dict[str, Array]:
        return {name: x * f[:, None] for name, x in self.pattern.items()} | self._fixed

    def unfished(self) -> Equilibrium:
        """Without any fleet, the fixed ones too."""
        return self._under({name: 0 * x for name, x in self.pattern.items()}, on_curve=False)

    def __call__(self, f: Array, on_curve: bool = False) -> Equilibrium:
        """With mean recruitment, or with that which the stock-recruit curves sustain."""
        return self._under(self._by_fleet(f), on_curve)

    def _under(self, by_fleet: dict[str, Array], on_curve: bool) -> Equilibrium:
        stocks = {name: self._per_recruit(name, by_fleet) for name in self._model.stocks}
        state = self._draws.state("reference", by_fleet, stocks, {})
        recruits, spr, ypr = {}, {}, {}
        for name, stock in self._model.stocks.items():
            spr[name], ypr[name] = state.ssb(name), state.catch(name, self._counted)
            recruits[name] = self._draws["recruits", name][:, 0]
            if on_curve and stock.recruitment.curve:
                logs = anp.log(self._draws["curve", name])
                sustained = stock.recruitment.curve.equilibrium(list(logs.T), spr[name])
                recruits[name] = maximum(sustained, 0.0)
        return Equilibrium(recruits, spr, ypr)

    def fbar(self, f: Array, region: str | None = None) -> Array:
        """Mean F, with any weighting taken from the equilibrium under mean recruitment."""
        by_fleet, stocks = self._by_fleet(f), {}
        for name in self._model.stocks:
            own, level = self._per_recruit(name, by_fleet), self._draws["recruits", name]
            numbers = own.numbers
            if self._config.fbar_numbers == "single_year":
                numbers = {name: _after_one_year(anp.exp(-own.year.z(name)))}
            stocks[name] = StockState(own.year, {r: n * level for r, n in numbers.items()})
        return self._draws.state("reference", by_fleet, stocks, {}).fbar(region)

    def replacement(self, f: Array, stock: str) -> Array:
        """The recruits that one recruit leaves when the stock is very small."""
        return self._draws["curve", stock][:, 0] * self(f).spr[stock]

    def _per_recruit(self, name: str, f: dict[str, Array]) -> StockState:
        year = self._draws.year("reference", name, f)
        survival = year.survival(self._draws.basis.state.stocks[name].numbers)
        if self._model.config.bias_correction.per_recruit:
            survival = {key: x * self._lowered(name, key[1]) for key, x in survival.items()}
        return StockState(year, per_recruit(survival, name, year.plus_group))

    def _lowered(self, stock: str, region: str) -> Array:
        """Survival from each age loses half the variance of the age that it leads to."""
        process = self._model.stocks[stock].survival.get(region)
        if process is None:
            return np.ones(())
        n_ages = len(self._model.data.ages)
        reached = np.minimum(np.arange(1, n_ages + 1), n_ages - 1) - n_ages
        return anp.exp(-self._draws["variance", process][:, reached] / 2)
