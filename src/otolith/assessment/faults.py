"""Why a fit failed: what happened, the names at fault, and a remedy."""

from collections.abc import Sequence

import numpy as np

from otolith.assessment import totals_alone
from otolith.assessment.degeneracy import Degeneracy, added_processes, signs_at
from otolith.assessment.sunken_curves import sunken
from otolith.engine import GRADIENT_TOLERANCE, Laplace, Optimum
from otolith.model.graph import Model
from otolith.model.parameters.blocks import Entry, Point, States
from otolith.model.sums import total

Fault = tuple[str, tuple[str, ...], str]
"""The detail, the names at fault, and the remedy."""

_MOST_NAMED, _WORST = 8, 3
_NO_FISHING = 1e-4


def listed(names: Sequence[str]) -> str:
    more = len(names) - _MOST_NAMED
    return ", ".join(names[:_MOST_NAMED]) + (f" and {more} more" if more > 0 else "")


def fault(model: Model, laplace: Laplace, optimum: Optimum) -> Fault:
    """The deepest cause that can be found for a failed fit."""
    assert optimum.stage is not None
    found = _FAULTS[optimum.stage](model, laplace, optimum)
    if signs := signs_at(model.layout, laplace, optimum):
        found = _degenerate(model, optimum, signs)
    elif optimum.mode.ok:
        found = _without_size(model, optimum) or _with_sunken_curve(model, optimum, found)
        found = _with_merged_ages(model, found)
    return _with_totals_alone(model, found)


def _degenerate(model: Model, optimum: Optimum, signs: Degeneracy) -> Fault:
    layout = model.layout
    added, states = added_processes(layout), [layout.u.names[i] for i in signs.states]
    if signs.dispersions:
        entry = signs.dispersions[0]
        gear = ".".join(entry.config.key.split(".")[:2]) + "."
        keys = [key for key in added if key.startswith(gear)] or list(added)
        # Survival errors can absorb any gear's ages, whatever else deviates.
        of_survival = {own.name for stock in model.stocks.values() for own in stock.older.values()}
        keys += [f"{s.name}.deviations" for s in layout.u.states if s.name in of_survival][:1]
        keys = keys or [_process_key(max(layout.u.states, key=lambda s: s.start.size))]
        value = entry.scale.natural(optimum.theta[entry.index])
        cause = f"deviations absorb the data, and {entry.name} runs to an exact fit ({value:.2g})"
        names, other = [e.name for e in signs.dispersions], f" Or fix `{entry.config.key}`."
    else:
        owners = dict.fromkeys(_process_key(layout.u.owner(i)) for i in signs.states)
        keys = [key for key in owners if key in added] or list(owners)[:1]
        cause = "the deviations grow until the data no longer determine some of them"
        names, other = states[:_WORST], ""
    remedy = (
        f"Simplify {listed([f'`{key}`' for key in keys])}: remove it, fix its `sd` at a small "
        f"value, or let fewer ages deviate on their own.{other}"
    )
    return f"the likelihood is degenerate, and improves without end: {cause}", tuple(names), remedy


def _process_key(owner: Entry | States) -> str:
    if isinstance(owner, Entry):
        return owner.config.key
    return owner.name if owner.name.endswith("deviations") else f"{owner.name}.deviations"


def _without_size(model: Model, optimum: Optimum) -> Fault | None:
    """Only the effect of the catch on the stock sets its size. A stock without limit feels none."""
    f = total(model.state(Point(optimum.theta, optimum.u)).f.values()).max()
    if not f < _NO_FISHING:
        return None
    cause = (
        "the data do not set the size of the stock: the likelihood improves as it grows without "
        f"limit, and no F is now above {f:.1g}"
    )
    levels = [e for e in model.layout.theta.entries if e.config.key.endswith(".catchability")]
    remedy = "Give one survey's `catchability` a `prior` or a `fixed` value."
    if any("natural_mortality." in name for name in model.layout.theta.names):
        remedy += " Or simplify `natural_mortality`, which can take the place of F."
    return cause, tuple(entry.name for entry in levels), remedy


def _with_merged_ages(model: Model, found: Fault) -> Fault:
    """The first year's two oldest ages join in the plus group, and only their sum is seen later."""
    detail, names, _ = found
    ends = [f"initial_numbers.numbers[{age}]" for age in model.data.ages[-2:]]
    own = [name for name in names if "initial_numbers." in name]
    if not (model.config.plus_group and len(own) == 2 and all(map(str.endswith, own, ends))):
        return found
    cause = f"no data of {model.data.years[0]}, the first year, tell its two oldest ages apart"
    key = own[0].partition("[")[0]
    return f"{cause}; so {detail}", names, f"Join them, with `{key}.groups: last_two`."


