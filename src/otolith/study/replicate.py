"""One fit of a study, and how far it is from the truth."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TypedDict

import numpy as np

from otolith.assessment import reml
from otolith.assessment.fingerprint import digest
from otolith.assessment.fit import Fit, fit
from otolith.assessment.likelihood import describe_likelihood
from otolith.assessment.result_file import plain
from otolith.assessment.results import parameters
from otolith.diagnostics.hindcast import hindcast
from otolith.diagnostics.refit import HEADLINE
from otolith.diagnostics.retro import retro
from otolith.diagnostics.runner import generator
from otolith.documents.common import Number, Numbers
from otolith.documents.refits import PredictedIndex
from otolith.errors import InputError
from otolith.model.parameters.scales import Array
from otolith.study.design import Design
from otolith.study.truth import Simulated

QUANTITIES = (*HEADLINE, "depletion", "recent_recruitment", "exploitation", "ssb_trend")
_RECENT_YEARS, _TREND_YEARS = 3, 10
_DATA_SETS_KEPT = 1000


class Scored(TypedDict, total=False):
    """An estimate beside its truth. Only that of a parameter has a `status`."""

    true: Number
    estimate: Number
    error: Number
    covered: bool | None
    status: str


class ScoredSeries(TypedDict):
    first_year: int
    error: list[Number]
    coverage: float


class Replicate(TypedDict, total=False):
    """One fit of a study. The keys from `aic` on are only for a fit that converged."""

    operating: str
    estimation: str
    replicate: int
    cpu_seconds: float
    converged: bool
    pinned: list[str]
    failed_stage: str | None
    message: str
    nll: Number
    n_fixed: int
    max_gradient: Number
    iterations: int
    aic: float
    likelihood: str
    quantities: dict[str, Scored]
    by_year: dict[str, ScoredSeries]
    parameters: dict[str, Scored]
    rho: Numbers
    rho_message: str
    predictions: list[PredictedIndex]
    prediction_message: str
    delta_aic: float
    aic_choice: float
    rivals: list[str]


@dataclass
class Workbench:
    """A worker's design, and what it keeps between tasks. That saves time and changes no number."""

    design: Design
    latest: Fit | None = None
    drawn: dict[tuple[str, int], Simulated] = field(default_factory=dict)

    def data_set(self, cell: int, replicate: int) -> Simulated:
        own = self.design.cells[cell]
        simulated = self.drawn.get((own.operating, replicate))
        if simulated is None:
            # Operating models share their random numbers too, which sharpens their comparison.
            rng = generator(self.design.settings.seed, f"replicate {replicate}")
            simulated = own.source.draw(rng)
            if len(self.drawn) < _DATA_SETS_KEPT:
                self.drawn[own.operating, replicate] = simulated
        return simulated

    def fitted(self, cell: int, simulated: Simulated) -> Fit:
        """From the data's own starting values: the fit before lends only its recording."""
        stock = self.design.cells[cell].model.on(simulated.data)
        self.latest = fit(stock, like=self.latest, start={})
        return self.latest


def run_replicate(cell: int, replicate: int, bench: Workbench, _: object) -> Replicate:
    settings, simulated = bench.design.settings, bench.data_set(cell, replicate)
    result = bench.fitted(cell, simulated)
    run: Replicate = {
        "converged": result.converged,
        "pinned": [held.name for held in result.verdict.held if held.status == "pinned"],
        "failed_stage": result.optimum.stage,
        "message": result.verdict.failure,
        "nll": result.nll,
        "n_fixed": result.model.layout.theta.size,
        "max_gradient": result.optimum.max_gradient,
        "iterations": result.optimum.iterations,
    }
    if not result.converged:
        return run
    truth = _comparable_truth(result, simulated)
    run |= {
        "aic": result.aic,
        "likelihood": _likelihood(result),
        "quantities": _quantities(result, truth),
        "by_year": {
            name: _by_year(result, name, truth[name]) for name in HEADLINE if name in truth
        },
        "parameters": _parameters(result, simulated.parameters),
    }
    if peels := bench.design.cells[cell].own_peels or settings.peels:
        peeled = retro(result, peels=peels)
        run |= {"rho": peeled["rho"], "rho_message": peeled["failure"] or ""}
    if settings.withheld_years:
        run |= _predictions(result, settings.withheld_years)
    return run


