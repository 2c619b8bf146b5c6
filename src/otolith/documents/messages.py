"""A problem, a warning or a notice, as a result document holds it."""

from typing import NotRequired

from typing_extensions import TypedDict


class MessageRow(TypedDict):
    file: str | None
    line: int | None
    cause: str
    remedy: str
    label: NotRequired[str]
    """Only a warning has one."""
