import csv
import json

import pytest
from cli.running import cli


@pytest.mark.slow
def test_osa_writes_its_files_and_follows_the_seed(root, tmp_path):
    def run(*flags):
        short = ("--set", "data.years=2013-2024")
        ran = cli("osa", root / "configs" / "asap.yaml", "-o", tmp_path, *short, *flags)
        assert ran.code == 0, ran.err
        return ran, (tmp_path / "osa.csv").read_text()

    ran, text = run("--json")
    assert ran.json == json.loads((tmp_path / "osa.json").read_text())
    rows = list(csv.DictReader(text.splitlines()))
    assert list(rows[0]) == ["source", "kind", "year", "age", "residual"]
    assert [float(r["residual"]) for r in rows] == [r["residual"] for r in ran.json["residuals"]]
    assert {row["kind"] for row in rows if row["age"]} == {"composition"}
    assert (tmp_path / "process_residuals.csv").read_text() == "source,kind,year,age,residual\n"

    again, same = run()
    assert same == text != run("--seed", 1)[1]
    assert "Using the fit" in again.err and "Variance" in again.out
    by_flag = run("--counts", "continuous")[1]
    assert by_flag == run("--set", "diagnostics.osa.counts=continuous", "--seed", 1)[1] != text
