"""Writes the sample data: `python sample_data/simulate.py [FOLDER]`.

Each stock has a design here (its years, biology and sampling, with placeholder observations) and an
operating model in truth/, a config in which every parameter is fixed. otolith's simulator draws the
process errors and then the observations.
"""

import json
import sys
from collections.abc import Callable
from dataclasses import dataclass, fields, is_dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from otolith.config.load import load_with
from otolith.data.asap.writer import write_asap
from otolith.data.lowestoft.writer import write_lowestoft
from otolith.data.stock import (
    BiologyData,
    CovariateData,
    FleetData,
    Floats,
    Samples,
    StockData,
    SurveyData,
    TagData,
)
from otolith.data.tabular.csv_text import format_csv
from otolith.data.tabular.side_files import format_covariate
from otolith.data.tabular.tidy_writer import write_tidy
from otolith.model.graph import Model
from otolith.model.simulate import draw_data, draw_states

HERE = Path(__file__).resolve().parent
LAST_YEAR = 2024
SEED = 1

Files = dict[str, str]


@dataclass(frozen=True)
class Design:
    """The parts of one region's data, before anything is observed."""

    n_years: int
    n_ages: int
    first_age: int = 1
    region: str = "stock"

    @property
    def years(self) -> Any:
        return np.arange(LAST_YEAR - self.n_years, LAST_YEAR) + 1

    @property
    def ages(self) -> Any:
        return self.first_age + np.arange(self.n_ages)

    def table(self, by_age: Any) -> Floats:
        return np.ones((self.n_years, self.n_ages)) * by_age

    def history(self, *values: float) -> Floats:
        """A series through values at equal steps from the first year to the last."""
        knots = np.linspace(0, self.n_years - 1, len(values))
        return np.exp(np.interp(np.arange(self.n_years), knots, np.log(values)))

    def weight(self, time: float) -> Floats:
        """Von Bertalanffy growth, in a condition that changes slowly."""
        length = 1 - np.exp(-2.2 / self.n_ages * (self.ages + time + 0.4))
        return self.history(1.04, 0.97, 1.03, 1.0, 0.96)[:, None] * 6 * length**3

    def biology(self, m: Any = 0.2, mature: float = 3.0, spawning: float = 0.25) -> BiologyData:
        return BiologyData(
            name=self.region,
            natural_mortality=self.table(m),
            maturity=self.table(np.round(1 / (1 + np.exp(1.8 * (mature - self.ages))), 2)),
            stock_weight=self.weight(spawning),
            spawning_weight=self.weight(spawning),
            f_before_spawning=self.table(spawning),
            m_before_spawning=self.table(spawning),
        )

    def _samples(
        self,
        name: str,
        skip: int = 0,
        oldest: int | None = None,
        cv: float | None = None,
        sample_size: float | None = None,
    ) -> dict[str, Any]:
        """With a `cv` it has totals, and then ages only if it has a `sample_size`."""
        ages = self.first_age, oldest or int(self.ages[-1])
        yearly = np.where(np.arange(self.n_years) < skip, np.nan, 1.0)
        at_age = yearly[:, None] * np.where(self.ages > ages[1], np.nan, 1000.0)
        return {
            "name": name,
            "region": self.region,
            "years": (int(self.years[skip]), LAST_YEAR),
            "ages": ages,
            "at_age": at_age if sample_size or not cv else None,
            "total": 1000 * yearly if cv else None,
            "cv": cv * yearly if cv else None,
            "sample_size": sample_size * yearly if sample_size else None,
        }

    def fleet(self, name: str, effort: Floats, **sampling: Any) -> FleetData:
        weight = self.weight(0.5)
        return FleetData(
            **self._samples(name, **sampling),
            total_units="biomass",
            effort=effort,
            weight=weight,
            landed_fraction=self.table(1.0),
            landing_weight=weight,
            discard_weight=weight,
        )

    def survey(self, name: str, time: float | None, **sampling: Any) -> SurveyData:
        return SurveyData(**self._samples(name, **sampling), time=time)

    def data(self, *parts: BiologyData | FleetData | SurveyData, **others: Any) -> StockData:
        def named(kind: type) -> dict[str, Any]:
            return {part.name: part for part in parts if isinstance(part, kind)}

        return StockData(
            years=self.years,
            ages=self.ages,
            stocks=named(BiologyData),
            fleets=named(FleetData),
            surveys=named(SurveyData),
            **others,
        )


