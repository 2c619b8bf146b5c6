"""The tables of advice on a terminal. One that is too wide goes on underneath."""

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

from rich.cells import cell_len
from rich.console import RenderableType

from otolith.cli.terminal import Terminal, table

if TYPE_CHECKING:
    from otolith.advice.tables import AdviceTable

_REPEATED = 2
"""The columns of words that open each part, at most."""
_WRAPPED = 30
"""The width that longer words may be wrapped to."""
_GAP = 3


def show_tables(terminal: Terminal, tables: Iterable["AdviceTable"]) -> None:
    for one in tables:
        terminal.show(*_parts(one, terminal.width), *one.notes, "")


def _parts(whole: "AdviceTable", width: int) -> Iterator[RenderableType]:
    for number, columns in enumerate(_columns(whole, width)):
        header, *rows = ([row[c] for c in columns] for row in (whole.header, *whole.rows))
        labels = sum(column < whole.labels for column in columns)
        part = table("Continued" if number else whole.title, header, rows, labels)
        for column in part.columns[labels:]:
            column.no_wrap = True
        yield part


def _columns(whole: "AdviceTable", width: int) -> list[list[int]]:
    """The positions of each part's columns."""
    needs = [max(map(cell_len, cells)) for cells in zip(whole.header, *whole.rows, strict=True)]
    needs[: whole.labels] = [min(need, _WRAPPED) for need in needs[: whole.labels]]
    parts = [list(range(whole.labels + 1))]
    for column in range(whole.labels + 1, len(needs)):
        if sum(needs[c] + _GAP for c in (*parts[-1], column)) - 1 > width:
            parts.append(list(range(min(whole.labels, _REPEATED))))
        parts[-1].append(column)
    return parts
