"""A lock file that one process holds at a time. The system frees it if its holder dies."""

import errno
import os
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from importlib import import_module
from pathlib import Path
from typing import TypeVar

_PAUSES = (0.02, 0.1, 0.4)
"""Seconds."""
Outcome = TypeVar("Outcome")


def patiently(action: Callable[[], Outcome]) -> Outcome:
    """On Windows, virus scanners and search indexers hold a new file open for a moment."""
    for pause in _PAUSES:
        try:
            return action()
        except PermissionError:
            time.sleep(pause)
    return action()


def lock_file(path: Path) -> AbstractContextManager[None]:
    """Waits for its turn, however long that takes."""
    return _windows_lock(path) if sys.platform == "win32" else _posix_lock(path)


@contextmanager
def _posix_lock(path: Path) -> Iterator[None]:
    """The holder removes the file, so whoever waited on it must start again with a new one."""
    import fcntl

    while True:
        with open(path, "ab") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            try:
                current = os.path.samestat(os.fstat(lock.fileno()), path.stat())
            except FileNotFoundError:
                continue
            if current:
                try:
                    yield
                finally:
                    with suppress(OSError):
                        path.unlink()
                return


@contextmanager
def _windows_lock(path: Path) -> Iterator[None]:
    """Windows removes no file that is open, so only the last of those who wait can remove it."""
    msvcrt = import_module("msvcrt")
    try:
        with patiently(lambda: open(path, "ab")) as lock:
            # LK_LOCK would give up after ten seconds, and would not hear Ctrl-C until then.
            while True:
                try:
                    msvcrt.locking(lock.fileno(), msvcrt.LK_NBLCK, 1)
                    break
                except OSError as error:
                    if error.errno not in (errno.EACCES, errno.EDEADLK):
                        raise
                    time.sleep(_PAUSES[0])
            try:
                yield
            finally:
                msvcrt.locking(lock.fileno(), msvcrt.LK_UNLCK, 1)
    finally:
        with suppress(OSError):
            path.unlink()
