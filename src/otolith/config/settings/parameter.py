"""The blocks that every part of the model is set with: parameters, processes and smooths."""

from typing import Any, Literal

from pydantic import PositiveInt, model_validator

from otolith.config.settings.section import Section, setting
from otolith.config.settings.spans import Label, Spans

Groups = Literal["each", "all", "last_two"] | list[Label | list[Label]]
Values = float | dict[Label, float | None] | None


class Prior(Section):
    """A normal prior on the scale of estimation: log if positive, logit if bounded."""

    median: float = setting(..., "The centre, in the parameter's own units.")
    sd: float = setting(..., "Standard deviation on the scale of estimation.", gt=0)


class Penalty(Section):
    """A weighted penalty on the distance of a parameter's log from the log of a centre."""

    centre: Values = setting(..., "In the parameter's own units. Members without one are free.")
    cv: Values = setting(1.0, "The CV about the centre.")
    weight: Values = setting(1.0, "Multiplies the penalty. With 0 there is none.")
    origin: float = setting(0.0, "Taken from both before their logs, as for an age not from 1.")


class Parameter(Section):
    """One parameter, or one for each age or year.

    Values are in the parameter's own units: one number, or a mapping such as `{1: 0.2, 4-6: 1}`.
    A bare number is short for `{fixed: number}`, and a bare list for `{groups: list}`.
    """

    groups: Groups | None = setting(
        None,
        "Which ages (or years) have one value between them: `each`, `all`, `last_two`, or a list "
        "such as `[1-2, 5+]`. Those not listed have their own.",
    )
    start: Values = setting(None, "Starting value. The default comes from the data.")
    fixed: Values = setting(None, "Hold at this value.")
    lower: Values = setting(None, "Lower bound.")
    upper: Values = setting(None, "Upper bound.")
    prior: Prior | dict[Label, Prior] | None = setting(None, "A prior.")
    penalty: Penalty | None = setting(None, "A lognormal penalty, whatever the parameter's range.")
    phase: PositiveInt | dict[Label, PositiveInt] | None = setting(
        None, "The stage of the search from which it is estimated. Default: the first."
    )
    share: str | dict[Label, str] | None = setting(
        None, "A label of your choice. All parameters with the same label, anywhere, are one."
    )
    random: bool | None = setting(
        None, "Integrate it out as a random effect, under its prior or else a flat one."
    )

    @staticmethod
    def expand(value: Any) -> Any:
        """The long form of a shorthand."""
        if isinstance(value, list) or value in ("each", "all", "last_two"):
            return {"groups": value}
        if isinstance(value, int | float) and not isinstance(value, bool):
            return {"fixed": value}
        return value

    @model_validator(mode="before")
    @classmethod
    def _shorthand(cls, value: Any) -> Any:
        return cls.expand(value)


def parameter(description: str, **only: tuple[object, ...]) -> Any:
    return setting(Parameter, description, only)


OverYears = Literal["iid", "random_walk", "ar1", "constant"]
OverAges = Literal["iid", "ar1", "compound"]
_YEARS = (
    "How deviations follow one another in time. `constant` gives each age one deviation for all "
    "years, in M, selectivity, catchability or movement."
)
_AGES = "Correlation within a year: none, decaying with distance, or equal for all pairs."
_GROUPS = "Ages that have one deviation between them, as for a parameter."


class ProcessSettings(Section):
    """Normal process error, by year and age."""

    over_years: OverYears = setting("iid", _YEARS)
    over_ages: OverAges = setting("iid", _AGES)
    groups: Groups = setting("each", _GROUPS)
    sd: Parameter = parameter(
        "Standard deviation of one year's new deviation at an age, given the year before. "
        "One for all ages unless grouped."
    )
    year_correlation: Parameter = parameter("Correlation of adjacent years.", over_years=("ar1",))
    age_correlation: Parameter = parameter(
        "Correlation of adjacent ages.", over_ages=("ar1", "compound")
    )
    heavy_tails: float = setting(
        0.0, "Fraction of a t distribution with 3 degrees of freedom in the density.", ge=0, lt=1
    )
    penalised: bool = setting(
        False, "Estimate the deviations as penalised fixed effects. `sd` must then be fixed."
    )


class RandomWalkSettings(ProcessSettings):
    """Process error that is a correlated random walk unless set otherwise."""

    over_years: OverYears = setting("random_walk", _YEARS)
    over_ages: OverAges = setting("ar1", _AGES)
    groups: Groups = setting("last_two", _GROUPS)


class Autoregression(ProcessSettings):
    """Process error that is AR1 over years unless set otherwise."""

    over_years: OverYears = setting("ar1", _YEARS)


class Effect(Section):
    """The effect of a covariate on a log rate."""

    lag: int = setting(0, "The effect in year y is that of the covariate in year y - lag.", ge=0)
    degree: int = setting(
        1, "1 is a line, and more a polynomial, orthonormal over the model's years.", ge=1, le=5
    )
    coefficient: Parameter = parameter(
        "Change in the log rate for one unit of the covariate; for a polynomial, one coefficient "
        "for each degree."
    )


class GrowingBasis(Section):
    """A basis size that follows the number of years, and so shrinks in a retrospective peel."""

    per_year: float = setting(..., "Basis functions for each year of the smooth.", gt=0, le=1)
    plus: float = setting(0.0, "Added to that. The sum is rounded down, and is at least 1.")

    def size(self, n_years: int) -> int:
        # The margin keeps 0.29 * 100, which is 28.999... in binary, from rounding down to 28.
        return max(1, int(self.per_year * n_years + self.plus + 1e-9))


class Spline(Section):
    """One term of a smooth: a spline in age, in year, or the tensor product of both."""

    age: PositiveInt | Literal["each"] = setting(
        1, "Basis size in age: 1 is constant, 2 a line, `each` a value for every age."
    )
    year: PositiveInt | Literal["each"] | GrowingBasis = setting(1, "Basis size in year.")
    ages: Spans | None = setting(None, "The term is zero outside these ages.")
    years: Spans | None = setting(None, "The term is zero outside these years.")
    basis: Literal["cubic", "thin_plate"] | None = setting(
        None, "Default: cubic in a tensor product, and otherwise thin plate."
    )
    own_level: bool = setting(
        True,
        "With `false` the term has mean zero over all ages and years before `ages` and `years` "
        "cut it, so that it adds shape but no level, as mgcv's `by` a factor does.",
    )


class SmoothSettings(Section):
    """An unpenalised smooth function of age and year, on the log scale."""

    terms: list[Spline] = setting(..., "The terms, which add up.", min_length=1)
    coefficients: Parameter = parameter("Coefficients of the orthogonalised basis, from 1.")
