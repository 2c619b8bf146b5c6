"""The recruitment and the first year of an ASAP3 file."""

from typing import Any

import numpy as np

from otolith.config.init.asap_model.source import ModelSource, cv_of, weighted
from otolith.config.init.sam_keys import by_member, open_ended

_LEAST_STEEPNESS = 0.20001


def add_population(source: ModelSource) -> None:
    path = ("stocks", source.region) if len(source.data.stocks) > 1 else ()
    comment = "Every year's recruitment is estimated, and `penalty` draws it towards the curve."
    recruitment = _recruitment(source)
    source.draft.put((*path, "recruitment"), recruitment, comment)
    if source.estimates("first_n"):
        _add_first_year(source, (*path, "initial_numbers"), recruitment["steepness"] == 1)
    else:
        older = source.data.ages[1:].tolist()
        source.draft.put((*path, "initial_numbers", "numbers", "fixed"), _guesses(source, older))


def _recruitment(source: ModelSource) -> dict[str, Any]:
    keys: dict[str, Any] = {
        "model": "beverton_holt",
        "form": "steepness",
        "steepness": _steepness(source),
    }
    if source.value("stock_recruit_scale_flag") != 1:
        keys["unfished_in"] = "ssb"
    if not source.estimates("stock_recruit_scale"):
        keys["unfished"] = source.held_at(source.guess("stock_recruit_scale"), np.exp(99.5))
    elif penalty := source.penalty("stock_recruit_scale"):
        keys["unfished"] = {"penalty": {"centre": source.guess("stock_recruit_scale"), **penalty}}
    return keys | {"unfished_years": "last", "lag": 1, "penalty": _about_curve(source)}


def _about_curve(source: ModelSource) -> dict[str, Any]:
    if not source.estimates("recruitment_deviations"):
        return {"weight": 0, "constraint": "all_zero"}
    if not (weight := source.weight("recruitment_deviations")):
        return {"weight": 0, "constraint": "sum_to_zero"}
    years = source.data.years.tolist()
    cvs = dict(zip(years, cv_of(source.file["recruitment_cv"]).tolist(), strict=True))
    cv = open_ended(by_member(cvs, len(years)), years[-1])
    keys = {"cv": cv, **weighted(weight), "constraint": "sum_to_zero"}
    return keys | ({"adds_log_expected": True} if source.has_constants else {})


def _curve_matters(source: ModelSource) -> bool:
    """Otherwise the curve merely follows the recruitments, at any steepness."""
    return bool(
        _about_curve(source) != {"weight": 0, "constraint": "sum_to_zero"}
        or not source.estimates("stock_recruit_scale")
        or source.penalty("stock_recruit_scale")
        or (source.penalty("first_n") and source.value("first_n_flag") == 1)
    )


def _steepness(source: ModelSource) -> dict[str, Any] | float:
    guess, penalty = source.held_at(source.value("guess_steepness"), 0.600005), None
    if source.estimates("steepness"):
        if (penalty := source.penalty("steepness")) or _curve_matters(source):
            keys: dict[str, Any] = {"start": float(np.clip(guess, 0.25, 0.99))}
            keys["phase"] = int(source.value("phase_steepness"))
            if penalty:
                keys["penalty"] = {"centre": source.guess("steepness"), **penalty}
            return keys
        source.overrode.append("the free steepness, which nothing informs, by its guess")
    return source.bounded(guess, _LEAST_STEEPNESS, 1.0, "the steepness")


def _guesses(source: ModelSource, ages: list[int]) -> dict[str, Any]:
    guesses = source.file.fields["guess_first_n"].amounts("a guess of first-year numbers")
    return by_member({age: float(guesses[age - source.data.ages[0]]) for age in ages}, 0)


def _add_first_year(source: ModelSource, path: tuple[str, ...], curve_is_flat: bool) -> None:
    data = source.data
    if penalty := source.penalty("first_n"):
        if source.value("first_n_flag") != 1:
            penalty = {"centre": _guesses(source, data.ages.tolist())} | penalty
        source.draft.put((*path, "penalty"), penalty | {"adds_log_expected": True})
        return
    gears = (*data.fleets.values(), *data.surveys.values())
    oldest = max(gear.ages[1] for gear in gears if gear.region == source.region)
    unseen = data.ages[data.ages > oldest].tolist()
    if unseen and (curve_is_flat or not _curve_matters(source)):
        comment = (
            "CHECK: no data cover these ages, so they stay at the guesses, which SSB rests on."
        )
        source.draft.put((*path, "numbers"), {"fixed": _guesses(source, unseen)}, comment)
        source.overrode.append(f"the free first-year numbers above age {oldest}, by their guesses")
