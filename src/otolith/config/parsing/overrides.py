"""`--set key.path=value`."""

import re

from otolith.config.parsing.shapes import Shape
from otolith.config.parsing.tree import Node, merge
from otolith.config.parsing.validation import Conformer, problem_at, unknown_key
from otolith.config.parsing.yaml_text import MAX_DEPTH, parse_yaml
from otolith.config.settings.section import KeyPath
from otolith.data.text import clean_name, excerpt
from otolith.errors import InputError, Location

FLAG = Location("--set")
_ASSIGNMENT = re.compile(r"""((?:(?<![^.])(?:"[^"]*"|'[^']*')|[^=])++)=(.*)""", re.DOTALL)
_STEP = re.compile(r"""("[^"]*"|'[^']*'|[^.]+?)(?:\[(\d+)\])?(?:\.|\Z)""", re.DOTALL)


def override(tree: Node, assignment: str, shape: Shape, conformer: Conformer) -> Node:
    """The tree with one more layer. A position in the path, from 0, changes one entry of a list."""
    match = _ASSIGNMENT.fullmatch(assignment)
    steps = [step for pair in _STEP.findall(match[1]) for step in pair if step] if match else []
    if not match or not 0 < len(steps) <= MAX_DEPTH:
        cause = f"{excerpt(assignment)} is not of the form key.path=value."
        raise InputError(cause, "Write, for example, recruitment.model=ricker.", FLAG)
    value = parse_yaml(match[2], FLAG)
    if value.text == "":
        cause = f"{excerpt(assignment)} has no value."
        raise InputError(cause, "Give one after the '=', or write null.", FLAG)
    return _assign(tree, shape, steps, value, conformer, ()) or tree


def _assign(
    node: Node | None,
    shape: Shape,
    steps: list[str],
    value: Node,
    conformer: Conformer,
    path: KeyPath,
) -> Node | None:
    if not steps:
        conformed = conformer.conform(value, shape, path)
        return conformed and merge(node, conformed)
    key, rest = _next_key(node, shape, steps, value)
    if shape.item and key.isdecimal():
        if node is None or not isinstance(node.value, list) or key not in node.entries:
            cause = f"The config has no list with an entry {key} here."
            remedy = "Count from 0, or set the whole list."
            raise InputError.of([problem_at(path, value, cause, remedy)])
    elif node is None or not isinstance(node.value, dict):
        node = Node({}, FLAG)
    if (below := shape.below(key)) is None:
        valid = shape.section.model_fields if shape.section else ()
        raise InputError.of([unknown_key((*path, key), value, valid)])
    child = _assign(node.get(key), below, rest, value, conformer, (*path, key))
    return child and node.holding(node.entries | {key: child})


def _next_key(
    node: Node | None, shape: Shape, steps: list[str], value: Node
) -> tuple[str, list[str]]:
    """A user's name may hold dots: it runs up to a key of the section that it names."""
    first = steps[0]
    if len(first) > 1 and first[0] == first[-1] in "'\"":
        return clean_name(first[1:-1]), steps[1:]
    count = 1
    if shape.entry and not shape.section and not shape.entry.anything:
        inner, ends = shape.entry.section, range(1, len(steps) + 1)
        known = [n for n in ends if node and ".".join(steps[:n]) in node.entries]
        keyed = [n for n in ends[:-1] if inner and steps[n] in inner.model_fields]
        whole = inner is None or value.value is None or isinstance(value.value, dict)
        count = (known[-1:] if known and (not keyed or known[-1] >= keyed[0]) else keyed or [0])[0]
        count = count or (len(steps) if whole else max(1, len(steps) - 1))
    return clean_name(".".join(steps[:count])), steps[count:]
