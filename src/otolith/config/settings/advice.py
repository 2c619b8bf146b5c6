"""The settings of reference points, projections and catch options. None bears on the fit."""

from itertools import pairwise
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from otolith.config.settings.eqsim import Eqsim
from otolith.config.settings.section import Section, setting
from otolith.config.settings.spans import Years
from otolith.config.settings.targets import (
    BELOW_LIMIT,
    SSB_YEAR,
    Amount,
    BelowLimit,
    FleetTarget,
    MetIn,
    Positive,
    Share,
    SsbValue,
    SsbYear,
    Target,
)

AmountsByAge = list[Amount] | dict[str, list[Amount]] | None
PositivesByAge = list[Positive] | dict[str, list[Positive]] | None
SharesByAge = list[Share] | dict[str, list[Share]] | None


def _by_age(description: str) -> Any:
    return setting(None, f"{description}, one value for each age, or such a list by year.")


class GivenBiology(Section):
    """Values that take the place of the averages of a stock's tables."""

    natural_mortality: PositivesByAge = _by_age("M")
    maturity: SharesByAge = _by_age("The share that is mature")
    stock_weight: AmountsByAge = _by_age("Weight in the stock, and by default at spawning")
    spawning_weight: AmountsByAge = _by_age("Weight at spawning")


class GivenFleet(Section):
    """Values that take the place of the averages of a fleet's tables."""

    selectivity: AmountsByAge = _by_age("Relative F")
    catch_weight: AmountsByAge = _by_age("Weight in the catch")
    landed_fraction: SharesByAge = _by_age("The share of the dead fish that is landed")
    landing_weight: AmountsByAge = _by_age("Weight in the landings")
    discard_weight: AmountsByAge = _by_age("Weight in the discards")


class Averaging(Section):
    average_years: Years | None = setting(None, "Default: `advice.average_years`.")
    selectivity_years: Years | None = setting(None, "Default: `advice.selectivity_years`.")


class AgreedPoints(Section):
    """Agreed reference points, taken as exact. Every F is an Fbar."""

    fmsy: Positive | None = setting(None, "FMSY. It takes the place of an estimated one.")
    fmsy_lower: Positive | None = setting(None, "The lower end of the FMSY range.")
    fmsy_upper: Positive | None = setting(None, "The upper end of the FMSY range.")
    fpa: Positive | None = setting(None, "Fpa.")
    flim: Positive | None = setting(None, "Flim.")
    ssb_msy: Positive | None = setting(None, "BMSY. It takes the place of an estimated one.")
    msy_btrigger: Positive | None = setting(None, "MSY Btrigger.")
    bpa: Positive | None = setting(None, "Bpa.")
    blim: Positive | None = setting(None, "Blim.")

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        for chain in (
            ("fmsy_lower", "fmsy", "fmsy_upper"),
            ("fpa", "flim"),
            ("blim", "bpa"),
            ("blim", "msy_btrigger"),
        ):
            names = [name for name in chain if getattr(self, name) is not None]
            for low, high in pairwise(names):
                if getattr(self, low) > getattr(self, high):
                    raise ValueError(f"'{low}' is above '{high}'")
        return self


class ReferencePoints(Averaging):
    """Equilibrium reference points."""

    spr_percent: list[Annotated[float, Field(ge=1, lt=100)]] = setting(
        lambda: [40.0],
        "Percentages of unfished SSB per recruit. The first is the proxy for FMSY; 40 is always "
        "computed.",
        min_length=1,
    )
    recruitment_years: Years | None = setting(None, "Years of mean recruitment. Default: all.")
    yield_of: Literal["catch", "landings", "landings_at_catch_weight"] = setting(
        "catch", "What counts as yield. `landings_at_catch_weight` is SAM's behaviour."
    )
    fixed_fleets: list[str] = setting(
        list, "Fleets whose F stays as it is while the others' varies, and whose catch is no yield."
    )
    caps: dict[Literal["fmax", "fmsy"], Positive] = setting(
        dict,
        "An F at the reference age that stands in for `fmax` or `fmsy`, with a warning, if yield "
        "rises from half that F up to it. ASAP's are 10 and 3.",
    )
    fmax_search: Literal["exact", "bisection"] = setting(
        "exact", "`bisection` gives the Fmax at which ASAP's search ends, up to 0.000015 from it."
    )
    fbar_numbers: Literal["equilibrium", "single_year"] = setting(
        "equilibrium",
        "The numbers behind `fbar_weighting`. `single_year` is ASAP's behaviour: each age counts "
        "by one year's survival from the age before.",
    )
    agreed: AgreedPoints = setting(AgreedPoints, "Agreed values.")


