"""Hashes that tell whether a saved result belongs to a config and its data."""

import dataclasses
import hashlib
import json
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from otolith.assessment import version_0_1
from otolith.config.load import Stock
from otolith.config.settings.section import Section
from otolith.data.paths import path_to
from otolith.version import __version__

NOT_OF_THE_FIT = {"name", "accept_warnings", "extends", "advice", "diagnostics"}
_NOT_OF_THE_DATA = {"location", "origins", "stated", "files", "notices", "later"}


def digest(value: Any) -> str:
    """Of nested dataclasses, arrays and plain values."""
    return _digest(value, vars)


def _digest(value: Any, fields_of: Callable[[Any], dict[str, Any]]) -> str:
    def encoded(item: Any) -> Any:
        if dataclasses.is_dataclass(item):
            return {k: v for k, v in fields_of(item).items() if k not in _NOT_OF_THE_DATA}
        return np.asarray(item).tolist()

    return hashlib.sha256(json.dumps(value, default=encoded).encode()).hexdigest()


def config_hash(stock: Stock) -> str:
    """Of the settings that bear on the fit."""
    return digest(stock.config.model_dump(mode="json", exclude=NOT_OF_THE_FIT | {"data"}))


def data_hash(stock: Stock) -> str:
    """Of the data as the model sees them, whatever files they came from."""
    return _digest(stock.data, _fields_in_use)


def _fields_in_use(part: Any) -> dict[str, Any]:
    """A field that version 0.1.0 lacked counts only where it is used, so saved hashes hold."""
    always, used = version_0_1.data_fields(part), {}
    for field in dataclasses.fields(part):
        value, factory = getattr(part, field.name), field.default_factory
        default = field.default if factory is dataclasses.MISSING else factory()
        idle = type(value) is type(default) and value == default
        if field.name in always or not idle:
            used[field.name] = value
    return used


def advice_hash(stock: Stock) -> str:
    """Of the `advice` block, and of the rows of the data that only projections read."""
    keys, data = _keys_in_use(stock.config.advice), stock.data
    later = [[name, own.later] for of in (data.stocks, data.fleets) for name, own in of.items()]
    return digest([keys, later] if any(rows for _, rows in later) else keys)


def _keys_in_use(section: Section) -> dict[str, object]:
    """Likewise, a key that version 0.1.0 lacked counts only where it is not at its default."""

    def content(value: object, dumped: Any) -> object:
        if isinstance(value, Section):
            return _keys_in_use(value)
        if isinstance(value, dict):
            return dict(zip(dumped, map(content, value.values(), dumped.values()), strict=True))
        return list(map(content, value, dumped)) if isinstance(value, list) else dumped

    always = version_0_1.ADVICE_KEYS.get(type(section).__name__, "").split()
    dumped = section.model_dump(mode="json")
    changed = without_empty_sections(section.model_dump(exclude_defaults=True))
    return {key: content(getattr(section, key), dumped[key]) for key in (*always, *changed)}


def without_empty_sections(settings: Any) -> Any:
    """A dump without defaults still names every section, those that a later version added too."""
    if isinstance(settings, dict):
        pruned = {key: without_empty_sections(value) for key, value in settings.items()}
        return {key: value for key, value in pruned.items() if value != {}}
    return list(map(without_empty_sections, settings)) if isinstance(settings, list) else settings


def start_hash(stock: Stock) -> str | None:
    """Of the file that the fit starts from, if any."""
    return stock.config.start_from and _file_hash(stock.file(stock.config.start_from))


def fingerprint(stock: Stock) -> str:
    """Equal for two stocks only if they have the same fit."""
    return digest([__version__, config_hash(stock), data_hash(stock), start_hash(stock)])


def file_hashes(stock: Stock) -> dict[str, str | None]:
    """The SHA-256 of each input file, by its path from the config."""
    paths = (stock.path, *stock.data.files)
    return {path_to(p, stock.path.parent): _file_hash(p) for p in paths}


def _file_hash(path: Path) -> str | None:
    return hashlib.sha256(path.read_bytes()).hexdigest() if path.is_file() else None
