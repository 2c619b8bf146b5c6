"""Feeds damaged R files to the reader, and damaged fits and FLR objects to `init`.

    python tests/data/fuzz_r_files.py --seconds 60 [--seed 1] [FILE...]

Anything but a result or an InputError is a failure, and so is a warning or a slow case. A failure
prints the seed that repeats it as the first case.
"""

import argparse
import bz2
import contextlib
import gzip
import lzma
import random
import sys
import tempfile
import time
import traceback
import warnings
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).parents[1]))

from data.r_writer import Attributed, integers, plain, rdata

import otolith
from otolith.data.r.file import parse_r_file, read_r_file
from otolith.errors import InputError, Location

FILES = Path(__file__).parent / "r_files"
FILES_A_ROUND, SLOW_SECONDS = 50, 10
INTEGERS = (-(2**31), -2, -1, 0, 1, 2**31 - 1, *range(26), *range(238, 256), 513, 1026, 1555)
NUMBERS = (np.nan, np.inf, -np.inf, -1, 0, 0.5, 1, 2, 3, 5, 7, 61, 1e9, 1e300)


def damaged_bytes(content, rng):
    content = bytearray(content)
    for _ in range(rng.randint(1, 4)):
        at, other = rng.randrange(len(content)), rng.randrange(len(content))
        piece = rng.choice(
            [rng.randbytes(1), integers(rng.choice(INTEGERS)), content[other : other + 60], b"\0"]
        )
        content[at : at + rng.choice([len(piece), len(piece), 0, 8])] = piece
    return bytes(content)


def damaged_value(value, rng):
    """The same object with one part removed, replaced, cut short or given an odd number."""
    if isinstance(value, Attributed) and rng.random() < 0.9:
        if value.attributes and (value.value is None or rng.random() < 0.2):
            return Attributed(value.value, **damaged_value(value.attributes, rng))
        return Attributed(damaged_value(value.value, rng), **value.attributes)
    if isinstance(value, dict) and value:
        name = rng.choice(list(value))
        return value | {name: damaged_value(value[name], rng)}
    if isinstance(value, list) and value:
        return [damaged_value(item, rng) if rng.random() < 0.5 else item for item in value]
    if isinstance(value, np.ndarray) and value.size and rng.random() < 0.8:
        changed = value.copy()
        changed.flat[rng.choice([rng.randrange(value.size), slice(None)])] = rng.choice(NUMBERS)
        return rng.choice([changed, changed, changed, value[:-1], value.T, value.ravel()])
    return rng.choice([None, (), ("x", "../#1"), [], np.zeros(0), np.ones((2, 2, 2))])


def cases(paths, folder):
    """Functions of a random generator, each of which tries one input."""
    packed = {"version2.RData": gzip, "version3.rda": bz2, "version3.rds": lzma}
    contents = [(FILES / name).read_bytes() for name in (*packed, "native.rds")]
    contents += [how.decompress(x) for how, x in zip(packed.values(), contents, strict=False)] * 4
    assessments = [plain(read_r_file(path)) for path in paths]

    def read(rng):
        for _ in range(FILES_A_ROUND):
            with contextlib.suppress(InputError):
                parse_r_file(damaged_bytes(rng.choice(contents), rng), Location("fuzzed"))

    def init(rng):
        objects = rng.choice(assessments)
        for _ in range(rng.randint(1, 3)):
            objects = damaged_value(objects, rng)
        (folder / "model.RData").write_bytes(rdata(**objects))
        with contextlib.suppress(InputError):
            otolith.init(folder / "model.RData", folder / "stock.yaml", force=True)

    return read, init


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", type=Path, default=[FILES / "model.RData"])
    parser.add_argument("--seconds", type=float, default=60, help="of CPU time")
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    warnings.simplefilter("error")
    seed, failures = options.seed, 0
    with tempfile.TemporaryDirectory() as folder:
        trials = cases(options.files, Path(folder))
        while (began := time.process_time()) < options.seconds:
            try:
                for trial in trials:
                    trial(random.Random(seed))
                assert time.process_time() - began < SLOW_SECONDS, "too slow"
            except Exception:
                failures += 1
                print(f"--seed {seed}", traceback.format_exc(limit=-2), sep="\n", flush=True)
            seed += 1
    rounds = seed - options.seed
    print(f"{FILES_A_ROUND * rounds} files, {rounds} assessments, {failures} failures")
    return int(failures > 0)


if __name__ == "__main__":
    sys.exit(main())
