"""Collects the parameters and states that the parts of a model ask for, and lays them out."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from otolith.config.settings.parameter import Groups, Parameter, Penalty
from otolith.config.settings.section import Section
from otolith.config.settings.spans import Label, describe, select
from otolith.errors import Location, Notice
from otolith.model.parameters.blocks import Block, Centred, Entry, InputTable, States
from otolith.model.parameters.scales import Array, Scale

_SETTINGS = ("start", "fixed", "lower", "upper", "prior", "share", "phase")


class Registry:
    def __init__(self) -> None:
        self.entries: list[Entry] = []
        self.states: list[States] = []
        self.tables: list[InputTable] = []
        self._notices: list[Notice] = []
        self.claimed: set[str] = set()
        """The keys of the parameters that some part uses."""
        self.undefined: list[tuple[list[Block], list[Block]]] = []
        """Pairs: when all of the first are at their floor, the second have no meaning."""
        self._shared: dict[str, Entry] = {}
        self._unmatched: dict[tuple[Location | None, str, str], Notice | None] = {}

    @property
    def notices(self) -> list[Notice]:
        return [*self._notices, *filter(None, self._unmatched.values())]

    def add(
        self,
        config: Parameter,
        scale: Scale,
        start: Array | float,
        members: Sequence[Label] | Array | None = None,
        groups: Groups = "all",
        hold: Mapping[int, float] | None = None,
        time: float = np.nan,
    ) -> Block:
        """A scalar parameter, or one for each member (age, year, name).

        `start` and `groups` are defaults. `hold` fixes members, by position, that the config
        says nothing about.
        """
        self.claimed.add(key := config.key)
        labels: list[Label] = [""] if members is None else np.asarray(members).tolist()
        given = {name: self.by_member(config, name, labels) for name in _SETTINGS}
        given["penalty"] = self._penalties(config.penalty, labels)
        # One start for all members is no word on any of them, and nor is a phase.
        blanket = members is not None and not isinstance(config.start, dict)
        silent = ("phase", "start") if blanket else ("phase",)
        own_settings = [name for name in given if name not in silent]
        for position, value in (hold or {}).items():
            if all(given[name][position] is None for name in own_settings):
                given["fixed"][position] = value
        group = self.groups(config, config.groups or groups, labels).tolist()
        # Fixing or sharing part of a group splits it.
        sets: dict[tuple[object, ...], list[int]] = {}
        for position, identity in enumerate(
            zip(group, given["fixed"], given["share"], strict=True)
        ):
            sets.setdefault(identity, []).append(position)

        starts = scale.estimation(np.zeros(len(labels)) + start).tolist()
        entries: dict[int, Entry] = {}
        stated = [name for name, values in given.items() if values.count(None) < len(labels)]
        for positions in sets.values():
            whole = len(positions) == len(labels)
            name = key + ("" if whole else f"[{describe([labels[i] for i in positions])}]")
            own = dict.fromkeys(given)
            for setting in stated:
                own[setting] = _agreed(config, setting, [given[setting][i] for i in positions])
            mean = sum([starts[i] for i in positions]) / len(positions)
            entry = Entry(name, config, scale, mean, time=time, member=labels[positions[0]])
            entries.update(dict.fromkeys(positions, self._enter(entry, own)))
        return Block([entries[i] for i in range(len(labels))], scale, scalar=members is None)

    def add_states(self, states: States) -> States:
        self.states.append(states)
        return states

    def add_table(self, name: str, values: Array) -> InputTable:
        self.tables.append(InputTable(name, values))
        return self.tables[-1]

    def tell(self, config: Section, field: str, cause: str, remedy: str = "") -> None:
        self._notices.append(config.notice(field, cause, remedy))

    def warn(self, kind: str, config: Section, field: str, cause: str, remedy: str = "") -> None:
        """A notice of what is probably not meant. Its kind is `no_effect` or `dropped`."""
        self._notices.append(config.warning(kind, field, cause, remedy))

    def select(
        self, config: Section, field: str, spans: Any, members: Sequence[Label] | Array
    ) -> list[int]:
        """The positions that `spans` name, with a notice if the user's own words match nothing."""
        labels = np.asarray(members).tolist()
        positions = select(spans, labels)
        choices = f"It applies to {describe(labels)}." if labels != [""] else "Give one value."
        cause = f"'{spans}' matches nothing and has no effect."
        if config.written and not positions:
            self.warn("no_effect", config, field, cause, choices)
        elif config.given and not config.written:
            # Spans among the defaults need match in only one fleet or survey.
            words = config.location(field), field, str(spans)
            if positions:
                self._unmatched[words] = None
            else:
                self._unmatched.setdefault(
                    words, config.warning("no_effect", field, cause, choices)
                )
        return positions

    def groups(self, config: Section, groups: Groups, members: Sequence[Label] | Array) -> Array:
        """The group of each member, counted from 0 in order of first appearance."""
        group = np.arange(len(members))
        if groups == "all":
            group[:] = 0
        elif groups == "last_two":
            group[-1] = max(len(members) - 2, 0)
        elif groups != "each":
            listed: set[int] = set()
            for spans in groups:
                positions = self.select(config, "groups", spans, members)
                if listed.intersection(positions):
                    raise config.problem(
                        "groups", f"'{spans}' overlaps another group.", "List each member once."
                    )
                listed.update(positions)
                group[positions] = min(positions, default=0)
            group = np.unique(group, return_inverse=True)[1]
        return group

    def by_member(self, config: Section, field: str, labels: list[Label]) -> list[Any]:
        """A key's value for each member; None where a mapping leaves one out."""
        given = getattr(config, field)
        if not isinstance(given, dict):
            return [given] * len(labels)
        values = [None] * len(labels)
        for spans, value in given.items():
            for position in self.select(config, field, str(spans).split(","), labels):
                values[position] = value
        return values

    def _penalties(self, config: Penalty | None, labels: list[Label]) -> list[Centred | None]:
        if config is None:
            return [None] * len(labels)
        columns = (self.by_member(config, field, labels) for field in ("centre", "cv", "weight"))
        return [_centred(config, *row) for row in zip(*columns, strict=True)]

    def _enter(self, entry: Entry, own: dict[str, Any]) -> Entry:
        """Register an entry, or find the one it shares, and apply the user's settings."""
        config, label = entry.config, own["share"]
        known = self._shared.setdefault(label, entry) if label is not None else entry
        if known is entry:
            self.entries.append(entry)
        elif (known.scale.lower, known.scale.upper) != (entry.scale.lower, entry.scale.upper):
            cause = f"it cannot be one with {known.name}, which has another range."
            raise config.problem("share", cause, "Use another label.")
        else:
            known.uses += 1
        _apply(known, config, own)
        return known


