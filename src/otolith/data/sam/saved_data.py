"""The `data` of a saved SAM fit, as SAM's `setup.sam.data` arranged them."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from otolith.data import limits
from otolith.data.choose import LONE_FLEET
from otolith.data.grid import Grid, length, span_of
from otolith.data.lowestoft.files import AGGREGATE
from otolith.data.r.objects import SavedObject
from otolith.data.r.saved_stock import SavedSeries, SavedStock, SavedTable, as_typed, survey_name
from otolith.data.stock import Floats, TagData
from otolith.data.written import same
from otolith.errors import InputError, Location, Notice

_CATCH, _SURVEY, _AGGREGATE_SURVEY, _TAGS, _SUM = 0, 2, 3, 5, 7
_OTHER_TYPES = {1: "a catch with effort", 6: "a survey of stock components"}
_BIOLOGY = {
    "stock_weight": "stockMeanWeight",
    "natural_mortality": "natMor",
    "maturity": "propMat",
    "f_before_spawning": "propF",
    "m_before_spawning": "propM",
}
_OF_LANDINGS = {
    "landed_fraction": "landFrac",
    "landing_weight": "landMeanWeight",
    "discard_weight": "disMeanWeight",
}
_SUM_NAME = "total"


@dataclass(frozen=True)
class SamData:
    stock: SavedStock
    rows: dict[str, int]
    """The row of each fleet and survey in SAM's matrices of keys."""
    summed: list[str]
    """The fleets in the early catch."""
    correlations: dict[str, dict[int, Floats]]
    """The correlations between ages that were supplied with a fleet or survey, by year."""
    predicted: dict[str, SavedTable]
    """SAM's fitted values, where the fit kept them."""
    left_out: list[Notice]


def read_sam_data(saved: SavedObject) -> SamData:
    reader = _DataReader(saved)
    fleets = [reader.fleet(number) for number in reader.of_type(_CATCH)]
    if not fleets:
        raise reader.malformed("fleetTypes")
    surveys = [reader.survey(number) for number in reader.of_type(_SURVEY, _AGGREGATE_SURVEY)]
    early, summed = reader.early_catch(fleets)
    biology = {key: reader.table(name) for key, name in _BIOLOGY.items()}
    tags = reader.tags()
    reader.check_the_rest()
    notices = tuple(reader.notices)
    stock = SavedStock(saved.path, reader.grid, biology, fleets, surveys, early, tags, notices)
    rows = reader.rows
    correlations = {name: given for name in rows if (given := reader.correlations(rows[name]))}
    return SamData(stock, rows, summed, correlations, reader.predicted(), reader.left_out)


