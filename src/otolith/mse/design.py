"""Reading a plan: its operating models are fitted and drawn, and its rules are looked up."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from otolith.advice.aims import Aim
from otolith.advice.assumptions import Assumptions
from otolith.advice.reference import References
from otolith.assessment.fingerprint import advice_hash, digest, fingerprint
from otolith.assessment.fit import Fit, fit
from otolith.assessment.input_checks import gather
from otolith.config.idle_keys import idle_keys
from otolith.config.load import Stock, load_with
from otolith.config.parsing.layers import read_layers
from otolith.config.parsing.tree import Node, merge
from otolith.config.parsing.validation import build, distinct
from otolith.config.settings.diagnostics import overridden
from otolith.config.settings.section import Section
from otolith.config.settings.spans import covered, limits
from otolith.config.settings.targets import Target
from otolith.data.checks import Findings
from otolith.data.text import read_text
from otolith.errors import InputError, NotConverged, Notice
from otolith.model.graph import Model
from otolith.model.parameters.blocks import Point
from otolith.model.parameters.scales import Array
from otolith.mse.calendar import Calendar
from otolith.mse.procedure import (
    ManagementProcedure,
    check_match,
    continued_observations,
    open_blocks,
    with_projection,
)
from otolith.mse.recruitment import paired_rows
from otolith.mse.refitting import Cycles
from otolith.mse.replicates import basis_at
from otolith.mse.rules import FunctionRule, PlannedRule, RuleFunction, grid_rules, replicate_aim
from otolith.mse.schema import MsePlan, OperatingSettings
from otolith.mse.truth import OperatingStock, normal_histories, posterior_histories
from otolith.study.operating import carried_over, start_notices

_PERIODS = {"short": "1-5", "medium": "6-10", "long": "11+"}
_OF_FORECASTS_ONLY = {
    "base_year": "last",
    "fishing_deviations": False,
    "mortality_of": "year_left",
    "selectivity_of": "year_left",
}
"""Conventions of a forecast, and the values under which it is the model's own annual cycle."""


@dataclass(frozen=True)
class PlanDesign:
    plan: MsePlan
    calendar: Calendar
    operating: dict[str, OperatingStock]
    procedure: ManagementProcedure
    rules: dict[str, PlannedRule]
    until_advice: Aim
    periods: dict[str, Array]
    """The columns of each among the calendar's years."""
    blim: float
    recovered: float | None
    notices: list[Notice]

    def key(self, operating: str, method: str) -> str:
        """All but the rule and the replicates' own histories that a run's numbers depend on."""
        own, assessment = self.operating[operating], self.plan.assessment
        idle = {"method", "best_in_full", *(() if method == "shortcut" else ("error",))}
        stocks = [own.stock, self.procedure.fit.stock]
        return digest(
            [
                [method, self.calendar, self.until_advice, own.estimate, self.procedure.fit.at],
                [[fingerprint(stock), advice_hash(stock)] for stock in stocks],
                own.settings.model_dump(mode="json"),
                assessment.model_dump(mode="json", exclude=idle),
                self.plan.management.model_dump(mode="json"),
            ]
        )


def read_plan(
    path: Path,
    overrides: Sequence[str] = (),
    replicates: int | None = None,
    seed: int | None = None,
    functions: Mapping[str, RuleFunction] | None = None,
) -> PlanDesign:
    findings = Findings()
    tree = _with_baseline(read_layers(MsePlan, path, findings, overrides))
    plan = overridden(build(MsePlan, tree, findings.problems), replicates=replicates, seed=seed)
    if not (plan.rules or functions):
        remedy = "Add one under `rules`, such as `msy: {rule: {fbar: 0.3, trigger: 50000}}`."
        raise plan.problem("rules", "the plan has no rule.", remedy)
    return _PlanReader(plan, tree, path.parent, findings).design(functions or {})


def _with_baseline(tree: Node) -> Node:
    """Each operating model lies over the first."""
    given = tree.get("operating") or Node({})
    models = given.entries or {"baseline": Node({})}
    baseline = next(iter(models.values()))
    merged = {name: merge(baseline, own) for name, own in models.items()}
    return tree.holding(tree.entries | {"operating": Node(merged, given.location)})


