"""One fit of the grid: a stock under a model, from otolith's own starting values."""

import signal
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TypedDict

import otolith
from benchmarks.model_grid.grid import MODELS, STOCKS
from otolith.config.load import Stock


class CellResult(TypedDict):
    converged: bool
    nll: float | None
    message: str


class OutOfTime(Exception):
    pass


@dataclass(frozen=True)
class Cell:
    stock: str
    model: str

    def __str__(self) -> str:
        return f"{self.stock}/{self.model}"

    def load(self, stocks: Path) -> Stock:
        with TemporaryDirectory() as folder:
            config = Path(folder) / f"{self.stock}.yaml"
            otolith.init(stocks / STOCKS[self.stock], config, preset="wham")
            return otolith.load(config, list(MODELS[self.model].overrides(otolith.load(config))))

    def __call__(self, context: tuple[Path, float], _: object) -> CellResult:
        """A task for the `Runner`. Its context is the folder of stocks and the CPU limit."""
        stocks, seconds = context
        stock = self.load(stocks)
        try:
            with _cpu_limit(seconds):
                fit = otolith.fit(stock)
        except OutOfTime:
            message = f"Stopped after {seconds:g} CPU seconds."
            return {"converged": False, "nll": None, "message": message}
        return {"converged": fit.converged, "nll": fit.nll, "message": fit.verdict.failure}


@contextmanager
def _cpu_limit(seconds: float) -> Iterator[None]:
    def stop(*_: object) -> None:
        raise OutOfTime

    previous = signal.signal(signal.SIGPROF, stop)
    signal.setitimer(signal.ITIMER_PROF, seconds)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)
        signal.signal(signal.SIGPROF, previous)
