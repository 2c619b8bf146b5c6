"""The documents of advice as files: JSON, CSV in full precision, and Markdown for reading."""

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Final

from otolith.advice.tables import (
    AdviceTable,
    estimates,
    projected,
    projection_tables,
    refpoints_tables,
)
from otolith.assessment.result_file import format_json
from otolith.data.tabular.csv_text import format_csv, format_records
from otolith.documents.advice import ProjectionDocument, RefpointsDocument

REFPOINTS, PROJECTION = "refpoints.json", "projection.json"
ICES_FILES = "intermediate_year.csv", "catch_options.csv"
_ESTIMATE: Final = ("estimate", "log_se", "lower", "upper")
_PROJECTED: Final = ("estimate", "log_se", "lower", "upper", "deterministic")
_MARKUP = re.compile(r"[\\`*_\[\]<>|&~#!$]")


def refpoints_files(document: RefpointsDocument) -> dict[str, str]:
    rows = [
        [stock, key, *(x[column] for column in _ESTIMATE)]
        for stock, values in [("", document), *document["by_stock"].items()]
        for key, x in estimates(values).items()
    ]
    curve = document["curve"]
    return {
        "refpoints.csv": format_csv(["stock", "quantity", *_ESTIMATE], rows),
        "per_recruit.csv": format_csv(curve, zip(*curve.values(), strict=True)),
        "refpoints.md": markdown(refpoints_tables(document)),
        REFPOINTS: format_json(document),
    }


def projection_files(document: ProjectionDocument) -> dict[str, str]:
    rows: list[list[object]] = []
    for name, scenario in document["scenarios"].items():
        parts = [("", "", projected(scenario))]
        parts += [(stock, "", own) for stock, own in scenario["by_stock"].items()]
        parts += [("", fleet, own) for fleet, own in scenario["by_fleet"].items()]
        rows += [
            [name, stock, fleet, what, year, *(series[key][row] for key in _PROJECTED)]
            for stock, fleet, own in parts
            for what, series in own.items()
            for row, year in enumerate(series["years"])
        ]
        risks = zip(document["years"], scenario["risk"] or (), strict=False)
        rows += [[name, "", "", "risk", year, risk, *[None] * 4] for year, risk in risks]
    header = ["scenario", "stock", "fleet", "quantity", "year", *_PROJECTED]
    files = {
        "projection.csv": format_csv(header, rows),
        "projection.md": markdown(projection_tables(document)),
        PROJECTION: format_json(document),
    }
    if ices := document["ices"]:
        tables: list[Sequence[Mapping[str, object]]] = [ices["intermediate"], ices["options"]]
        for name, table in zip(ICES_FILES, tables, strict=True):
            files[name] = format_records([key for key in table[0] if key != "display"], table)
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
