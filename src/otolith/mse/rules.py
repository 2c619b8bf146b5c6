"""The rules of a plan: targets of `project`, grids of them, and Python functions."""

import inspect
import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import product
from typing import Protocol

import cloudpickle
import numpy as np

from otolith.advice.aims import Aim, aim_of
from otolith.advice.environment import Environment
from otolith.advice.future import ProjectedYear, Start
from otolith.advice.reference import References
from otolith.advice.targets import Manager
from otolith.assessment.fingerprint import digest
from otolith.config.parsing.tree import Node, merge
from otolith.config.parsing.validation import validate
from otolith.config.settings.targets import Rule, Target
from otolith.errors import InputError, suggest
from otolith.model.parameters.scales import Array
from otolith.mse.fishing import YearToFish
from otolith.mse.schema import RuleSettings, Steps

_MOST_RULES = 2000


class Outlook:
    """What a rule knows of the year that it advises on. Arrays have a value for each replicate.

    It has the `year`, the `previous_catch` that was advised, and the forecast `ssb` if the year is
    not fished. `ssb_at(fbar)` and `catch_at(fbar)` give the forecast at any Fbar.
    """

    def __init__(self, environment: Environment, start: Start) -> None:
        self._year = YearToFish(environment, start)
        self.year: int = start.year
        self.ssb: Array = self.ssb_at(0.0)
        self.previous_catch: Array = start.previous_catch.copy()

    def ssb_at(self, fbar: Array | float) -> Array:
        """The forecast SSB at an Fbar, which matters where fish are caught before they spawn."""
        return self._year.at(fbar).state.ssb()

    def catch_at(self, fbar: Array | float) -> Array:
        """The forecast catch at an Fbar."""
        return self._year.at(fbar).catch("catch")


RuleFunction = Callable[[Outlook], Array | float]
"""It returns the catch to advise."""


class PlannedRule(Protocol):
    @property
    def key(self) -> str:
        """Equal for two rules only if they advise the same."""

    @property
    def description(self) -> str: ...

    @property
    def family(self) -> str: ...

    @property
    def parameters(self) -> dict[str, object]: ...

    def advise(self, environment: Environment, start: Start, first: bool) -> ProjectedYear: ...


@dataclass(frozen=True)
class TargetRule:
    aim: Aim
    family: str
    parameters: dict[str, object]

    @property
    def key(self) -> str:
        return digest(self.aim)

    @property
    def description(self) -> str:
        return self.aim.text

    def advise(self, environment: Environment, start: Start, first: bool) -> ProjectedYear:
        return Manager(environment, start, self.aim if first else self.aim.carried_on()).fish(())


@dataclass(frozen=True)
class FunctionRule:
    family: str
    key: str
    pickled: bytes
    description: str = "A Python function"
    parameters: dict[str, object] = field(default_factory=dict)

    @classmethod
    def of(cls, name: str, function: RuleFunction) -> "FunctionRule":
        """By value, so that a lambda or a function of the calling script reaches the workers."""
        try:
            pickled, source = cloudpickle.dumps(function), ""
        except Exception as error:
            cause = f"The rule '{name}' cannot be sent to a worker: {error}."
            raise InputError(cause, "Let it refer only to what can be pickled.") from None
        # One that can be imported goes by its name, which says nothing of an edit.
        with suppress(OSError, TypeError):
            source = inspect.getsource(inspect.getmodule(function) or function)
        return cls(name, digest([pickled.hex(), source]), pickled)

    def advise(self, environment: Environment, start: Start, first: bool) -> ProjectedYear:
        outlook = Outlook(environment, start)
        catch = np.asarray(cloudpickle.loads(self.pickled)(outlook), float)
        if catch.shape not in ((), outlook.ssb.shape) or not np.all(
            (catch >= 0) & (catch < np.inf)
        ):
            cause = f"The rule '{self.family}' gave no usable catch for {start.year}."
            raise InputError(cause, "Return one number for each replicate, finite and at least 0.")
        return YearToFish(environment, start).taking(catch + np.zeros(outlook.ssb.shape))


def replicate_aim(target: Target, references: References) -> Aim:
    """Each replicate meets it by itself, whatever the config says of its projections."""
    if target.met_in not in (None, "each_draw"):
        raise target.problem("met_in", "each replicate has one forecast.", "Remove it.")
    own = target.model_copy(update={"met_in": "each_draw"})
    return aim_of(own, references)


def grid_rules(
    family: str, settings: RuleSettings, node: Node, references: References
) -> Iterator[tuple[str, TargetRule]]:
    """Each by its name, such as `msy fbar=0.3 trigger=150000`."""
    values = {key: _values(settings, key) for key in settings.grid}
    if (size := math.prod(map(len, values.values()))) > _MOST_RULES:
        cause = f"it has {size} rules, and the most is {_MOST_RULES}."
        raise settings.problem("grid", cause, "Take larger steps.")
    for combination in product(*values.values()):
        parameters = dict(zip(values, combination, strict=True))
        layers = [_layer(settings, node, key, value) for key, value in parameters.items()]
        target = validate(Target, merge(node.without("grid"), *layers), ("rules", family))
        if any("last_f" in own.given_kinds for own in (target, *target.by_fleet.values())):
            cause = "the base year of `last_f` would move with each assessment."
            raise target.problem("", cause, "Give `fbar` or `previous_f`.")
        name = " ".join([family, *(f"{key}={_text(x)}" for key, x in parameters.items())])
        yield name, TargetRule(replicate_aim(target, references), family, parameters)


def _values(settings: RuleSettings, key: str) -> list[object]:
    given = settings.grid[key]
    if isinstance(given, Steps):
        count = math.floor((given.last - given.first) / given.step + 1e-9) + 1
        steps = range(min(count, _MOST_RULES + 1))
        given = [float(f"{given.first + number * given.step:.12g}") for number in steps]
    if not given:
        raise settings.problem("grid", f"'{key}' has no values.", "Give at least one.")
    return given


def _layer(settings: RuleSettings, node: Node, key: str, value: object) -> Node:
    keys = [*(Rule.model_fields if settings.rule else ()), *Target.model_fields]
    if key not in keys:
        remedy = "Add `rule: {}`." if key in Rule.model_fields else suggest(key, keys)
        raise settings.problem("grid", f"this target has no key '{key}'.", remedy)
    of_rule = settings.rule is not None and key in Rule.model_fields
    if node.get(*(("rule", key) if of_rule else (key,))):
        raise settings.problem("grid", f"'{key}' also has a value of its own.", "Remove one.")
    where = (node.get("grid", key) or node).location
    return Node.of({"rule": {key: value}} if of_rule else {key: value}, where)


def _text(value: object) -> str:
    return f"{value:.10g}" if isinstance(value, float) else str(value).replace(" ", "")
