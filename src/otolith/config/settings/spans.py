"""How a config names ages, years and seasons: `4`, `4-6`, `4+`, or a list of those."""

import re
from collections.abc import Sequence
from typing import Annotated

import numpy as np
from numpy.typing import NDArray
from pydantic import AfterValidator

from otolith.config.settings.section import Section, setting

Label = int | str
"""A span, or a name where the members are named (the parameters of a curve, say)."""

_SPAN = re.compile(r"\s*(\d{1,9})\s*(?:(\+)|-\s*(\d{1,9}))?\s*")


def limits(span: Label) -> tuple[float, float] | None:
    """The first and last member of a span, or None if the text is not one."""
    match = _SPAN.fullmatch(str(span))
    if match is None:
        return None
    first = int(match[1])
    return first, float("inf") if match[2] else int(match[3] or first)


def _checked(span: Label) -> Label:
    ends = limits(span)
    if ends is None or ends[0] > ends[1]:
        raise ValueError(f"'{span}' is not a number or a rising range such as 4, 4-6 or 4+")
    return span


Span = Annotated[Label, AfterValidator(_checked)]
Spans = Span | list[Span]


class LastYears(Section):
    """The latest years of the model, so that a config need not change from year to year."""

    last: int = setting(..., "How many.", ge=1)


Years = Spans | LastYears


def select(spans: Label | Sequence[Label], members: Sequence[Label]) -> list[int]:
    """The positions of the members that the spans name."""
    listed = [spans] if isinstance(spans, int | str) else spans
    ranges = [ends for span in listed if (ends := limits(span))]
    return [
        position
        for position, member in enumerate(members)
        if (
            member in listed
            if isinstance(member, str)
            else any(first <= member <= last for first, last in ranges)
        )
    ]


def covered(spans: Label | Sequence[Label] | None, values: NDArray[np.int64]) -> NDArray[np.bool_]:
    """Which of the values the spans name. None names them all."""
    if spans is None:
        return np.ones(len(values), dtype=bool)
    return np.isin(np.arange(len(values)), select(spans, values.tolist()))


def span_within(section: Section, field: str, whole: tuple[int, int]) -> tuple[int, int] | None:
    """The ends of a key's span, which must lie in `whole`. `4+` runs to its end."""
    span = getattr(section, field)
    if span is None or (ends := limits(span)) is None:
        return None
    first, last = ends[0], whole[1] if ends[1] == float("inf") else ends[1]
    if not whole[0] <= first <= last <= whole[1]:
        cause = f"{span} reaches outside the data's {whole[0]}-{whole[1]}."
        raise section.problem(field, cause, "Give a range within it.")
    return int(first), int(last)


def describe(members: Sequence[Label]) -> str:
    """Members in a config's own notation, such as `1,3-5`."""
    runs: list[list[Label]] = []
    for member in members:
        if runs and not isinstance(member, str) and runs[-1][-1] == member - 1:
            runs[-1].append(member)
        else:
            runs.append([member])
    return ",".join(f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)
