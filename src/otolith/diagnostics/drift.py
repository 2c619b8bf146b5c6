"""How a run differs from its baseline: what moved, and what was changed."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from otolith.assessment.fingerprint import NOT_OF_THE_FIT, without_empty_sections
from otolith.assessment.runs import Run, RunSeries
from otolith.errors import InputError

_NEGLIGIBLE = 1e-6
"""A value below this share of its series' largest is measured against that share."""


@dataclass(frozen=True)
class Tolerances:
    nll: float = 1e-4
    """Absolute."""
    series: float = 1e-3
    """Relative, of every year's estimate."""
    se: float = 1e-2
    """Relative, of every year's `log_se`."""

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if not 0 <= value < math.inf:
                raise InputError(f"The {name} tolerance is {value}.", "Give a number from 0 up.")


@dataclass(frozen=True)
class Drift:
    """A quantity beyond its tolerance, in the year in which it moved most."""

    quantity: str
    baseline: Any
    now: Any
    change: float | None = None
    tolerance: float | None = None
    relative: bool = False
    year: int | None = None
    n_years: int | None = None
    """How many years are beyond the tolerance."""


def moves(baseline: Run, now: Run, tolerances: Tolerances) -> Iterator[Drift]:
    if baseline.nll is None or now.nll is None or not (baseline.converged and now.converged):
        yield Drift("converged", baseline.converged, now.converged)
        return
    if abs(now.nll - baseline.nll) > tolerances.nll:
        yield Drift("nll", baseline.nll, now.nll, now.nll - baseline.nll, tolerances.nll)
    if baseline.n_fixed != now.n_fixed:
        yield Drift("n_fixed", baseline.n_fixed, now.n_fixed)
    current = _all_series(now)
    # A series that only the new run has may just come from a later release.
    for name, old in _all_series(baseline).items():
        new = current.get(name)
        if new is None or new.years != old.years:
            yield Drift(f"{name}.years", _span(old), _span(new))
        if new is not None:
            for part, tolerance in ("estimate", tolerances.series), ("log_se", tolerances.se):
                yield from _moved(f"{name}.{part}", old.by_year(part), new.by_year(part), tolerance)


def _all_series(run: Run) -> dict[str, RunSeries]:
    by_stock = run.series_by_stock.items()
    return run.series | {f"{stock}.{k}": v for stock, own in by_stock for k, v in own.items()}


def _span(series: RunSeries | None) -> str | None:
    return f"{series.years[0]}-{series.years[-1]}" if series and series.years else None


def _moved(
    name: str, old: Mapping[int, float | None], new: Mapping[int, float | None], tolerance: float
) -> Iterator[Drift]:
    floor = _NEGLIGIBLE * max((abs(value) for value in old.values() if value), default=1.0)

    def change(before: float | None, after: float | None) -> float:
        if before is None or after is None:
            return 0.0 if before is after else math.inf
        return (after - before) / max(abs(before), floor)

    changes = {year: change(old[year], new[year]) for year in old if year in new}
    if beyond := [year for year, value in changes.items() if abs(value) > tolerance]:
        year = max(beyond, key=lambda year: abs(changes[year]))
        yield Drift(name, old[year], new[year], changes[year], tolerance, True, year, len(beyond))


def changes(baseline: Run, now: Run) -> dict[str, list[str]]:
    """The config keys and data files that differ, and the two versions if they do."""
    configs = [baseline.config, now.config]
    if baseline.version != now.version:
        configs = without_empty_sections(configs)
    old, new = (
        dict(_flat({k: v for k, v in config.items() if k not in NOT_OF_THE_FIT}))
        for config in configs
    )
    # The first input is the config. A file saved with other line ends holds the same data.
    before, after = (dict(list(run.inputs.items())[1:]) for run in (baseline, now))
    return {
        "config": _differing(old, new),
        "data": _differing(before, after) if baseline.data_hash != now.data_hash else [],
        "version": [baseline.version, now.version] if baseline.version != now.version else [],
    }


def _differing(old: Mapping[str, Any], new: Mapping[str, Any]) -> list[str]:
    return [k for k in {**old, **new} if k not in old or k not in new or old[k] != new[k]]


def _flat(settings: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in settings.items():
        if isinstance(value, dict) and value:
            yield from _flat(value, f"{prefix}{key}.")
        else:
            yield prefix + key, value
