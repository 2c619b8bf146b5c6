"""The model: its parts put together from a config and data, and the joint likelihood."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property

import autograd.numpy as anp
import numpy as np

from otolith.config.idle_keys import unused_parameters
from otolith.config.settings.parameter import Effect
from otolith.config.settings.population import RecruitmentEffect
from otolith.config.settings.schema import Config
from otolith.config.settings.spans import select
from otolith.data.checks import Findings
from otolith.data.stock import StockData
from otolith.engine import Problem
from otolith.errors import Notice
from otolith.model.fishing.fleet import Fleet, years_with_catch
from otolith.model.fishing.gear import Gear
from otolith.model.fishing.survey import Survey
from otolith.model.objective import constants
from otolith.model.observations.biology import table_values
from otolith.model.observations.build import observations
from otolith.model.parameters.blocks import START, Point
from otolith.model.parameters.layout import Layout
from otolith.model.parameters.process import Realised
from otolith.model.parameters.registry import Registry
from otolith.model.parameters.scales import Array
from otolith.model.penalties.terms import Penalties
from otolith.model.population.biology import without_gaps
from otolith.model.population.covariates import CovariateSeries
from otolith.model.population.stock import Population
from otolith.model.starting_values import guess
from otolith.model.state import State
from otolith.model.sums import sum_by_key, total


class Model:
    """Every command builds its model by this one call."""

    def __init__(self, config: Config, data: StockData, larger: float = 1.0) -> None:
        """The starting values are those of a stock that is so many times `larger` than it seems."""
        self.config, self.data = config, data
        if len(data.years) < 3 or len(data.ages) < 2:
            cause = f"there are {len(data.years)} years and {len(data.ages)} ages."
            raise config.problem("data", cause, "A model needs at least 3 years and 2 ages.")
        filled = {name: without_gaps(biology) for name, biology in data.stocks.items()}
        registry, rough = Registry(), guess(replace(data, stocks=filled)).larger(larger)
        self.covariates = {
            name: CovariateSeries(registry, name, own, data, self._acts_in(name))
            for name, own in config.covariates.items()
        }
        # These parts need nothing of one another, so the user hears of all their problems at once.
        findings = Findings()
        self.fleets: dict[str, Fleet] = {}
        self.stocks: dict[str, Population] = {}
        self.surveys: dict[str, Survey] = {}
        for name, catch in data.fleets.items():
            with findings.collect():
                self.fleets[name] = Fleet(registry, config.fleets[name], catch, data, rough.f[name])
        assert config.fbar_ages is not None
        self.fbar_ages = data.ages[select(config.fbar_ages, data.ages.tolist())]
        self.fbar_weights = fbar = np.isin(data.ages, self.fbar_ages) / len(self.fbar_ages)
        self.has_catch = years_with_catch(data)
        for name, biology in data.stocks.items():
            with findings.collect():
                self.stocks[name] = Population(
                    registry, config, data, biology, self.covariates, fbar, rough.numbers[name]
                )
        for name, index in data.surveys.items():
            with findings.collect():
                self.surveys[name] = Survey(registry, config.surveys[name], index, data, rough)
        findings.refuse_if_any()
        self.gears: dict[str, Gear] = {**self.fleets, **self.surveys}
        self._selects_as = {n: self._selectivity_source(gear) for n, gear in self.gears.items()}
        latent = [table for stock in self.stocks.values() for table in stock.tables.latent.values()]
        latent += filter(None, (fleet.latent_weight for fleet in self.fleets.values()))
        self.latent_tables = list(dict.fromkeys(latent))

        start = self.state(START)
        for survey in self.surveys.values():
            survey.add_catchability(registry, self.covariates, start)
        self.observations = observations(
            registry, config, data, self.fleets, self.surveys, self.covariates, start
        )
        self.observations += [table_values(registry, table) for table in self.latent_tables]
        parts = self.fleets.values(), self.surveys.values(), self.stocks.values()
        self.penalties = Penalties(registry, config, data, *parts, start)
        self._constants = constants(config.objective, self.observations)
        self.layout = Layout(registry)
        self._registry = registry

    @cached_property
    def notices(self) -> list[Notice]:
        unused = unused_parameters(self.config, self.data, self._registry.claimed)
        return self._registry.notices + unused

    def _acts_in(self, covariate: str) -> Array:
        """The years of a covariate that have an effect."""
        parts = [
            *(self.config.population(name) for name in self.data.stocks),
            *(self.config.surveys[name] for name in self.data.surveys),
        ]
        effects = (s for part in parts for s in part.walk() if isinstance(s, Effect))
        used = [s for s in effects if s.key.endswith(f"effects.{covariate}")]
        # The first year's recruitment is not predicted.
        years = self.data.years
        needed = [(years[1:] if isinstance(e, RecruitmentEffect) else years) - e.lag for e in used]
        return np.concatenate([np.zeros(0, dtype=int), *needed])

    def _selectivity_source(self, gear: Gear) -> Gear:
        """The gear whose selectivity this one has: itself, unless it is the `same_as` another's."""
        config, seen = gear.config.selectivity, [gear]
        while config and (name := seen[-1].same_as) is not None:
            if self.gears[name] in seen:
                raise config.problem("same_as", "it leads in a circle.", "Give one a curve.")
            seen.append(self.gears[name])
        source = seen[-1]
        if config and source is not gear:
            if not source.selectivity and not (
                gear.name in self.surveys and source.name in self.fleets
            ):
                cause = f"'{source.name}' has no selectivity curve."
                raise config.problem("same_as", cause, "Give it one, or name another.")
            gear.possible &= source.selectivity.possible if source.selectivity else source.taken
        return source

    def state(self, at: Point) -> State:
        curves = {
            name: gear.selectivity(at) for name, gear in self.gears.items() if gear.selectivity
        }
        selectivity = {n: curves[g.name] for n, g in self._selects_as.items() if g.name in curves}
        f = {name: fleet.f(at, selectivity.get(name)) for name, fleet in self.fleets.items()}
        for name, source in self._selects_as.items():
            if name != source.name and source.name not in curves:
                # The selectivity of a fleet without a curve is the pattern of its F.
                selectivity[name] = f[source.name] / anp.mean(f[source.name], axis=1, keepdims=True)
        fishing = self.fishing(f)
        stocks = {name: stock(at, fishing, f) for name, stock in self.stocks.items()}
        fleets = {name: fleet.tables(at) for name, fleet in self.fleets.items()}
        covariates = {name: series(at) for name, series in self.covariates.items()}
        weights, weighting = self.fbar_weights, self.config.fbar_weighting
        return State(
            at, f, stocks, fleets, weights, selectivity, covariates, fbar_weighting=weighting
        )

    def fishing(self, f: Mapping[str, Array]) -> dict[str, Array]:
        """F by region, from F by fleet."""
        unfished = dict.fromkeys(self.stocks, np.zeros(next(iter(f.values())).shape))
        return unfished | sum_by_key((self.fleets[name].region, x) for name, x in f.items())

    def processes(self, state: State) -> list[Realised]:
        """The deviations of every process."""
        parts: list[CovariateSeries | Gear] = [*self.covariates.values(), *self.gears.values()]
        found = [realised for part in parts for realised in part.processes(state.at)]
        for name, stock in self.stocks.items():
            found += stock.processes(state.at, state.stocks[name])
        return found

    @property
    def inputs(self) -> dict[str, Array]:
        observed = {o.input_name(k): x for o in self.observations for k, x in o.inputs.items()}
        added = {f"{name}/constant": np.array([x]) for name, x in self._constants.items()}
        return observed | added | self.penalties.inputs

    @property
    def tables(self) -> dict[str, Array]:
        """Biology and known sds, by year. Any may join the `inputs`; the rest are constants."""
        return {table.name: table.values for table in self._registry.tables}

    def terms(self, theta: Array, u: Array, inputs: Mapping[str, Array]) -> dict[str, Array]:
        """The named parts of the joint negative log-likelihood."""
        at = Point(theta, u, inputs)
        state = self.state(at)
        realised = self.processes(state)
        terms = sum_by_key((r.process.name, r.process.nll(at, r.deviations)) for r in realised)
        terms |= self.other_terms(state, inputs)
        added = ((name, inputs[f"{name}/constant"][0]) for name in self._constants)
        return sum_by_key([*terms.items(), *added])

    def other_terms(self, state: State, inputs: Mapping[str, Array]) -> dict[str, Array]:
        """All terms but those of the `processes`."""
        at, terms = state.at, {}
        for name, stock in self.stocks.items():
            if stock.settings.initial_numbers.model == "earlier_recruits":
                key = stock.settings.initial_numbers.key
                terms[key] = stock.earlier_recruits_nll(at, state.stocks[name])
            if stock.expected_start:
                terms[stock.expected_start.key] = stock.expected_start.nll(at)
        terms |= {f"{t.config.key}.process": t.nll(at) for t in self.latent_tables}
        for observation in self.observations:
            own = {field: inputs[observation.input_name(field)] for field in observation.inputs}
            terms[observation.name] = observation.nll(state, own)
        if self.layout.priors:
            terms["priors"] = self.layout.prior_nll(at)
        return terms | self.penalties(state)

    def problem(self) -> Problem:
        theta, u = self.layout.theta, self.layout.u
        sds = [entry.index for entry in theta.entries if entry.scale.kind == "sd"]
        correlations = [entry.index for entry in theta.entries if entry.scale.kind == "correlation"]
        starts, order = (theta.start, u.start), u.oldest_first
        return Problem(self.terms, *starts, self.inputs, u.times, sds, correlations, order)

    def series(self, at: Point) -> dict[tuple[str | None, str], Array]:
        """Yearly quantities by (stock, name), with None for the total over all stocks."""
        series = self.state(at).totals()
        unfished = {name: stock.recruitment.unfished_ssb(at) for name, stock in self.stocks.items()}
        for group in dict.fromkeys(stock for stock, _ in series):
            own = [ssb for name, ssb in unfished.items() if group in (None, name)]
            if len(known := [ssb for ssb in own if ssb is not None]) == len(own):
                series[group, "depletion"] = series[group, "ssb"] / total(known)
        return series
