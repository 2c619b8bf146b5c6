"""The data of an assessment, whatever format they came in.

Every table lies on the model's grid of years by ages, and every series on its years. NaN is a
value that is absent or missing. Zeros stay zeros: each likelihood decides what they mean.
"""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from otolith.data.origin import Located
from otolith.errors import Location, Notice

Floats = NDArray[np.float64]
Units = Literal["numbers", "biomass"]
LaterRows = dict[str, dict[int, Floats]]
"""By field and year, the rows that a file has beyond those that are fitted. No fit reads them."""


@dataclass(frozen=True, kw_only=True)
class Samples(Located):
    """What one fleet or survey observed."""

    name: str
    region: str
    years: tuple[int, int]
    """Its own first and last row, rows of missing values included."""
    ages: tuple[int, int]
    """The ages it covers; all of them for an aggregate index."""
    at_age: Floats | None = None
    at_age_units: Units = "numbers"
    total: Floats | None = None
    """Where a format has totals, they set the level, and `at_age` gives only the proportions."""
    total_units: Units = "numbers"
    cv: Floats | None = None
    sample_size: Floats | None = None
    weight: Floats | None = None
    """Mean weight at age. Every fleet has it; a survey without it uses the stock's."""
    at_age_weighting: Floats | None = None
    """Each observation's relative weight in the likelihood. No data file holds these five."""
    at_age_variance: Floats | None = None
    at_age_correlation: Floats | None = None
    """Years by ages by ages."""
    total_weighting: Floats | None = None
    total_variance: Floats | None = None
    location: Location | None = None


@dataclass(frozen=True, kw_only=True)
class FleetData(Samples):
    """A fishery. Its samples are of all dead fish, or of landings when it has `discards`."""

    landed_fraction: Floats
    """The share of the dead fish that is landed."""
    landing_weight: Floats
    discard_weight: Floats
    killed_fraction: Floats | None = None
    """The share of the fish caught that dies, where some are released alive."""
    discards: Samples | None = None
    """Dead discards, where they are observed apart from the landings."""
    effort: Floats | None = None
    f_before_spawning: Floats | None = None
    """Where a config gives it another fraction than the stock's."""
    later: LaterRows = field(default_factory=dict)
    """Of the years after its last catch."""


@dataclass(frozen=True, kw_only=True)
class SurveyData(Samples):
    """An index of abundance."""

    time: float | None
    """Fraction of the year. None is the mean over the year; NaN must be given in the config."""


@dataclass(frozen=True, kw_only=True)
class BiologyData(Located):
    """One stock. It spawns in the region of the same name."""

    name: str
    natural_mortality: Floats
    maturity: Floats
    stock_weight: Floats
    spawning_weight: Floats
    f_before_spawning: Floats
    m_before_spawning: Floats
    length: Floats | None = None
    """Mean length at age, for selectivity at length."""
    later: LaterRows = field(default_factory=dict)
    """Of the years after the model's last."""


@dataclass(frozen=True, kw_only=True)
class CovariateData:
    """An environmental series, on consecutive years of its own."""

    years: NDArray[np.int64]
    values: Floats
    sd: Floats | None = None
    location: Location | None = None


@dataclass(frozen=True, kw_only=True)
class TagData:
    """Tag recaptures, one entry for each release cohort and recapture year."""

    release_year: NDArray[np.int64]
    recapture_year: NDArray[np.int64]
    year_class: NDArray[np.int64]
    scanned: Floats
    released: Floats
    recaptured: Floats
    kind: NDArray[np.int64]


@dataclass(frozen=True, kw_only=True)
class StatedSettings:
    """What the files say about the model. A config takes these as its defaults."""

    fbar_ages: tuple[int, int] | None = None
    fbar_at: Location | None = None
    plus_groups: dict[str, int] = field(default_factory=dict)
    """The age of each fleet or survey that is written as a plus group, such as `6+`."""
    selectivities: dict[str, tuple[list[str], Location]] = field(default_factory=dict)
    """The form of each selectivity block of a fleet or survey, and where they are given."""


@dataclass(frozen=True, kw_only=True)
class StockData:
    """All the data of one assessment. A lone stock and its region are both named "stock"."""

    years: NDArray[np.int64]
    ages: NDArray[np.int64]
    stocks: dict[str, BiologyData]
    fleets: dict[str, FleetData]
    surveys: dict[str, SurveyData]
    fleet_sums: dict[str, Samples] = field(default_factory=dict)
    """Catch at age that is known only summed over several fleets."""
    covariates: dict[str, CovariateData] = field(default_factory=dict)
    tags: TagData | None = None
    stated: StatedSettings = field(default_factory=StatedSettings)
    files: tuple[Path, ...] = ()
    """Every file that was read, for the results' hashes."""
    notices: tuple[Notice, ...] = ()
