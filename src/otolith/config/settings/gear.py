"""Settings for fleets and surveys."""

from typing import Annotated, Literal

from pydantic import Field

from otolith.config.settings.biology import LognormalTable
from otolith.config.settings.observation import Observed
from otolith.config.settings.parameter import (
    Effect,
    Parameter,
    ProcessSettings,
    RandomWalkSettings,
    SmoothSettings,
    parameter,
)
from otolith.config.settings.penalties import CeilingPenalty, StepPenalty
from otolith.config.settings.section import Section, setting
from otolith.config.settings.selectivity import SelectivitySettings
from otolith.config.settings.sources import Table
from otolith.config.settings.spans import Span

_PROCESS = ("at_age", "effort")
Measure = Literal[
    "selected",
    "ssb",
    "biomass",
    "numbers",
    "fishable_biomass",
    "catch",
    "fbar",
    "total_catch",
    "total_landings",
]


class Reverting(Section):
    """A series x[y] = intercept + correlation * x[y - 1] + deviation."""

    intercept: Parameter = parameter("The intercept.")
    correlation: Parameter = parameter("The autoregression coefficient.")
    deviations: ProcessSettings = setting(ProcessSettings, "The deviations.")


class Fishing(Section):
    """A fleet's fishing mortality, F. The fleet's selectivity, if it has one, multiplies it."""

    model: Literal["at_age", "separable", "effort", "smooth", "separable_ar1"] = setting(
        "at_age",
        "`at_age`: log F is a process. `separable`: one F a year. `effort`: effort times a "
        "catchability whose log is a process. `smooth`: splines. `separable_ar1`: a level and a "
        "pattern at age that each revert.",
    )
    deviations: RandomWalkSettings | None = setting(
        RandomWalkSettings,
        "The process of log F or log catchability; with `null` it stays at `mean`. For "
        "`separable_ar1` only its `groups` apply.",
        {"model": (*_PROCESS, "separable_ar1")},
    )
    mean: Parameter = parameter(
        "Median F or catchability at age, unless the process is a random walk.", model=_PROCESS
    )
    expected_start: Parameter | None = setting(
        None,
        "With `{}`, a random walk takes its first step from these values, in place of a flat "
        "prior on the first year. One for each group of ages.",
        {"model": _PROCESS},
    )
    annual_f: Parameter = parameter(
        "F at full selection in each year. It is 0 in a year whose total catch is 0; a year with "
        "no catch observation takes the nearest earlier year's.",
        model=("separable",),
    )
    steps: StepPenalty | None = setting(
        None, "A penalty on the yearly changes in log `annual_f`.", {"model": ("separable",)}
    )
    ceiling: CeilingPenalty | None = setting(None, "A penalty on F above a ceiling.")
    smooth: SmoothSettings | None = setting(None, "Log F.", {"model": ("smooth",)})
    level: Reverting = setting(Reverting, "Mean log F.", {"model": ("separable_ar1",)})
    pattern: Reverting = setting(
        Reverting, "Log F at age less its mean.", {"model": ("separable_ar1",)}
    )


class GearSettings(Observed):
    """What is common to fleets and surveys."""

    ages: Span | None = setting(None, "The ages it takes. Default: those of its data.")
    selectivity: SelectivitySettings | None = setting(
        None, "Selectivity. A separable fleet without one is logistic."
    )


class FleetSettings(GearSettings):
    """A fishery."""

    fishing: Fishing = setting(Fishing, "Its fishing mortality.")
    catch_weight: LognormalTable = setting(LognormalTable, "Its weights at age, as a process.")
    f_before_spawning: Table | None = setting(
        None,
        "The fraction of its F that comes before spawning: a number, one for each age, or a "
        "Lowestoft file. Default: the stock's.",
    )
    fitted_ages: Span | None = setting(
        None,
        "The ages that its observed catch covers, if it also kills others. Default: its `ages`.",
    )
    discards: Observed | None = setting(
        None, "How discards are fitted, where the data have them apart. Default: as the landings."
    )


class SurveySettings(GearSettings):
    """An index of abundance. For a fleet's CPUE, use `time: mean` and `selectivity.same_as`."""

    use: bool = setting(True, "With `false` the survey is left out.")
    time: Annotated[float, Field(ge=0, le=1)] | Literal["mean"] | None = setting(
        None, "Fraction of the year, or the `mean` over the year. Default: the data's."
    )
    month: float | None = setting(
        None,
        "In place of `time`: the time is (month - 1) / 12. As in ASAP, month 0 then lies before 1 "
        "January, and has more fish than that day.",
        gt=-12,
        le=24,
    )
    plus_group: bool | None = setting(
        None,
        "Whether its oldest age includes all older fish. Default: only at the model's oldest age.",
    )
    measures: Measure | None = setting(
        None,
        "What a total is proportional to. Default: the `selected` fish if there are data at age "
        "or a selectivity, else `ssb`. A `total_catch` or `total_landings` is that weight itself, "
        "with the errors of the catch at age.",
    )
    catchability: Parameter = parameter(
        "Catchability. With data at age and no selectivity it is by age, the last two shared."
    )
    catchability_power: Parameter | None = setting(
        None, "The index follows abundance to this power. One for all ages unless grouped."
    )
    catchability_deviations: ProcessSettings | None = setting(
        None, "Process error in log catchability; one series for each catchability."
    )
    catchability_steps: StepPenalty | None = setting(
        None, "Log catchability takes a penalised step at each observation after the first."
    )
    catchability_smooth: SmoothSettings | None = setting(
        None, "Log catchability as splines, in place of `catchability`."
    )
    catchability_ceiling: float | None = setting(
        None, "Deviations and effects act on the logit of catchability over this ceiling.", gt=0
    )
    effects: dict[str, Effect] = setting(dict, "Effects of covariates on log catchability.")

    def measured(self, aged: bool) -> str:
        """What it measures, given whether it has data at age."""
        return self.measures or ("selected" if aged or self.selectivity else "ssb")

    def needs_time(self, aged: bool) -> bool:
        return self.measured(aged) in ("selected", "biomass", "numbers")


class FleetSumSettings(Section):
    """Catch at age that is known only summed over fleets. It takes their covariances."""

    fleets: list[str] | None = setting(None, "The fleets in the sum. Default: all.")
