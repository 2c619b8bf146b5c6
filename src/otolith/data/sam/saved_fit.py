"""What SAM's `sam.fit` returned: its settings, its estimates, and which of them were held."""

from dataclasses import dataclass

import numpy as np

from otolith.data.limits import MAX_LINES, check_limit
from otolith.data.r.objects import SavedObject
from otolith.data.r.values import RValue
from otolith.data.sam.cfg import CfgEntry
from otolith.data.sam.saved_data import SamData, read_sam_data
from otolith.data.stock import Floats
from otolith.data.text import clean_name
from otolith.errors import Location

_SERIES = {"ssb": "logssb", "fbar": "logfbar", "recruitment": "logR", "catch": "logCatch"}
_FIELDS = {
    "stockWeightModel": "logSW",
    "catchWeightModel": "logCW",
    "matureModel": "logitMO",
    "mortalityModel": "logNM",
}
"""The switch of each biological process, and its states."""


@dataclass(frozen=True)
class SavedFit:
    """Parameters are under SAM's names, and on its scales."""

    name: str
    version: str
    data: SamData
    conf: dict[str, CfgEntry]
    estimates: dict[str, Floats]
    """Every vector of parameters and every table of states."""
    estimated: tuple[str, ...]
    """The vectors that hold a fixed effect."""
    maps: dict[str, Floats]
    """TMB's map of a vector: NaN holds an element, and equal numbers tie elements together."""
    lower: dict[str, Floats]
    upper: dict[str, Floats]
    nll: float
    converged: bool
    series: dict[str, Floats]
    """SSB, mean F, recruitment and catch, from the first year on."""


def distinct_fits(fits: list[SavedObject]) -> list[SavedObject]:
    """Each forecast of a list carries its own copy of the same fit."""
    found: dict[bytes, SavedObject] = {}
    for fit in fits:
        optimum, values = fit.value["opt"], fit.value["sdrep"]["value"]
        parts = (optimum["objective"], optimum["par"], values)
        found.setdefault(b"".join(part.stored.tobytes() for part in parts), fit)
    return list(found.values())


def read_saved_fit(saved: SavedObject) -> SavedFit:
    fit = saved.value
    nll = fit["opt"]["objective"].numbers
    if len(nll) != 1 or not np.isfinite(nll[0]) or not fit["pl"].items:
        cause = "The fit has no estimates, or no finite objective."
        raise saved.problem(cause, "Save what sam.fit returns after a run that has converged.")
    estimates, reported = _vectors(fit["pl"]), fit["sdrep"]["value"]
    with np.errstate(over="ignore"):
        series = {name: np.exp(_named(reported, label)) for name, label in _SERIES.items()}
    return SavedFit(
        name=saved.name,
        version=clean_name("".join(fit.attribute("Version").strings[:1])),
        data=read_sam_data(saved),
        conf=_conf(fit, Location(saved.path)),
        estimates=estimates,
        estimated=tuple(dict.fromkeys(fit["opt"]["par"].attribute("names").strings)),
        maps=_maps(fit, estimates),
        lower=_vectors(fit["low"]),
        upper=_vectors(fit["hig"]),
        nll=float(nll[0]),
        converged=not fit["opt"]["convergence"].numbers.any(),
        series=series,
    )


def _vectors(named: RValue) -> dict[str, Floats]:
    """Of two with one name, R takes the first."""
    return {name: value.array for name, value in reversed(list(named.named()))}


def _named(vector: RValue, name: str) -> Floats:
    pairs = zip(vector.attribute("names").strings, vector.numbers, strict=False)
    return np.array([value for own, value in pairs if own == name])


def _conf(fit: RValue, where: Location) -> dict[str, CfgEntry]:
    conf = {clean_name(key): _entry(value, where) for key, value in fit["conf"].named() if value}
    # A switch that was set after the parameters were made has no states, and so no effect.
    idle = [switch for switch, states in _FIELDS.items() if not len(fit["pl"][states].stored)]
    return {key: entry for key, entry in conf.items() if key not in idle}


def _entry(value: RValue, where: Location) -> CfgEntry:
    """As a `.cfg` file would have it."""
    check_limit(len(value.stored), MAX_LINES, "values in one setting", where)
    if value.words:
        return CfgEntry(where, [[word or np.nan for word in value.words]])
    numbers = value.array if value.array.ndim == 2 else value.numbers[None, :]
    return CfgEntry(where, [row for row in numbers.tolist() if row])


def _maps(fit: RValue, estimates: dict[str, Floats]) -> dict[str, Floats]:
    if environment := fit["obj"]["env"]:
        return _vectors(environment["map"])
    # Some drop `obj` to save space. A held value is then one that the optimiser did not have.
    maps, optimised = {}, fit["opt"]["par"]
    for name, values in estimates.items():
        free = {value: number for number, value in enumerate(_named(optimised, name))}
        if values.ndim == 1 and len(free) < len(values):
            maps[name] = np.array([free.get(value, np.nan) for value in values])
    return maps
