"""The epsilon method of bias correction, in closed form.

The derivative by eps of the Laplace nll of `joint + eps * h` is

    h + h_u . shift + tr(H^-1 h_uu) / 2,    shift = -H^-1 (d/du log det H) / 2.

That is the mean of h to second order when u has mean `mode + shift` and covariance H^-1, so it
can be carried forward through the steps of h, for all its elements at once.
"""

import numpy as np

from otolith.engine.derive import Forward, partial
from otolith.engine.graph import Step, StepKind, between
from otolith.engine.inner import Mode
from otolith.engine.replay import Tape


def expected_value(mode: Mode, output: Step, shift: np.ndarray) -> np.ndarray:
    recording, frame = mode.point.recording, mode.point.frame
    forward = Forward(recording.graph, recording.u)
    shifts = {recording.u: shift}
    for step in between([recording.u], [output]):
        total = np.zeros(step.size)
        for position, arg in enumerate(step.args):
            if arg not in shifts:
                continue
            if step.kind is StepKind.LINEAR:
                total += step.detail[position](shifts[arg])
                continue
            slope = partial(recording.graph, step, position)
            left, right = forward.jacobian(slope), forward.jacobian(arg)
            slopes, left_values, right_values = frame.run(Tape([slope, left.values, right.values]))
            total += slopes * shifts[arg]
            if left_values.size:
                matrices = left.matrix(left_values), right.matrix(right_values)
                total += mode.solved().covariances(*matrices) / 2
        shifts[step] = total
    return frame.run(Tape([output]))[0] + shifts.get(output, 0.0)