class _PlanReader:
    def __init__(self, plan: MsePlan, tree: Node, folder: Path, findings: Findings) -> None:
        self._plan, self._tree, self._folder, self._findings = plan, tree, folder, findings
        self._fits: dict[str, Fit] = {}
        self._notices = [*findings.notices, *idle_keys(plan)]

    def design(self, functions: Mapping[str, RuleFunction]) -> PlanDesign:
        plan, assessed = self._plan, self._assessment()
        calendar = self._calendar(assessed.model)
        procedure = ManagementProcedure(assessed, calendar)
        forecast = procedure.forecast_assumptions(assessed.stock, assessed.model, assessed.at, 0)
        references = References(forecast.basis)
        rules = self._rules(references, functions)
        until_advice = replicate_aim(
            plan.management.until_advice or Target(previous_f=1), references
        )
        blim = references.ssb(plan.blim, plan, "blim").level.value
        level = plan.recovered or references.given.get("msy_btrigger")
        recovered = references.ssb(level, plan, "recovered").level.value if level else None
        periods = self._periods(calendar)
        operating = {name: self._operating(name, procedure) for name in plan.operating}
        notices = distinct([*self._notices, *forecast.notices, *references.notices])
        return PlanDesign(
            plan,
            calendar,
            operating,
            procedure,
            rules,
            until_advice,
            periods,
            blim,
            recovered,
            notices,
        )

    def _stock(self, section: Section, config: str | None, keys: Node | None = None) -> Stock:
        """A section's own config, or else the plan's."""
        path = self._folder / (config or self._plan.config)
        # A file that cannot be read is then refused at the line that names it.
        read_text(path, (section if config else self._plan).location("config"))
        stock = load_with(path, extra=keys)
        if blocks := open_blocks(stock):
            stock = load_with(path, extra=merge(keys, blocks))
        return stock

    def _fitted(self, section: Section, stock: Stock) -> Fit:
        """Each model is fitted once, however many parts of the plan rest on it."""
        if (key := fingerprint(stock)) not in self._fits:
            self._fits[key] = found = fit(stock)
            if not found.converged:
                raise NotConverged(f"{section.key}: its config has no fit. {found.verdict.failure}")
            self._notices += gather.of_fit(found)
        return replace(self._fits[key], stock=stock)

    def _assessment(self) -> Fit:
        own = self._plan.assessment
        if own.method == "shortcut" and not own.best_in_full:
            cause = "This has no effect where no rule is run in full."
            idle = (key for key in ("observed", "on_failure", "write_data") if own.line_of(key))
            self._notices += [own.warning("no_effect", key, cause, "Remove it.") for key in idle]
        if own.method == "shortcut" and not own.error.line_of("sd"):
            cause = "the shortcut has no random error, so its risks are too low."
            self._notices.append(own.notice("error", cause, "Give `error: {sd: 0.2}`, say."))
        found = self._fitted(own, self._stock(own, own.config, self._tree.get("assessment", "set")))
        # A worker may have no disk to read a start from.
        config = found.stock.config.model_copy(update={"start_from": None})
        return replace(found, stock=replace(found.stock, config=config))

    def _calendar(self, model: Model) -> Calendar:
        own, years = self._plan.management, model.data.years
        last_catch, last_data = int(years[model.has_catch][-1]), int(years[-1])
        if last_data > last_catch + own.intermediate_years:
            cause = f"a survey runs to {last_data}, so advice cannot act before {last_data + 1}."
            raise own.problem(
                "intermediate_years", cause, f"Give {last_data - last_catch} or more."
            )
        for field, key in ("between", "interval"), ("until_advice", "intermediate_years"):
            if own.line_of(field) and getattr(own, key) == (1 if key == "interval" else 0):
                cause = f"This has no effect where `{key}` is {getattr(own, key)}."
                self._notices.append(own.warning("no_effect", field, cause, "Remove it."))
        return Calendar(
            last_catch, last_data, own.intermediate_years, own.interval, self._plan.years
        )

    def _periods(self, calendar: Calendar) -> dict[str, Array]:
        plan, counted = self._plan, np.array(calendar.years) - calendar.first_advice + 1
        for name, span in plan.periods.items():
            first, last = limits(span) or (0, 0)
            if not 1 <= first <= plan.years or plan.years < last < np.inf:
                cause = f"'{name}' is {span}, and the rule has the years 1-{plan.years}."
                raise plan.problem("periods", cause, "Count from the rule's first year.")
        spans = (plan.periods or _PERIODS).items()
        columns = {name: np.flatnonzero(covered(span, counted)) for name, span in spans}
        return {name: own for name, own in columns.items() if len(own)}

    def _rules(
        self, references: References, functions: Mapping[str, RuleFunction]
    ) -> dict[str, PlannedRule]:
        found: list[tuple[str, PlannedRule]] = []
        for family, settings in self._plan.rules.items():
            with self._findings.collect():
                node = self._tree.get("rules", family) or Node({})
                found += grid_rules(family, settings, node, references)
        if self._findings.problems:
            raise InputError.of(distinct(self._findings.problems))
        found += [(name, FunctionRule.of(name, own)) for name, own in functions.items()]
        rules: dict[str, PlannedRule] = {}
        for name, rule in found:
            if rules.setdefault(name, rule) is not rule:
                raise self._plan.problem("rules", f"'{name}' comes twice.", "Remove or rename one.")
        return rules

    def _operating(self, name: str, procedure: ManagementProcedure) -> OperatingStock:
        plan, own, keys = (
            self._plan,
            self._plan.operating[name],
            self._tree.get("operating", name, "set"),
        )
        base = self._fitted(own, self._stock(own, own.config))
        stock = self._as_truth(self._stock(own, own.config, keys))
        model = Model(stock.config, stock.data)
        check_match(plan.assessment, procedure.fit.model, model)
        if own.recruitment:
            for population in model.stocks:
                paired_rows(own.recruitment, model, population)  # It refuses too few.
        values = carried_over(base.estimates, base.model, model)
        self._notices += [*gather.of_stock(stock), *model.notices]
        self._notices += start_notices(own, keys, model, values)
        estimate = model.layout.starting_from(values)
        assumed = Assumptions(basis_at(base, stock, model, estimate), procedure.calendar.years[-1])
        self._notices += [*assumed.notices, *_unlimited_recruitment(own, assumed)]
        self._notices += _idle_overrides(own, keys)
        histories = [estimate] * plan.replicates
        if own.history == "drawn":
            if own.mcmc is None:
                drawn = normal_histories(base, plan.replicates, plan.seed)
            else:
                folder = self._folder / own.mcmc
                drawn = posterior_histories(base, folder, plan.replicates, plan.seed)
            histories = _moved(drawn, base.model, model, values)
        operating = OperatingStock(own, base, stock, estimate, histories)
        if plan.assessment.method == "full" or plan.assessment.best_in_full:
            self._notices += continued_observations(plan.assessment, procedure.fit.model, model)[1]
            # What is wrong with the model of the last assessment shows before the first is run.
            last = procedure.calendar.new_years(procedure.calendar.advice_years[-1])
            Cycles(procedure, plan.assessment, operating).unrecorded(last)
        return operating

    def _as_truth(self, stock: Stock) -> Stock:
        projection = stock.config.advice.projection
        recruits = {
            name: projection.recruitment_of(name).model_copy(update={"replace_last": 0})
            for name in stock.data.stocks
        }
        highest = self._plan.management.max_fbar
        return with_projection(
            stock, **_OF_FORECASTS_ONLY, recruitment_by_stock=recruits, max_fbar=highest
        )


