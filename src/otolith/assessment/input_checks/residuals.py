"""Recent observations that the fitted model cannot explain."""

from collections.abc import Iterator

import numpy as np

from otolith.assessment.input_checks.tables import CheckedTable
from otolith.assessment.observation_counts import all_samples
from otolith.errors import InputWarning
from otolith.model.graph import Model
from otolith.model.parameters.blocks import Point

_SDS, _FACTOR = 5.0, 4.0


def gross_residuals(model: Model, estimates: Point) -> Iterator[InputWarning]:
    data, state = model.data, model.state(estimates)
    for term in (o for o in model.observations if o.kind in ("catch", "index")):
        fitted, samples = term.fitted(state), all_samples(data)[term.source]
        if fitted.sd is None:
            continue
        aged = term.ages is not None or samples.total is None
        table = CheckedTable(data, samples, "at_age" if aged else "total")
        residuals = np.log(fitted.observed / fitted.predicted)
        sds = abs(residuals) / fitted.sd
        # Given CVs are often too small, and then the residuals' own spread is the yardstick.
        sds /= max(1.0, 1.4826 * np.nanmedian(sds))
        for cell in map(tuple, np.argwhere((sds > _SDS) & (abs(residuals) > np.log(_FACTOR)))):
            year = term.years[cell[0]]
            if not table.recent[year - data.years[0]]:
                continue
            column = None if term.ages is None else term.ages[cell[1]] - data.ages[0]
            where = f"in {year}" if column is None else f"in {year} at age {data.ages[column]}"
            cause = f"are {np.exp(residuals[cell]):.3g} times the fitted value {where}"
            remedy = "Check the value. If it is right, see how much the result rests on it."
            yield table.warning("residual", cause, remedy, year - data.years[0], column)
