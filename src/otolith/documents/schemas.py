"""The JSON Schema of each result document, generated from its type."""

from pydantic import TypeAdapter
from pydantic.json_schema import JsonSchemaValue

from otolith.documents import advice, checks, eqsim, fit, mcmc, mse, refits, residuals, study

DOCUMENTS: dict[str, type] = {
    "results": fit.FitDocument,
    "validate": checks.ValidateDocument,
    "compare": checks.CompareDocument,
    "check": checks.CheckDocument,
    "osa": residuals.OsaDocument,
    "retro": refits.RetroDocument,
    "jitter": refits.JitterDocument,
    "self_test": refits.SelfTestDocument,
    "simulate": refits.SimulateDocument,
    "hindcast": refits.HindcastDocument,
    "leave_out": refits.LeaveOutDocument,
    "profile": refits.ProfileDocument,
    "mcmc": mcmc.McmcDocument,
    "refpoints": advice.RefpointsDocument,
    "eqsim": eqsim.EqsimDocument,
    "projection": advice.ProjectionDocument,
    "study": study.StudyDocument,
    "mse": mse.MseDocument,
}
"""By the name of the file, or of the command where the document is only printed."""


def result_schema(name: str) -> JsonSchemaValue:
    """It allows other keys, since a later release may add some."""
    return TypeAdapter(DOCUMENTS[name]).json_schema()
