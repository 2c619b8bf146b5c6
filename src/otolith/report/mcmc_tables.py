"""What the terminal and the report both say of MCMC."""

from otolith.assessment.faults import listed
from otolith.assessment.fit import Fit
from otolith.documents.common import HEADLINE, or_nan
from otolith.documents.mcmc import McmcDocument
from otolith.report.labels import Labels

Rows = tuple[str, list[str], list[list[object]]]
"""A table's title, header and rows."""
SIDE_BY_SIDE = ["Median", "Lower", "Upper", "Fit", "Laplace lower", "Laplace upper"]


def mixing(document: McmcDocument) -> str:
    return (
        f"{document['chains']} chains of {document['draws']} draws. The largest R-hat is "
        f"{or_nan(document['max_rhat']):.4f}, the smallest effective sample size is "
        f"{or_nan(document['min_ess']):.0f}, and divergences number {document['divergences']}."
    )


def priors(document: McmcDocument) -> list[str]:
    """A line for each kind."""
    names: dict[str, list[str]] = {}
    for prior in document["priors"]:
        improper = "" if prior["proper"] else " (improper)"
        names.setdefault(prior["description"] + improper, []).append(prior["name"])
    return [f"Prior {kind}: {listed(own)}." for kind, own in names.items()]


def last_year(fit: Fit, document: McmcDocument) -> Rows:
    rows: list[list[object]] = []
    for name in HEADLINE:
        posterior, laplace = document["series"][name], fit.series[name]
        sampled = posterior["median"], posterior["lower"], posterior["upper"]
        fitted = laplace.estimate, laplace.lower, laplace.upper
        rows.append([Labels(fit)(name), *(column[-1] for column in (*sampled, *fitted))])
    title = f"Posterior and Laplace 95% intervals in {fit.model.data.years[-1]}"
    return title, ["", *SIDE_BY_SIDE], rows
