"""The curves of docs/model.md. In each, x stands for beta S."""

from dataclasses import replace

import autograd.numpy as anp

from otolith.engine.ops import log_expit, minimum
from otolith.model.parameters.scales import POSITIVE, Array, Limit, Scale
from otolith.model.stock_recruit.base import (
    NO_DEPENDENCE,
    Depensation,
    Logs,
    Parameters,
    SteepnessCurve,
    StockRecruitCurve,
    density_dependence,
)

_LEAST_STEEPNESS = Limit(0.2001, "0.2: recruitment is proportional to SSB")
_SHARP = "zero: the curve has a sharp corner"


class BevertonHolt(SteepnessCurve):
    """R = alpha S / (1 + x)."""

    name = "beverton_holt"
    steepness = Scale(0.2, 1.0, True, _LEAST_STEEPNESS, Limit(0.99999, f"1: {NO_DEPENDENCE}"))

    def parameters(self, typical_ssb: float) -> Parameters:
        scale, beta = density_dependence(1.3 / typical_ssb)
        ceiling = Limit(1e5 * beta, f"infinity: {NO_DEPENDENCE}")
        return {"beta": (replace(scale, ceiling=ceiling), beta)}

    def log_f(self, log_s: Array, log: Logs) -> Array:
        return -anp.log1p(anp.exp(log["beta"] + log_s))

    def equilibrium(self, spr: Array, log: Logs) -> Array:
        return (anp.exp(log["alpha"]) - 1 / spr) / anp.exp(log["beta"])

    def from_steepness(self, h: Array) -> tuple[Array, Array]:
        rest = 1 - h + 1e-18  # Both stay finite at a steepness of 1, and their ratio is right.
        return anp.log(4 * h / rest), anp.log((5 * h - 1) / rest)


class Ricker(SteepnessCurve):
    """R = alpha S exp(-x)."""

    name = "ricker"
    steepness = Scale(0.2, floor=_LEAST_STEEPNESS)

    def parameters(self, typical_ssb: float) -> Parameters:
        return {"beta": density_dependence(0.5 / typical_ssb)}

    def log_f(self, log_s: Array, log: Logs) -> Array:
        return -anp.exp(log["beta"] + log_s)

    def equilibrium(self, spr: Array, log: Logs) -> Array:
        return anp.log(anp.exp(log["alpha"]) * spr) / (anp.exp(log["beta"]) * spr)

    def from_steepness(self, h: Array) -> tuple[Array, Array]:
        compensation = 1.25 * anp.log(5 * h)
        return compensation, anp.log(compensation)


class HockeyStick(StockRecruitCurve):
    """R = alpha S min(1, 1 / x)."""

    name = "hockey_stick"

    def log_f(self, log_s: Array, log: Logs) -> Array:
        return minimum(0.0, -(log["beta"] + log_s))

    def equilibrium(self, spr: Array, log: Logs) -> Array:
        alpha, beta = anp.exp(log["alpha"]), anp.exp(log["beta"])
        return alpha / beta * (1 + minimum(0.0, 1e6 * (alpha * spr - 1)))


class LogisticHockeyStick(StockRecruitCurve):
    """R = (alpha / beta) gamma log(s((x - 1) / gamma) / s(-1 / gamma)) / s(1 / gamma).

    s is the logistic function.
    """

    name = "logistic_hockey_stick"

    def parameters(self, typical_ssb: float) -> Parameters:
        return super().parameters(typical_ssb) | {"gamma": (POSITIVE.with_floor(0.01, _SHARP), 0.2)}

    def log_f(self, log_s: Array, log: Logs) -> Array:
        log_x, gamma = log["beta"] + log_s, anp.exp(log["gamma"])
        rise = log_expit((anp.exp(log_x) - 1) / gamma) - log_expit(-1 / gamma)
        return log["gamma"] + anp.log(rise) - log_expit(1 / gamma) - log_x


