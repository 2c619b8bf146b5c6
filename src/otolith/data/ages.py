"""Ages as people write them, with the many spellings of a plus group."""

import re
from typing import NamedTuple

_PREFIX = r"(?:ages?|a|x)?[\s_.]*"
_AGE = r"(\d{1,6})(?:\.0)?"
_PLUS = (
    r"(?:(?:\+|plus|p)[\s_.-]*(?:g|gp|gr|grp|group)?\.?"
    r"|(?:and|or|&)?[\s_.]*(?:older|over|above|up|more))"
)
_PLAIN = re.compile(_PREFIX + _AGE)
_PLUS_WITH_AGE = [
    re.compile(rf"{_PREFIX}{_AGE}[\s_.-]*\(?{_PLUS}\)?"),
    re.compile(rf"{_PREFIX}(?:\+|>=|=>|\u2265)\s*{_AGE}"),
    re.compile(r"(?:x|age[_.]?|a)(\d{1,6})\."),  # R's read.csv turns 8+ into X8.
]
_OLDER_THAN = re.compile(rf"{_PREFIX}>\s*{_AGE}")
_PLUS_ALONE = re.compile(rf"{_PREFIX}(?!p$){_PLUS}|x\.gp")


class AgeLabel(NamedTuple):
    age: int | None
    """None for a plus group that does not give its age, such as `+gp`."""
    plus: bool


def parse_age(text: str) -> AgeLabel | None:
    """The age that a label such as `4`, `age4`, `8+` or `>7` names, if it names one."""
    text = text.strip().lower().replace("\uff0b", "+")
    if match := _PLAIN.fullmatch(text):
        return AgeLabel(int(match[1]), False)
    for spelling in _PLUS_WITH_AGE:
        if match := spelling.fullmatch(text):
            return AgeLabel(int(match[1]), True)
    if match := _OLDER_THAN.fullmatch(text):
        return AgeLabel(int(match[1]) + 1, True)
    return AgeLabel(None, True) if _PLUS_ALONE.fullmatch(text) else None