def _with_sunken_curve(model: Model, optimum: Optimum, found: Fault) -> Fault:
    """A curve that is not scaled to a peak of 1 can sink, while F or q makes up for it."""
    detail, names, _ = found
    for gear, peak in sunken(model, Point(optimum.theta, optimum.u)).items():
        key = f"{model.gears[gear].config.key}.selectivity"
        if any(name.startswith(f"{key}.") for name in names):
            cause = (
                f"the selectivity of '{gear}' has sunk to a peak of {peak:.1g}, where its level "
                f"cannot be told from that of F or catchability; so {detail}"
            )
            remedy = f"In `{key}`, set `peak_at_one: true`, or use `form: by_age`."
            return cause, names, remedy
    return found


def _with_totals_alone(model: Model, found: Fault) -> Fault:
    """Many years without ages or indices are the cause, if what is at fault lies in them."""
    detail, names, _ = found
    if not totals_alone.include(model, names):
        return found
    return f"{totals_alone.cause(model)}; so {detail}", names, totals_alone.REMEDY


def _start_fault(model: Model, laplace: Laplace, optimum: Optimum) -> Fault:
    with np.errstate(all="ignore"):
        terms = laplace.components(optimum.theta, optimum.u)
    remedy = (
        "Look for fish that are observed where the model has none (numbers, selectivity or F "
        "fixed at 0), and for a `start` or `fixed` value that is far off."
    )
    broken = tuple(name for name, value in terms.items() if not np.isfinite(value))
    return "the likelihood cannot be computed at the starting values", broken, remedy


def _inner_fault(model: Model, laplace: Laplace, optimum: Optimum) -> Fault:
    states, flat = model.layout.u, optimum.mode.flat
    # Stand-ins for missing observations only follow the real states.
    flat = tuple(index for index in flat if not states.names[index].startswith("missing.")) or flat
    names = tuple(states.names[index] for index in flat)
    first = [i for i in flat if "initial_numbers" in states.names[i]]
    if not flat:
        return _no_mode(model, laplace, optimum)
    if first:
        year, entry = model.data.years[0], states.owner(first[0])
        key = entry.config.key if isinstance(entry, Entry) else entry.name
        ages = ", ".join(names[flat.index(i)].rpartition("[")[2].rstrip("]") for i in first)
        remedy = (
            f"The numbers at age {ages} in {year}, the first year, are never observed: zeros count "
            "as missing. "
            f"Start later (`data.years: {year + 1}+`), replace the zeros (a fleet's `edits: "
            f"[{{ages: ..., equal_to: 0, replace: 1}}]`), or give `{key}` a `prior` or a `fixed` "
            "value at those ages."
        )
        return f"no data inform some states of {year}", names, remedy
    remedy = "Give them observations, join their ages with `groups`, or narrow `data.years`."
    return "no data inform some states", names, remedy


def _no_mode(model: Model, laplace: Laplace, optimum: Optimum) -> Fault:
    with np.errstate(all="ignore"):
        terms = laplace.components(optimum.theta, optimum.u)
    term = max(terms, key=lambda name: np.nan_to_num(terms[name], nan=np.inf))
    steepness = np.nan_to_num(abs(optimum.mode.point.gradient), nan=np.inf)
    states = [model.layout.u.names[i] for i in np.argsort(-steepness)[:_WORST]]
    detail = (
        f"the most likely states were not found. The largest term of the likelihood is {term}, "
        f"at {terms[term]:.2g}"
    )
    remedy = (
        "Look in parameters.csv for a `start` or `fixed` value that is far off, give other "
        "starting values, or simplify the model."
    )
    return detail, (term, *states), remedy


def _outer_fault(model: Model, laplace: Laplace, optimum: Optimum) -> Fault:
    steepness = np.nan_to_num(abs(optimum.gradient), nan=np.inf) * optimum.estimated
    worst = [i for i in np.argsort(-steepness)[:_WORST] if steepness[i] >= GRADIENT_TOLERANCE]
    indices = list(dict.fromkeys([*worst, *optimum.flat]))
    detail = f"the largest gradient is still {optimum.max_gradient:.2g}"
    remedy = f"Give {_keys(model, indices)} another `start`, a `prior` or a `fixed` value."
    return detail, tuple(model.layout.theta.names[i] for i in indices), remedy


def _hessian_fault(model: Model, laplace: Laplace, optimum: Optimum) -> Fault:
    remedy = (
        f"In {_keys(model, optimum.flat)}, hold one with `fixed`, join some with `groups`, or add "
        "a `prior`."
    )
    if model.config.strict:
        remedy += " If one has run to the end of its range, a fit without `strict` pins it."
    names = tuple(model.layout.theta.names[i] for i in optimum.flat)
    return "the data cannot tell some parameter values apart", names, remedy


_FAULTS = {
    "start": _start_fault,
    "inner": _inner_fault,
    "outer": _outer_fault,
    "hessian": _hessian_fault,
}


def _keys(model: Model, indices: Sequence[int]) -> str:
    owners = (model.layout.theta.owner(index) for index in indices)
    keys = (owner.config.key if isinstance(owner, Entry) else owner.name for owner in owners)
    return listed([f"`{key}`" for key in dict.fromkeys(keys)]) or "the parameters"
