"""One-step-ahead and process residuals. `docs/residuals.md` says what each key means."""

from typing import Literal, get_args

from typing_extensions import TypedDict

from otolith.documents.common import Header, Number

Statistic = Literal[
    "mean", "variance", "normality", "age_correlation", "year_correlation", "cohort_correlation"
]
STATISTICS: tuple[Statistic, ...] = get_args(Statistic)


class OfSource(TypedDict):
    source: str
    kind: str


class ResidualRow(OfSource):
    year: int
    age: int | str | None
    residual: Number


class Significance(TypedDict):
    value: Number
    p: Number


class SourceTests(OfSource):
    n: int
    mean: Significance | None
    variance: Significance | None
    normality: Significance | None
    age_correlation: Significance | None
    year_correlation: Significance | None
    cohort_correlation: Significance | None
    flagged: list[Statistic]


class UnavailableSource(OfSource):
    reason: str


class OsaHeader(Header):
    seed: int
    counts: str
    level: float
    n_residuals: int
    n_failed: int
    untested_years: list[int]
    unavailable: list[UnavailableSource]
    cpu_seconds: dict[str, float]


class OsaDocument(OsaHeader):
    tests: list[SourceTests]
    process_tests: list[SourceTests]
    residuals: list[ResidualRow]
    process_residuals: list[ResidualRow]
