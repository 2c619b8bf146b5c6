"""The years and ages that a stock's labelled values span."""

from otolith.data import limits
from otolith.data.grid import Grid, Span
from otolith.data.selection import SurveyChoice
from otolith.data.tabular.entries import Entries, GivenValues, span_along
from otolith.errors import InputError


def model_grid(
    stocks: list[GivenValues],
    fleets: list[GivenValues],
    sums: list[GivenValues],
    surveys: list[GivenValues],
    selection: SurveyChoice,
) -> Grid:
    """The observations set the grid. Biology sets the ages only where a catch has none."""
    caught = _observed([*fleets, *sums, *(fleet.discards for fleet in fleets if fleet.discards)])
    observed = caught + _observed(surveys)
    biology = [one for stock in stocks for one in stock.entries.values()]
    known = [span for one in biology if (span := span_along([one], "ages"))]
    aged = [span_along(caught, "ages"), _surveyed_ages(surveys, known, caught)]
    if known and not all("at_age" in fleet.entries for fleet in fleets):
        aged.append((max(span[0] for span in known), max(span[1] for span in known)))
    years, spans = span_along(observed, "years"), [span for span in aged if span]
    if not years or not spans:
        cause = "Nothing is given by year and by age."
        raise InputError(cause, "Give the catch by year, and maturity by age.", fleets[0].location)
    ages = min(span[0] for span in spans), max(span[1] for span in spans)
    limits.check_years(*years, max(observed, key=lambda one: one.years.max()).location)
    limits.check_ages(*ages, max(observed, key=lambda one: one.ages.max()).location)
    fished = span_along(caught, "years") or years
    # A survey adds the years before the catch only if the biology has them too.
    begun = [span[0] for one in biology if (span := span_along([one], "years"))]
    first = min(fished[0], max([years[0], *begun]))
    return Grid((first, selection.end(fished[1], years[1])), ages)


def _observed(drafts: list[GivenValues]) -> list[Entries]:
    return [entries for draft in drafts for entries in draft.observed]


def _surveyed_ages(
    surveys: list[GivenValues], biology: list[Span], caught: list[Entries]
) -> Span | None:
    """The surveys' ages, as far as the biology reaches and no further than a plus group."""
    span = span_along(_observed(surveys), "ages")
    if span is None:
        return None
    plus = [one.plus_age for one in caught if one.plus_age is not None]
    first = max([span[0], *(own[0] for own in biology)])
    last = min([span[1], *(own[1] for own in biology), *plus])
    return (first, last) if first <= last else None
