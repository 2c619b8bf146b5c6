"""Hashes that tell whether a saved result belongs to a config and its data."""

import dataclasses
import hashlib
import json
from pathlib import Path
from typing import Any

import numpy as np

from otolith.config.load import Stock
from otolith.data.paths import path_to
from otolith.version import __version__

NOT_OF_THE_FIT = {"name", "accept_warnings", "extends", "advice", "diagnostics"}
_NOT_OF_THE_DATA = {"location", "origins", "stated", "files", "notices"}


def digest(value: Any) -> str:
    """Of nested dataclasses, arrays and plain values."""

    def encoded(item: Any) -> Any:
        if dataclasses.is_dataclass(item):
            return {k: v for k, v in vars(item).items() if k not in _NOT_OF_THE_DATA}
        return np.asarray(item).tolist()

    return hashlib.sha256(json.dumps(value, default=encoded).encode()).hexdigest()


def config_hash(stock: Stock) -> str:
    """Of the settings that bear on the fit."""
    return digest(stock.config.model_dump(mode="json", exclude=NOT_OF_THE_FIT | {"data"}))


def data_hash(stock: Stock) -> str:
    """Of the data as the model sees them, whatever files they came from."""
    return digest(stock.data)


def fingerprint(stock: Stock) -> str:
    """Equal for two stocks only if they have the same fit."""
    start = stock.config.start_from and _file_hash(stock.file(stock.config.start_from))
    return digest([__version__, config_hash(stock), data_hash(stock), start])


def file_hashes(stock: Stock) -> dict[str, str | None]:
    """The SHA-256 of each input file, by its path from the config."""
    paths = (stock.path, *stock.data.files)
    return {path_to(p, stock.path.parent): _file_hash(p) for p in paths}


def _file_hash(path: Path) -> str | None:
    return hashlib.sha256(path.read_bytes()).hexdigest() if path.is_file() else None
