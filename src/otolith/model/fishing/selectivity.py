"""Selectivity at age: curves, their deviations, and blocks of years."""

import autograd.numpy as anp
import numpy as np

from otolith.config.settings.selectivity import CurveSettings, SelectivitySettings
from otolith.config.settings.spans import Label, describe
from otolith.model.fishing.selectivity_curves import FORMS
from otolith.model.parameters.blocks import Block, Entry, Point
from otolith.model.parameters.process import Deviations, Realised
from otolith.model.parameters.registry import Registry
from otolith.model.parameters.scales import SHARE, Array
from otolith.model.sums import largest_over_ages


class Curve:
    """One curve over some years."""

    def __init__(
        self,
        registry: Registry,
        config: CurveSettings,
        years: Array,
        ages: Array,
        taken: Array,
        rough: Array,
        unseen: Array,
        lengths: Array | None,
    ) -> None:
        """`taken` marks the gear's ages, and `unseen` those absent from all its compositions."""
        self._sizes, self._form = ages.astype(float), FORMS.get(config.form)
        if self._form and self._form.of_length:
            if lengths is None or not (lengths > 0).all():
                cause = "this form needs a positive mean length at every age."
                raise config.problem("form", cause, "Add `length` to the data's biology.")
            self._sizes = lengths
        self.yearly = self._sizes.ndim == 2 or config.deviations is not None
        scaled = config.form == "length_logistic"
        self._constants = {"reference_length": config.reference_length} if scaled else {}
        self._peak_at_one = config.peak_at_one and config.form == "double_logistic"
        self._blocks: dict[str, Block] = {}
        self.possible = taken.copy()
        if self._form:
            typical = np.atleast_2d(self._sizes).mean(axis=0)
            for name, (scale, start) in self._form.parameters(typical, rough).items():
                if name in ("width", "width_down"):
                    scale = scale.with_floor(config.knife_edge, "a knife edge")
                self._blocks[name] = registry.add(getattr(config, name), scale, start)
            members: list[Label] = list(self._blocks)
        else:
            by_age = _by_age(registry, config, ages, rough, taken, unseen)
            self._blocks["by_age"], members = by_age, ages.tolist()
            self.possible &= by_age.on_bound >= 0

        self._on_parameters = config.deviations_in == "parameters"
        free = np.concatenate([block.on_bound for block in self._blocks.values()]) == 0
        if not self._on_parameters:
            members, free = ages.tolist(), self.possible.copy()
        self.deviations = None
        if config.deviations:
            if config.deviations_on is not None:
                listed = registry.select(config, "deviations_on", config.deviations_on, members)
                free &= np.isin(np.arange(len(members)), listed)
            if not free.any():
                cause = "nothing is left to deviate."
                raise config.problem("deviations", cause, "Check `deviations_on` and `fixed`.")
            self.deviations = Deviations(
                registry, config.deviations, years, np.array(members)[free]
            )
            self._spread = np.eye(len(members))[free]

    @property
    def limbs(self) -> list[tuple[Entry, Entry]]:
        """The `a50` and the `width` of each logistic limb."""
        entries = {name: block.entries[0] for name, block in self._blocks.items()}
        pairs = ("a50", "width"), ("a50_down", "width_down")
        return [(entries[a50], entries[width]) for a50, width in pairs if a50 in entries]

    def __call__(self, at: Point) -> Array:
        """One row, or one for each of its years if it is `yearly`."""
        shift = self.deviations(at) @ self._spread if self.deviations else None
        values: dict[str, Array] = {}
        for i, (name, block) in enumerate(self._blocks.items()):
            raw = anp.reshape(block.raw(at), (1, -1))
            if shift is not None and self._on_parameters:
                raw = raw + (shift[:, i : i + 1] if self._form else shift)
            values[name] = block.scale.natural(raw)
        curve = (
            self._form.shape(self._sizes, **values, **self._constants)
            if self._form
            else values["by_age"]
        )
        if self._peak_at_one:
            curve = curve / largest_over_ages(curve)[:, None]
        return curve if shift is None or self._on_parameters else curve * anp.exp(shift)


