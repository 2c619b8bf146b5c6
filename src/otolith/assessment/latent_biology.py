"""The estimates of the tables that a model takes as processes."""

from collections.abc import Iterator, Mapping

import numpy as np

from otolith.assessment.fit import Fit, Z
from otolith.assessment.result_file import plain
from otolith.documents.fit import LatentEstimates

COLUMNS = ("table", "year", "age", "estimate", "lower", "upper")


def latent_estimates(fit: Fit) -> dict[str, LatentEstimates]:
    """The `biology` key of `results.json`."""
    tables, se = fit.model.latent_tables, np.full(len(fit.at.u), np.nan)
    if tables and fit.optimum.covariance is not None:
        places = np.concatenate([table.states.indices.ravel() for table in tables])
        se[places] = fit.delta(lambda at: at.u[places]).se
    found: dict[str, LatentEstimates] = {}
    for table in tables:
        field, own = table.states(fit.at), se[table.states.indices]
        found[table.name] = {
            "scale": table.scale.name,
            "years": plain(table.states.years),
            "estimate": plain(table.scale.natural(field)),
            "se": plain(own),
            "lower": plain(table.scale.natural(field - Z * own)),
            "upper": plain(table.scale.natural(field + Z * own)),
        }
    return found


def latent_rows(tables: Mapping[str, LatentEstimates], ages: list[int]) -> Iterator[list[object]]:
    """As `COLUMNS`."""
    for name, own in tables.items():
        for year, *rows in zip(
            own["years"], own["estimate"], own["lower"], own["upper"], strict=True
        ):
            yield from ([name, year, *cell] for cell in zip(ages, *rows, strict=True))
