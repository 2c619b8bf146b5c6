"""What a projection assumes of recruitment, covariates and process errors, checked once."""

from dataclasses import dataclass

import numpy as np

from otolith.advice.basis import Basis
from otolith.advice.conditions import check_names, rows_of
from otolith.advice.latent_biology import shock_names
from otolith.advice.shocks import Sources
from otolith.advice.year_classes import earliest_replaceable
from otolith.advice.yearly_biology import YearlyBiology
from otolith.config.settings.section import Section
from otolith.config.settings.spans import describe
from otolith.errors import Notice
from otolith.model.fishing.levels import LevelAtAge
from otolith.model.parameters.process import Process
from otolith.model.parameters.scales import Array
from otolith.model.population.stock import Population

_EXACT_COVARIATE_YEARS = 5


@dataclass(frozen=True)
class Recruits:
    model: str
    pool: Array
    given: dict[int, float]
    text: str
    replaced: list[int]
    """The years whose estimates give way to `given`, or else to the model."""

    @property
    def description(self) -> str:
        given = f", but given for {describe(sorted(self.given))}" if self.given else ""
        modelled = [year for year in self.replaced if year not in self.given]
        instead = f", also in place of the estimates of {describe(modelled)}" if modelled else ""
        return self.text + instead + given

    def source(self, year: int, base_year: int) -> str:
        if year in self.given:
            return "given"
        return "estimated" if year <= base_year and year not in self.replaced else self.text


@dataclass(frozen=True)
class FishingDeviations:
    process: Process
    to_ages: Array
    """Takes the process's columns to all ages."""


