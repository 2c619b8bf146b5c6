"""Coverage and variances as Markdown tables."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from benchmarks.coverage.replicate import SERIES, Score
from otolith.assessment.fit import INTERVAL_LEVEL, Z

Scores = Mapping[str, Sequence[Score | None]]
"""By row of a table: one for each replicate, or None where the fit did not converge."""


def coverage(scores: Scores) -> Iterator[str]:
    """The width that is needed is the factor on all standard errors that would cover exactly.

    An error is the distance from the truth to the middle of the interval.
    """
    parts = ("last year", "all years (SE)", "mean log se", "width needed", "mean log error")
    columns = [f"{name}: {part}" for name in SERIES for part in parts]
    yield _row("Fit", "Converged", *columns)
    yield _row(*["---"] * (len(columns) + 2))
    for label, own in scores.items():
        if len(good := [score for score in own if score]) > 1:
            cells = [cell for name in SERIES for cell in _cells(good, name)]
            yield _row(label, f"{len(good)} of {len(own)}", *cells)


def _cells(scores: Sequence[Score], name: str) -> list[str]:
    error = np.array([score["log_error"][name] for score in scores])
    error += np.array([score["log_shift"][name] for score in scores])
    se = np.array([score["log_se"][name] for score in scores])
    covered = abs(error) <= Z * se
    # A replicate's years go together, so only replicates are independent.
    standard_error = covered.mean(axis=1).std(ddof=1) / np.sqrt(len(scores))
    return [
        f"{covered[:, -1].mean():.1%}",
        f"{covered.mean():.1%} ({100 * standard_error:.1f})",
        f"{se.mean():.3f}",
        f"{np.quantile(abs(error) / se, INTERVAL_LEVEL) / Z:.2f}",
        f"{error.mean():+.3f}",
    ]


def variances(scores: Scores, truth: Mapping[str, float]) -> Iterator[str]:
    yield _row("Median", "True", *scores)
    yield _row(*["---"] * (len(scores) + 2))
    for name, true in truth.items():
        medians = (np.median([s["variances"][name] for s in own if s]) for own in scores.values())
        yield _row(name, *(f"{value:.3f}" for value in (true, *medians)))


def _row(*cells: str) -> str:
    return f"| {' | '.join(cells)} |"
