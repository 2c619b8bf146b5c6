"""The ICES steps, from Blim to the capped FMSY and its range."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from otolith.advice.eqsim import runs
from otolith.advice.eqsim.biomass import PROVISIONAL, BiomassPoints
from otolith.advice.eqsim.futures import Futures, Noise
from otolith.advice.eqsim.inputs import FittedHistory
from otolith.advice.eqsim.points import (
    LIMIT_RISK,
    PRECAUTIONARY_RISK,
    RANGE_SHARE,
    IcesRuns,
    Smoother,
    msy_range,
)
from otolith.advice.eqsim.recruitment import bootstrap
from otolith.assessment.fit import Fit
from otolith.engine.threads import one_thread
from otolith.errors import Notice

_CURVES, _NOISE, _ERRORS = range(3)
"""The streams of random numbers. Every run has the same resamples and the same noise."""
_UNLIMITED_SHARE = 0.05
_LABELS = {"flim": "Flim", "fp05": "Fp05", "fmsy": "FMSY", "fmsy_upper": "the FMSY range's end"}


class Procedure:
    def __init__(self, fit: Fit, seed: int, jobs: int = 1) -> None:
        self.fit, self.seed, self._jobs = fit, seed, jobs
        self.history = FittedHistory(fit)
        self.config, self.pairs = self.history.config, self.history.pairs
        if self.pairs.lag >= self.config.years - self.config.kept_years - 1:
            cause = f"the kept years begin before the first recruits, {self.pairs.lag} years on."
            raise self.config.problem("years", cause, "Simulate more years.")
        self.biomass = BiomassPoints(fit, self.history)
        self.windows = self.history.windows()
        if self.config.biology == "mean":
            self.windows = self.windows.with_mean_biology()
        if self.config.selectivity == "mean":
            self.windows = self.windows.with_mean_selectivity()
        with one_thread():
            self._take_steps()

    def _take_steps(self) -> None:
        at_blim = self._futures(["hockey_stick_at_blim"]).without_error()
        limit = self._risk_run(at_blim, LIMIT_RISK)
        self.futures = futures = self._futures(self.config.curves)
        msy = self._yield_run(futures)
        smoother = Smoother(msy.fbar)
        fmsy = msy_range(smoother, msy.median_yield)["fmsy"]
        self.trigger, self.trigger_evidence = self.biomass.trigger(fmsy, self._ssb_p05(fmsy))
        rule = self._risk_run(replace(futures, trigger=self.trigger), PRECAUTIONARY_RISK)
        self.runs = IcesRuns(limit, msy, rule, smoother)
        self.points = self.runs.points()
        self.errors = self.runs.monte_carlo_errors(self._rng(_ERRORS))

    def _rng(self, stream: int) -> np.random.Generator:
        return np.random.default_rng([self.seed, stream])

    def _futures(self, names: Sequence[str]) -> Futures:
        config, windows, pairs = self.config, self.windows, self.pairs
        curves = bootstrap(pairs, names, config.samples, self.biomass.blim, self._rng(_CURVES))
        noise = Noise.drawn(config, windows, pairs, curves, self._rng(_NOISE))
        return Futures(config, windows, pairs, curves, noise)

    def _risk_run(self, futures: Futures, risk: float) -> runs.EquilibriumRun:
        """Its grid reaches well past that risk, since a small run gives a low one roughly."""
        blim, well_past = self.biomass.blim, risk + 0.15
        fbar = runs.grid(futures, blim, lambda pilot: pilot.risk < well_past)
        return runs.run(futures, fbar, blim, self._jobs)

    def _yield_run(self, futures: Futures) -> runs.EquilibriumRun:
        def near_the_peak(pilot: runs.EquilibriumRun) -> np.ndarray:
            return pilot.median_yield >= (RANGE_SHARE - 0.1) * pilot.median_yield.max()

        blim = self.biomass.blim
        return runs.run(futures, runs.grid(futures, blim, near_the_peak), blim, self._jobs)

    def _ssb_p05(self, fbar: float) -> float:
        if not np.isfinite(fbar):
            return np.nan
        ssb = self.futures.without_error().simulate(np.array([fbar]))["ssb"]
        return float(np.quantile(ssb, 0.05))

    def notices(self) -> Iterator[Notice]:
        yield from self.history.notices()
        yield from self._doubts_about_recruitment()
        config, found = self.config, self.points["points"] | self.points["uncapped"]
        if beyond := [label for key, label in _LABELS.items() if found[key] == np.inf]:
            cause = f"the grid of F ends before {' and '.join(beyond)}."
            yield config.warning(
                "eqsim", "max_fbar", cause, "Raise it, if a higher F is plausible."
            )
        for key, risk in (("flim", LIMIT_RISK), ("fp05", PRECAUTIONARY_RISK)):
            if np.isnan(found[key]):
                cause = f"the risk is over {risk:.0%} even at F = 0, so there is no {_LABELS[key]}."
                yield config.warning("eqsim", "blim", cause, "Check Blim and the years of pairs.")
        if np.isnan(found["fmsy"]):
            cause = f"the median of the {config.yield_of} is zero at every F, so there is no FMSY."
            yield config.warning("eqsim", "yield_of", cause, "Check the landed fraction.")
        msy = self.runs.msy
        if found["fmsy"] < 4 * msy.fbar[1]:
            cause = "FMSY lies within the first four steps of the grid, and is poorly resolved."
            yield config.warning("eqsim", "grid_points", cause, "Use more, or lower `max_fbar`.")
        if found["fp05"] > found["flim"]:
            cause = "with the rule, Fp05 is above Flim. Fpa may not be, so `agreed` has no `flim`."
            yield config.notice("", cause)

    def _doubts_about_recruitment(self) -> Iterator[Notice]:
        config, biomass, curves = self.config, self.biomass, self.futures.curves
        if biomass.blim_basis == PROVISIONAL:
            cause = "Blim is a judgement, and none is given. The hockey stick's break stands in."
            remedy = (
                f"Look at the pairs, and give an SSB or one of: {', '.join(biomass.candidates)}."
            )
            yield config.warning("eqsim", "blim", cause, remedy)
        ssb = self.pairs.ssb[self.pairs.fitted]
        at_an_end = not 1.001 * ssb.min() < biomass.candidates["breakpoint"] < 0.999 * ssb.max()
        if at_an_end and biomass.blim_basis.startswith("breakpoint"):
            cause = "the break lies at an end of the range of SSB, so the pairs do not locate it."
            yield config.warning("eqsim", "blim", cause, "Choose Blim on other grounds.")
        unlimited = np.mean(np.exp(curves.log_beta) * ssb.max() < 0.01)
        if unlimited > _UNLIMITED_SHARE:
            cause = f"in {unlimited:.0%} of the samples recruitment is proportional to SSB, so the "
            cause += "stock grows almost without limit at a low F."
            yield config.warning("eqsim", "curves", cause, "Consider `[hockey_stick]` alone.")
