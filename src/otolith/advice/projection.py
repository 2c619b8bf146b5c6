"""Scenarios: a target for each year, and the uncertainty of what follows."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import ndtr

from otolith.advice.aims import Aim, aim_of, same_f
from otolith.advice.assumptions import Assumptions
from otolith.advice.basis import Draws
from otolith.advice.environment import Environment
from otolith.advice.future import Quantity, Values, first_year
from otolith.advice.linear import Linear, linearised
from otolith.advice.memory import check_memory
from otolith.advice.per_recruit import reference_age
from otolith.advice.reference import MSY, Named, References
from otolith.advice.shocks import Drawn, Inputs
from otolith.advice.targets import Manager
from otolith.advice.unmet import MET_WITHIN, YearsOutcome
from otolith.assessment.fit import INTERVAL_LEVEL
from otolith.assessment.result_file import plain
from otolith.config.settings.targets import Target
from otolith.documents.advice import Estimate, ProjectedSeries, UnmetTarget
from otolith.model.parameters.scales import Array

SSB: Quantity = ("total", None, "ssb")
_OVER_LIMIT: Quantity = ("total", None, "ssb_over_limit")
_DEFAULT_YEARS = 3


def scenarios(references: References) -> dict[str, list[Aim]]:
    """Those of the config, each with a target for every year."""
    config = references.basis.config.projection
    listed = {
        name: targets if isinstance(targets, list) else [targets]
        for name, targets in (config.scenarios or _default_scenarios(references)).items()
    }
    n_years = config.years or max(_DEFAULT_YEARS, *map(len, listed.values()))
    found = {}
    for name, targets in listed.items():
        if not 1 <= len(targets) <= n_years:
            cause = f"'{name}' has {len(targets)} targets for {n_years} years."
            raise config.problem("scenarios", cause, "Give at least one, and at most one a year.")
        aims = [aim_of(target, references) for target in targets]
        found[name] = aims + [aims[-1].carried_on()] * (n_years - len(aims))
    return found


def _default_scenarios(references: References) -> dict[str, Target]:
    points = [references.kinds[0], MSY] if references.has_curve else references.kinds[:1]
    names = [kind.f for kind in points if not isinstance(references.solution(kind), str)]
    names += ["fmsy"] if "fmsy" in references.given else []
    fished = {name: Target(fbar=name) for name in names}
    return {"last_f": Target(last_f=1), **fished, "no_catch": Target(fbar=0)}


class Projector:
    def __init__(self, references: References, last_year: int, seed: int) -> None:
        self.references, self.basis, self.seed = references, references.basis, seed
        self.config = config = self.basis.config.projection
        reference_age(self.basis, "future")
        self.assumptions = Assumptions(self.basis, last_year)
        self.simulates = config.method == "simulation"
        if self.simulates and not self.basis.uncertain:
            raise config.problem("method", "the fit has no standard errors.", "Use `delta`.")
        limit = config.risk_below or ("blim" if "blim" in references.given else None)
        self.limit: Named | None = references.ssb(limit, config, "risk_below") if limit else None
        sources, years = self.assumptions.sources, self.assumptions.shock_years
        self.n_errors = self.basis.n_errors + sum(sources.values()) * len(years)
        one_year = self.run(self.deterministic, [same_f(self.basis.n_errors)])
        kept_each_year = sum(sources.values()) + len(one_year)
        check_memory(self.basis, last_year - self.basis.first_year + 1, kept_each_year)

    def under(self, errors: Array) -> Environment:
        """The future as a function of the errors of the estimates, and then of the shocks."""
        assumed, n = self.assumptions, self.basis.n_errors
        shocks = Inputs(self.basis.fit.at, assumed.sources, assumed.shock_years, errors[:, n:])
        return Environment(assumed, Draws(self.basis, errors[:, :n]), shocks)

    @cached_property
    def deterministic(self) -> Environment:
        return self.under(np.zeros((1, self.n_errors)))

    @cached_property
    def central(self) -> Environment:
        """The futures whose medians are reported."""
        if not self.simulates:
            return self.deterministic
        assumed, n = self.assumptions, self.config.draws
        errors = self.basis.random_errors(n, np.random.default_rng(self.seed))
        shocks = Drawn(self.basis.fit.at, assumed.sources, assumed.shock_years, self.seed, n)
        return Environment(assumed, Draws(self.basis, errors), shocks)

    def run(self, environment: Environment, aims: Sequence[Aim]) -> Values:
        start, errors = first_year(environment), environment.draws.errors
        values: Values = {}
        # What an SSB target reaches shows only in the year after.
        aims = [*aims, same_f(self.basis.n_errors)] if aims[-1].kind == "ssb" else aims
        for number, aim in enumerate(aims, 1):
            fished = Manager(environment, start, aim).fish(aims[number:])
            found = fished.quantities()
            if self.limit:
                found[_OVER_LIMIT] = fished.state.ssb() / self.limit.level.at(errors)
            values |= {(quantity, start.year): value for quantity, value in found.items()}
            if number < len(aims):
                start = fished.following()
        return values

    def outcome(self, aims: Sequence[Aim]) -> "ScenarioProjection":
        return ScenarioProjection(self, aims, self.run(self.central, aims))


@dataclass(frozen=True)
class ScenarioProjection:
    projector: Projector
    aims: Sequence[Aim]
    values: Values

    @property
    def years(self) -> list[int]:
        return [self.projector.basis.first_year + number for number in range(len(self.aims))]

    def central(self, what: str, year: int, fleet: str | None = None) -> float:
        return self._summary(self.values[("fleet" if fleet else "total", fleet, what), year])

    def _summary(self, draws: Array) -> float:
        return float(np.mean(draws) if self.projector.config.met_in == "mean" else np.median(draws))

    def _linearised(self, keys: list[tuple[Quantity, int]]) -> dict[tuple[Quantity, int], Linear]:
        def run(errors: Array) -> Values:
            return self.projector.run(self.projector.under(errors), self.aims)

        return linearised(run, self.projector.n_errors, {key: self.values[key] for key in keys})

    def risk(self, years: list[int]) -> list[float] | None:
        """The probability that SSB is below the limit."""
        if not (self.projector.limit and self.projector.basis.uncertain):
            return None
        keys = [(_OVER_LIMIT, year) for year in years]
        if self.projector.simulates:
            return [float(np.mean(self.values[key] < 1 - MET_WITHIN)) for key in keys]
        return [float(ndtr(x.score(1 - MET_WITHIN))) for x in self._linearised(keys).values()]

    def series(self) -> dict[Quantity, ProjectedSeries]:
        keys = [key for key in self.values if key[0] != _OVER_LIMIT and key[1] in self.years]
        if self.projector.simulates:
            without_errors = self.projector.run(self.projector.deterministic, self.aims)
            summaries = {key: self._estimate(self.values[key]) for key in keys}
        else:
            without_errors, uncertain = self.values, self.projector.basis.uncertain
            summaries = {key: x.summary(uncertain) for key, x in self._linearised(keys).items()}
        found: dict[Quantity, dict[str, list[object]]] = {}
        for (quantity, year), summary in summaries.items():
            deterministic = float(np.ravel(without_errors[quantity, year])[0])
            for name, value in {"years": year, **summary, "deterministic": deterministic}.items():
                found.setdefault(quantity, {}).setdefault(name, []).append(value)
        return {quantity: plain(series) for quantity, series in found.items()}

    def _estimate(self, draws: Array) -> Estimate:
        tail = (1 - INTERVAL_LEVEL) / 2
        lower, upper = np.quantile(draws, [tail, 1 - tail])
        log_se = np.log(draws).std() if np.all(draws > 0) else np.nan if upper else 0.0
        return {"estimate": self._summary(draws), "log_se": log_se, "lower": lower, "upper": upper}

    def unmet(self) -> list[UnmetTarget]:
        """The targets that some of the futures, or all, do not meet."""
        errors, config = self.projector.central.draws.errors, self.projector.config
        return [
            miss
            for year, aim in zip(self.years, self.aims, strict=True)
            for miss in YearsOutcome(self.values, year, aim, config.max_fbar).misses(errors)
        ]
