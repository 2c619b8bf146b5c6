"""Writing a fit in the formats of other systems."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path

from otolith.assessment.fit import Fit
from otolith.assessment.inputs import Created
from otolith.assessment.results import advice_stamp, header
from otolith.assessment.superseding import write_result
from otolith.data.written import Written
from otolith.errors import InputError, Location, suggest
from otolith.report.exports.at_age import lowestoft_estimates
from otolith.report.exports.long_table import long_table
from otolith.report.exports.standard_graphs import check_fields, standard_graphs

FORMATS = ("sag", "stockplotr", "lowestoft")


def check_request(formats: Sequence[str], sag_fields: Mapping[str, object]) -> None:
    for name in formats:
        if name not in FORMATS:
            cause = f"There is no format '{name}'."
            raise InputError(cause, suggest(name, FORMATS), Location("--format"))
    if sag_fields and "sag" not in formats:
        raise InputError("It has no effect.", "Add --format sag.", Location("--sag-field"))
    check_fields(sag_fields)


def export(
    fit: Fit,
    folder: Path | str,
    formats: Sequence[str] = FORMATS,
    sag_fields: Mapping[str, object] | None = None,
) -> Created:
    """Write a converged fit as ICES Standard Graphs XML, stockplotr's table and Lowestoft files.

    The result has the `files` that were written, and the `notices` about them.
    """
    check_request(formats, sag_fields or {})
    writers: dict[str, Callable[[Fit], Written]] = {
        "sag": partial(standard_graphs, fields=sag_fields or {}),
        "stockplotr": long_table,
        "lowestoft": lowestoft_estimates,
    }
    parts = {name: writers[name](fit.required()) for name in formats}
    files, notices = [], []
    for name, part in parts.items():
        # Of the formats, only the XML holds reference points.
        stamp = advice_stamp(fit) if name == "sag" else header(fit)
        notices += [*part.notices, *write_result(Path(folder), name, part.files, stamp)]
        files += [Path(folder) / file for file in part.files]
    return Created(files, tuple(notices))
