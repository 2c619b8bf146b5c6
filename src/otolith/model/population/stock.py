"""One stock's numbers through time, and the deviations of its recruitment and survival."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property

import autograd.numpy as anp
import numpy as np

from otolith.config.settings.schema import Config
from otolith.data.stock import BiologyData, StockData
from otolith.model.parameters.blocks import START, Point, States
from otolith.model.parameters.process import Process, Realised
from otolith.model.parameters.registry import Registry
from otolith.model.parameters.scales import Array
from otolith.model.population import initial
from otolith.model.population.biology import StockTables, without_gaps
from otolith.model.population.cohorts import Numbers, numbers_by_year, per_recruit
from otolith.model.population.covariates import CovariateSeries
from otolith.model.population.dynamics import Biology, Year
from otolith.model.population.expected_start import ExpectedStart
from otolith.model.population.mortality import NaturalMortality
from otolith.model.population.movement import Movement
from otolith.model.population.recruitment import Recruitment
from otolith.model.state import StockState
from otolith.model.sums import total


class Population:
    def __init__(
        self,
        registry: Registry,
        config: Config,
        data: StockData,
        biology: BiologyData,
        covariates: dict[str, CovariateSeries],
        fbar_weights: Array,
        guess: Array,
    ) -> None:
        """`guess` has rough numbers by year and age."""
        self.name = self.home = biology.name
        self.config, self._data, self._given = config, data, biology
        self.settings = own = config.population(self.name)
        self.tables = StockTables(registry, own, data, biology)
        biology = without_gaps(biology)
        self.mortality = NaturalMortality(
            registry, own.natural_mortality, data, biology, covariates, self.tables
        )
        self.movement = Movement(registry, config, list(own.movement.values()), data)
        self._fleets = [fleet for fleet in data.fleets.values() if fleet.region == self.home]
        self.own_f_before_spawning = {
            f.name: f.f_before_spawning for f in self._fleets if f.f_before_spawning is not None
        }
        """Of the fleets at home that do not take the stock's fractions."""
        self._check_spawning_time()
        chosen = own.recruitment.unfished_years or "0+"
        unfished_years = int(data.years[-1]) if chosen == "last" else chosen
        self._unfished_rows = registry.select(
            own.recruitment, "unfished_years", unfished_years, data.years
        ) or list(range(len(data.years)))
        rough_ssb = (guess * (biology.maturity * biology.spawning_weight)).sum(axis=1)
        self.recruitment = Recruitment(
            registry, own.recruitment, data, covariates, guess[:, 0], rough_ssb, self.unfished_spr
        )

        first = own.initial_numbers
        away = [region for region in self.regions if region != self.home]
        self.initial: initial.ByAge | initial.EquilibriumStart
        if first.model == "equilibrium":
            self.initial = initial.EquilibriumStart(registry, first, data, fbar_weights, guess[0])
        else:
            self.initial = initial.ByAge(registry, first, data, self.home, away, guess[0])

        self.older: dict[str, States] = {}
        """Log numbers above the youngest age, by region; empty if survival is deterministic."""
        self.survival: dict[str, Process] = {}
        self.recruitment_process: Process | None = None
        """None if recruitment has no deviations, or if they are in the survival field."""
        self._add_processes(registry, guess)
        self.expected_start: ExpectedStart | None = None
        if first.expected and first.model == "by_age":
            assert isinstance(self.initial, initial.ByAge)
            errors = [*filter(None, (self.recruitment_process, self.survival.get(self.home)))]
            self.expected_start = ExpectedStart(
                registry, first, self.initial.numbers, errors, data.ages
            )
        if first.model == "earlier_recruits" and not (
            self.recruitment_process and self.recruitment.model in ("random_walk", "mean")
        ):
            cause = "it needs `random_walk` or `mean` recruitment, with deviations of its own."
            raise first.problem("model", cause, "Change `recruitment`, or use `by_age`.")

    def _check_spawning_time(self) -> None:
        own = self.own_f_before_spawning.values()
        times = np.concatenate([self._given.f_before_spawning, self._given.m_before_spawning, *own])
        if self.settings.movement and np.ptp(times) > 1e-9:
            cause = "a stock that moves must spawn at one time of year."
            remedy = "Make the fractions of F and of M before spawning equal and constant."
            raise self.settings.problem("movement", cause, remedy)

    @cached_property
    def regions(self) -> list[str]:
        """Where fish above the youngest age can be on 1 January."""
        year = self.year(START, self.biology(START))
        reached: set[str] = set()
        for _ in self._data.stocks:
            reached |= {to for _, to in year.survival([self.home, *reached])}
        return [region for region in self._data.stocks if region in reached]

    def _add_processes(self, registry: Registry, guess: Array) -> None:
        survival, recruits = self.settings.survival, self.settings.recruitment.deviations
        ages, years = self._data.ages, self._data.years
        joined = survival.with_recruitment and survival.deviations is not None
        if joined and not (
            self.recruitment.states and self.recruitment.rows[0] == 1 and self.home in self.regions
        ):
            cause = "recruitment must then have deviations in every year but the first."
            raise survival.problem(
                "with_recruitment", cause, "Change `recruitment`, or remove this."
            )
        if joined and recruits and survival.deviations:
            if recruits.penalised != survival.deviations.penalised:
                cause = "one field cannot be part penalised and part random."
                raise survival.problem("with_recruitment", cause, "Set `penalised` alike in both.")
        elif self.recruitment.states and recruits:
            self.recruitment_process = Process(
                registry, recruits, ages[:1], self.recruitment.rough_sd
            )
        if survival.deviations is None:
            return
        for region in self.regions:
            at_home = region == self.home
            config = survival.deviations if at_home else survival.deviations_away
            if config.groups != "each":
                cause = "every age has a survival deviation of its own."
                raise config.problem(
                    "groups", cause, "Group `sd` instead, or correlate `over_ages`."
                )
            if joined and at_home and recruits:
                first_sd = recruits.sd, self.recruitment.rough_sd
                self.survival[region] = Process(registry, config, ages, 0.25, first_sd)
            else:
                self.survival[region] = Process(registry, config, ages[1:], 0.25)
            name = survival.key if at_home else f"{survival.key}.{region}"
            start = np.log(guess[1:, 1:] * (1.0 if at_home else 0.1))
            self.older[region] = registry.add_states(
                States(name, years[1:], ages[1:].tolist(), start, random=not config.penalised)
            )

    def biology(self, at: Point) -> Biology:
        """By year and age. The rest of the model, and all advice, take the biology from here."""
        return Biology(
            self.mortality(at),
            self.tables["maturity"](at),
            self.tables["stock_weight"](at),
            self.tables["spawning_weight"](at),
            self._given.f_before_spawning,
            self._given.m_before_spawning,
        )

    def year(self, at: Point, biology: Biology, fishing: dict[str, Array] | None = None) -> Year:
        """Unfished, unless F is given by region."""
        fishing = fishing or dict.fromkeys(self._data.stocks, np.zeros(()))
        all_season = self.config.moves_seen == "all_season"
        return Year(
            self.home, biology, fishing, self.config.plus_group, self.movement(at), all_season
        )

    def f_until_spawning(
        self, f: Mapping[str, Array], usual: Array, rows: list[int] | None = None
    ) -> Array | None:
        """`usual` has the stock's fractions. A fleet's own are averaged over any `rows`."""
        own = self.own_f_before_spawning
        if not own:
            return None
        own = {name: table[rows].mean(axis=0) for name, table in own.items()} if rows else own
        return total(own.get(fleet.name, usual) * f[fleet.name] for fleet in self._fleets)

    def unfished_spr(self, at: Point) -> Array:
        """SSB per recruit without fishing, under the mean biology of the `unfished_years`."""
        biology = self.biology(at)._replace(natural_mortality=self.mortality.expected(at))
        year = self.year(at, Biology(*(anp.mean(x[self._unfished_rows, :], 0) for x in biology)))
        year = year.moving_as_in(self._unfished_rows)
        return year.ssb(per_recruit(year.survival(self._data.stocks), self.home, year.plus_group))

    def __call__(self, at: Point, fishing: dict[str, Array], f: Mapping[str, Array]) -> StockState:
        """All years at once, from F by region and by fleet."""
        year = self.year(at, self.biology(at), fishing)
        before = self.f_until_spawning(f, year.biology.f_before_spawning)
        year = replace(year, f_until_spawning=before)
        everywhere = self.initial(at, year)
        first = {region: everywhere[region] for region in (self.home, *self.regions)}
        recruits = anp.exp(self.recruitment(at))
        if not self.older:
            survival = year.survival(first)
            numbers = numbers_by_year(first, {self.home: recruits}, survival, year.plus_group)
            return StockState(year, numbers)
        older: Numbers = {self.home: np.zeros((len(recruits), len(self._data.ages) - 1))}
        older |= {region: anp.exp(states(at)) for region, states in self.older.items()}
        later = year.recruited(older, recruits)
        return StockState(year, {r: anp.concatenate([first[r][None, :], later[r]]) for r in first})

    def _realised(
        self, at: Point, process: Process, deviations: Array, *states: States
    ) -> Realised:
        """Deviations of log numbers, which the bias correction centres below zero."""
        if self.config.bias_correction.process:
            deviations = deviations + process.variance(at) / 2
        return Realised.from_zero(process, deviations, *states)

    def processes(self, at: Point, state: StockState) -> list[Realised]:
        """The deviations of recruitment, survival, M, movement and the first year."""
        found, recruits = [], self.recruitment.states
        if recruits:
            first = self.initial(at, state.year)[self.home][:1]
            logs = anp.concatenate([anp.log(first), self.recruitment(at)])
            of_recruits = self.recruitment.deviations(at, logs, state.ssb)
            if self.recruitment_process:
                found.append(self._realised(at, self.recruitment_process, of_recruits, recruits))
        expected = state.year.aged(state.numbers) if self.older else {}
        for region, states in self.older.items():
            # e[y,a] = log N[y,a] - log(what the annual cycle makes of N[y-1])
            process, deviations = self.survival[region], states(at) - anp.log(expected[region][:-1])
            if recruits and len(process.columns) > deviations.shape[1]:
                joined = anp.concatenate([of_recruits, deviations], axis=1)
                found.append(self._realised(at, process, joined, recruits, states))
            else:
                found.append(self._realised(at, process, deviations, states))
        found += self.mortality.processes(at) + self.movement.processes(at)
        first_year = self.initial.processes(at)
        return found + [self._realised(at, r.process, r.deviations, *r.states) for r in first_year]

    def earlier_recruits_nll(self, at: Point, state: StockState) -> Array:
        """The first year's older fish as the survivors of earlier recruitments."""
        process, config = self.recruitment_process, self.settings.initial_numbers
        assert process is not None and isinstance(self.initial, initial.ByAge)
        empty = np.flatnonzero(self.initial.numbers.on_bound)
        n_ages = empty[0] if len(empty) else len(self._data.ages)
        z = anp.mean(state.year.z(self.home)[:3], axis=0)
        log_numbers = self.initial.numbers.raw(at)[:n_ages]
        if self.config.plus_group and n_ages == len(z):
            # Of the cohorts in a plus group, the youngest is this share.
            log_numbers = log_numbers + np.eye(n_ages)[-1] * anp.log(-anp.expm1(-z[-1]))
        z = z[: n_ages - 1] if config.mortality_of == "age_left" else z[1:n_ages]
        if self.recruitment.mean:
            lost = z @ np.triu(np.ones((n_ages - 1, n_ages)), 1)
            deviations = (log_numbers + lost - self.recruitment.mean.raw(at)[0])[::-1]
        else:
            deviations = log_numbers[:-1] - log_numbers[1:] - z
        deviations = deviations[:, None] - self.recruitment.mean_effect(at)
        return process.nll(at, self._realised(at, process, deviations).deviations)
