"""Small plans, and their results as arrays."""

import csv
import json
from collections import defaultdict
from pathlib import Path

import numpy as np

import otolith

ROOT = Path(__file__).resolve().parents[2]
EXAMPLE = ROOT / "sample_data" / "example" / "stock.yaml"
CURVE = {"recruitment": {"curve": "hockey_stick"}}
EXACT = {
    "history": "estimated",
    "biology": "averaged",
    "selectivity": "averaged",
    "recruitment": {"curve": "beverton_holt", "deviations": "none"},
    "set": {"advice": {"projection": {"survival_deviations": "none"}}},
}
RULE = {"rule": {"fbar": 0.25, "trigger": 110000}}


def write(folder, **keys):
    plan = {
        "config": str(EXAMPLE),
        "replicates": 2,
        "years": 3,
        "blim": 80000,
        "operating": {"baseline": CURVE},
        "assessment": {"method": "perfect"},
        "rules": {"msy": RULE},
    }
    folder.mkdir(exist_ok=True, parents=True)
    (folder / "plan.yaml").write_text(json.dumps(plan | keys, indent=1))
    return folder / "plan.yaml"


def run(folder, functions=None, **keys):
    runner = otolith.Runner(folder=folder)
    return otolith.run_mse(write(folder, **keys), rules=functions, runner=runner)


def rows(path):
    with open(path, newline="") as file:
        return list(csv.DictReader(file))


def table(folder, column, file="mse_replicates.csv", **chosen):
    """Replicates by years."""
    found = defaultdict(list)
    for row in rows(folder / file):
        if chosen.items() <= row.items():
            found[row["replicate"]].append(float(row[column] or "nan"))
    return np.array(list(found.values()))


def numbers(document):
    results = [{**result, "cpu_seconds": None} for result in document["results"]]
    return {**document, "results": results, "cpu_seconds": None}