def _centred(
    config: Penalty, centre: float | None, cv: float | None, weight: float | None
) -> Centred | None:
    if centre is None or weight == 0:
        return None
    for field, value, least in (
        ("centre", centre, config.origin),
        ("cv", cv, 0),
        ("weight", weight, 0),
    ):
        if value is None or value <= least:
            cause = f"it must be above {least:g} for every member that has a centre."
            raise config.problem(field, cause, "Give such a value.")
    assert cv is not None and weight is not None
    return Centred(centre, cv, weight, config.origin)


def _agreed(config: Parameter, field: str, values: list[Any]) -> Any:
    given = [value for value in values if value is not None]
    if any(value != given[0] for value in given):
        cause = "members of one group are given different values."
        raise config.problem(field, cause, "Give them one value, or change `groups`.")
    return given[0] if given else None


def _apply(entry: Entry, config: Parameter, own: dict[str, Any]) -> None:
    scale = entry.scale

    def on_scale(field: str, value: float, closed: bool) -> float:
        if not (
            scale.lower < value < scale.upper or (closed and value in (scale.lower, scale.upper))
        ):
            remedy = f"Give a value above {scale.lower:g}"
            remedy += f" and below {scale.upper:g}." if scale.upper < np.inf else "."
            raise config.problem(field, f"{value:g} is outside the parameter's range.", remedy)
        return float(scale.estimation(value))

    if own["lower"] is not None and own["lower"] > scale.lower:
        entry.lower = max(entry.lower, on_scale("lower", own["lower"], closed=False))
    if own["upper"] is not None and own["upper"] < scale.upper:
        entry.upper = min(entry.upper, on_scale("upper", own["upper"], closed=False))
    if entry.lower >= entry.upper:
        raise config.problem("lower", "it is not below `upper`.", "Widen them, or use `fixed`.")
    if own["prior"] is not None:
        entry.prior = on_scale("prior", own["prior"].median, closed=False), own["prior"].sd
        entry.start = entry.start if entry.fixed else entry.prior[0]
    if own["penalty"] is not None:
        if scale.lower < own["penalty"].origin:
            cause = "the parameter can be negative, so it has no log."
            raise config.problem("penalty", cause, "Use a `prior`.")
        entry.penalty = own["penalty"]
    entry.phase = max(entry.phase, own["phase"] or 1)
    entry.random |= bool(config.random)
    if entry.random and (entry.lower > -np.inf or entry.upper < np.inf):
        raise config.problem("random", "a random effect cannot have bounds.", "Use a `prior`.")

    field = "start" if own["fixed"] is None else "fixed"
    if own[field] is not None:
        value = on_scale(field, own[field], closed=scale.closed and field == "fixed")
        if not entry.lower <= value <= entry.upper:
            raise config.problem(field, "it is outside `lower` and `upper`.", "Move one of them.")
        if entry.fixed and field == "fixed" and value != entry.start:
            cause = f"it is shared with {entry.name}, which is fixed at another value."
            raise config.problem(field, cause, "Fix only one of them.")
        if not entry.fixed:
            entry.start, entry.fixed = value, field == "fixed"
    if not entry.fixed:
        entry.start = min(max(entry.start, entry.lower), entry.upper)
