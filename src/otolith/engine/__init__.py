"""Recorded derivatives, the Laplace approximation, optimisation and standard errors."""

from otolith.engine.inner import Mode
from otolith.engine.laplace import Laplace
from otolith.engine.outer import GRADIENT_TOLERANCE, Optimum, correction_at, optimise, restore
from otolith.engine.pinning import Boundaries
from otolith.engine.record import RecordingError
from otolith.engine.recording import Problem
from otolith.engine.uncertainty import Delta, delta, draw

__all__ = [
    "GRADIENT_TOLERANCE",
    "Boundaries",
    "Delta",
    "Laplace",
    "Mode",
    "Optimum",
    "Problem",
    "RecordingError",
    "correction_at",
    "delta",
    "draw",
    "optimise",
    "restore",
]
