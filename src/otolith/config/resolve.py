"""From what a user wrote to the settings of every stock, fleet and survey in the data."""

from collections.abc import Collection

import numpy as np

from otolith.config.parsing.shapes import Shape, shape_of
from otolith.config.parsing.tree import Node, merge
from otolith.config.parsing.validation import problem_at, prune
from otolith.config.settings.diagnostics import Diagnostics
from otolith.config.settings.gear import FleetSettings, SurveySettings
from otolith.config.settings.observation import Observed
from otolith.config.settings.population import PopulationSettings
from otolith.config.settings.presets import PRESETS
from otolith.config.settings.schema import Config
from otolith.config.settings.spans import describe, limits
from otolith.data.grid import covers, length, show, span_of
from otolith.data.stock import FleetData, Floats, StockData, SurveyData
from otolith.data.text import excerpt
from otolith.errors import Notice, suggest

DEFAULTS = {"fleets": "fleet_defaults", "surveys": "survey_defaults"}
_POPULATION = tuple(PopulationSettings.model_fields)
_FEWEST_AGES_FOR_A_CURVE = 3


def resolve(tree: Node, data: StockData, problems: list[Notice]) -> Node:
    """The tree with its preset and defaults laid under an entry for everything in the data."""
    name = tree.get("preset")
    preset = Node.of(PRESETS[(name and name.value) or Config.model_fields["preset"].default])
    resolver = _Resolver(tree, preset, problems)
    named = ("fleets", "surveys", "fleet_sums", "stocks")
    for kind in named:
        resolver.check_names(kind, getattr(data, kind))
    own = tree.without(*named, *DEFAULTS.values(), *_POPULATION)
    entries = {
        "fleets": {name: resolver.fleet(fleet) for name, fleet in data.fleets.items()},
        "surveys": {name: resolver.survey(survey, data) for name, survey in data.surveys.items()},
        "fleet_sums": {name: resolver.entry("fleet_sums", name) for name in data.fleet_sums},
    }
    population = resolver.population(next(iter(data.stocks))) if len(data.stocks) == 1 else None
    if population is None:
        entries["stocks"] = {name: resolver.population(name, inherit=True) for name in data.stocks}
        population = resolver.layered(
            preset.only(*_POPULATION), tree.only(*_POPULATION), shape_of(PopulationSettings), ()
        )
    lists = {
        kind: Node(found, (tree.get(kind) or Node({})).location) for kind, found in entries.items()
    }
    resolved = own.entries | population.entries | lists
    resolved["diagnostics"] = resolver.layered(
        preset.get("diagnostics"),
        own.get("diagnostics") or Node({}),
        shape_of(Diagnostics),
        ("diagnostics",),
    )
    if (given := own.get("fbar_ages")) is None or given.value is None:
        resolved["fbar_ages"] = Node(default_fbar_ages(data))
    return tree.holding(resolved)


def default_fbar_ages(data: StockData) -> str:
    """The ages that the data state, or else those with the middle half of the catch in weight."""
    if (stated := data.stated.fbar_ages) and covers(span_of(data.ages), stated):
        return show(stated)
    catch = np.zeros(len(data.ages))
    for fleet in data.fleets.values():
        if fleet.at_age is not None:
            weight = 1 if fleet.weight is None or fleet.at_age_units == "biomass" else fleet.weight
            catch += np.nansum(_to_level(fleet.at_age * weight, fleet), axis=0)
    if not catch.sum() > 0:
        return describe(data.ages.tolist())
    first, last = np.searchsorted(np.cumsum(catch) / catch.sum(), [0.25, 0.75])
    return describe(data.ages[first : last + 1].tolist())


def _to_level(biomass: Floats, fleet: FleetData) -> Floats:
    """Where totals set the level, each year counts by its total."""
    if fleet.total is None:
        return biomass
    yearly = np.nansum(biomass, axis=1)
    return biomass * (fleet.total / np.where(yearly > 0, yearly, np.nan))[:, None]


class _Resolver:
    def __init__(self, tree: Node, preset: Node, problems: list[Notice]) -> None:
        self.tree, self.preset, self.problems = tree, preset, problems

    def check_names(self, kind: str, valid: Collection[str]) -> None:
        what = kind[:-1].replace("_", " ")
        for name, node in (self.tree.get(kind) or Node({})).entries.items():
            if name not in valid and not node.erases:
                cause = f"The data have no {what} named {excerpt(name)}."
                self.problems.append(problem_at((kind,), node, cause, suggest(name, valid)))

    def entry(self, kind: str, name: str) -> Node:
        node = self.tree.get(kind, name)
        if node and node.value is None and not node.erases:
            remedy = "Remove it." + (
                " To leave a survey out, write 'use: false'." if kind == "surveys" else ""
            )
            self.problems.append(problem_at((kind, name), node, "This cannot be null.", remedy))
        return node if node and node.value else Node({}, node.location if node else None)

    def layered(self, preset: Node | None, user: Node, shape: Shape, path: tuple[str, ...]) -> Node:
        return merge(preset, prune(user, shape, self.problems, path))

    def gear(self, kind: str, name: str, preset: Node | None, shape: Shape) -> Node:
        defaults = self.tree.get(DEFAULTS[kind])
        inherited = defaults.as_inherited() if defaults and defaults.value else None
        user = merge(inherited, self.entry(kind, name))
        return self.layered(preset, user, shape, (kind, name))

    def fleet(self, fleet: FleetData) -> Node:
        node = self.gear(
            "fleets", fleet.name, self.preset.get("fleet_defaults"), shape_of(FleetSettings)
        )
        if fleet.discards is None:
            return node
        landings = node.only(*Observed.model_fields).without("edits").as_inherited()
        own = node.get("discards")
        return node.holding(
            node.entries | {"discards": merge(landings, own if own and own.value else None)}
        )

    def survey(self, survey: SurveyData, data: StockData) -> Node:
        preset = self.preset.get("survey_defaults")
        if preset and (survey.at_age is None or length(survey.ages) < _FEWEST_AGES_FOR_A_CURVE):
            preset = preset.without("selectivity", "catchability_smooth")
        node = self.gear("surveys", survey.name, preset, shape_of(SurveySettings))
        chosen = (ages := node.get("ages")) and limits(ages.value)
        oldest = chosen[1] if chosen else survey.ages[1]
        if oldest >= data.stated.plus_groups.get(survey.name, np.inf) < data.ages[-1]:
            return merge(Node.of({"plus_group": True}), node)
        return node

    def population(self, name: str, inherit: bool = False) -> Node:
        shared = self.tree.only(*_POPULATION)
        user = merge(shared.as_inherited() if inherit else shared, self.entry("stocks", name))
        path = ("stocks", name) if inherit else ()
        return self.layered(
            self.preset.only(*_POPULATION), user, shape_of(PopulationSettings), path
        )
