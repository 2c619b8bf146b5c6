"""Checking a config and its data without fitting."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from otolith.assessment.input_checks import gather
from otolith.assessment.input_checks.agreement import against_total_catch
from otolith.assessment.messages import message_row
from otolith.assessment.observation_counts import Count, count_observations
from otolith.assessment.result_file import VERSIONS, plain
from otolith.config.load import load
from otolith.data.checks import Findings
from otolith.documents.checks import ValidateDocument
from otolith.errors import InputError, InputWarning, Notice
from otolith.model.graph import Model


@dataclass(frozen=True)
class Validation:
    """`problems` stop a fit, `warnings` are likely slips, and `notices` are those of `fit`."""

    problems: list[Notice]
    warnings: list[Notice] = field(default_factory=list)
    notices: list[Notice] = field(default_factory=list)
    observations: list[Count] = field(default_factory=list)
    n_fixed: int | None = None
    n_random: int | None = None

    @property
    def valid(self) -> bool:
        return not self.problems

    def document(self) -> ValidateDocument:
        return {
            **VERSIONS,
            "valid": self.valid,
            "problems": [message_row(notice) for notice in self.problems],
            "warnings": [message_row(notice) for notice in self.warnings],
            "notices": [message_row(notice) for notice in self.notices],
            "observations": plain(self.observations),
            "n_fixed": self.n_fixed,
            "n_random": self.n_random,
        }


def validate(
    config: Path | str, overrides: Sequence[str] = (), total_catch: Path | str | None = None
) -> Validation:
    """Build the model that `fit` would. Bad input is a value here, not an exception.

    `total_catch` is a Lowestoft file of tonnage by year, to hold the catch at age against.
    The result has `valid`, `problems`, `warnings`, `notices`, and `document()` as for `--json`.
    """
    try:
        stock = load(config, overrides)
    except InputError as error:
        return Validation(error.problems)
    findings, model = Findings(), None
    with findings.collect():
        model = Model(stock.config, stock.data)
    found = gather.before_fit(stock, model)
    with findings.collect():
        found += against_total_catch(stock.data, Path(total_catch)) if total_catch else []
    said = gather.for_user(stock, found)
    # A key without effect is both a notice and a warning.
    of_loading = {*stock.notices, *(model.notices if model else ())}
    notices = [
        notice for notice in said if notice in of_loading or not isinstance(notice, InputWarning)
    ]
    validation = Validation(findings.problems, [*gather.warnings(said)], notices)
    if model is None:
        return validation
    counts, theta, u = count_observations(stock, model), model.layout.theta, model.layout.u
    return replace(validation, observations=counts, n_fixed=theta.size, n_random=u.size)
