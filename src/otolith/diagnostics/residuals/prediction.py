"""Each observation against its prediction from the observations before it."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import wrightomega

from otolith.assessment.fit import Fit
from otolith.diagnostics.residuals.order import DensityTerm
from otolith.diagnostics.residuals.quantiles import link_of
from otolith.diagnostics.residuals.stages import Stages
from otolith.engine.series import Derivative, Task
from otolith.model.compositions.base import TINY
from otolith.model.parameters.scales import Array

Progress = Callable[[int, int], None]
"""Called with the number of stages done, and their total."""


@dataclass(frozen=True)
class OneStep:
    """The residuals in the order of prediction; NaN where a solve failed."""

    cells: list[DensityTerm]
    residuals: Array
    diffuse_years: set[int]


def one_step(
    fit: Fit, rng: np.random.Generator | None, progress: Progress | None = None
) -> OneStep:
    """Without `rng` there are no quantile residuals."""
    model, fitted = fit.model, fit.model.state(fit.at)
    links = {o: link for o in model.observations if rng and (link := link_of(o, fitted))}
    stages = Stages(fit, links)
    tasks, cells = [Task()], {}
    last_of_group = set({cell.group: cell for cell in stages.cells}.values())
    for cell, stage in zip(stages.cells, stages.stage_of, strict=True):
        # By then the cohorts of this year have died out.
        horizon = cell.year + len(model.data.ages)
        tasks += [Task(horizon) for _ in range(stage + 1 - len(tasks))]
        tasks[stage].afresh = cell in last_of_group
        link = links.get(cell.observation)
        if not cell.seen or (link and link.is_forced(cell.index)):
            continue
        tasks[stage].added, cells[cell] = stages.value(cell), stage
        if link:
            tasks[stage - 1].wanted.append(stages.tilt(cell))
        else:
            tasks[stage].wanted.append(stages.value(cell))
    outcomes = stages.series.solve(tasks, progress)
    derivatives = {k: pair for outcome in outcomes for k, pair in outcome.derivatives.items()}

    found = {
        cell: continuous_residual(outcomes[stage].rise, derivatives[stages.value(cell)].slope)
        for cell, stage in cells.items()
        if cell.observation not in links
    }
    for observation, link in links.items():
        assert rng is not None
        own = [cell for cell in cells if cell.observation is observation]
        mean, sd = np.zeros((2, *observation.seen.shape))
        for cell in own:
            mean.flat[cell.index], sd.flat[cell.index] = _moments(derivatives[stages.tilt(cell)])
        table = link.residuals(mean, sd, rng.random(mean.shape))
        found |= {cell: table.flat[cell.index] for cell in own}
    return OneStep(list(cells), np.array([found[cell] for cell in cells]), stages.diffuse.years)


def _moments(by_tilt: Derivative) -> tuple[float, float]:
    """The mean and sd of a link.

    The step from its mode to its mean is the first term of a series, which diverges where the
    mode is about to vanish. So a step that is not small beside the sd is damped.
    """
    variance, step = abs(by_tilt.joint_curvature), by_tilt.slope - by_tilt.joint_slope
    return by_tilt.joint_slope + step * variance / (variance + step**2 + TINY), variance**0.5


def continuous_residual(surprise: float, slope: float) -> float:
    """The standardised value of the normal that has this nll and this slope at the observation."""
    if not np.isfinite(surprise + slope):
        return np.nan
    if not slope:
        return 0.0
    # Wright's omega is Lambert's W of an exponential, and cannot overflow.
    square = wrightomega(2 * (np.log(abs(slope)) + surprise) - np.log(2 * np.pi))
    return float(np.sign(slope) * np.sqrt(square))
