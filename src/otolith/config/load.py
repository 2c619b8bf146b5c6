"""Loading a config and its data."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from os import PathLike
from pathlib import Path
from typing import Any, NoReturn

from otolith.config.gear_data import apply_gear_settings
from otolith.config.idle_keys import idle_keys
from otolith.config.inputs import narrowed, read_data, with_side_files
from otolith.config.parsing.config_path import check_config_path
from otolith.config.parsing.layers import read_layers
from otolith.config.parsing.tree import Node
from otolith.config.parsing.validation import build, distinct
from otolith.config.resolve import resolve
from otolith.config.settings.gear import FleetSettings, GearSettings
from otolith.config.settings.schema import Config
from otolith.config.settings.sources import DataFiles
from otolith.config.settings.spans import describe, span_within
from otolith.config.stated import unused_statements
from otolith.data.checks import Findings
from otolith.data.grid import span_of
from otolith.data.stock import StockData
from otolith.data.text import find_file, path_from
from otolith.errors import InputError, Notice, suggest


@dataclass(frozen=True, repr=False)
class Stock:
    """One assessment: its settings, with every default resolved, and its data, edited."""

    config: Config
    data: StockData
    path: Path
    notices: tuple[Notice, ...] = ()
    """All that the user should hear, of the config and of the data."""
    settings: Node = field(default=Node({}))
    """The user's own keys, with `extends` and overrides merged: for writing a related config."""

    def __repr__(self) -> str:
        data = self.data
        years, ages = describe(data.years.tolist()), describe(data.ages.tolist())
        return (
            f"<Stock {self.config.name!r}: {years}, ages {ages}, fleets {list(data.fleets)}, "
            f"surveys {list(data.surveys)}>"
        )

    def required(self) -> NoReturn:
        """Diagnostics and advice ask this of their `Fit`, and may be given a stock by mistake."""
        raise InputError("A fit is needed, and this is a stock.", "Pass `otolith.fit(stock)`.")

    def file(self, name: str) -> Path:
        """The path of a file that the config names."""
        return find_file(path_from(self.path.parent, name))


def load(
    path: Path | str, overrides: str | Sequence[str] = (), extra: Mapping[str, Any] | None = None
) -> Stock:
    """The `Stock` of a config and the files it names.

    `extra` is a mapping of keys that lie over the config. `overrides` are `KEY=VALUE`, as for
    `--set`, and lie on top.
    """
    if not isinstance(path, str | PathLike):
        cause = f"The path of a config is needed, and this is a {type(path).__name__}."
        raise InputError(cause, "Name a YAML file, and pass further keys as `extra`.")
    if isinstance(overrides, Mapping):
        cause = "`overrides` is a list of KEY=VALUE, and this is a mapping."
        raise InputError(
            cause, 'Pass it as `extra`, as in extra={"recruitment": {"model": "mean"}}.'
        )
    check_config_path(Path(path))
    return load_with(path, [overrides] if isinstance(overrides, str) else overrides, extra)


def load_with(
    path: Path | str,
    overrides: Sequence[str] = (),
    extra: Mapping[str, Any] | Node | None = None,
    data: StockData | None = None,
) -> Stock:
    """As `load`, for our own use: an `extra` tree keeps the lines that its keys came from.

    Given `data` (simulated, say) take the place of the files. The config's edits apply to them.
    """
    path, findings = Path(path), Findings()
    tree = read_layers(Config, path, findings, overrides, extra)
    given = data is not None
    if given:
        tree = _without_absent_surveys(tree, data)
    data = _data(tree, path.parent, data, findings)
    config = build(Config, resolve(tree, data, findings.problems), findings.problems)
    data = with_side_files(data, config, path.parent, findings, keep_own=given)
    data = apply_gear_settings(data, config, path.parent, findings)
    _check_references(config, data, findings)
    if findings.problems:
        raise InputError.of(distinct(findings.problems))
    notices = (
        *data.notices,
        *distinct([*findings.notices, *idle_keys(config, data), *unused_statements(config, data)]),
    )
    return with_data(Stock(config, data, path, notices, tree), data)


