"""Standard output and error that outlive their readers."""

import errno
import os
import sys
from collections.abc import Callable
from typing import Any, TextIO, cast

from otolith.errors import InputError, Location
from otolith.report.cells import printable

_READER_GONE = (errno.EPIPE, errno.EINVAL)
"""Windows reports a closed pipe as an invalid argument."""


def write(stream: TextIO, text: str, styled: bool = False) -> None:
    """Write at once. Only `styled` text, which is our own, may steer the terminal."""
    stream.write(text if styled else printable(text))
    stream.flush()


def guard_streams() -> None:
    """After this, `otolith ... | head` finishes its work and keeps its exit code."""
    sys.stdout = cast(TextIO, _Guarded(sys.stdout, essential=True))
    sys.stderr = cast(TextIO, _Guarded(sys.stderr, essential=False))


class _Guarded:
    """Falls silent when it cannot be written. A result lost to a full disk is an error, though."""

    def __init__(self, stream: TextIO | None, essential: bool) -> None:
        self._stream = stream or open(os.devnull, "w")  # noqa: SIM115
        self._essential = essential

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        if not isinstance(text, str):  # typer tries bytes to learn what kind of stream this is
            raise TypeError("write() takes text")
        encoding = self._stream.encoding or "utf-8"
        self._attempt(self._stream.write, text.encode(encoding, "replace").decode(encoding))
        return len(text)

    def flush(self) -> None:
        self._attempt(self._stream.flush)

    def _attempt(self, action: Callable[..., object], *arguments: str) -> None:
        try:
            action(*arguments)
        except OSError as error:
            os.dup2(os.open(os.devnull, os.O_WRONLY), self._stream.fileno())
            if self._essential and error.errno not in _READER_GONE:
                cause, remedy = f"Cannot write: {error.strerror}.", "Send it elsewhere."
                raise InputError(cause, remedy, Location("standard output")) from None
