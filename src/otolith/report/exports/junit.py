"""The outcome of `check` in words, and as JUnit XML with a test case for each stock."""

from collections import Counter
from xml.etree.ElementTree import Element, SubElement

from otolith.diagnostics.baselines import BaselineCheck, Checked
from otolith.diagnostics.drift import Drift
from otolith.report.cells import number
from otolith.report.exports.xml_text import format_xml

MOVE_COLUMNS = ("Quantity", "Worst year", "Baseline", "Now", "Change", "Tolerance", "Years moved")
_TAGS = {"failed": "failure", "not_converged": "failure", "error": "error"}
_NAMES_SHOWN = 6


def move_cells(move: Drift) -> list[str]:
    """As `MOVE_COLUMNS`."""

    def value(x: object) -> str:
        return f"{x:.8g}" if isinstance(x, float) else "-" if x is None else str(x).lower()

    def amount(x: float | None, sign: str = "") -> str:
        if x is None:
            return "-"
        return f"{100 * x:{sign}.3g}%" if move.relative else f"{x:{sign}.3g}"

    cells = [move.quantity, number(move.year), value(move.baseline), value(move.now)]
    return [*cells, amount(move.change, "+"), amount(move.tolerance), number(move.n_years)]


def what_changed(outcome: BaselineCheck) -> str:
    """Empty where there was no baseline to compare with."""

    def detail(kind: str, names: list[str]) -> str:
        more = f" and {len(names) - _NAMES_SHOWN} more" if names[_NAMES_SHOWN:] else ""
        listed = (" to " if kind == "version" else ", ").join(names[:_NAMES_SHOWN])
        return f"{kind} changed ({listed}{more})" if names else f"{kind} unchanged"

    return "; ".join(detail(kind, names) for kind, names in outcome.changed.items())


def format_junit(checked: Checked) -> str:
    tags = Counter(_TAGS.get(outcome.status) for outcome in checked.outcomes)
    totals = {
        "name": "otolith check",
        "tests": str(len(checked.outcomes)),
        "failures": str(tags["failure"]),
        "errors": str(tags["error"]),
        "time": f"{sum(outcome.cpu_seconds for outcome in checked.outcomes):.3f}",
    }
    root = Element("testsuites", totals)
    suite = SubElement(root, "testsuite", totals, skipped="0")
    for outcome in checked.outcomes:
        seconds = f"{outcome.cpu_seconds:.3f}"
        case = SubElement(suite, "testcase", classname="otolith", name=outcome.config, time=seconds)
        if tag := _TAGS.get(outcome.status):
            moved = f"Moved: {', '.join(move.quantity for move in outcome.moved)}"
            message = outcome.problems[0] if outcome.problems else moved
            SubElement(case, tag, message=message).text = _details(outcome)
    return format_xml(root)


def _details(outcome: BaselineCheck) -> str:
    rows = [MOVE_COLUMNS, *map(move_cells, outcome.moved)] if outcome.moved else []
    return "\n".join([*outcome.problems, *map("\t".join, rows), what_changed(outcome)]).strip()
