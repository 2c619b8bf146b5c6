"""A config that is the model of ASAP3 files."""

from collections.abc import Sequence

import numpy as np

from otolith.config.init.asap_model.gears import add_fleets, add_surveys
from otolith.config.init.asap_model.population import add_population
from otolith.config.init.asap_model.source import ModelSource
from otolith.config.init.draft import Draft
from otolith.data.asap.file import AsapFile
from otolith.data.stock import StockData

_WEIGHTINGS = {1: "none", 2: "numbers", 3: "biomass"}
_USED = (
    "CVs and sample sizes",
    "selectivity forms, blocks and guesses",
    "lambdas and penalties",
    "phases and bounds",
    "the stock-recruit settings",
    "maximum F",
)
_UNUSED = (
    "the guesses of F, q and numbers as starting values, which come from the data",
    "the projection, MCMC and AGEPRO settings",
)


def add_asap_model(draft: Draft, files: Sequence[AsapFile], data: StockData) -> None:
    """The files are in the order of the data's regions."""
    added: dict[str, float] = {}
    sources = [
        ModelSource(draft, file, data, region, added=added)
        for region, file in zip(data.stocks, files, strict=True)
    ]
    for source in sources:
        source.used += _USED
        _add_mean_f(source)
        add_population(source)
        add_fleets(source)
        add_surveys(source)
        _add_reference_points(source)
        if source.has_constants != sources[0].has_constants:
            source.overrode.append("the constants in the objective, by those of the first file")
        source.unused += _UNUSED
        source.account()
    comment = "Hold what the data leave open, such as where a step lies between two ages."
    draft.put(("undetermined",), "hold", comment)
    objective = {"constants": "asap" if sources[0].has_constants else "omitted"}
    draft.put(("objective",), objective, "Report ASAP's objective. This changes no estimate.")
    draft.put(("objective", "added"), {name: round(x, 6) for name, x in added.items()})
    last = ("fleet_defaults", "fleets", "survey_defaults", "surveys", "advice")
    draft.settings |= {key: draft.settings.pop(key) for key in last if key in draft.settings}


def _add_mean_f(source: ModelSource) -> None:
    source.fbar_ages()
    code = source.file.fields["fbar_weighting"].whole("the weighting of mean F", 1, 3)
    weighting = _WEIGHTINGS[int(code)]
    if source.is_first and weighting != "none":
        source.draft.put(("fbar_weighting",), weighting)
    if weighting != source.draft.settings.get("fbar_weighting", "none"):
        source.overrode.append("the weighting of mean F, by that of the first file")


def _add_reference_points(source: ModelSource) -> None:
    """ASAP's rest on the last year alone, and weigh all landings as the total catch."""
    draft, file, path = source.draft, source.file, ("advice", "reference_points")
    draft.put((*path, "average_years"), {"last": 1}, "ASAP uses the last year alone.")
    draft.put((*path, "spr_percent"), [40, 30])
    comment = "Where ASAP's search for a peak ends. Remove this to be told that there is none."
    draft.put((*path, "caps"), {"fmax": 10, "fmsy": 3}, comment)
    draft.put((*path, "fmax_search"), "bisection", "ASAP's rounding. Remove it for the exact peak.")
    if "fbar_weighting" in draft.settings:
        comment = "ASAP's slip. Remove it to weight mean F by the numbers in equilibrium."
        draft.put((*path, "fbar_numbers"), "single_year", comment)
    pointers, weights = file.fields["weight_pointers"], file["weights"][:, -1]
    numbers = pointers.whole("the weight pointers", 1, len(weights))
    of_total_catch = weights[numbers[-4] - 1]
    for f, name in enumerate(source.fleet_names):
        discards = source.data.fleets[name].discards
        if discards:
            draft.put((*path, "yield_of"), "landings_at_catch_weight")
        if discards or not np.array_equal(weights[numbers[2 * f] - 1], of_total_catch):
            comment = "The last year's weights of the total catch. Projections use them too."
            draft.put(
                ("advice", "fleets", name), {"catch_weight": of_total_catch.tolist()}, comment
            )
    directed = file["directed_fleet"] == 1
    if directed.any() and not directed.all():
        bycatch = np.array(source.fleet_names)[~directed].tolist()
        before = draft.settings["advice"]["reference_points"].get("fixed_fleets", [])
        draft.put((*path, "fixed_fleets"), [*before, *bycatch], "These are not directed.")
