"""Settings for penalties on F, catchability and numbers, and for the objective's constants."""

from typing import Annotated, Literal

from pydantic import Field

from otolith.config.settings.parameter import Values
from otolith.config.settings.section import Section, setting
from otolith.config.settings.spans import Label

Positive = Annotated[float, Field(gt=0)]
Constants = Literal["exact", "omitted", "asap"]

_WEIGHT = "Multiplies the penalty. With 0 there is none."


class StepPenalty(Section):
    """A penalty on the change in a log from one value to the next."""

    cv: float = setting(1.0, "The CV of one step.", gt=0)
    weight: float = setting(1.0, _WEIGHT, ge=0)


class CeilingPenalty(Section):
    """A penalty on the square of any excess of F, at the most selected age, over a ceiling."""

    f: float = setting(..., "The ceiling.", ge=0)
    weight: float = setting(1000.0, _WEIGHT, ge=0)


class RecruitmentPenalty(Section):
    """Every year's recruitment is a parameter, penalised for its log distance from the curve."""

    cv: Positive | dict[Label, Positive] = setting(1.0, "The CV about the curve, or one by year.")
    weight: float = setting(1.0, _WEIGHT, ge=0)
    constraint: Literal["none", "sum_to_zero", "all_zero"] = setting(
        "none", "What the log distances must satisfy. With `all_zero` recruitment is on the curve."
    )
    adds_log_expected: bool = setting(
        False,
        "Add the log of each expected recruitment, which pulls the curve down. This is ASAP's "
        "behaviour with its likelihood constants on.",
    )


class FirstYearPenalty(Section):
    """A penalty on the log distance of the first year's numbers from those expected."""

    centre: Values = setting(
        None, "The expected numbers at age. Default: the equilibrium under the first year's Z."
    )
    cv: float = setting(1.0, "The CV at each age.", gt=0)
    weight: float = setting(1.0, _WEIGHT, ge=0)
    adds_log_expected: bool = setting(
        False,
        "Add the log of each expected number, which lowers the equilibrium. This is ASAP's "
        "behaviour.",
    )


class ObjectiveSettings(Section):
    """Report the objective by component. Nothing here changes an estimate."""

    constants: Constants = setting(
        "exact",
        "The constants of totals, multinomial compositions and penalties: those of their `exact` "
        "densities, or as in ASAP with its likelihood constants off (`omitted`) or on (`asap`).",
    )
    added: dict[str, float] = setting(
        dict, "Constants to add, by component: what a peer counts for parts that affect nothing."
    )
