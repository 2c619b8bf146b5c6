"""The closed loop: assess, forecast, advise and fish, year after year."""

from dataclasses import dataclass, replace

import numpy as np

from otolith.advice.aims import Aim, same_f
from otolith.advice.future import ProjectedYear, Start, first_year
from otolith.advice.targets import Manager
from otolith.model.parameters.scales import Array
from otolith.mse.calendar import Calendar
from otolith.mse.fishing import YearToFish
from otolith.mse.perception import Assessor, Perceived, true_ssb
from otolith.mse.rules import PlannedRule
from otolith.mse.schema import MsePlan
from otolith.mse.truth import TrueEnvironment

Tables = dict[str, Array]
"""By quantity. Each has a row for each replicate, and a column for each year or assessment."""

YEARLY = ("ssb", "fbar", "recruitment", "catch", "landings", "advised_catch", "forecast_ssb")
BY_ASSESSMENT = ("converged", "estimated_ssb", "true_ssb")


@dataclass(frozen=True)
class YearAdvice:
    catch: Array
    fbar: Array
    ssb: Array
    """As forecast; NaN where no forecast was made."""


class ClosedLoop:
    """One rule, on one batch of replicates."""

    def __init__(
        self,
        plan: MsePlan,
        calendar: Calendar,
        truth: TrueEnvironment,
        assessor: Assessor,
        rule: PlannedRule,
    ) -> None:
        self._plan, self._calendar, self._truth = plan, calendar, truth
        self._assessor, self._rule = assessor, rule
        self._lived: dict[int, ProjectedYear] = {}
        self._advice: dict[int, YearAdvice] = {}
        self._assessed: list[tuple[Array, ...]] = []
        self._unknown = np.full(len(truth.batch), np.nan)
        self._over_reported = 1 + truth.settings.unreported_catch
        self._errors = truth.batch.factors("implementation", plan.management.error, plan.years)

    def run(self, until_advice: Aim) -> Tables:
        now = first_year(self._truth)
        for year in self._calendar.years:
            if year in self._calendar.advice_years:
                self._assess(now)
            if year in self._advice:
                fished = self._implemented(now)
            else:
                fished = Manager(self._truth, now, until_advice).fish(())
                reported = fished.catch("catch") / self._over_reported
                self._advice[year] = YearAdvice(reported, fished.fbar(), self._unknown)
            self._lived[year], now = fished, fished.following()
        return self._tables()

    def _assess(self, now: Start) -> None:
        calendar, management = self._calendar, self._plan.management
        perceived = self._assessor.perceive(self._lived, now)
        last_year = calendar.last_data + calendar.new_years(now.year)
        estimate = np.where(perceived.converged, perceived.ssb, np.nan)
        truth = true_ssb(self._truth, self._lived, last_year)
        self._assessed.append((perceived.converged, estimate, truth))

        start = self._forecast_to(now.year, perceived)
        for year in range(now.year, min(now.year + calendar.interval, calendar.years.stop)):
            if year > now.year and management.between == "constant":
                self._advice[year] = replace(self._advice[now.year], ssb=self._unknown)
                continue
            previous = self._previous_advice(year)
            start = replace(start, previous_catch=previous.catch)
            fished = self._rule.advise(perceived.environment, start, year == calendar.first_advice)
            self._advice[year] = self._unless_failed(fished, previous, perceived.converged)
            start = fished.following()

    def _forecast_to(self, year: int, perceived: Perceived) -> Start:
        environment, start = perceived.environment, perceived.start
        while start.year < year:
            if self._plan.assessment.intermediate == "tac" and start.year in self._advice:
                fished = YearToFish(environment, start).taking(self._advice[start.year].catch)
            else:
                fished = Manager(environment, start, same_f(environment.draws.basis.n_errors)).fish(
                    ()
                )
            start = fished.following()
        return start

    def _previous_advice(self, year: int) -> YearAdvice:
        """Before any, it is the last real year's catch and F."""
        if year - 1 in self._advice:
            return self._advice[year - 1]
        draws = self._truth.draws
        catch = draws.basis.state.catch()[draws.basis.last_catch_row]
        return YearAdvice(
            np.full(len(self._unknown), catch), draws["fbar", None][:, 0], self._unknown
        )

    def _unless_failed(
        self, forecast: ProjectedYear, previous: YearAdvice, converged: Array
    ) -> YearAdvice:
        kept = 1.0 if self._plan.assessment.on_failure == "previous_advice" else 0.0
        return YearAdvice(
            np.where(converged, forecast.catch("catch"), kept * previous.catch),
            np.where(converged, forecast.fbar(), kept * previous.fbar),
            np.where(converged, forecast.state.ssb(), np.nan),
        )

    def _implemented(self, now: Start) -> ProjectedYear:
        management, advice = self._plan.management, self._advice[now.year]
        factor = self._errors[:, now.year - self._calendar.first_advice] * self._over_reported
        year = YearToFish(self._truth, now)
        if management.control == "fbar":
            return year.at(np.minimum(advice.fbar * factor, management.max_fbar))
        return year.taking(advice.catch * factor)

    def _tables(self) -> Tables:
        yearly = []
        for year, fished in self._lived.items():
            totals, advice = fished.state.totals(), self._advice[year]
            true = [totals[None, name] for name in ("ssb", "fbar", "recruitment", "catch")]
            advised = advice.catch if year >= self._calendar.first_advice else self._unknown
            yearly.append((*true, fished.catch("landings"), advised, advice.ssb))
        tables = [*np.transpose(yearly, (1, 2, 0)), *np.transpose(self._assessed, (1, 2, 0))]
        return dict(zip((*YEARLY, *BY_ASSESSMENT), tables, strict=True))
