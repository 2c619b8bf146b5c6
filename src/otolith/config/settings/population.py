"""Settings for the life of a stock: recruitment, survival, natural mortality and movement."""

from typing import Literal

from otolith.config.settings.biology import BiologySettings
from otolith.config.settings.parameter import (
    Effect,
    Parameter,
    ProcessSettings,
    SmoothSettings,
    parameter,
)
from otolith.config.settings.penalties import FirstYearPenalty, RecruitmentPenalty
from otolith.config.settings.section import Section, setting
from otolith.config.settings.spans import Spans

STEEPNESS_CURVES = ("beverton_holt", "ricker")
CURVES = (*STEEPNESS_CURVES, "hockey_stick", "curve")


class RecruitmentEffect(Effect):
    """The effect of a covariate on recruitment."""

    acts_as: Literal["controlling", "limiting", "masking"] = setting(
        "controlling",
        "`controlling` multiplies recruitment, `limiting` the curve's `beta`, and `masking` both "
        "`alpha` and `beta`.",
    )


class RecruitmentSettings(Section):
    """Numbers at the youngest age, from the second year on."""

    model: Literal[
        "random_walk",
        "mean",
        "ar1",
        "beverton_holt",
        "ricker",
        "hockey_stick",
        "curve",
        "fixed_effects",
        "smooth",
    ] = setting(
        "random_walk",
        "What log recruitment is expected to be. `ar1` reverts to `mean` from the first year's "
        "value; for stationary AR1 use `mean` with `deviations.over_years: ar1`.",
    )
    deviations: ProcessSettings | None = setting(
        ProcessSettings,
        "Process error around that expectation. With `null`, recruitment is exactly `mean`.",
        {"model": ("random_walk", "mean", "ar1", *CURVES)},
    )
    penalty: RecruitmentPenalty | None = setting(
        None, "A penalty about the curve, in place of `deviations`.", {"model": CURVES}
    )
    mean: Parameter = parameter(
        "Median recruitment. Group it by years for periods.", model=("mean", "ar1")
    )
    correlation: Parameter = parameter("Correlation of adjacent years.", model=("ar1",))
    curve: str | None = setting(
        None,
        "Another [stock-recruit curve](model.md#recruitment), such as `shepherd`.",
        {"model": ("curve",)},
    )
    form: Literal["alpha_beta", "steepness"] = setting(
        "alpha_beta", "The parameters of the curve.", {"model": STEEPNESS_CURVES}
    )
    alpha: Parameter = parameter("Recruits per unit of SSB at the origin.", model=CURVES)
    beta: Parameter = parameter(
        "Density dependence, per unit of SSB. The hockey stick breaks at 1 / beta.", model=CURVES
    )
    gamma: Parameter = parameter("The shape of a curve that has one.", model=("curve",))
    depensation: Literal["none", "hyperbolic", "logistic"] = setting(
        "none", "A factor that lowers the recruits per spawner of a small stock.", {"model": CURVES}
    )
    depensation_ssb: Parameter = parameter(
        "The SSB at which that factor is one half.", depensation=("hyperbolic", "logistic")
    )
    depensation_slope: Parameter = parameter(
        "The slope of its logit, per unit of SSB.", depensation=("logistic",)
    )
    steepness: Parameter = parameter(
        "Share of unfished recruitment at 20% of unfished SSB.", form=("steepness",)
    )
    unfished: Parameter = parameter("Unfished recruitment.", form=("steepness",))
    unfished_in: Literal["recruits", "ssb"] = setting(
        "recruits", "With `ssb`, `unfished` is the unfished SSB.", {"form": ("steepness",)}
    )
    unfished_years: Literal["last"] | Spans | None = setting(
        None,
        "Years whose mean biology defines the unfished stock. Default: all.",
        {"model": ("mean", "ar1", *CURVES)},
    )
    lag: int | None = setting(
        None,
        "Years from spawning to recruitment. Default: the youngest age.",
        {"model": CURVES},
        ge=0,
    )
    first_year: int | None = setting(
        None,
        "First year that the expectation applies to; earlier recruitments are free. Default: the "
        "second year, with the first year's SSB where the lag reaches further back.",
        {"model": ("random_walk", "mean", "ar1", *CURVES, "smooth")},
    )
    numbers: Parameter = parameter("Recruitment in each year that is free.")
    smooth: SmoothSettings | None = setting(None, "Log recruitment.", {"model": ("smooth",)})
    effects: dict[str, RecruitmentEffect] = setting(dict, "Effects of covariates, by name.")


