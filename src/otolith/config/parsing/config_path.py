"""Telling a config from what is often named in its place: a folder or a data file."""

import os
import re
import shlex
from pathlib import Path

from otolith.data.text import find_file, read_text
from otolith.errors import InputError, Location

_NAMES_DATA = re.compile(r"""(^|[{,])\s*["']?(data|extends)["']?\s*:""", re.MULTILINE)


def is_config(path: Path) -> bool:
    return path.suffix.lower() in (".yaml", ".yml")


def check_config_path(path: Path) -> None:
    """A config may have any suffix, but it always names its data or another config."""
    found, quoted = find_file(path), shlex.quote(str(path))
    if not os.path.exists(found):
        remedy = "Check the name, or write one with `otolith init`."
        raise InputError("This config does not exist.", remedy, Location(path))
    if os.path.isdir(found):
        inside = sorted(filter(is_config, found.glob("*")))
        if inside:
            remedy = f"Name one, such as {inside[0]}."
        elif os.path.exists(found / "results.json"):
            remedy = f"Name the config of these results, followed by `-o {quoted}`."
        else:
            remedy = f"Write one with `otolith init {quoted}`."
        raise InputError("This is a folder, and a config is needed.", remedy, Location(path))
    if not (is_config(path) or _NAMES_DATA.search(read_text(path))):
        remedy = "Write one for your data with `otolith init`, and name that."
        raise InputError("A config is needed, and this file is not one.", remedy, Location(path))
