"""The objective by component, with its constants counted as the config asks."""

import re
from collections.abc import Iterable, Mapping

import numpy as np
from scipy.special import gammaln

from otolith.config.settings.penalties import Constants, ObjectiveSettings
from otolith.data.stock import StockData
from otolith.errors import suggest
from otolith.model.compositions.multinomial import Multinomial
from otolith.model.observations.base import Observation
from otolith.model.observations.composition import Composition
from otolith.model.observations.total import Total
from otolith.model.parameters.scales import Array
from otolith.model.penalties.lognormal import HALF_LOG_2PI

_OF_DATA = (
    "catch",
    "discards",
    "index",
    "catch_composition",
    "discard_composition",
    "index_composition",
)
_OF_PENALTIES = {
    "recruitment": r"(stocks\..*\.)?recruitment\.penalty",
    "n_first": r"(stocks\..*\.)?initial_numbers\.(numbers\.)?penalty",
    "f_first": r"fleets\..*\.annual_f\.penalty",
    "f_steps": r"fleets\..*\.fishing\.steps",
    "q_first": r"surveys\..*\.catchability\.penalty",
    "q_steps": r"surveys\..*\.catchability_steps",
    "steepness": r".*\.steepness\.penalty",
    "scaler": r".*\.unfished\.penalty",
    "fleet_selectivity": r"fleets\..*\.selectivity\..*\.penalty",
    "index_selectivity": r"surveys\..*\.selectivity\..*\.penalty",
    "f_max": r"fleets\..*\.fishing\.ceiling",
}
"""The config keys of the terms that each component sums."""
COMPONENTS = (*_OF_DATA, *_OF_PENALTIES)
_ADDED = "added."


def constants(
    config: ObjectiveSettings | None, observations: Iterable[Observation]
) -> dict[str, float]:
    """What is added to the terms of the likelihood, by their names."""
    if config is None:
        return {}
    for name in config.added:
        if name not in COMPONENTS:
            cause = f"no component is named '{name}'."
            raise config.problem("added", cause, suggest(name, COMPONENTS))
    found = {f"{_ADDED}{name}": value for name, value in config.added.items()}
    for observation in observations if config.constants != "exact" else ():
        if isinstance(observation, Total):
            found[observation.name] = _of_total(observation, config.constants)
        elif isinstance(observation, Composition):
            found[observation.name] = _of_composition(observation, config.constants)
    return found


def _of_total(total: Total, constants: Constants) -> float:
    """Each year loses log(2 pi) / 2. With `asap` a positive total keeps it, and gains its log."""
    positive = total.observed[total.observed > 0]
    gained = np.sum(HALF_LOG_2PI + np.log(positive)) if constants == "asap" else 0.0
    return float(total.weight * (gained - HALF_LOG_2PI * len(total.observed)))


def _of_composition(composition: Composition, constants: Constants) -> float:
    """The multinomial coefficient goes. With `asap` that of rounded counts takes its place."""
    if not isinstance(composition.distribution, Multinomial):
        return 0.0
    counts, sizes = composition.inputs["observed"], composition.sample_size
    rounded = _log_orderings(np.floor(counts + 0.5), np.floor(sizes))
    return _log_orderings(counts, sizes) - (rounded if constants == "asap" else 0.0)


def _log_orderings(counts: Array, sizes: Array) -> float:
    return float(gammaln(sizes + 1).sum() - gammaln(counts + 1).sum())


def by_component(terms: Mapping[str, float], data: StockData) -> dict[str, float]:
    """The terms summed into `COMPONENTS`. One that belongs to none keeps its own name."""
    kinds = {f"index.{name}": "index" for name in data.surveys}
    kinds |= {f"composition.{name}": "index_composition" for name in data.surveys}
    for name, fleet in data.fleets.items():
        kinds |= {f"catch.{name}": "catch", f"composition.{name}": "catch_composition"}
        if fleet.discards:
            kinds[f"catch.{fleet.discards.name}"] = "discards"
            kinds[f"composition.{fleet.discards.name}"] = "discard_composition"
    sums = dict.fromkeys(COMPONENTS, 0.0)
    for term, value in terms.items():
        penalties = (name for name, keys in _OF_PENALTIES.items() if re.fullmatch(keys, term))
        component = kinds.get(term) or next(penalties, term.removeprefix(_ADDED))
        sums[component] = sums.get(component, 0.0) + value
    return sums
