"""The fleets and indices of an ASAP3 file."""

from collections import Counter
from typing import Any

import numpy as np

from otolith.config.init.asap_model import constants
from otolith.config.init.asap_model.selectivity import SelectivityTable
from otolith.config.init.asap_model.source import ModelSource, weighted
from otolith.config.init.draft import span_or_list
from otolith.config.settings.section import KeyPath
from otolith.data.grid import labels, show, span_of
from otolith.data.stock import Samples

_FIRST_F = 3.059e-7, 7.389056  # exp(-15) and exp(2)
_Q = 9.358e-14, 148.41316  # exp(-30) and exp(5)


def add_fleets(source: ModelSource) -> None:
    draft, data = source.draft, source.data
    comment = "A catch of 0 is an observation, and so is a fish of an age that is not selected."
    defaults = {"total": {"offset": constants.OFFSET}, "composition": {"floor": constants.FLOOR}}
    draft.put(("fleet_defaults",), defaults, comment)
    for (f, name), curves in zip(enumerate(source.fleet_names), _curves(source), strict=True):
        path, fleet, weight = ("fleets", name), data.fleets[name], source.weight("catch", f)
        if fleet.ages != span_of(data.ages):
            comment = "It kills fish of every age, but its catch is counted over `fitted_ages`."
            draft.put((*path, "ages"), show(span_of(data.ages)), comment)
            draft.put((*path, "fitted_ages"), show(fleet.ages))
        draft.put((*path, "fishing"), _fishing(source, f))
        draft.put((*path, "selectivity"), curves)
        draft.put((*path, "total"), weighted(weight))
        _drop_compositions_without_totals(source, path, fleet)
        if fleet.discards:
            if (own := source.weight("discards", f)) != weight:
                draft.put((*path, "discards", "total", "weight"), own)
            _drop_compositions_without_totals(source, (*path, "discards"), fleet.discards)
        constants.add_for_fleet(source, f, fleet)


def _curves(source: ModelSource) -> list[dict[str, Any]]:
    """Each fleet's selectivity: its first block, and the others with their years."""
    data, count = source.data, int(source.file["n_blocks"])
    blocks = source.file.fields["block_of_year"].whole("the selectivity blocks", 1, count)
    users = Counter(block for row in blocks for block in set(row.tolist()))
    for idle in sorted(set(range(1, count + 1)) - users.keys()):
        source.unused.append(f"selectivity block {idle}, in no year")
        SelectivityTable(source, "block", idle - 1).leave_out()
    found = []
    for row in blocks:
        curves: dict[str, dict[str, Any]] = {}
        for block in dict.fromkeys(row.tolist()):
            share = f"{source.region} block{block}" if users[block] > 1 else None
            curve = SelectivityTable(source, "block", block - 1).curve(data.ages.tolist(), share)
            years = {"years": span_or_list(data.years[row == block].tolist())} if curves else {}
            curves[f"block{block}"] = years | curve
        first = curves.pop(next(iter(curves)))
        found.append(first | ({"blocks": curves} if curves else {}))
    return found


def _fishing(source: ModelSource, f: int) -> dict[str, Any]:
    """Each year's F is a parameter, so ASAP's steps are the differences of their logs."""
    year, annual = int(source.data.years[0]), dict[str, Any]()
    if not source.estimates("f_deviations"):
        annual["groups"] = "all"
    if source.estimates("first_f"):
        annual |= {"lower": {year: _FIRST_F[0]}, "upper": {year: _FIRST_F[1]}}
        if (phase := int(source.value("phase_first_f"))) > 1:
            start = float(np.clip(source.guess("first_f", f), *_FIRST_F))
            annual |= {"start": {year: start}, "phase": {year: phase}}
    else:
        held = source.held_at(source.guess("first_f", f), np.exp(-6.5))
        annual["fixed"] = held if "groups" in annual else {year: held}
    if penalty := source.penalty("first_f", f):
        annual["penalty"] = {"centre": {year: source.guess("first_f", f)}, **penalty}
    fishing: dict[str, Any] = {"annual_f": annual}
    if steps := source.penalty("f_deviations", f):
        fishing["steps"] = steps
    ceiling = float(source.file.fields["max_f"].amounts("the maximum F"))
    return fishing | {"ceiling": {"f": ceiling}}


def add_surveys(source: ModelSource) -> None:
    draft = source.draft
    for i, survey in source.indices():
        path, weight = ("surveys", survey.name), source.weight("index", i)
        if survey.time is not None and np.isnan(survey.time):
            month = source.bounded(
                source.value("index_month", i), -11, 24, f"the month of '{survey.name}'"
            )
            comment = "CHECK: this is no time of the year, but it is taken as ASAP takes it."
            draft.put((*path, "month"), month, comment)
            source.used.append(
                f"month {month:g} of '{survey.name}', which ASAP puts outside the year"
            )
        if survey.at_age is not None:
            draft.put(("survey_defaults", "composition"), {"floor": constants.FLOOR})
        comment = "" if weight else "Its lambda is 0: its totals are left out, but not its ages."
        draft.put((*path, "total"), weighted(weight), comment)
        draft.put((*path, "catchability"), _catchability(source, i))
        steps = source.penalty("q_deviations", i)
        if steps or (weight and source.estimates("q_deviations")):
            draft.put((*path, "catchability_steps"), steps or {"weight": 0})
        draft.put((*path, "selectivity"), _index_selectivity(source, i, survey))
        _drop_compositions_without_totals(source, path, survey)
        constants.add_for_index(source, i, survey)


def _catchability(source: ModelSource, i: int) -> dict[str, Any] | float:
    penalty = source.penalty("first_q", i)
    if not (source.estimates("first_q") and (penalty or source.weight("index", i))):
        held = source.held_at(source.guess("q", i), np.exp(-12.5))
        return source.bounded(held, *_Q, "a catchability")
    source.draft.put(("survey_defaults", "catchability"), {"lower": _Q[0], "upper": _Q[1]})
    return {"penalty": {"centre": source.guess("q", i), **penalty}} if penalty else {}


def _index_selectivity(source: ModelSource, i: int, survey: Samples) -> dict[str, Any]:
    table = SelectivityTable(source, "index", i)
    if source.value("index_fleet", i) <= 0:
        return table.curve(labels(survey.ages).tolist())
    fleets = source.fleet_names
    link = source.file.fields["index_fleet"][i].whole("the fleet of an index", 1, len(fleets))
    table.leave_out()
    return {"same_as": fleets[int(link) - 1]}


def _drop_compositions_without_totals(source: ModelSource, path: KeyPath, samples: Samples) -> None:
    assert samples.total is not None
    years = source.data.years[constants.aged_rows(source, samples) & ~(samples.total > 0)]
    if len(years):
        edit = {"of": "composition", "years": span_or_list(years.tolist()), "drop": True}
        source.draft.put((*path, "edits"), [edit], "ASAP fits no ages in a year without a total.")
