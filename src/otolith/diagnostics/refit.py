"""What all refits share: how one is started and retried, and how it is reported."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from otolith.assessment.fingerprint import digest, fingerprint
from otolith.assessment.fit import Fit, Series, fit
from otolith.assessment.result_file import format_json, plain
from otolith.assessment.results import header
from otolith.assessment.superseding import Files, write_result
from otolith.config.load import Stock
from otolith.data.tabular.csv_text import format_csv
from otolith.diagnostics.runner import Runner, TaskResult
from otolith.documents.common import HEADLINE, Numbers, Versions, YearlyEstimates, with_stocks
from otolith.documents.refits import Refit, RefitsHeader, StockSeries

REPORTED = (*HEADLINE, "catch")
SAME_NLL = 1e-3
"""Two fits whose nll differ by less are at one optimum."""
SERIES_COLUMNS = ("stock", "quantity", "year", "estimate")

_HOLDING_ROUNDS = 3
_Document = TypeVar("_Document", bound=Versions)


def refit(stock: Stock, like: Fit | None = None, uncertainty: bool = False, **held: Any) -> Fit:
    """Fit from the estimates of `like`, and if that fails, from the data's own starting values."""
    if stock.config.start_from is not None:  # A worker may have no disk to read it from.
        stock = replace(stock, config=stock.config.model_copy(update={"start_from": None}))
    warm = fit(stock, like=like, uncertainty=uncertainty, **held)
    if warm.converged or like is None:
        return warm
    cold = fit(stock, uncertainty=uncertainty, **held)
    return cold if cold.converged or cold.nll < warm.nll - SAME_NLL else warm


def refit_on_less(stock: Stock, full: Fit) -> tuple[Fit, list[str]]:
    """Refit to part of the data. Also names the parameters that lost theirs, and so are held."""
    result = refit(stock, full)
    hold: dict[str, float] = {}
    for _ in range(_HOLDING_ROUNDS):
        lost = [] if result.converged else _without_data(result)
        if not lost:
            break
        values = result.model.layout.named(result.model.layout.start) | full.estimates
        hold |= {name: values[name] for name in lost}
        result = refit(stock, full, hold=hold)
    return result, list(hold)


def _without_data(failed: Fit) -> list[str]:
    """The undetermined parameters that describe a survey or that nothing depends on.

    To hold any other, such as the last year's F, would carry the full fit's answer into this one.
    """
    optimum, names = failed.optimum, failed.model.layout.theta.names

    def idle(index: int) -> bool:
        moved = optimum.theta.copy()
        moved[index] += 1
        return abs(failed.laplace.solve(moved, optimum.u).nll - optimum.nll) < 1e-6

    return [names[i] for i in optimum.flat if names[i].startswith("surveys.") or idle(i)]


def key_of(base: Fit) -> str:
    """Stands for a fit in a journal's key. One model may have several optima."""
    return digest([fingerprint(base.stock), base.optimum.theta])


def run_of(result: Fit) -> Refit:
    """What is kept of a refit."""

    def kept(series: Mapping[str, Series]) -> dict[str, YearlyEstimates]:
        return {
            n: {"years": series[n].years.tolist(), "estimate": series[n].estimate.tolist()}
            for n in REPORTED
        }

    run: Refit = {
        "converged": result.converged,
        "nll": result.nll,
        "max_gradient": result.optimum.max_gradient,
        "message": result.verdict.failure,
        "pinned": [held.name for held in result.verdict.held if held.status == "pinned"],
        "series": kept(result.series),
        "series_by_stock": {stock: kept(own) for stock, own in result.series_by_stock.items()},
    }
    return plain(run)


def runs_of(outcomes: Mapping[str, TaskResult], **unknown: object) -> list[Any]:
    """Each task's run. One that crashed is a run that did not converge, with `unknown` values."""
    crashed: dict[str, object] = {"converged": False, "nll": None, "max_gradient": None}
    crashed |= {"pinned": [], "series": {}, "series_by_stock": {}, **unknown}
    return [{**crashed, "message": o.error} if o.error else o.value for o in outcomes.values()]


def set_aside(outcomes: Mapping[str, TaskResult], key: str) -> list[Any]:
    """Take from each task's run a value that does not stay in it. None where there is none."""
    return [outcome.value and outcome.value.pop(key, None) for outcome in outcomes.values()]


def by_stock(run: StockSeries) -> dict[str | None, dict[str, YearlyEstimates]]:
    """A run's series, with None for those of the whole."""
    return with_stocks(run["series"], run["series_by_stock"])


def relative_change(series: YearlyEstimates, base: YearlyEstimates) -> np.ndarray:
    """In each year of `series`."""
    rows = np.isin(base["years"], series["years"])
    with np.errstate(all="ignore"):
        return np.array(series["estimate"], float) / np.array(base["estimate"])[rows] - 1


def largest_changes(run: Refit, base: Refit) -> Numbers:
    """For each quantity, the relative change of the year in which it is largest."""
    changes = {n: relative_change(run["series"][n], base["series"][n]) for n in HEADLINE}
    return {n: change[np.nan_to_num(abs(change)).argmax()] for n, change in changes.items()}


def series_rows(run: StockSeries) -> Iterator[tuple[object, ...]]:
    """Rows under `SERIES_COLUMNS`."""
    for stock, own in by_stock(run).items():
        for name, series in own.items():
            for cells in zip(series["years"], series["estimate"], strict=True):
                yield stock, name, *cells


def format_series(runs: Iterable[Refit], label: str) -> str:
    rows = ((run.get(label), run["converged"], *row) for run in runs for row in series_rows(run))
    return format_csv([label, "converged", *SERIES_COLUMNS], rows)


def n_converged(runs: Iterable[Refit]) -> int:
    return sum(run["converged"] for run in runs)


def failure_of(runs: Iterable[Refit], label: str, effect: str) -> str | None:
    """One paragraph on the runs that failed, if any did."""
    failed = [run for run in runs if not run["converged"]]
    if not failed:
        return None
    which = ", ".join(str(run.get(label)) for run in failed[:10])
    which += ", ..." if len(failed) > 10 else ""
    first = failed[0]
    return f"No fit for {label} {which}, so {effect}. For {first.get(label)}: {first['message']}"


def header_of(
    name: str, base: Fit, outcomes: Mapping[str, TaskResult], failure: str | None
) -> RefitsHeader:
    seconds = sum(outcome.cpu_seconds for outcome in outcomes.values())
    return {**header(base), "failure": failure, "cpu_seconds": {name: seconds}}


def publish(
    runner: Runner, name: str, document: _Document, files: Files | Callable[[_Document], Files]
) -> _Document:
    """Write a diagnostic's files, if the runner has a folder, and return it as plain data.

    Files that are dear to make may come as a function of the plain document.
    """
    result = plain(document)
    if runner.folder is not None:
        own = files(result) if callable(files) else files
        write_result(
            Path(runner.folder), name, {**own, f"{name}.json": format_json(result)}, result
        )
    return result
