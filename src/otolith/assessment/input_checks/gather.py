"""All that a user should hear of a stock: its notices, and its warnings less those accepted.

Nothing here runs unless it is asked for, so the refits of a diagnostic or a study pay nothing.
"""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from otolith.assessment.fit import Fit
from otolith.assessment.input_checks.advice_scale import off_scale
from otolith.assessment.input_checks.agreement import disagreements
from otolith.assessment.input_checks.biology import biology_warnings
from otolith.assessment.input_checks.confounding import confounded
from otolith.assessment.input_checks.dropped import dropped_data
from otolith.assessment.input_checks.names import unknown_names
from otolith.assessment.input_checks.observations import given_cvs, observation_warnings
from otolith.assessment.input_checks.residuals import gross_residuals
from otolith.config.load import Stock
from otolith.data.stock import StockData
from otolith.errors import InputWarning, Location, Notice
from otolith.model.graph import Model
from otolith.model.parameters.blocks import Point

_MOST_LISTED = 4


@np.errstate(all="ignore")
def data_warnings(data: StockData) -> list[InputWarning]:
    return [*biology_warnings(data), *observation_warnings(data), *disagreements(data)]


@np.errstate(all="ignore")
def before_fit(stock: Stock, model: Model | None) -> list[Notice]:
    """Every notice, and a warning for each odd cell. There is no model if it cannot be built."""
    # A CV that the config gives takes the place of the file's, which is then not to blame.
    gears = {**stock.config.fleets, **stock.config.surveys}
    replaced = [(name, "cv") for name, gear in gears.items() if gear.total.cv is not None]
    in_data = [w for w in data_warnings(stock.data) if _table_of(w)[1:] not in replaced]
    found = [*stock.notices, *in_data, *given_cvs(stock.config)]
    if model is not None:
        found += [*model.notices, *unknown_names(model), *dropped_data(model)]
        found += [*confounded(model), *off_scale(model)]
    return found


def of_stock(stock: Stock) -> list[Notice]:
    """What can be said before the model is built."""
    return for_user(stock, before_fit(stock, None), tell_accepted=False)


@np.errstate(all="ignore")
def after_fit(model: Model, estimates: Point) -> list[InputWarning]:
    return [*off_scale(model, estimates), *gross_residuals(model, estimates)]


def of_fit(fit: Fit) -> list[Notice]:
    """What `validate` says, and what only the estimates can show."""
    found = [*before_fit(fit.stock, fit.model), *fit.notices]
    if fit.converged:
        known = {warning.label for warning in warnings(found)}
        found += [w for w in after_fit(fit.model, fit.at) if w.label not in known]
    return for_user(fit.stock, [*found, *_accepting_nothing(fit.stock, found)])


def _accepting_nothing(stock: Stock, found: list[Notice]) -> Iterator[Notice]:
    """Only a note: a warning that is gone, with its year perhaps, must not fail a pipeline."""
    for entry in stock.config.accept_warnings:
        # The warnings of `eqsim` come after those of the fit.
        if entry.partition("/")[0] == "eqsim":
            continue
        if not any(_accepts(entry, warning) for warning in warnings(found)):
            yield stock.config.notice("accept_warnings", f"'{entry}' matches no warning.")


def _accepts(entry: str, warning: InputWarning) -> bool:
    return f"{warning.label}/".startswith(f"{entry.rstrip('/')}/")


def for_user(stock: Stock, found: Iterable[Notice], tell_accepted: bool = True) -> list[Notice]:
    """The warnings, one for each kind and table, and then the other notices."""
    notices = list(dict.fromkeys(found))
    accepted = stock.config.accept_warnings
    groups: dict[object, list[InputWarning]] = {}
    passed: dict[str, None] = {}
    for warning in warnings(notices):
        if entries := [entry for entry in accepted if _accepts(entry, warning)]:
            passed[entries[0]] = None
            continue
        located = replace(warning, location=warning.location or Location(stock.path))
        of_a_cell = warning.label.count("/") > 2
        groups.setdefault(_table_of(warning) if of_a_cell else warning, []).append(located)
    said: list[Notice] = [_as_one(group) for group in groups.values()]
    said += [notice for notice in notices if not isinstance(notice, InputWarning)]
    if passed and tell_accepted:
        cause = f"these warnings are not shown: {', '.join(passed)}."
        said.append(stock.config.notice("accept_warnings", cause))
    return said


def warnings(notices: Iterable[Notice]) -> Iterator[InputWarning]:
    return (notice for notice in notices if isinstance(notice, InputWarning))


def _table_of(warning: InputWarning) -> tuple[str, ...]:
    """Its kind, its stock, fleet or survey, and its table: the label without year and age."""
    return tuple(warning.label.split("/")[:3])


def _as_one(group: list[InputWarning]) -> InputWarning:
    """The latest year's in full, and where the others are."""
    first, *others = sorted(group, key=lambda warning: warning.label, reverse=True)
    if not others:
        return first
    places = [_place(warning) for warning in others[:_MOST_LISTED]]
    if len(others) > _MOST_LISTED:
        places.append(f"and {len(others) - _MOST_LISTED} more")
    return replace(first, cause=f"{first.cause} Likewise: {', '.join(places)}.")


def _place(warning: InputWarning) -> str:
    line = warning.location and warning.location.line
    return (" ".join(warning.label.split("/")[3:]) or "all") + (f" (line {line})" if line else "")