def example() -> StockData:
    """Overfished in the middle of its history, then rebuilt. The young fish are discarded."""
    design = Design(40, 8)
    fleet = design.fleet("catch", design.history(0.2, 0.4, 0.75, 0.8, 0.35, 0.25))
    landed = design.table([0.1, 0.55, 0.9, 0.98, 1, 1, 1, 1])
    small = design.weight(0.5) * 0.8
    fleet = replace(
        fleet,
        landed_fraction=landed,
        discard_weight=small,
        weight=landed * design.weight(0.5) + (1 - landed) * small,
    )
    return design.data(
        design.biology(m=[0.45, 0.3, 0.24, 0.2, 0.2, 0.2, 0.2, 0.2]),
        fleet,
        design.survey("spring", 0.25, skip=3, oldest=6),
        design.survey("autumn", 0.75, skip=12, oldest=7),
    )


def tagged() -> StockData:
    """The example stock, with fish tagged at ages 2 to 5 and sought for the next two years."""
    rows = [
        (y, y + wait, y - age) for y in range(2010, 2023) for age in range(2, 6) for wait in (1, 2)
    ]
    release, recapture, year_class = np.transpose(rows)
    each = np.ones(len(rows))
    tags = TagData(
        release_year=release,
        recapture_year=recapture,
        year_class=year_class,
        scanned=400_000 * each,
        released=2500 * each,
        recaptured=each,
        kind=each.astype(int),
    )
    return replace(example(), tags=tags)


def two_fleets() -> StockData:
    """In the first ten years only the sum of the two fleets' catches is known."""
    design = Design(30, 6)
    trawl = design.fleet("trawl", design.history(0.2, 0.5, 0.4, 0.2), skip=10)
    seine = design.fleet("seine", design.history(0.15, 0.2, 0.1, 0.1), skip=10)
    early = design.table(np.where(design.years[:, None] < trawl.years[0], 2000.0, np.nan))
    years = int(design.years[0]), trawl.years[0] - 1
    total = Samples(
        name="total",
        region="stock",
        years=years,
        ages=trawl.ages,
        at_age=early,
        weight=trawl.weight,
    )
    survey = design.survey("acoustic", 0.5)
    return design.data(design.biology(0.3, 2.5), trawl, seine, survey, fleet_sums={"total": total})


def with_temperature() -> StockData:
    design = Design(36, 9)
    years = np.r_[design.years[0] - 1, design.years]
    temperature = CovariateData(years=years, values=8 + np.sin(years), sd=np.full(len(years), 0.2))
    effort = design.history(0.25, 0.6, 0.7, 0.3, 0.2, 0.3)
    return design.data(
        design.biology(mature=2.5),
        design.fleet("fishery", effort, cv=0.05, sample_size=200),
        design.survey("spring", 0.25, cv=0.2, sample_size=100),
        design.survey("autumn", 0.75, cv=0.25, sample_size=200),
        covariates={"temperature": temperature},
    )


def with_cpue(n_years: int = 25, n_ages: int = 14) -> StockData:
    """A long-lived stock, followed from the start of its fishery."""
    design = Design(n_years, n_ages, first_age=0)
    m = np.r_[2.0, 1.2, 0.099 / (1 - np.exp(-0.19 * (design.ages[2:] + 0.4)))]
    effort = design.history(0.03, 0.12, 0.25, 0.3, 0.15)
    survey = design.survey("survey", 0.0, cv=1.0, sample_size=1500)
    return design.data(
        design.biology(m, mature=4.0, spawning=0.0),
        design.fleet("fishery", effort, cv=0.05, sample_size=2000),
        replace(design.survey("cpue", None, cv=0.25), total_units="biomass"),
        replace(survey, cv=None),
    )


def two_regions() -> StockData:
    parts: list[BiologyData | FleetData | SurveyData] = []
    for region, effort in {"north": (0.2, 0.5, 0.5, 0.2), "south": (0.5, 0.3, 0.2, 0.4)}.items():
        design = Design(25, 6, region=region)
        parts += [
            design.biology(0.3, mature=2.5, spawning=0.5),
            design.fleet(f"{region} fishery", design.history(*effort), cv=0.05, sample_size=200),
            design.survey(f"{region} winter", 1 / 12, cv=0.15, sample_size=200),
            design.survey(f"{region} summer", 0.5, cv=0.15, sample_size=200),
        ]
    return design.data(*parts)


