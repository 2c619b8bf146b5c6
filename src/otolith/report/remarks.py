"""What the terminal and the report both say of refits."""

from collections.abc import Iterator

from otolith.documents.refits import ReducedRefit

SHORT_NAMES = {"ssb": "SSB", "fbar": "F", "recruitment": "Recruitment", "catch": "Catch"}


def lacking_data(which: str, run: ReducedRefit) -> Iterator[str]:
    """How a refit to less data differs from the fit's model. `which` is the refit's name."""
    if removed := run.get("removed"):
        yield f"{which} has no data of {', '.join(removed)}."
    if run["held"]:
        yield f"{which} holds {', '.join(run['held'])} at the fit's values, for lack of data."
