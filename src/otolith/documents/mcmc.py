"""`mcmc.json`."""

from typing import Literal

from typing_extensions import TypedDict

from otolith.documents.common import Number
from otolith.documents.refits import RefitsHeader

PriorKind = Literal["config", "flat", "uniform", "uniform_reciprocal", "held"]


class PriorUsed(TypedDict):
    name: str
    kind: PriorKind
    description: str
    lower: Number
    """In the parameter's own units. None where it has no bound but the end of its range."""
    upper: Number
    proper: bool
    in_fit: Literal["estimated", "pinned", "at_bound", "held"]


class PosteriorParameter(TypedDict):
    name: str
    median: Number
    lower: Number
    upper: Number
    rhat: Number
    ess: Number
    estimate: Number
    laplace_lower: Number
    laplace_upper: Number


class PosteriorSeries(TypedDict):
    years: list[int]
    median: list[Number]
    lower: list[Number]
    upper: list[Number]


class McmcDocument(RefitsHeader):
    converged: bool
    sampler: str
    seed: int
    chains: int
    draws: int
    """In each chain."""
    warmup: int
    target_accept: float
    deep_funnels: bool
    interval_level: float
    max_rhat: Number
    min_ess: Number
    divergences: int
    gradients: int
    notices: list[str]
    priors: list[PriorUsed]
    parameters: list[PosteriorParameter]
    series: dict[str, PosteriorSeries]
    series_by_stock: dict[str, dict[str, PosteriorSeries]]