class Assumptions:
    def __init__(self, basis: Basis, last_year: int) -> None:
        """`last_year` is the last that is projected."""
        self.basis, self.config, model = basis, basis.config.projection, basis.model
        self._last_year = last_year
        self.biology = YearlyBiology(basis, last_year)
        self.notices: list[Notice] = list(self.biology.notices)
        self._check_ages()
        check_names(self.config, "recruitment_by_stock", "stock", model.stocks)
        check_names(self.config, "covariates", "covariate", model.covariates)
        self.recruits = {name: self._recruits(stock) for name, stock in model.stocks.items()}
        self.covariates = {name: self._covariate(name) for name in model.covariates}
        self.fishing = self._fishing() if self.config.fishing_deviations else {}
        self._check_deviations()
        if self.config.latent_biology != "continued" and not model.latent_tables:
            raise self.config.problem("latent_biology", "no table is a process.", "Remove it.")

        processes = [series.process for series in model.covariates.values()]
        processes += [deviations.process for deviations in self.fishing.values()]
        for stock in model.stocks.values():
            of_m = stock.mortality.deviations
            processes += [stock.recruitment_process, *stock.survival.values()]
            processes += [of_m.process] if of_m else []
        self.sources: Sources = dict.fromkeys(model.stocks, 1)
        self.sources |= {process: len(process.columns) for process in processes if process}
        if self.config.latent_biology == "continued":
            self.sources |= {name: 1 for t in basis.projected_tables for name in shock_names(t)}
        replaced = [y for r in self.recruits.values() for y in r.replaced if y not in r.given]
        # An SSB target looks one year past the last.
        first = min([basis.base_year - basis.longest_lag, *replaced])
        self.shock_years = range(first, last_year + 2)

    def _check_ages(self) -> None:
        config, ages = self.config, self.basis.model.data.ages.tolist()
        weights = config.f_weights
        if weights is not None and (len(weights) != len(ages) or not any(weights)):
            cause = f"it must have {len(ages)} values, for ages {describe(ages)}."
            raise config.problem("f_weights", cause, "Give one for each age, not all zero.")
        if config.recruitment_age not in (None, *ages):
            cause = f"the model has no age {config.recruitment_age}."
            raise config.problem("recruitment_age", cause, f"Choose among {describe(ages)}.")

    def _check_deviations(self) -> None:
        config, stocks = self.config, self.basis.model.stocks.values()
        fitted = (s for s in stocks if self.recruits[s.name].model == "fitted")
        present = {
            "recruitment_deviations": any(stock.recruitment.states for stock in fitted),
            "survival_deviations": any(stock.survival for stock in stocks),
        }
        for field, there in present.items():
            if getattr(config, field) != "continued" and not there:
                raise config.problem(field, "the projection has no such deviations.", "Remove it.")
        if config.deviation_years is not None and not self.basis.averaged:
            raise config.problem("deviation_years", "no deviations are `averaged`.", "Remove it.")

    def _by_year(
        self, section: Section, field: str, given: dict[str, float], first: int
    ) -> dict[int, float]:
        for year in given:
            if not (year.isdecimal() and first <= int(year) <= self._last_year):
                remedy = f"Give single years, from {first} to {self._last_year}."
                raise section.problem(field, f"'{year}' is not a year of the projection.", remedy)
        return {int(year): value for year, value in given.items()}

    def _recruits(self, stock: Population) -> Recruits:
        basis, config = self.basis, self.config.recruitment_of(stock.name)
        years, model = basis.model.data.years, config.model
        first_replaced = basis.base_year + 1 - config.replace_last
        estimated = years[years < first_replaced] if config.replace_last else years
        rows = rows_of(config, "years", years) or list(range(len(estimated)))
        if model == "fitted" and ("intercept", stock.name) not in self.basis:
            model = "lognormal"
        elif model == "fitted" and config.years is not None:
            cause = "the fitted process draws on no years."
            raise config.problem("years", cause, "Set `model` to `resampled` or `lognormal`.")
        elif model == "fitted" and config.replace_last:
            cause = "the fitted process would carry on from the estimates that are replaced."
            remedy = "Set `model` to `resampled` or `lognormal`, or give them under `known`."
            raise config.problem("replace_last", cause, remedy)
        if not rows:
            raise config.problem("replace_last", "no estimate is left.", "Replace fewer.")
        if model == "lognormal" and len(rows) < 2:
            raise config.problem("years", "one year has no spread.", "Give at least two.")
        span = describe(years[rows].tolist())
        averaged = describe(years[self.basis.deviation_rows].tolist())
        deviations = {
            "continued": "",
            "averaged": f", with its mean deviation of {averaged}",
            "none": ", without deviations",
        }[self.config.recruitment_deviations]
        text = {
            "fitted": f"the fitted process ({stock.recruitment.model}){deviations}",
            "resampled": f"resampled from {span}",
            "lognormal": f"lognormal about the geometric mean of {span}",
        }[model]
        pool = self.basis.state.stocks[stock.name].recruits[rows]
        earliest = earliest_replaceable(basis.model, basis.base_year)
        given = self._by_year(config, "known", config.known, earliest)
        if given and len(self.basis.model.stocks) > 1 and config is self.config.recruitment:
            cause = "there are several stocks."
            raise config.problem("known", cause, "Give recruits under `recruitment_by_stock`.")
        return Recruits(model, pool, given, text, basis.replaced[stock.name])

    def _covariate(self, name: str) -> dict[int, float]:
        """Its future values, where they are taken as known."""
        series, given = self.basis.model.covariates[name], self.config.covariates.get(name, {})
        first = int(series.years[-1]) + 1
        if not series.process:  # Its file may end in empty cells.
            data = self.basis.model.data.covariates[name]
            first = int(data.years[np.isfinite(data.values)][-1]) + 1
        known = self._by_year(self.config, "covariates", given, first)
        if series.process:
            return known
        past = series(self.basis.fit.at)[series.years < first]
        mean = float(past[-_EXACT_COVARIATE_YEARS:].mean())
        if rest := [year for year in range(first, self._last_year + 1) if year not in known]:
            cause = f"'{name}' has no process, so in {describe(rest)} it is its recent mean, "
            cause += f"{mean:.4g}."
            self.notices.append(self.config.notice("covariates", cause, "Or give its values here."))
        return dict.fromkeys(range(first, self._last_year + 2), mean) | known

    def _fishing(self) -> dict[str, FishingDeviations]:
        found = {}
        for name, fleet in self.basis.model.fleets.items():
            if isinstance(level := fleet.level, LevelAtAge) and level.process:
                to_ages = np.zeros((len(level.process.columns), len(fleet.taken)))
                to_ages[level.column, np.flatnonzero(fleet.taken)] = 1
                found[name] = FishingDeviations(level.process, to_ages)
        if not found:
            cause = "no fleet has deviations of F at age."
            raise self.config.problem("fishing_deviations", cause, "Remove it.")
        return found
