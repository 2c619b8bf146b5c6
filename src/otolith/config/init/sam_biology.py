"""SAM's names for the processes of weights, maturity and M."""

from dataclasses import dataclass

from otolith.config.init.draft import Draft
from otolith.config.init.sam_keys import SamSettings
from otolith.config.init.sam_rows import FleetRow, SamRows
from otolith.config.settings.section import KeyPath


@dataclass(frozen=True)
class SamProcess:
    table: str
    """Its key in a config."""
    switch: str
    mean_keys: str
    sd_keys: str | None
    suffix: str
    """Of its vectors of parameters."""


PROCESSES = (
    SamProcess(
        "stock_weight", "stockWeightModel", "keyStockWeightMean", "keyStockWeightObsVar", "SW"
    ),
    SamProcess(
        "catch_weight", "catchWeightModel", "keyCatchWeightMean", "keyCatchWeightObsVar", "CW"
    ),
    SamProcess("maturity", "matureModel", "keyMatureMean", None, "MO"),
    SamProcess(
        "natural_mortality", "mortalityModel", "keyMortalityMean", "keyMortalityObsVar", "NM"
    ),
)
LINKS = ("year_link", "cohort_link", "oldest_link")
"""In the order of SAM's `logPhi`. A switch of 1 has the first two."""


def switch_of(cfg: SamSettings, process: SamProcess) -> int:
    switch = (cfg.integers(process.switch) or [0])[0]
    if switch not in (0, 1, 2):
        raise cfg.problem(process.switch, f"There is no such model as {switch}.", "Use 0, 1 or 2.")
    return switch


def switch_on_processes(draft: Draft, cfg: SamSettings) -> None:
    """This comes before the data are read, since it allows them gaps."""
    for process in PROCESSES:
        if switch := switch_of(cfg, process):
            path = "fleet_defaults" if process.table == "catch_weight" else "biology", process.table
            draft.put((*path, "model"), "process")
            if switch == 2:
                draft.put((*path, "oldest_link"), "all")


def owners_of(sam: SamRows, process: SamProcess) -> list[KeyPath]:
    """Where the settings of a process are, if it is on: one for each row of its keys."""
    if not switch_of(sam.cfg, process):
        return []
    if process.table == "catch_weight":
        return [(*row.path, process.table) for row in sam.fleets]
    return [("biology", process.table)]


def add_process_keys(sam: SamRows) -> None:
    for process in PROCESSES:
        rows = [
            FleetRow(n, path, sam.ages, False) for n, path in enumerate(owners_of(sam, process))
        ]
        matrices = (
            (process.mean_keys, "mean", "each"),
            (process.sd_keys, "observation_sd", "all"),
        )
        for name, key, default in matrices:
            if name:
                sam.cfg.asked.add(name)
                owners = {(*row.path, key): sam.complete(name, row) for row in rows}
                sam.put_all(name, owners, f"{process.table}_{key}", default)
