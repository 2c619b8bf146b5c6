"""One ASAP3 file as a source of settings, with an account of what became of them."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from otolith.config.init.draft import Draft, span_or_list
from otolith.data.asap.file import AsapFile
from otolith.data.stock import StockData, SurveyData
from otolith.errors import Location, Notice

CURVE_ROWS = {
    "logistic": {"a50": 0, "width": 1},
    "double_logistic": {"a50": 2, "width": 3, "a50_down": 4, "width_down": 5},
}
"""Each parameter's row in a selectivity table, after those of the ages."""
_ALWAYS_USED = (
    "biology and spawning time",
    "weight pointers",
    "catches, discards and indices with their units and months",
    "age ranges",
)


@dataclass
class AsapSource:
    draft: Draft
    file: AsapFile
    data: StockData
    region: str
    used: list[str] = field(default_factory=lambda: list(_ALWAYS_USED))
    overrode: list[str] = field(default_factory=list)
    unused: list[str] = field(default_factory=list)

    @property
    def is_first(self) -> bool:
        """The first file decides what all regions must have in common."""
        return self.region == next(iter(self.data.stocks))

    @property
    def fleet_names(self) -> list[str]:
        return [name for name, fleet in self.data.fleets.items() if fleet.region == self.region]

    def indices(self) -> Iterator[tuple[int, SurveyData]]:
        """Each of its surveys, with its position in the file."""
        used = {self.file.location("index_data", i): i for i in self.file.used_indices}
        for survey in self.data.surveys.values():
            if survey.region == self.region:
                yield used[survey.location or Location(self.file.path)], survey

    def fbar_ages(self) -> None:
        ages = self.data.ages
        cells = self.file.fields["fbar_ages"].whole("the ages of mean F", 1, len(ages))
        span = span_or_list(ages[cells.min() - 1 : cells.max()].tolist())
        if self.is_first:
            self.draft.put(("fbar_ages",), span)
        if span == self.draft.settings["fbar_ages"]:
            self.used.append("the ages of mean F")
        else:
            self.overrode.append("the ages of mean F, by those of the first file")

    def bounded(self, value: float, lowest: float, highest: float, what: str) -> float:
        if (inside := min(max(value, lowest), highest)) != value:
            self.overrode.append(f"the value {value:g} for {what}, by {inside:g}")
        return inside

    def account(self) -> None:
        lists = {"Used": self.used, "Overridden": self.overrode, "Left unused": self.unused}
        for title, items in lists.items():
            if items:
                cause = f"{title}: {'; '.join(dict.fromkeys(items))}."
                self.draft.notices.append(Notice(cause, "", Location(self.file.path)))
