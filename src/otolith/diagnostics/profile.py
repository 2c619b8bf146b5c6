"""Likelihood profiles: the best fit at each value of one parameter, and who pulls which way."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np

from otolith.assessment import reml
from otolith.assessment.faults import listed
from otolith.assessment.fit import Fit, Z
from otolith.assessment.result_file import plain
from otolith.assessment.results import parameters as estimated_parameters
from otolith.config.load import Stock
from otolith.config.settings.diagnostics import Profile, overridden
from otolith.config.settings.parameter import Parameter
from otolith.data.tabular.csv_text import format_csv, format_records
from otolith.diagnostics import refit
from otolith.diagnostics.profile_intervals import interval_rows, interval_tasks
from otolith.diagnostics.refit import SAME_NLL
from otolith.diagnostics.runner import Runner
from otolith.documents.common import or_nan
from otolith.documents.fit import ParameterRow
from otolith.documents.refits import ParameterProfile, ProfileDocument, ProfilePoint, ProfileRefit
from otolith.errors import suggest
from otolith.model.parameters.blocks import Entry
from otolith.model.parameters.correlation import standard_nll
from otolith.model.parameters.scales import Array

LAPLACE = "random_effects_integral"
"""The component that turns the joint nll into the marginal one."""
_STANDARD_ERRORS = 3.0
_WIDEST = 3.0
"""The reach of the default values to each side, at most, on a log or logit scale."""
_WITHOUT_SE = 0.7


def profile(
    fit: Fit,
    *,
    parameters: Sequence[str] | None = None,
    values: Sequence[float] | None = None,
    points: int | None = None,
    intervals: bool | None = None,
    runner: Runner | None = None,
) -> ProfileDocument:
    """The nll by component along each parameter, as in `profile.json`. Values are in its units.

    With `intervals`, also the profile intervals of last-year SSB and F and of pinned parameters.
    """
    runner, given = runner or Runner(), fit.required().stock.config.diagnostics.profile
    if values is None and (parameters is not None or points is not None):
        values = []  # Those of the config belong to its own parameter.
    settings = overridden(
        given, parameters=parameters, values=values, points=points, intervals=intervals
    )
    known = {row["name"]: row for row in estimated_parameters(fit)}
    grids = {e.name: _grid(e, known[e.name], settings) for e in _entries(fit, settings)}
    tasks = {
        f"{name} = {value!r}": partial(_point, name, value)
        for name, grid in grids.items()
        for value in grid
    }
    searches = interval_tasks(fit) if settings.intervals else {}
    outcomes = runner.run("profile", {**tasks, **searches}, fit, key=refit.key_of(fit))
    runs: Iterator[ProfileRefit] = iter(
        refit.runs_of({name: outcomes[name] for name in tasks}, components={})
    )
    found = interval_rows(fit, {name: outcomes[name] for name in searches})
    profiles = [
        _profile(fit, known[name], [{"value": v, "difference": None, **next(runs)} for v in grid])
        for name, grid in grids.items()
    ]
    every = [point for own in profiles for point in own["points"]]
    failure = refit.failure_of(every, "value", "the profile has gaps")
    gaps = [f"The interval of {row['name']} {row['message']}." for row in found if row["message"]]
    failure = " ".join(filter(None, [failure, *gaps])) or None
    document: ProfileDocument = {
        **refit.header_of("profile", fit, outcomes, failure),
        "profiles": profiles,
    }
    table = format_csv(["parameter", "value", "converged", "component", "nll"], _rows(profiles))
    files = {"profile.csv": table}
    if found:
        document["intervals"] = found
        files["profile_intervals.csv"] = format_records(list(found[0]), plain(found))
    return refit.publish(runner, "profile", document, files)


def _entry(fit: Fit, name: str) -> Entry:
    return next(entry for entry in fit.model.layout.entries if entry.name == name)


def _entries(fit: Fit, settings: Profile) -> list[Entry]:
    names = [entry.name for entry in fit.model.layout.entries]
    if not settings.parameters and (settings.values or not settings.intervals):
        remedy = f"Give --parameter with a name from parameters.csv, such as '{names[0]}'."
        remedy += "" if settings.intervals else " Or give --intervals."
        raise settings.problem("parameters", "no parameter is named.", remedy)
    if settings.values and len(settings.parameters) > 1:
        raise settings.problem("values", "they can serve one parameter only.", "Name just one.")
    for name in settings.parameters:
        if name not in names:
            parts = [own for own in names if own.startswith(f"{name}[")]
            remedy = f"Name one of its values, such as '{parts[0]}'." if parts else ""
            cause = f"the model has no parameter '{name}'."
            raise settings.problem("parameters", cause, remedy or suggest(name, names))
    return [_entry(fit, name) for name in settings.parameters]


def _grid(entry: Entry, known: ParameterRow, settings: Profile) -> list[float]:
    """The values to try. The estimate is always among them."""
    scale, estimate = entry.scale, float(or_nan(known["estimate"]))
    lower, upper = (float(scale.natural(x)) for x in (entry.lower, entry.upper))
    for value in settings.values:
        inside = scale.lower < value < scale.upper or (scale.closed and entry.fixed)
        if not (inside and lower - 1e-12 <= value <= upper + 1e-12):
            cause = f"{entry.name} cannot be {value:g}."
            raise settings.problem("values", cause, f"Give values between {lower:g} and {upper:g}.")
    values = settings.values or np.clip(_around(entry, known, settings.points), lower, upper)
    others = {float(v) for v in values if not np.isclose(v, estimate, rtol=1e-9, atol=0)}
    return sorted({estimate, *others})


def _around(entry: Entry, known: ParameterRow, points: int) -> Array:
    scale, estimate = entry.scale, or_nan(known["estimate"])
    steps = (np.arange(points) - points // 2) / (points // 2)
    if np.isfinite(reach := _STANDARD_ERRORS * or_nan(known["raw_se"])):
        reach = reach if scale.name == "identity" else min(reach, _WIDEST)
        return scale.natural(or_nan(known["raw"]) + reach * steps)
    if scale.name == "logit":
        return np.linspace(scale.lower, scale.upper, points + 1)[1:-1]
    if not entry.fixed:  # It is at an end of its range: go from there to the data's own start.
        spaced = np.geomspace if estimate > scale.natural(entry.start) > 0 else np.linspace
        return spaced(estimate, scale.natural(entry.start), points)
    if estimate == scale.lower:
        return np.linspace(estimate, estimate + 1, points)
    return scale.natural(entry.start + _WITHOUT_SE * steps)


def _point(name: str, value: float, base: Fit, _: object) -> ProfileRefit:
    entry = _entry(base, name)
    raw = float(entry.scale.estimation(value))
    if entry.fixed or entry.random:
        result = refit.refit(_fixed_at(base, entry, value), base)
    else:
        result = refit.refit(base.stock, base, hold={name: raw})
    components = result.laplace.components(result.optimum.theta, result.optimum.u)
    if result.model.layout.u.size or reml.applies(result.model):
        components[LAPLACE] = result.nll - sum(components.values())
    if entry.random and entry.prior and not entry.fixed:  # Fixing it has taken its prior away.
        prior = standard_nll((raw - entry.prior[0]) / entry.prior[1]) + np.log(entry.prior[1])
        components["priors"] = components.get("priors", 0.0) + prior
    point: ProfileRefit = {
        **refit.run_of(result),
        "nll": sum(components.values()),
        "components": plain(components),
    }
    before, now = (set(reml.integrated_names(f.model, f.optimum)) for f in (base, result))
    if result.converged and (odd := sorted((before ^ now) - {name})):
        cause = f"REML treats {listed(odd)} otherwise than in the fit, so the nll does not compare."
        point["converged"], point["message"] = False, cause
    return point


def _fixed_at(base: Fit, entry: Entry, value: float) -> Stock:
    """The stock with a config that fixes a parameter which the optimiser does not move."""
    config, key = base.stock.config.model_copy(deep=True), entry.config.key
    section = next(s for s in config.walk() if isinstance(s, Parameter) and s.key == key)
    # A name is its key, followed by its members in the notation of `fixed`.
    fixed: dict[Any, float | None] = {
        own.name[len(key) + 1 : -1]: value if own is entry else float(own.scale.natural(own.start))
        for own in base.model.layout.entries
        if own.config is entry.config and (own.fixed or own is entry)
    }
    written = section.fixed if isinstance(section.fixed, dict) else {}
    rest = {members: x for members, x in written.items() if members not in fixed}
    section.fixed = value if entry.name == key else rest | fixed
    return replace(base.stock, config=config)


def _profile(fit: Fit, known: ParameterRow, points: list[ProfilePoint]) -> ParameterProfile:
    good = [point for point in points if point["converged"]]
    lowest = min((or_nan(point["nll"]) for point in good), default=np.nan)
    for point in points:
        point["difference"] = or_nan(point["nll"]) - lowest if point["converged"] else None
    best = next((i for i, point in enumerate(good) if point["difference"] == 0), 0)
    entry = _entry(fit, known["name"])
    # To hold what the fit integrates over gives an nll of another kind.
    integrated = entry.random or entry.name in reml.integrated_names(fit.model, fit.optimum)
    return {
        "parameter": entry.name,
        "estimate": or_nan(known["estimate"]),
        "scale": known["scale"],
        "status": known["status"],
        "lower": _interval_end(good[best::-1]),
        "upper": _interval_end(good[best:]),
        "better": not (entry.fixed or integrated) and lowest < fit.nll - SAME_NLL,
        "components": list(good[0]["components"]) if good else [],
        "points": points,
    }


def _interval_end(outwards: list[ProfilePoint]) -> float | None:
    """Where the nll has risen by Z squared over 2. The root of that rise is close to a line."""
    for pair in pairwise(outwards):
        roots = [np.sqrt(2 * or_nan(point["difference"])) for point in pair]
        if roots[1] >= Z:
            return float(np.interp(Z, roots, [point["value"] for point in pair]))
    return None


def _rows(profiles: list[ParameterProfile]) -> Iterator[tuple[object, ...]]:
    for own in profiles:
        for point in own["points"]:
            for name, nll in {"total": point["nll"], **point["components"]}.items():
                yield own["parameter"], point["value"], point["converged"], name, nll