class BentHyperbola(StockRecruitCurve):
    """R = alpha (S + d(0) - d(S)) / 2, where d(S) = sqrt((S - 1 / beta)^2 + gamma^2 / 4)."""

    name = "bent_hyperbola"

    def parameters(self, typical_ssb: float) -> Parameters:
        width = POSITIVE.with_floor(0.01 * typical_ssb, _SHARP), 0.5 * typical_ssb
        return super().parameters(typical_ssb) | {"gamma": width}

    def log_f(self, log_s: Array, log: Logs) -> Array:
        x, bend = anp.exp(log["beta"] + log_s), anp.exp(2 * (log["beta"] + log["gamma"])) / 4
        # d(0) - d(S) as a ratio, which does not cancel at small S.
        both = anp.sqrt(1 + bend) + anp.sqrt(anp.square(x - 1) + bend)
        return anp.log((1 + (2 - x) / both) / 2)


class Power(StockRecruitCurve):
    """R = alpha S^gamma, with gamma below 1."""

    name = "power"

    def parameters(self, typical_ssb: float) -> Parameters:
        return {"gamma": (Scale(0.0, 1.0, floor=Limit(1e-6, f"zero: {NO_DEPENDENCE}")), 0.5)}

    def log_f(self, log_s: Array, log: Logs) -> Array:
        return (anp.exp(log["gamma"]) - 1) * log_s


class PowerAboveOne(Power):
    name = "power_above_one"
    has_equilibrium = False

    def parameters(self, typical_ssb: float) -> Parameters:
        floor = Limit(1.000101, "1: recruitment is proportional to SSB")
        return {"gamma": (Scale(1.0001, floor=floor), 1.1)}


class _WithExponent(StockRecruitCurve):
    """At gamma = 1, where the search starts, it is a Beverton-Holt or a Ricker curve."""

    def parameters(self, typical_ssb: float) -> Parameters:
        return super().parameters(typical_ssb) | {"gamma": (POSITIVE, 1.0)}


class Shepherd(_WithExponent):
    """R = alpha S / (1 + x^gamma)."""

    name = "shepherd"

    def log_f(self, log_s: Array, log: Logs) -> Array:
        return log_expit(-anp.exp(log["gamma"]) * (log["beta"] + log_s))


class Deriso(_WithExponent):
    """R = alpha S / (1 + gamma x)^gamma."""

    name = "deriso"

    def log_f(self, log_s: Array, log: Logs) -> Array:
        return anp.exp(log["gamma"]) * log_expit(-(log["gamma"] + log["beta"] + log_s))


class SailaLorda(_WithExponent):
    """R = (alpha / beta) x^gamma exp(-x)."""

    name = "saila_lorda"

    def log_f(self, log_s: Array, log: Logs) -> Array:
        log_x = log["beta"] + log_s
        return (anp.exp(log["gamma"]) - 1) * log_x - anp.exp(log_x)


class SigmoidalBevertonHolt(_WithExponent):
    """R = (alpha / beta) x^gamma / (1 + x^gamma)."""

    name = "sigmoidal_beverton_holt"

    def log_f(self, log_s: Array, log: Logs) -> Array:
        log_x = log["beta"] + log_s
        return log_expit(anp.exp(log["gamma"]) * log_x) - log_x


class HyperbolicDepensation(Depensation):
    """S / (S + delta)."""

    name = "hyperbolic"

    def parameters(self, typical_ssb: float) -> Parameters:
        scale = POSITIVE.with_floor(1e-7 * typical_ssb, "zero: the data show no depensation")
        return {"depensation_ssb": (scale, 0.1 * typical_ssb)}

    def log_f(self, log_s: Array, log: Logs) -> Array:
        return log_expit(log_s - log["depensation_ssb"])


class LogisticDepensation(Depensation):
    """The logistic function of lambda (S - delta)."""

    name = "logistic"

    def parameters(self, typical_ssb: float) -> Parameters:
        return {
            "depensation_ssb": (POSITIVE, 0.1 * typical_ssb),
            "depensation_slope": (POSITIVE, 10 / typical_ssb),
        }

    def log_f(self, log_s: Array, log: Logs) -> Array:
        above = anp.exp(log_s) - anp.exp(log["depensation_ssb"])
        return log_expit(anp.exp(log["depensation_slope"]) * above)
