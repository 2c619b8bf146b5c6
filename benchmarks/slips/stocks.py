"""The real stocks of the benchmark, each as `otolith init` sets it up."""

from collections.abc import Iterator
from pathlib import Path

import otolith

CASES = Path(__file__).parents[2] / "tests" / "cases"
_ASAP_TEST_VALUE = b"-23456"


def configs(shared: Path, folder: Path) -> Iterator[tuple[str, Path]]:
    """A config, written to `folder`, for each Lowestoft folder and each ASAP3 file."""
    folder.mkdir(parents=True, exist_ok=True)
    stocks = shared / "stocks"
    lowestoft = sorted({path.parent for path in stocks.rglob("*.cfg")})
    asap = [p for p in sorted(stocks.rglob("*")) if p.suffix.lower() == ".dat" and _is_asap(p)]
    for source in (*lowestoft, *asap):
        name = source.relative_to(stocks).as_posix()
        config = folder / f"{name.replace('/', '-')}.yaml"
        try:
            if not config.exists():
                otolith.init(source, config, preset="sam" if source.is_dir() else "wham")
        except otolith.InputError as error:
            print(f"{name} is left out: {error.problems[0].cause}")
        else:
            yield name, config
    yield "whitefish", CASES / "whitefish.yaml"


def _is_asap(path: Path) -> bool:
    return _ASAP_TEST_VALUE in path.read_bytes()
