"""A file of settings with all that lies under and over it: `extends`, extra keys and `--set`."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from otolith.config.parsing.overrides import override
from otolith.config.parsing.shapes import shape_of
from otolith.config.parsing.tree import Node, merge
from otolith.config.parsing.validation import Conformer
from otolith.config.parsing.yaml_text import read_yaml
from otolith.config.settings.section import Section
from otolith.data.checks import Findings
from otolith.data.limits import check_limit
from otolith.data.text import find_file, path_from
from otolith.errors import InputError, Location

FORMAT_VERSION = 1
MAX_EXTENDS = 20


def read_layers(
    section: type[Section],
    path: Path,
    findings: Findings,
    overrides: Sequence[str] = (),
    extra: Mapping[str, Any] | Node | None = None,
) -> Node:
    """The merged tree of a file, ready for `validation.build`. What is wrong goes to `findings`."""
    shape, chain = shape_of(section), _chain(path, findings, "extends" in section.model_fields)
    layers = [
        Conformer(findings.problems, file.parent, path.parent).conform(tree, shape)
        for file, tree in reversed(chain)
    ]
    tree = merge(*layers).without("extends")
    conformer = Conformer(findings.problems)
    if extra is not None:
        layer = conformer.conform(Node.of(extra, Location("extra settings")), shape)
        tree = tree.holding(merge(tree, layer).entries)
    for assignment in overrides:
        with findings.collect():
            tree = override(tree, assignment, shape, conformer)
    _check_version(tree)
    if late := tree.get("extends"):
        cause = "extends can be given only in a file."
        raise InputError(cause, "Write a config that extends the other.", late.location)
    return tree


def _chain(path: Path, findings: Findings, extensible: bool) -> list[tuple[Path, Node]]:
    """The file, the one it extends, and so on."""
    chain: list[tuple[Path, Node]] = []
    cited_at = None
    while True:
        tree = read_yaml(path, cited_at, findings.notices)
        if any(find_file(path).samefile(find_file(file)) for file, _ in chain):
            circle = " -> ".join(file.name for file in (*(file for file, _ in chain), path))
            cause = f"These files extend one another in a circle: {circle}."
            raise InputError(cause, "Remove one 'extends'.", cited_at)
        _check_version(tree)
        chain.append((path, tree))
        check_limit(len(chain), MAX_EXTENDS, "files that extend one another", cited_at)
        base = tree.get("extends")
        if not (extensible and base and isinstance(base.value, str) and base.value.isprintable()):
            return chain
        path, cited_at = path_from(path.parent, base.value.replace("\\", "/")), base.location


def _check_version(tree: Node) -> None:
    """Before the keys are checked, since those of a newer format would all seem misspelt."""
    version = tree.get("format_version")
    if version and isinstance(version.value, int | float) and version.value > FORMAT_VERSION:
        raise InputError(
            f"This file has format_version {version.value}, from a newer otolith. "
            f"This one reads up to version {FORMAT_VERSION}.",
            "Upgrade otolith.",
            version.location,
        )
