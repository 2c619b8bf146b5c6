"""What the terminal and the report both say of refits."""

from collections.abc import Iterable, Iterator

from otolith.documents.refits import ProfileInterval, ReducedRefit
from otolith.report.cells import number

SHORT_NAMES = {"ssb": "SSB", "fbar": "F", "recruitment": "Recruitment", "catch": "Catch"}
PROFILE_INTERVAL_HEADER = ["Quantity", "Estimate", "Profile", "Standard"]


def lacking_data(which: str, run: ReducedRefit) -> Iterator[str]:
    """How a refit to less data differs from the fit's model. `which` is the refit's name."""
    if removed := run.get("removed"):
        yield f"{which} has no data of {', '.join(removed)}."
    if run["held"]:
        yield f"{which} holds {', '.join(run['held'])} at the fit's values, for lack of data."


def profile_interval_rows(intervals: Iterable[ProfileInterval]) -> list[list[str]]:
    """Under `PROFILE_INTERVAL_HEADER`."""
    rows = []
    for own in intervals:
        absent = "not found" if own["message"] else "open"
        ends = (absent if end is None else number(end) for end in (own["lower"], own["upper"]))
        name, standard = own["name"], "none: pinned"
        if own["year"] is not None:
            name = f"{SHORT_NAMES[name]} in {own['year']}"
            standard = f"{number(own['standard_lower'])} to {number(own['standard_upper'])}"
        rows.append([name, number(own["estimate"]), " to ".join(ends), standard])
    return rows
