"""A fish like the red snapper. docs/spatial.md says which figures are stand-ins."""

import numpy as np
from scipy.special import expit

from otolith.model.fishing.selectivity_curves import FORMS
from otolith.model.parameters.scales import Array

UNFISHED_RECRUITS = 1.63e8 * 0.23 * 0.9
STEEPNESS = 0.99
RECRUITMENT_SD = 0.3

_LONGEST_CM = 85.0
# B1 to B6 of the paper's Appendix B, in the units of our own double normal.
_DOME = {
    "peak": 2.667,
    "plateau": expit(-15.885),
    "spread": np.exp(0.4),
    "spread_down": np.exp(1.372),
    "youngest": expit(-4.010),
    "oldest": expit(0.375),
}
_CONTACT = {"logistic": ("logistic", {"a50": 1.7, "width": 0.4}), "dome": ("double_normal", _DOME)}


class LifeHistory:
    """Vectors over ages, with lengths in cm and weights in kg."""

    def __init__(self, oldest_age: int) -> None:
        self.ages = ages = np.arange(oldest_age + 1)
        self.length = _LONGEST_CM * -np.expm1(-0.19 * (ages + 0.4))
        self.weight = 1.7e-5 * self.length**3
        self.maturity = expit(ages - 4.0) * (ages >= 2)
        self.fecundity = self.maturity * self.weight
        self.natural_mortality = np.r_[2.0, 1.2, 0.099 * _LONGEST_CM / self.length[2:]]
        survival = np.exp(-self.natural_mortality)
        self.unfished = UNFISHED_RECRUITS * np.cumprod(np.r_[1.0, survival[:-1]])
        self.unfished[-1] /= 1 - survival[-1]
        self.unfished_ssb = float(self.unfished @ self.fecundity)

    def recruits(self, ssb: float) -> float:
        """The median, by Beverton and Holt."""
        h, depletion = STEEPNESS, ssb / self.unfished_ssb
        return UNFISHED_RECRUITS * 4 * h * depletion / (1 - h + (5 * h - 1) * depletion)

    def contact_selectivity(self, shape: str) -> Array:
        form, parameters = _CONTACT[shape]
        return FORMS[form].shape(self.ages.astype(float), **parameters)
