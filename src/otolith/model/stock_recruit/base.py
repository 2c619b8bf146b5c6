"""What a stock-recruit curve provides. With S the parents' SSB, each is R = alpha S f(S)."""

from collections.abc import Mapping

from otolith.model.parameters.scales import POSITIVE, Array, Scale

Logs = Mapping[str, Array]
"""The logs of the parameters, by their keys in a config."""
Parameters = dict[str, tuple[Scale, float]]
"""The scale and the starting value of each parameter, by its key in a config."""

NO_DEPENDENCE = "recruitment does not depend on SSB"


def density_dependence(start: float) -> tuple[Scale, float]:
    """`beta`, per unit of SSB."""
    return POSITIVE.with_floor(1e-7 * start, "zero: recruitment is proportional to SSB"), start


class Damping:
    """A factor f(S) by which recruitment departs from alpha S."""

    name: str

    def parameters(self, typical_ssb: float) -> Parameters:
        """All but `alpha`."""
        return {"beta": density_dependence(1.3 / typical_ssb)}

    def log_f(self, log_s: Array, log: Logs) -> Array:
        raise NotImplementedError


class StockRecruitCurve(Damping):
    has_equilibrium = True
    """False if an unfished stock grows without limit."""

    def equilibrium(self, spr: Array, log: Logs) -> Array | None:
        """The R at which S = R spr, where there is a formula. Otherwise it is searched for."""
        return None


class Depensation(Damping):
    """A further factor, which lowers the recruits per spawner of a small stock."""


class SteepnessCurve(StockRecruitCurve):
    """A curve that can also be estimated in steepness h and unfished recruitment."""

    steepness: Scale

    def from_steepness(self, h: Array) -> tuple[Array, Array]:
        """The logs of alpha times unfished SSB per recruit, and of beta times unfished SSB."""
        raise NotImplementedError
