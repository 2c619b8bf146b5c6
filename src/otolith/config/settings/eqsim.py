"""The settings of the stochastic reference points, `advice.eqsim`."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from otolith.config.settings.section import Section, setting
from otolith.config.settings.spans import Spans, Years
from otolith.config.settings.targets import Amount, Positive

CurveName = Literal["ricker", "hockey_stick", "beverton_holt", "hockey_stick_at_blim"]
BlimCandidate = Literal["breakpoint", "lowest_ssb", "lowest_with_large_recruitment"]
Correlation = Annotated[float, Field(gt=-1, lt=1)]
Variation = Literal["resampled", "mean"]


class AdviceError(Section):
    """How the F that is realised differs from the one that is intended."""

    f_sd: Amount = setting(0.212, "The sd of the innovations of log F: EqSim's `Fcv`.", le=2)
    f_autocorrelation: Correlation = setting(0.423, "From year to year: EqSim's `Fphi`.")
    ssb_sd: Amount = setting(0.0, "The sd of the log of the SSB that the rule sees.", le=2)


class Eqsim(Section):
    """[Stochastic reference points](eqsim.md), by the ICES procedure."""

    blim: Positive | BlimCandidate | None = setting(
        None, "An SSB, or a candidate. Default: the agreed `blim`, or `breakpoint` with a warning."
    )
    ssb_log_sd: Positive | None = setting(
        None, "The sd that leads from Blim to Bpa. Default: the last SSB's, but at least 0.2.", le=2
    )
    msy_btrigger: Positive | Literal["bpa"] | None = setting(
        None, "An SSB, or `bpa`. Default: by the ICES steps."
    )
    curves: list[CurveName] = setting(
        lambda: ["ricker", "hockey_stick", "beverton_holt"],
        "The stock-recruit curves. Each sample keeps the one that fits it best.",
        min_length=1,
    )
    lag: int | None = setting(
        None, "Years from spawning to recruitment. Default: the model's, or the youngest age.", ge=0
    )
    pair_years: Years | None = setting(
        None, "The years of SSB whose stock-recruit pairs are used. Default: all."
    )
    excluded_years: Spans | None = setting(
        None, "Years of SSB that are left out of the curves, but count for the autocorrelation."
    )
    recruitment_autocorrelation: Correlation | Literal["estimated"] = setting(
        "estimated", "Of the deviations from the curve. Use 0 for none."
    )
    recruitment_limit: Positive = setting(3.0, "Deviations are clipped at this many sd.")
    average_years: Years | None = setting(
        None, "Years of the biology. Default: `advice.average_years`, or the last 5 with a catch."
    )
    selectivity_years: Years | None = setting(
        None,
        "Years of selectivity and the landed fraction. Default: `advice.selectivity_years`, or "
        "those of the biology.",
    )
    biology: Variation = setting("resampled", "Whether its years are drawn from or averaged.")
    selectivity: Variation = setting("resampled", "Whether its years are drawn from or averaged.")
    error: AdviceError = setting(AdviceError, "The error of assessment and advice.")
    yield_of: Literal["landings", "catch"] = setting("landings", "What FMSY maximises.")
    samples: int = setting(1000, "Bootstrap samples, each with one future.", ge=40, le=10_000)
    years: int = setting(200, "The length of each future.", ge=20, le=1000)
    kept_years: int = setting(50, "The last years, from which results are taken.", ge=1)
    max_fbar: Positive | None = setting(
        None, "The end of the grid of Fbar. Default: each run finds its own, up to 5.", le=20
    )
    grid_points: int = setting(41, "Values of Fbar, in equal steps from zero.", ge=25, le=500)
    spawning_mortality_of: Literal["same_year", "previous_year"] = setting(
        "same_year", "The year whose F and M act before spawning. `previous_year` is as in EqSim."
    )
    catch_booked_to: Literal["same_year", "next_year"] = setting(
        "same_year",
        "The year whose weights and landed fraction a catch gets. `next_year` is as in EqSim.",
    )

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.years < self.kept_years + 10:
            raise ValueError("'years' must be at least 10 more than 'kept_years'")
        if len(set(self.curves)) < len(self.curves):
            raise ValueError("'curves' names a curve twice")
        return self
