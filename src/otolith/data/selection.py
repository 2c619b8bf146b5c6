"""The part of the surveys that a model can take: those chosen, within its years and ages."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

from otolith.data.checks import Omission
from otolith.data.fold import PlusGroup
from otolith.data.grid import Grid, labels, show
from otolith.data.restrict import cut_source
from otolith.data.stock import SurveyData
from otolith.data.text import excerpt
from otolith.errors import InputError, InputWarning, Notice, suggest


@dataclass(frozen=True)
class SurveyChoice:
    """What a reader must know of the config before it sets the model's years and ages."""

    surveys: Sequence[str] | None = None
    last_year: int | None = None
    """Surveys add no year after this one."""
    fold_older: bool = False
    """Whether a survey's ages above the catch's join the plus group."""
    with_gaps: Collection[str] = ()
    """The tables that a process fills in, such as `maturity` or `catch_weight`."""

    def chosen(self, names: Collection[str]) -> list[str]:
        for name in self.surveys or ():
            if name not in names:
                cause = f"The data have no survey named {excerpt(name)}."
                raise InputError(cause, suggest(name, names))
        return list(names if self.surveys is None else dict.fromkeys(self.surveys))

    def end(self, of_catch: int, of_surveys: int) -> int:
        """The model's last year, given that of the catch and that of the surveys."""
        return max(of_catch, min(of_surveys, self.last_year or of_surveys))


EVERYTHING = SurveyChoice()


def on_model_grid(
    survey: SurveyData, own: Grid, grid: Grid, fold_older: bool, notices: list[Notice]
) -> SurveyData | None:
    """A survey that lies on the larger grid `own`, cut to the model's; None if nothing is left."""
    name, where, (youngest, oldest) = survey.name, survey.location, grid.ages
    if fold_older and own.ages[1] > oldest:
        survey = PlusGroup(labels(own.ages), oldest, notices).samples(survey, own.full(1))
        own = replace(own, ages=(own.ages[0], oldest))
    cut = cut_source(survey, own, grid)
    if cut is None:
        cause = (
            f"Survey '{name}' is left out: it has years {show(survey.years)} and ages "
            f"{show(survey.ages)}, but the model has {show(grid.years)} and {show(grid.ages)}."
        )
        remedy = "Correct them, or name the other surveys under data.use_surveys."
        notices.append(InputWarning.of(Notice(cause, remedy, where), "left_out", name))
        return None
    if survey.years[0] < cut.years[0]:
        cause = f"Survey '{name}' starts in {survey.years[0]}, but the catch in {grid.years[0]}."
        notices.append(Omission(cause, "Its earlier years are left out.", where))
    ages = show(survey.ages)
    cause = f"Survey '{name}' has ages {ages}, and those outside {show(grid.ages)} are left out."
    if survey.ages[1] > oldest:
        remedy = f"To add the older ones to the plus group, set data.plus_age to {oldest}."
        notices.append(
            InputWarning.of(Notice(cause, remedy, where), "left_out", name, "older_ages")
        )
    elif survey.ages[0] < youngest:
        notices.append(Omission(cause, "To use them, give the biology at those ages too.", where))
    return cut
