"""Notices and warnings as the rows of a result document, and back."""

from otolith.documents.messages import MessageRow
from otolith.errors import Location, Notice, Slip


def message_row(notice: Notice) -> MessageRow:
    where = notice.location
    file, line = (str(where.file), where.line) if where else (None, None)
    row: MessageRow = {"file": file, "line": line, "cause": notice.cause, "remedy": notice.remedy}
    if isinstance(notice, Slip):
        row["label"] = notice.label
    return row


def saved_warning(row: MessageRow) -> Slip:
    where = None if row["file"] is None else Location(row["file"], row["line"])
    return Slip(row["cause"], row["remedy"], where, label=row.get("label", ""))
