"""How large an input may be. Each limit is far above any real stock."""

from otolith.errors import InputError, Location

MAX_FILE_BYTES = 8_000_000
MAX_LINES = 100_000
MAX_LINE_LENGTH = 200_000
MAX_RESULT_BYTES = 500_000_000
"""A result file grows with the square of the parameters, or with the replicates."""
MAX_R_BYTES = 500_000_000
"""A file of R's, packed or unpacked. A fit has a few million, but a workspace may hold many."""
MAX_R_ITEMS = 5_000_000
MAX_R_DEPTH = 200
MAX_YEARS = 500
MAX_AGES = 150
MAX_FLEETS = 50
MAX_SURVEYS = 100
MAX_REGIONS = 20
MAX_TABLES = 500
"""Selectivity blocks or weight matrices in one ASAP3 file."""
LAST_YEAR = 9999


def check_limit(count: int, limit: int, what: str, location: Location | None) -> None:
    """Refuse more than `limit` of something. Call it before making room for them."""
    if count > limit:
        raise InputError(
            f"There are {count:,} {what}, and the limit is {limit:,}.",
            "Check that this is the right file and that the number is not mistyped.",
            location,
        )


def check_years(first: int, last: int, location: Location | None) -> None:
    _check_span(first, last, "year", MAX_YEARS, LAST_YEAR, location)


def check_ages(first: int, last: int, location: Location | None) -> None:
    _check_span(first, last, "age", MAX_AGES, 2 * MAX_AGES, location)


def _check_span(
    first: int, last: int, what: str, limit: int, highest: int, location: Location | None
) -> None:
    check_limit(last - first + 1, limit, f"{what}s", location)
    if not 0 <= first <= last <= highest:
        raise InputError(
            f"The {what}s run from {first} to {last}.",
            f"Give the first {what} and then the last, both between 0 and {highest}.",
            location,
        )
