"""Settings as a tree whose every value remembers where it was written."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from otolith.config.settings.section import KeyPath
from otolith.errors import Location


@dataclass(frozen=True)
class Node:
    """A scalar, a list of nodes, or a mapping of text to nodes."""

    value: Any
    location: Location | None = None
    """None for what no user wrote, such as a preset."""
    text: str | None = None
    """An unquoted scalar as it was typed: the name `007` is not the number 7."""
    inherited: bool = False
    erases: bool = False
    """Whether this is a null that took the place of another value."""

    @classmethod
    def of(cls, value: Any, location: Location | None = None) -> "Node":
        """The tree of plain dicts, lists and scalars. Nodes among them stay as they are."""
        if isinstance(value, Node):
            return value
        if isinstance(value, np.generic | np.ndarray):
            value = value.tolist()
        if isinstance(value, Mapping):
            return cls({str(key): cls.of(item, location) for key, item in value.items()}, location)
        if isinstance(value, list | tuple):
            return cls([cls.of(item, location) for item in value], location)
        return cls(str(value) if isinstance(value, Path) else value, location)

    @property
    def entries(self) -> dict[str, "Node"]:
        """The nodes just below, by key or by position from 0."""
        if isinstance(self.value, list):
            return {str(position): item for position, item in enumerate(self.value)}
        return self.value if isinstance(self.value, dict) else {}

    def get(self, *path: str) -> "Node | None":
        if not path:
            return self
        below = self.entries.get(path[0])
        return below and below.get(*path[1:])

    def holding(self, entries: Mapping[str, "Node"]) -> "Node":
        """This list or mapping with other entries."""
        if isinstance(self.value, list):
            return replace(self, value=list(entries.values()))
        return replace(self, value=dict(entries)) if isinstance(self.value, dict) else self

    def without(self, *keys: str) -> "Node":
        return self.holding({key: node for key, node in self.entries.items() if key not in keys})

    def only(self, *keys: str) -> "Node":
        return self.holding({key: node for key, node in self.entries.items() if key in keys})

    def as_inherited(self) -> "Node":
        entries = {key: node.as_inherited() for key, node in self.entries.items()}
        return replace(self.holding(entries), inherited=True)

    def plain(self) -> Any:
        return self.holding({key: node.plain() for key, node in self.entries.items()}).value

    def walk(self, path: KeyPath = ()) -> Iterator[tuple[KeyPath, "Node"]]:
        yield path, self
        for key, node in self.entries.items():
            yield from node.walk((*path, key))


def merge(*layers: Node | None) -> Node:
    """Later layers over earlier ones. Mappings merge key by key; all else, null too, replaces."""
    merged, *later = [layer for layer in layers if layer] or [Node({})]
    for layer in later:
        if isinstance(merged.value, dict) and isinstance(layer.value, dict):
            both = {key: merge(merged.get(key), node) for key, node in layer.entries.items()}
            merged = (layer if layer.location else merged).holding(merged.entries | both)
        else:
            merged = replace(layer, erases=layer.value is None)
    return merged
