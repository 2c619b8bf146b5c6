"""The assessment that the manager runs: its config, its real fit, and its growing data."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from otolith.advice.assumptions import Assumptions
from otolith.assessment.fit import Fit
from otolith.config.load import Stock
from otolith.config.parsing.tree import Node
from otolith.config.settings.spans import covered, describe
from otolith.errors import Notice, suggest
from otolith.model.graph import Model
from otolith.model.observations.base import Observation
from otolith.model.parameters.blocks import Point
from otolith.mse.calendar import Calendar
from otolith.mse.replicates import basis_at
from otolith.mse.sampling import sources_of
from otolith.mse.schema import AssessmentSettings

_SAMPLED = ("catch", "index", "composition", "covariate")


def with_projection(stock: Stock, **keys: object) -> Stock:
    """With some keys of `advice.projection` changed."""
    advice = stock.config.advice
    advice = advice.model_copy(update={"projection": advice.projection.model_copy(update=keys)})
    return replace(stock, config=stock.config.model_copy(update={"advice": advice}))


def open_blocks(stock: Stock) -> Node | None:
    """Keys by which each selectivity block that holds in the last year goes on holding."""
    keys: dict[str, dict[str, object]] = {}
    last = stock.data.years[-1:]
    for group, gears in ("fleets", stock.config.fleets), ("surveys", stock.config.surveys):
        for name, gear in gears.items():
            for label, block in gear.selectivity.blocks.items() if gear.selectivity else ():
                if covered(block.years, last)[0]:
                    spans = block.years if isinstance(block.years, list) else [block.years]
                    blocks = {label: {"years": [*spans, f"{last[0]}+"]}}
                    keys.setdefault(group, {})[name] = {"selectivity": {"blocks": blocks}}
    return Node.of(keys) if keys else None


@dataclass(frozen=True)
class ManagementProcedure:
    fit: Fit
    """To the real data."""
    calendar: Calendar

    def forecast_assumptions(
        self, stock: Stock, model: Model, at: Point, n_new: int
    ) -> Assumptions:
        """Of an assessment with `n_new` more years. Values known for the real one are not its."""
        if n_new:
            projection = stock.config.advice.projection
            recruits = {
                name: projection.recruitment_of(name).model_copy(update={"known": {}})
                for name in model.stocks
            }
            stock = with_projection(stock, recruitment_by_stock=recruits, covariates={})
        return Assumptions(basis_at(self.fit, stock, model, at), self.calendar.years[-1])


def effort_driven(model: Model) -> list[str]:
    return [name for name in model.fleets if model.config.fleets[name].fishing.model == "effort"]


def check_match(settings: AssessmentSettings, assessed: Model, true: Model) -> None:
    """The assessment and the truth must be of one fishery, though their models may differ."""

    def outline(model: Model) -> dict[str, object]:
        years = model.data.years
        return {
            "ages": describe(model.data.ages.tolist()),
            "ages of Fbar": describe(model.fbar_ages.tolist()),
            "years": describe(years.tolist()),
            "last catch": years[model.has_catch][-1],
            "stocks": ", ".join(model.stocks),
            "fleets": ", ".join(model.fleets),
        }

    theirs = outline(true)
    for what, own in outline(assessed).items():
        if own != theirs[what]:
            cause = f"the assessment's {what} ({own}) and the truth's ({theirs[what]}) differ."
            raise settings.problem("config", cause, "Give both configs the same.")


def continued_observations(
    settings: AssessmentSettings, assessed: Model, true: Model
) -> tuple[list[Observation], list[Notice]]:
    """Those of the truth that give the assessment its new data, and a notice of any that stop."""
    recent = int(true.data.years[true.has_catch][-1]) - 1
    own = [o for o in assessed.observations if o.kind in _SAMPLED]
    names = list(dict.fromkeys(o.source for o in own))
    for name in settings.observed or ():
        if name not in names:
            cause = f"the assessment has no data named '{name}'."
            raise settings.problem("observed", cause, suggest(name, names))
    going_on = settings.observed or [o.source for o in own if _last_year(o) >= recent]
    drawn = []
    for name in dict.fromkeys(going_on):
        of_source = [o for o in true.observations if o.source == name and o.kind in _SAMPLED]
        _check_source(settings, name, of_source, assessed, true)
        latest = min(max(map(_last_year, of_source)), recent)
        drawn += [o for o in of_source if _last_year(o) >= latest]
    stopped = [name for name in names if name not in going_on]
    notices = []
    if stopped and not settings.observed:
        cause = f"no new data are drawn for {', '.join(stopped)}, which ended before {recent}."
        notices.append(settings.notice("observed", cause, "List all that go on, to choose."))
    if any(o.kind == "tags" for o in assessed.observations):
        notices.append(settings.notice("", "no more fish are tagged or recaptured."))
    return drawn, notices


def _last_year(observation: Observation) -> int:
    seen = observation.seen.reshape(len(observation.seen), -1).any(axis=1)
    return int(observation.years[np.flatnonzero(seen)[-1]])


def _check_source(
    settings: AssessmentSettings,
    name: str,
    drawn: Sequence[Observation],
    assessed: Model,
    true: Model,
) -> None:
    if not drawn:
        cause = f"the assessment uses '{name}', which the operating model does not observe."
        raise settings.problem("config", cause, "Add it there, or leave it out of `observed`.")
    own, theirs = sources_of(assessed.data).get(name), sources_of(true.data).get(name)
    if own and theirs and (own.ages[0] < theirs.ages[0] or own.ages[1] > theirs.ages[1]):
        cause = f"the assessment has ages of '{name}' that the operating model lacks."
        raise settings.problem("config", cause, "Give both configs the same ages for it.")
