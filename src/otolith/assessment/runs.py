"""The saved results of a fit, checked, for the commands that read nothing else."""

from pathlib import Path
from typing import Any, Self

from pydantic import BaseModel, Field, ValidationError, model_validator

from otolith.assessment.output import finish_writing
from otolith.assessment.result_file import read_result
from otolith.assessment.saved import RESULTS
from otolith.documents.messages import MessageRow
from otolith.errors import InputError, Location


class RunSeries(BaseModel, allow_inf_nan=False):
    years: list[int]
    estimate: list[float | None]
    log_se: list[float | None]
    lower: list[float | None]
    upper: list[float | None]

    @model_validator(mode="after")
    def _one_value_a_year(self) -> Self:
        if any(len(values) != len(self.years) for _, values in self):
            raise ValueError("its lists differ in length")
        return self

    def by_year(self, part: str = "estimate") -> dict[int, float | None]:
        return dict(zip(self.years, getattr(self, part), strict=True))


class Term(BaseModel, frozen=True):
    measure: str
    n: int
    hash: str
    zeros: str | None
    sample_size_hash: str | None


class Likelihood(BaseModel):
    observations: dict[str, Term]
    priors: dict[str, tuple[float, float]]
    penalised: dict[str, int]
    flat_states: dict[str, int]


class Reml(BaseModel):
    integrated: list[str]
    design_hash: str


class Run(BaseModel, allow_inf_nan=False):
    """The keys of `results.json` that a comparison or a baseline needs."""

    format_version: int
    version: str
    name: str
    converged: bool
    nll: float | None
    aic: float | None
    n_fixed: int
    n_random: int
    ages: list[int]
    fbar_ages: list[int]
    series: dict[str, RunSeries]
    series_by_stock: dict[str, dict[str, RunSeries]]
    likelihood: Likelihood
    reml: Reml | None = None
    config: dict[str, Any]
    data_hash: str
    inputs: dict[str, str | None]
    warnings: list[MessageRow] = Field(default_factory=list, exclude=True)
    """They are no part of a baseline."""

    @model_validator(mode="after")
    def _whole_if_converged(self) -> Self:
        if self.converged and (self.nll is None or self.aic is None or not self.ages):
            raise ValueError("a converged fit must have its nll, aic and ages")
        if not {"ssb", "fbar", "recruitment"} <= self.series.keys():
            raise ValueError("a fit must have the series ssb, fbar and recruitment")
        return self


def read_run(path: Path) -> Run:
    """From a results folder, its `results.json`, or a baseline."""
    if path.is_dir():
        finish_writing(path)
        path = path / RESULTS
    try:
        return Run.model_validate(read_result(path))
    except ValidationError as error:
        first = error.errors()[0]
        key = ".".join(map(str, first["loc"])) or "file"
        cause = f"These are not the whole results of a fit ({key}: {first['msg'].lower()})."
        raise InputError(
            cause, "Give a file that `fit` or `check` wrote.", Location(path)
        ) from None
