"""What quantities and observations are called, with the config's units."""

from dataclasses import dataclass

from otolith.assessment.fit import Fit, Series
from otolith.config.settings.spans import describe
from otolith.model.parameters.scales import Array


@dataclass(frozen=True)
class Labels:
    """Called with the name of a series, gives its axis label."""

    fit: Fit

    def with_unit(self, text: str, measure: str) -> str:
        """`measure` is numbers or biomass."""
        unit = getattr(self.fit.stock.config.data.units, measure)
        return f"{text} ({unit})" if unit else text

    def catch(self, measure: str) -> str:
        unit = getattr(self.fit.stock.config.data.units, measure)
        return f"Catch ({unit or {'biomass': 'weight'}.get(measure, measure)})"

    def ages(self, ages: Array | None = None, source: str = "") -> dict[int, str]:
        """By default the model's. An age that holds all older fish too is marked, as in 6+."""
        config, every = self.fit.stock.config, self.fit.model.data.ages
        names = {age: str(age) for age in (every if ages is None else ages).tolist()}
        oldest, survey = max(names), config.surveys.get(source)
        if (survey and survey.plus_group) or (config.plus_group and oldest == every[-1]):
            names[oldest] += "+"
        return names

    def __call__(self, series: str) -> str:
        model = self.fit.model
        return {
            "ssb": self.with_unit("SSB", "biomass"),
            "fbar": f"F({describe(model.fbar_ages.tolist())})",
            "recruitment": self.with_unit(f"Recruits, age {model.data.ages[0]}", "numbers"),
            "catch": self.catch("biomass"),
            "biomass": self.with_unit("Total biomass", "biomass"),
            "depletion": "SSB / unfished SSB",
        }.get(series, series)


def source_name(source: str, kind: str) -> str:
    return source if source == kind else f"{source}: {kind}"


def of_stock(text: str, stock: str | None) -> str:
    return text if stock is None else f"{text}: {stock}"


def total_and_stocks(fit: Fit) -> list[tuple[str | None, dict[str, Series]]]:
    """The series of all stocks together, under None, and of each where there are several."""
    return [(None, fit.series), *fit.series_by_stock.items()]
