"""Settings that say where the data are."""

from typing import Annotated, Literal

from pydantic import Field

from otolith.config.settings.section import File, Section, setting
from otolith.config.settings.spans import Span, Spans
from otolith.data.stock import Units

Amount = Annotated[float, Field(ge=0)]
Table = Amount | File | list[Amount]
ByFleet = Table | dict[str, Table]


class Lowestoft(Section):
    """Lowestoft (ICES) files. A number, or a list with one for each age, may replace a file."""

    catch_numbers: File | dict[str, File] | None = setting(
        None,
        "Catch at age: one file, whose fleet is named `catch`, or a file for each fleet. Default: "
        "`landed_numbers` plus `discard_numbers`.",
    )
    catch_weight: ByFleet | None = setting(
        None,
        "Mean weight in the catch, for all fleets or by fleet. With landed or discard numbers it "
        "defaults to the mean of `landing_weight` and `discard_weight`.",
    )
    stock_weight: Table = setting(..., "Mean weight in the stock.")
    maturity: Table = setting(..., "Proportion mature.")
    natural_mortality: Table = setting(..., "M.")
    f_before_spawning: Table = setting(0.0, "Fraction of F before spawning.")
    m_before_spawning: Table = setting(0.0, "Fraction of M before spawning.")
    surveys: File | list[File] = setting(list, "The tuning file, or several.")
    landed_numbers: File | dict[str, File] | None = setting(
        None, "Landings at age. Over the catch, they give the landed fraction."
    )
    discard_numbers: File | dict[str, File] | None = setting(None, "Dead discards at age.")
    landed_fraction: ByFleet | None = setting(None, "Landed share of the catch. Default: 1.")
    landing_weight: ByFleet | None = setting(None, "Default: the catch weight.")
    discard_weight: ByFleet | None = setting(None, "Default: the catch weight.")
    total_catch_numbers: File | None = setting(
        None, "Catch at age of all fleets, for the years before their own files begin."
    )
    total_catch_weight: File | None = setting(None, "Mean weight in that catch.")
    early_catch: Literal["sum", "split"] | None = setting(
        None,
        "Fit the catch of those years as the `sum` of the fleets, named `total`, or `split` it "
        "by each fleet's mean share at each age.",
    )


class Column(Section):
    """Part of a CSV file or of an Excel workbook."""

    file: File = setting(..., "The file.")
    sheet: str | None = setting(None, "The sheet, in a workbook that has several.")
    column: str | None = setting(None, "The column of a yearly series.")
    times: str | None = setting(None, "A column that multiplies it.")
    columns: list[str] = setting(
        list, "The columns of a table, each named with its age last. Default: all named by an age."
    )


Cells = Amount | File | Column | list[Amount]


class BiologyTables(Section):
    """Each is one number, a list with one for each age, a table by age, or part of a file."""

    natural_mortality: Cells = setting(..., "M.")
    maturity: Cells = setting(..., "Proportion mature.")
    stock_weight: Cells = setting(..., "Mean weight in the stock.")
    spawning_weight: Cells | None = setting(None, "Default: the stock weight.")
    f_before_spawning: Cells | None = setting(None, "Fraction of F before spawning. Default: 0.")
    m_before_spawning: Cells | None = setting(None, "Fraction of M before spawning. Default: 0.")
    length: Cells | None = setting(None, "Mean length at age, for selectivity at length.")


class SampleTables(Section):
    """What a fleet or survey observed."""

    at_age: Cells | None = setting(None, "Amounts at age; with a `total`, proportions.")
    at_age_units: Units | None = setting(None, "Default: numbers.")
    total: Cells | None = setting(None, "The yearly total.")
    total_units: Units | None = setting(None, "Default: numbers.")
    cv: Cells | None = setting(None, "The CV of the total.")
    sample_size: Cells | None = setting(None, "The sample size of the composition.")
    weight: Cells | None = setting(None, "Mean weight at age. Default: the stock weight.")


class FleetTables(SampleTables):
    """The data of a fleet."""

    effort: Cells | None = setting(None, "Yearly effort.")
    landed_numbers: Cells | None = setting(
        None, "Landings at age. Without `at_age`, the catch is these plus `discard_numbers`."
    )
    discard_numbers: Cells | None = setting(None, "Dead discards at age.")
    landed_fraction: Cells | None = setting(None, "Landed share of the catch. Default: 1.")
    landing_weight: Cells | None = setting(None, "Default: `weight`.")
    discard_weight: Cells | None = setting(None, "Default: `weight`.")


class SurveyTables(SampleTables):
    """The data of a survey. Give its `time` among its settings."""


class Tables(Section):
    """CSV files or Excel sheets, one for each quantity or with several side by side."""

    biology: BiologyTables = setting(..., "The stock's biology.")
    fleets: dict[str, FleetTables] = setting(..., "The fleets, under names of your choice.")
    surveys: dict[str, SurveyTables] = setting(dict, "The surveys, under names of your choice.")


class UnitLabels(Section):
    """The data's units, for tables, plots and exports. Nothing is converted."""

    numbers: str = setting("", "The unit of numbers of fish, such as `thousands`.")
    biomass: str = setting("", "The unit of numbers times weight, such as `t`.")


class DataFiles(Section):
    """The input files. Give one of `lowestoft`, `asap3`, `csv` and `tables`."""

    lowestoft: Lowestoft | None = setting(None, "Lowestoft files.")
    asap3: File | dict[str, File] | None = setting(
        None, "An ASAP3 file, or one for each region, under its name."
    )
    csv: File | None = setting(None, "A tidy CSV file, with one value on each row.")
    tables: Tables | None = setting(None, "CSV tables or Excel sheets.")
    first_age: int = setting(1, "The youngest age in `asap3` files, which do not state it.", ge=0)
    years: Span | None = setting(None, "Use only these years.")
    ages: Span | None = setting(
        None, "Use only these ages. Older ones are dropped; `plus_age` folds them in instead."
    )
    plus_age: int | None = setting(
        None,
        "Fold all older ages into this one. Numbers are added up; weights, maturity and M are "
        "averaged by the catch.",
        ge=1,
    )
    use_surveys: list[str] | None = setting(
        None, "Read only these surveys, in this order. Default: all."
    )
    discards: bool = setting(
        True,
        "With `false`, discards that are observed apart (as in ASAP3) are left out, and no fish "
        "is released.",
    )
    spawning_time: float | None = setting(
        None, "Fraction of the year before spawning, in place of the data's.", ge=0, le=1
    )
    spawning_weight_from: str | None = setting(
        None, "A fleet whose catch weights are the weights at spawning, in place of the data's."
    )
    units: UnitLabels = setting(UnitLabels, "Labels for the units.")


class TagFiles(Section):
    """A file of tag recaptures. Rows with no fish scanned or released are always left out."""

    file: File = setting(..., "Columns: ReleaseY, RecaptureY, Yearclass, Nscan, R, r and Type.")
    kinds: Spans | None = setting(None, "Only these kinds of tag.")
    release_years: Spans | None = setting(None, "Only releases in these years.")
    recapture_years: Spans | None = setting(None, "Only recaptures in these years.")
    release_ages: Spans | None = setting(None, "Only fish released at these ages.")
    years_at_liberty: Spans | None = setting(
        None, "Only recaptures this many years after release, such as `1+`."
    )
    whole_numbers: bool = setting(
        False, "Round the recaptures, and cut off the fractions of fish scanned and released."
    )
