"""The long table that NOAA's stockplotr and asar read, with their columns and labels."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from otolith.advice.documents import project, refpoints
from otolith.advice.reference import MSY, PointKind
from otolith.advice.tables import estimates, projected
from otolith.assessment.catches import fleet_catch
from otolith.assessment.fit import Fit
from otolith.assessment.tables import fitted_rows
from otolith.data.tabular.csv_text import format_csv
from otolith.data.written import Written
from otolith.errors import InputError, Notice
from otolith.model.penalties.numbers import log_expected_recruits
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
_AGREED = {
    "fmsy": "fishing_mortality_msy",
    "fpa": "fishing_mortality_pa",
    "flim": "fishing_mortality_lim",
    "ssb_msy": "spawning_biomass_msy",
    "msy_btrigger": "spawning_biomass_trigger",
    "bpa": "spawning_biomass_pa",
    "blim": "spawning_biomass_lim",
}
"""stockplotr finds a reference line by the quantity and then the word given as `ref_line`."""
Row = dict[str, object]


def long_table(fit: Fit) -> Written:
    """Of the modules that have a label, stockplotr takes the first, so the totals lead."""
    state = fit.model.state(fit.at)
    rows = [*_series(fit), *_at_age(fit, state), *_catches(fit), *_indices(fit)]
    rows += [
        *_selectivity(fit, state),
        *_recruitment_deviations(fit, state),
        *_discards(fit, state),
    ]
    notices = []
    for what, part in ("reference points", _reference_points), ("projections", _projections):
        try:
            rows += list(part(fit))
        except InputError as error:
            notices.append(Notice(f"The table for stockplotr has no {what}.", str(error)))
    # R reads an empty cell of a text column as "", not as missing.
    cells = [["NA" if row.get(c) is None else row[c] for c in COLUMNS] for row in rows]
    return Written({"stockplotr.csv": format_csv(COLUMNS, cells)}, tuple(notices))


def _row(
    module: str, label: str, year: Any, estimate: float | None, cv: Any = None, **more: Any
) -> Row:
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


def _selectivity(fit: Fit, state: State) -> Iterator[Row]:
    """A fleet's F at age, or a survey's catchability times its curve, with a peak of 1 a year."""
    data, patterns = fit.model.data, dict(state.f)
    for name, survey in fit.model.surveys.items():
        if survey.measures == "selected":
            pattern = np.zeros((len(data.years), len(data.ages)))
            pattern[:, survey.taken] = survey.catchability(state.at)
            patterns[name] = pattern * state.selectivity.get(name, 1.0)
    for name, pattern in patterns.items():
        peaks, taken = pattern.max(axis=1), fit.model.gears[name].taken
        for (y, a), value in np.ndenumerate(pattern):
            if peaks[y] > 0 and taken[a]:
                where = {"age": data.ages[a], "fleet": name}
                yield _row("SELECTIVITY", "selectivity", data.years[y], value / peaks[y], **where)


def _recruitment_deviations(fit: Fit, state: State) -> Iterator[Row]:
    """Log recruitment less what the model expects of it. Under a random walk, that is the step."""
    for name, stock in fit.model.stocks.items():
        recruitment, own = stock.recruitment, state.stocks[name]
        area = name if len(state.stocks) > 1 else None
        if recruitment.penalty:
            deviations = np.log(own.recruits) - log_expected_recruits(stock, state.at, own)
            for year, value in zip(fit.model.data.years, deviations, strict=True):
                yield _row("RECRUITMENT", "recruitment_deviations", year, value, area=area)
        elif recruitment.states:
            deviations = recruitment.deviations(state.at, np.log(own.recruits), own.ssb)[:, 0]
            for year, value in zip(recruitment.years, deviations, strict=True):
                yield _row("RECRUITMENT", "recruitment_deviations", year, value, area=area)


def _discards(fit: Fit, state: State) -> Iterator[Row]:
    """In weight, for the fleets that have any."""
    data = fit.model.data
    for name, fleet in data.fleets.items():
        observed = fleet_catch(fleet, data)["discards"]
        at_age = state.dead(name) * (1 - fleet.landed_fraction) * fleet.discard_weight
        predicted = np.nansum(at_age, axis=1)
        for y in np.flatnonzero(np.isfinite(observed) & (observed > 0).any()):
            yield _row("DISCARDS", "discard_observed", data.years[y], observed[y], fleet=name)
            yield _row("DISCARDS", "discard_predicted", data.years[y], predicted[y], fleet=name)


def _reference_points(fit: Fit) -> Iterator[Row]:
    """Each F is a mean F, as in the series. An agreed value replaces an estimated one."""
    document, values = refpoints(fit), {}
    proxy = PointKind.spr(document["settings"]["spr_percent"][0])
    for word, kind in ("target", proxy), ("msy", MSY):
        for quantity, key in ("fishing_mortality", kind.fbar), ("spawning_biomass", kind.ssb):
            if point := estimates(document).get(key):
                values[f"{quantity}_{word}"] = point["estimate"], point["log_se"]
    values |= {_AGREED[key]: (x, None) for key, x in document["given"].items() if key in _AGREED}
    for label, (estimate, cv) in values.items():
        yield _row("REFERENCE_POINTS", label, None, estimate, cv, era=None)


def _projections(fit: Fit) -> Iterator[Row]:
    for name, scenario in project(fit)["scenarios"].items():
        for key, series in projected(scenario).items():
            columns = series["years"], series["estimate"], series["log_se"]
            for year, value, cv in zip(*columns, strict=True) if key in _LABELS else ():
                yield _row(f"PROJECTION_{name}", _LABELS[key], year, value, cv, era="fore")
