"""Panels laid out as pictures, all in one style.

Margins are worked out from the tick labels, since matplotlib's own layout would draw everything
twice.
"""

import io
import textwrap
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import matplotlib.style
import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from PIL import Image

from otolith.report.cells import printable
from otolith.report.page import Picture

# Okabe and Ito's colours without yellow, and with a dark red so that black is left for the fit.
BLUE, VERMILION, GREEN, ORANGE, PURPLE, SKY, WINE = COLOURS = (
    "#0072b2", "#d55e00", "#009e73", "#e69f00", "#cc79a7", "#56b4e9", "#882255",
)  # fmt: skip
BLACK, GREY = "#000000", "#707070"
_DASHES = ("-", "--", "-.", ":", (0, (6, 1.5, 1, 1.5, 1, 1.5)))
_MARKERS = "osD^vPX*"

_WIDTH, _PAGE_HEIGHT, _DPI = 7.2, 8.4, 170
_LETTER = 0.068
"""The width of a letter. Like all lengths here, it is in inches."""
_STYLE: Any = {
    "font.size": 8,
    "text.parse_math": False,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlesize": 8.5,
    "axes.titleweight": "bold",
    "axes.titlelocation": "left",
    "axes.titley": 1.0,
    "axes.titlepad": 5,
    "axes.linewidth": 0.6,
    "axes.axisbelow": True,
    "axes.xmargin": 0.03,
    "axes.formatter.useoffset": False,
    "xtick.labelsize": 7.5,
    "ytick.labelsize": 7.5,
    "lines.linewidth": 1.3,
    "lines.markersize": 3,
    "legend.frameon": False,
    "legend.handlelength": 2.8,
}


@dataclass(frozen=True)
class Panel:
    """`draw` fills the axes. Whatever it gives a `label` goes into the picture's legend."""

    title: str
    draw: Callable[[Axes], object]
    x: str = "Year"
    y: str = ""


def cue(position: int, marker: bool = False) -> dict[str, Any]:
    """The look of one of several lines, which differ by more than colour."""
    look = {"color": COLOURS[position % len(COLOURS)], "ls": _DASHES[position % len(_DASHES)]}
    return look | {"marker": _MARKERS[position % len(_MARKERS)]} if marker else look


def shortened(text: str, letters: int) -> str:
    """Cut in the middle, as names tend to differ at their ends."""
    text = printable(" ".join(text.split()))
    half = (letters - 1) // 2
    return text if len(text) <= letters else f"{text[:half]}…{text[-half:]}"


def charts(
    name: str, caption: str, panels: Sequence[Panel], columns: int = 2, height: float = 2.1
) -> list[Picture]:
    """The panels, each `height` inches high, in as many pictures as it takes to fit on paper."""
    columns = max(1, min(columns, len(panels)))
    each = columns * max(1, int(_PAGE_HEIGHT / height))
    return [
        Picture(
            name,
            f"Continued. {caption}" if first else caption,
            Chart(panels[first : first + each], columns, height),
        )
        for first in range(0, len(panels), each)
    ]


@dataclass(frozen=True)
class Chart:
    """Panels that are drawn when first asked for."""

    panels: Sequence[Panel]
    columns: int
    height: float

    def figure(self) -> Figure:
        with _own_style():
            return _figure(self.panels, self.columns, self.height)

    @cached_property
    def png(self) -> bytes:
        with _own_style():
            return _png(_figure(self.panels, self.columns, self.height))


class NotebookFigure(Figure):
    """A figure that a notebook shows without pyplot."""

    def _repr_png_(self) -> tuple[bytes, dict[str, int]]:
        with _own_style():
            return _png(self), {"width": round(100 * self.get_figwidth())}


@contextmanager
def _own_style() -> Iterator[None]:
    """Neither the user's matplotlib settings nor ours reach the other's figures."""
    style = matplotlib.style.context(["default", _STYLE])
    with style, warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not")
        yield


