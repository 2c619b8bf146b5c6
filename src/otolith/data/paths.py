"""Paths and file names that must work on Windows too."""

import os
import re
from pathlib import Path

_DEVICE = re.compile(r"(con|prn|aux|nul|com[0-9¹²³]|lpt[0-9¹²³]) *(\..*)?", re.IGNORECASE)


def path_to(path: Path | str, folder: Path | str) -> str:
    """The way from a folder to a path, with forward slashes.

    Windows has no such way from one drive to another, so there the path is absolute.
    """
    try:
        way = os.path.relpath(path, folder)
    except ValueError:
        way = os.path.abspath(path)
    return Path(way).as_posix()


def is_device(name: str) -> bool:
    """Whether Windows reserves this name, as it does `aux` and `con.dat`."""
    return _DEVICE.fullmatch(name) is not None
