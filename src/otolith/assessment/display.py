"""How a fit shows itself at a prompt and in a notebook."""

from collections.abc import Iterable, Sequence
from html import escape


def html_summary(title: str, remarks: Iterable[str], rows: Sequence[Sequence[str]]) -> str:
    """The first of the rows is the table's header."""
    lines = [f"<p><strong>{escape(title)}</strong></p>"]
    lines += [f"<p>{escape(remark)}</p>" for remark in remarks]
    if rows:
        lines += [
            "<table>",
            _row("th", rows[0]),
            *(_row("td", row) for row in rows[1:]),
            "</table>",
        ]
    return "\n".join(lines)


def _row(tag: str, cells: Iterable[str]) -> str:
    return "<tr>" + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in cells) + "</tr>"


def with_interval(estimate: float, lower: float, upper: float) -> str:
    first, *ends = (f"{x:,.0f}" if x >= 100 else f"{x:.3g}" for x in (estimate, lower, upper))
    return first if lower != lower else f"{first} ({'-'.join(ends)})"
