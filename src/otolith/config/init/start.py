"""Writing a short config that runs unedited, from data in any of the formats."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from otolith.config.init.asap import add_asap_settings, assume_time
from otolith.config.init.draft import Draft, comment_lines
from otolith.config.init.files import add_files, read_what_fits
from otolith.config.init.from_r import SamEstimates, add_r_objects
from otolith.config.init.sam import add_sam_settings
from otolith.config.parsing.config_path import is_config
from otolith.config.parsing.layers import FORMAT_VERSION
from otolith.config.resolve import default_fbar_ages
from otolith.config.settings.presets import PRESETS
from otolith.data.asap.file import read_asap
from otolith.data.asap.layout import TEST_VALUE
from otolith.data.grid import show, span_of
from otolith.data.r.file import is_r_file
from otolith.data.stock import StockData
from otolith.data.tabular.tidy import is_tidy
from otolith.data.tabular.workbook import is_workbook
from otolith.data.text import clean_name, find_file, read_text, unique_name
from otolith.errors import InputError, Location, Notice, suggest

_ORDER = ("format_version", "name", "preset", "data", "fbar_ages")
_SAM_NAMES = ("model", "fit", "run", "baserun", "forecast")
"""What SAM's scripts call their files and folders, for any stock."""
_EXAMPLES = """
# Other settings that are often wanted; `otolith schema` lists them all.
# natural_mortality: {model: estimated, rate: {prior: {median: 0.2, sd: 0.3}}}
# survey_defaults: {edits: [{years: 2020, drop: true}]}
"""


@dataclass(frozen=True)
class NewConfig:
    """The text of a config, and what the user should hear about it."""

    text: str
    notices: tuple[Notice, ...]
    data_files: dict[str, str] = field(default_factory=dict)
    """The text of the files that it needs and that do not exist yet, by their path from it."""
    sam: SamEstimates | None = None


def new_config(
    sources: Sequence[Path],
    output: Path,
    preset: str | None = None,
    sam_config: Path | None = None,
    first_age: int | None = None,
    surveys: Sequence[str] | None = None,
) -> NewConfig:
    """A config to be saved as `output`; nothing is written here.

    `sources` is a folder, a Lowestoft index, a workbook, a CSV file, or one ASAP3 file for each
    region. The preset defaults to `wham` for ASAP3 and else to `sam`.
    """
    return _finished(*draft_config(sources, preset, sam_config, first_age, surveys), Path(output))


def config_from_r(
    sources: Sequence[Path], output: Path, preset: str | None = None, objects: Sequence[str] = ()
) -> NewConfig:
    """As `new_config`, from a saved SAM fit or FLR's objects, with data files in a new folder."""
    paths, folder = [find_file(source) for source in sources], f"{output.stem}-data"
    if other := next((path for path in paths if not is_r_file(path)), None):
        cause = "R's files cannot be combined with other data."
        raise InputError(cause, "Leave this one out.", Location(other))
    names = [paths[0].stem, *(parent.name for parent in paths[0].resolve().parents)]
    name = next(name for name in names if name.lower() not in _SAM_NAMES)
    draft = _new_draft(name, _preset(preset, False, None))
    found = add_r_objects(draft, paths, objects, output.parent / folder)
    _fill_gaps(draft, found.data)
    files = {f"{folder}/{name}": text for name, text in found.files.items()}
    return replace(_finished(draft, found.data, output), data_files=files, sam=found.sam)


def _new_draft(name: str, preset: str) -> Draft:
    draft = Draft({"format_version": FORMAT_VERSION, "name": clean_name(name) or "stock"})
    draft.put(("preset",), preset, f"A set of defaults: {', '.join(PRESETS)}.")
    return draft


def _finished(draft: Draft, data: StockData, output: Path) -> NewConfig:
    years, ages = show(span_of(data.years)), show(span_of(data.ages))
    header = [
        *comment_lines(f"Years {years}, ages {ages}. Paths are relative to this file."),
        *comment_lines(f"Fleets: {', '.join(data.fleets)}"),
        *comment_lines(f"Surveys: {', '.join(data.surveys) or 'none'}"),
    ]
    text = "\n".join(header) + "\n" + draft.text(output.parent) + _EXAMPLES
    return NewConfig(text, tuple(dict.fromkeys((*data.notices, *draft.notices))))


