"""A projected year: the model's annual cycle, under the future's recruitment and deviations."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from autograd.tracer import getval

from otolith.advice.environment import Environment
from otolith.errors import NotConverged
from otolith.model.parameters.scales import Array
from otolith.model.population.cohorts import Numbers
from otolith.model.population.dynamics import Year
from otolith.model.state import State, StockState
from otolith.model.sums import total

Quantity = tuple[str, str | None, str]
"""`total`, `fleet` or `stock`; the name of that; and what is counted."""
Values = dict[tuple[Quantity, int], Array]
"""By quantity and year, a value for each draw."""


@dataclass(frozen=True)
class Start:
    """1 January, before recruitment. Each table is by stock, or by fleet."""

    year: int
    older: dict[str, Numbers]
    recruits: dict[str, Array]
    """Last year's; in the base year, that year's own."""
    ssb: dict[str, tuple[Array, ...]]
    """Of the years before."""
    previous_f: dict[str, Array]
    previous_catch: Array
    """Of all fleets, in weight."""


def first_year(environment: Environment) -> Start:
    """The year after the base year, or the base year itself if it has no catch."""
    draws, basis = environment.draws, environment.draws.basis
    older, recruits, ssb = {}, {}, {}
    for name in basis.state.stocks:
        older[name] = _older_in_base_year(environment, name)
        recruits[name] = draws["numbers", name, name][:, 0]
        history = draws["ssb", name]
        n_before = history.shape[1] - 1 - basis.years_after_base
        ssb[name] = tuple(history[:, column] for column in range(n_before))
    before = {name: draws["f_before_last", name] for name in basis.model.fleets}
    caught = basis.state.catch()[[min(basis.last_catch_row, basis.base_row)]]
    start = Start(basis.base_year, older, recruits, ssb, before, caught)
    if basis.first_year == start.year:
        return start
    following = ProjectedYear(environment, start, draws.f("last")).following()
    return replace(following, previous_catch=caught)


def _older_in_base_year(environment: Environment, stock: str) -> Numbers:
    """The estimates, but for year classes that are replaced."""
    draws, basis = environment.draws, environment.draws.basis
    assumed, regions = environment.assumptions.recruits[stock], basis.state.stocks[stock].numbers
    older = {region: draws["numbers", stock, region][:, 1:] for region in regions}
    for year in (year for year in assumed.replaced if year < basis.base_year):
        given = assumed.given.get(year)
        recruits = np.full(1, given) if given else environment.pooled_recruits(stock, year)
        others = np.arange(1, len(basis.model.data.ages)) != basis.base_year - year
        for region, numbers in older.items():
            left = recruits[:, None] * draws["survivors", stock, year, region]
            older[region] = numbers * others + left
    return older


class ProjectedYear:
    """One year under a planned F by fleet. Its `state` can be observed like that of a fit."""

    def __init__(self, environment: Environment, start: Start, planned: dict[str, Array]) -> None:
        self._environment, self.start, self._planned = environment, start, planned
        self._config = environment.assumptions.config
        self._fishery = environment.fishery(start.year)
        self.f = environment.fishing(planned, start.year)
        """By fleet, with any process error."""

    @cached_property
    def state(self) -> State:
        environment, year, stocks = self._environment, self.start.year, {}
        for name, older in self.start.older.items():
            own = environment.year(name, year, self.f)
            stocks[name] = StockState(own, own.recruited(older, self._recruits(own)))
        covariates = {n: environment.covariate(n, year)[:, 0] for n in environment.model.covariates}
        state = environment.draws.state("future", self.f, stocks, covariates)
        return replace(state, fleets=self._fishery.fleets)

    def _recruits(self, year: Year) -> Array:
        start, environment, name = self.start, self._environment, year.home
        previous, recruitment = start.recruits[name], environment.model.stocks[name].recruitment
        assumed = environment.assumptions.recruits[name]
        if given := assumed.given.get(start.year):
            return np.array(given)
        if start.year in assumed.replaced:
            return environment.pooled_recruits(name, start.year)
        if start.year == environment.base_year:
            return previous
        if recruitment.lag or not recruitment.curve:
            parents = start.ssb[name][max(len(start.ssb[name]) - max(recruitment.lag, 1), 0)]
            return environment.recruits(name, start.year, previous, parents)
        # They are spawned in this same year, and some may even count as spawners.
        spawn = np.any(getval(year.biology.maturity * year.biology.spawning_weight)[..., 0])
        recruits = previous
        for _ in range(500):
            parents, guess = year.ssb(year.recruited(start.older[name], recruits)), recruits
            recruits = environment.recruits(name, start.year, previous, parents)
            if not spawn or np.allclose(getval(recruits), getval(guess), rtol=1e-13, atol=0):
                return recruits
        raise NotConverged(
            f"Recruits that spawn in their first year have no level in {start.year}."
        )

    def following(self) -> Start:
        environment, year, stocks = self._environment, self.start.year + 1, self.state.stocks
        of_m = year if self._config.mortality_of == "year_reached" else self.start.year
        f, planned = self.f, self._planned
        if self._config.selectivity_of == "year_reached":
            f, planned = environment.reselected(f, year), environment.reselected(planned, year)
        older: dict[str, Numbers] = {}
        for name, stock in stocks.items():
            as_fished = of_m == self.start.year and f is self.f
            lived = stock.year if as_fished else environment.year(name, of_m, f)
            aged = lived.aged(stock.numbers)
            older[name] = {
                region: aged.get(region, 0 * n) * environment.survival_error(name, region, year)
                for region, n in self.start.older[name].items()
            }
        recruits = {name: stock.recruits for name, stock in stocks.items()}
        ssb = {name: (*self.start.ssb[name], stock.ssb) for name, stock in stocks.items()}
        return Start(year, older, recruits, ssb, planned, self.state.catch())

    def catch(self, what: str, fleet: str | None = None) -> Array:
        """`what` is catch, landings or discards."""
        shares = self._fishery.shares[what]
        return self.state.catch(shares={fleet: shares[fleet]} if fleet else shares)

    def fbar(self) -> Array:
        """Without weighting it needs no numbers, so they are not worked out."""
        fitted = self._environment.draws.basis.state
        if fitted.fbar_weighting == "none":
            return total(self.f.values()) @ fitted.fbar_weights
        return self.state.fbar()

    def weighted_f(self) -> Array:
        return total(self.f.values()) @ np.array(self._config.f_weights)

    def quantities(self) -> dict[Quantity, Array]:
        """In total, and by stock and by fleet where there are several."""
        state = self.state
        found: dict[Quantity, Array] = {
            ("stock" if stock else "total", stock, what): value
            for (stock, what), value in state.totals().items()
        }
        if self._config.f_weights:
            found["total", None, "weighted_f"] = self.weighted_f()
        if (age := self._config.recruitment_age) is not None:
            column = age - int(self._environment.model.data.ages[0])
            found["total", None, "recruitment"] = state.numbers[:, column]
            for name, own in state.stocks.items() if len(state.stocks) > 1 else ():
                found["stock", name, "recruitment"] = total(own.numbers.values())[:, column]
        landed = {name: f * state.fleets[name].landed for name, f in state.f.items()}
        discarded = {name: f * (1 - state.fleets[name].landed) for name, f in state.f.items()}
        for what, f in (("landings", landed), ("discards", discarded)):
            found["total", None, what] = self.catch(what)
            found["total", None, f"fbar_{what}"] = state.mean_over_ages(total(f.values()))
        for fleet in state.f if len(state.f) > 1 else ():
            found["fleet", fleet, "fbar"] = state.mean_over_ages(state.f[fleet])
            for what in ("catch", "landings", "discards"):
                found["fleet", fleet, what] = self.catch(what, fleet)
        return found
