"""The yearly totals that are reported, or that an index measures."""

from collections.abc import Callable, Mapping, Sequence

import autograd.numpy as anp
import numpy as np

from otolith.config.settings.schema import Config
from otolith.config.settings.spans import describe, select
from otolith.data.stock import StockData
from otolith.model.fishing.fleet import Fleet
from otolith.model.parameters.registry import Registry
from otolith.model.parameters.scales import Array
from otolith.model.population.dynamics import total
from otolith.model.state import State


class Quantities:
    def __init__(
        self, registry: Registry, config: Config, data: StockData, fleets: Mapping[str, Fleet]
    ) -> None:
        self._data, self._fleets = data, fleets
        assert config.fbar_ages is not None
        chosen = select(config.fbar_ages, data.ages.tolist())
        self.fbar_ages = data.ages[chosen]
        self.fbar_weights = np.isin(data.ages, self.fbar_ages) / len(chosen)
        weights = {name: fleet.catch_weight for name, fleet in fleets.items()}
        last = max(
            samples.years[1] for samples in (*data.fleets.values(), *data.fleet_sums.values())
        )
        # A survey may run past the catch, whose weights are then unknown.
        self.caught = data.years <= last
        for name, weight in weights.items():
            unweighed = np.isnan(weight) & fleets[name].possible & self.caught[:, None]
            if years := data.years[unweighed.any(axis=1)].tolist():
                cause = f"weights are missing in {describe(years)}, so the catch there is too low."
                registry.tell(fleets[name].config, "", cause, "Fill them in.")
        self._weights = {
            name: np.nan_to_num(w) * self.caught[:, None] for name, w in weights.items()
        }

    def fbar(self, state: State, region: str | None = None) -> Array:
        """Mean F summed over the fleets of one region, or of all."""
        own = [n for n, fleet in self._fleets.items() if region in (None, fleet.region)]
        zero = np.zeros(len(self._data.years))
        return total(state.f[name] for name in own) @ self.fbar_weights if own else zero

    def catch(self, state: State, stocks: Sequence[str]) -> Array:
        """In weight, landed or not."""
        by_age = total(
            state.f[name] * mean[fleet.region] * self._weights[name]
            for mean in (state.stocks[stock].mean_numbers for stock in stocks)
            for name, fleet in self._fleets.items()
            if fleet.region in mean
        )
        return anp.sum(by_age + np.zeros((len(self.caught), 1)), axis=1)

    def series(
        self, state: State, unfished: Sequence[Array | None]
    ) -> dict[tuple[str | None, str], Array]:
        unfished_of = dict(zip(state.stocks, unfished, strict=True))
        groups: dict[str | None, list[str]] = {None: list(state.stocks)}
        if len(state.stocks) > 1:
            groups.update({name: [name] for name in state.stocks})
        series = {}
        for group, names in groups.items():
            stocks = {name: state.stocks[name] for name in names}
            series[group, "ssb"] = total(stock.ssb for stock in stocks.values())
            series[group, "fbar"] = self.fbar(state, group)
            series[group, "recruitment"] = total(s.numbers[n][:, 0] for n, s in stocks.items())
            series[group, "catch"] = self.catch(state, names)
            series[group, "biomass"] = total(
                anp.sum(
                    total(stock.numbers.values()) * self._data.stocks[name].stock_weight, axis=1
                )
                for name, stock in stocks.items()
            )
            if all(unfished_of[name] is not None for name in names):
                series[group, "depletion"] = series[group, "ssb"] / total(
                    unfished_of[n] for n in names
                )
        return series

    def measure(
        self, name: str, region: str, time: float | None
    ) -> Callable[[State], Array] | None:
        """What an index without ages is proportional to; None for the fish it selects."""
        weight = self._data.stocks[region].stock_weight

        def fishable(state: State) -> Array:
            own = [n for n, fleet in self._fleets.items() if fleet.region == region]
            weighed = total(state.f[n] * self._weights[n] for n in own) * state.present(region, 0.5)
            return anp.sum(weighed, axis=1) / anp.sum(total(state.f[n] for n in own), axis=1)

        measures: dict[str, Callable[[State], Array]] = {
            "ssb": lambda state: state.stocks[region].ssb,
            "biomass": lambda state: anp.sum(state.present(region, time) * weight, axis=1),
            "numbers": lambda state: anp.sum(state.present(region, time), axis=1),
            "fishable_biomass": fishable,
            "catch": lambda state: self.catch(state, list(state.stocks)),
            "fbar": lambda state: self.fbar(state, region),
        }
        return measures.get(name)
