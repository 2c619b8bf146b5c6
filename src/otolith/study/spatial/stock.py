"""The spatial stock as an operating model: its data and truth, summed over the cells."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from otolith.config.settings.observation import Edit
from otolith.config.settings.spans import covered
from otolith.data.stock import BiologyData, FleetData, StockData, SurveyData
from otolith.errors import InputError, Notice
from otolith.model.parameters.scales import Array
from otolith.study.schema import Operating, Source
from otolith.study.spatial.life_history import RECRUITMENT_SD, UNFISHED_RECRUITS, LifeHistory
from otolith.study.spatial.population import History, SpatialPopulation, with_error
from otolith.study.spatial.sampling import SURVEY_STATIONS, aged_catch, survey_catch
from otolith.study.spatial.settings import FisherySettings, Spatial
from otolith.study.spatial.shelf import Shelf
from otolith.study.truth import Simulated

_FIRST_YEAR = 1981
_FBAR_AGES = "3-8"
_CATCH_CV, _CPUE_CV = 0.05, 0.25
_TONNES, _THOUSANDS = 1e-3, 1e-3
_PARAMETERS = {
    "recruitment.unfished": UNFISHED_RECRUITS * _THOUSANDS,
    "recruitment.deviations.sd": RECRUITMENT_SD,
    "initial_numbers.deviations.sd": RECRUITMENT_SD,
}
# The fisheries that the two kinds of catchability come from.
_SOURCES = {"drifting": ("gravity", "logistic"), "steady": ("random", "dome")}


def spatial_stock(operating: Operating) -> "SpatialStock":
    assert operating.spatial is not None
    usable = (Source.model_fields.keys() - {"config"}) | {"spatial"}
    problems = [
        operating.notice(field, "This cannot go with 'spatial'.", "Remove one of the two.")
        for field in Operating.model_fields
        if field not in usable and operating.line_of(field) and getattr(operating, field)
    ]
    if problems:
        raise InputError.of(problems)
    return SpatialStock(operating.spatial)


@dataclass(frozen=True)
class SpatialStock:
    settings: Spatial
    fbar_ages: str = _FBAR_AGES
    notices: Sequence[Notice] = ()

    @property
    def key(self) -> Any:
        return ["spatial", self.settings.model_dump(mode="json")]

    @property
    def edits(self) -> Mapping[str, Sequence[Edit]]:
        return {}

    def draw(self, rng: np.random.Generator) -> Simulated:
        # With a stream for each part, treatments differ only in the part that they change.
        nature, boats, other_boats, errors, stations, readers = rng.spawn(6)
        settings, fish = self.settings, LifeHistory(self.settings.oldest_age)
        population = SpatialPopulation(fish, Shelf(fish), settings.years, nature)
        history = population.fished(settings.fishery, boats)
        series = self._series(history)

        cpue = series["catch"] / _TONNES / history.effort.sum(axis=1)
        effort, selectivity = _SOURCES[settings.fishery.catchability]
        if effort != settings.fishery.effort:
            other = FisherySettings.model_validate({"effort": effort, "selectivity": selectivity})
            cpue *= population.fished(other, other_boats).catchability / history.catchability

        aged = aged_catch(history.catch, history.effort, settings.sampling, readers)
        data = _data(
            fish,
            with_error(series["catch"], _CATCH_CV, errors),
            aged,
            with_error(cpue, _CPUE_CV, errors),
            survey_catch(history.numbers * fish.contact_selectivity("logistic")[:, None], stations),
        )
        return Simulated(data, series, _PARAMETERS)

    def _series(self, history: History) -> dict[str, Array]:
        fish, numbers = history.fish, history.numbers.sum(axis=2)
        return {
            "ssb": numbers @ fish.fecundity * _TONNES,
            "fbar": history.f[:, covered(self.fbar_ages, fish.ages)].mean(axis=1),
            "recruitment": numbers[:, 0] * _THOUSANDS,
            "catch": history.catch.sum(axis=2) @ fish.weight * _TONNES,
            "biomass": numbers @ fish.weight * _TONNES,
            "depletion": numbers @ fish.fecundity / fish.unfished_ssb,
        }


def _data(fish: LifeHistory, catch: Array, aged: Array, cpue: Array, surveyed: Array) -> StockData:
    years = _FIRST_YEAR + np.arange(len(catch))
    yearly, table = np.ones(len(years)), np.ones(aged.shape)
    weight, half = table * fish.weight, len(years) // 2
    surveyed[:half] = 0
    index = np.where(years >= years[half], surveyed.sum(axis=1) / SURVEY_STATIONS, np.nan)

    def samples(name: str, first: int = 0) -> dict[str, Any]:
        span = int(years[first]), int(years[-1])
        return {"name": name, "region": "stock", "years": span, "ages": (0, int(fish.ages[-1]))}

    fishery = FleetData(
        **samples("fishery"),
        **_composition(aged),
        total=catch,
        total_units="biomass",
        cv=_CATCH_CV * yearly,
        weight=weight,
        landed_fraction=table,
        landing_weight=weight,
        discard_weight=weight,
    )
    surveys = (
        SurveyData(
            **samples("cpue"), total=cpue, total_units="biomass", cv=_CPUE_CV * yearly, time=None
        ),
        SurveyData(**samples("survey", half), **_composition(surveyed), total=index, time=0.0),
    )
    biology = BiologyData(
        name="stock",
        natural_mortality=table * fish.natural_mortality,
        maturity=table * fish.maturity,
        stock_weight=weight,
        spawning_weight=weight,
        f_before_spawning=0 * table,
        m_before_spawning=0 * table,
        length=table * fish.length,
    )
    return StockData(
        years=years,
        ages=fish.ages,
        stocks={"stock": biology},
        fleets={"fishery": fishery},
        surveys={survey.name: survey for survey in surveys},
    )


def _composition(counts: Array) -> dict[str, Any]:
    """A year in which no fish was aged has none."""
    size = counts.sum(axis=1)
    size = np.where(size > 0, size, np.nan)
    return {"at_age": counts / size[:, None], "sample_size": size}
