"""Numbers and names as people read them."""

import re

from otolith.documents.common import YearlyIntervals

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


def printable(text: str) -> str:
    """Names come from users' files, and must not steer a terminal or break a page."""
    return _CONTROL.sub("?", text)


def number(value: float | None, figures: int = 3) -> str:
    """For reading, not for reuse: a few significant figures, and whole thousands marked."""
    if value is None or value != value:
        return "-"
    if isinstance(value, int):
        return str(value)
    if 10 ** (figures - 1) <= abs(value) < 1e12:
        return f"{value:,.0f}"
    return f"{value:#.{figures}g}".removesuffix(".")  # 99.96 rounds up to a bare point.


def interval(series: YearlyIntervals, row: int) -> str:
    """One year of a series document, as `estimate (lower-upper)`."""
    return "{} ({}-{})".format(*(number(series[k][row]) for k in ("estimate", "lower", "upper")))


def percent(share: float | None) -> str:
    return "-" if share is None or share != share else f"{share:.0%}"


def change(share: float | None) -> str:
    """A relative change, with its sign."""
    return "-" if share is None or share != share else f"{share:+z.1%}"
