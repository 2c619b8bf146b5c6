"""An estimation model: a config that is loaded once, and then given any replicate's data."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from otolith.assessment.input_checks import gather
from otolith.assessment.input_checks.confounding import confounded
from otolith.assessment.input_checks.dropped import dropped_data
from otolith.config.gear_data import apply_gear_settings
from otolith.config.inputs import FORMATS, narrowed
from otolith.config.load import Stock, load_with, with_data
from otolith.config.parsing.tree import Node
from otolith.config.settings.observation import Edit, Observed
from otolith.config.settings.spans import covered, describe
from otolith.data.checks import Findings
from otolith.data.stock import StockData
from otolith.errors import InputError, Notice
from otolith.model.graph import Model
from otolith.study.truth import OperatingModel, RealStock, observed_sections


@dataclass(frozen=True)
class EstimationModel:
    template: Stock
    """Its settings, on one data set of its operating model."""
    notices: Sequence[Notice]

    def on(self, data: StockData) -> Stock:
        """As `load_with` on these data, but with no file read."""
        stock, config, findings = self.template, self.template.config, Findings()
        data = narrowed(data, config.data)
        covariates = {n: data.covariates.get(n, own) for n, own in stock.data.covariates.items()}
        tags = (data.tags or stock.data.tags) if config.tags else None
        surveys = {name: data.surveys[name] for name in stock.data.surveys}
        data = replace(data, surveys=surveys, covariates=covariates, tags=tags)
        data = apply_gear_settings(data, config, stock.path.parent, findings)
        findings.refuse_if_any()
        return with_data(stock, data)


def estimation_model(
    path: Path, overrides: Node, source: OperatingModel, data: StockData
) -> EstimationModel:
    """`data` are one data set of the `source`. What is wrong with the config shows now."""
    for name in FORMATS:
        if node := overrides.get("data", name):
            cause = "An estimation model is fitted to the study's data, and reads no files."
            raise InputError(cause, f"Remove data.{name}.", node.location)
    stock = load_with(path, extra=overrides, data=data)
    _align_fbar(stock, source)
    for section in observed_sections(stock.config):
        section.edits = _still_to_make(section, source.edits.get(section.key, ()))
    # The source has told of its own edits, which find nothing left to change in its data.
    told = tuple(f"{edit.key}: " for edits in source.edits.values() for edit in edits)
    notices = [notice for notice in stock.notices if not notice.cause.startswith(told)]
    if stock.config.start_from is not None:
        cause = "A study starts every fit from the data, so this has no effect."
        notices.append(stock.config.notice("start_from", cause))
        stock.config.start_from = None
    template = EstimationModel(stock, ()).on(data)
    model = Model(template.config, template.data)
    notices += [*model.notices, *confounded(model)]
    if type(source) is RealStock:  # Simulated data have no slips.
        notices += dropped_data(model)
    return EstimationModel(template, gather.for_user(stock, notices, tell_accepted=False))


def _align_fbar(stock: Stock, source: OperatingModel) -> None:
    """Mean F is judged against the source's, so it must be over the same ages."""
    config, ages = stock.config, stock.data.ages
    wanted = covered(source.fbar_ages, ages)
    if config.line_of("fbar_ages") and (covered(config.fbar_ages, ages) != wanted).any():
        cause = f"These data's source averages F over ages {source.fbar_ages}."
        raise config.problem("fbar_ages", cause, "Give the same ages, or remove the key.")
    if not wanted.any():
        cause = f"None of the ages of mean F, {source.fbar_ages}, is left."
        raise config.data.problem("ages", cause, "Widen them.")
    config.fbar_ages = describe(ages[wanted].tolist())


def _still_to_make(section: Observed, made: Sequence[Edit]) -> list[Edit]:
    """Without the edits that the data have had and that must not be made twice.

    A second weight would multiply a sample size again, and a replacement would undo the draw.
    """
    composition = section.composition if section.observed_as == "total" else None
    resized = composition is not None and composition.sample_size is not None
    already = [edit.model_dump() for edit in made]

    def once_only(edit: Edit) -> bool:
        if edit.weight is not None:
            return composition is not None and not resized
        return bool(edit.relative_variances) or (edit.replace is not None and edit.equal_to is None)

    edits = [e for e in section.edits if not (once_only(e) and e.model_dump() in already)]
    for edit in edits:
        if edit.relative_variances:
            cause = "An estimation model reads no files."
            remedy = "Make this edit in the config of the operating model or stock."
            raise edit.problem("relative_variances", cause, remedy)
    return edits