class Survival(Section):
    """Numbers at the older ages, from the second year on."""

    deviations: ProcessSettings | None = setting(
        ProcessSettings, "Process error in log numbers. With `null`, survival is deterministic."
    )
    with_recruitment: bool = setting(
        False,
        "Recruitment deviations join these in one field, with its correlations. Their sd stays.",
    )
    deviations_away: ProcessSettings = setting(
        ProcessSettings,
        "The process error of fish that start the year outside their spawning region.",
    )


class InitialNumbers(Section):
    """Numbers at age in the first year."""

    model: Literal["by_age", "equilibrium", "earlier_recruits", "smooth"] = setting(
        "by_age",
        "`earlier_recruits` continues the recruitment process backwards through the older ages.",
    )
    numbers: Parameter = parameter(
        "Numbers at each age. With `random: true` they are states with a flat prior; fix an age "
        "at 0 to leave it empty.",
        model=("by_age", "earlier_recruits", "smooth"),
    )
    expected: Parameter | None = setting(
        None,
        "With `{}`, random numbers vary about these by one year's process error, in place of a "
        "flat prior. One for each age.",
        {"model": ("by_age",)},
    )
    penalty: FirstYearPenalty | None = setting(None, "A penalty on the numbers at age.")
    numbers_away: Parameter = parameter(
        "Numbers outside the spawning region, where fish can start a year there.",
        model=("by_age", "earlier_recruits", "smooth"),
    )
    recruits: Parameter = parameter("Recruitment at equilibrium.", model=("equilibrium",))
    f: Parameter = parameter(
        "Total F at `reference_age` in the equilibrium; fix it at 0 for an unfished stock.",
        model=("equilibrium",),
    )
    reference_age: int | None = setting(
        None,
        "The age that `f` refers to. Default: the mean over `fbar_ages`.",
        {"model": ("equilibrium",)},
    )
    deviations: ProcessSettings | None = setting(
        None, "Deviations of each age from the equilibrium.", {"model": ("equilibrium",)}
    )
    mortality_of: Literal["age_left", "age_reached"] = setting(
        "age_left",
        "Whose mean Z over the first three years links one age to the next.",
        {"model": ("earlier_recruits",)},
    )
    smooth: SmoothSettings | None = setting(
        None, "Log numbers above the youngest age, which is in `numbers`.", {"model": ("smooth",)}
    )


class NaturalMortalitySettings(Section):
    """Natural mortality, M."""

    model: Literal["given", "estimated", "scaled", "allometric"] = setting(
        "given",
        "`given`: the data's table. `estimated`: `rate`. `scaled`: `rate` times the table over its "
        "mean, which keeps its age pattern. `allometric`: `rate` times weight to `exponent`.",
    )
    rate: Parameter = parameter(
        "M. One for all ages unless grouped.", model=("estimated", "scaled", "allometric")
    )
    exponent: Parameter = parameter("The power of stock weight.", model=("allometric",))
    deviations: ProcessSettings | None = setting(None, "Process error in log M.")
    effects: dict[str, Effect] = setting(dict, "Effects of covariates on log M, by name.")


class MoveSettings(Section):
    """Movement from one region to another, at the end of a season."""

    origin: str = setting(..., "The region left.")
    destination: str = setting(..., "The region reached.")
    seasons: Spans | None = setting(None, "Seasons, from 1, in which it is open. Default: all.")
    forced: Spans | None = setting(None, "Seasons at whose end no fish stays in `origin`.")
    rate: Parameter = parameter(
        "Probability of the move in one open season, were it the only one. Group it by seasons."
    )
    deviations: ProcessSettings | None = setting(
        None, "Process error in the logit of `rate`, by year and age, the same in all seasons."
    )


class PopulationSettings(Section):
    """The processes of one stock."""

    recruitment: RecruitmentSettings = setting(RecruitmentSettings, "Recruitment.")
    survival: Survival = setting(Survival, "Survival.")
    initial_numbers: InitialNumbers = setting(InitialNumbers, "The first year's numbers.")
    natural_mortality: NaturalMortalitySettings = setting(
        NaturalMortalitySettings, "Natural mortality."
    )
    biology: BiologySettings = setting(BiologySettings, "Weights, maturity and M as processes.")
    movement: dict[str, MoveSettings] = setting(
        dict, "Moves between regions, under names of your choice."
    )
