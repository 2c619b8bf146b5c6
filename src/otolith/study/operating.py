"""From an operating model's settings to the model, by way of its fit."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from otolith.assessment.faults import listed
from otolith.assessment.fingerprint import fingerprint
from otolith.assessment.result_file import read_result, saved_estimates
from otolith.config.load import Stock, load, load_with
from otolith.config.parsing.tree import Node
from otolith.config.settings.observation import CompositionSettings
from otolith.config.settings.population import RecruitmentSettings
from otolith.config.settings.section import Section
from otolith.data.text import read_text
from otolith.diagnostics.refit import refit
from otolith.diagnostics.runner import Runner
from otolith.errors import NotConverged, Notice, suggest
from otolith.model.graph import Model
from otolith.study.schema import Estimation, Operating, Source
from otolith.study.truth import ModelStock


def config_path(settings: Source | Estimation, folder: Path) -> Path:
    if settings.config is None:
        raise settings.problem("", "The key 'config' is missing.", "Name a stock's config.")
    # A file that cannot be read is then refused at the line that names it.
    read_text(folder / settings.config, settings.location("config"))
    return folder / settings.config


def model_stock(
    settings: Operating, overrides: Node | None, folder: Path, fits: "Fits"
) -> ModelStock:
    path = config_path(settings, folder)
    stock = load_with(path, extra=overrides)
    model = Model(stock.config, stock.data)
    _check(settings, model)
    values, notices = {}, list(model.notices)
    if settings.values == "fitted":
        base = load(path)
        fitted = Model(base.config, base.data)
        estimates = _saved(settings, folder, fitted) if settings.result else fits(settings, base)
        values = carried_over(estimates, fitted, model)
        notices += start_notices(settings, overrides, model, values)
    new_states = settings.states == "drawn"
    return ModelStock(stock, values, new_states, settings.observations, notices)


class Fits:
    """Fits each config once, however many operating models rest on it."""

    def __init__(self, runner: Runner) -> None:
        self._runner = runner
        self._done: dict[str, Any] = {}

    def __call__(self, settings: Operating, stock: Stock) -> dict[str, float]:
        name = fingerprint(stock)
        if name not in self._done:
            self._done |= self._runner.run("operating", {name: _estimates}, stock, key=None)
        outcome = self._done[name]
        if outcome.error:
            raise NotConverged(f"{settings.key}: its config has no fit. {outcome.error}")
        return outcome.value


def _estimates(stock: Stock, _: Any) -> dict[str, float]:
    return refit(stock, uncertainty=True).required().estimates


def _check(settings: Operating, model: Model) -> None:
    if settings.states == "kept" and settings.values == "config":
        cause = "Without a fit there are no states to keep."
        raise settings.problem("states", cause, "Use 'values: fitted', or draw them.")
    sources = list(dict.fromkeys(observation.source for observation in model.observations))
    for name in settings.observations or ():
        if name not in sources:
            cause = f"The model has no observations of '{name}'."
            raise settings.problem("observations", cause, suggest(name, sources))
    kept = [name for name in sources if name not in (settings.observations or sources)]
    if kept and settings.states == "drawn":
        cause = f"The real observations of {listed(kept)} are not those of a newly drawn stock."
        raise settings.problem("observations", cause, "Add 'states: kept', or draw them all.")


def _saved(settings: Operating, folder: Path, fitted: Model) -> dict[str, float]:
    path, where = folder / str(settings.result), settings.location("result")
    estimates = saved_estimates(path, where)
    remedy = f"Give the results.json of a converged fit of {settings.config}."
    if not read_result(path, where).get("converged"):
        raise settings.problem("result", "That fit did not converge.", remedy)
    if odd := sorted(estimates.keys() ^ fitted.layout.named(fitted.layout.start).keys()):
        cause = f"That is a fit of another model: only one of them has {listed(odd)}."
        raise settings.problem("result", cause, remedy)
    return estimates


def carried_over(estimates: Mapping[str, float], fitted: Model, model: Model) -> dict[str, float]:
    """The estimates that mean the same after the overrides."""
    before, after = _meanings(fitted), _meanings(model)
    names = model.layout.named(model.layout.start)
    return {n: estimates[n] for n in names if n in estimates and before.get(n) == after.get(n)}


def _meanings(model: Model) -> dict[str, tuple[object, ...]]:
    """One key can name two parameters, such as the `dispersion` of two distributions."""
    family: dict[str, str] = {}
    for section in model.config.walk():
        if isinstance(section, CompositionSettings):
            family |= {child.key: section.distribution for _, child in section.children()}
        elif isinstance(section, RecruitmentSettings):
            family[section.beta.key] = section.model
    return {
        entry.name: (entry.scale.lower, entry.scale.upper, family.get(entry.config.key))
        for entry in model.layout.entries
    }


def start_notices(
    settings: Section, overrides: Node | None, model: Model, values: Mapping[str, float]
) -> list[Notice]:
    """Tell of true values that are only starts, and of starts that the estimates displace."""
    notices = []
    free = [entry for entry in model.layout.entries if not entry.fixed]
    if unknown := [entry.name for entry in free if entry.name not in values]:
        cause = f"The fit has no estimate of {listed(unknown)}, so the truth is a starting value."
        notices.append(settings.notice("set", cause, "Give it with 'fixed'."))
    lines = {node.location for steps, node in (overrides or Node({})).walk() if "start" in steps}
    for entry in free:
        if entry.name in values and (line := entry.config.line_of("start")) and line in lines:
            cause = "The fit's estimate takes the place of this."
            notices.append(entry.config.notice("start", cause, "Give a true value with 'fixed'."))
    return notices
