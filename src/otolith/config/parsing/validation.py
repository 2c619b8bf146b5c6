"""Checking a tree against any section, with each problem in plain words at its line."""

import os
from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, TypeVar

from pydantic import ValidationError

from otolith.config.parsing.shapes import Shape, shape_of
from otolith.config.parsing.tree import Node
from otolith.config.parsing.yaml_text import scalar
from otolith.config.settings.parameter import Parameter
from otolith.config.settings.section import KeyPath, Section
from otolith.config.settings.spans import limits
from otolith.data.paths import path_to
from otolith.data.text import clean_name, excerpt
from otolith.errors import InputError, Location, Notice, suggest

S = TypeVar("S", bound=Section)

_BOUNDS = {"gt": "above {:g}", "ge": "{:g} or more", "lt": "below {:g}", "le": "{:g} or less"}


def problem_at(path: KeyPath, node: Node, cause: str, remedy: str) -> Notice:
    return Notice(f"{'.'.join(path)}: {cause}" if path else cause, remedy, node.location)


def unknown_key(path: KeyPath, node: Node, valid: Iterable[str]) -> Notice:
    cause = f"There is no key {excerpt(path[-1])} here."
    if "fixed" in (valid := list(valid)) and limits(path[-1]):
        return problem_at(path[:-1], node, cause, "Put values by age under 'fixed' or 'start'.")
    return problem_at(path[:-1], node, cause, suggest(path[-1].lower(), valid))


@dataclass
class Conformer:
    """Checks one layer of settings and puts it in the long form in which layers merge.

    What is wrong is left out and added to `problems`. The layer's file names are relative to
    `folder`, and become relative to `home`.
    """

    problems: list[Notice]
    folder: Path = Path()
    home: Path = Path()

    def conform(self, node: Node, shape: Shape, path: KeyPath = ()) -> Node | None:
        if shape.anything:
            return node
        if node.value is None:
            return self._null(node, shape, path)
        if shape.section is Parameter and (long := Parameter.expand(node.value)) is not node.value:
            node = Node(dict.fromkeys(long, node), node.location)
        if isinstance(node.value, dict) and (shape.section or shape.entry):
            return self._mapping(node, shape, path)
        if isinstance(node.value, list) and shape.item:
            items = [self.conform(v, shape.item, (*path, k)) for k, v in node.entries.items()]
            return replace(node, value=items) if all(items) else None
        if isinstance(node.value, dict | list) or not shape.scalars:
            return self._refuse(node, shape, path)
        return self._scalar(node, shape, path)

    def _null(self, node: Node, shape: Shape, path: KeyPath) -> Node | None:
        if node.text != "":
            return node
        if (shape.section or shape.entry) and not shape.nullable:
            return Node({}, node.location)
        # An empty key is null to YAML, which would switch off a process whose keys were deleted.
        remedy = "Give a value (decimals take a point), write null, or remove the key."
        self.problems.append(problem_at(path, node, "The key has no value.", remedy))
        return None

    def _mapping(self, node: Node, shape: Shape, path: KeyPath) -> Node:
        shape = _arm(node, shape)
        entries = {}
        for key, child in node.entries.items():
            if (below := shape.below(key)) is None:
                valid = shape.section.model_fields if shape.section else ()
                self.problems.append(unknown_key((*path, key), child, valid))
            elif conformed := self.conform(child, below, (*path, key)):
                entries[key] = conformed
        return node.holding(entries)

    def _scalar(self, node: Node, shape: Shape, path: KeyPath) -> Node | None:
        value, numeric = node.value, int in shape.scalars or float in shape.scalars
        if str in shape.scalars and node.text and (not numeric or isinstance(value, bool)):
            value = node.text
        if isinstance(value, str) and not shape.is_file:
            value = clean_name(value)
        if numeric and isinstance(value, str):
            value = number if type(number := scalar(value)) in (int, float) else value
        if isinstance(value, str) and value.lower() in shape.choices:
            value = value.lower()
        if isinstance(value, bool) and bool not in shape.scalars:
            return self._refuse(node, shape, path)
        try:
            value = shape.validate(value)
        except ValidationError as error:
            return self._refuse(node, shape, path, error.errors())
        if shape.is_file and isinstance(value, str):
            if not value.strip() or not value.replace(" ", "").isprintable():
                return self._refuse(node, shape, path)
            value = rebase(value, self.folder, self.home)
        return replace(node, value=value)

    def _refuse(
        self, node: Node, shape: Shape, path: KeyPath, errors: Iterable[Any] = ()
    ) -> Node | None:
        kinds: dict[type, str] = {dict: "A mapping", list: "A list"}
        what = kinds.get(type(node.value)) or excerpt(node.text or str(node.value))
        remedy = _remedy(node.value, shape, errors)
        self.problems.append(problem_at(path, node, f"{what} is not valid here.", remedy))
        return None


def rebase(name: str, folder: Path, home: Path) -> str:
    """A file's name relative to `home`, given the one relative to `folder`."""
    name = name.replace("\\", "/")
    if folder == home or os.path.isabs(name):
        return name
    path = folder / name
    way = path_to(os.path.realpath(path.parent), os.path.realpath(home))
    return (Path(way) / path.name).as_posix()


