"""How far a slip moves the last year's SSB and the advice. Refits are kept on disk."""

import json
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import TypedDict

import otolith
from otolith.data.stock import StockData

ADVICE = {"projection": {"scenarios": {"advice": [{"fbar": "status_quo"}, {"fbar": "f40"}]}}}
"""The advice is the catch at F40%, after a year at the last F."""


class Outcome(TypedDict):
    converged: bool
    ssb: float
    advice: float | None
    estimates: dict[str, float]


class Refits:
    """The fits of one stock, each started from that of its own data."""

    def __init__(self, config: Path, folder: Path) -> None:
        self.stock = otolith.load(config, extra={"advice": ADVICE})
        self._folder = folder / config.stem
        self._folder.mkdir(parents=True, exist_ok=True)

    @cached_property
    def _fit(self) -> otolith.Fit:
        return otolith.fit(self.stock, uncertainty=False)

    def outcome(self, description: str = "", data: StockData | None = None) -> Outcome:
        """Of the stock's own data, or of those with the slip that is described."""
        file = self._folder / f"{description.replace('/', '-') or 'unchanged'}.json"
        if not file.exists():
            file.write_text(json.dumps(self._refit(data)))
        return json.loads(file.read_text())

    def _refit(self, data: StockData | None) -> Outcome:
        fit = self._fit
        try:
            if data is not None:
                fit = otolith.fit(replace(self.stock, data=data), like=fit, uncertainty=False)
        except otolith.InputError:
            return {"converged": False, "ssb": 0.0, "advice": None, "estimates": {}}
        return {
            "converged": fit.converged,
            "ssb": float(fit.series["ssb"].estimate[-1]),
            "advice": _advice(fit) if fit.converged else None,
            "estimates": fit.estimates,
        }


def _advice(fit: otolith.Fit) -> float | None:
    try:
        return otolith.project(fit)["scenarios"]["advice"]["catch"]["estimate"][1]
    except otolith.InputError:
        return None


def change(before: Outcome, after: Outcome) -> float:
    """The larger of the relative changes in SSB and in the advice."""
    pairs = [(before["ssb"], after["ssb"]), (before["advice"], after["advice"])]
    return max(abs(new / old - 1) for old, new in pairs if old and new is not None)
