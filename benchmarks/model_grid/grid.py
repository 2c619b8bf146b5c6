"""The real stocks, and the models that each of them is fitted with."""

from collections.abc import Iterator
from dataclasses import dataclass

from otolith.config.load import Stock

# Each stock once: an assessment's own ASAP3 file where there is one, and else its Lowestoft files.
STOCKS = {
    "bluefin": "bluefin",
    "bsb-north": "bsb/north.dat",
    "bsb-south": "bsb/south.dat",
    "butterfish": "asap/rebuilt/butterfish.dat",
    "ccgomyt": "ccgomyt",
    "gbhaddock": "asap/gbhaddock-base3/BASE_3.DAT",
    "gbwinter": "gbwinter",
    "gbyt": "asap/gbyt/GBYT.dat",
    "gomcod": "gomcod/GOMCOD_ASAP.dat",
    "gomhaddock": "gomhaddock/GOMHADDOCK_ASAP.dat",
    "iceherring": "iceherring",
    "mackerel": "mackerel",
    "neahaddock": "neahaddock",
    "nscod": "nscod",
    "nsher": "nsher",
    "nssherring": "nssherring",
    "plaice": "plaice",
    "pollock": "pollock",
    "redfish": "asap/redfish/redfish_2017.dat",
    "snemawinter": "snemawinter",
    "snemayt": "snemayt/SNEMAYT_ASAP.dat",
    "summerflounder": "asap/rebuilt/summerflounder.dat",
    "tilefish": "asap/rebuilt/tilefish.dat",
    "usatlherring": "asap/usatlherring/RUNBUPDATE_NOLC_FINAL_FIXFALL_000.dat",
    "usmackerel": "asap/usmackerel-2021/RUN4.DAT",
    "wbss": "wbss",
    "whitehake": "whitehake/WHITEHAKE_ASAP.dat",
}

_IID = "{}"
_AR1 = "{over_years: ar1}"
_AR1_IN_BOTH = "{over_years: ar1, over_ages: ar1}"
_AR1_FOR_ALL_AGES = "{over_years: ar1, groups: all}"


@dataclass(frozen=True)
class Variant:
    """A change to the config that `init --preset wham` writes, which has random recruitment."""

    composition: str
    survival: str = "null"
    selectivity: str | None = None
    """The deviations of each curve of the first fleet."""
    natural_mortality: str | None = None

    def overrides(self, stock: Stock) -> Iterator[str]:
        """As for `--set`."""
        yield f"survival.deviations={self.survival}"
        for gears in ("fleet_defaults", "survey_defaults"):
            yield f"{gears}.composition.distribution={self.composition}"
        if self.natural_mortality:
            yield f"natural_mortality.deviations={self.natural_mortality}"
        if self.selectivity:
            name, fleet = next(iter(stock.config.fleets.items()))
            blocks = fleet.selectivity.blocks if fleet.selectivity else {}
            for curve in ("", *(f".blocks.{block}" for block in blocks)):
                yield f"fleets.{name}.selectivity{curve}.deviations={self.selectivity}"


MODELS = {
    "multinomial": Variant("multinomial"),
    "dirichlet-multinomial": Variant("dirichlet_multinomial"),
    "logistic-normal": Variant("logistic_normal"),
    "survival-multinomial": Variant("multinomial", _IID),
    "survival-dirichlet-multinomial": Variant("dirichlet_multinomial", _IID),
    "survival-logistic-normal": Variant("logistic_normal", _IID),
    "survival-ar1-dirichlet": Variant("dirichlet", _AR1),
    "survival-2dar1-logistic-normal": Variant("logistic_normal", _AR1_IN_BOTH),
    "selectivity-multinomial": Variant("multinomial", selectivity=_IID),
    "survival-selectivity-ar1-logistic-normal": Variant("logistic_normal", _IID, selectivity=_AR1),
    "m-ar1-dirichlet-multinomial": Variant(
        "dirichlet_multinomial", natural_mortality=_AR1_FOR_ALL_AGES
    ),
    "survival-m-ar1-logistic-normal": Variant(
        "logistic_normal", _IID, natural_mortality=_AR1_FOR_ALL_AGES
    ),
}
