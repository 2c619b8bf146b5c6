"""A projected year: the model's annual cycle, under the future's recruitment and deviations."""

from dataclasses import dataclass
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


@dataclass(frozen=True)
class Start:
    """1 January, before recruitment. Each table is by stock, or by fleet."""

    year: int
    older: dict[str, Numbers]
    recruits: dict[str, Array]
    """Last year's; in the model's last year, that year's own."""
    ssb: dict[str, tuple[Array, ...]]
    """Of the years before."""
    previous_f: dict[str, Array]


def first_year(environment: Environment) -> Start:
    """The year after the last catch, or the model's last year if a survey runs that far."""
    draws, basis = environment.draws, environment.draws.basis
    older, recruits, ssb = {}, {}, {}
    for name, own in basis.state.stocks.items():
        older[name] = {region: draws["numbers", name, region][:, 1:] for region in own.numbers}
        recruits[name] = draws["numbers", name, name][:, 0]
        history = draws["ssb", name]
        ssb[name] = tuple(history[:, column] for column in range(history.shape[1] - 1))
    before = {name: draws["f_before_last", name] for name in basis.model.fleets}
    start = Start(environment.terminal, older, recruits, ssb, before)
    if basis.first_year == start.year:
        return start
    return ProjectedYear(environment, start, draws.f("last")).following()


class ProjectedYear:
    """One year under a planned F by fleet. Its `state` can be observed like that of a fit."""

    def __init__(self, environment: Environment, start: Start, planned: dict[str, Array]) -> None:
        self._environment, self.start, self._planned = environment, start, planned
        self._conditions = environment.draws.basis.conditions["future"]
        self._f = environment.fishing(planned, start.year)

    @cached_property
    def state(self) -> State:
        environment, year, stocks = self._environment, self.start.year, {}
        for name, older in self.start.older.items():
            own = environment.year(name, year, self._f)
            stocks[name] = StockState(own, own.recruited(older, self._recruits(own)))
        covariates = {n: environment.covariate(n, year)[:, 0] for n in environment.model.covariates}
        return environment.draws.state("future", self._f, stocks, covariates)

    def _recruits(self, year: Year) -> Array:
        start, environment, name = self.start, self._environment, year.home
        previous, recruitment = start.recruits[name], environment.model.stocks[name].recruitment
        if given := environment.assumptions.recruits[name].given.get(start.year):
            return np.array(given)
        if start.year == environment.terminal:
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
        reached = environment.assumptions.config.mortality_of == "year_reached"
        older: dict[str, Numbers] = {}
        for name, stock in stocks.items():
            lived = environment.year(name, year, self._f) if reached else stock.year
            aged = lived.aged(stock.numbers)
            older[name] = {
                region: aged.get(region, 0 * n) * environment.survival_error(name, region, year)
                for region, n in self.start.older[name].items()
            }
        recruits = {name: stock.recruits for name, stock in stocks.items()}
        ssb = {name: (*self.start.ssb[name], stock.ssb) for name, stock in stocks.items()}
        return Start(year, older, recruits, ssb, self._planned)

    def catch(self, what: str, fleet: str | None = None) -> Array:
        """`what` is catch, landings or discards."""
        shares = self._conditions.shares[what]
        return self.state.catch(shares={fleet: shares[fleet]} if fleet else shares)

    def quantities(self) -> dict[Quantity, Array]:
        """In total, and by stock and by fleet where there are several."""
        state = self.state
        found: dict[Quantity, Array] = {
            ("stock" if stock else "total", stock, what): value
            for (stock, what), value in state.totals().items()
        }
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
