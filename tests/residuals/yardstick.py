"""One-step-ahead residuals by brute force: the states of all years, and a full solve for each."""

from dataclasses import replace

import numpy as np
from scipy.special import lambertw

from otolith.diagnostics.residuals.diffuse_priors import DiffusePriors
from otolith.diagnostics.residuals.order import ordered_cells
from otolith.engine import Laplace


def brute_force(fit, first, last):
    """The residuals of the observations from `first` up to `last` in the order of prediction."""
    model, diffuse, cells = fit.model, DiffusePriors(fit), ordered_cells(fit.model)

    def terms(theta, u, inputs):
        return model.terms(theta, u, inputs) | {"diffuse": diffuse.nll(u, np.ones(len(u)))}

    laplace = Laplace(replace(model.problem(), terms=terms))

    def solved(count, start):
        zeroed = [name for name in model.inputs if name.endswith(("/keep", "/jacobian"))]
        inputs = {name: np.zeros(model.inputs[name].shape) for name in zeroed}
        for cell in cells[:count]:
            inputs[cell.observation.input_name("keep")].flat[cell.index] = 1
        stage = laplace.with_inputs(inputs)
        mode = stage.solve(fit.at.theta, start)
        assert mode.ok
        return stage, mode

    residuals, start = [], fit.at.u
    for k in reversed([k for k, cell in enumerate(cells) if cell.seen][first:last]):
        stage, mode = solved(k + 1, start)
        before = solved(k, mode.u)[1]
        name, start = cells[k].observation.input_name("value"), before.u
        slope = stage.input_gradient(mode, [name])[name].flat[cells[k].index]
        square = lambertw(slope**2 * np.exp(2 * (mode.nll - before.nll)) / (2 * np.pi)).real
        residuals.append(np.sign(slope) * np.sqrt(square))
    return np.array(residuals[::-1])
