"""The study file."""

from typing import Any, Literal

from otolith.config.parsing.layers import FORMAT_VERSION
from otolith.config.settings.section import File, Section, setting
from otolith.study.spatial.settings import Spatial


class Estimation(Section):
    """A model that is fitted to each data set."""

    config: File | None = setting(
        None, "Its config, whose data files are not read. Default: that of the data's source."
    )
    set: dict[str, Any] = setting(dict, "Keys to lay over the config.")
    peels: int | None = setting(None, "Its peels for Mohn's rho, in place of the study's.", ge=1)


class Source(Section):
    """Where data sets come from."""

    config: File | None = setting(None, "A stock's config.")
    estimation: list[str] | None = setting(
        None, "The estimation models that are fitted to its data. Default: all.", min_length=1
    )
    set_estimation: dict[str, Any] = setting(
        dict, "Keys to lay over each of those estimation models."
    )
    adjust: dict[str, Estimation] = setting(
        dict, "Another config or further keys for single estimation models, by name."
    )


class Operating(Source):
    """A model that data sets are drawn from."""

    spatial: Spatial | None = setting(None, "Fish and effort on a grid, in place of a `config`.")
    values: Literal["fitted", "config"] = setting(
        "fitted",
        "The true parameters: the estimates of the config's fit, or else its `fixed` values, with "
        "the rest at their starts.",
    )
    result: File | None = setting(
        None, "The config's saved `results.json`, in place of a new fit.", {"values": ("fitted",)}
    )
    set: dict[str, Any] = setting(
        dict, "Keys to lay over the config after its fit, for the truth alone."
    )
    states: Literal["drawn", "kept"] = setting(
        "drawn", "Draw new process errors for each replicate, or keep the fitted ones."
    )
    observations: list[str] | None = setting(
        None,
        "The fleets, surveys and other sources whose observations are drawn anew. The rest keep "
        "the real ones. Default: all.",
        min_length=1,
    )


class Study(Section):
    """Sources of data, crossed with estimation models."""

    format_version: int = setting(FORMAT_VERSION, "The version of this format.", ge=1)
    name: str = setting("study", "A title for the report.")
    extends: File | None = setting(None, "A study file whose keys this one adds to or overrides.")
    replicates: int = setting(100, "Data sets from each operating model.", ge=1, le=100_000)
    seed: int = setting(0, "The seed of every draw.", ge=0)
    peels: int = setting(0, "Peels for Mohn's rho of each fit. With 0 there is none.", ge=0)
    withheld_years: int = setting(
        0, "Refit without so many last years of the surveys, and predict them.", ge=0
    )
    operating: dict[str, Operating] = setting(dict, "Operating models, under names of your choice.")
    stocks: dict[str, Source] = setting(dict, "Real stocks, each with its one data set.")
    estimation: dict[str, Estimation] = setting(dict, "Estimation models, likewise.")