def _by_age(
    registry: Registry,
    config: CurveSettings,
    ages: Array,
    rough: Array,
    taken: Array,
    unseen: Array,
) -> Block:
    hold = dict.fromkeys(np.flatnonzero(unseen | ~taken).tolist(), 0.0)
    fixed = config.by_age.fixed
    values = fixed.values() if isinstance(fixed, dict) else [fixed]
    peak = int(np.argmax(rough * (taken & ~unseen)))
    # Selectivity multiplies a free F or catchability, so something must set its level.
    anchored = any(values) or config.by_age.share or config.by_age.prior or config.by_age.penalty
    if not anchored:
        group = registry.groups(config.by_age, config.by_age.groups or "each", ages)
        hold.update(dict.fromkeys(np.flatnonzero(group == group[peak]).tolist(), 1.0))
    block = registry.add(config.by_age, SHARE, np.clip(rough, 0.02, 0.8), ages, "each", hold)
    if not anchored and block.on_bound[peak] > 0:
        cause = f"age {ages[peak]} seems the most selected, and is held at 1."
        registry.tell(config, "by_age", cause, "To choose another, use `fixed`.")
    if fixed is None and (empty := ages[unseen & taken & (block.on_bound < 0)].tolist()):
        registry.tell(config, "by_age", f"age {describe(empty)} is never seen, and is held at 0.")
    return block


class Selectivity:
    """A gear's curves, each serving its block of years."""

    def __init__(
        self,
        registry: Registry,
        config: SelectivitySettings,
        years: Array,
        ages: Array,
        taken: Array,
        rough: Array,
        proportions: Array,
        observed_years: Array,
        lengths: Array | None,
    ) -> None:
        """`rough` is in proportion to selectivity; `proportions` has NaN where unsampled."""
        configs: list[CurveSettings] = [config, *config.blocks.values()]
        owner = np.zeros(len(years), dtype=int)
        for number, block in enumerate(config.blocks.values(), start=1):
            rows = registry.select(block, "years", block.years, years)
            if owner[rows].any():
                raise block.problem("years", "they overlap another block.", "List each year once.")
            owner[rows] = number
        wanted, owner = owner, _without_idle_curves(owner, observed_years)
        for number in sorted(set(wanted.tolist()) - {0, *owner.tolist()}):
            cause = "nothing is observed in these years, so they take the nearest other curve."
            registry.warn("no_effect", configs[number], "years", cause, "Remove the block.")

        self.curves: list[Curve] = []
        self.possible = np.zeros((len(years), len(ages)), dtype=bool)
        self._row = np.zeros(len(years), dtype=int)
        n_rows = 0
        for number in np.unique(owner):
            own = owner == number
            shape = np.median(rough[own], axis=0) * taken
            sampled = proportions[own & np.isfinite(proportions).any(axis=1)]
            unseen = (np.nansum(sampled, axis=0) < 1e-5) & bool(len(sampled))
            curve = Curve(
                registry,
                configs[number],
                years[own],
                ages,
                taken,
                shape / shape.max(),
                unseen,
                None if lengths is None else lengths[own],
            )
            self.curves.append(curve)
            self.possible[own] = curve.possible
            self._row[own] = n_rows + (np.arange(own.sum()) if curve.yearly else 0)
            n_rows = self._row[own][-1] + 1

    def __call__(self, at: Point) -> Array:
        """Years by ages, or a single row if it never changes."""
        if len(self.curves) == 1:
            return self.curves[0](at)
        return anp.concatenate([curve(at) for curve in self.curves])[self._row]

    def processes(self, at: Point) -> list[Realised]:
        return [curve.deviations.realised(at) for curve in self.curves if curve.deviations]


def _without_idle_curves(owner: Array, observed: Array) -> Array:
    """A curve that no observation informs gives its years to the nearest one that some do."""
    informed = np.flatnonzero(np.isin(owner, owner[observed]))
    if not len(informed):
        return owner
    distance = abs(np.arange(len(owner))[:, None] - informed)
    return owner[informed[distance.argmin(axis=1)]]
