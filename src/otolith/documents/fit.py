"""The results of a fit. `docs/results.md` says what each key means."""

from typing import NotRequired

from typing_extensions import TypedDict

from otolith.documents.common import Header, Number, YearlyIntervals
from otolith.documents.messages import MessageRow
from otolith.documents.reml import RemlParts


class CheckRow(TypedDict):
    stage: str
    title: str
    passed: bool | None
    detail: str
    at_fault: list[str]
    remedy: str


class PinnedRow(TypedDict):
    name: str
    status: str
    value: Number
    meaning: str


class LikelihoodTerm(TypedDict):
    measure: str
    n: int
    hash: str
    zeros: str | None
    sample_size_hash: str | None


class LikelihoodParts(TypedDict):
    observations: dict[str, LikelihoodTerm]
    priors: dict[str, tuple[float, float]]
    penalised: dict[str, int]
    flat_states: dict[str, int]


class ParameterRow(TypedDict):
    name: str
    estimate: Number
    se: Number
    lower: Number
    upper: Number
    status: str
    scale: str
    raw: Number
    raw_se: Number


class LatentEstimates(TypedDict):
    scale: str
    years: list[int]
    estimate: list[list[Number]]
    se: list[list[Number]]
    lower: list[list[Number]]
    upper: list[list[Number]]


class SavedOptimum(TypedDict):
    fixed_effects: dict[str, Number]
    random_effects: dict[str, Number]
    gradient: list[Number]
    covariance: list[list[Number]] | None


class FitDocument(Header):
    converged: bool
    failed_stage: str | None
    checks: list[CheckRow]
    pinned: list[PinnedRow]
    nll: Number
    joint_nll: Number
    nll_components: dict[str, Number]
    objective: NotRequired[Number]
    objective_components: NotRequired[dict[str, Number]]
    """Both only where the config has `objective`."""
    aic: Number
    likelihood: LikelihoodParts
    reml: NotRequired[RemlParts]
    n_fixed: int
    n_random: int
    max_gradient: Number
    iterations: int
    cpu_seconds: dict[str, float]
    years: list[int]
    ages: list[int]
    fbar_ages: list[int]
    interval_level: float
    series: dict[str, YearlyIntervals]
    series_by_stock: dict[str, dict[str, YearlyIntervals]]
    numbers_at_age: list[list[Number]]
    f_at_age: list[list[Number]]
    biology: NotRequired[dict[str, LatentEstimates]]
    parameters: list[ParameterRow]
    warnings: NotRequired[list[MessageRow]]
    """Absent from the results of version 0.1.0."""
    notices: list[str]
    config: dict[str, object]
    config_hash: str
    data_hash: str
    start_hash: NotRequired[str | None]
    inputs: dict[str, str | None]
    optimum: SavedOptimum
