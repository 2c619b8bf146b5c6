"""Where each of SAM's vectors of parameters is in a config, and in what units.

To add a vector, give it a row in `VECTORS`. Held, tied and bounded elements then carry over, and
SAM's estimates reach the check of the likelihood.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import expit

from otolith.config.init.sam import Translator
from otolith.config.init.sam_biology import LINKS, PROCESSES, SamProcess, owners_of
from otolith.config.init.sam_keys import Keys, by_member, open_ended
from otolith.config.init.sam_rows import Owners
from otolith.config.settings.parameter import Parameter
from otolith.config.settings.section import KeyPath
from otolith.data.sam.saved_fit import SavedFit
from otolith.data.stock import Floats
from otolith.errors import InputError, Location

Places = Callable[[Translator], Owners]
"""The config's parameters that a vector feeds, with the element of each age, year or kind."""
_SCALAR = 0
"""The one member of a parameter that is not by age or year."""


@dataclass(frozen=True)
class SamVector:
    name: str
    places: Places
    natural: Callable[[Floats], Floats] = np.exp
    """From the whole vector on SAM's scale to the config's units."""


def _keyed(matrix: str) -> Places:
    """The places that the translator gave the keys of this matrix."""
    return lambda translator: translator.keyed.get(matrix, {})


def _recruitment(codes: tuple[int, ...], **elements: int) -> Places:
    def places(translator: Translator) -> Owners:
        if translator.recruitment_code not in codes:
            return {}
        return {("recruitment", key): {_SCALAR: element} for key, element in elements.items()}

    return places


def _depensation(translator: Translator) -> Owners:
    """Its parameters follow those of the curve."""
    first = 3 if translator.recruitment_code in (60, 63, 66, 67) else 2
    keys = {"hyperbolic": ["ssb"], "logistic": ["ssb", "slope"], None: []}[translator.depensation]
    return {("recruitment", f"depensation_{k}"): {_SCALAR: n} for n, k in enumerate(keys, first)}


def _f_correlations(translator: Translator) -> Owners:
    fleets = [row for row in translator.fleets if translator.f_flag(row) in (1, 2)]
    return {
        (*row.path, "fishing", "deviations", "age_correlation"): {_SCALAR: element}
        for element, row in enumerate(fleets)
        if len(translator.f_states(row)) > 1
    }


def _separable(part: str, *key: str) -> Places:
    """SAM puts the pattern at age before the level. Only the pattern's intercept is by age."""

    def places(translator: Translator) -> Owners:
        row = translator.fleets[0]
        if translator.f_flag(row) != 3:
            return {}
        ages = list(translator.f_states(row))[:-1] if key == ("intercept",) else [_SCALAR]
        elements: Keys = {age: element for element, age in enumerate(ages)}
        if part == "level":
            elements = {_SCALAR: len(ages)}
        return {(*row.path, "fishing", part, *key): elements}

    return places


def _unstructured(translator: Translator) -> Owners:
    owners: Owners = {}
    used = 0
    for row in translator.fleets + translator.surveys:
        if translator.of_row(translator.cfg.words("obsCorStruct"), row, "ID") == "US":
            n_ages = len(translator.ages_with_errors(row))
            size = n_ages * (n_ages - 1) // 2
            owners[(*row.path, "at_age", "factor")] = {n + 1: used + n for n in range(size)}
            used += size
    return owners


def _tags(key: str) -> Places:
    def places(translator: Translator) -> Owners:
        tags = translator.data.tags
        kinds = [] if tags is None else np.unique(tags.kind).tolist()
        return {("tags", key): {kind: kind - 1 for kind in kinds}}

    return places


def _correlation(values: Floats) -> Floats:
    return np.clip(np.tanh(values), -1 + 1e-12, 1 - 1e-12)


def _proportion(logits: Floats) -> Floats:
    return np.clip(expit(logits), 1e-11, 1 - 1e-11)


def _process_vectors(process: SamProcess) -> Iterator[SamVector]:
    """Estimates that ran past otolith's stand-ins for the ends of their ranges are put there."""

    def scalars(*keys: str) -> Places:
        """A vector, or a matrix with a row for each key, that has a column for each fleet."""

        def places(translator: Translator) -> Owners:
            owners = owners_of(translator, process)
            return {
                (*path, key): {_SCALAR: row * len(owners) + column}
                for row, key in enumerate(keys)
                for column, path in enumerate(owners)
            }

        return places

    suffix, means = process.suffix, _keyed(process.mean_keys)
    yield SamVector(f"logPhi{suffix}", scalars(*LINKS))
    if process.sd_keys:
        yield SamVector(f"logSdProcLog{suffix}", scalars("sd"))
        yield SamVector(f"meanLog{suffix}", means)
        yield SamVector(
            f"logSdLog{suffix}", _keyed(process.sd_keys), lambda p: np.exp(p).clip(1e-7)
        )
    else:
        yield SamVector(f"logSdProcLogit{suffix}", scalars("sd"))
        yield SamVector(f"meanLogit{suffix}", means, _proportion)
        yield SamVector(f"logSd{suffix}", scalars("precision"), lambda p: 1000 * _proportion(p))