class _DataReader:
    """SAM has a row for each observation: its year, fleet and age in `aux`, its log in `logobs`."""

    def __init__(self, saved: SavedObject) -> None:
        self.saved, self.data, self.where = saved, saved.value["data"], Location(saved.path)
        self.notices: list[Notice] = []
        self.left_out: list[Notice] = []
        self.rows: dict[str, int] = {}
        self.types = self.whole(self.data["fleetTypes"].numbers, "fleetTypes")
        limits.check_limit(len(self.of_type(_CATCH)), limits.MAX_FLEETS, "fleets", self.where)
        limits.check_limit(len(self.types), limits.MAX_SURVEYS, "fleets and surveys", self.where)
        self.aux, logs = self.data["aux"].array, self.data["logobs"].numbers
        if self.aux.ndim != 2 or self.aux.shape[1] < 3 or len(self.aux) != len(logs):
            raise self.malformed("aux")
        self.year, fleet, self.age = self.whole(self.aux[:, :3], "aux").T
        self.number, self.logs = fleet - 1, logs
        conf = saved.value["conf"]
        ages = self.whole(np.r_[conf["minAge"].numbers, conf["maxAge"].numbers], "minAge")
        if len(ages) != 2:
            raise self.malformed("minAge")
        self.grid = Grid(span_of(self.year), (int(ages[0]), int(ages[1])))
        limits.check_years(*self.grid.years, self.where)
        limits.check_ages(*self.grid.ages, self.where)

    def malformed(self, name: str) -> InputError:
        cause = f"The fit's {name} is missing, or is not as SAM 0.9 to 0.12 writes it."
        return self.saved.problem(cause, "Save the fit as sam.fit returns it.")

    def whole(self, values: Floats, name: str) -> NDArray[np.int64]:
        if not (abs(values) < 2**31).all() or (values % 1).any():
            raise self.malformed(name)
        return values.astype(np.int64)

    def leave_out(self, cause: str) -> None:
        self.left_out.append(Notice(cause, "The fit will differ from SAM's.", self.where))

    def of_type(self, *types: int) -> list[int]:
        return [number for number, own in enumerate(self.types) if own in types]

    def label(self, number: int) -> str:
        return "".join(self.data.attribute("fleetNames").strings[number : number + 1])

    def cells(self, number: int, values: Floats) -> SavedTable:
        """One fleet's part of a vector that has a value for each observation."""
        own = self.number == number
        years, ages = self.year[own], self.age[own]
        if self.types[number] == _AGGREGATE_SURVEY:
            ages, span = np.full(len(ages), AGGREGATE[0]), AGGREGATE
        elif len(ages) and self.grid.ages[0] <= ages.min() <= ages.max() <= self.grid.ages[1]:
            span = span_of(ages) if self.types[number] == _SURVEY else self.grid.ages
        else:
            raise self.malformed("aux")
        if not len(years) or len({*zip(years, ages, strict=True)}) < len(years):
            raise self.malformed("aux")
        grid = Grid(span_of(years), span)
        table = grid.full(np.nan)
        table[years - grid.years[0], ages - span[0]] = values[own]
        return SavedTable(grid, table)

    def antilog(self, number: int, logs: Floats) -> SavedTable:
        table = self.cells(number, logs)
        with np.errstate(over="ignore"):
            return replace(table, values=as_typed(np.exp(table.values)))

    def series(self, number: int, name: str) -> SavedSeries:
        self.rows[name] = number
        observed, weights = self.antilog(number, self.logs), self.data["weight"].numbers
        if len(weights) not in (0, len(self.logs)):
            raise self.malformed("weight")
        own = as_typed(self.cells(number, weights).values) if len(weights) else np.array(np.nan)
        own = np.where((own > 0) & np.isfinite(own), own, np.nan)
        return SavedSeries(name, observed, weights=None if np.isnan(own).all() else own)

    def fleet(self, number: int) -> SavedSeries:
        fleets = self.of_type(_CATCH)
        position = fleets.index(number)
        tables = {"catch_weight": self.table("catchMeanWeight", position)}
        for key, name in _OF_LANDINGS.items():
            if len(self.data[name].stored):
                tables[key] = self.table(name, position)
        # The first fleet's fractions are the stock's.
        before = self.table("propF", position)
        if not same(before.values, self.table("propF").values):
            tables["f_before_spawning"] = before
        name = f"fleet{position + 1}" if len(fleets) > 1 else LONE_FLEET
        return replace(self.series(number, name), tables=tables)

    def survey(self, number: int) -> SavedSeries:
        # Some versions of 0.12 keep both ends of the survey.
        ends = [
            self.data["sampleTimes"] or self.data[f"sampleTimes{end}"] for end in ("Start", "End")
        ]
        if any(number >= len(times.stored) for times in ends):
            raise self.malformed("sampleTimes")
        start, end = (float(times.numbers[number]) for times in ends)
        if not 0 <= start <= end <= 1:
            raise self.malformed("sampleTimes")
        taken = [*self.rows, _SUM_NAME]
        name = survey_name(self.label(number) or str(number + 1), taken, self.where, self.notices)
        if start < end:
            self.leave_out(f"sampleTimesEnd: '{name}' lasts a while, and is put at its midpoint.")
        return replace(self.series(number, name), time=round((start + end) / 2, 13))

    def table(self, name: str, fleet: int = 0) -> SavedTable:
        """SAM goes by position, whatever the rows and columns are called."""
        values, n_ages = self.data[name].array, length(self.grid.ages)
        if values.ndim == 3:
            values = values[:, :, min(fleet, values.shape[2] - 1)]
        if values.ndim != 2 or values.shape[1] < n_ages:
            raise self.malformed(name)
        years = self.grid.years[0], self.grid.years[0] + len(values) - 1
        limits.check_years(*years, self.where)
        return SavedTable(Grid(years, self.grid.ages), as_typed(values[:, :n_ages]))

    def early_catch(self, fleets: list[SavedSeries]) -> tuple[SavedSeries | None, list[str]]:
        sums, key = self.of_type(_SUM), self.data["sumKey"].array
        if not sums:
            return None, []
        if key.shape != (len(self.types),) * 2:
            raise self.malformed("sumKey")
        total = self.antilog(sums[0], self.logs)
        if sums[1:] or total.grid.years[1] >= min(f.observed.grid.years[0] for f in fleets):
            self.leave_out("sum.residual.fleets: otolith takes one sum, before the fleets begin.")
            return None, []
        members = [fleet.name for fleet in fleets if key[sums[0], self.rows[fleet.name]] > 0]
        return SavedSeries(_SUM_NAME, total), members

    def tags(self) -> TagData | None:
        own = np.isin(self.number, self.of_type(_TAGS))
        if not own.any():
            return None
        if self.aux.shape[1] < 8:
            raise self.malformed("aux")
        recapture_year, year_class, scanned, released, kind = self.aux[own, 3:8].T
        return TagData(
            release_year=self.year[own],
            recapture_year=self.whole(recapture_year, "aux"),
            year_class=self.whole(year_class, "aux"),
            scanned=scanned,
            released=released,
            recaptured=as_typed(self.logs[own]),  # a count, despite the name
            kind=self.whole(kind, "aux"),
        )

    def correlations(self, number: int) -> dict[int, Floats]:
        index, matrices = self.data["idxCor"].array, self.data["corList"].items
        if index.ndim != 2 or number >= len(index):
            return {}
        years = enumerate(index[number, : length(self.grid.years)], self.grid.years[0])
        return {year: matrices[int(i)].array for year, i in years if 0 <= i < len(matrices)}

    def predicted(self) -> dict[str, SavedTable]:
        logs = self.saved.value["rep"]["predObs"].numbers
        if len(logs) != len(self.logs):
            return {}
        return {name: self.antilog(number, logs) for name, number in self.rows.items()}

    def check_the_rest(self) -> None:
        for number, code in enumerate(self.types.tolist()):
            if code not in (_CATCH, _SURVEY, _AGGREGATE_SURVEY, _TAGS, _SUM):
                what = _OTHER_TYPES.get(code, f"of the type {code}")
                self.leave_out(f"fleetTypes: Fleet {number + 1} is {what}, which otolith lacks.")
