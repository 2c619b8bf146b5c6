"""The config of one assessment."""

from typing import Annotated, Literal

from pydantic import Field

from otolith.config.parsing.layers import FORMAT_VERSION
from otolith.config.settings.advice import Advice
from otolith.config.settings.diagnostics import Diagnostics
from otolith.config.settings.gear import FleetSettings, FleetSumSettings, SurveySettings
from otolith.config.settings.parameter import Autoregression, Parameter, parameter
from otolith.config.settings.penalties import ObjectiveSettings
from otolith.config.settings.population import PopulationSettings
from otolith.config.settings.section import File, Section, setting
from otolith.config.settings.sources import DataFiles, TagFiles
from otolith.config.settings.spans import Span


class CovariateSettings(Section):
    """An environmental series from a CSV file, seen with error."""

    file: File | None = setting(
        None, "The CSV file, with a column of years. Simulated data need none."
    )
    year_column: str | None = setting(None, "The column of years. Default: the one named year.")
    column: str | None = setting(None, "The column of values. Default: the covariate's name.")
    sd_column: str | None = setting(None, "A column of known standard errors.")
    latent: bool = setting(True, "With `false` the values are exact, and no process is fitted.")
    mean: Parameter = parameter("The mean of the process.", latent=(True,))
    deviations: Autoregression = setting(Autoregression, "The process.", {"latent": (True,)})
    first_value: Parameter | None = setting(
        None,
        "With `{}`, a random walk sets out from an estimated parameter, as in WHAM. Default: its "
        "first value is a state with a flat prior.",
        {"latent": (True,)},
    )
    first_year: int | None = setting(
        None,
        "An earlier year for the process to begin in. Default: the first that is observed or acts.",
        {"latent": (True,)},
    )
    sd: Parameter = parameter("The observation error, without `sd_column`.", latent=(True,))


class TagsSettings(Section):
    """Tag recaptures, as negative binomial counts."""

    files: list[TagFiles] = setting(..., "The files, and the rows of each to use.", min_length=1)
    survival: Parameter = parameter("Survival of tagging, for each kind of tag.")
    dispersion: Parameter = parameter("Size over mean of the counts, for each kind of tag.")


class BiasCorrection(Section):
    """Corrections for the mean of a lognormal."""

    process: bool = setting(False, "Expected numbers are means, not medians.")
    observation: bool = setting(False, "Predicted totals are means, not medians.")
    per_recruit: bool = setting(False, "Per-recruit survival is lowered by half the variance.")
    epsilon: bool = setting(False, "Also report the series with the epsilon correction.")


class Config(PopulationSettings):
    """A stock assessment. The population keys at this level apply to every stock."""

    format_version: int = setting(FORMAT_VERSION, "The version of this format.", ge=1)
    name: str = setting("stock", "A title for tables and the report.")
    extends: File | None = setting(None, "A config whose keys this one adds to or overrides.")
    preset: Literal["sam", "wham", "asap", "a4a"] = setting("sam", "A set of defaults.")
    data: DataFiles = setting(DataFiles, "The input files.")
    fbar_ages: Span | None = setting(
        None, "Ages of mean F. Default: those that hold the middle half of the catch."
    )
    fbar_weighting: Literal["none", "numbers", "biomass"] = setting(
        "none", "Weight the ages of mean F by their numbers or their biomass on 1 January."
    )
    plus_group: bool = setting(True, "Whether the oldest age includes all older fish.")
    fleet_defaults: FleetSettings | None = setting(None, "Settings for every fleet.")
    survey_defaults: SurveySettings | None = setting(None, "Settings for every survey.")
    fleets: dict[str, FleetSettings] = setting(
        dict, "Settings for a fleet, by its name in the data."
    )
    surveys: dict[str, SurveySettings] = setting(
        dict, "Settings for a survey, by its name in the data."
    )
    fleet_sums: dict[str, FleetSumSettings] = setting(
        dict, "Settings for catch summed over fleets."
    )
    covariates: dict[str, CovariateSettings] = setting(
        dict, "Covariates, under names of your choice."
    )
    tags: TagsSettings | None = setting(None, "Tag recaptures.")
    stocks: dict[str, PopulationSettings] = setting(
        dict, "Settings for one of several stocks, by name."
    )
    seasons: list[Annotated[float, Field(gt=0)]] = setting(
        lambda: [12.0], "The length of each season, in months.", min_length=1
    )
    moves_seen: Literal["after_season", "all_season"] = setting(
        "after_season",
        "When surveys and spawning see a season's move. `all_season` is WHAM's behaviour.",
    )
    bias_correction: BiasCorrection = setting(BiasCorrection, "Bias corrections.")
    reml: bool = setting(
        False,
        "Estimate the variances by [restricted maximum likelihood](intervals.md), which integrates "
        "out the other parameters.",
    )
    strict: bool = setting(
        False, "Never pin a parameter that runs to the end of its range; fail instead."
    )
    undetermined: Literal["fail", "hold"] = setting(
        "fail",
        "With `hold`, a parameter that the data leave undetermined is held where the search left "
        "it, provided that neither F nor numbers depend on it.",
    )
    objective: ObjectiveSettings | None = setting(None, "Report the objective by component.")
    start_from: File | None = setting(
        None, "A `results.json` whose estimates are the starting values, where names agree."
    )
    accept_warnings: list[str] = setting(
        list, "Labels of [warnings](warnings.md) that you have looked into, or their first parts."
    )
    advice: Advice = setting(Advice, "Reference points, projections and catch options.")
    diagnostics: Diagnostics = setting(Diagnostics, "Settings for the diagnostics.")

    def population(self, stock: str) -> PopulationSettings:
        """The settings of a stock. Loading fills `stocks` only when there are several."""
        return self.stocks.get(stock, self)
