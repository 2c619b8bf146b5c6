"""Choosing the files and ages that a SAM configuration was written for."""

import re
from typing import Any

from otolith.config.init.draft import Draft
from otolith.config.init.files import read_what_fits
from otolith.config.init.sam_keys import BY_FLEET, SamSettings
from otolith.data.stock import StockData
from otolith.data.text import find_file
from otolith.errors import Notice


def choose_data(draft: Draft, cfg: SamSettings) -> StockData:
    """The catch files and ages that the configuration was written for."""
    files = draft.settings["data"].get("lowestoft", {})
    fleets = sum(max(row) >= 0 for row in cfg.rows("keyLogFsta")) or len(cfg.words("corFlag"))
    if fleets == 1 and isinstance(files.get("catch_numbers"), dict):
        _use_total_catch(files, cfg)
    data = _with_its_ages(draft, cfg, read_what_fits(draft))
    gears = len(data.fleets) + len(data.surveys)
    name = next((name for name in BY_FLEET if cfg.rows(name)), "corFlag")
    rows = len(cfg.rows(name)) if name in BY_FLEET else gears + len(data.fleet_sums)
    observed = any(max(row) >= 0 for row in cfg.rows("keyVarObs")[gears:])
    if rows < gears or observed or fleets not in (0, len(data.fleets)):
        cause = (
            f"There are {rows} rows, {fleets} of them for catch fleets, but the data have "
            f"{len(data.fleets)} catch fleet(s) and {len(data.surveys)} survey(s)."
        )
        remedy = "Check that this file belongs to these data."
        if data.surveys and rows < gears:
            remedy += f" To use some of {', '.join(data.surveys)}, name each after --survey."
        raise cfg.problem(name, cause, remedy)
    if files and "early_catch" in files:
        files["early_catch"] = "split" if rows == gears else "sum"
        data = draft.read()
    if rows > gears + len(data.fleet_sums):
        spare = rows - gears - len(data.fleet_sums)
        cause = f"{name}: The last {spare} row(s), for tags or sums, have no data."
        remedy = "Name any tag files under 'tags'."
        draft.leave_out(Notice(cause, remedy, cfg.location(name)))
    return data


def _with_its_ages(draft: Draft, cfg: SamSettings, data: StockData) -> StockData:
    """A working group's script cuts the data to the ages of the model before SAM sees them."""
    youngest, oldest = int(data.ages[0]), int(data.ages[-1])
    first, last = (cfg.integers("minAge") or [youngest])[0], (cfg.integers("maxAge") or [oldest])[0]
    if (first, last) == (youngest, oldest):
        return data
    cause = f"The ages are {first}-{last}, but the data have {youngest}-{oldest}."
    name = "minAge" if first != youngest else "maxAge"
    if not youngest <= first < last <= oldest:
        raise cfg.problem(name, cause, "Check that this file belongs to these data.")
    folded = last < oldest and cfg.integers("maxAgePlusGroup")[:1] != [0]
    if folded:
        draft.put(("data", "plus_age"), last)
    if first > youngest or not folded:
        draft.put(("data", "ages"), f"{first}-{last}")
    done = f"Older ages are folded into age {last}." if folded else "The others are left out."
    draft.leave_out(cfg.notice(name, f"{cause} {done}", "Check that SAM was given the same."))
    return draft.read()


def _use_total_catch(files: dict[str, Any], cfg: SamSettings) -> None:
    """Each table of all fleets is named as that of one fleet, less the fleet's label."""
    for key in ("total_catch_numbers", "total_catch_weight", "early_catch"):
        files.pop(key, None)
    for key, by_fleet in list(files.items()):
        if isinstance(by_fleet, dict):
            names = (
                path.with_name(re.sub(rf"(?i)[-_. ]+{re.escape(name)}(?=(\.\w+)?$)", "", path.name))
                for name, path in by_fleet.items()
            )
            found = {find_file(path) for path in names}
            if len(found) > 1 or not (total := found.pop()).is_file():
                cause = f"There is one catch fleet, but {key.replace('_', ' ')} only by fleet."
                raise cfg.problem("keyLogFsta", cause, "Add a file for all fleets together.")
            files[key] = total