def without_survey() -> StockData:
    design = Design(30, 8, first_age=3)
    trap, gill = design.history(1.0, 2.5, 3.0, 1.5, 1.0), design.history(2.0, 3.0, 1.5, 0.6, 0.8)
    return design.data(
        design.biology(mature=5.0),
        design.fleet("trap_net", trap, cv=0.07, sample_size=200),
        design.fleet("gill_net", gill, cv=0.07, sample_size=100),
    )


def as_lowestoft(data: StockData) -> Files:
    """Without the files that only repeat the others, for SAM and FLCore."""
    repeats = ("index", "lanum", "disnum")
    if all((fleet.landed_fraction == 1).all() for fleet in data.fleets.values()):
        repeats += ("lf", "lw", "dw")
    return {
        name: text.replace("\n", " (simulated)\n", 1)
        for name, text in write_lowestoft(data).files.items()
        if not name.startswith(repeats)
    }


def as_asap(data: StockData) -> Files:
    covariates = {f"{name}.csv": format_covariate(name, c) for name, c in data.covariates.items()}
    return write_asap(data).files | covariates


def as_tidy(data: StockData) -> Files:
    return write_tidy(data).files


def as_tags(data: StockData) -> Files:
    columns = [getattr(data.tags, field.name) for field in fields(TagData)]
    header = ["ReleaseY", "RecaptureY", "Yearclass", "Nscan", "R", "r", "Type"]
    return {"tags.csv": format_csv(header, zip(*columns, strict=True))}


STOCKS: dict[str, tuple[Callable[[], StockData], Callable[[StockData], Files]]] = {
    "example": (example, as_lowestoft),
    "tags": (tagged, as_tags),
    "fleets": (two_fleets, as_lowestoft),
    "asap": (with_temperature, as_asap),
    "cpue": (with_cpue, as_tidy),
    "regions": (two_regions, as_asap),
    "effort": (without_survey, as_tidy),
}


def rounded(value: Any) -> Any:
    """The same data to four figures, as a real file would have them."""
    if is_dataclass(value) and not isinstance(value, type):
        return replace(value, **{f.name: rounded(getattr(value, f.name)) for f in fields(value)})
    if isinstance(value, dict):
        return {key: rounded(item) for key, item in value.items()}
    if isinstance(value, np.ndarray) and value.dtype == float:
        return np.vectorize(lambda x: float(f"{x:.4g}"))(value)
    return value


def simulate(name: str, design: StockData, seed: int = SEED) -> tuple[StockData, dict[str, Any]]:
    """The observed data of a stock, and its true series."""
    stock = load_with(HERE / "truth" / f"{name}.yaml", data=rounded(design))
    model, rng = Model(stock.config, stock.data), np.random.default_rng(seed)
    if unset := model.layout.theta.names:
        raise ValueError(f"truth/{name}.yaml does not fix {', '.join(unset)}.")
    # A random walk in log catchability sets out from 0, so that effort is on the scale of F.
    at = model.layout.starting_from({n: 0.0 for n in model.layout.u.names if ".fishing[" in n})
    at = draw_states(model, at, rng)
    series = {".".join(filter(None, key)): x for key, x in rounded(model.series(at)).items()}
    truth = {"years": stock.data.years.tolist()} | {key: x.tolist() for key, x in series.items()}
    data = draw_data(model, at, rng)
    # Effort drives F in every operating model, but only a stock without surveys reports it.
    if data.surveys:
        data = replace(data, fleets={k: replace(f, effort=None) for k, f in data.fleets.items()})
    return rounded(data), truth


def files(name: str) -> Files:
    """The text of a stock's files, by their paths within sample_data/."""
    design, write = STOCKS[name]
    data, truth = simulate(name, design())
    lines = ",\n".join(f'  "{key}": {json.dumps(values)}' for key, values in truth.items())
    written = {f"{name}/{file}": text for file, text in write(data).items()}
    return written | {f"truth/{name}.json": f"{{\n{lines}\n}}\n"}


if __name__ == "__main__":
    folder = Path(sys.argv[1]) if sys.argv[1:] else HERE
    for stock_name in STOCKS:
        for path, content in files(stock_name).items():
            (folder / path).parent.mkdir(parents=True, exist_ok=True)
            (folder / path).write_text(content, encoding="utf-8", newline="\n")
