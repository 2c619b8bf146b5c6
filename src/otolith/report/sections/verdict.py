"""Whether the fit can be trusted."""

from collections.abc import Iterator, Mapping

from otolith.assessment import reml
from otolith.assessment.fit import Fit
from otolith.assessment.input_checks import gather
from otolith.errors import InputWarning
from otolith.report.page import Block, Flagged, Table, Text

_RESULTS = {True: "passed", False: Flagged("FAILED"), None: "not reached"}


def alerts(fit: Fit, failures: Mapping[str, str], left_out: Mapping[str, str]) -> Iterator[Block]:
    if warnings := [str(warning) for warning in gather.warnings(gather.of_fit(fit))]:
        yield Text("Warnings: look into these before you use the results.", "warning", warnings)
    if fit.converged:
        layout = fit.model.layout
        kind = "Negative restricted" if reml.applies(fit.model) else "Negative"
        yield Text(
            f"The fit converged. {kind} log-likelihood {fit.nll:.4f}, AIC {fit.aic:.2f}, "
            f"{layout.theta.size} parameters, {layout.u.size} random effects.",
            "good",
        )
    else:
        yield Text(
            "The fit did not converge: do not use its estimates.", "bad", [fit.verdict.failure]
        )
    if failures:
        reasons = [f"{step}: {reason}" for step, reason in failures.items()]
        yield Text("These steps failed.", "bad", reasons)
    if left_out:
        reasons = [f"{file}: {reason}" for file, reason in left_out.items()]
        yield Text("These files are left out. Run their commands again.", "warning", reasons)


def checks(fit: Fit) -> Iterator[Block]:
    rows = [(check.title, check.detail, _RESULTS[check.passed]) for check in fit.verdict.checks]
    yield Table("Convergence checks.", ["Check", "Detail", "Result"], rows, labels=3)
    if held := fit.verdict.held:
        text = "These parameters are held, not estimated. Intervals take them as known."
        yield Text(text, "warning", [str(parameter) for parameter in held])
    said = gather.of_fit(fit)
    if notices := [str(notice) for notice in said if not isinstance(notice, InputWarning)]:
        yield Text("Notes on the config and the data:", "warning", notices)
