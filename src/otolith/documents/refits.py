"""The results of the diagnostics that refit. `docs/diagnostics.md` says what each key means."""

from typing import NotRequired

from typing_extensions import TypedDict

from otolith.documents.common import Header, Number, Numbers, YearlyEstimates


class StockSeries(TypedDict):
    series: dict[str, YearlyEstimates]
    series_by_stock: dict[str, dict[str, YearlyEstimates]]


class Refit(StockSeries):
    converged: bool
    nll: Number
    max_gradient: Number
    message: str
    pinned: list[str]


class ReducedRefit(Refit):
    """A refit to part of the data."""

    removed: NotRequired[list[str]]
    held: list[str]


class RefitsHeader(Header):
    failure: str | None
    cpu_seconds: dict[str, float]


class PeelTerms(TypedDict):
    ssb: Number
    fbar: Number
    recruitment: Number
    terms: Numbers
    terms_by_stock: dict[str, Numbers]


class RetroPeel(ReducedRefit, PeelTerms):
    peel: int
    year: int


class RhoAdjusted(TypedDict):
    year: int
    estimate: Number
    lower: Number
    upper: Number
    adjusted: Number
    inside_interval: bool | None


class RetroDocument(RefitsHeader):
    peels: int
    definition: str
    method: str
    rho: Numbers
    rho_by_stock: dict[str, Numbers]
    n_converged: int
    rho_of_converged: Numbers
    adjusted: dict[str, RhoAdjusted]
    adjusted_by_stock: dict[str, dict[str, RhoAdjusted]]
    runs: list[RetroPeel]


class JitterRun(Refit):
    replicate: int
    optimum: int | None


class JitterOptimum(TypedDict):
    nll: float
    difference: float
    count: int
    is_fit: bool
    change: Numbers


class BetterOptimum(TypedDict):
    nll: float
    replicate: int
    config: str | None


class JitterDocument(RefitsHeader):
    seed: int
    replicates: int
    sd: float
    nll: float
    n_converged: int
    n_same: int
    optima: list[JitterOptimum]
    better: BetterOptimum | None
    runs: list[JitterRun]


class SimulatedRefit(Refit):
    truth: dict[str, YearlyEstimates]


class SelfTestRun(SimulatedRefit):
    replicate: int


class YearlyRecovery(TypedDict):
    years: list[int]
    bias: list[Number]
    lower: list[Number]
    upper: list[Number]
    coverage: list[Number]


class SeriesRecovery(TypedDict):
    bias: Number
    bias_se: Number
    coverage: Number
    coverage_se: Number
    last_year: Numbers
    by_year: YearlyRecovery


class ParameterRecovery(TypedDict):
    name: str
    true: Number
    median: Number
    bias: Number
    coverage: Number
    n_intervals: int
    n_pinned: int


class SelfTestDocument(RefitsHeader):
    seed: int
    replicates: int
    conditional: bool
    interval_level: float
    n_converged: int
    n_pinned: int
    series: dict[str, SeriesRecovery]
    series_by_stock: dict[str, dict[str, SeriesRecovery]]
    parameters: list[ParameterRecovery]
    runs: list[SelfTestRun]


class SimulatedSet(StockSeries):
    replicate: int
    config: str | None
    message: str
    files: NotRequired[dict[str, str]]


class SimulateDocument(RefitsHeader):
    seed: int
    replicates: int
    conditional: bool
    runs: list[SimulatedSet]


class HindcastPeel(ReducedRefit):
    peel: int
    last_year: int


class PredictedIndex(TypedDict):
    survey: str
    year: int
    horizon: int
    age: int | None
    observed: float
    predicted: float


class HindcastPrediction(PredictedIndex):
    peel: int
    last_year: int
    naive: Number


class MaseRow(TypedDict):
    survey: str
    horizon: int
    n: int
    mase: Number
    error: Number
    naive_error: Number


class HindcastDocument(RefitsHeader):
    peels: int
    horizons: int
    method: str
    n_converged: int
    mase: list[MaseRow]
    predictions: list[HindcastPrediction]
    runs: list[HindcastPeel]


class LeaveOutRun(ReducedRefit):
    survey: str
    change: Numbers
    largest_change: Numbers


class LeaveOutDocument(RefitsHeader):
    n_converged: int
    runs: list[LeaveOutRun]


class ProfileRefit(Refit):
    components: Numbers


class ProfilePoint(ProfileRefit):
    value: float
    difference: Number


class ParameterProfile(TypedDict):
    parameter: str
    estimate: float
    scale: str
    status: str
    lower: Number
    upper: Number
    better: bool
    components: list[str]
    points: list[ProfilePoint]


class ProfileInterval(TypedDict):
    name: str
    """ssb, fbar or a pinned parameter."""
    year: int | None
    estimate: float
    lower: Number
    upper: Number
    standard_lower: Number
    standard_upper: Number
    """The ends of the interval in `results.json`."""
    message: str
    """Why an end was not found."""


class ProfileDocument(RefitsHeader):
    profiles: list[ParameterProfile]
    intervals: NotRequired[list[ProfileInterval]]
