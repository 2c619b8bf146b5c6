"""The command line: parse, call, print. Heavy imports wait until a command runs."""

import atexit
import gc
import os


def main() -> None:
    # BLAS reads these when numpy is first imported; idle threads would only burn CPU.
    for variable in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ.setdefault(variable, "1")
    # Imports and recordings make many objects and little garbage, so collect it less often.
    gc.set_threshold(200_000)
    # Python would otherwise search all that was imported for garbage, only to exit.
    atexit.register(gc.freeze)
    from otolith.cli.app import run

    run()
