"""The long table that NOAA's stockplotr and asar read, with their columns and labels."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from otolith.assessment.catches import fleet_catch
from otolith.assessment.fit import Fit
from otolith.assessment.tables import fitted_rows
from otolith.data.tabular.csv_text import format_csv
from otolith.data.written import Written
from otolith.model.state import State
from otolith.model.sums import total

COLUMNS = (
    *("module_name", "label", "time", "era", "year", "month", "season", "subseason", "birthseas"),
    *("initial", "estimate", "uncertainty", "uncertainty_label", "likelihood", "fleet", "platoon"),
    *("area", "age", "sex", "growth_pattern", "bio_pattern", "settlement", "morph", "beg_mid"),
    *("type", "factor", "part", "kind", "nsim", "bin", "age_a", "length_bins", "count", "block"),
)
_LABELS = {
    "ssb": "spawning_biomass",
    "biomass": "biomass",
    "recruitment": "recruitment",
    "fbar": "fishing_mortality",
    "catch": "catch",
    "depletion": "spawning_biomass_ratio",
}
Row = dict[str, Any]


def long_table(fit: Fit) -> Written:
    """Of the modules that have a label, stockplotr takes the first, so the totals lead."""
    state = fit.model.state(fit.at)
    rows = [*_series(fit), *_at_age(fit, state), *_catches(fit), *_indices(fit)]
    # R reads an empty cell of a text column as "", not as missing.
    cells = [["NA" if row.get(c) is None else row[c] for c in COLUMNS] for row in rows]
    return Written({"stockplotr.csv": format_csv(COLUMNS, cells)}, ())


def _row(module: str, label: str, year: Any, estimate: float, cv: Any = None, **more: Any) -> Row:
    """stockplotr draws 1.96 standard errors for a `cv`, but only one for an `sd`."""
    row = {"module_name": module, "label": label, "era": "time", "year": year, "estimate": estimate}
    if cv is not None and np.isfinite(cv):
        row |= {"uncertainty": cv, "uncertainty_label": "cv"}
    return row | more


def _series(fit: Fit) -> Iterator[Row]:
    for stock, own in [(None, fit.series), *fit.series_by_stock.items()]:
        module = "TIME_SERIES" if stock is None else "TIME_SERIES_BY_STOCK"
        for name in (name for name in _LABELS if name in own):
            # By the delta method, the standard error of the log is the CV.
            series = own[name]
            for year, value, cv in zip(series.years, series.estimate, series.log_se, strict=True):
                yield _row(module, _LABELS[name], year, value, cv, area=stock)


def _at_age(fit: Fit, state: State) -> Iterator[Row]:
    data = fit.model.data

    def rows(module: str, label: str, table: Any, **more: Any) -> Iterator[Row]:
        for (y, a), value in np.ndenumerate(table):
            yield _row(module, label, data.years[y], value, age=data.ages[a], **more)

    for name, stock in state.stocks.items():
        area, numbers = name if len(state.stocks) > 1 else None, total(stock.numbers.values())
        biology = stock.year.biology
        yield from rows("NUMBERS_AT_AGE", "abundance", numbers, area=area)
        yield from rows("BIOMASS_AT_AGE", "biomass", numbers * biology.stock_weight, area=area)
        yield from rows(
            "Natural_Mortality", "natural_mortality", biology.natural_mortality, area=area
        )
    for name, f in state.f.items():
        yield from rows("F_AT_AGE", "fishing_mortality", f, fleet=name)
        yield from rows("CATCH_AT_AGE", "catch_dead", state.dead(name), fleet=name)


def _catches(fit: Fit) -> Iterator[Row]:
    data = fit.model.data
    for name, fleet in data.fleets.items():
        landings = fleet_catch(fleet, data)["landings"]
        for year, value in zip(data.years, landings, strict=True):
            if np.isfinite(value):
                yield _row("CATCH", "landings_observed_weight", year, value, fleet=name)


def _indices(fit: Fit) -> Iterator[Row]:
    for source, kind, year, age, observed, predicted, log_sd in fitted_rows(fit):
        if kind == "index":
            cv = None if log_sd is None else np.sqrt(np.expm1(log_sd**2))
            yield _row("INDEX", "index_observed", year, observed, cv, fleet=source, age=age)
            yield _row("INDEX", "index_predicted", year, predicted, fleet=source, age=age)
