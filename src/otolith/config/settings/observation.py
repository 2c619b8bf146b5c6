"""Settings for how observations enter the likelihood."""

from typing import Literal

from otolith.config.settings.parameter import Parameter, SmoothSettings, parameter
from otolith.config.settings.section import File, Section, setting
from otolith.config.settings.spans import Spans

_LOGNORMAL = {"distribution": ("lognormal",)}


class Scaling(Section):
    """Years in which the reported catch is off by an estimated factor."""

    years: Spans = setting(..., "The years.")
    ages: Spans | None = setting(None, "The ages. Default: all.")
    factor: Parameter = parameter("True over reported catch. One a year unless grouped.")


class ExtraSd(Section):
    """Observations whose standard deviation differs from the others' by an estimated factor."""

    years: Spans = setting(..., "The years.")
    ages: Spans | None = setting(None, "The ages. Default: all.")
    factor: Parameter = parameter("What multiplies their `sd`.")


class AtAgeSettings(Section):
    """Observations of numbers at age. Zeros are missing."""

    distribution: Literal["lognormal", "log_ratios"] = setting(
        "lognormal",
        "With `log_ratios`, SAM's ALN, `sd` and `correlation` are those of the log of each age "
        "over the oldest, and the sum of the ages is lognormal.",
    )
    total_sd: Parameter = parameter("Of the log of that sum.", distribution=("log_ratios",))
    sd: Parameter = parameter("Standard deviation of the log. One for all ages unless grouped.")
    sd_smooth: SmoothSettings | None = setting(
        None, "Log sd as a spline in age, unless you set `sd`."
    )
    correlation: Literal["none", "ar", "unstructured"] = setting(
        "none", "Correlation between the ages of one year."
    )
    distance: Parameter = parameter(
        "Distance from an age to the next; their correlation is 0.5 to this power. One for all "
        "steps unless grouped.",
        correlation=("ar",),
    )
    factor: Parameter = parameter(
        "The entries below the unit diagonal of the correlation's factor, by rows, from 1.",
        correlation=("unstructured",),
    )
    variance_power: Parameter | None = setting(
        None,
        "Links variance to prediction: the variance is `sd` times the mean to 1 + this power.",
        _LOGNORMAL,
    )
    extra_sd: list[ExtraSd] = setting(
        list,
        "Years with another standard deviation. The first entry that names a cell counts, and a "
        "cell with a weight or a known variance keeps that.",
        _LOGNORMAL,
    )
    heavy_tails: float = setting(
        0.0, "Fraction of a t distribution with 3 degrees of freedom in the density.", ge=0, lt=1
    )
    scaling: list[Scaling] = setting(list, "Estimated misreporting.")


class TotalSettings(Section):
    """Observations of a yearly total."""

    distribution: Literal["lognormal", "normal"] = setting(
        "lognormal", "A normal total has its CV times the prediction as standard deviation."
    )
    units: Literal["numbers", "biomass"] | None = setting(
        None,
        "Units of a total that is summed from data at age. Default: biomass for a fleet, numbers "
        "for a survey.",
    )
    cv: float | None = setting(None, "A CV for all years, in place of the data's.", gt=0)
    sd: Parameter = parameter(
        "Standard deviation of the log (the CV, if normal) where neither data nor `cv` give one. "
        "Estimated for a survey; held at 0.1 for a fleet unless you set it."
    )
    sd_scale: Parameter | None = setting(
        None, "Multiplies the given standard deviations. Write `{}` to estimate it."
    )
    weight: float = setting(
        1.0,
        "Multiplies the whole term. With 0 the totals are left out, and compositions stay.",
        ge=0,
    )
    offset: float = setting(
        0.0, "Added to the observed and the predicted total, so that a 0 is an observation.", ge=0
    )


class CompositionSettings(Section):
    """Observations of proportions at age."""

    distribution: str = setting(
        "multinomial",
        "`multinomial`, `dirichlet_multinomial`, `dirichlet_multinomial_linear`, `dirichlet`, "
        "`logistic_normal`, `logistic_normal_ar1`, `logistic_normal_additive` or `tweedie`.",
    )
    zeros: Literal["missing", "pooled"] = setting(
        "missing", "Where the distribution has no zeros: leave such ages out, or pool them."
    )
    sample_size: float | None = setting(
        None, "A sample size for all years, in place of the data's. With neither, 100.", gt=0
    )
    dispersion: Parameter = parameter(
        "The concentration of a Dirichlet, the sd of a logistic-normal at sample size 1, or the "
        "dispersion of a Tweedie."
    )
    correlation: Parameter = parameter("Correlation of adjacent ages in a logistic-normal.")
    power: Parameter = parameter("The power of a Tweedie, between 1 and 2.")
    add_to_observed: float = setting(0.0, "Added to observed proportions, then rescaled.", ge=0)
    add_to_predicted: float = setting(0.0, "Added to predicted proportions, then rescaled.", ge=0)
    floor: float = setting(
        0.0,
        "The least that a predicted proportion can be. With one, fish at ages of zero selectivity "
        "and years with a single age are fitted, not left out.",
        ge=0,
        lt=1,
    )
    rescale: bool = setting(
        True,
        "With `false`, a row of proportions that sums to less than 1 counts for that much less.",
    )


class Edit(Section):
    """A change to some observations, made as the data are loaded. Give one action."""

    of: Literal["at_age", "total", "composition", "all"] = setting(
        "all", "Which observations. With `ages`, `all` means those at age."
    )
    years: Spans | None = setting(None, "Only these years.")
    ages: Spans | None = setting(None, "Only these ages.")
    equal_to: float | None = setting(None, "Only observations with this value.")
    drop: bool = setting(False, "Treat them as missing.")
    replace: float | None = setting(None, "Replace them with this value.", ge=0)
    weight: float | None = setting(
        None, "Divide their variance, or multiply a composition's sample size, by this.", gt=0
    )
    relative_variances: File | None = setting(
        None, "A file with a row a year and a column an age; each weight is one over its entry."
    )
    weights: File | None = setting(
        None, "A file of weights, with a row a year and a column an age. NA leaves a cell as it is."
    )
    variance: float | None = setting(None, "Give their log this known variance.", gt=0)
    variances: File | None = setting(None, "A file of known variances, laid out as `weights`.")
    correlations: File | None = setting(
        None,
        "A file of known correlations between the ages: a square matrix for each year, one below "
        "the other. A matrix with an NA leaves its year as it is.",
    )
    covariances: File | None = setting(
        None, "A file of known covariances of the logs, laid out as `correlations`."
    )
    relative_covariances: File | None = setting(
        None, "As `covariances`, but each weight is one over its entry on the diagonal."
    )


class Observed(Section):
    """What is common to the observations of fleets and surveys."""

    observed_as: Literal["at_age", "total"] = setting(
        "at_age",
        "Fit numbers at age, or a total with a composition. Data without ages are always a total.",
    )
    at_age: AtAgeSettings = setting(
        AtAgeSettings, "The numbers at age.", {"observed_as": ("at_age",)}
    )
    total: TotalSettings = setting(TotalSettings, "The total.")
    composition: CompositionSettings | None = setting(
        CompositionSettings, "The composition; `null` leaves it out.", {"observed_as": ("total",)}
    )
    edits: list[Edit] = setting(list, "Drop, replace or weight observations, in this order.")
