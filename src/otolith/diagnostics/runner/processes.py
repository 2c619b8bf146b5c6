"""Workers on this machine.

They are plain subprocesses, fed through a pipe. That asks nothing of the calling script, lets one
be replaced without disturbing the others, and ends them all when the parent ends, however it does.
"""

import os
import pickle
import subprocess
import sys
from collections.abc import Iterator
from contextlib import suppress
from queue import Empty, SimpleQueue
from threading import Lock, Thread
from typing import Any, BinaryIO, TypeVar

from otolith.diagnostics.runner.tasks import WORKER_DIED, Order, TaskResult, perform, unpack

_ATTEMPTS = 2
_ONE_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1")
_START = f"import sys; sys.path[:] = sys.argv[1:]; from {__name__} import serve; serve()"
_BROKEN = (EOFError, OSError, pickle.UnpicklingError)
Item = TypeVar("Item")


def outcomes(orders: list[Order], packed: bytes, jobs: int) -> Iterator[tuple[str, TaskResult]]:
    """As they finish."""
    waiting: SimpleQueue[Order] = SimpleQueue()
    finished: SimpleQueue[tuple[str, TaskResult] | Exception] = SimpleQueue()
    for order in orders:
        waiting.put(order)

    def feed(worker: _Worker) -> None:
        try:
            while not worker.dismissed:
                order = waiting.get_nowait()
                finished.put((order.name, worker.perform(order)))
        except Empty:
            pass
        except Exception as error:
            finished.put(error)
        finally:
            worker.release()

    workers = [_Worker(packed) for _ in orders[:jobs]]
    feeders = [Thread(target=feed, args=(worker,), daemon=True) for worker in workers]
    try:
        for feeder in feeders:
            feeder.start()
        for _ in orders:
            if isinstance(result := _next_of(finished), Exception):
                raise result
            yield result
    finally:
        for worker in workers:
            worker.dismiss()
        for feeder in filter(Thread.is_alive, feeders):
            feeder.join()


def _next_of(queue: SimpleQueue[Item]) -> Item:
    """On Windows, a wait without a time limit is deaf to Ctrl-C."""
    while True:
        with suppress(Empty):
            return queue.get(timeout=0.2)


class _Worker:
    """The parent's end of one process, which is started again if it dies."""

    def __init__(self, packed: bytes) -> None:
        self._packed, self._lock, self.dismissed = packed, Lock(), False
        self._process: Any = None

    def perform(self, order: Order) -> TaskResult:
        for _ in range(_ATTEMPTS):
            messages = [pickle.dumps(order)]
            with self._lock:
                if self.dismissed:
                    break
                if self._process is None:
                    self._process, messages = _started(), [self._packed, *messages]
            try:
                for message in messages:
                    _send(self._process.stdin, message)
                return pickle.load(self._process.stdout)
            except _BROKEN:
                self.release()
        return WORKER_DIED

    def dismiss(self) -> None:
        with self._lock:
            self.dismissed = True
            if self._process:
                self._process.kill()

    def release(self) -> None:
        with self._lock:
            process, self._process = self._process, None
        if process:
            with suppress(OSError), process:
                process.kill()


def _started() -> subprocess.Popen[bytes]:
    # Ctrl-C is for the parent to handle. Windows has process groups in place of sessions.
    own_group = 0
    if sys.platform == "win32":
        own_group = subprocess.CREATE_NEW_PROCESS_GROUP
    return subprocess.Popen(
        [sys.executable, "-c", _START, *map(str, sys.path)],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env=os.environ | _ONE_THREAD,
        start_new_session=True,
        creationflags=own_group,
    )


def _send(pipe: BinaryIO, message: Any) -> None:
    pickle.dump(message, pipe)
    pipe.flush()


def serve() -> None:
    """A worker's life. A thread watches the pipe, which closes even if the parent is killed."""
    orders, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    # On Windows, loading a library can hang while another thread waits on standard input.
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)  # A stray print must not garble a reply.
    inbox: SimpleQueue[bytes] = SimpleQueue()

    def listen() -> None:
        with suppress(*_BROKEN):
            while True:
                inbox.put(pickle.load(orders))
        os._exit(0)

    Thread(target=listen, daemon=True).start()
    context = unpack(inbox.get())
    with suppress(OSError):  # The parent is gone.
        while True:
            _send(replies, perform(pickle.loads(inbox.get()), context))
