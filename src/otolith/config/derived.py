"""Configs that are written from a loaded stock."""

from pathlib import Path
from typing import Any

from otolith.config.init.draft import Draft
from otolith.config.load import Stock
from otolith.config.parsing.layers import read_layers
from otolith.config.parsing.shapes import shape_of
from otolith.config.parsing.tree import Node
from otolith.config.parsing.validation import Conformer, prune
from otolith.config.resolve import DEFAULTS
from otolith.config.settings.schema import Config
from otolith.config.settings.section import KeyPath
from otolith.data.checks import Findings
from otolith.data.grid import Grid, span_of
from otolith.data.lowestoft.writer import format_input
from otolith.data.stock import FleetData, Samples, StockData
from otolith.data.tabular.covariances import format_matrices
from otolith.data.tabular.side_files import format_covariate, format_tags
from otolith.data.tabular.tidy_writer import write_tidy
from otolith.data.written import format_rows


def extension(stock: Stock, folder: Path) -> Draft:
    """For a file in `folder`: a config that extends the stock's, and spells out its overrides."""
    on_file = read_layers(Config, stock.path, Findings())
    mover = Conformer([], stock.path.parent, folder)
    overrides = mover.conform(_changes(stock.settings, on_file), shape_of(Config)) or Node({})
    return Draft({"extends": stock.path, **overrides.plain()})


def _changes(new: Node, old: Node | None) -> Node:
    if not (old and isinstance(new.value, dict) and isinstance(old.value, dict)):
        return new
    changed = {
        key: _changes(node, before)
        for key, node in new.entries.items()
        if (before := old.get(key)) is None or before.plain() != node.plain()
    }
    return new.holding(changed)


def standalone(stock: Stock, comment: str) -> dict[str, str]:
    """`stock.yaml` and its input files, which load as this stock and need no other file.

    The data are written as the model sees them. So the config's edits go, or they would be made
    twice, and only the weights and variances that no data file holds come back as edits.
    """
    config, data = stock.config, stock.data
    settings = _in_one_layer(stock.settings.without("start_from"))
    files = dict(write_tidy(data).files)
    units = stock.settings.get("data", "units")
    settings["data"] = {"csv": next(iter(files))} | ({"units": units.plain()} if units else {})
    settings["fbar_ages"] = config.fbar_ages  # The default depends on the catch.
    for defaults in DEFAULTS.values():
        _without_edits(settings.get(defaults))
    for group, sources in ("fleets", data.fleets), ("surveys", data.surveys):
        given = settings.get(group) or {}
        gears = {name: _gear(given.get(name), own, data, files) for name, own in sources.items()}
        settings[group] = {name: own for name, own in gears.items() if own}
    for number, (name, covariate) in enumerate(data.covariates.items(), 1):
        files[file := f"covariate-{number}.csv"] = format_covariate("value", covariate)
        own = settings["covariates"][name]
        own.pop("year_column", None)
        own |= {"file": file, "column": "value"}
        own |= {} if covariate.sd is None else {"sd_column": "value_sd"}
    if data.tags:
        files["tags.csv"] = format_tags(data.tags)
        settings["tags"]["files"] = [{"file": "tags.csv"}]
    settings = {key: value for key, value in settings.items() if value != {}}
    draft = Draft(settings, {(next(iter(settings)),): comment})
    return {"stock.yaml": draft.text(Path()), **files}


def _in_one_layer(tree: Node) -> dict[str, Any]:
    """Without each null that undid another file's value. One that undoes a default stays."""
    pruned = prune(tree, shape_of(Config), [])
    draft = Draft(pruned.plain())
    for path, node in tree.walk():
        dropped = node.value is None and pruned.get(*path) is None
        if dropped and any(pruned.get(*source) for source in _inherited_from(path)):
            draft.put(path, None)
    return draft.settings


def _inherited_from(path: KeyPath) -> list[KeyPath]:
    sources = [path]
    if path[0] in DEFAULTS:
        sources.append((DEFAULTS[path[0]], *path[2:]))
    if path[0] == "stocks":
        sources.append(path[2:])
    return sources + [tuple(key for key in source if key != "discards") for source in sources]


def _without_edits(gear: dict[str, Any] | None) -> None:
    if gear:
        gear.pop("edits", None)
        gear.pop("f_before_spawning", None)
        # The written sample sizes have their weights in them, which this key would undo.
        (gear.get("composition") or {}).pop("sample_size", None)
        _without_edits(gear.get("discards"))


def _gear(
    given: dict[str, Any] | None, samples: Samples, data: StockData, files: dict[str, str]
) -> dict[str, Any]:
    _without_edits(gear := given or {})
    if edits := _weights(samples, data, files):
        gear["edits"] = edits
    if isinstance(samples, FleetData) and samples.f_before_spawning is not None:
        name = gear["f_before_spawning"] = f"pf-{list(data.fleets).index(samples.name) + 1}.dat"
        grid = Grid(span_of(data.years), span_of(data.ages))
        files[name] = format_input("f_before_spawning", name, samples.f_before_spawning, grid)
    discards = getattr(samples, "discards", None)
    if discards and (own := _gear(gear.get("discards"), discards, data, files)):
        gear["discards"] = own
    return gear


def _weights(samples: Samples, data: StockData, files: dict[str, str]) -> list[dict[str, Any]]:
    """Edits that give back the weights, variances and correlations. Their files join `files`."""
    cells = Grid(span_of(data.years), span_of(data.ages)).index(Grid(samples.years, samples.ages))
    edits = []
    for action, of, table in (
        ("weights", "at_age", samples.at_age_weighting),
        ("weights", "total", samples.total_weighting),
        ("variances", "at_age", samples.at_age_variance),
        ("variances", "total", samples.total_variance),
    ):
        if table is not None:
            own = table[cells[: table.ndim]]
            name = f"{action}-{sum(file.startswith(action) for file in files) + 1}.dat"
            files[name] = "\n".join(format_rows(own.reshape(len(own), -1))) + "\n"
            edits.append({"of": of, action: name})
    if samples.at_age_correlation is not None:
        name = f"correlations-{sum(file.startswith('correlations') for file in files) + 1}.dat"
        own = samples.at_age_correlation[(*cells, cells[1])]
        files[name] = format_matrices(own, samples.years[0])
        edits.append({"correlations": name})
    return edits
