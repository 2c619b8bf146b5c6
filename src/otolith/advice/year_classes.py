"""The last year classes, whose estimates a projection may replace."""

import numpy as np

from otolith.config.settings.advice import FutureRecruitment
from otolith.model.graph import Model
from otolith.model.population.cohorts import Numbers
from otolith.model.state import StockState


def earliest_replaceable(model: Model, base_year: int) -> int:
    """The year of recruitment of the oldest class that has not joined the last age by then."""
    return max(base_year - max(len(model.data.ages) - 2, 0), int(model.data.years[0]))


def replaced_years(config: FutureRecruitment, model: Model, base_year: int) -> list[int]:
    """The years, up to the base year, whose estimated recruits are not used."""
    possible = range(earliest_replaceable(model, base_year), base_year + 1)
    if config.replace_last > len(possible):
        cause = f"only {len(possible)} year classes are younger than the oldest age."
        raise config.problem("replace_last", cause, "Replace fewer.")
    known = {int(year) for year in config.known if year.isdecimal()}
    return [year for year in possible if year in known or year > base_year - config.replace_last]


def survivors_of_one(stock: StockState, recruited_row: int, base_row: int) -> Numbers:
    """What is left of one recruit in the base year, above the youngest age and by region.

    It has met the fit's F and M, but not its survival deviations, which rest on the same few
    observations as the estimate that is replaced.
    """
    n_years, n_ages = stock.numbers[stock.year.home].shape
    none = {region: np.zeros((n_years, n_ages - 1)) for region in stock.numbers}
    older, recruits = none, np.ones(())
    for row in range(recruited_row, base_row):
        aged = stock.year.aged(stock.year.recruited(older, recruits))
        older = {r: zeros + aged.get(r, zeros)[row] for r, zeros in none.items()}
        recruits = np.zeros(())
    return {region: numbers[0] for region, numbers in older.items()}
