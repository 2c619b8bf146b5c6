"""What can be wrong with a user's input, and where; and a fit that fails."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from difflib import get_close_matches
from pathlib import Path


@dataclass(frozen=True)
class Location:
    """A file (or a flag such as `--set`) and a line in it, counted from 1."""

    file: Path | str
    line: int | None = None

    def __str__(self) -> str:
        return str(self.file) if self.line is None else f"{self.file}, line {self.line}"


@dataclass(frozen=True)
class Notice:
    """Something the user must hear about an input: what, where, and what to do."""

    cause: str
    remedy: str = ""
    location: Location | None = None

    def __str__(self) -> str:
        where = f"{self.location}: " if self.location else ""
        return f"{where}{self.cause} {self.remedy}".strip()


@dataclass(frozen=True)
class InputWarning(Notice):
    """A notice that the input can be fitted, but is probably not what was meant."""

    label: str = field(kw_only=True)
    """Its kind and subject, as in `outlier/catch/at_age/2024/age 4`, for `accept_warnings`."""

    @classmethod
    def of(cls, notice: Notice, *label: object) -> "InputWarning":
        parts = (str(part).replace("/", "-") for part in label if part != "")
        return cls(notice.cause, notice.remedy, notice.location, label="/".join(parts))

    def __str__(self) -> str:
        return f"{super().__str__()} [{self.label}]"


class InputError(Exception):
    """Bad config or data. `problems` lists every one found; the CLI exits with code 2."""

    def __init__(
        self,
        cause: str,
        remedy: str,
        location: Location | None = None,
        more: Iterable[Notice] = (),
    ) -> None:
        self.problems = [Notice(cause, remedy, location), *more]
        super().__init__(cause, remedy, location, self.problems[1:])

    @classmethod
    def of(cls, problems: Iterable[Notice]) -> "InputError":
        first, *more = problems
        return cls(first.cause, first.remedy, first.location, more)

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


class NotConverged(Exception):
    """A fit that a result rests on did not converge. The CLI exits with code 3."""


def suggest(word: str, choices: Iterable[str]) -> str:
    """A remedy for an unknown word: the nearest valid one, or else all of them."""
    valid = list(choices)
    nearest = get_close_matches(word, valid, n=1, cutoff=0.5)
    if nearest:
        return f"Did you mean '{nearest[0]}'?"
    return f"Use one of: {', '.join(valid)}." if valid else "Remove it."
