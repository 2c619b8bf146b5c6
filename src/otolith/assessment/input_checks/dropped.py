"""Observations that are in the files, and that the likelihood leaves out unasked."""

from collections.abc import Iterator

import numpy as np

from otolith.assessment.input_checks.tables import CheckedTable
from otolith.assessment.observation_counts import all_samples
from otolith.config.settings.observation import Observed
from otolith.data.checks import Mask
from otolith.data.stock import Samples
from otolith.errors import InputWarning
from otolith.model.graph import Model

_KNOWINGLY = "Correct the file, or use `edits` to replace or drop them knowingly."


def dropped_data(model: Model) -> Iterator[InputWarning]:
    terms = {(o.source, o.kind): o for o in model.observations}
    settings = _settings(model)
    for name, samples in all_samples(model.data).items():
        term = terms.get((name, "index")) or terms.get((name, "catch"))
        if term is None:
            continue
        if term.ages is not None:
            yield from _at_age(model, samples)
            continue
        # A total of zero under a yearly F is a closed year, and is not lost.
        closed = name in model.fleets and model.config.fleets[name].fishing.model == "separable"
        if samples.total is not None and not closed:
            yield from _zeros(
                CheckedTable(model.data, samples, "total"), samples.total[:, None] == 0
            )
        if samples.at_age is not None and settings[name].composition:
            composition = terms.get((name, "composition"))
            fitted = np.isin(model.data.years, composition.years if composition else [])
            yield from _compositions(model, samples, fitted)


def _settings(model: Model) -> dict[str, Observed]:
    settings: dict[str, Observed] = {**model.config.fleets, **model.config.surveys}
    for name, fleet in model.data.fleets.items():
        if fleet.discards and (own := model.config.fleets[name].discards):
            settings[fleet.discards.name] = own
    return settings


def _zeros(table: CheckedTable, zero: Mask) -> Iterator[InputWarning]:
    for row, column in np.argwhere(zero):
        cause = (
            f"have 0 {table.cell(row, column)}. Zeros in a lognormal series count as missing, "
            "not as few fish"
        )
        yield table.warning("dropped", cause, _KNOWINGLY, row, column)


def _at_age(model: Model, samples: Samples) -> Iterator[InputWarning]:
    table, ages = CheckedTable(model.data, samples, "at_age"), model.data.ages
    own = (ages >= samples.ages[0]) & (ages <= samples.ages[1])
    zero = (table.values == 0) & own
    if samples.total is not None:
        # A row of zeros beside no total is a year without a survey.
        zero &= samples.total[:, None] > 0
        for row in np.flatnonzero((table.values > 0).any(axis=1) & ~(samples.total > 0)):
            cause = f"have no total in {model.data.years[row]}, and are left out there"
            yield CheckedTable(model.data, samples, "at_age").warning(
                "unscaled", cause, _KNOWINGLY, row
            )
    yield from _zeros(table, zero)


def _compositions(model: Model, samples: Samples, fitted: Mask) -> Iterator[InputWarning]:
    """A sample size of 0 is the usual way to leave out one year, but not all, nor the last."""
    table = CheckedTable(model.data, samples, "at_age")
    aged = np.flatnonzero((table.values > 0).sum(axis=1) > 1)
    if samples.sample_size is None or not len(aged):
        return
    sizes = CheckedTable(model.data, samples, "sample_size")
    remedy = "Give the sample sizes, or set `composition: null` to leave them out knowingly."
    if not fitted.any():
        cause = f"are 0 or missing, so all its {len(aged)} compositions are left out"
        yield sizes.warning("dropped", cause, remedy)
    elif not samples.sample_size[last := aged[-1]] > 0:
        cause = f"have none {sizes.cell(last, 0)}, so its latest composition is left out"
        yield sizes.warning("dropped", cause, "Give it, or drop that year with `edits`.", last)