VECTORS = (
    *(vector for process in PROCESSES for vector in _process_vectors(process)),
    SamVector("logXtraSd", _keyed("keyXtraSd")),
    SamVector("logSdLogTotalObs", _keyed("obsLikelihoodFlag")),
    SamVector("initN", _keyed("initN")),
    SamVector("initF", _keyed("initF")),
    SamVector("logFpar", _keyed("keyLogFpar")),
    SamVector("logQpow", _keyed("keyQpow")),
    SamVector("logSdLogFsta", _keyed("keyVarF")),
    SamVector("logSdLogN", _keyed("keyVarLogN")),
    SamVector("logSdLogObs", _keyed("keyVarObs")),
    SamVector("transfIRARdist", _keyed("keyCorObs")),
    SamVector("predVarObs", _keyed("predVarObsLink")),
    SamVector("logScale", _keyed("keyParScaledYA")),
    SamVector("sigmaObsParUS", _unstructured, np.positive),
    SamVector("itrans_rho", _f_correlations, _correlation),
    SamVector("rec_pars", _recruitment((1, 2), alpha=0, beta=1)),
    SamVector("rec_pars", _keyed("constRecBreaks")),
    # The hockey stick is log R = p0 - p1 + min(log S, p1).
    SamVector("rec_pars", _recruitment((61,), alpha=0), lambda p: np.exp(p - p[1])),
    SamVector("rec_pars", _recruitment((61,), beta=1), lambda p: np.exp(-p)),
    SamVector("rec_pars", _recruitment((62,), mean=0)),
    SamVector("rec_pars", _recruitment((62,), correlation=1), lambda p: _correlation(p / 2)),
    # The further curves convert as in the table of docs/model.md.
    SamVector("rec_pars", _recruitment((60, 64, 65, 66, 67), alpha=0)),
    SamVector("rec_pars", _recruitment((67, 68), beta=1)),
    SamVector("rec_pars", _recruitment((60, 63, 66, 67, 68, 69), gamma=2)),
    SamVector("rec_pars", _recruitment((60, 66), beta=1), lambda p: np.exp(-p)),
    SamVector("rec_pars", _recruitment((63,), alpha=1), lambda p: 2 * np.exp(p)),
    SamVector("rec_pars", _recruitment((63,), beta=0), lambda p: np.exp(-p)),
    SamVector("rec_pars", _recruitment((64,), gamma=1), expit),
    SamVector("rec_pars", _recruitment((65,), gamma=1), lambda p: 1.0001 + np.exp(p)),
    SamVector(
        "rec_pars", _recruitment((68,), alpha=0), lambda p: np.exp(p - p[1] * np.expm1(p[2]))
    ),
    SamVector(
        "rec_pars", _recruitment((69,), alpha=0), lambda p: np.exp(p + p[1] * np.expm1(-p[2]))
    ),
    SamVector("rec_pars", _recruitment((69,), beta=1), lambda p: np.exp(p * np.exp(-p[2]))),
    SamVector("rec_pars", _depensation),
    SamVector("rec_loga", _recruitment((1, 2), alpha=0)),
    SamVector("rec_logb", _recruitment((1, 2), beta=0)),
    SamVector("sepFalpha", _separable("pattern", "intercept"), np.positive),
    SamVector("sepFalpha", _separable("level", "intercept"), np.negative),
    SamVector("sepFlogitRho", _separable("pattern", "correlation"), _correlation),
    SamVector("sepFlogitRho", _separable("level", "correlation"), _correlation),
    SamVector("sepFlogSd", _separable("pattern", "deviations", "sd")),
    SamVector("sepFlogSd", _separable("level", "deviations", "sd")),
    SamVector("logitReleaseSurvival", _tags("survival"), expit),
    SamVector("logitRecapturePhi", _tags("dispersion")),
)


@dataclass(frozen=True)
class _Placed:
    """One parameter of the config, and the part of a SAM vector that it stands for."""

    vector: SamVector
    path: KeyPath
    elements: dict[int, int]
    """By age, year or kind."""
    n_members: int

    def in_own_units(self, values: Floats) -> dict[int, float]:
        with np.errstate(all="ignore"):
            natural = self.vector.natural(values)
        return {member: float(f"{natural[n]:.12g}") for member, n in self.elements.items()}

    def write(self, settings: dict[str, Any], field: str, values: Mapping[int, Any]) -> None:
        """Add to what the translator wrote for this parameter."""
        if not values:
            return
        section: Any = settings
        for key in self.path[:-1]:
            section = (
                section[int(key)] if isinstance(section, list) else section.setdefault(key, {})
            )
        parameter = dict(Parameter.expand(section.get(self.path[-1], {})))
        old, new = parameter.get(field), by_member(values, self.n_members)
        if self.path[0] == "recruitment":
            new = open_ended(new, max(self.elements))
        parameter[field] = old | new if isinstance(old, dict) and isinstance(new, dict) else new
        section[self.path[-1]] = parameter


