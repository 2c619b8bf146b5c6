"""The long-term simulation: every sample's future, at many values of F with the same draws.

Arrays are by F, sample and age, and the stock is advanced by the model's own `Year`.
"""

from collections import deque
from dataclasses import dataclass, replace

import numpy as np

from otolith.advice.eqsim.inputs import Windows
from otolith.advice.eqsim.recruitment import Curves, Pairs, autoregressive
from otolith.advice.harvest_rule import rule_fbar
from otolith.config.settings.eqsim import Eqsim
from otolith.model.parameters.scales import Array
from otolith.model.population.cohorts import Numbers, per_recruit
from otolith.model.population.dynamics import Biology, Year, catch
from otolith.model.sums import over_ages

QUANTITIES = ("ssb", "recruitment", "catch", "landings")
_HOME = "stock"


@dataclass(frozen=True)
class Noise:
    """All that is random in the futures, by year and sample."""

    biology_row: Array
    selectivity_row: Array
    log_recruits: Array
    log_f: Array
    log_seen_ssb: Array

    @classmethod
    def drawn(
        cls, config: Eqsim, windows: Windows, pairs: Pairs, curves: Curves, rng: np.random.Generator
    ) -> "Noise":
        shape, error = (config.years, len(curves)), config.error
        recruits, f, ssb = rng.standard_normal((3, *shape))
        given = config.recruitment_autocorrelation
        rho = curves.autocorrelation(pairs) if isinstance(given, str) else given
        marginal_sd = error.f_sd / np.sqrt(1 - error.f_autocorrelation**2)
        return cls(
            rng.integers(len(windows.catch_weight), size=shape),
            rng.integers(len(windows.selectivity), size=shape),
            curves.deviations(recruits, rho, config.recruitment_limit),
            marginal_sd * autoregressive(f, error.f_autocorrelation),
            error.ssb_sd * ssb,
        )

    @classmethod
    def none(cls, years: int) -> "Noise":
        rows, zero = np.zeros((years, 1), int), np.zeros((years, 1))
        return cls(rows, rows, zero, zero, zero)


@dataclass(frozen=True)
class Futures:
    config: Eqsim
    windows: Windows
    pairs: Pairs
    curves: Curves
    noise: Noise
    trigger: float | None = None
    """Below this SSB, F falls in proportion to it."""

    def without_error(self) -> "Futures":
        """The intended F is realised."""
        zero = np.zeros_like(self.noise.log_f)
        return replace(self, noise=replace(self.noise, log_f=zero, log_seen_ssb=zero))

    def first(self, samples: int) -> "Futures":
        noise = Noise(*(table[:, :samples] for table in vars(self.noise).values()))
        return replace(self, curves=self.curves.first(samples), noise=noise)

    def simulate(self, fbar: Array) -> dict[str, Array]:
        """Each of `QUANTITIES` by F, sample and kept year."""
        config, lag = self.config, self.pairs.lag
        target = np.repeat(fbar[:, None], len(self.curves), axis=1)
        # The start is the equilibrium under mean recruitment, at F and the first year's tables.
        year = self._fished(self._unfished(0), 0, target)
        numbers = per_recruit(year.survival([_HOME]), _HOME, year.plus_group)
        numbers = {_HOME: numbers[_HOME] * self.pairs.recruitment.mean()}
        parents = deque([year.ssb(numbers)] * lag)
        # A catch that is booked to the next year is kept if that year is.
        delay = 1 if config.catch_booked_to == "next_year" else 0
        kept = range(config.years - config.kept_years, config.years)
        found: dict[str, list[Array]] = {name: [] for name in QUANTITIES}
        for t in range(lag, config.years):
            if t > lag:
                older = year.aged(numbers)
                numbers = year.recruited(
                    older, self._recruits(t, parents[0]) if lag else np.zeros(())
                )
            previous, unfished = year, self._unfished(t)
            f = self._intended(t, target, previous, unfished, numbers)
            f = f * np.exp(self.noise.log_f[t])
            year = self._fished(unfished, t, f)
            spawning = self._at_spawning(year, previous)
            if t > lag == 0:
                numbers = year.recruited(older, self._recruits(t, spawning.ssb(numbers)))
            parents.append(ssb := spawning.ssb(numbers))
            parents.popleft()
            if t in kept:
                found["ssb"].append(ssb)
                found["recruitment"].append(numbers[_HOME][..., 0].copy())
            if t + delay in kept:
                for name, weight in self._yields(
                    t, t + delay, f, year.mean_numbers(numbers)
                ).items():
                    found[name].append(weight)
        return {name: np.stack(by_year, axis=-1) for name, by_year in found.items()}

    def _unfished(self, t: int) -> Year:
        rows = self.noise.biology_row[t]
        biology = Biology(*(table.take(rows, axis=0) for table in self.windows.biology))
        return Year(_HOME, biology, {}, self.windows.plus_group)

    def _fished(self, year: Year, t: int, f: Array) -> Year:
        """F[a] = f s[a], with the selectivity s that year t draws."""
        selectivity = self.windows.selectivity.sum(axis=1).take(self.noise.selectivity_row[t], 0)
        return replace(year, fishing={_HOME: np.einsum("fi,ia->fia", f, selectivity)})

    def _recruits(self, t: int, ssb: Array) -> Array:
        return np.exp(self.curves.log_recruits(ssb) + self.noise.log_recruits[t])

    def _at_spawning(self, year: Year, previous: Year) -> Year:
        """The year as the spawners meet it."""
        if self.config.spawning_mortality_of == "same_year":
            return year
        biology = year.biology._replace(natural_mortality=previous.biology.natural_mortality)
        return replace(previous, biology=biology)

    def _intended(
        self, t: int, target: Array, previous: Year, unfished: Year, numbers: Numbers
    ) -> Array:
        """F min(1, SSB / trigger). This year's F is not yet set, so SSB is seen under the last."""
        if self.trigger is None:
            return target
        expected = self._at_spawning(replace(unfished, fishing=previous.fishing), previous)
        seen = expected.ssb(numbers) * np.exp(self.noise.log_seen_ssb[t])
        return rule_fbar(seen, target, self.trigger)

    def _yields(self, t: int, booked: int, f: Array, mean_numbers: Numbers) -> dict[str, Array]:
        """Catch = f sum over ages of Nbar sum over fleets of s w. Landings have lf lw for w."""
        windows, noise = self.windows, self.noise
        selectivity, rows = windows.selectivity[noise.selectivity_row[t]], noise.biology_row[booked]
        landed = windows.landed_fraction[noise.selectivity_row[booked]]
        weights = {
            "catch": windows.catch_weight[rows],
            "landings": landed * windows.landing_weight[rows],
        }
        return {
            name: f * over_ages(catch((selectivity * weight).sum(axis=1), mean_numbers[_HOME]))
            for name, weight in weights.items()
        }


def without_noise(
    config: Eqsim, windows: Windows, pairs: Pairs, curve: Curves, fbar: Array
) -> dict[str, Array]:
    """Medians of the kept years at each F, with one curve, mean tables and nothing random."""
    constant = windows.with_mean_biology().with_mean_selectivity()
    found = Futures(config, constant, pairs, curve, Noise.none(config.years)).simulate(fbar)
    return {name: np.median(found[name], axis=(1, 2)) for name in ("ssb", "catch", "landings")}