def with_data(stock: Stock, data: StockData) -> Stock:
    """The same settings on other data, such as fewer years or surveys. Edits are not made again.

    A selectivity of a gear which is gone passes to the first gear that shares it.
    """
    config = stock.config
    if (data.surveys.keys(), data.fleets.keys()) == (config.surveys.keys(), config.fleets.keys()):
        return replace(stock, data=data)
    config = config.model_copy(deep=True)
    present = data.fleets.keys() | data.surveys.keys()
    for name in [name for name in _gears(config) if name not in present]:
        gone = config.surveys.pop(name, None) or config.fleets.pop(name)
        if gone.selectivity is None and isinstance(gone, FleetSettings):
            continue  # The pattern of its F goes with it.
        owner = gone.selectivity and gone.selectivity.same_as
        for sharing, gear in _gears(config).items():
            if gear.selectivity and gear.selectivity.same_as == name:
                if owner:
                    gear.selectivity.same_as = owner
                else:
                    gear.selectivity, owner = gone.selectivity, sharing
    config.place_like(stock.config)
    for gear in _gears(config).values():
        if (own := gear.selectivity) and own.same_as is not None and own.same_as not in present:
            cause = f"'{own.same_as}' has no data here, and so no pattern of F to share."
            raise own.problem("same_as", cause, "Keep more years, or name another.")
    return replace(stock, config=config, data=data)


def _without_absent_surveys(tree: Node, data: Any) -> Node:
    """Data that were simulated from a config lack the surveys that it switches off."""
    surveys = tree.get("surveys") or Node({})
    off = [
        name
        for name, survey in surveys.entries.items()
        if name not in data.surveys and (use := survey.get("use")) and use.value is False
    ]
    return tree.holding(tree.entries | {"surveys": surveys.without(*off)})


def _data(tree: Node, folder: Path, given: StockData | None, findings: Findings) -> StockData:
    """The data, or else every problem so far: without data, no name can be checked."""
    node = tree.get("data")
    node = node if node and node.value else Node({}, (node or tree).location)
    try:
        spoilt = [p for p in findings.problems if p.cause.startswith(("data.", "data:"))]
        files = build(DataFiles, node, spoilt, ("data",))
        return narrowed(read_data(files, folder, tree) if given is None else given, files)
    except InputError as error:
        raise InputError.of(distinct([*findings.problems, *error.problems])) from None


def _gears(config: Config) -> dict[str, GearSettings]:
    return {**config.fleets, **config.surveys}


def _check_references(config: Config, data: StockData, findings: Findings) -> None:
    """The names and ages that one part of a config cites must exist in another."""

    def check(section: Any, key: str, name: str, what: str, valid: Any) -> None:
        if name not in valid:
            cause = f"There is no {what} named '{name}'."
            findings.problems.append(section.notice(key, cause, suggest(name, valid)))

    with findings.collect():
        span_within(config, "fbar_ages", span_of(data.ages))
    if abs(sum(config.seasons) - 12) > 1e-6:
        cause = f"The seasons add up to {sum(config.seasons):g} months."
        findings.problems.append(config.notice("seasons", cause, "Make them add up to 12."))
    gears = _gears(config)
    for gear in gears.values():
        if gear.selectivity and (other := gear.selectivity.same_as) is not None:
            check(gear.selectivity, "same_as", other, "fleet or survey", gears)
    for total in config.fleet_sums.values():
        for name in total.fleets or ():
            check(total, "fleets", name, "fleet", config.fleets)
    for section in config.walk():
        for name, effect in vars(section).get("effects", {}).items():
            check(effect, "", name, "covariate", config.covariates)
        for move in getattr(section, "movement", {}).values():
            check(move, "origin", move.origin, "region", data.stocks)
            check(move, "destination", move.destination, "region", data.stocks)
