"""Settings for selectivity."""

from typing import Literal

from otolith.config.settings.parameter import Parameter, ProcessSettings, parameter
from otolith.config.settings.section import Section, setting
from otolith.config.settings.spans import Label, Spans

_RISING = ("logistic", "double_logistic")
_FALLING = ("decreasing_logistic", "double_logistic")
_DOME = ("double_normal",)


class CurveSettings(Section):
    """Selectivity at age."""

    form: Literal[
        "by_age",
        "logistic",
        "double_logistic",
        "decreasing_logistic",
        "double_normal",
        "length_logistic",
        "length_lognormal",
    ] = setting("logistic", "The shape.")
    by_age: Parameter = parameter(
        "Selectivity at each age, from 0 to 1. Unless you fix one above 0, the age that seems "
        "most selected is held at 1.",
        form=("by_age",),
    )
    a50: Parameter = parameter("Age at half selection, rising.", form=_RISING)
    width: Parameter = parameter("One over the slope, rising.", form=_RISING)
    a50_down: Parameter = parameter("Age at half selection, falling.", form=_FALLING)
    width_down: Parameter = parameter("One over the slope, falling.", form=_FALLING)
    knife_edge: float = setting(
        0.1,
        "The width at which a limb counts as a step, and is pinned. Below the default, "
        "neighbouring ages may no longer tell where the edge lies.",
        {"form": (*_RISING, "decreasing_logistic")},
        gt=0,
        lt=1,
    )
    peak_at_one: bool = setting(
        False, "Divide the curve by its highest value.", {"form": ("double_logistic",)}
    )
    peak: Parameter = parameter("Age at which the plateau begins.", form=_DOME)
    plateau: Parameter = parameter("Its share of the ages above the peak.", form=_DOME)
    spread: Parameter = parameter("Twice the variance of the rising limb.", form=_DOME)
    spread_down: Parameter = parameter("Twice the variance of the falling limb.", form=_DOME)
    youngest: Parameter = parameter("Selectivity at the youngest age.", form=_DOME)
    oldest: Parameter = parameter("Selectivity at the oldest age.", form=_DOME)
    l50: Parameter = parameter("Length at half selection.", form=("length_logistic",))
    slope: Parameter = parameter("Rise of the logit per unit of length.", form=("length_logistic",))
    reference_length: float | None = setting(
        None, "Scale the curve to 1 at this length.", {"form": ("length_logistic",)}, gt=0
    )
    median_length: Parameter = parameter(
        "The median of the lognormal, where selectivity is 1.", form=("length_lognormal",)
    )
    log_sd: Parameter = parameter("The sd of its log.", form=("length_lognormal",))
    deviations: ProcessSettings | None = setting(
        None, "Process error over the years of this curve."
    )
    deviations_in: Literal["parameters", "log_selectivity"] = setting(
        "parameters",
        "What deviates: the curve's parameters, on their scale of estimation, or its log at age.",
    )
    deviations_on: Label | list[Label] | None = setting(
        None, "The ages or parameters that deviate. Default: all that are not fixed on a bound."
    )


class BlockSettings(CurveSettings):
    """A curve for some years."""

    years: Spans = setting(..., "Its years.")


class SelectivitySettings(CurveSettings):
    """Selectivity at age: one curve, blocks of years, or that of another fleet or survey."""

    blocks: dict[str, BlockSettings] = setting(
        dict, "Curves for some years, under names of your choice. This curve serves the rest."
    )
    same_as: str | None = setting(None, "Use the selectivity of this fleet or survey instead.")
