"""YAML text to a tree with line numbers. Built from parser events, it can hold no object."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML, YAMLError, events

from otolith.config.parsing.tree import Node
from otolith.data.limits import check_limit
from otolith.data.text import clean_name, excerpt, read_text
from otolith.errors import InputError, Location, Notice

MAX_CHARACTERS = 200_000
MAX_DEPTH = 30
MAX_VALUES = 10_000
"""In one file, counting an alias as all the values it stands for."""

_WORDS = {"": None, "~": None, "null": None, "true": True, "false": False}
_INTEGER = re.compile(r"[-+]?[0-9]{1,18}")
_FLOAT = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?")
_BRACKETS = re.compile(rf"(?:[\[{{]\s*){{{MAX_DEPTH + 1}}}")


def read_yaml(
    path: Path, cited_at: Location | None = None, notices: list[Notice] | None = None
) -> Node:
    """The keys of a YAML file."""
    tree = parse_yaml(read_text(path, cited_at, notices), Location(path, 1))
    if not isinstance(tree.value, dict):
        cause = "The file is empty." if tree.value is None else "This is not a file of settings."
        raise InputError(cause, "Write lines of the form 'key: value'.", Location(path, 1))
    return replace(tree, location=Location(path))


def parse_yaml(text: str, origin: Location) -> Node:
    """The tree of one YAML document. Where `origin` has no line, neither have its values."""
    check_limit(len(text), MAX_CHARACTERS, "characters of YAML", origin)
    builder = _TreeBuilder(origin)
    if run := _BRACKETS.search(text):  # the scanner is slow to give up on these
        where = builder.at(text.count("\n", 0, run.start()))
        check_limit(MAX_DEPTH + 1, MAX_DEPTH, "levels of nesting, or more", where)
    try:
        return builder.document(YAML(typ="safe", pure=True).parse(_untabbed(text, builder)))
    except (YAMLError, AssertionError, ValueError, OverflowError) as error:
        raise _syntax_error(error, text, builder) from None


def scalar(text: str) -> Any:
    """What an unquoted word means. Dates, octals and the like stay text."""
    if text.lower() in _WORDS:
        return _WORDS[text.lower()]
    if _INTEGER.fullmatch(text):
        return int(text)
    return float(text) if _FLOAT.fullmatch(text) else text


def _untabbed(text: str, builder: "_TreeBuilder") -> str:
    """Tabs as spaces, unless they share the indenting with spaces and their width matters."""
    indents = [
        (number, line[: len(line) - len(line.lstrip(" \t"))])
        for number, line in enumerate(text.split("\n"))
        if line.strip() and not line.lstrip().startswith("#")
    ]
    tabbed = [number for number, indent in indents if "\t" in indent]
    if tabbed and any(" " in indent for _, indent in indents):
        cause = "This line is indented with a tab, and the file also indents with spaces."
        raise InputError(cause, "Indent with spaces only.", builder.at(tabbed[0]))
    return text.replace("\t", " ")


def _syntax_error(error: Exception, text: str, builder: "_TreeBuilder") -> InputError:
    mark, began = getattr(error, "problem_mark", None), getattr(error, "context_mark", None)
    line = mark.line if mark else text.count("\n", 0, getattr(error, "position", 0))
    problem = getattr(error, "problem", None) or str(error).split("\n")[0]
    cause = f"This is not valid YAML: {clean_name(problem)[:200]}."
    if began and began.line != line:
        cause += f" The part in question begins on line {began.line + 1}."
    remedy = "Check the indenting and the brackets, and put quotes around text with : or # in it."
    return InputError(cause, remedy, builder.at(line))


@dataclass
class _TreeBuilder:
    origin: Location
    count: int = 0
    anchors: dict[str, tuple[Node, int, int]] = field(default_factory=dict)
    """Each with its number of values and its depth."""
    duplicates: list[Notice] = field(default_factory=list)

    def at(self, line: int) -> Location:
        return Location(self.origin.file, self.origin.line and self.origin.line + line)

    def document(self, stream: Iterator[Any]) -> Node:
        trees: list[Node] = []
        for event in stream:
            if isinstance(event, events.NodeEvent):
                tree = self.node(event, stream, 1)
                if tree.text != "":
                    trees.append(tree)
                if len(trees) > 1:
                    cause = "A second YAML document begins here."
                    raise InputError(cause, "Remove the '---' above it.", tree.location)
        if self.duplicates:
            raise InputError.of(self.duplicates)
        return trees[0] if trees else Node(None, self.origin, "")

    def node(self, event: Any, stream: Iterator[Any], depth: int) -> Node:
        where, before = self.at(event.start_mark.line), self.count
        if isinstance(event, events.AliasEvent):
            return self.alias(event.anchor, depth, where)
        self.admit(1, depth, where)
        if event.tag:
            cause = f"The YAML tag {excerpt(str(event.tag))} is not allowed."
            raise InputError(cause, "Remove it, or put quotes around the text.", where)
        if isinstance(event, events.MappingStartEvent):
            node = Node(self.mapping(stream, depth), where)
        elif isinstance(event, events.SequenceStartEvent):
            node = Node(list(self.items(stream, depth)), where)
        elif re.search("[\ud800-\udfff]", event.value):
            raise InputError("This text has a broken character.", "Type it again.", where)
        elif event.style:
            node = Node(event.value, where)
        else:
            node = Node(scalar(event.value), where, event.value)
        if event.anchor:
            height = max(len(path) for path, _ in node.walk())
            self.anchors[event.anchor] = node, self.count - before, height
        return node

    def alias(self, name: str, depth: int, where: Location) -> Node:
        if name not in self.anchors:
            cause = f"The alias {excerpt('*' + name)} has no complete anchor above it."
            raise InputError(cause, "Define it first, or put quotes around the text.", where)
        node, size, height = self.anchors[name]
        self.admit(size, depth + height, where)
        return node

    def admit(self, size: int, depth: int, where: Location) -> None:
        self.count += size
        check_limit(depth, MAX_DEPTH, "levels of nesting, or more", where)
        check_limit(self.count, MAX_VALUES, "values or more, with aliases expanded", where)

    def items(self, stream: Iterator[Any], depth: int) -> Iterator[Node]:
        while not isinstance(event := next(stream), events.CollectionEndEvent):
            yield self.node(event, stream, depth + 1)

    def mapping(self, stream: Iterator[Any], depth: int) -> dict[str, Node]:
        entries: dict[str, Node] = {}
        items = self.items(stream, depth)
        for key, node in zip(items, items, strict=True):
            if isinstance(key.value, dict | list):
                remedy = "Write one name, or a range such as 4-6."
                raise InputError("A list or mapping cannot be a key.", remedy, key.location)
            name = clean_name(key.value if key.text is None else key.text)
            if (first := entries.get(name)) is not None:
                line = first.location and first.location.line
                cause = f"The key {excerpt(name)} is given twice"
                cause += f"; the first is on line {line}." if line else "."
                self.duplicates.append(Notice(cause, "Keep one, or join them.", key.location))
            entries[name] = replace(node, location=key.location)
        return _with_merge_key(entries)


def _with_merge_key(entries: dict[str, Node]) -> dict[str, Node]:
    """YAML's `<<: *anchor`, which supplies the keys that the mapping lacks."""
    if (shared := entries.pop("<<", None)) is None:
        return entries
    for source in shared.value if isinstance(shared.value, list) else [shared]:
        if not isinstance(source.value, dict):
            raise InputError("'<<' needs a mapping.", "Write '<<: *name'.", shared.location)
        entries = source.value | entries
    return entries
