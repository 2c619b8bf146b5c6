"""Rows of biology for years that the fit does not reach. Projections use them."""

import numpy as np

from otolith.data.checks import Cells
from otolith.data.grid import Grid, labels
from otolith.data.stock import Floats, LaterRows
from otolith.errors import Location, Notice

_FRACTIONS = ("maturity", "f_before_spawning", "m_before_spawning", "landed_fraction")
_NEVER_ALL_ZERO = ("natural_mortality", "maturity", "stock_weight", "spawning_weight", "weight")
PROJECTED_TABLES = {*_FRACTIONS, *_NEVER_ALL_ZERO, "landing_weight", "discard_weight"}
MOST_LATER_YEARS = 250


def later_rows(
    field: str, cells: Cells, own: Grid, model: Grid, after: int, notices: list[Notice]
) -> dict[int, Floats]:
    """By year, the rows of a table on the grid `own` that follow `after`, on the model's ages.

    Files often hold placeholders for years to come. Those become NaN, which stands for the average.
    """
    if own.years[1] <= after:
        return {}
    later = Grid((after + 1, own.years[1]), model.ages)
    values = later.place(cells.values, own)
    usable = (
        np.isfinite(values) & (values >= 0) & (values <= (1 if field in _FRACTIONS else np.inf))
    )
    if field in _NEVER_ALL_ZERO:
        usable &= (values > 0).any(axis=1, keepdims=True)
    if field == "natural_mortality":
        usable &= values > 0
    if (refused := ~usable & ~np.isnan(values)).any():
        line = later.place(cells.lines.astype(float), own)[refused][0]
        cause = f"{refused.sum()} value(s) after {after} are impossible, or fill a row with zeros."
        remedy = "Projections use the average in their place."
        notices.append(Notice(cause, remedy, Location(cells.path, max(int(line), 0) or None)))
    rows = zip(labels(later.years).tolist(), np.where(usable, values, np.nan), strict=True)
    return {year: row for year, row in rows if not np.isnan(row).all()}


def without_placeholders(later: LaterRows, model: Grid, notices: list[Notice]) -> LaterRows:
    """A fleet's later rows, less the landed fractions of 1 that fill a model year without catch.

    `convert` of version 0.1.0 wrote those, and a projection would take them for an end to discards.
    """
    landed = dict(later.get("landed_fraction", {}))
    for year, row in list(landed.items()):
        if year <= model.years[1] and (row == 1).all() and year not in later.get("weight", {}):
            del landed[year]
            cause = f"The landed fraction of 1 in {year}, which has no catch, is a placeholder."
            notices.append(Notice(cause, "Give that year's catch weights if you mean it."))
    return {name: rows for name, rows in (later | {"landed_fraction": landed}).items() if rows}