def _arm(node: Node, shape: Shape) -> Shape:
    """The alternative that a mapping means: a section, or a mapping of them."""
    if not isinstance(node.value, dict):
        return shape
    if shape.section and (not shape.entry or node.entries.keys() & shape.section.model_fields):
        return Shape(section=shape.section)
    return Shape(entry=shape.entry)


def _remedy(value: Any, shape: Shape, errors: Iterable[Any]) -> str:
    for error in errors:
        for name, bound in error.get("ctx", {}).items():
            if name in _BOUNDS:
                return f"Give a number that is {_BOUNDS[name].format(bound)}."
    allowed = shape.describe().replace("`", "'")
    if shape.section is Parameter:
        allowed = "a number to fix it at, a list of groups, or keys such as 'start'"
    elif shape.section and not shape.scalars:
        allowed = f"keys under it, such as '{next(iter(shape.section.model_fields), '')}'"
    nearest = suggest(value, map(str, shape.choices)) if isinstance(value, str) else ""
    if isinstance(value, str) and value.replace(",", "", 1).isdecimal() and "," in value:
        return "Write decimals with a point, and lists in square brackets."
    return f"{nearest} " * nearest.endswith("?") + f"Give {allowed}."


def prune(node: Node, shape: Shape, problems: list[Notice], path: KeyPath = ()) -> Node:
    """Drop each null whose key cannot be null: it only undoes what an earlier layer said."""
    shape, entries = _arm(node, shape) if not shape.anything else shape, {}
    for key, child in node.entries.items():
        below = shape.below(key)
        if below is None or below.nullable or child.value is not None:
            entries[key] = prune(child, below, problems, (*path, key)) if below else child
        elif not child.erases:
            cause = "This cannot be null, and no earlier value is there for the null to undo."
            problems.append(problem_at((*path, key), child, cause, "Remove it, or give a value."))
    return node.holding(entries)


def build(section: type[S], tree: Node, problems: Iterable[Notice] = (), path: KeyPath = ()) -> S:
    """The section of a conformed tree, placed at its lines. Raises `problems` with any it finds."""
    found = list(problems)
    spoilt = {(problem.cause.split(": ")[0]) for problem in found}
    tree = prune(tree, shape_of(section), found, path)
    try:
        built = section.model_validate(tree.plain())
    except ValidationError as error:
        found += _located(error.errors(), tree, path, spoilt)
    if found:
        raise InputError.of(sorted(distinct(found), key=_by_line))
    nodes = [(steps, node) for steps, node in tree.walk(path) if node.location]
    lines: dict[KeyPath, Any] = {
        steps: node.location for steps, node in nodes if not node.inherited
    }
    built.place(path, lines, {steps: node.location for steps, node in nodes if node.inherited})  # type: ignore[misc]
    return built


def validate(section: type[S], tree: Node, path: KeyPath = ()) -> S:
    """The section of a tree as it was read. `path` is the tree's place in its file."""
    problems: list[Notice] = []
    conformed = Conformer(problems).conform(tree, shape_of(section), path)
    return build(section, conformed or Node({}, tree.location), problems, path)


def distinct(notices: Iterable[Notice]) -> list[Notice]:
    """Without repeats, such as those of a default that every fleet inherits."""
    first: dict[tuple[Location | None, str], Notice] = {}
    for notice in notices:
        key, _, cause = notice.cause.partition(": ")
        on_a_line = notice.location and notice.location.line and cause
        said = f"{key.rpartition('.')[2]}: {cause}" if on_a_line else notice.cause
        first.setdefault((notice.location, said), notice)
    return list(first.values())


def _by_line(notice: Notice) -> tuple[str, int]:
    where = notice.location or Location("")
    return str(where.file), where.line or 0


def _located(errors: list[Any], tree: Node, root: KeyPath, spoilt: set[str]) -> list[Notice]:
    """What only the whole shows: missing keys, empty lists and the sections' own rules."""
    notices = []
    for error in errors:
        path, node = root, tree
        for step in map(str, error["loc"]):  # steps that are not keys name a union's alternative
            if below := node.get(step):
                path, node = (*path, step), replace(below, location=below.location or node.location)
        if error["type"] == "missing":
            key = str(error["loc"][-1])
            already = {".".join((*path, key)), ".".join(path)} & spoilt
            by_label = node.entries and all(label[:1].isdecimal() for label in node.entries)
            if not already and not by_label:
                notices.append(problem_at(path, node, f"The key '{key}' is missing.", "Add it."))
        elif error["type"] == "too_short":
            notices.append(problem_at(path, node, "The list is too short.", "Add an entry."))
        elif error["type"] in ("value_error", "assertion_error"):
            cause = error["msg"].partition(", ")[2].rstrip(".")
            notices.append(problem_at(path, node, f"{cause}.", "Correct it."))
    if notices or spoilt:
        return notices
    return [problem_at(path, node, f"{error['msg']}.", "Correct it.")]
