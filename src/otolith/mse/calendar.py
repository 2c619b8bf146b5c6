"""The years of a closed loop."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Calendar:
    last_catch: int
    """Of the real data."""
    last_data: int
    """The model's last year, which is later if a survey runs past the catch."""
    intermediate_years: int
    interval: int
    n_years: int

    @property
    def first_advice(self) -> int:
        return self.last_catch + 1 + self.intermediate_years

    @property
    def years(self) -> range:
        """All that are simulated."""
        return range(self.last_catch + 1, self.first_advice + self.n_years)

    @property
    def advice_years(self) -> range:
        """Those in which a new assessment first acts."""
        return range(self.first_advice, self.years.stop, self.interval)

    def new_years(self, advice_year: int) -> int:
        """How many years of data its assessment has beyond the real ones."""
        return advice_year - self.first_advice
