"""The `spatial` section of a study file."""

from typing import Literal

from otolith.config.settings.section import Section, setting


class FisherySettings(Section):
    """Where the boats go, and what they catch there."""

    effort: Literal["gravity", "random"] = setting(
        "gravity", "Trips go to rich cells near their port, or to any cell alike."
    )
    selectivity: Literal["logistic", "dome"] = setting(
        "logistic", "Contact selectivity: that among the fish of one cell."
    )
    catchability: Literal["drifting", "steady"] = setting(
        "drifting", "That of the CPUE: as gravity effort makes it, or as random effort does."
    )


class SamplingSettings(Section):
    """Which fish of the catch are aged."""

    trips: float = setting(0.005, "The share of a year's trips that is sampled.", gt=0, le=1)
    fish: float = setting(0.2, "The share of a sampled trip's fish that is aged.", gt=0, le=1)
    clustered: bool = setting(
        True, "If false, as many fish are drawn at random from the whole year's catch."
    )


class Spatial(Section):
    """Fish and effort on a grid."""

    years: int = setting(40, "Years of fishing. The survey has the second half.", ge=10, le=200)
    oldest_age: int = setting(20, "The plus group. Ages begin at 0.", ge=8, le=50)
    fishery: FisherySettings = setting(
        FisherySettings, "Where the boats go, and what they catch there."
    )
    sampling: SamplingSettings = setting(SamplingSettings, "Which fish of the catch are aged.")