class Status(Section):
    """What the last F and SSB are compared with."""

    fbar: Positive | str | None = setting(
        None, "An Fbar or a reference point. Default: an agreed `fmsy`, or else the SPR proxy."
    )
    ssb: SsbValue | None = setting(
        None, "An SSB or its name. Default: an agreed `msy_btrigger` or `ssb_msy`, or the proxy."
    )
    overfished_below: Positive | None = setting(
        None,
        "The stock is overfished below this share of `ssb`. Default: 0.5 of an equilibrium SSB, "
        "and 1 otherwise.",
    )


FutureDeviations = Literal["continued", "averaged", "none"]


class FutureRecruitment(Section):
    """Recruitment in a projection."""

    model: Literal["fitted", "resampled", "lognormal"] = setting(
        "fitted",
        "The fitted process, draws from the estimates of `years`, or a lognormal about their "
        "geometric mean. Fixed-effect and smooth recruitment have no process, and are `lognormal`.",
    )
    years: Years | None = setting(None, "The years to draw on. Default: all but those replaced.")
    known: dict[str, Positive] = setting(
        dict, "Recruits that are taken as known, by year. They may replace the last estimates."
    )
    replace_last: int = setting(
        0, "How many of the last estimated year classes come from `model` too.", ge=0
    )


class Projection(Averaging):
    """Projections, from the year after the last catch."""

    years: int | None = setting(
        None, "How many. Default: 3, or as many as the longest scenario.", ge=1, le=200
    )
    base_year: Literal["last", "previous"] = setting(
        "last", "Whether to start from the estimates of the model's last year, or the one before."
    )
    later_rows: bool = setting(
        True, "Whether rows of the data's files that follow the fitted years are used."
    )
    scenarios: dict[str, Target | list[Target]] = setting(
        dict,
        "Under names of your choice, a target for each year; the last one carries on. Default: "
        "the last F, the SPR proxy, FMSY if there is one, and no catch.",
    )
    method: Literal["delta", "simulation"] = setting("delta", "How uncertainty is carried on.")
    draws: int = setting(1000, "Simulated futures.", {"method": ("simulation",)}, ge=10, le=100_000)
    met_in: MetIn = setting(
        "each_draw",
        "Whether every possible future meets a target exactly, or one factor on F, the same for "
        "all, makes their median or their mean meet it. With `mean`, means are reported too.",
    )
    f_weights: list[Amount] | None = setting(
        None, "A weight for each age. The sum of F times these is reported as `weighted_f`."
    )
    recruitment_age: int | None = setting(
        None, "The age whose numbers are reported as recruitment. Default: the youngest."
    )
    recruitment: FutureRecruitment = setting(FutureRecruitment, "Future recruitment.")
    recruitment_by_stock: dict[str, FutureRecruitment] = setting(
        dict, "In place of `recruitment`, for one of several stocks."
    )
    covariates: dict[str, dict[str, float]] = setting(
        dict, "Values that are taken as known, by covariate and year."
    )
    natural_mortality: Literal["continued", "averaged"] = setting(
        "continued", "Whether deviations and covariate effects on M carry on, or are averaged."
    )
    latent_biology: Literal["continued", "averaged", "observed"] = setting(
        "continued",
        "Whether [tables that are processes](biology.md#forecasts) carry on, their estimates are "
        "averaged, or the observed tables are used.",
    )
    recruitment_deviations: FutureDeviations = setting(
        "continued",
        "Whether the process of `fitted` recruitment carries on, every year has its mean "
        "deviation of `deviation_years`, or there are no deviations.",
    )
    survival_deviations: FutureDeviations = setting("continued", "The same for survival, by age.")
    deviation_years: Years | None = setting(
        None, "The years of `averaged` deviations. Default: `average_years`."
    )
    mortality_of: Literal["year_left", "year_reached"] = setting(
        "year_left",
        "The year whose M takes fish to the next. `year_reached` is as in SAM's `forecast`.",
    )
    selectivity_of: Literal["year_left", "year_reached"] = setting(
        "year_left",
        "The year whose selectivity takes fish to the next. `year_reached` is as in SAM's "
        "`forecast` with `overwriteSelYears` or `customSel`.",
    )
    landings_as: Literal["share_of_catch", "own_weight"] = setting(
        "share_of_catch",
        "Whether landings are their share of the catch's weight, or the landed numbers times the "
        "landing weight, as in SAM.",
    )
    fishing_deviations: bool = setting(False, "Whether the process error of F at age carries on.")
    status_quo_years: Years | None = setting(
        None, "Years of the mean Fbar called `status_quo`. Default: the last with a catch."
    )
    max_fbar: Positive = setting(5.0, "The highest Fbar that is tried for a catch or an SSB.")
    risk_below: SsbValue | None = setting(
        None, "Report the probability of SSB below this. Default: `blim`, if it is agreed."
    )

    def recruitment_of(self, stock: str) -> FutureRecruitment:
        return self.recruitment_by_stock.get(stock, self.recruitment)


