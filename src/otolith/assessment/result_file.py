"""Result files as JSON: writing them, and opening them again."""

import json
import math
from dataclasses import fields, is_dataclass
from pathlib import Path
from typing import Any

import numpy as np

from otolith.data.limits import MAX_RESULT_BYTES
from otolith.data.text import find_file, read_bytes
from otolith.documents.common import Versions
from otolith.errors import InputError, Location
from otolith.version import __version__

FORMAT_VERSION = 1
VERSIONS: Versions = {"format_version": FORMAT_VERSION, "version": __version__}
"""The first keys of every result."""


class NewerFormat(InputError):
    """A file from a later release, which must be neither misread nor replaced."""


def plain(value: object) -> Any:
    """Nested data as JSON can hold it: dictionaries for records, lists for arrays, and null for
    what is not finite."""
    if type(value) is float:  # as most are
        return value if math.isfinite(value) else None
    if value is None or type(value) in (int, str, bool):
        return value
    if is_dataclass(value):
        value = {field.name: getattr(value, field.name) for field in fields(value)}
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, dict):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def format_json(document: object) -> str:
    return json.dumps(plain(document), indent=1, allow_nan=False) + "\n"


def read_result(path: Path, cited_at: Location | None = None) -> dict[str, Any]:
    """Any result file of this or an earlier version."""
    remedy = "Give a JSON file that otolith wrote."
    try:
        document = json.loads(read_bytes(find_file(path), cited_at, MAX_RESULT_BYTES))
    except (ValueError, RecursionError) as error:
        line = getattr(error, "lineno", None)
        raise InputError("This is not valid JSON.", remedy, Location(path, line)) from None
    version = document.get("format_version") if isinstance(document, dict) else None
    if not isinstance(version, int):
        raise InputError("This file has no `format_version`.", remedy, Location(path))
    if version > FORMAT_VERSION:
        cause = f"It has format version {version}, and this otolith reads up to {FORMAT_VERSION}."
        raise NewerFormat(cause, "Upgrade otolith.", Location(path))
    return document


def read_if_sound(path: Path) -> dict[str, Any] | None:
    """None for a file that is absent, damaged or not a result."""
    try:
        return read_result(path) if path.is_file() else None
    except NewerFormat:
        raise
    except InputError:
        return None


def saved_estimates(path: Path, cited_at: Location | None = None) -> dict[str, float]:
    """The parameters and states of a saved fit, by name."""
    try:
        optimum = read_result(path, cited_at)["optimum"]
        named = {**optimum["fixed_effects"], **optimum["random_effects"]}
        return {name: float(value) for name, value in named.items() if value is not None}
    except (KeyError, TypeError, ValueError):
        cause = "This file has no estimates of a fit."
        raise InputError(cause, "Give the `results.json` of a fit.", Location(path)) from None
