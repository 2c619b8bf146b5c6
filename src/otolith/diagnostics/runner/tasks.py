"""A task, what it is given, and what comes of it."""

import hashlib
import io
import pickle
import time
from collections.abc import Callable
from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from otolith.assessment.fit import Fit
from otolith.assessment.result_file import plain
from otolith.assessment.template import Template
from otolith.config.load import Stock
from otolith.engine import Laplace, Optimum, restore
from otolith.engine.nested import DeferredLaplace
from otolith.engine.threads import one_thread
from otolith.errors import InputError, NotConverged
from otolith.model.graph import Model
from otolith.model.parameters.blocks import Point

Task = Callable[[Any, np.random.Generator], Any]
"""A picklable function of the context and a generator, which returns what JSON can hold."""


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
        with one_thread(), np.errstate(all="ignore"):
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
    with one_thread():
        return pickle.loads(packed)


def as_in_a_worker(context: Any) -> Any:
    """What `unpack(pack(context))` gives, but a fit may keep its model and its recording."""
    packed, kept = io.BytesIO(), dict[int, object]()
    _Packer(packed, kept).dump(context)
    with one_thread():
        return _Unpacker(io.BytesIO(packed.getvalue()), kept).load()


class _Packer(pickle.Pickler):
    """A recording cannot travel, so a fit goes as its stock and estimates.

    Within one process its model and recording can be `kept` aside, and only their ids be packed.
    """

    def __init__(self, file: io.BytesIO, kept: dict[int, object] | None = None) -> None:
        super().__init__(file)
        self._kept = kept

    def reducer_override(self, item: Any) -> Any:
        if not isinstance(item, Fit):
            return NotImplemented
        left_behind = "mode", "hessian", "correction"
        names = (f.name for f in fields(item.optimum) if f.name not in left_behind)
        verdict = {name: getattr(item.optimum, name) for name in names}
        recorded = None
        if self._kept is not None and _has_own_recording(item):
            recorded = Template(item.model, item.laplace)
            self._kept[id(recorded)] = recorded
        return _restored, (item.stock, item.at, type(item.optimum), verdict, recorded)

    def persistent_id(self, item: Any) -> int | None:
        return id(item) if self._kept and id(item) in self._kept else None


class _Unpacker(pickle.Unpickler):
    def __init__(self, file: io.BytesIO, kept: dict[int, object]) -> None:
        super().__init__(file)
        self._kept = kept

    def persistent_load(self, key: int) -> object:
        return self._kept[key]


def _has_own_recording(fit: Fit) -> bool:
    """One that a worker would make alike, so that no number depends on where a task runs."""
    is_recorded = not isinstance(fit.laplace, DeferredLaplace)
    problem = fit.laplace.problem
    is_own = problem.terms == fit.model.terms and problem.inputs.keys() == fit.model.inputs.keys()
    return is_recorded and is_own and fit.laplace.recording.is_as_new


def _restored(
    stock: Stock, at: Point, kind: type[Optimum], verdict: dict[str, Any], kept: Template | None
) -> Fit:
    """The Hessian is taken from the covariance, so a fresh fit and a saved one lend the same."""
    model = kept.model if kept else Model(stock.config, stock.data)
    laplace = kept.laplace if kept else Laplace(model.problem())
    optimum = restore(laplace, at.theta, at.u, verdict["covariance"])
    return Fit(stock, model, laplace, kind(**vars(optimum) | verdict))
