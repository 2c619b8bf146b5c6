"""What the result documents share."""

import math
from collections.abc import Mapping
from typing import Final, NotRequired, TypeVar

from typing_extensions import TypedDict  # Before Python 3.12, pydantic reads no other.

Number = float | None
"""None where it is unknown or not finite."""
Numbers = dict[str, Number]
HEADLINE: Final = ("ssb", "fbar", "recruitment")
"""The series that every diagnostic reports on."""
_T = TypeVar("_T")


class Versions(TypedDict):
    format_version: int
    version: str


class Header(Versions):
    name: str
    fingerprint: str


class AdviceStamp(Header):
    advice_hash: str


class YearlyEstimates(TypedDict):
    years: list[int]
    estimate: list[Number]


class YearlyIntervals(YearlyEstimates):
    log_se: list[Number]
    lower: list[Number]
    upper: list[Number]
    corrected: NotRequired[list[Number]]


def with_stocks(whole: _T, by_stock: Mapping[str, _T]) -> dict[str | None, _T]:
    """What a document has for the whole, under None, and then for each stock."""
    return dict([(None, whole), *by_stock.items()])


def or_nan(value: Number) -> float:
    """A number of a document, for arithmetic."""
    return math.nan if value is None else value