def draft_config(
    sources: Sequence[Path],
    preset: str | None = None,
    sam_config: Path | None = None,
    first_age: int | None = None,
    surveys: Sequence[str] | None = None,
) -> tuple[Draft, StockData]:
    paths = [find_file(Path(source)) for source in sources]
    if config := next(filter(is_config, paths), None):
        cause = "Data are needed, and this is the name of a config."
        remedy = "Name a folder or file of data here, and the config to write after -o."
        raise InputError(cause, remedy, Location(config))
    asap = _are_asap(paths)
    preset = _preset(preset, asap, sam_config)
    name = paths[0].stem if asap or _is_whole_stock(paths[0]) else _folder(paths[0]).name
    draft = _new_draft(name, preset)
    _add_files(draft, paths, asap, first_age)
    if surveys:
        draft.put(("data", "use_surveys"), list(surveys))
    data = add_sam_settings(draft, Path(sam_config)) if sam_config else read_what_fits(draft)
    draft.record(*data.notices)
    if asap and not sam_config:
        add_asap_settings(draft, [read_asap(path) for path in paths], data)
    _fill_gaps(draft, data)
    return draft, data


def read_sources(sources: Sequence[Path], first_age: int | None = None) -> StockData:
    """The data of the same sources as `new_config` takes, without any settings."""
    paths, draft = [find_file(Path(source)) for source in sources], Draft({})
    if saved := next(filter(is_r_file, paths), None):
        remedy = "Run `otolith init` on it, and convert the config that it writes."
        raise InputError("This is a file of R's.", remedy, Location(saved))
    asap = _are_asap(paths)
    _add_files(draft, paths, asap, first_age)
    if draft.blanks:
        missing = ", ".join(sorted(path[-1].replace("_", " ") for path in draft.blanks))
        remedy = "Add it, or run `otolith init`, complete the config, and use that."
        raise InputError(f"There is no file of {missing}.", remedy, Location(paths[0]))
    data = draft.read()
    if asap:
        cause = "Only data are read, not the settings of ASAP's model."
        draft.notices.append(Notice(cause, "`otolith init` translates those."))
    return replace(data, notices=tuple(dict.fromkeys((*data.notices, *draft.notices))))


def _folder(path: Path) -> Path:
    """The folder that names a stock: `cod` for `cod/data`."""
    folder = path.resolve() if path.is_dir() else path.resolve().parent
    return folder.parent if folder.name.lower() in ("data", "input", "inputs") else folder


def _is_whole_stock(path: Path) -> bool:
    return not path.is_dir() and (is_tidy(path) or is_workbook(path))


def _are_asap(paths: Sequence[Path]) -> bool:
    asap = [
        not (path.is_dir() or is_workbook(path)) and _is_asap(read_text(path)) for path in paths
    ]
    if len(paths) != 1 and not (paths and all(asap)):
        where = Location(paths[asap.index(False)]) if paths else None
        remedy = "Give one folder or file, or one ASAP3 file for each region."
        raise InputError("Only ASAP3 files can be combined.", remedy, where)
    return asap[0]


def _is_asap(text: str) -> bool:
    return str(TEST_VALUE) in text or "ASAP VERSION" in text[:200].upper()


def _preset(preset: str | None, asap: bool, sam_config: Path | None) -> str:
    preset = preset or ("wham" if asap and not sam_config else "sam")
    if preset not in PRESETS:
        raise InputError(f"There is no preset '{preset}'.", suggest(preset, PRESETS))
    if sam_config and preset != "sam":
        cause = f"A SAM configuration does not fit the preset '{preset}'."
        raise InputError(cause, "Leave out one of the two.", Location(sam_config))
    return preset


def _add_files(draft: Draft, paths: Sequence[Path], asap: bool, first_age: int | None) -> None:
    if first_age is not None and not asap:
        raise InputError("Only ASAP3 files need a first age.", "Leave it out: these state theirs.")
    if asap:
        regions: dict[str, Path] = {}
        for path in paths:
            regions[unique_name(clean_name(path.stem), regions, None, draft.notices)] = path
        several = "One stock and region a file. No fish moves until you add 'movement'."
        draft.put(
            ("data", "asap3"), regions if paths[1:] else paths[0], several if paths[1:] else ""
        )
        comment = "ASAP3 files do not say what their youngest age is."
        draft.put(("data", "first_age"), 1 if first_age is None else first_age, comment)
    else:
        add_files(draft, paths[0])


def _fill_gaps(draft: Draft, data: StockData) -> None:
    draft.comments[("fbar_ages",)] = "The ages of mean F."
    if "fbar_ages" not in draft.settings:
        comment = "The ages of mean F: those with the middle half of the catch. Put in your own."
        draft.put(("fbar_ages",), default_fbar_ages(data), comment)
    for name, survey in data.surveys.items():
        keys = draft.settings.get("surveys", {}).get(name, {})
        of_ssb = survey.at_age is None and keys.get("measures", "ssb") == "ssb"
        if (
            survey.time is not None
            and np.isnan(survey.time)
            and not (keys.keys() & {"time", "month"} or of_ssb)
        ):
            assume_time(draft, name, 0.5, survey.location)
    draft.settings = {key: draft.settings[key] for key in _ORDER} | draft.settings
