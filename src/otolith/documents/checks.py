"""The results of `validate`, `compare` and `check`."""

from typing import Literal

from typing_extensions import TypedDict

from otolith.documents.common import Number, Versions, YearlyIntervals
from otolith.documents.messages import MessageRow

CheckStatus = Literal["passed", "failed", "updated", "not_converged", "error"]


class CountRow(TypedDict):
    source: str
    kind: str
    used: int
    dropped: dict[str, int]


class ValidateDocument(Versions):
    valid: bool
    problems: list[MessageRow]
    warnings: list[MessageRow]
    notices: list[MessageRow]
    observations: list[CountRow]
    n_fixed: int | None
    n_random: int | None


class AicRanking(TypedDict):
    aic: Number
    delta_aic: Number
    aic_weight: Number
    aic_rank: int | None


class ComparedRun(AicRanking):
    run: str
    name: str
    converged: bool
    n_fixed: int
    n_random: int
    nll: Number
    series: dict[str, YearlyIntervals]


class CompareDocument(Versions):
    aic_comparable: bool
    warnings: list[MessageRow]
    reasons: list[str]
    notices: list[str]
    runs: list[ComparedRun]


class DriftRow(TypedDict):
    quantity: str
    baseline: Number | bool | str
    now: Number | bool | str
    change: Number
    tolerance: Number
    relative: bool
    year: int | None
    n_years: int | None


class CheckedStock(TypedDict):
    config: str
    baseline: str
    status: CheckStatus
    moved: list[DriftRow]
    changed: dict[str, list[str]]
    problems: list[str]
    warnings: list[MessageRow]
    cpu_seconds: float


class CheckDocument(Versions):
    passed: bool
    tolerances: dict[str, float]
    stocks: list[CheckedStock]
