"""Age-structured fish stock assessment.

The names listed here are the public API; every module is private. They are imported on first use,
so that the command line starts at once.
"""

from importlib import import_module
from typing import Any

from otolith.errors import InputError, NotConverged
from otolith.version import __version__

_PUBLIC = {
    "init": "assessment.inputs",
    "init_example": "assessment.inputs",
    "convert": "assessment.inputs",
    "validate": "assessment.validation",
    "compare": "diagnostics.comparison",
    "check": "diagnostics.baselines",
    "export": "report.exports.formats",
    "json_schema": "config.json_schema",
    "Stock": "config.load",
    "load": "config.load",
    "Fit": "assessment.fit",
    "fit": "assessment.fit",
    "Template": "assessment.template",
    "results": "assessment.results",
    "save": "assessment.saved",
    "reuse": "assessment.saved",
    "write_report": "report.stock",
    "refpoints": "advice.documents",
    "eqsim": "advice.eqsim.document",
    "project": "advice.documents",
    "Runner": "diagnostics.runner",
    "retro": "diagnostics.retro",
    "osa": "diagnostics.residuals",
    "jitter": "diagnostics.jitter",
    "self_test": "diagnostics.self_test",
    "simulate": "diagnostics.simulate",
    "hindcast": "diagnostics.hindcast",
    "leave_out": "diagnostics.leave_out",
    "profile": "diagnostics.profile",
    "diagnose": "diagnostics.listed",
    "run_study": "study.run",
    "study_report": "report.study",
    "run_mse": "mse.run",
    "mse_report": "report.mse",
    "Outlook": "mse.rules",
}

__all__ = ["InputError", "NotConverged", "__version__"]
__all__ += _PUBLIC


def __getattr__(name: str) -> Any:
    if name not in _PUBLIC:
        raise AttributeError(f"module 'otolith' has no attribute '{name}'")
    return getattr(import_module(f"otolith.{_PUBLIC[name]}"), name)
