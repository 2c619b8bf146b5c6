"""Checking a config and its data without fitting."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from otolith.assessment.confounding import confounded
from otolith.assessment.observation_counts import Count, census
from otolith.assessment.plausibility import against_total_catch, data_slips
from otolith.assessment.result_file import VERSIONS, plain
from otolith.config.load import Stock, load
from otolith.data.checks import Findings
from otolith.documents.checks import MessageRow, ValidateDocument
from otolith.errors import InputError, Notice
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
            "problems": [_message(notice) for notice in self.problems],
            "warnings": [_message(notice) for notice in self.warnings],
            "notices": [_message(notice) for notice in self.notices],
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
    findings, warnings, model = Findings(), data_slips(stock.data), None
    with findings.collect():
        model = Model(stock.config, stock.data)
    with findings.collect():
        warnings += against_total_catch(stock.data, Path(total_catch)) if total_catch else []
    if model is None:
        return Validation(findings.problems, warnings, list(stock.notices))
    counts = census(stock, model)
    return Validation(
        findings.problems,
        [*warnings, *_zeros(stock, counts), *confounded(model)],
        list(dict.fromkeys([*stock.notices, *model.notices])),
        counts,
        model.layout.theta.size,
        model.layout.u.size,
    )


def _zeros(stock: Stock, counts: list[Count]) -> Iterator[Notice]:
    """A total of zero under a yearly F is a closed year, and is not lost."""
    fleets = stock.config.fleets.items()
    closed = {n for n, f in fleets if (f.fishing.model, f.observed_as) == ("separable", "total")}
    zeros = {c.source: n for c in counts if (n := c.dropped.get("zero")) and c.source not in closed}
    if zeros:
        listed = ", ".join(f"{n} in '{source}'" for source, n in zeros.items())
        cause = f"Zeros in a lognormal series count as missing, not as few fish: {listed}."
        yield Notice(cause, "Use `edits` to replace them, or to drop them knowingly.")


def _message(notice: Notice) -> MessageRow:
    where = notice.location
    file, line = (str(where.file), where.line) if where else (None, None)
    return {"file": file, "line": line, "cause": notice.cause, "remedy": notice.remedy}