def _placed(translator: Translator, fit: SavedFit) -> Iterator[_Placed]:
    for vector in VECTORS:
        estimates = fit.estimates.get(vector.name, np.zeros(0))
        if not np.isfinite(estimates).all():
            cause = f"{vector.name}: An estimate is not a finite number."
            raise InputError(cause, "Save a fit that converged.", Location(fit.data.stock.path))
        size = estimates.size
        for path, keys in vector.places(translator).items():
            elements = {m: key for m, key in keys.items() if key is not None and 0 <= key < size}
            if elements:
                yield _Placed(vector, path, elements, len(keys))


def add_constraints(translator: Translator, fit: SavedFit) -> None:
    """Write the parameters that SAM held, tied or bounded into the draft."""
    settings, placed = translator.draft.settings, list(_placed(translator, fit))
    for place in placed:
        name = place.vector.name
        estimates, levels = fit.estimates[name].ravel(), fit.maps.get(name, np.zeros(0)).ravel()
        if len(levels) == len(estimates):
            values = place.in_own_units(estimates)
            level = {member: levels[element] for member, element in place.elements.items()}
            held = {m: values[m] for m in level if np.isnan(level[m])}
            tied = {m: f"{name}{level[m]:g}" for m in level if (levels == level[m]).sum() > 1}
            place.write(settings, "fixed", held)
            place.write(settings, "share", tied)
        for side, bounds in ("lower", fit.lower), ("upper", fit.upper):
            _add_bound(settings, place, side, bounds.get(name, np.zeros(0)).ravel(), estimates)
    known = {place.vector.name for place in placed}
    for name in (name for name in fit.estimated if name not in known):
        translator.unused(name, "otolith has no counterpart of these parameters.")
    is_held = np.isnan(fit.maps.get("rec_pars", np.zeros(0))).tolist()
    if translator.recruitment_code == 61 and is_held[:2] == [True, False]:
        translator.unused("rec_pars", "otolith holds a hockey stick's slope, not its plateau.")
    partly_held = any(is_held[:2]) and not all(is_held[1:])
    if translator.recruitment_code in (68, 69) and partly_held:
        translator.unused("rec_pars", "otolith holds other functions of this curve's parameters.")


def _add_bound(
    settings: dict[str, Any], place: _Placed, side: str, bounds: Floats, estimates: Floats
) -> None:
    """Only a bound that the estimate lies on, as the others did not shape the fit."""
    if len(bounds) not in (1, len(estimates)):
        return
    reached = abs(estimates - bounds) < 1e-6
    values, beyond = place.in_own_units(estimates), place.in_own_units(estimates + 1)
    own = {member: values[member] for member, n in place.elements.items() if reached[n]}
    if any(beyond[member] < values[member] for member in own):
        side = "upper" if side == "lower" else "lower"
    place.write(settings, side, own)


def settings_at_estimates(translator: Translator, fit: SavedFit) -> dict[str, Any]:
    """Settings to lie over the draft's, which make SAM's estimates the starting values."""
    settings = _without_files(translator.draft.settings)
    for place in _placed(translator, fit):
        values = place.in_own_units(fit.estimates[place.vector.name].ravel())
        place.write(settings, "start", values)
    return settings


def _without_files(settings: Any) -> Any:
    if isinstance(settings, dict):
        kept = (
            key for key in settings if key not in ("data", "edits", "files", "f_before_spawning")
        )
        return {key: _without_files(settings[key]) for key in kept}
    return list(map(_without_files, settings)) if isinstance(settings, list) else settings


def states_by_name(translator: Translator, fit: SavedFit) -> dict[str, float]:
    """SAM's log N and log F under otolith's names, from which to search for the mode."""
    years, ages = translator.data.years.tolist(), translator.ages
    log_n, log_f = (fit.estimates.get(name, np.zeros(0)) for name in ("logN", "logF"))
    if log_n.shape != (len(ages), len(years)) or log_f.shape[1:] != (len(years),):
        return {}
    states = {f"initial_numbers.numbers[{age}]": log_n[a, 0] for a, age in enumerate(ages)}
    for y, year in enumerate(years):
        states[f"recruitment[{year}]"] = log_n[0, y]
        states |= {f"survival[{year},{age}]": log_n[a, y] for a, age in enumerate(ages)}
        for row in translator.fleets:
            name, own = ".".join((*row.path, "fishing")), translator.f_states(row).items()
            states |= {f"{name}[{year},{age}]": log_f[j, y] for age, j in own if j < len(log_f)}
    return states
