"""What the writers share: their result, safe file names, and the account of what is lost."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from otolith.data.paths import is_device
from otolith.data.stock import Floats, Samples, StockData
from otolith.data.tokens import format_number
from otolith.errors import Notice

_SET_IN_CONFIG = (
    "at_age_weighting",
    "at_age_variance",
    "at_age_correlation",
    "total_weighting",
    "total_variance",
)


@dataclass(frozen=True)
class Written:
    files: dict[str, str]
    """The text of each file, by its relative name."""
    notices: tuple[Notice, ...]
    """What the format could not hold."""


def file_labels(names: Iterable[str]) -> dict[str, str]:
    """A distinct word of letters and digits for each name, so that no name steers a path."""
    labels: dict[str, str] = {}
    for number, name in enumerate(names, 1):
        label = re.sub("[^A-Za-z0-9]", "", unicodedata.normalize("NFKD", name))[:40] or str(number)
        while is_device(label) or label.lower() in (taken.lower() for taken in labels.values()):
            label += str(number)
        labels[name] = label
    return labels


def format_rows(values: Floats, missing: str = "NA") -> list[str]:
    return [" ".join(format_number(v, missing) for v in row) for row in np.atleast_2d(values)]


def regions(data: StockData) -> dict[str, StockData]:
    """Each region's data on its own, for the formats that hold one."""
    return {
        name: replace(
            data,
            stocks={name: stock},
            fleets={k: fleet for k, fleet in data.fleets.items() if fleet.region == name},
            surveys={k: survey for k, survey in data.surveys.items() if survey.region == name},
            fleet_sums={k: total for k, total in data.fleet_sums.items() if total.region == name},
        )
        for name, stock in data.stocks.items()
    }


def lost(what: str, sources: Sequence[Samples], remedy: str = "") -> list[Notice]:
    """A notice that these sources lose something, if there are any."""
    names = ", ".join(f"'{source.name}'" for source in sources)
    return [Notice(f"Not written for {names}: {what}.", remedy)] if sources else []


def lost_fields(data: StockData, what: str, *fields: str, remedy: str = "") -> list[Notice]:
    discards = [fleet.discards for fleet in data.fleets.values() if fleet.discards]
    sources = [*data.fleets.values(), *discards, *data.surveys.values(), *data.fleet_sums.values()]
    having = [s for s in sources if any(getattr(s, name, None) is not None for name in fields)]
    return lost(what, having, remedy)


def lost_by_every_format(data: StockData) -> list[Notice]:
    remedy = "Keep them in the config."
    notices = lost_fields(data, "observation weights and variances", *_SET_IN_CONFIG, remedy=remedy)
    notices += lost_fields(data, "its own F before spawning", "f_before_spawning", remedy=remedy)
    plus = [n for n, age in data.stated.plus_groups.items() if age < data.ages[-1]]
    having = [survey for name, survey in data.surveys.items() if name in plus]
    notices += lost("that its oldest age is a plus group", having, "Set plus_group in the config.")
    if any(s.later for s in data.stocks.values()) or any(f.later for f in data.fleets.values()):
        cause = "Rows of biology that follow the fitted years are not written."
        notices.append(Notice(cause, "Projections use them, so add them to the new files."))
    for what, given in ("Covariates", data.covariates), ("Tag recaptures", data.tags):
        if given:
            notices.append(Notice(f"{what} are not written.", "They stay in their own files."))
    return notices


def same(a: Floats | None, b: Floats | float | None) -> bool:
    if a is None or b is None:
        return a is b
    return np.array_equal(a, np.broadcast_to(b, a.shape), equal_nan=True)
