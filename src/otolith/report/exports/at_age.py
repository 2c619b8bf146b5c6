"""Estimated numbers and F at age as Lowestoft files."""

from otolith.assessment.fit import Fit
from otolith.data.grid import Grid, span_of
from otolith.data.lowestoft.writer import format_table
from otolith.data.written import Written, file_labels


def lowestoft_estimates(fit: Fit) -> Written:
    """A pair of files, or with several regions a pair for each: its fish, and its fleets' F."""
    data, state, files = fit.model.data, fit.model.state(fit.at), {}
    grid = Grid(span_of(data.years), span_of(data.ages))
    for region, label in file_labels(data.stocks).items():
        numbers = (stock.numbers.get(region, grid.full(0)) for stock in state.stocks.values())
        f = (state.f[name] for name, fleet in data.fleets.items() if fleet.region == region)
        suffix, where = (f"_{label}", f" in {region}") if len(data.stocks) > 1 else ("", "")
        for name, what, parts in ("numbers", "Numbers on 1 January", numbers), ("f", "F", f):
            title = f"{what} of {fit.stock.config.name}{where}, estimated by otolith"
            table = format_table(title, sum(parts, grid.full(0)), grid, name)
            files[f"{name}_at_age{suffix}.dat"] = table
    return Written(files, ())
