"""The annual cycle: how fish die, move, are caught, spawn, age and recruit.

The likelihood, simulations, per-recruit sums and projections all use these equations, which are
those of docs/model.md. N is numbers, F and M are fishing and natural mortality, a is an age, r a
region and t a fraction of the year.

Arrays have ages last, after any axes of years or draws. Numbers are kept by region, and a region
that a stock cannot be in is absent, so a stock in one region pays nothing for the rest.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import autograd.numpy as anp
import numpy as np

from otolith.model.parameters.scales import Array
from otolith.model.population.cohorts import Numbers, Transfer, one_year_older, transferred
from otolith.model.sums import over_ages, sum_by_key

_MOMENT = 1e-9


class Biology(NamedTuple):
    """One stock's tables. All but the last two may depend on parameters, states or inputs."""

    natural_mortality: Array
    maturity: Array
    stock_weight: Array
    spawning_weight: Array
    f_before_spawning: Array
    m_before_spawning: Array


@dataclass(frozen=True)
class SeasonalMove:
    """The movement at the end of the season that runs from `start` to `end` of the year."""

    start: float
    end: float
    shares: Transfer

    def averaged(self, rows: list[int]) -> "SeasonalMove":
        """With the mean over some years of those shares that are tables by year and age."""
        shares = {
            route: anp.mean(share[rows, :], axis=0) if anp.ndim(share) == 2 else share
            for route, share in self.shares.items()
        }
        return replace(self, shares=shares)


@dataclass(frozen=True)
class Year:
    """What one stock lives under, from one 1 January to the next."""

    home: str
    """The region in which it spawns and recruits."""
    biology: Biology
    fishing: dict[str, Array]
    """F of all fleets together, for every region."""
    plus_group: bool
    moves: tuple[SeasonalMove, ...] = ()
    moves_seen_all_season: bool = False
    f_until_spawning: Array | None = None
    """The sum over fleets of pF F, where they have shares pF of their own."""

    def moving_as_in(self, rows: list[int]) -> "Year":
        """With the mean movement of some years."""
        return replace(self, moves=tuple(move.averaged(rows) for move in self.moves))

    def z(self, region: str) -> Array:
        """Total mortality: Z[r,a] = M[a] + F[r,a]."""
        return self.biology.natural_mortality + self.fishing[region]

    def survive(self, numbers: Numbers, t: float) -> Numbers:
        """Survival while no fish move: N(t) = N exp(-t Z)."""
        if abs(t) < _MOMENT:
            return numbers
        return {r: n * anp.exp(-t * self.z(r)) for r, n in numbers.items()}

    def periods(self, numbers: Numbers, until: float) -> Iterator[tuple[Numbers, float]]:
        """For each period between moves, the numbers at its start and its length t.

        Fish die through a period, and at its end a share P[r,s] moves from region r to s:

            N'[s] = sum over r of N[r] exp(-t Z[r]) P[r,s]
        """
        now = 0.0
        for move in self.moves:
            if (move.start if self.moves_seen_all_season else move.end) > until + _MOMENT:
                break
            t = min(move.end, until) - now
            yield numbers, t
            numbers, now = transferred(self.survive(numbers, t), move.shares), now + t
        yield numbers, until - now

    def alive(self, numbers: Numbers, time: float) -> Numbers:
        """Of the numbers on 1 January, those alive at a fraction of the year."""
        *_, (start, t) = self.periods(numbers, time)
        return self.survive(start, t)

    def mean_numbers(self, numbers: Numbers) -> Numbers:
        """The mean over the year: Nbar = sum over periods of N (1 - exp(-t Z)) / Z."""
        z = {r: self.z(r) for r in self.fishing}
        return sum_by_key(
            (r, n * ((1 - anp.exp(-t * z[r])) / z[r]))
            for start, t in self.periods(numbers, 1.0)
            for r, n in start.items()
            if t > _MOMENT
        )

    def spawners(self, numbers: Numbers) -> Array:
        """Those at home after the shares pF of F and pM of M:

            N exp(-pF F - pM M) = N exp(-pM Z - (pF - pM) F)

        A stock that moves spawns at one moment, t = pF = pM.
        """
        p_f, p_m = self.biology.f_before_spawning, self.biology.m_before_spawning
        if self.moves:
            return self.alive(numbers, float(np.mean(p_m)))[self.home]
        if self.f_until_spawning is not None:
            m = self.z(self.home) - self.fishing[self.home]
            return numbers[self.home] * anp.exp(-self.f_until_spawning - p_m * m)
        if not (np.any(p_f) or np.any(p_m)):
            return numbers[self.home]
        f, z = self.fishing[self.home], self.z(self.home)
        return numbers[self.home] * anp.exp(-p_m * z - (p_f - p_m) * f)

    def ssb(self, numbers: Numbers) -> Array:
        """SSB = sum over a of spawners[a] maturity[a] weight[a]."""
        fecundity = self.biology.maturity * self.biology.spawning_weight
        return over_ages(self.spawners(numbers) * fecundity)

    def aged(self, numbers: Numbers) -> Numbers:
        """Next year's numbers above the youngest age, before any process error.

        With S the survivors at the end of the year, N'[a+1] = S[a]. A plus group A keeps its own
        as well: N'[A] = S[A-1] + S[A].
        """
        return {r: one_year_older(s, self.plus_group) for r, s in self.alive(numbers, 1.0).items()}

    def recruited(self, older: Numbers, recruits: Array) -> Numbers:
        """Numbers at all ages: the youngest are the recruits R at home, and none elsewhere."""
        numbers = {}
        for r, n in older.items():
            youngest = np.zeros(n.shape[:-1]) + (recruits if r == self.home else 0.0)
            numbers[r] = anp.concatenate([youngest[..., None], n], axis=-1)
        return numbers

    def survival(self, regions: Iterable[str]) -> Transfer:
        """The share of the fish in region r on 1 January that is alive in s a year later.

        With it, `cohorts.py` takes this step many times at once.
        """
        return {
            (r, s): share for r in regions for s, share in self.alive({r: np.ones(())}, 1.0).items()
        }


def catch(f: Array, mean_numbers: Array) -> Array:
    """What a fleet kills in its region: C = F Nbar.

    Without movement that is Baranov's equation, C = F / Z (1 - exp(-Z)) N.
    """
    return f * mean_numbers
