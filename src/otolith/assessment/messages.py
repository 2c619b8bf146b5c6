"""Notices and warnings as the rows of a result document, and back."""

from otolith.documents.messages import MessageRow
from otolith.errors import InputWarning, Location, Notice


def message_row(notice: Notice) -> MessageRow:
    where = notice.location
    file, line = (str(where.file), where.line) if where else (None, None)
    row: MessageRow = {"file": file, "line": line, "cause": notice.cause, "remedy": notice.remedy}
    if isinstance(notice, InputWarning):
        row["label"] = notice.label
    return row


def saved_warning(row: MessageRow) -> InputWarning:
    where = None if row["file"] is None else Location(row["file"], row["line"])
    return InputWarning(row["cause"], row["remedy"], where, label=row.get("label", ""))
