"""The form that nearly all penalties have, and the constants that go with it."""

import autograd.numpy as anp
import numpy as np

from otolith.config.settings.penalties import Constants
from otolith.model.parameters.scales import Array

HALF_LOG_2PI = 0.5 * np.log(2 * np.pi)


def log_sd(cv: Array | float) -> Array:
    """The sd of the log of a lognormal."""
    return np.sqrt(np.log1p(np.square(cv)))


def lognormal_penalty(
    distances: Array,
    cv: Array | float,
    weight: Array | float,
    constants: Constants,
    log_centre: Array | float = 0.0,
    as_one: bool = False,
) -> Array:
    """The sum of weight (d^2 / 2 s^2 + log s + c) over log distances d, with s from the CV.

    c is log(2 pi) / 2 with `exact` constants, 0 with `omitted`, and with `asap` also includes the
    `log_centre`. Those last two count log s + c only once for distances that ASAP takes `as_one`.
    """
    sd = log_sd(cv)
    c = {"exact": HALF_LOG_2PI, "omitted": 0.0, "asap": HALF_LOG_2PI + log_centre}[constants]
    count = np.ones(1 if as_one and constants != "exact" else len(distances))
    constant = np.sum(count * weight * (np.log(sd) + c))
    return anp.sum(anp.square(distances) * (weight / (2 * sd**2))) + constant