def _figure(panels: Sequence[Panel], columns: int, height: float) -> Figure:
    figure, width = NotebookFigure(dpi=_DPI), _WIDTH / columns
    every = [figure.add_axes((0, 0, 1, 1)) for _ in panels]
    margins = [_fill(axes, p, width, height) for axes, p in zip(every, panels, strict=True)]
    rows = -(-len(panels) // columns)
    total = rows * height + _add_legend(figure, every)
    figure.set_size_inches(_WIDTH, total)
    right = 0.28 if columns == 1 else 0.18
    top, bottom = 0.28 if any(panel.title for panel in panels) else 0.1, 0.44
    for position, (axes, panel) in enumerate(zip(every, panels, strict=True)):
        row, column = divmod(position, columns)
        left = max(margins[column::columns])
        across, up = width - left - right, height - top - bottom
        x, y = column * width + left, (rows - 1 - row) * height + bottom
        axes.set_position((x / _WIDTH, y / total, across / _WIDTH, up / total))
        axes.set_title(shortened(panel.title, int((across + 0.15) / (1.15 * _LETTER))))
        axes.xaxis.set_label_coords(0.5, -0.25 / up)
        axes.yaxis.set_label_coords((0.05 + _label_depth(axes) - left) / across, 0.5)
    return figure


def _label_depth(axes: Axes) -> float:
    return 0.13 * len(axes.get_ylabel().splitlines())


def _fill(axes: Axes, panel: Panel, width: float, height: float) -> float:
    """Draw a panel, and return the room that it needs on its left."""
    for axis, label, ticks in (
        (axes.xaxis, panel.x, 1.6 * width),
        (axes.yaxis, panel.y, 2.9 * height),
    ):
        whole = label in ("Year", "Age")
        steps = [1, 2, 5, 10] if whole else [1, 2, 2.5, 5, 10]
        # Ages are short, so more of them fit; other numbers may be long.
        ticks *= 1.7 if label == "Age" else 0.85 if axis is axes.xaxis and not whole else 1
        axis.set_major_locator(MaxNLocator(max(4, round(ticks)), steps=steps, integer=whole))
        axis.set_major_formatter("{x:.0f}" if whole else tick_label)
    axes.set_xlabel(shortened(panel.x, int((width - 0.7) / _LETTER)))
    letters = int((height - 0.4) / _LETTER)
    axes.set_ylabel(textwrap.fill(printable(panel.y), letters, max_lines=2, placeholder="…"))
    panel.draw(axes)
    low, high = sorted(axes.get_ylim())
    shown = [tick for tick in axes.yaxis.get_majorticklocs() if low <= tick <= high]
    labels = axes.yaxis.get_major_formatter().format_ticks(shown)
    return 0.22 + _label_depth(axes) + _LETTER * max(map(len, labels), default=0)


def tick_label(value: float, _: float) -> str:
    if 1000 <= abs(value) < 1e8 and value == round(value):
        return f"{value:,.0f}"
    text = f"{0 if abs(value) < 1e-14 else value:.6g}"
    return text.replace("e+0", "e").replace("e+", "e").replace("e-0", "e-")


def _add_legend(figure: Figure, every: Sequence[Axes]) -> float:
    """One legend above all panels. Returns its height."""
    entries: dict[str, Any] = {}
    for axes in every:
        artists: list[Any] = [*axes.lines, *axes.collections, *axes.patches, *axes.containers]
        for artist in artists:
            label = str(artist.get_label() or "")
            if label and not label.startswith(("_child", "_nolegend", "_container")):
                entries.setdefault(label, artist)
    if not entries:
        return 0.0
    # matplotlib drops a label that starts with an underscore.
    labels = [f" {shortened(label, 48)}" for label in entries]
    columns = min(len(labels), int(_WIDTH / (0.6 + _LETTER * max(map(len, labels)))))
    rows = -(-len(labels) // columns)
    columns = -(-len(labels) // rows)
    figure.legend(entries.values(), labels, loc="upper center", ncols=columns, handletextpad=0.3)
    return 0.12 + 0.17 * rows


def _png(figure: Figure) -> bytes:
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    image = Image.frombuffer("RGBA", canvas.get_width_height(), canvas.buffer_rgba()).convert("RGB")
    # A palette makes the file a third of the size.
    image = image.quantize(256, Image.Quantize.FASTOCTREE)
    palette = image.getpalette() or []
    image.putpalette([255 if level >= 252 else level for level in palette])
    content = io.BytesIO()
    image.save(content, "png", dpi=(_DPI, _DPI))
    return content.getvalue()
