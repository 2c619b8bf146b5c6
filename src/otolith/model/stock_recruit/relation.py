"""The curve that a config chose, with its parameters and its equilibrium."""

from collections.abc import Callable, Sequence

import autograd.numpy as anp
import numpy as np

from otolith.config.settings.population import STEEPNESS_CURVES, RecruitmentSettings
from otolith.engine.ops import frozen
from otolith.errors import suggest
from otolith.model import stock_recruit
from otolith.model.choices import named_classes
from otolith.model.parameters.blocks import START, Point
from otolith.model.parameters.registry import Registry
from otolith.model.parameters.scales import POSITIVE, Array
from otolith.model.stock_recruit.base import (
    Damping,
    Depensation,
    Logs,
    SteepnessCurve,
    StockRecruitCurve,
)
from otolith.model.sums import total

_SEARCHED = np.linspace(-14.0, 20.0, 341)
"""Where an equilibrium is looked for: the log of SSB over the stock's typical SSB."""


def _chosen(config: RecruitmentSettings) -> StockRecruitCurve:
    curves = named_classes(stock_recruit.__name__, StockRecruitCurve)
    name = config.curve if config.model == "curve" else config.model
    if name is None:
        raise config.problem("model", "`curve` must name one.", f"Choose: {', '.join(curves)}.")
    if name not in curves:
        raise config.problem("curve", f"no curve is named '{name}'.", suggest(name, curves))
    return curves[name]()


class StockRecruit:
    """`logs` are always the logs of the parameters in `names`, however those are estimated."""

    def __init__(
        self,
        registry: Registry,
        config: RecruitmentSettings,
        recruits: Array,
        ssb: Array,
        unfished_spr: Callable[[Point], Array],
    ) -> None:
        """`recruits` and `ssb` are rough series."""
        self.shape, self._spr = _chosen(config), unfished_spr
        self._factors: list[Damping] = [self.shape]
        if config.depensation != "none":
            choices = named_classes(stock_recruit.__name__, Depensation)
            self._factors.append(choices[config.depensation]())
        typical_r, typical_s = np.exp(np.log(recruits).mean()), np.median(ssb)
        self._log_typical = np.log(typical_s)

        own = {k: v for factor in self._factors for k, v in factor.parameters(typical_s).items()}
        self.names = ["alpha", *own]
        f = np.exp(self._log_f(self._log_typical, {k: np.log(x) for k, (_, x) in own.items()}))
        own = {"alpha": (POSITIVE, typical_r / typical_s / f), **own}
        self._by_steepness, self._in_ssb = None, config.unfished_in == "ssb"
        if config.form == "steepness" and config.model in STEEPNESS_CURVES:
            if config.depensation != "none":
                cause = "steepness and unfished recruitment are those of a curve without it."
                raise config.problem("depensation", cause, "Use `form: alpha_beta`.")
            assert isinstance(self.shape, SteepnessCurve)
            self._by_steepness = self.shape.from_steepness
            unfished = 1.3 * typical_r * (unfished_spr(START) if self._in_ssb else 1.0)
            own = {"steepness": (self.shape.steepness, 0.7), "unfished": (POSITIVE, unfished)}
        self._blocks = [registry.add(getattr(config, key), *own[key]) for key in own]
        self._is_flat = bool(self._by_steepness and self._blocks[0].on_bound[0] > 0)

    def log_parameters(self, at: Point) -> list[Array]:
        if not self._by_steepness:
            return [block.log(at) for block in self._blocks]
        (h, unfished), log_spr = self._blocks, anp.log(self._spr(at))
        per_recruit, at_unfished = self._by_steepness(h(at))
        log_ssb = unfished.log(at) if self._in_ssb else unfished.log(at) + log_spr
        return [per_recruit - log_spr, at_unfished - log_ssb]

    def _log_f(self, log_s: Array, log: Logs) -> Array:
        return total(factor.log_f(log_s, log) for factor in self._factors)

    def log_recruits(self, logs: Sequence[Array], ssb: Array) -> Array:
        """log R = log alpha + log S + log f(S)."""
        log, log_s = dict(zip(self.names, logs, strict=True)), anp.log(ssb)
        if self._is_flat:  # Leaving SSB out keeps the derivatives sparse.
            return log["alpha"] - log["beta"] + np.zeros(np.shape(ssb))
        return log["alpha"] + log_s + self._log_f(log_s, log)

    def equilibrium(self, logs: Sequence[Array], spr: Array) -> Array:
        """The highest recruitment that replaces itself at this SSB per recruit.

        It is not positive if the stock dies out, and NaN if it grows without limit.
        """
        log = dict(zip(self.names, logs, strict=True))
        if len(self._factors) == 1 and (exact := self.shape.equilibrium(spr, log)) is not None:
            return exact
        log_s, step, exists = frozen(self._search, spr, *logs)
        # From the root these steps go nowhere, but each makes one more order of derivative exact.
        for _ in range(3):
            log_s = log_s - step * self._log_growth(log_s, spr, *logs)
        return exists * anp.exp(log_s) / spr

    def _log_growth(self, log_s: Array, spr: Array, *logs: Array) -> Array:
        """Of SSB from one generation to the next: log(R spr / S)."""
        log = dict(zip(self.names, logs, strict=True))
        return log["alpha"] + self._log_f(log_s, log) + anp.log(spr)

    @np.errstate(all="ignore")
    def _search(self, *given: Array) -> Array:
        """The highest log S without growth, one over the slope there, and 1 if there is one."""
        grid = self._log_typical + _SEARCHED
        grows = self._log_growth(grid, *(np.expand_dims(x, -1) for x in given)) > 0
        found = grows.any(axis=-1) & ~grows[..., -1]
        root, width = grid[-1 - np.argmax(grows[..., ::-1], axis=-1)], grid[1] - grid[0]
        for _ in range(45):
            width /= 2
            root = np.where(self._log_growth(root + width, *given) > 0, root + width, root)
        rise = self._log_growth(root + 1e-5, *given) - self._log_growth(root - 1e-5, *given)
        exists = np.select([found, grows[..., -1]], [1.0, np.nan], 0.0)
        step = np.where(found, 2e-5 / rise, 0.0)
        return np.array([np.where(found, root, self._log_typical), step, exists])
