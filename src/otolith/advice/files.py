"""The documents of advice as files: JSON, CSV in full precision, and Markdown for reading."""

import re
from collections.abc import Iterable
from typing import Any

from otolith.advice.tables import AdviceTable, projection_tables, refpoints_tables
from otolith.assessment.result_file import format_json
from otolith.data.tabular.csv_text import format_csv

REFPOINTS, PROJECTION = "refpoints.json", "projection.json"
ICES_FILES = "intermediate_year.csv", "catch_options.csv"
_ESTIMATE = ("estimate", "log_se", "lower", "upper")
_MARKUP = re.compile(r"[\\`*_\[\]<>|&~#!$]")


def _estimates(values: dict[str, Any]) -> dict[str, Any]:
    return {k: x for k, x in values.items() if isinstance(x, dict) and set(_ESTIMATE) <= set(x)}


def refpoints_files(document: dict[str, Any]) -> dict[str, str]:
    rows = [
        [stock, key, *(x[column] for column in _ESTIMATE)]
        for stock, values in [("", document), *document["by_stock"].items()]
        for key, x in _estimates(values).items()
    ]
    curve = document["curve"]
    return {
        "refpoints.csv": format_csv(["stock", "quantity", *_ESTIMATE], rows),
        "per_recruit.csv": format_csv(curve, zip(*curve.values(), strict=True)),
        "refpoints.md": markdown(refpoints_tables(document)),
        REFPOINTS: format_json(document),
    }


def projection_files(document: dict[str, Any]) -> dict[str, str]:
    columns, rows = [*_ESTIMATE, "deterministic"], []
    for name, scenario in document["scenarios"].items():
        parts = [("", "", scenario)]
        parts += [(stock, "", own) for stock, own in scenario["by_stock"].items()]
        parts += [("", fleet, own) for fleet, own in scenario["by_fleet"].items()]
        rows += [
            [name, stock, fleet, what, year, *(series[column][row] for column in columns)]
            for stock, fleet, own in parts
            for what, series in _estimates(own).items()
            for row, year in enumerate(series["years"])
        ]
        risks = zip(document["years"], scenario["risk"] or (), strict=False)
        rows += [[name, "", "", "risk", year, risk, *[None] * 4] for year, risk in risks]
    header = ["scenario", "stock", "fleet", "quantity", "year", *columns]
    files = {
        "projection.csv": format_csv(header, rows),
        "projection.md": markdown(projection_tables(document)),
        PROJECTION: format_json(document),
    }
    if ices := document["ices"]:
        for name, key in zip(ICES_FILES, ("intermediate", "options"), strict=True):
            header = [column for column in ices[key][0] if column != "display"]
            files[name] = format_csv(header, ([x[column] for column in header] for x in ices[key]))
    return files


def markdown(tables: Iterable[AdviceTable]) -> str:
    def text(words: str) -> str:
        return _MARKUP.sub(r"\\\g<0>", " ".join(words.split()))

    def line(cells: Iterable[str]) -> str:
        return f"| {' | '.join(cells)} |"

    blocks = []
    for table in tables:
        rule = ["---" if n < table.labels else "---:" for n in range(len(table.header))]
        lines = [line(map(text, table.header)), line(rule)]
        lines += [line(map(text, row)) for row in table.rows]
        blocks += [f"## {text(table.title)}", "\n".join(lines)]
        blocks += ["\n".join(f"- {text(note)}" for note in table.notes)] if table.notes else []
    return "\n\n".join(blocks) + "\n"
