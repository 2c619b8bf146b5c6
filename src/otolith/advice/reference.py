"""Reference points: the one computation that every command takes them from."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
from autograd import elementwise_grad

from otolith.advice.basis import Basis, Draws
from otolith.advice.linear import Linear, linearised
from otolith.advice.per_recruit import PerRecruit, reference_age
from otolith.advice.roots import Equation, followed, peaks, root
from otolith.config.settings.section import Section
from otolith.errors import Notice, suggest
from otolith.model.parameters.scales import Array
from otolith.model.sums import total

HIGHEST_F = 20.0
LOCAL_PEAK = "is a local peak"
_GRID = np.concatenate([[0.0], np.geomspace(1e-3, HIGHEST_F, 200)])
_GIVEN_F = {
    "fmsy": "FMSY",
    "fmsy_lower": "FMSY lower",
    "fmsy_upper": "FMSY upper",
    "fpa": "Fpa",
    "flim": "Flim",
}
_GIVEN_SSB = {"ssb_msy": "BMSY", "msy_btrigger": "MSY Btrigger", "bpa": "Bpa", "blim": "Blim"}
GIVEN_LABELS = _GIVEN_F | _GIVEN_SSB

Condition = Callable[[PerRecruit], Equation]
"""What rises through zero at a reference point."""


class NoSolution(Exception):
    pass


@dataclass(frozen=True)
class PointKind:
    """One reference point: its label, and the keys of its values."""

    label: str
    f: str
    fbar: str
    ssb: str
    catch: str
    percent: float | None = None

    @classmethod
    def spr(cls, percent: float) -> "PointKind":
        p = f"{percent:g}"
        return cls(f"F{p}%", f"f{p}", f"fbar{p}", f"ssb{p}", f"yield{p}", percent)

    @property
    def keys(self) -> list[str]:
        extra = ["recruitment_msy"] if self is MSY else []
        return [self.f, self.fbar, self.ssb, self.catch, *extra]

    @property
    def ssb_label(self) -> str:
        return "BMSY" if self is MSY else f"SSB{self.label[1:]}"


F01 = PointKind("F0.1", "f01", "fbar01", "ssb01", "yield01")
FMAX = PointKind("Fmax", "fmax", "fbar_max", "ssb_max", "yield_max")
MSY = PointKind("FMSY", "fmsy", "fbar_msy", "ssb_msy", "msy")


def kinds(percents: list[float], with_msy: bool) -> list[PointKind]:
    return [
        *map(PointKind.spr, dict.fromkeys([*percents, 40.0])),
        F01,
        FMAX,
        *([MSY] if with_msy else []),
    ]


@dataclass(frozen=True)
class Named:
    """A level of Fbar or of SSB, and what to call it."""

    label: str
    level: Linear
    kind: PointKind | None = None
    """Where it is an estimated reference point."""


Values = dict[tuple[str | None, str], Linear]
"""By stock, None for all together, and by key."""


class References:
    """Each reference point is solved when it is first asked for."""

    def __init__(self, basis: Basis) -> None:
        self.basis, self.config = basis, basis.config.reference_points
        self.age = reference_age(basis, "reference")
        self.estimates = PerRecruit(Draws(basis, np.zeros((1, basis.n_errors))), self.age)
        stocks = basis.model.stocks
        self.has_curve = all(stock.recruitment.curve for stock in stocks.values())
        self.kinds = kinds(self.config.spr_percent, self.has_curve)
        self.groups: list[str | None] = [None, *(stocks if len(stocks) > 1 else ())]
        self.given = {name: value for name, value in self.config.agreed if value is not None}
        self.notices: list[Notice] = []
        """About the points that have been solved so far."""
        self._solved: dict[PointKind, Values | str] = {}
        if not self.estimates(_GRID[:1]).ssb()[0] > 0:
            cause = "no age is mature and has a weight, so there is no SSB."
            raise basis.config.problem("average_years", cause, "Check maturity and weights.")

    def solution(self, kind: PointKind) -> Values | str:
        """Its values, or why there are none."""
        if kind not in self._solved:
            try:
                values = partial(self._values, kind, *self._root(kind))
                self._solved[kind] = linearised(values, self.basis.n_errors)
            except NoSolution as reason:
                self._solved[kind] = str(reason)
        return self._solved[kind]

    def _root(self, kind: PointKind) -> tuple[Condition, Array]:
        if kind in (FMAX, MSY):
            return self._peak(kind)
        condition: Condition = _tenth_of_first_slope
        cause = "the slope of yield per recruit does not fall to a tenth"
        if kind.percent:
            condition = partial(_lost_spawners, kind.percent / 100)
            cause = f"SSB per recruit does not fall to {kind.percent:g}%"
        gap = condition(self.estimates)
        past = np.flatnonzero(gap(_GRID) > 0)
        if not len(past) or past[0] == 0:
            raise NoSolution(f"{cause} at any F up to {HIGHEST_F:g}")
        return condition, root(gap, _GRID[past[:1] - 1], _GRID[past[:1]])[0]

    def _peak(self, kind: PointKind) -> tuple[Condition, Array]:
        """Fmax is the first peak of yield per recruit, and FMSY the highest peak of yield.

        Either curve may climb again at a very high F, which catches ages that are barely selected.
        """
        on_curve = kind is MSY
        yields = self.estimates(_GRID, on_curve).catch()
        what = "yield" if on_curve else "yield per recruit"
        if capped := self._cap(kind, yields, what):
            return capped
        if np.isnan(yields).any():
            raise NoSolution("the stock-recruit curve never levels off, so it has no equilibrium")
        if yields.max() <= 0:
            raise NoSolution("no F gives a lasting yield")
        if not len(tops := peaks(yields)):
            raise NoSolution(f"{what} still rises at F = {HIGHEST_F:g}")
        found = [self._peak_near(top, on_curve, yields) for top in (tops if on_curve else tops[:1])]
        # A peak may be the very edge of a collapse, so its height is taken just before it.
        heights = [self.estimates(f * (1 - 1e-7), on_curve).catch()[0] for _, f in found]
        best = int(np.argmax(heights))
        if (higher := np.flatnonzero(yields > heights[best] * (1 + 1e-4))).size:
            cause = (
                f"{kind.label} {LOCAL_PEAK}: {what} falls after it, but rises again and is "
                f"higher from about F = {_GRID[higher[0]]:.2g} at the reference age."
            )
            self.notices.append(Notice(cause))
        is_rounded = kind is FMAX and self.config.fmax_search == "bisection"
        return _bisected(*found[best]) if is_rounded else found[best]

    def _cap(self, kind: PointKind, yields: Array, what: str) -> tuple[Condition, Array] | None:
        """The config's cap, if yield rises over the upper half of the way to it."""
        cap = self.config.caps.get("fmsy" if kind is MSY else "fmax")
        if cap is None or not (np.diff(yields[abs(_GRID - 0.75 * cap) <= cap / 4]) > 0).all():
            return None
        if not (_falling_yield(kind is MSY, self.estimates)(np.array([cap / 2, cap])) < 0).all():
            return None
        cause = f"{kind.label} is no peak but the cap of {cap:g}, where {what} still rises."
        remedy = "Do not base advice on it. Remove the cap to look for a peak at a lower F."
        self.notices.append(self.config.notice("caps", cause, remedy))
        return lambda _: lambda f: f - cap, np.array([cap])

    def _peak_near(self, top: int, on_curve: bool, yields: Array) -> tuple[Condition, Array]:
        condition: Condition = partial(_falling_yield, on_curve)
        falling = condition(self.estimates)
        # Past a collapse the yield is flat at zero, which must count as falling.
        f, found = root(
            lambda f: falling(f) + (self.estimates(f, on_curve).catch() <= 0) * yields[top],
            _GRID[[top - 1]],
            _GRID[[top + 1]],
        )
        if not found[0]:
            raise NoSolution(f"the curve has no single peak near F = {_GRID[top]:.2g}")
        for name, stock in self.basis.model.stocks.items() if on_curve else ():
            if stock.recruitment.curve and stock.recruitment.curve.shape.name == "hockey_stick":
                # The peak may be the corner at which the stock is about to collapse.
                corner: Condition = partial(_collapse, name)
                edge, is_there = root(corner(self.estimates), f * (1 - 1e-5), f * (1 + 1e-5))
                if is_there[0]:
                    return corner, edge
            before, after = self.estimates(f * [1 - 1e-5, 1 + 1e-5], on_curve).recruits[name]
            if before > 0 >= after:
                raise NoSolution("yield is highest just where the stock collapses")
        return condition, f

    def _values(
        self, kind: PointKind, condition: Condition, f: Array, errors: Array
    ) -> dict[tuple[str | None, str], Array]:
        per_recruit = PerRecruit(Draws(self.basis, errors), self.age)
        f = followed(condition(per_recruit), f + np.zeros(len(errors)))
        state = per_recruit(f, kind is MSY)
        by_region: dict[str | None, Array] = {None: total(per_recruit.pattern.values())}
        by_region.update(self.basis.model.fishing(per_recruit.pattern).items())
        values = {}
        for group in self.groups:
            values[group, kind.f] = f * by_region[group][..., self.age]
            values[group, kind.fbar] = per_recruit.fbar(f, group)
            values[group, kind.ssb] = state.ssb(group)
            values[group, kind.catch] = state.catch(group)
            if kind is MSY:
                values[group, "recruitment_msy"] = state.recruitment(group)
        return values

    @cached_property
    def unfished(self) -> Values:
        """SSB per recruit without fishing."""

        def values(errors: Array) -> dict[tuple[str | None, str], Array]:
            state = PerRecruit(Draws(self.basis, errors), self.age).unfished()
            return {(g, "spr0"): state.ssb(g) / state.recruitment(g) for g in self.groups}

        return linearised(values, self.basis.n_errors)

    def fbar(self, value: float | str, section: Section, field: str) -> Named:
        """A number or the name of an F, always as an Fbar."""
        if value == "status_quo":
            return Named("Fsq", self.basis.linear(("status_quo",)))
        estimated = {name: (k, k.fbar, k.label) for k in self.kinds for name in (k.f, k.fbar)}
        return self._named(value, _GIVEN_F, estimated, section, field)

    def ssb(self, value: float | str, section: Section, field: str) -> Named:
        estimated = {kind.ssb: (kind, kind.ssb, kind.ssb_label) for kind in self.kinds}
        return self._named(value, _GIVEN_SSB, estimated, section, field)

    def _named(
        self,
        value: float | str,
        labels: dict[str, str],
        estimated: dict[str, tuple[PointKind, str, str]],
        section: Section,
        field: str,
    ) -> Named:
        n_errors = self.basis.n_errors
        if not isinstance(value, str):
            return Named(f"{value:.10g}", Linear.exact(value, n_errors))
        name = value.lower()
        if name in labels and name in self.given:
            return Named(labels[name], Linear.exact(self.given[name], n_errors))
        if name in estimated:
            kind, key, label = estimated[name]
            if isinstance(solution := self.solution(kind), str):
                cause = f"there is no {kind.label}: {solution}."
                raise section.problem(field, cause, "Give a number, or another reference point.")
            return Named(label, solution[None, key], kind)
        if name in labels:
            remedy = f"Set `advice.reference_points.agreed.{name}`."
            raise section.problem(field, f"this needs {labels[name]}, which has no value.", remedy)
        known = [*estimated, *labels, *(["status_quo"] if labels is _GIVEN_F else [])]
        remedy = suggest(name, known)
        if name[-1:].isdecimal():
            remedy += " Another percentage must be listed in `reference_points.spr_percent`."
        raise section.problem(field, f"'{value}' is not a number or a reference point.", remedy)


def _lost_spawners(share: float, per_recruit: PerRecruit) -> Equation:
    unfished = per_recruit.unfished().ssb()
    return lambda f: share - per_recruit(f).ssb() / unfished


def _falling_yield(on_curve: bool, per_recruit: PerRecruit) -> Equation:
    return elementwise_grad(lambda f: -per_recruit(f, on_curve).catch())


def _tenth_of_first_slope(per_recruit: PerRecruit) -> Equation:
    fall = _falling_yield(False, per_recruit)
    first = fall(np.zeros(len(next(iter(per_recruit.pattern.values())))))
    return lambda f: fall(f) - first / 10


def _collapse(stock: str, per_recruit: PerRecruit) -> Equation:
    return lambda f: 1 + 1e-9 - per_recruit.replacement(f, stock)


def _bisected(condition: Condition, peak: Array) -> tuple[Condition, Array]:
    """Where ASAP's search ends: after 20 halvings of 0-10, by a slope over the next 0.00001."""
    width = 10 / 2**19
    end = (np.floor((peak - 1e-5 / 2) / width) + 0.5) * width
    return lambda per_recruit: lambda f: condition(per_recruit)(f - (end - peak)), end
