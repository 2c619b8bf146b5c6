"""The parameters, the parts of the likelihood, and what the fit was made from."""

from collections.abc import Iterator

from otolith.assessment import fingerprint, results
from otolith.assessment.fit import INTERVAL_LEVEL, Fit
from otolith.documents.common import or_nan
from otolith.report.page import Block, Flagged, Table, Text

_PLAIN = ("estimated", "fixed", "random")


def parameters(fit: Fit) -> Iterator[Block]:
    rows = [
        (
            row["name"],
            row["status"] if row["status"] in _PLAIN else Flagged(row["status"].replace("_", " ")),
            *(float(or_nan(row[key])) for key in ("estimate", "se", "lower", "upper")),
        )
        for row in results.parameters(fit)
    ]
    caption = f"Parameters in their own units, with {INTERVAL_LEVEL:.0%} intervals."
    header = ["Parameter", "Status", "Estimate", "Standard error", "Low", "High"]
    yield Table(caption, header, rows, labels=2)
    components = fit.laplace.components(fit.optimum.theta, fit.optimum.u)
    terms = [(name, f"{value:.2f}") for name, value in components.items()]
    yield Table("Terms of the joint negative log-likelihood.", ["Term", "Value"], terms)


def provenance(fit: Fit) -> Iterator[Block]:
    yield Text(
        f"Preset {fit.stock.config.preset}. The result files of this fit have the fingerprint "
        f"{results.header(fit)['fingerprint'][:16]}, and results.json holds the whole config."
    )
    hashes = fingerprint.file_hashes(fit.stock)
    rows = [(path, digest and digest[:16]) for path, digest in hashes.items()]
    yield Table("Input files.", ["File", "SHA-256, first 16 digits"], rows, labels=2)