class Ices(Section):
    """The ICES tables: assumptions for the intermediate year, and catch options."""

    advice_year: int | None = setting(None, "Default: the second year after the last catch.")
    intermediate: Target | None = setting(
        None, "The target until the advice year. Default: `fbar: status_quo`."
    )
    below_blim: BelowLimit = setting("rebuild", BELOW_LIMIT)
    ssb_year: SsbYear = setting("same", SSB_YEAR)
    tac: Amount | None = setting(None, "The TAC of the year before the advice year.")
    tac_of: Literal["catch", "landings"] = setting("catch", "What the TAC limits.")
    tac_steps: list[Annotated[float, Field(ge=-100)]] = setting(
        lambda: [-15.0, 0.0, 15.0], "A row for each of these changes in the TAC, in percent."
    )
    previous_advice: Amount | None = setting(None, "The catch that was last advised.")
    fbar_steps: list[Amount] = setting(list, "A row for each of these values of Fbar.")
    by_fleet: dict[str, FleetTarget] = setting(
        dict, "Targets of single fleets in the advice year, for every row without its own."
    )
    options: dict[str, Target] = setting(dict, "Further rows, under names of your choice.")


class Advice(Section):
    """Reference points, status, projections and catch options."""

    average_years: Years | None = setting(
        None, "Years whose biology is averaged, such as `2020-2024` or the default, `{last: 5}`."
    )
    selectivity_years: Years | None = setting(
        None, "Years whose F at age is averaged. Default: those of the biology."
    )
    catch_weight_years: Years | None = setting(
        None,
        "Years whose catch weights and landed fractions are averaged; `{last: 3}` ends with the "
        "last catch. Default: those of the biology that have a catch.",
    )
    biology: GivenBiology = setting(GivenBiology, "Given biology, for every stock.")
    stocks: dict[str, GivenBiology] = setting(dict, "Given biology for one stock, by name.")
    fleets: dict[str, GivenFleet] = setting(dict, "Given values for a fleet, by name.")
    reference_points: ReferencePoints = setting(ReferencePoints, "Reference points.")
    eqsim: Eqsim = setting(Eqsim, "Stochastic reference points.")
    status: Status = setting(Status, "Stock status.")
    projection: Projection = setting(Projection, "Projections.")
    ices: Ices | None = setting(None, "Make the ICES tables.")