def _moved(
    points: Sequence[Point], fitted: Model, model: Model, kept: Mapping[str, float]
) -> list[Point]:
    """Points of the fitted model as points of another, which has the parameters that are `kept`."""
    old, new = fitted.layout, model.layout
    position = {name: index for index, name in enumerate(old.theta.names + old.u.names)}
    source = np.array([position[n] if n in kept else -1 for n in new.theta.names + new.u.names])
    start = np.r_[new.theta.start, new.u.start]
    moved = (np.where(source >= 0, np.r_[at.theta, at.u][source], start) for at in points)
    return [Point(values[: new.theta.size], values[new.theta.size :]) for values in moved]


def _idle_overrides(settings: OperatingSettings, keys: Node | None) -> list[Notice]:
    """Keys of a projection that `set` gives, and that the truth does not follow."""
    idle = dict.fromkeys(_OF_FORECASTS_ONLY, "It is for forecasts, not the truth. Remove it.")
    idle["max_fbar"] = "Give `management.max_fbar`."
    if settings.recruitment:
        remedy = "Change the curve under `recruitment`, or remove that with `recruitment: null`."
        of_recruits = "recruitment", "recruitment_by_stock", "recruitment_deviations"
        idle |= dict.fromkeys(of_recruits, remedy)
    return [
        settings.warning("no_effect", "set", f"`advice.projection.{key}` has no effect.", remedy)
        for key, remedy in idle.items()
        if keys and keys.get("advice", "projection", key)
    ]


def _unlimited_recruitment(settings: OperatingSettings, assumed: Assumptions) -> list[Notice]:
    """A rule looks safer than it is where fishing cannot lower recruitment."""
    stocks = assumed.basis.model.stocks.items()
    if settings.recruitment or all(
        stock.recruitment.curve and assumed.recruits[name].model == "fitted"
        for name, stock in stocks
    ):
        return []
    texts = "; ".join(dict.fromkeys(own.text for own in assumed.recruits.values()))
    cause = f"future recruitment does not depend on SSB: it is {texts}."
    remedy = "For a curve, add `recruitment: {curve: hockey_stick}`."
    return [settings.notice("", cause, remedy)]
