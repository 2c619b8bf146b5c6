"""How the commands whose result is a set of files report it."""

from dataclasses import asdict
from typing import TYPE_CHECKING

from otolith.cli.terminal import Terminal

if TYPE_CHECKING:
    from otolith.assessment.inputs import Created


def report_created(terminal: Terminal, created: "Created", *lines: str) -> None:
    """`lines` take the place of the list of files."""
    terminal.warn(created.notices)
    terminal.show(*(lines or (f"Wrote {file}" for file in created.files)))
    document = {"files": [*map(str, created.files)], "notices": [*map(str, created.notices)]}
    terminal.result(document | {"sam": asdict(created.sam)} if created.sam else document)
