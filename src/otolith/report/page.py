"""Sections of text, tables and pictures, as one HTML page that needs no other file."""

import base64
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from importlib.resources import files
from pathlib import Path
from typing import Any, Literal

import jinja2

from otolith.assessment.superseding import write_result
from otolith.data.tabular.csv_text import format_csv
from otolith.report.cells import number, printable
from otolith.version import __version__


@dataclass(frozen=True)
class Text:
    """A paragraph, and a list under it. Any tone but plain puts them in a box."""

    text: str
    tone: Literal["plain", "good", "warning", "bad"] = "plain"
    items: Sequence[str] = ()


@dataclass(frozen=True)
class Heading:
    text: str


@dataclass(frozen=True)
class Flagged:
    """A cell that the reader must not miss."""

    value: Any


@dataclass(frozen=True)
class Table:
    """Cells are text, numbers or None. The first `labels` columns go to the left."""

    caption: str
    header: Sequence[str]
    rows: Sequence[Sequence[Any]]
    labels: int = 1


@dataclass(frozen=True)
class Picture:
    name: str
    """Of its file, once it is reduced to letters, digits and hyphens and made unique."""
    caption: str
    png: bytes


Block = Text | Heading | Table | Picture


@dataclass(frozen=True)
class PageSection:
    title: str
    blocks: Sequence[Block]


@dataclass(frozen=True)
class Page:
    """The `lead` comes before the list of contents. Empty sections are dropped."""

    title: str
    lead: Sequence[Block]
    sections: Sequence[PageSection]

    @property
    def pictures(self) -> list[Picture]:
        blocks = [*self.lead, *(block for section in self.sections for block in section.blocks)]
        return [block for block in blocks if isinstance(block, Picture)]


def render(page: Page) -> str:
    environment = jinja2.Environment(
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: printable(value) if type(value) is str else value,
    )
    environment.filters.update(
        kind=lambda block: type(block).__name__,
        cell=lambda cell: printable(cell) if isinstance(cell, str) else number(cell),
        base64=lambda content: base64.b64encode(content).decode(),
    )
    template = environment.from_string(files(__package__).joinpath("page.html").read_text("utf-8"))
    sections = [section for section in page.sections if section.blocks]
    return template.render(page=page, sections=sections, version=__version__)


def write_page(
    page: Page,
    folder: Path,
    name: str = "report.html",
    figures: str = "figures",
    stamp: Mapping[str, object] | None = None,
) -> Path:
    """Write the page, and its pictures as files in place of those of the page before.

    The `stamp` is that of `write_result`, for a page that shows a fit.
    """
    pictures = _by_file_name(page.pictures)
    index = format_csv(["file", "caption"], [(file, p.caption) for file, p in pictures.items()])
    content: dict[str, str | bytes] = {f"{figures}/{f}": p.png for f, p in pictures.items()}
    content |= {f"{figures}/index.csv": index, name: render(page)}
    write_result(folder, name, content, stamp or {})
    return folder / name


def _by_file_name(pictures: Sequence[Picture]) -> dict[str, Picture]:
    named, uses = {}, Counter[str]()
    for picture in pictures:
        stem = "-".join(re.findall("[a-z0-9]+", picture.name.lower()))[:60].strip("-") or "figure"
        uses[stem] += 1
        # No stem has two hyphens in a row, so a repeat cannot take another's name.
        named[f"{stem}.png" if uses[stem] == 1 else f"{stem}--{uses[stem]}.png"] = picture
    return named
