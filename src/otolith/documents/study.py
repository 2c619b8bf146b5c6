"""The results of a study. `docs/studies.md` says what each key means."""

from typing import NotRequired

from typing_extensions import TypedDict

from otolith.documents.common import Number, Versions
from otolith.documents.messages import MessageRow


class Spread(TypedDict):
    n: int
    mean: Number
    mean_se: Number
    median_absolute: Number
    q05: Number
    q25: Number
    median: Number
    q75: Number
    q95: Number


class QuantityErrors(TypedDict):
    error: Spread
    coverage: Number


class YearlyErrors(TypedDict):
    years: list[int]
    median: list[Number]
    q05: list[Number]
    q95: list[Number]
    median_error: Number
    coverage: Number


class ParameterErrors(TypedDict):
    true: Number
    median: Number
    median_error: Number
    coverage: Number
    n_intervals: int
    n_pinned: int


class AicChoice(TypedDict):
    compared_with: list[str]
    n: int
    chosen: Number
    median_delta: Number


class RhoSpreads(TypedDict):
    n_failed: int
    ssb: Spread
    fbar: Spread
    recruitment: Spread


class PredictionErrors(TypedDict):
    n: int
    bias: Number
    rmse: Number


class CellPredictions(PredictionErrors):
    n_failed: int
    by_horizon: dict[str, PredictionErrors]


class FailedReplicate(TypedDict):
    replicate: int
    failed_stage: str | None
    message: str


class CellSummary(TypedDict):
    n: int
    n_converged: int
    n_pinned: int
    pinned: dict[str, int]
    failures: list[FailedReplicate]
    quantities: dict[str, QuantityErrors]
    by_year: dict[str, YearlyErrors]
    parameters: dict[str, ParameterErrors]
    aic: AicChoice | None
    rho: RhoSpreads | None
    prediction: CellPredictions | None


class StudyCell(CellSummary):
    operating: str
    estimation: str
    simulated: bool
    peels: NotRequired[int]


class AcrossStocks(TypedDict):
    n: int
    n_converged: int
    rho: RhoSpreads | None
    prediction: PredictionErrors


class ReplicateRow(TypedDict):
    """The further keys are the other columns of `replicates.csv`, which depend on the study."""

    operating: str
    estimation: str
    replicate: int
    converged: bool
    pinned: list[str]
    failed_stage: str | None
    message: str


class StudyDocument(Versions):
    name: str
    replicates: int
    seed: int
    peels: int
    withheld_years: int
    strict: bool
    interval_level: float
    n: int
    n_converged: int
    cells: list[StudyCell]
    across_stocks: dict[str, AcrossStocks]
    runs: list[ReplicateRow]
    warnings: NotRequired[list[MessageRow]]
    notices: list[str]
    study: dict[str, object]
    cpu_seconds: dict[str, float | list[float]]
