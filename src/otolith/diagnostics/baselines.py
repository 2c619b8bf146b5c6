"""Refitting stocks and checking them against their saved baselines."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from otolith.assessment.inputs import Sources, as_paths
from otolith.assessment.output import write_files
from otolith.assessment.result_file import VERSIONS, NewerFormat, format_json, plain
from otolith.assessment.runs import Run, read_run
from otolith.assessment.saved import RESULTS
from otolith.diagnostics.drift import Drift, Tolerances, changes, moves
from otolith.diagnostics.fresh_runs import FreshRun, fresh_runs, loaded
from otolith.diagnostics.runner import Runner
from otolith.documents.checks import CheckDocument, CheckStatus
from otolith.documents.messages import MessageRow
from otolith.errors import InputError, Location

_SUFFIX = ".baseline.json"


@dataclass(frozen=True)
class BaselineCheck:
    """Of one stock. `not_converged` is a fit that could not become a baseline."""

    config: str
    baseline: str
    status: CheckStatus
    moved: list[Drift] = field(default_factory=list)
    changed: dict[str, list[str]] = field(default_factory=dict)
    problems: list[str] = field(default_factory=list)
    cpu_seconds: float = 0.0
    warnings: list[MessageRow] = field(default_factory=list)


@dataclass(frozen=True)
class Checked:
    outcomes: list[BaselineCheck]
    tolerances: Tolerances

    @property
    def passed(self) -> bool:
        return all(outcome.status in ("passed", "updated") for outcome in self.outcomes)

    def document(self) -> CheckDocument:
        tolerances, stocks = plain(self.tolerances), plain(self.outcomes)
        return {**VERSIONS, "passed": self.passed, "tolerances": tolerances, "stocks": stocks}


def check(
    configs: Sources,
    baseline: Path | str | None = None,
    *,
    update: bool = False,
    nll_tolerance: float = Tolerances.nll,
    series_tolerance: float = Tolerances.series,
    se_tolerance: float = Tolerances.se,
    overrides: Sequence[str] = (),
    runner: Runner | None = None,
) -> Checked:
    """Refit each config from its own starting values, and compare it with its baseline.

    That is NAME.baseline.json, beside NAME.yaml or in the folder `baseline`. For one config,
    `baseline` may be a file or the results of a fit. A stock with bad input stops no other.
    The result has `passed`, and `document()` as for `--json`.
    """
    tolerances = Tolerances(nll_tolerance, series_tolerance, se_tolerance)
    files = _baseline_files(as_paths(configs), None if baseline is None else Path(baseline), update)
    outcomes, baselines, stocks = {}, {}, {}

    def refused(config: Path, error: InputError) -> BaselineCheck:
        return BaselineCheck(
            str(config), str(files[config]), "error", problems=[*map(str, error.problems)]
        )

    for config, file in files.items():
        try:
            stock = loaded(config, overrides)
            stocks[str(config)], baselines[config] = stock, _baseline(file, update)
        except InputError as error:
            outcomes[config] = refused(config, error)
    for config, refit in zip(baselines, fresh_runs("check", stocks, runner).values(), strict=True):
        try:
            if isinstance(refit, InputError):
                raise refit
            outcome = _judged(config, files[config], baselines[config], refit, tolerances)
            outcomes[config] = _accepted(outcome, refit.run) if update else outcome
        except InputError as error:
            outcomes[config] = refused(config, error)
    return Checked([outcomes[config] for config in files], tolerances)


def _baseline_files(configs: list[Path], place: Path | None, update: bool) -> dict[Path, Path]:
    if not configs:
        raise InputError("No config is named.", "Name one or more.")
    if place and len(configs) == 1 and (place / RESULTS).is_file():
        place = place / RESULTS
    if place and place.name == RESULTS and update:
        remedy = "Run `fit` to renew them, or name another file."
        raise InputError("A baseline would replace the results of a fit.", remedy, Location(place))
    if place and place.suffix.lower() == ".json":
        files = dict.fromkeys(configs, place)
    else:
        files = {config: (place or config.parent) / (config.stem + _SUFFIX) for config in configs}
    owners: dict[Path, Path] = {}
    for config, file in files.items():
        if (other := owners.setdefault(file, config)) != config:
            cause = f"This would be the baseline of both {other} and {config}."
            raise InputError(cause, "Leave out --baseline, or rename a config.", Location(file))
    return files


def _baseline(file: Path, update: bool) -> Run | None:
    """An update replaces a baseline that is absent or damaged, but no other file."""
    if not update and not file.exists():
        raise InputError("There is no baseline.", "Make it with --update.", Location(file))
    try:
        return read_run(file) if file.exists() else None
    except InputError as error:
        if update and file.name.endswith(_SUFFIX) and not isinstance(error, NewerFormat):
            return None
        raise


def _judged(
    config: Path, file: Path, baseline: Run | None, refit: FreshRun, tolerances: Tolerances
) -> BaselineCheck:
    moved = list(moves(baseline, refit.run, tolerances)) if baseline else []
    return BaselineCheck(
        str(config),
        str(file),
        "passed" if baseline and not moved else "failed",
        moved,
        changes(baseline, refit.run) if baseline else {},
        [refit.failure] if refit.failure else [],
        refit.cpu_seconds,
        refit.run.warnings,
    )


def _accepted(outcome: BaselineCheck, run: Run) -> BaselineCheck:
    if not run.converged:
        return replace(outcome, status="not_converged")
    # Noise within the tolerances is not worth a change under version control.
    if outcome.status == "passed" and not any(outcome.changed.values()):
        return outcome
    file = Path(outcome.baseline)
    write_files(file.parent, {file.name: format_json(run.model_dump())})
    return replace(outcome, status="updated")
