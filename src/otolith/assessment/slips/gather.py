"""All that a user should hear of a stock: its notices, and its warnings less those accepted.

Nothing here runs unless it is asked for, so the refits of a diagnostic or a study pay nothing.
"""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from otolith.assessment.fit import Fit
from otolith.assessment.slips.advice_scale import off_scale
from otolith.assessment.slips.agreement import disagreements
from otolith.assessment.slips.biology import biology_slips
from otolith.assessment.slips.confounding import confounded
from otolith.assessment.slips.dropped import dropped_data
from otolith.assessment.slips.names import unknown_names
from otolith.assessment.slips.observations import given_cvs, observation_slips
from otolith.assessment.slips.residuals import gross_residuals
from otolith.config.load import Stock
from otolith.data.stock import StockData
from otolith.errors import Location, Notice, Slip
from otolith.model.graph import Model
from otolith.model.parameters.blocks import Point

_MOST_LISTED = 4


@np.errstate(all="ignore")
def data_slips(data: StockData) -> list[Slip]:
    return [*biology_slips(data), *observation_slips(data), *disagreements(data)]


@np.errstate(all="ignore")
def before_fit(stock: Stock, model: Model | None) -> list[Notice]:
    """Every notice, and a warning for each odd cell. There is no model if it cannot be built."""
    # A CV that the config gives takes the place of the file's, which is then not to blame.
    gears = {**stock.config.fleets, **stock.config.surveys}
    replaced = [[name, "cv"] for name, gear in gears.items() if gear.total.cv is not None]
    in_data = (
        slip for slip in data_slips(stock.data) if slip.label.split("/")[1:3] not in replaced
    )
    found = [*stock.notices, *in_data, *given_cvs(stock.config)]
    if model is not None:
        found += [*model.notices, *unknown_names(model), *dropped_data(model)]
        found += [*confounded(model), *off_scale(model)]
    return found


def of_stock(stock: Stock) -> list[Notice]:
    """What can be said before the model is built."""
    return for_user(stock, before_fit(stock, None), tell_accepted=False)


@np.errstate(all="ignore")
def after_fit(model: Model, estimates: Point) -> list[Slip]:
    return [*off_scale(model, estimates), *gross_residuals(model, estimates)]


def of_fit(fit: Fit) -> list[Notice]:
    """What `validate` says, and what only the estimates can show."""
    found = [*before_fit(fit.stock, fit.model), *fit.notices]
    if fit.converged:
        found += after_fit(fit.model, fit.at)
    return for_user(fit.stock, [*found, *_accepting_nothing(fit.stock, found)])


def _accepting_nothing(stock: Stock, found: list[Notice]) -> Iterator[Notice]:
    """Only a note: a warning that is gone, with its year perhaps, must not fail a pipeline."""
    for entry in stock.config.accept_warnings:
        if not any(_accepts(entry, slip) for slip in warnings(found)):
            yield stock.config.notice("accept_warnings", f"'{entry}' matches no warning.")


def _accepts(entry: str, slip: Slip) -> bool:
    return f"{slip.label}/".startswith(f"{entry.rstrip('/')}/")


def for_user(stock: Stock, found: Iterable[Notice], tell_accepted: bool = True) -> list[Notice]:
    """The warnings, one for each kind and table, and then the other notices."""
    notices = list(dict.fromkeys(found))
    accepted = stock.config.accept_warnings
    groups: dict[tuple[str, ...], dict[str, Slip]] = {}
    passed: dict[str, None] = {}
    for slip in warnings(notices):
        if entries := [entry for entry in accepted if _accepts(entry, slip)]:
            passed[entries[0]] = None
            continue
        located = replace(slip, location=slip.location or Location(stock.path))
        groups.setdefault(tuple(slip.label.split("/")[:3]), {}).setdefault(slip.label, located)
    said: list[Notice] = [_as_one(list(group.values())) for group in groups.values()]
    said += [notice for notice in notices if not isinstance(notice, Slip)]
    if passed and tell_accepted:
        cause = f"these warnings are not shown: {', '.join(passed)}."
        said.append(stock.config.notice("accept_warnings", cause))
    return said


def warnings(notices: Iterable[Notice]) -> Iterator[Slip]:
    return (notice for notice in notices if isinstance(notice, Slip))


def _as_one(slips: list[Slip]) -> Slip:
    """The latest year's in full, and where the others are."""
    first, *others = sorted(slips, key=lambda slip: slip.label, reverse=True)
    if not others:
        return first
    places = [_place(slip) for slip in others[:_MOST_LISTED]]
    if len(others) > _MOST_LISTED:
        places.append(f"and {len(others) - _MOST_LISTED} more")
    return replace(first, cause=f"{first.cause} Likewise: {', '.join(places)}.")


def _place(slip: Slip) -> str:
    line = slip.location and slip.location.line
    return (" ".join(slip.label.split("/")[3:]) or "all") + (f" (line {line})" if line else "")
