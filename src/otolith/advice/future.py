"""The stocks from one 1 January to the next, under a given F."""

from dataclasses import dataclass
from functools import cached_property

import autograd.numpy as anp
import numpy as np
from autograd.tracer import getval

from otolith.advice.conditions import over_ages
from otolith.advice.environment import Environment
from otolith.errors import NotConverged
from otolith.model.parameters.scales import Array
from otolith.model.population.dynamics import Numbers, Year, aged, total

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
    return Fished(environment, start, draws.f("last")).following()


class Fished:
    """One year of fishing."""

    def __init__(self, environment: Environment, start: Start, planned: dict[str, Array]) -> None:
        self._environment, self.start, self._planned = environment, start, planned
        self._model, conditions = environment.model, environment.draws.basis.conditions
        self._fishery = conditions["future"]
        self._biology = conditions[environment.period(start.year)].stocks
        self.f = environment.fishing(planned, start.year)
        self._rates = {name: self._year(name, start.year) for name in self._model.stocks}
        self.numbers = {name: self._recruited(name) for name in self._model.stocks}

    def _year(self, stock: str, year_of_m: int) -> Year:
        natural = self._environment.natural_mortality(stock, year_of_m)
        return self._environment.draws.year(stock, natural, self._fishery.fishing(self.f))

    def _recruited(self, name: str) -> Numbers:
        start, environment = self.start, self._environment
        previous, recruitment = start.recruits[name], self._model.stocks[name].recruitment
        if given := environment.assumptions.recruits[name].given.get(start.year):
            return self._with_recruits(name, given)
        if start.year == environment.terminal:
            return self._with_recruits(name, previous)
        if recruitment.lag or not recruitment.curve:
            parents = start.ssb[name][max(len(start.ssb[name]) - max(recruitment.lag, 1), 0)]
            recruits = environment.recruits(name, start.year, previous, parents)
            return self._with_recruits(name, recruits)
        # They are spawned in this same year, and some may even count as spawners.
        recruits = previous
        for _ in range(500):
            parents, guess = self._spawning(name, self._with_recruits(name, recruits)), recruits
            recruits = environment.recruits(name, start.year, previous, parents)
            settled = np.allclose(getval(recruits), getval(guess), rtol=1e-13, atol=0)
            if settled or not self._biology[name].fecundity[0]:
                return self._with_recruits(name, recruits)
        raise NotConverged(
            f"Recruits that spawn in their first year have no level in {start.year}."
        )

    def _with_recruits(self, name: str, recruits: Array) -> Numbers:
        numbers = {}
        for region, older in self.start.older[name].items():
            youngest = np.zeros(len(older)) + (recruits if region == name else 0.0)
            numbers[region] = anp.concatenate([youngest[:, None], older], axis=1)
        return numbers

    def _spawning(self, name: str, numbers: Numbers) -> Array:
        biology = self._biology[name]
        spawners = self._rates[name].spawners(numbers, name, biology.f_before, biology.m_before)
        return spawners @ biology.fecundity

    @cached_property
    def ssb_by_stock(self) -> dict[str, Array]:
        return {name: self._spawning(name, numbers) for name, numbers in self.numbers.items()}

    @property
    def ssb(self) -> Array:
        return total(self.ssb_by_stock.values())

    @cached_property
    def _caught(self) -> dict[tuple[str, str], Array]:
        """Weight at age, by stock and fleet."""
        return {
            (stock, fleet): weight
            for stock, numbers in self.numbers.items()
            for fleet, weight in self._fishery.caught(
                self.f, self._rates[stock].mean(numbers)
            ).items()
        }

    def catch(self, what: str, stock: str | None = None, fleet: str | None = None) -> Array:
        """`what` is catch, landings or discards."""

        def share(name: str) -> Array:
            landed = self._fishery.fleets[name].landed_by_weight
            return {"catch": np.ones(len(landed)), "landings": landed}.get(what, 1 - landed)

        return np.zeros(len(self._environment.draws.errors)) + total(
            weight @ share(by)
            for (of, by), weight in self._caught.items()
            if stock in (None, of) and fleet in (None, by)
        )

    def following(self) -> Start:
        environment, year = self._environment, self.start.year + 1
        older: dict[str, Numbers] = {}
        for name, numbers in self.numbers.items():
            rates = self._rates[name]
            if environment.assumptions.config.mortality_of == "year_reached":
                rates = self._year(name, year)
            survivors, older[name] = rates.survivors(numbers), {}
            for region, alive in numbers.items():
                arrived = aged(survivors.get(region, 0 * alive), self._model.config.plus_group)
                if process := self._model.stocks[name].survival.get(region):
                    deviations = environment.of_numbers(process, year)
                    arrived = arrived * anp.exp(deviations[:, -arrived.shape[1] :])
                older[name][region] = arrived
        recruits = {name: numbers[name][:, 0] for name, numbers in self.numbers.items()}
        ssb = {name: (*self.start.ssb[name], now) for name, now in self.ssb_by_stock.items()}
        return Start(year, older, recruits, ssb, self._planned)

    def quantities(self) -> dict[Quantity, Array]:
        """In total, and by stock and by fleet where there are several."""
        fishery, stocks = self._fishery, list(self.numbers)
        found: dict[Quantity, Array] = {}
        for stock in [None, *stocks] if len(stocks) > 1 else [None]:
            group, own = "stock" if stock else "total", [stock] if stock else stocks
            found[group, stock, "ssb"] = total(self.ssb_by_stock[name] for name in own)
            found[group, stock, "fbar"] = fishery.fbar(self.f, stock)
            found[group, stock, "recruitment"] = total(self.numbers[n][n][:, 0] for n in own)
            found[group, stock, "catch"] = self.catch("catch", stock)
            found[group, stock, "biomass"] = total(
                over_ages(total(self.numbers[n].values()) * self._biology[n].weight) for n in own
            )
        for what, kept in (("landings", True), ("discards", False)):
            shares = {n: g.landed if kept else 1 - g.landed for n, g in fishery.fleets.items()}
            found["total", None, what] = self.catch(what)
            found["total", None, f"fbar_{what}"] = fishery.fbar(
                {name: f * shares[name] for name, f in self.f.items()}
            )
        for fleet in self.f if len(self.f) > 1 else ():
            found["fleet", fleet, "fbar"] = fishery.fbar({fleet: self.f[fleet]})
            for what in ("catch", "landings", "discards"):
                found["fleet", fleet, what] = self.catch(what, fleet=fleet)
        return found
