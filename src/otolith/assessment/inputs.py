"""Making the input files of an assessment: a first config, the sample stock, another format."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from otolith.assessment.output import write_new_files
from otolith.config.init.start import config_from_r, new_config, read_sources
from otolith.config.load import load
from otolith.config.parsing.config_path import is_config
from otolith.data.asap.writer import write_asap
from otolith.data.lowestoft.writer import write_lowestoft
from otolith.data.r.file import is_r_file
from otolith.data.tabular.tidy_writer import write_tidy
from otolith.errors import InputError, Location, Notice, suggest

if TYPE_CHECKING:
    from otolith.assessment.sam_comparison import SamComparison

Sources = Path | str | Sequence[Path | str]

_CONFIG = "stock.yaml"
_WRITERS = {"asap3": write_asap, "lowestoft": write_lowestoft, "csv": write_tidy}


@dataclass(frozen=True)
class Created:
    """The files that were written, a config first, and what the user should hear about them."""

    files: list[Path]
    notices: tuple[Notice, ...] = ()
    sam: "SamComparison | None" = None


def init(
    sources: Sources,
    output: Path | str = _CONFIG,
    *,
    preset: str | None = None,
    sam_config: Path | None = None,
    first_age: int | None = None,
    objects: Sequence[str] = (),
    surveys: Sequence[str] = (),
    force: bool = False,
) -> Created:
    """Write a config for Lowestoft files, CSV or Excel tables, ASAP3 files, or R's saved objects.

    The result has the `files` that were written, and the `notices` about them. `objects` names
    those to use in R's files. From a saved SAM fit the result also has `sam`, with SAM's `sam_nll`,
    otolith's `nll` at the same estimates, whether the model `agrees`, and else the `differences`.
    `surveys` names the surveys to use, if not all.
    """
    output, paths = _config_path(output), as_paths(sources)
    if any(map(is_r_file, paths)):
        if sam_config or surveys or first_age is not None:
            cause = (
                "R's objects bring their own ages and surveys, and a saved fit its own settings."
            )
            raise InputError(cause, "Leave out --sam-config, --survey and --first-age.")
        config = config_from_r(paths, output, preset, objects)
    elif objects:
        raise InputError("Only R's files hold objects.", "Leave it out.", Location("--object"))
    else:
        config = new_config(paths, output, preset, sam_config, first_age, surveys)
    files = write_new_files(output.parent, {output.name: config.text, **config.data_files}, force)
    if sam_config:
        cause = "Observation weights and held parameters may be missing: a .cfg file has neither."
        remedy = "The saved fit has both, so run `otolith init model.RData` if you have it."
        return Created(files, (*config.notices, Notice(cause, remedy, Location(sam_config))))
    if config.sam is None:
        return Created(files, config.notices)
    from otolith.assessment.sam_comparison import compare_with_sam  # it loads the engine

    comparison, notices = compare_with_sam(output, config.sam)
    return Created(files, (*config.notices, *notices), comparison)


def init_example(output: Path | str = _CONFIG, *, force: bool = False) -> Created:
    """Write the sample stock's config, with its simulated data beside it. Returns as `init`."""
    output = _config_path(output)
    data = {p.name: p.read_bytes() for p in sorted(_example_folder().iterdir()) if p.is_file()}
    config = data.pop(_CONFIG)
    if output.name in data:
        raise InputError("A data file has this name.", "Choose another.", Location(output))
    return Created(write_new_files(output.parent, {output.name: config, **data}, force))


def convert(
    sources: Sources,
    to: str,
    output: Path | str,
    *,
    first_age: int | None = None,
    force: bool = False,
) -> Created:
    """Write data into a folder as `asap3`, `lowestoft` or `csv`.

    The sources are those of `init`, or a config, whose data are written as it edits them. The
    result has the `files`, and `notices` that say what is lost.
    """
    if to not in _WRITERS:
        raise InputError(f"There is no format '{to}'.", suggest(to, _WRITERS), Location("--to"))
    paths = as_paths(sources)
    if len(paths) == 1 and is_config(paths[0]):
        stock = load(paths[0], [] if first_age is None else [f"data.first_age={first_age}"])
        note = Notice("The data are written as the config edits them, without its model settings.")
        data, notices = stock.data, (*stock.notices, note)
    else:
        data = read_sources(paths, first_age)
        notices = data.notices
    written = _WRITERS[to](data)
    files = write_new_files(Path(output), written.files, force)
    return Created(files, (*notices, *written.notices))


def as_paths(sources: Sources) -> list[Path]:
    return [Path(sources)] if isinstance(sources, Path | str) else [Path(s) for s in sources]


def _config_path(output: Path | str) -> Path:
    path = Path(output)
    return path / _CONFIG if path.is_dir() else path


def _example_folder() -> Path:
    """A wheel holds a copy of the sample stock. An editable install has it in the checkout."""
    package = Path(__file__).resolve().parents[1]
    packaged = package / "sample_data" / "example"
    return packaged if packaged.is_dir() else package.parents[1] / "sample_data" / "example"
