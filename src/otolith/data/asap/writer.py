"""Writing a stock as an ASAP3 file."""

from typing import Any

import numpy as np

from otolith.data.asap.layout import LAYOUT, SIZES, TEST_VALUE, FieldSpec
from otolith.data.asap.reader import UNITS, WHOLE_YEAR
from otolith.data.derive import incomplete_years, numbers_at_age, totals
from otolith.data.stock import FleetData, Floats, Samples, StockData, SurveyData
from otolith.data.text import clean_name
from otolith.data.written import (
    Written,
    file_labels,
    format_rows,
    lost,
    lost_by_every_format,
    lost_fields,
    regions,
    same,
)
from otolith.errors import Notice

_UNIT_CODES = {units: code for code, units in UNITS.items()}
_BY_AGE, _LOGISTIC = 1, 2
_CATCH_CV, _INDEX_CV, _SAMPLE_SIZE = 0.1, 0.3, 50.0
# Plain settings that let ASAP start. A lambda or switch not named here is 0, and a CV is 1.
_SETTINGS: dict[str, float] = {
    "block_form": _LOGISTIC,
    "fbar_weighting": 1,
    "index_fleet": -1,
    "use_index": 1,
    "phase_first_f": 1,
    "phase_f_deviations": 2,
    "phase_recruitment_deviations": 2,
    "phase_first_n": 2,
    "phase_first_q": 1,
    "phase_q_deviations": -1,
    "phase_stock_recruit_scale": 1,
    "phase_steepness": -1,
    "recruitment_cv": 1,
    "lambda_index": 1,
    "lambda_catch": 1,
    "lambda_recruitment_deviations": 1,
    "first_n_flag": 1,
    "guess_first_f": 0.3,
    "stock_recruit_scale_flag": 1,
    "guess_steepness": 1,
    "max_f": 5,
    "directed_fleet": 1,
    "mcmc_draws": 1000,
    "mcmc_thinning": 200,
    "mcmc_seed": 1,
    "export_flag": 1,
    "test_value": TEST_VALUE,
}


def write_asap(data: StockData) -> Written:
    """`stock.dat`, or a file for each region. Model settings in it are plain starting points."""
    files, labels = {}, file_labels(data.stocks)
    notices = [
        Notice("Selectivity, phases and guesses are plain defaults.", "Review them for ASAP."),
        *lost_by_every_format(data),
        *lost_fields(data, "effort", "effort"),
        *lost("catch that is known only as a sum of fleets", list(data.fleet_sums.values())),
    ]
    if (first := int(data.ages[0])) != 1:
        cause = f"ASAP counts ages from 1, so age {first} becomes age 1."
        notices.append(Notice(cause, f"Set first_age to {first} to read it back."))
    for name, region in regions(data).items():
        writer = _AsapWriter(region, name, notices)
        prefix = f"{name} " if len(labels) > 1 else ""
        files[f"{labels[name]}.dat"] = _format(writer.fields(), region, prefix)
    return Written(files, tuple(dict.fromkeys(notices)))


def _format(fields: dict[str, Any], data: StockData, prefix: str) -> str:
    sizes = {letter: fields[name] for name, letter in SIZES.items()} | {"P": 1}
    lines = ["# ASAP VERSION 3.0"]
    for spec in LAYOUT:
        default = _SETTINGS.get(spec.name, float(spec.name.startswith("cv_")))
        shape = spec.shape(sizes)
        values = np.asarray(fields.get(spec.name, default), dtype=np.float64)
        lines += _field(spec, np.broadcast_to(values, shape) if values.size else np.empty(shape))
    for title, names in ("Fleet Names", data.fleets), ("Survey Names", data.surveys):
        lines += [f"# {title}", *(f"#${clean_name(name.removeprefix(prefix))}" for name in names)]
    return "\n".join([*lines, "#", ""])


def _field(spec: FieldSpec, values: Floats) -> list[str]:
    """WHAM finds a field by counting comments, and expects one for each fleet, block or index."""
    title = f"# {spec.title[0].upper()}{spec.title[1:]}"
    if values.ndim < 2 or spec.axes[0] in "YP":
        column = spec.axes in ("Y", "F+F+4")
        return [title, *format_rows(values[:, None] if column else values, "-999")]
    parts = (
        [f"{title} ({number})", *format_rows(part.reshape(len(part), -1), "-999")]
        for number, part in enumerate(values, 1)
    )
    return [line for part in parts for line in part]


