"""Settings that make a table of biology the noisy observations of a process."""

from typing import Literal

from otolith.config.settings.parameter import Parameter, parameter
from otolith.config.settings.section import Section, setting
from otolith.config.settings.spans import Spans

_PROCESS = ("process",)


class TableCells(Section):
    """Some cells of a table."""

    years: Spans = setting(..., "The years.")
    ages: Spans | None = setting(None, "The ages. Default: all.")


class TableSettings(Section):
    """A table by year and age that is either known, or estimated from its noisy values."""

    model: Literal["given", "process"] = setting(
        "given",
        "`process`: the model uses [a smooth field](biology.md), of which the table is "
        "observations. The table may then have gaps.",
    )
    drop: list[TableCells] = setting(
        list, "Values to treat as gaps, such as those copied from other years.", {"model": _PROCESS}
    )
    mean: Parameter = parameter(
        "The value that the field reverts to. One for each age unless grouped.", model=_PROCESS
    )
    sd: Parameter = parameter("The sd that a cell would have without its links.", model=_PROCESS)
    year_link: Parameter = parameter(
        "How strongly a cell is tied to the same age a year later.", model=_PROCESS
    )
    cohort_link: Parameter = parameter(
        "How strongly a cell is tied to the same cohort a year later.", model=_PROCESS
    )
    oldest_link: Parameter | None = setting(
        None,
        "A further link between the years of the oldest age. Write `{}` to estimate it.",
        {"model": _PROCESS},
    )


class LognormalTable(TableSettings):
    """Weights or M."""

    observation_sd: Parameter = parameter(
        "Standard deviation of the table's logs. One for all ages unless grouped.", model=_PROCESS
    )


class MaturityTable(TableSettings):
    """Proportions mature."""

    precision: Parameter = parameter(
        "The precision of the table's beta distribution, below 1000.", model=_PROCESS
    )


class BiologySettings(Section):
    """How a stock's tables enter the model."""

    stock_weight: LognormalTable = setting(
        LognormalTable, "Weight in the stock, and at spawning if the data have the same."
    )
    spawning_weight: LognormalTable = setting(
        LognormalTable, "Weight at spawning, where the data have it apart."
    )
    maturity: MaturityTable = setting(MaturityTable, "Maturity.")
    natural_mortality: LognormalTable = setting(LognormalTable, "The table of M.")
