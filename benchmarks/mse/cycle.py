"""The CPU time of one cycle of nscod.yaml, beside SAM's warm refit and forecast on the same data.

    python benchmarks/mse/cycle.py

It needs ../shared/, and an `Rscript` that finds `stockassessment` and `jsonlite`. otolith's time is
all that its replicates took, recording included, over the number of their assessments.
"""

import csv
import json
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import mean

import otolith

HERE = Path(__file__).resolve().parent
SAM_CONFIG = HERE.parents[2] / "shared" / "stocks" / "nscod-2017" / "model.cfg"
REPLICATES, YEARS, TARGET = 60, 6, 25
SAME_SSB = 0.05
"""SAM's loose tolerance leaves it near the optimum, not on it."""


def main(folder: Path) -> int:
    keys = [f"years={YEARS}", "assessment={method: full, write_data: 1, error: null}"]
    keys += ["assessment.best_in_full=null"]
    runner = otolith.Runner(folder=folder)
    found = otolith.run_mse(HERE / "nscod.yaml", keys, replicates=REPLICATES, runner=runner)
    own = found["results"][0]["cpu_seconds"] / found["assessments"]
    with open(folder / "mse_assessments.csv", newline="") as file:
        ssb = [float(row["estimated_ssb"]) for row in csv.DictReader(file)][1:YEARS]

    cycles = sorted((folder / "mse_data" / "1" / "1").iterdir())
    for cycle in cycles:
        otolith.convert(cycle / "stock.yaml", "lowestoft", cycle / "sam")
    command = ["Rscript", HERE / "sam_cycle.R", SAM_CONFIG, *(cycle / "sam" for cycle in cycles)]
    printed = subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True).stdout
    sam = json.loads(printed.splitlines()[-1])
    refit, forecast = (mean(cycle[part] for cycle in sam) for part in ("refit", "forecast"))
    apart = max(abs(cycle["ssb"] / value - 1) for cycle, value in zip(sam, ssb, strict=True))

    print(f"otolith: {1000 * own:.0f} ms a cycle, over {found['assessments']} cycles")
    print(f"SAM: {refit:.2f} s to refit and {forecast:.2f} s to forecast, over {len(sam)} cycles")
    print(f"Ratio: {(refit + forecast) / own:.0f}, or {refit / own:.0f} without SAM's forecast")
    print(f"The last SSB differs by at most {apart:.2%}")
    return 0 if (refit + forecast) / own >= TARGET and apart < SAME_SSB else 1


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        sys.exit(main(Path(scratch)))
