"""The model: its parts put together from a config and data, and the joint likelihood."""

from collections.abc import Mapping
from functools import cached_property

import autograd.numpy as anp
import numpy as np

from otolith.config.idle_keys import unused_parameters
from otolith.config.settings.parameter import Effect
from otolith.config.settings.population import RecruitmentEffect
from otolith.config.settings.schema import Config
from otolith.data.checks import Findings
from otolith.data.stock import StockData
from otolith.engine import Problem
from otolith.errors import Notice
from otolith.model.fishing.fleet import Fleet
from otolith.model.fishing.gear import Gear
from otolith.model.fishing.survey import Survey
from otolith.model.observations.build import observations
from otolith.model.parameters.blocks import START, Point
from otolith.model.parameters.layout import Layout
from otolith.model.parameters.process import Realised
from otolith.model.parameters.registry import Registry
from otolith.model.parameters.scales import Array
from otolith.model.population.covariates import CovariateSeries
from otolith.model.population.dynamics import gathered
from otolith.model.population.quantities import Quantities
from otolith.model.population.stock import Population
from otolith.model.starting_values import guess
from otolith.model.state import State


class Model:
    """Every command builds its model by this one call."""

    def __init__(self, config: Config, data: StockData) -> None:
        self.config, self.data = config, data
        if len(data.years) < 3 or len(data.ages) < 2:
            cause = f"there are {len(data.years)} years and {len(data.ages)} ages."
            raise config.problem("data", cause, "A model needs at least 3 years and 2 ages.")
        registry, rough = Registry(), guess(data)
        self.covariates = {
            name: CovariateSeries(registry, name, own, data.covariates[name], self._acts_in(name))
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
        self.quantities = Quantities(registry, config, data, self.fleets)
        fbar = self.quantities.fbar_weights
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
        self._lenders = {name: self._lender(gear) for name, gear in self.gears.items()}

        start = self.state(START)
        for survey in self.surveys.values():
            measure = self.quantities.measure(survey.measures, survey.region, survey.time)
            survey.add_catchability(registry, self.covariates, measure, start)
        self.observations = observations(
            registry, config, data, self.fleets, self.surveys, self.covariates, start
        )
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
        needed = [self.data.years[isinstance(e, RecruitmentEffect) :] - e.lag for e in used]
        return np.concatenate([np.zeros(0, dtype=int), *needed])

    def _lender(self, gear: Gear) -> Gear:
        """The gear whose selectivity this one has: itself, unless it is the `same_as` another's."""
        config, seen = gear.config.selectivity, [gear]
        while config and (name := seen[-1].same_as) is not None:
            if self.gears[name] in seen:
                raise config.problem("same_as", "it leads in a circle.", "Give one a curve.")
            seen.append(self.gears[name])
        lender = seen[-1]
        if config and lender is not gear:
            if not lender.selectivity and not (
                gear.name in self.surveys and lender.name in self.fleets
            ):
                cause = f"'{lender.name}' has no selectivity curve."
                raise config.problem("same_as", cause, "Give it one, or name another.")
            gear.possible &= lender.selectivity.possible if lender.selectivity else lender.taken
        return lender

    def state(self, at: Point) -> State:
        curves = {
            name: gear.selectivity(at) for name, gear in self.gears.items() if gear.selectivity
        }
        selectivity = {n: curves[g.name] for n, g in self._lenders.items() if g.name in curves}
        f = {name: fleet.f(at, selectivity.get(name)) for name, fleet in self.fleets.items()}
        for name, lender in self._lenders.items():
            if name != lender.name and lender.name not in curves:
                # A fleet without a curve lends the pattern of its F.
                selectivity[name] = f[lender.name] / anp.mean(f[lender.name], axis=1, keepdims=True)
        fishing = dict.fromkeys(self.stocks, np.zeros((len(self.data.years), len(self.data.ages))))
        fishing |= gathered((fleet.region, f[name]) for name, fleet in self.fleets.items())
        stocks = {name: stock(at, fishing) for name, stock in self.stocks.items()}
        return State(at, f, selectivity, stocks)

    def processes(self, state: State) -> list[Realised]:
        """The deviations of every process."""
        parts: list[CovariateSeries | Gear] = [*self.covariates.values(), *self.gears.values()]
        found = [realised for part in parts for realised in part.processes(state.at)]
        return found + [realised for stock in state.stocks.values() for realised in stock.processes]

    @property
    def inputs(self) -> dict[str, Array]:
        return {o.input_name(k): value for o in self.observations for k, value in o.inputs.items()}

    def terms(self, theta: Array, u: Array, inputs: Mapping[str, Array]) -> dict[str, Array]:
        """The named parts of the joint negative log-likelihood."""
        at = Point(theta, u)
        state = self.state(at)
        realised = self.processes(state)
        terms = gathered((r.process.name, r.process.nll(at, r.deviations)) for r in realised)
        return terms | self.other_terms(state, inputs)

    def other_terms(self, state: State, inputs: Mapping[str, Array]) -> dict[str, Array]:
        """All terms but those of the `processes`."""
        at, terms = state.at, {}
        for name, stock in self.stocks.items():
            if stock.settings.initial_numbers.model == "earlier_recruits":
                key = stock.settings.initial_numbers.key
                terms[key] = stock.earlier_recruits_nll(at, state.stocks[name])
        for observation in self.observations:
            own = {field: inputs[observation.input_name(field)] for field in observation.inputs}
            terms[observation.name] = observation.nll(state, own)
        if self.layout.priors:
            terms["priors"] = self.layout.prior_nll(at)
        return terms

    def problem(self) -> Problem:
        start = self.layout.start
        return Problem(self.terms, start.theta, start.u, self.inputs, self.layout.u.times)

    def series(self, at: Point) -> dict[tuple[str | None, str], Array]:
        """Yearly quantities by (stock, name), with None for the total over all stocks."""
        unfished = [stock.recruitment.unfished_ssb(at) for stock in self.stocks.values()]
        return self.quantities.series(self.state(at), unfished)
