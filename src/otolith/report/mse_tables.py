"""The tables and sentences of an evaluation, for its report and for the terminal."""

from collections import defaultdict
from collections.abc import Sequence

from otolith.documents.common import Number
from otolith.documents.mse import MseDocument, Performance, Probability, RuleResult
from otolith.report.cells import change, number, percent
from otolith.report.study_tables import Rows

METHODS = {"full": "full assessment", "shortcut": "shortcut", "perfect": "perfect knowledge"}
_MOST_IN_HEADLINE = 12
_HEADER = ["Prob1", "Prob2", "Prob3", "Catch", "Variability", "SSB", "Fbar"]


def last_period(result: RuleResult) -> Performance:
    return [*result["periods"].values()][-1]


def grouped(document: MseDocument) -> dict[str, list[RuleResult]]:
    """By operating model and method, under a title."""
    found = defaultdict(list)
    for result in document["results"]:
        found[f"{result['operating']}, {METHODS[result['method']]}"].append(result)
    return found


def nearest_the_best(results: Sequence[RuleResult], most: int) -> list[RuleResult]:
    """The precautionary rules by their catch, with room kept for the safest of the others."""
    safe = [own for own in results if own["precautionary"]]
    risky = [own for own in results if not own["precautionary"]]
    safe.sort(key=lambda own: -last_period(own)["catch"])
    risky.sort(key=lambda own: last_period(own)["prob3"]["estimate"])
    return [*safe[: max(most - len(risky), most - most // 3)], *risky][:most]


def probability(risk: Probability) -> str:
    """In percent, with spaces at which a line does not break."""
    return f"{100 * risk['estimate']:.1f}\u00a0±\u00a0{100 * risk['se']:.1f}"


def _span(document: MseDocument, period: str) -> str:
    first, last = document["periods"][period]
    return f"{first}-{last}" if last > first else str(first)


def performance(
    document: MseDocument, title: str, results: Sequence[RuleResult], period: str
) -> Rows:
    rows: list[list[object]] = []
    for result in results:
        own = result["periods"][period]
        risks = map(probability, (own["prob1"], own["prob2"], own["prob3"]))
        outcomes = own["catch"], percent(own["catch_variability"]), own["ssb"], own["fbar"]
        rows.append([result["rule"], "yes" if result["precautionary"] else "no", *risks, *outcomes])
    caption = f"{title}: {period} ({_span(document, period)}), risks in percent"
    return caption, ["Rule", "Precautionary", *_HEADER], rows, 1


def headline(document: MseDocument) -> list[Rows]:
    """The period in which rules are judged."""
    period, found = [*document["periods"]][-1], []
    for title, results in grouped(document).items():
        shown = nearest_the_best(results, _MOST_IN_HEADLINE)
        some = f" ({len(shown)} of {len(results)} rules)" if len(shown) < len(results) else ""
        found.append(performance(document, title + some, shown, period))
    return found


def perception(results: Sequence[RuleResult]) -> Rows:
    def bias(ratio: Number) -> str:
        return change(None if ratio is None else ratio - 1)

    rows = []
    for own in results:
        row: list[object] = [own["operating"], METHODS[own["method"]], own["rule"]]
        for error in own["assessment_error"], own["forecast_error"]:
            row += [bias(error["median"]), error["sd"], error["autocorrelation"]]
        rows.append(row)
    header = ["Operating model", "Method", "Rule", "Assessed: bias", "sd", "Autocorrelation"]
    caption = "Perceived against true SSB: in the assessment's last year, and in the advice year"
    return caption, [*header, "Forecast: bias", "sd", "Autocorrelation"], rows, 3


def checks(document: MseDocument, results: Sequence[RuleResult]) -> Rows:
    header = [
        "Operating model",
        "Method",
        "Rule",
        "Fits",
        "Failed",
        "Years at the highest F",
        "Closed",
    ]
    rows = []
    for own in results:
        counts = own["assessments"], own["failed_assessments"], own["years_at_max_fbar"]
        row = [own["operating"], METHODS[own["method"]], own["rule"], *counts]
        row.append(percent(last_period(own)["closed"]))
        if recovery := own["recovery"]:
            taken = "-" if recovery["years"] is None else f"{recovery['years']:g}"
            row += [percent(recovery["share"]), taken]
        rows.append(row)
    if document["recovered"]:
        header += [f"Reach {number(document['recovered'])}", "In years"]
    return "Fits, the limits of the fishery, and recovery", header, rows, 3


def verdict(document: MseDocument) -> list[str]:
    """The best rule under the baseline, and what speaks against it."""
    baseline, name = document["results"][0]["operating"], document["best_rule"]
    method = document["results"][-1]["method"]
    limit, years = f"{100 * document['max_risk']:g}%", _span(document, [*document["periods"]][-1])
    judged = f"Prob3 of at most {limit} in {years}, under '{baseline}' with {METHODS[method]}"
    if name is None:
        return [f"No rule is precautionary: none has a {judged}."]
    own = [r for r in document["results"] if (r["rule"], r["method"]) == (name, method)]
    best = last_period(own[0])
    said = [
        f"The best precautionary rule is '{name}' ({document['rules'][name]['description']}). "
        f"It has the highest catch, {number(best['catch'])}, of those with a {judged}."
    ]
    risk = best["prob3"]
    if risk["estimate"] + 2 * risk["se"] > document["max_risk"]:
        said.append(
            f"Its Prob3 of {probability(risk)}% is within two Monte Carlo errors of {limit}."
        )
    elif (fewest := round(3 / max(document["max_risk"], 1e-9))) > document["replicates"]:
        said.append(f"It takes at least {fewest} replicates to show that a risk is below {limit}.")
    if failing := [f"'{result['operating']}'" for result in own if not result["precautionary"]]:
        said.append(f"It is not precautionary under {', '.join(failing)}.")
    return said


def failures(document: MseDocument) -> list[str]:
    if not (fits := document["assessments"]):
        return []
    failed = document["failed_assessments"]
    then = (
        "no catch was advised"
        if document["on_failure"] == "no_catch"
        else "the advice stayed as it was"
    )
    return [
        f"{fits - failed} of {fits} assessments converged."
        + (f" After the rest, {then}." if failed else "")
    ]
