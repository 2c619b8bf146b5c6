"""A task, what it is given, and what comes of it."""

import hashlib
import io
import pickle
import time
from collections.abc import Callable
from dataclasses import dataclass, fields
from typing import Any

import numpy as np
from threadpoolctl import ThreadpoolController

from otolith.assessment.fit import Fit
from otolith.assessment.result_file import plain
from otolith.config.load import Stock
from otolith.engine import Laplace, Optimum, restore
from otolith.errors import InputError, NotConverged
from otolith.model.graph import Model
from otolith.model.parameters.blocks import Point

Task = Callable[[Any, np.random.Generator], Any]
"""A picklable function of the context and a generator, which returns what JSON can hold."""

_THREADS = ThreadpoolController()


@dataclass(frozen=True)
class Order:
    name: str
    task: Task
    seed: int


@dataclass(frozen=True)
class TaskResult:
    """A task's value, or else the `error` that it ended in."""

    value: Any = None
    error: str = ""
    cpu_seconds: float = 0.0


WORKER_DIED = TaskResult(error="Its worker died each time. It may have run out of memory.")


def generator(seed: int, name: str) -> np.random.Generator:
    """Draws that depend on the seed and a name alone, never on the order of work."""
    return np.random.default_rng([seed, int(hashlib.sha256(name.encode()).hexdigest(), 16)])


def perform(order: Order, context: Any) -> TaskResult:
    began, value, error = time.process_time(), None, ""
    try:
        with _THREADS.limit(limits=1), np.errstate(all="ignore"):
            value = plain(order.task(context, generator(order.seed, order.name)))
    except (InputError, NotConverged) as refusal:
        error = str(refusal)
    except Exception as crash:
        error = f"{type(crash).__name__}: {crash}"
    return TaskResult(value, error, time.process_time() - began)


def pack(context: Any) -> bytes:
    """The context as bytes for a worker. They are never written to a file."""
    packed = io.BytesIO()
    _Packer(packed).dump(context)
    return packed.getvalue()


def unpack(packed: bytes) -> Any:
    with _THREADS.limit(limits=1):
        return pickle.loads(packed)


class _Packer(pickle.Pickler):
    """A recording cannot travel, so a fit goes as its stock and estimates."""

    def reducer_override(self, item: Any) -> Any:
        if not isinstance(item, Fit):
            return NotImplemented
        left_behind = "mode", "hessian", "correction"
        names = (f.name for f in fields(item.optimum) if f.name not in left_behind)
        verdict = {name: getattr(item.optimum, name) for name in names}
        return _restored, (item.stock, item.at, type(item.optimum), verdict)


def _restored(stock: Stock, at: Point, kind: type[Optimum], verdict: dict[str, Any]) -> Fit:
    """The Hessian is taken from the covariance, so a fresh fit and a saved one lend the same."""
    model = Model(stock.config, stock.data)
    laplace = Laplace(model.problem())
    optimum = restore(laplace, at.theta, at.u, verdict["covariance"])
    return Fit(stock, model, laplace, kind(**vars(optimum) | verdict))
