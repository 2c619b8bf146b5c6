"""The folder in which machine code is kept from one process to the next."""

import hashlib
import os
import sys
from contextlib import suppress
from pathlib import Path

CACHE = "OTOLITH_CACHE"
_DIGEST = 32


def name_of(*ingredients: object) -> str:
    """The name of the file for code that depends on these alone."""
    return hashlib.sha256(repr(ingredients).encode()).hexdigest()[:32]


def read(name: str) -> bytes:
    """Nothing, unless the file is there and whole."""
    try:
        saved = (_folder() / name).read_bytes()
    except (OSError, RuntimeError):
        return b""
    code = saved[_DIGEST:]
    return code if hashlib.sha256(code).digest() == saved[:_DIGEST] else b""


def write(name: str, code: bytes) -> None:
    """Without a place to write, each process compiles for itself."""
    with suppress(OSError, RuntimeError):
        _folder().mkdir(mode=0o700, parents=True, exist_ok=True)
        unfinished = _folder() / f"{name}.{os.getpid()}"
        unfinished.write_bytes(hashlib.sha256(code).digest() + code)
        unfinished.replace(_folder() / name)


def _folder() -> Path:
    if chosen := os.environ.get(CACHE):
        return Path(chosen)
    if usual := os.environ.get("LOCALAPPDATA" if os.name == "nt" else "XDG_CACHE_HOME"):
        return Path(usual) / "otolith"
    return Path.home() / ("Library/Caches" if sys.platform == "darwin" else ".cache") / "otolith"
