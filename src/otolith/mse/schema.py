"""The plan file."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from otolith.config.parsing.layers import FORMAT_VERSION
from otolith.config.settings.advice import Years
from otolith.config.settings.section import File, Section, setting
from otolith.config.settings.spans import Span
from otolith.config.settings.targets import Amount, Positive, SsbValue, Target

Method = Literal["full", "shortcut", "perfect"]
Correlation = Annotated[float, Field(gt=-1, lt=1)]
YearlyValues = Literal["resampled", "averaged"]


class LognormalError(Section):
    """A factor for each year, whose log is a stationary AR1 process."""

    sd: Amount = setting(0.0, "The sd of its log, over all years.", le=2)
    autocorrelation: Correlation = setting(0.0, "Of its log, from one year to the next.")
    median: Positive = setting(1.0, "Its median. 1.1 is a bias of 10%.")


class ReplicateCurve(Section):
    """A stock-recruit curve that is fitted to each replicate's own history."""

    curve: Literal["hockey_stick", "beverton_holt", "ricker"] = setting("hockey_stick", "Its form.")
    years: Years | None = setting(None, "The years of the recruits. Default: all with a catch.")
    deviations: Literal["residuals", "lognormal", "none"] = setting(
        "residuals", "Its own residuals, resampled and smoothed, or normal ones of the same sd."
    )
    autocorrelation: Correlation | Literal["estimated"] = setting(
        0.0, "Of the deviations.", {"deviations": ("residuals", "lognormal")}
    )
    bootstrap: bool = setting(False, "Whether each replicate resamples its pairs before the fit.")


class OperatingSettings(Section):
    """One version of the truth."""

    config: File | None = setting(None, "The stock that it is fitted to. Default: the plan's.")
    set: dict[str, Any] = setting(
        dict, "Keys to lay over the config after its fit, for the truth alone."
    )
    history: Literal["drawn", "estimated"] = setting(
        "drawn", "Whether each replicate draws its past and its parameters, or takes the estimates."
    )
    mcmc: File | None = setting(
        None,
        "A folder of `otolith mcmc` for that stock, to draw from in place of the fit's normal "
        "approximation.",
        {"history": ("drawn",)},
    )
    recruitment: ReplicateCurve | None = setting(
        None, "Default: the config's `advice.projection.recruitment`."
    )
    biology: YearlyValues = setting(
        "resampled",
        "Each year takes the biology of one of the config's `average_years`, or their mean.",
    )
    selectivity: YearlyValues = setting("resampled", "The same, of its `selectivity_years`.")
    unreported_catch: Amount = setting(
        0.0, "What is caught on top of the reported catch and never seen, as a share of it."
    )


_ASSESSED: dict[str, tuple[object, ...]] = {"method": ("full", "shortcut")}


class AssessmentSettings(Section):
    """How the stock is perceived."""

    method: Method = setting(
        "full",
        "`full` refits the model, `shortcut` is the truth with `error`, `perfect` the truth.",
    )
    config: File | None = setting(None, "The model and forecast. Default: the plan's.", _ASSESSED)
    set: dict[str, Any] = setting(dict, "Keys to lay over that config.", _ASSESSED)
    error: LognormalError = setting(
        LognormalError, "The shortcut's error in numbers.", {"method": ("shortcut",)}
    )
    best_in_full: int = setting(
        0, "How many of the best rules are then run in full.", {"method": ("shortcut",)}, ge=0
    )
    intermediate: Literal["same_f", "tac"] = setting(
        "same_f", "What the forecast assumes of the years before its advice.", _ASSESSED
    )
    observed: list[str] | None = setting(
        None,
        "The fleets and surveys whose data go on. Default: those that reach the year before the "
        "last catch.",
        _ASSESSED,
        min_length=1,
    )
    on_failure: Literal["previous_advice", "no_catch"] = setting(
        "previous_advice", "What is advised when a fit does not converge.", _ASSESSED
    )
    write_data: int = setting(
        0,
        "For so many replicates, write each assessment's data and config as files.",
        _ASSESSED,
        ge=0,
    )


class Management(Section):
    """When advice is given, and how it is followed."""

    intermediate_years: int = setting(
        1, "The years between the last catch that is assessed and the advice.", ge=0, le=10
    )
    interval: int = setting(1, "The years from one assessment to the next.", ge=1, le=20)
    between: Literal["constant", "projected"] = setting(
        "constant",
        "Whether advice stands until the next assessment, or follows the forecast.",
    )
    until_advice: Target | None = setting(
        None, "What is fished before the first advice acts. Default: `previous_f: 1`."
    )
    control: Literal["catch", "fbar"] = setting("catch", "Whether the advised catch or F is taken.")
    error: LognormalError = setting(LognormalError, "What is taken, over what is advised.")
    max_fbar: Positive = setting(2.0, "The highest Fbar that the fishery can reach.")


class Steps(Section):
    """Evenly spaced values."""

    first: float = setting(..., "The first.")
    last: float = setting(..., "The last, if a step lands on it.")
    step: Positive = setting(..., "The distance between them.")


class RuleSettings(Target):
    """A target of `project`, or a grid of them."""

    grid: dict[str, list[Any] | Steps] = setting(
        dict, "Values for keys of the `rule`, or else of the target. Each combination is run."
    )

    @model_validator(mode="after")
    def _has_one_kind(self) -> Self:
        """The grid may give the kind, so each of its targets is checked instead."""
        return self


class MsePlan(Section):
    """Operating models, crossed with rules."""

    format_version: int = setting(FORMAT_VERSION, "The version of this format.", ge=1)
    name: str = setting("Management strategy evaluation", "A title for the report.")
    extends: File | None = setting(None, "A plan whose keys this one adds to or overrides.")
    config: File = setting(..., "The stock's config.")
    years: int = setting(20, "The years in which the rule acts.", ge=1, le=200)
    replicates: int = setting(1000, "Versions of each operating model.", ge=2, le=100_000)
    seed: int = setting(0, "The seed of every draw.", ge=0)
    blim: SsbValue = setting("blim", "The SSB that the risk is of, or a reference point.")
    recovered: SsbValue | None = setting(
        None, "The SSB that counts as recovery. Default: `msy_btrigger`, if it is agreed."
    )
    max_risk: float = setting(0.05, "The highest Prob3 of a precautionary rule.", ge=0, le=1)
    periods: dict[str, Span] = setting(
        dict,
        "Years of the rule, counted from 1. Rules are judged in the last. Default: 1-5, 6-10, 11+.",
    )
    operating: dict[str, OperatingSettings] = setting(
        dict, "Under names of your choice. The first is the baseline; the rest give what differs."
    )
    assessment: AssessmentSettings = setting(AssessmentSettings, "How the stock is perceived.")
    management: Management = setting(Management, "When advice is given, and how it is followed.")
    rules: dict[str, RuleSettings] = setting(dict, "The rules, under names of your choice.")
