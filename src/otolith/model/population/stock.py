"""One stock's numbers through time, and the deviations of its recruitment and survival."""

from functools import cached_property, partial

import autograd.numpy as anp
import numpy as np

from otolith.config.settings.schema import Config
from otolith.data.stock import BiologyData, StockData
from otolith.model.parameters.blocks import START, Point, States
from otolith.model.parameters.process import Process, Realised
from otolith.model.parameters.registry import Registry
from otolith.model.parameters.scales import Array
from otolith.model.population import initial
from otolith.model.population.covariates import CovariateSeries
from otolith.model.population.dynamics import Numbers, Year, aged, cohorts, equilibrium
from otolith.model.population.mortality import NaturalMortality
from otolith.model.population.movement import Movement
from otolith.model.population.recruitment import Recruitment
from otolith.model.state import StockState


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
        self.biology, self.config, self._data = biology, config, data
        self.settings = own = config.population(self.name)
        self.fecundity = biology.maturity * biology.spawning_weight
        self.mortality = NaturalMortality(
            registry, own.natural_mortality, data, biology, covariates
        )
        self.movement = Movement(registry, config, list(own.movement.values()), list(data.stocks))
        self._check_spawning_time()
        self._unfished_rows = registry.select(
            own.recruitment, "unfished_years", own.recruitment.unfished_years or "0+", data.years
        ) or list(range(len(data.years)))
        rough_ssb = (guess * self.fecundity).sum(axis=1)
        self.recruitment = Recruitment(
            registry, own.recruitment, data, covariates, guess[:, 0], rough_ssb, self.unfished_spr
        )

        first = own.initial_numbers
        away = [region for region in self.regions if region != self.home]
        self.initial: initial.ByAge | initial.EquilibriumStart
        if first.model == "equilibrium":
            self.initial = initial.EquilibriumStart(
                registry, first, data, self.home, fbar_weights, config.plus_group, guess[0]
            )
        else:
            self.initial = initial.ByAge(registry, first, data, self.home, away, guess[0])

        self.older: dict[str, States] = {}
        """Log numbers above the youngest age, by region; empty if survival is deterministic."""
        self.survival: dict[str, Process] = {}
        self.recruitment_process: Process | None = None
        """None if recruitment has no deviations, or if they are in the survival field."""
        self._add_processes(registry, guess)
        if first.model == "earlier_recruits" and not (
            self.recruitment_process and self.recruitment.model in ("random_walk", "mean")
        ):
            cause = "it needs `random_walk` or `mean` recruitment, with deviations of its own."
            raise first.problem("model", cause, "Change `recruitment`, or use `by_age`.")

    def _check_spawning_time(self) -> None:
        times = np.concatenate([self.biology.f_before_spawning, self.biology.m_before_spawning])
        if self.settings.movement and np.ptp(times) > 1e-9:
            cause = "a stock that moves must spawn at one time of year."
            remedy = "Make the fractions of F and of M before spawning equal and constant."
            raise self.settings.problem("movement", cause, remedy)

    @cached_property
    def regions(self) -> list[str]:
        """Where fish above the youngest age can be on 1 January."""
        year = self.year(START, 0.0, dict.fromkeys(self._data.stocks, 0.0))
        reached: set[str] = set()
        for _ in self._data.stocks:
            reached |= set(year.survivors(dict.fromkeys([self.home, *reached], 1.0)))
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

    def year(self, at: Point, natural: Array, fishing: dict[str, Array]) -> Year:
        return Year(natural, fishing, self.movement(at), self.config.moves_seen == "all_season")

    def unfished_spr(self, at: Point) -> Array:
        """SSB per recruit without fishing, under the mean biology of the `unfished_years`."""

        def mean(table: Array) -> Array:
            return anp.mean(table[self._unfished_rows, :], axis=0)

        regions, before = self._data.stocks, mean(self.biology.m_before_spawning)
        year = self.year(at, mean(self.mortality.expected(at)), dict.fromkeys(regions, 0.0))
        numbers = equilibrium(year.transfer(regions), self.home, self.config.plus_group)
        fecundity = mean(self.biology.maturity) * mean(self.biology.spawning_weight)
        return anp.sum(year.spawners(numbers, self.home, before, before) * fecundity)

    def __call__(self, at: Point, fishing: dict[str, Array]) -> StockState:
        biology = self.biology
        year = self.year(at, self.mortality(at), fishing)
        regions = list(dict.fromkeys([self.home, *self.regions]))
        first = self.initial(at, year)
        first = {region: first[region] for region in regions}
        log_recruits = self.recruitment(at)
        if self.older:
            numbers = self._from_states(at, first, log_recruits)
        else:
            recruits = {self.home: anp.exp(log_recruits)}
            numbers = cohorts(first, recruits, year.transfer(regions), self.config.plus_group)
        spawners = year.spawners(
            numbers, self.home, biology.f_before_spawning, biology.m_before_spawning
        )
        ssb = anp.sum(spawners * self.fecundity, axis=1)

        log_recruits = anp.concatenate([anp.log(first[self.home][:1]), log_recruits])
        processes = self._deviations(at, year, numbers, log_recruits, ssb)
        processes += self.mortality.processes(at)
        processes += [
            self._realised(at, r.process, r.deviations, *r.states)
            for r in self.initial.processes(at)
        ]
        return StockState(year, numbers, ssb, processes)

    def _from_states(self, at: Point, first: Numbers, log_recruits: Array) -> Numbers:
        n_years, n_ages = self.fecundity.shape
        numbers = {}
        for region, first_year in first.items():
            youngest, older = np.zeros((n_years - 1, 1)), np.zeros((n_years - 1, n_ages - 1))
            if region == self.home:
                youngest = anp.exp(log_recruits)[:, None]
            if region in self.older:
                older = anp.exp(self.older[region](at))
            later = anp.concatenate([youngest, older], axis=1)
            numbers[region] = anp.concatenate([first_year[None, :], later])
        return numbers

    def _realised(
        self, at: Point, process: Process, deviations: Array, *states: States
    ) -> Realised:
        """Deviations of log numbers, which the bias correction centres below zero."""
        if self.config.bias_correction.process:
            deviations = deviations + process.variance(at) / 2
        return Realised.from_zero(process, deviations, *states)

    def _deviations(
        self, at: Point, year: Year, numbers: Numbers, log_recruits: Array, ssb: Array
    ) -> list[Realised]:
        realised = partial(self._realised, at)
        found, recruits = [], self.recruitment.states
        of_recruits = self.recruitment.deviations(at, log_recruits, ssb) if recruits else None
        if self.recruitment_process and recruits:
            found.append(realised(self.recruitment_process, of_recruits, recruits))
        survivors = year.survivors(numbers) if self.older else {}
        for region, states in self.older.items():
            process = self.survival[region]
            deviations = states(at) - anp.log(aged(survivors[region][:-1], self.config.plus_group))
            if recruits and len(process.columns) > deviations.shape[1]:
                joined = anp.concatenate([of_recruits, deviations], axis=1)
                found.append(realised(process, joined, recruits, states))
            else:
                found.append(realised(process, deviations, states))
        return found

    def earlier_recruits_nll(self, at: Point, state: StockState) -> Array:
        """The first year's older fish as the survivors of earlier recruitments."""
        process, config = self.recruitment_process, self.settings.initial_numbers
        assert process is not None and isinstance(self.initial, initial.ByAge)
        n_ages = int(np.argmin([*(self.initial.numbers.on_bound == 0), False]))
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
