"""Fast ways to age fish and to follow them over many years. Tests hold each to the plain loop."""

import autograd.numpy as anp
import numpy as np

from otolith.model.parameters.scales import Array
from otolith.model.sums import sum_by_key

Numbers = dict[str, Array]
"""By region."""
Transfer = dict[tuple[str, str], Array]
"""The share of the fish in the first region that end up alive in the second."""


def transferred(numbers: Numbers, transfer: Transfer) -> Numbers:
    """N'[s] = sum over r of N[r] T[r,s]."""
    return sum_by_key((s, numbers[r] * share) for (r, s), share in transfer.items() if r in numbers)


def _in_turn(first: Transfer, then: Transfer) -> Transfer:
    """T[r,s] = sum over q of first[r,q] then[q,s]."""
    return sum_by_key(
        ((r, s), a * b) for (r, q), a in first.items() for (via, s), b in then.items() if via == q
    )


def _cut(transfer: Transfer, *index: int | slice) -> Transfer:
    return {key: share[..., *index] for key, share in transfer.items()}


def one_year_older(survivors: Array, plus_group: bool) -> Array:
    """All ages but the oldest, which joins the last of them if it is a plus group."""
    if not plus_group:
        return survivors[..., :-1]
    n_ages = survivors.shape[-1]
    step = np.eye(n_ages, n_ages - 1)
    step[-1, -1] = 1.0
    return survivors @ step


def per_recruit(survival: Transfer, home: str, plus_group: bool) -> Numbers:
    """The numbers at age that one recruit a year leads to, under unchanging survival S."""
    *leading, n_ages = next(iter(survival.values())).shape
    regions = list(dict.fromkeys(r for pair in survival for r in pair))
    by_age: list[Numbers] = [{home: np.ones(leading)}]
    for age in range(n_ages - 1):
        by_age.append(transferred(by_age[-1], _cut(survival, age)))
    if plus_group:
        # S + S^2 + ..., by allowing one more region at a time as a stop on the way.
        later = _cut(survival, -1)
        for region in regions:
            stay = 1 / (1 - later.get((region, region), 0.0))
            into = {key: share * stay for key, share in later.items() if key[1] == region}
            later = sum_by_key([*later.items(), *_in_turn(into, later).items()])
        by_age[-1] = sum_by_key([*by_age[-1].items(), *transferred(by_age[-1], later).items()])
    return {r: anp.stack([n.get(r, np.zeros(leading)) for n in by_age], axis=-1) for r in regions}


def numbers_by_year(
    first_year: Numbers, recruits: Numbers, survival: Transfer, plus_group: bool
) -> Numbers:
    """Numbers by year and age without process error. `recruits` start in the second year.

    The loop is over ages, not years, which keeps the recording short.
    """
    n_years, n_ages = next(iter(survival.values())).shape
    empty = np.zeros(n_years - 1)
    by_age: list[Numbers] = []
    for age in range(n_ages):
        arrivals = recruits
        if age:
            younger = {region: n[:-1] for region, n in by_age[-1].items()}
            arrivals = transferred(younger, _cut(survival, slice(-1), age - 1))
        by_age.append(
            {
                region: anp.concatenate([n[age : age + 1], arrivals.get(region, empty)])
                for region, n in first_year.items()
            }
        )
    if plus_group:
        by_age[-1] = _plus_group_by_year(by_age[-1], _cut(survival, slice(-1), -1), n_years)
    return {region: anp.stack([n[region] for n in by_age], axis=1) for region in first_year}


def _plus_group_by_year(numbers: Numbers, survival: Transfer, n_years: int) -> Numbers:
    """N[y] = arrivals[y] + N[y-1] S[y-1], from the arrivals. Each pass doubles the years summed."""
    reach = 1
    while reach < n_years:
        earlier = transferred({region: n[:-reach] for region, n in numbers.items()}, survival)
        padded = [(r, anp.concatenate([np.zeros(reach), n])) for r, n in earlier.items()]
        numbers = sum_by_key([*numbers.items(), *padded])
        if 2 * reach < n_years:
            survival = _in_turn(_cut(survival, slice(-reach)), _cut(survival, slice(reach, None)))
        reach *= 2
    return numbers