class _AsapWriter:
    def __init__(self, data: StockData, region: str, notices: list[Notice]) -> None:
        self.data, self.stock, self.notices = data, data.stocks[region], notices
        self.n_years, self.n_ages = len(data.years), len(data.ages)
        self.weights: list[Floats] = []

    def fields(self) -> dict[str, Any]:
        data, last_year = self.data, int(self.data.years[-1])
        fleets = [self.fleet(fleet) for fleet in data.fleets.values()]
        indices = [self.index(survey) for survey in data.surveys.values()]
        fields: dict[str, Any] = {
            name: np.array([item[name] for item in items])
            for items in (fleets, indices)
            for name in (items[0] if items else ())
        }
        for spec in LAYOUT:
            if spec.axes == "Y F":
                fields[spec.name] = fields[spec.name].T
        spawning = self.pointer(self.stock.spawning_weight)
        pointers = [*fields["weight_pointers"].flat, *fields["weight_pointers"][0], spawning]
        pointers.append(self.pointer(self.stock.stock_weight))
        first_n = self.first_numbers(fields["catch"])
        mean_index = [np.nanmean(np.append(index["index_data"][:, 1], 1e-9)) for index in indices]
        return fields | {
            "n_years": self.n_years,
            "first_year": data.years[0],
            "n_ages": self.n_ages,
            "n_fleets": len(fleets),
            "n_blocks": len(fleets),
            "n_indices": len(indices),
            "natural_mortality": self.stock.natural_mortality,
            "spawning_time": self.spawning_time(),
            "maturity": self.stock.maturity,
            "n_weights": len(self.weights),
            "weights": self.weights,
            "weight_pointers": pointers,
            "block_of_year": np.arange(1, len(fleets) + 1)[:, None],
            "fbar_ages": [(self.n_ages + 1) // 2, self.n_ages],
            "guess_first_n": first_n,
            "guess_q": [float(f"{mean / first_n.sum():.3g}") for mean in mean_index],
            "guess_stock_recruit_scale": first_n[0],
            "final_projection_year": last_year + 1,
            "projections": [last_year + 1, -1, 3, -99, 1],
            "agepro_first_year": data.years[0],
            "agepro_last_year": last_year,
        }

    def fleet(self, fleet: FleetData) -> dict[str, Any]:
        released, mortality = self.releases(fleet)
        first, last = self.age_range(fleet)
        fields = {
            "weight_pointers": [self.pointer(fleet.weight), self.pointer(fleet.discard_weight)],
            "block_selectivity": self.selectivity(_LOGISTIC, first, last),
            "fleet_first_age": first,
            "fleet_last_age": last,
            "release_mortality": mortality,
            "released": released,
            "lambda_discards": float(fleet.discards is not None),
            "discards": np.zeros((self.n_years, self.n_ages + 1)),
            "discard_cv": np.zeros(self.n_years),
            "discard_sample_size": np.zeros(self.n_years),
        }
        for table, stem, samples in (
            ("catch", "catch", fleet),
            ("discards", "discard", fleet.discards),
        ):
            if samples:
                total = totals(samples, "biomass", self.stock.stock_weight, self.data.ages)
                fields[table] = np.column_stack([self.at_age(samples, as_numbers=True), total])
                fields[f"{stem}_cv"], fields[f"{stem}_sample_size"] = self.precision(
                    samples, _CATCH_CV
                )
                if samples.total is not None and (np.isnan(total) & (samples.total > 0)).any():
                    self.notices += lost("totals in numbers that have no ages to weigh", [samples])
        return fields

    def releases(self, fleet: FleetData) -> tuple[Floats, float]:
        """The proportion released and the one release mortality that give a fleet's fractions."""
        if fleet.discards is None and fleet.killed_fraction is None:
            if not (same(fleet.landed_fraction, 1.0) and same(fleet.landing_weight, fleet.weight)):
                self.notices += lost("the landed part of the catch, and its weights", [fleet])
            return np.zeros(fleet.landed_fraction.shape), 0.0
        killed = 1.0 if fleet.killed_fraction is None else fleet.killed_fraction
        released = np.nan_to_num(1 - fleet.landed_fraction * killed)
        dead = np.nan_to_num((1 - fleet.landed_fraction) * killed)
        mortality = min(1.0, dead.sum() / released.sum()) if released.any() else 0.0
        if not np.allclose(released * mortality, dead):
            self.notices += lost("release mortality by year and age; its mean is used", [fleet])
        return released, round(mortality, 12)

    def index(self, survey: SurveyData) -> dict[str, Any]:
        aged = survey.at_age is not None
        units = survey.at_age_units if survey.total is None else survey.total_units
        total = totals(survey, units, self.stock.stock_weight, self.data.ages)
        cv, sample_size = self.precision(survey, _INDEX_CV)
        first, last = self.age_range(survey)
        form = _LOGISTIC if aged and last > first else _BY_AGE
        columns = [self.data.years, total, cv, self.at_age(survey, as_numbers=False), sample_size]
        return {
            "index_units": _UNIT_CODES[units],
            "index_composition_units": _UNIT_CODES[survey.at_age_units],
            "index_weight_pointer": self.pointer(survey.weight),
            "index_month": self.month(survey),
            "index_form": form,
            "index_first_age": first,
            "index_last_age": last,
            "use_index_composition": float(aged),
            "index_selectivity": self.selectivity(form, first, last),
            "index_data": np.column_stack(columns),
        }

    def month(self, survey: SurveyData) -> float:
        if survey.time is None:
            return WHOLE_YEAR
        if np.isnan(survey.time):
            self.notices += lost("its month, which is unknown", [survey], "Correct the month 0.")
            return 0
        return round(1 + 12 * survey.time, 12)

    def at_age(self, samples: Samples, as_numbers: bool) -> Floats:
        if samples.at_age is None:
            return np.full((self.n_years, self.n_ages), np.nan)
        if count := int(incomplete_years(samples, self.data.ages).sum()):
            self.notices += lost(f"missing ages in {count} year(s), which become 0", [samples])
        values = samples.at_age
        if as_numbers and samples.at_age_units == "biomass":
            values = numbers_at_age(samples, self.stock.stock_weight, self.data.ages)
        return np.where(np.isnan(values).all(axis=1, keepdims=True), np.nan, np.nan_to_num(values))

    def precision(self, samples: Samples, usual_cv: float) -> tuple[Floats, Floats]:
        """The CV of each total, and the sample size of each composition."""
        cv, size = samples.cv, samples.sample_size
        if cv is None:
            cv = np.full(self.n_years, usual_cv)
            self.notices.append(Notice(f"'{samples.name}' has no CVs, and is given {usual_cv}."))
        if samples.at_age is None:
            size = np.zeros(self.n_years)
        elif size is None:
            size = np.where(np.nansum(samples.at_age, axis=1) > 0, _SAMPLE_SIZE, 0.0)
            cause = f"'{samples.name}' has no sample sizes, and is given {_SAMPLE_SIZE:g}."
            self.notices.append(Notice(cause))
        return cv, size

    def pointer(self, weight: Floats | None) -> int:
        """The number of a weight matrix. ASAP allows no gaps, so the stock's weights fill them."""
        weight = self.stock.stock_weight if weight is None else weight
        if np.isnan(weight).any():
            self.notices.append(Notice("Missing weights at age are filled with the stock's."))
            weight = np.where(np.isnan(weight), self.stock.stock_weight, weight)
        if not any(same(weight, known) for known in self.weights):
            self.weights.append(weight)
        return 1 + [same(weight, known) for known in self.weights].index(True)

    def age_range(self, samples: Samples) -> tuple[int, int]:
        offset = int(self.data.ages[0]) - 1
        return samples.ages[0] - offset, samples.ages[1] - offset

    def selectivity(self, form: int, first: int, last: int) -> Floats:
        """Rows of initial value, phase, lambda and CV: by age, logistic, double logistic."""
        ages = np.arange(1, self.n_ages + 1)
        a50, slope = first + (last - first) // 3 - 0.5, 0.5
        initial = [*((ages >= first) & (ages <= last)), a50, slope, a50, slope, last - 0.5, slope]
        phase = np.full(len(initial), -1.0)
        phase[self.n_ages : self.n_ages + 2] = 2 if form == _LOGISTIC else -1
        return np.column_stack([initial, phase, np.zeros_like(phase), np.ones_like(phase)])

    def spawning_time(self) -> float:
        before_f, before_m = self.stock.f_before_spawning, self.stock.m_before_spawning
        time = float(np.median(before_m))
        if not (same(before_f, time) and same(before_m, time)):
            cause = f"ASAP has one spawning time, so F and M before spawning both become {time:g}."
            self.notices.append(Notice(cause))
        return time

    def first_numbers(self, catch: Floats) -> Floats:
        """A stock from which F of about 0.3 would take the mean catch."""
        survivors = np.exp(-0.4 * np.arange(self.n_ages))
        biomass = 4 * np.nansum(catch[:, :, -1]) / self.n_years
        per_recruit = survivors @ self.stock.stock_weight.mean(axis=0)
        recruits = biomass / per_recruit if biomass > 0 and per_recruit > 0 else 1000.0
        return np.array([float(f"{number:.3g}") for number in recruits * survivors])