def _likelihood(result: Fit) -> str:
    """Equal for the fits whose AICs compare."""
    parts = describe_likelihood(result.model, result.model.state(result.at))
    kind: dict[str, object] = {name: sorted(part.items()) for name, part in plain(parts).items()}
    if restricted := reml.describe(result.stock, result.model, result.optimum):
        kind["reml"] = [sorted(restricted["integrated"]), restricted["design_hash"]]
    return digest(kind)[:16]


def _comparable_truth(result: Fit, simulated: Simulated) -> dict[str, Array]:
    """The true series on the years of their estimates."""
    same_recruits = result.model.data.ages[0] == simulated.data.ages[0]
    return {
        name: np.asarray(true)[np.isin(simulated.data.years, result.series[name].years)]
        for name, true in simulated.series.items()
        if name in result.series and (same_recruits or name != "recruitment")
    }


def _summaries(series: Mapping[str, Array]) -> dict[str, float]:
    """The numbers that advice rests on, from the end of the series."""
    found = {name: series[name][-1] for name in QUANTITIES if name in series}
    if "recruitment" in series:
        found["recent_recruitment"] = series["recruitment"][-_RECENT_YEARS:].mean()
    if "catch" in series and "biomass" in series:
        last = len(series["catch"]) - 1
        found["exploitation"] = series["catch"][last] / series["biomass"][last]
    if len(series.get("ssb", ())) > _TREND_YEARS:
        found["ssb_trend"] = series["ssb"][-1] / series["ssb"][-1 - _TREND_YEARS]
    return found


def _quantities(result: Fit, truth: Mapping[str, Array]) -> dict[str, Scored]:
    true, found = _summaries(truth), {}
    for name, estimate in _summaries({n: s.estimate for n, s in result.series.items()}).items():
        series = result.series.get(name)
        interval = (series.lower[-1], series.upper[-1]) if series else (np.nan, np.nan)
        found[name] = _scored(true.get(name, np.nan), estimate, *interval)
    return found


def _scored(true: float, estimate: Number, lower: Number, upper: Number) -> Scored:
    true, value, low, high = np.array([true, estimate, lower, upper], float)
    return {
        "true": true,
        "estimate": value,
        "error": value / true - 1,
        "covered": None if np.isnan(true + low) else low <= true <= high,
    }


def _by_year(result: Fit, name: str, true: Array) -> ScoredSeries:
    series = result.series[name]
    return {
        "first_year": series.years[0],
        "error": (series.estimate / true - 1).round(5).tolist(),
        "coverage": float(np.mean((series.lower <= true) & (true <= series.upper))),
    }


def _parameters(result: Fit, true: Mapping[str, float]) -> dict[str, Scored]:
    """Those that are one number, or that can be pinned. Yearly ones show in the series."""
    wanted = {
        entry.name
        for entry in result.model.layout.theta.entries
        if entry.name == entry.config.key or entry.scale.floor or entry.scale.ceiling
    }
    return {
        row["name"]: {
            **_scored(true.get(row["name"], np.nan), row["estimate"], row["lower"], row["upper"]),
            "status": row["status"],
        }
        for row in parameters(result)
        if row["name"] in wanted
    }


def _predictions(result: Fit, years: int) -> Replicate:
    """The withheld indices at age, or the whole index of a survey that has no ages."""
    try:
        document = hindcast(result, peels=years)
    except InputError as refusal:
        return {"predictions": [], "prediction_message": refusal.problems[0].cause}
    rows = [row for row in document["predictions"] if row["peel"] == years]
    aged = {row["survey"] for row in rows if row["age"] is not None}
    return {
        "predictions": [r for r in rows if r["age"] is not None or r["survey"] not in aged],
        "prediction_message": document["runs"][-1]["message"],
    }
