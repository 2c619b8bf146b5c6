"""Sections of text, tables and pictures, as one HTML page that needs no other file."""

import base64
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from importlib.resources import files
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, Protocol

import jinja2

from otolith.assessment.superseding import write_result
from otolith.data.tabular.csv_text import format_csv
from otolith.report.cells import number, printable
from otolith.version import __version__

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Tone = Literal["plain", "good", "warning", "bad"]


@dataclass(frozen=True)
class Text:
    """A paragraph, and a list under it. Any tone but plain puts them in a box."""

    text: str
    tone: Tone = "plain"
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


class Drawing(Protocol):
    def figure(self) -> "Figure": ...

    @property
    def png(self) -> bytes: ...


@dataclass(frozen=True)
class Picture:
    name: str
    """Of its file, once it is reduced to letters, digits and hyphens and made unique."""
    caption: str
    drawing: Drawing


@dataclass(frozen=True)
class Score:
    """What one check found, in a line. It links to the section or heading that has the details."""

    check: str
    finding: str
    tone: Tone
    details: str = ""


@dataclass(frozen=True)
class Scorecard:
    """It stands beside the picture, if there is one."""

    scores: Sequence[Score]
    picture: Picture | None = None


Block = Text | Heading | Table | Picture | Scorecard


@dataclass(frozen=True)
class PageSection:
    title: str
    blocks: Sequence[Block]


@dataclass(frozen=True)
class Page:
    """The `lead` is the first screen. Empty sections are dropped."""

    title: str
    lead: Sequence[Block]
    sections: Sequence[PageSection]

    @property
    def pictures(self) -> dict[str, Picture]:
        """By names that are unique, and safe for files."""
        blocks = [*self.lead, *(block for section in self.sections for block in section.blocks)]
        shown = (block.picture if isinstance(block, Scorecard) else block for block in blocks)
        named, uses = {}, Counter[str]()
        for picture in (block for block in shown if isinstance(block, Picture)):
            stem = _slug(picture.name) or "figure"
            uses[stem] += 1
            # No stem has two hyphens in a row, so a repeat cannot take another's name.
            named[stem if uses[stem] == 1 else f"{stem}--{uses[stem]}"] = picture
        return named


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
        slug=_slug,
        flagged=lambda row: any(isinstance(cell, Flagged) for cell in row),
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
    pictures = {f"{stem}.png": picture for stem, picture in page.pictures.items()}
    index = format_csv(["file", "caption"], [(file, p.caption) for file, p in pictures.items()])
    content: dict[str, str | bytes] = {f"{figures}/{f}": p.drawing.png for f, p in pictures.items()}
    content |= {f"{figures}/index.csv": index, name: render(page)}
    write_result(folder, name, content, stamp or {})
    return folder / name


def _slug(text: str) -> str:
    return "-".join(re.findall("[a-z0-9]+", text.lower()))[:60].strip("-")
