"""Workers of a Dask cluster. All that they need is sent to them; they touch no file."""

import logging
import time
from collections import deque
from collections.abc import Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager
from functools import lru_cache
from threading import Lock
from typing import Any

from otolith.diagnostics.runner.tasks import WORKER_DIED, Order, TaskResult, perform, unpack
from otolith.errors import InputError, Location
from otolith.version import __version__

CONNECT_SECONDS = 10
IN_FLIGHT, _PER_WORKER = 64, 3
"""The most batches on a cluster at once: the first number, or the second for each worker."""
_RECOUNT_SECONDS = 10
_FEWEST_BATCHES, _LARGEST_BATCH = 2000, 20
"""Each costs the scheduler some milliseconds, so the tasks of a long run travel together."""
_FLAG = Location("--scheduler")
# Recording is not safe across threads, and a worker may have several.
_ONE_AT_A_TIME = Lock()
_context = lru_cache(maxsize=1)(unpack)


def outcomes(orders: list[Order], packed: bytes, address: str) -> Iterator[tuple[str, TaskResult]]:
    """As they finish. The scheduler gives a dead worker's tasks to the others."""
    distributed = _library()
    with _connected(distributed, address) as client:
        try:
            yield from _in_turn(distributed, client, orders, packed)
        except Exception as error:
            if isinstance(error, CancelledError | OSError) or client.status != "running":
                remedy = "Run the command again: it resumes where it stopped."
                raise InputError("The cluster was lost.", remedy, _FLAG) from None
            remedy = f"Install otolith {__version__} on the scheduler and every worker."
            cause = f"The cluster cannot run otolith's tasks: {error}"
            raise InputError(cause, remedy, _FLAG) from None


def _in_turn(
    distributed: Any, client: Any, orders: list[Order], packed: bytes
) -> Iterator[tuple[str, TaskResult]]:
    """Each batch that finishes is released, and makes room for another."""
    # As a task rather than scattered data, the context outlives the worker that holds it.
    shared = client.submit(bytes, packed, pure=False)
    size = min(max(len(orders) // _FEWEST_BATCHES, 1), _LARGEST_BATCH)
    waiting = deque(orders[first : first + size] for first in range(0, len(orders), size))
    running, sent = distributed.as_completed(loop=client.loop), dict[str, list[Order]]()
    window, recount_at = IN_FLIGHT, time.monotonic()
    while waiting or sent:
        if time.monotonic() >= recount_at:  # Workers come and go.
            window = max(IN_FLIGHT, _PER_WORKER * len(client.nthreads()))
            recount_at = time.monotonic() + _RECOUNT_SECONDS
        while waiting and len(sent) < window:
            batch = waiting.popleft()
            future = client.submit(_perform, batch, shared, __version__, pure=False)
            sent[future.key] = batch
            running.add(future)
        future = next(running)
        batch = sent.pop(future.key)
        try:
            yield from future.result()
        except distributed.KilledWorker:
            if len(batch) == 1:
                yield batch[0].name, WORKER_DIED
            else:  # One by one, so that a task at fault does not take the others along.
                waiting.extend([order] for order in batch)
        future.release()


def _perform(batch: list[Order], packed: bytes, version: str) -> list[tuple[str, TaskResult]]:
    if version != __version__:
        raise RuntimeError(f"a worker has otolith {__version__}.")
    with _ONE_AT_A_TIME:
        return [(order.name, perform(order, _context(packed))) for order in batch]


def _library() -> Any:
    try:
        import distributed
    except ImportError:
        remedy = "Install it with `pip install 'otolith[cluster]'`, or use --jobs."
        raise InputError("Dask distributed is not installed.", remedy, _FLAG) from None
    return distributed


@contextmanager
def _connected(distributed: Any, address: str) -> Iterator[Any]:
    # What the client would log as tracebacks reaches the user as one message.
    log = logging.getLogger("distributed.client")
    level = log.level
    log.setLevel(logging.CRITICAL)
    try:
        try:
            if not address.strip():  # Dask would start a cluster of its own.
                raise ValueError("the address is empty")
            client = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, TypeError, RuntimeError) as error:
            remedy = "Start `dask scheduler`, and give the address it prints: tcp://HOST:8786."
            cause = f"No Dask scheduler answers at '{address}' ({error})."
            raise InputError(cause, remedy, _FLAG) from None
        try:
            yield client
        finally:
            client.close()
    finally:
        log.setLevel(level)
