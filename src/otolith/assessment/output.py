"""Writing files so that a crash, a full disk or a second run cannot damage earlier ones."""

import errno
import os
import shutil
import sys
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from functools import partial
from pathlib import Path

from otolith.assessment.folder_lock import lock_file, patiently
from otolith.data.paths import is_device
from otolith.errors import InputError, Location

_LOCK, _STAGING, _READY = ".otolith.lock", ".otolith.staging", ".otolith.ready"
_REMOVALS = ".otolith.removals"
"""Within a set of files, a folder that has an empty file for each one to remove."""
_HELD: ContextVar[frozenset[Path]] = ContextVar("locked folders", default=frozenset())


def write_files(
    folder: Path, files: Mapping[str, str | bytes | Path], remove: Collection[str] = ()
) -> None:
    """Put a set of files, named by relative paths of our own making, into a folder.

    All are first written aside. One rename then declares the set complete, and only after that
    does each take its place, so a set that is cut short is either dropped or finished next time.
    A `Path` is copied. The files named in `remove` go in the same step.
    """
    with locked(folder):
        for name in [*files, *remove]:
            _check_replaceable(folder / name)
        staging, removals = folder / _STAGING, {f"{_REMOVALS}/{name}": b"" for name in remove}
        try:
            staging.mkdir()
            for name, content in {**files, **removals}.items():
                _write(staging / name, content)
            patiently(partial(staging.rename, folder / _READY))
        finally:
            _settle(folder)


def write_new_files(folder: Path, files: Mapping[str, str | bytes], force: bool) -> list[Path]:
    """As `write_files`, among the user's own files: none is changed without `force`."""
    with locked(folder):
        for name, content in files.items():
            path = folder / name
            if not force and path.is_file() and path.read_bytes() != _encoded(content):
                remedy = "Choose another place with -o, or replace it with --force."
                raise InputError("This file exists, so nothing is written.", remedy, Location(path))
        write_files(folder, files)
    return [folder / name for name in files]


def finish_writing(folder: Path) -> None:
    """Before reading a folder: put in place what a killed run had written in full."""
    if os.path.isdir(folder / _READY):
        with locked(folder):
            pass


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Sole use of an output folder. The system frees the lock if the process dies."""
    if folder in _HELD.get():
        yield
        return
    _check_name(folder)
    outside = _HELD.set(_HELD.get() | {folder})
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with lock_file(folder / _LOCK):
            _settle(folder)
            yield
    except OSError as error:
        full = error.errno in (errno.ENOSPC, errno.EDQUOT)
        remedy = f"{'Free some space, or choose' if full else 'Choose'} another place to write."
        raise InputError(
            f"Cannot write here: {error.strerror}.", remedy, Location(folder)
        ) from None
    finally:
        _HELD.reset(outside)


def _encoded(content: str | bytes) -> bytes:
    return content.encode(errors="replace") if isinstance(content, str) else content


def _write(path: Path, content: str | bytes | Path) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with open(path, "wb") as file:
        file.write(content.read_bytes() if isinstance(content, Path) else _encoded(content))
        file.flush()
        os.fsync(file.fileno())
    if isinstance(content, Path):
        original = content.stat()
        os.utime(path, (original.st_atime, original.st_mtime))


def _check_name(path: Path) -> None:
    if sys.platform == "win32" and (device := next(filter(is_device, path.parts), None)):
        cause = f"Windows reserves the name '{device}' for a device."
        raise InputError(cause, "Choose another name.", Location(path))


def _check_replaceable(target: Path) -> None:
    """Whatever could stop a file from taking its place must fail before any other has."""
    _check_name(target)
    if target.is_dir():
        raise InputError("A folder is in the way of this file.", "Move it.", Location(target))
    if not target.exists():
        if not next(parent for parent in target.parents if parent.exists()).is_dir():
            raise InputError("A file is in the way of its folder.", "Move it.", Location(target))
        return
    if sys.platform == "win32" and not os.access(target, os.W_OK):
        cause = "This file is read-only, so nothing is written."
        raise InputError(cause, "Allow writing to it, or choose another place.", Location(target))
    # This changes nothing, but Windows refuses it while a program such as Excel has the file open.
    _change(target, partial(target.replace, target), "nothing is written")


def _change(target: Path, action: Callable[[], object], consequence: str) -> None:
    try:
        patiently(action)
    except PermissionError:
        cause = f"This file is open in another program or is protected, so {consequence}."
        remedy = "Close it (in Excel, say), and run the command again."
        raise InputError(cause, remedy, Location(target)) from None


def _settle(folder: Path) -> None:
    shutil.rmtree(folder / _STAGING, ignore_errors=True)
    ready = folder / _READY
    if not ready.is_dir():
        return
    waiting = "the folder's newest files wait to take their places"
    for mark in _files_under(ready / _REMOVALS):
        target = folder / mark.relative_to(ready / _REMOVALS)
        _change(target, partial(target.unlink, missing_ok=True), waiting)
        mark.unlink()
    # JSON goes last: scripts take its arrival to mean that the tables are there.
    for path in sorted(_files_under(ready), key=lambda path: path.suffix == ".json"):
        target = folder / path.relative_to(ready)
        target.parent.mkdir(parents=True, exist_ok=True)
        _change(target, partial(path.replace, target), waiting)
    patiently(partial(shutil.rmtree, ready))


def _files_under(folder: Path) -> list[Path]:
    return [path for path in folder.rglob("*") if path.is_file()]
