"""How fish die, move and age. Arrays have ages last, after any axes of years or draws.

Numbers are kept by region, and a region that a stock cannot be in is simply absent, so a stock in
one region pays nothing for the rest.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import TypeVar

import autograd.numpy as anp
import numpy as np

from otolith.model.parameters.scales import Array

Numbers = dict[str, Array]
Transfer = dict[tuple[str, str], Array]
"""The share of the fish in the first region that end up alive in the second."""

Key = TypeVar("Key")
_MOMENT = 1e-9


def gathered(pairs: Iterable[tuple[Key, Array]]) -> dict[Key, Array]:
    """Values summed by key."""
    sums: dict[Key, Array] = {}
    for key, value in pairs:
        sums[key] = sums[key] + value if key in sums else value
    return sums


def total(values: Iterable[Array]) -> Array:
    """Like `sum`, without the step of adding to zero."""
    return gathered((0, value) for value in values).get(0, 0.0)


def carry(numbers: Numbers, transfer: Transfer) -> Numbers:
    return gathered(
        (to, numbers[origin] * share)
        for (origin, to), share in transfer.items()
        if origin in numbers
    )


def compose(first: Transfer, then: Transfer) -> Transfer:
    return gathered(
        ((origin, to), a * b)
        for (origin, via), a in first.items()
        for (start, to), b in then.items()
        if via == start
    )


@dataclass(frozen=True)
class SeasonalMove:
    """The movement at the end of the season that runs from `start` to `end` of the year."""

    start: float
    end: float
    shares: Transfer


@dataclass(frozen=True)
class Year:
    """The rates that one stock lives under, from one 1 January to the next."""

    natural: Array
    fishing: dict[str, Array]
    """F by region, for every region."""
    moves: tuple[SeasonalMove, ...] = ()
    moves_seen_all_season: bool = False

    def _decayed(self, numbers: Numbers, duration: float) -> Numbers:
        if duration < _MOMENT:
            return numbers
        return {r: n * anp.exp(-duration * self.z(r)) for r, n in numbers.items()}

    def z(self, region: str) -> Array:
        return self.natural + self.fishing[region]

    def _stretches(self, numbers: Numbers, time: float) -> Iterator[tuple[Numbers, float]]:
        """For each stretch without movement until `time`: the numbers at its start, its length."""
        now = 0.0
        for move in self.moves:
            if (move.start if self.moves_seen_all_season else move.end) > time + _MOMENT:
                break
            duration = min(move.end, time) - now
            yield numbers, duration
            numbers, now = carry(self._decayed(numbers, duration), move.shares), now + duration
        yield numbers, time - now

    def at(self, numbers: Numbers, time: float) -> Numbers:
        """Those alive at a fraction of the year."""
        *_, last = self._stretches(numbers, time)
        return self._decayed(*last)

    def survivors(self, numbers: Numbers) -> Numbers:
        return self.at(numbers, 1.0)

    def mean(self, numbers: Numbers) -> Numbers:
        """Mean numbers over the year. A fleet catches F times those of its region."""
        return gathered(
            (region, n * ((1 - anp.exp(-duration * self.z(region))) / self.z(region)))
            for start, duration in self._stretches(numbers, 1.0)
            for region, n in start.items()
            if duration > _MOMENT
        )

    def spawners(self, numbers: Numbers, home: str, f_before: Array, m_before: Array) -> Array:
        """Those alive in the spawning region at spawning. With movement that is one moment."""
        if self.moves:
            return self.at(numbers, float(np.mean(m_before)))[home]
        if not (np.any(f_before) or np.any(m_before)):
            return numbers[home]
        return numbers[home] * anp.exp(-(f_before * self.fishing[home] + m_before * self.natural))

    def transfer(self, regions: Iterable[str]) -> Transfer:
        """Survival over the whole year, from each of the regions."""
        return {
            (origin, to): share
            for origin in regions
            for to, share in self.survivors({origin: 1.0}).items()
        }


def aged(survivors: Array, plus_group: bool) -> Array:
    """Next year's numbers at all ages but the youngest."""
    if not plus_group:
        return survivors[..., :-1]
    n_ages = survivors.shape[-1]
    step = np.eye(n_ages, n_ages - 1)
    step[-1, -1] = 1.0
    return survivors @ step


def _cut(transfer: Transfer, index: object) -> Transfer:
    return {key: share[index] for key, share in transfer.items()}


def equilibrium(transfer: Transfer, home: str, plus_group: bool) -> Numbers:
    """Numbers at age for each recruit, under unchanging survival."""
    some = next(iter(transfer.values()))
    n_ages, regions = some.shape[-1], list(dict.fromkeys(r for pair in transfer for r in pair))
    by_age: list[Numbers] = [{home: np.ones(some.shape[:-1])}]
    for age in range(n_ages - 1):
        by_age.append(carry(by_age[-1], _cut(transfer, (..., age))))
    if plus_group:
        # S + S^2 + ..., by allowing one more region at a time as a stop on the way.
        later = _cut(transfer, (..., -1))
        for region in regions:
            stay = 1 / (1 - later.get((region, region), 0.0))
            into = {key: share * stay for key, share in later.items() if key[1] == region}
            later = gathered([*later.items(), *compose(into, later).items()])
        by_age[-1] = gathered([*by_age[-1].items(), *carry(by_age[-1], later).items()])
    empty = np.zeros(some.shape[:-1])
    return {r: anp.stack([n.get(r, empty) for n in by_age], axis=-1) for r in regions}


def cohorts(
    first_year: Numbers, recruits: Numbers, transfer: Transfer, plus_group: bool
) -> Numbers:
    """Numbers by year and age under deterministic survival. `recruits` start in the second year.

    The loop is over ages, not years, which keeps the recording short.
    """
    n_years, n_ages = next(iter(transfer.values())).shape
    empty = np.zeros(n_years - 1)
    by_age: list[Numbers] = []
    for age in range(n_ages):
        arrivals = recruits
        if age:
            younger = {region: n[:-1] for region, n in by_age[-1].items()}
            arrivals = carry(younger, _cut(transfer, (slice(-1), age - 1)))
        by_age.append(
            {
                region: anp.concatenate([n[age : age + 1], arrivals.get(region, empty)])
                for region, n in first_year.items()
            }
        )
    if plus_group:
        by_age[-1] = _accumulated(by_age[-1], _cut(transfer, (slice(-1), -1)), n_years)
    return {region: anp.stack([n[region] for n in by_age], axis=1) for region in first_year}


def _accumulated(numbers: Numbers, survival: Transfer, n_years: int) -> Numbers:
    """Add to each year's arrivals the survivors of earlier ones, doubling the reach each pass."""
    reach = 1
    while reach < n_years:
        earlier = carry({region: n[:-reach] for region, n in numbers.items()}, survival)
        padded = [(r, anp.concatenate([np.zeros(reach), n])) for r, n in earlier.items()]
        numbers = gathered([*numbers.items(), *padded])
        if 2 * reach < n_years:
            survival = compose(_cut(survival, slice(-reach)), _cut(survival, slice(reach, None)))
        reach *= 2
    return numbers
