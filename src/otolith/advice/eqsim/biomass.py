"""The ICES points of biomass: Blim, Bpa and MSY Btrigger."""

import numpy as np

from otolith.advice.eqsim.inputs import FittedHistory
from otolith.advice.eqsim.recruitment import Pairs, best_fit
from otolith.assessment.fit import Fit
from otolith.documents.eqsim import TriggerEvidence

PROVISIONAL = "breakpoint, provisional"
_Z_95 = 1.645
_LEAST_LOG_SD = 0.2
_LARGE_RECRUITMENT = 0.75
"""The quantile from which a year class counts as large."""
_YEARS_AT_FMSY = 5


def rounded(value: float, figures: int = 4) -> float:
    """Biomass points are rounded before use, so that the agreed values are those simulated."""
    return float(f"{value:.{figures}g}")


def blim_candidates(pairs: Pairs, fit: Fit) -> dict[str, float]:
    ssb, recruits = pairs.ssb[pairs.fitted], pairs.recruitment[pairs.fitted]
    large = recruits >= np.quantile(recruits, _LARGE_RECRUITMENT)
    candidates = {
        "breakpoint": np.exp(-best_fit(pairs, "hockey_stick").log_beta[0]),
        "lowest_ssb": fit.series["ssb"].estimate[fit.model.has_catch].min(),
        "lowest_with_large_recruitment": ssb[large].min(),
    }
    return {name: rounded(value) for name, value in candidates.items()}


class BiomassPoints:
    def __init__(self, fit: Fit, history: FittedHistory) -> None:
        self._config, self._agreed = history.config, history.advice.reference_points.agreed
        self._recent_f = history.state.fbar()[history.catch_rows[-_YEARS_AT_FMSY:]]
        self.candidates = blim_candidates(history.pairs, fit)
        self.blim, self.blim_basis = self._chosen_blim()
        ssb = fit.series["ssb"]
        self._last_ssb, last_sd = float(ssb.estimate[-1]), float(ssb.log_se[-1])
        # A fit without standard errors has NaN here.
        self.log_sd = self._config.ssb_log_sd or float(np.fmax(last_sd, _LEAST_LOG_SD))
        self.bpa = rounded(self.blim * np.exp(_Z_95 * self.log_sd))
        trigger = self._config.msy_btrigger
        if isinstance(trigger, float) and trigger < self.blim:
            cause = f"{trigger:g} is below Blim, {self.blim:g}."
            raise self._config.problem("msy_btrigger", cause, "Give a higher one, or `bpa`.")

    def _chosen_blim(self) -> tuple[float, str]:
        choice = self._config.blim
        if isinstance(choice, str):
            return self.candidates[choice], choice
        if choice is not None:
            return choice, "given"
        if self._agreed.blim is not None:
            return self._agreed.blim, "agreed"
        return self.candidates["breakpoint"], PROVISIONAL

    def trigger(self, fmsy: float, ssb_p05: float) -> tuple[float, TriggerEvidence]:
        """From the uncapped FMSY, and the 5% quantile of SSB at it."""
        choice, in_force = self._config.msy_btrigger, self._agreed.msy_btrigger
        fished_at_fmsy = bool(np.isfinite(fmsy) and (self._recent_f <= fmsy).all())
        last_p05 = rounded(self._last_ssb * np.exp(-_Z_95 * self.log_sd))
        options = {"bpa": self.bpa}
        if isinstance(choice, float):
            options = {"given": choice}
        elif choice is None and fished_at_fmsy and ssb_p05 > self.bpa:
            # A rise goes no further than the stock is known to be, and a trigger is not lowered.
            rise = min((rounded(ssb_p05), "ssb_p05_at_fmsy"), (last_p05, "last_ssb_p05"))
            options |= {rise[1]: rise[0], "in_force": in_force or 0.0}
        basis = max(options, key=options.__getitem__)
        return options[basis], {
            "basis": basis,
            "bpa": self.bpa,
            "ssb_p05_at_fmsy": ssb_p05,
            "in_force": in_force,
            "last_ssb_p05": last_p05,
            "five_years_at_or_below_fmsy": fished_at_fmsy,
        }
