"""Workers of a Dask cluster. All that they need is sent to them; they touch no file."""

import logging
from collections.abc import Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager
from functools import lru_cache
from itertools import islice
from threading import Lock
from typing import Any

from otolith.diagnostics.runner.tasks import WORKER_DIED, Order, TaskResult, perform, unpack
from otolith.errors import InputError, Location
from otolith.version import __version__

CONNECT_SECONDS = 10
IN_FLIGHT = 1000
"""The most tasks that a cluster holds at once, which is plenty for some hundreds of workers."""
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
    """Each task that finishes is released, and makes room for another."""
    # As a task rather than scattered data, the context outlives the worker that holds it.
    shared = client.submit(bytes, packed, pure=False)
    waiting, names = iter(orders), dict[str, str]()
    running = distributed.as_completed(loop=client.loop)

    def top_up() -> None:
        for order in islice(waiting, IN_FLIGHT - len(names)):
            future = client.submit(_perform, order, shared, __version__, pure=False)
            names[future.key] = order.name
            running.add(future)

    top_up()
    for future in running:
        try:
            outcome = future.result()
        except distributed.KilledWorker:
            outcome = WORKER_DIED
        future.release()
        yield names.pop(future.key), outcome
        top_up()


def _perform(order: Order, packed: bytes, version: str) -> TaskResult:
    if version != __version__:
        raise RuntimeError(f"a worker has otolith {__version__}.")
    with _ONE_AT_A_TIME:
        return perform(order, _context(packed))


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
