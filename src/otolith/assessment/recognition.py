"""Whether a saved fit is that of a config and its data, whichever version saved it.

A fingerprint changes with the version, and with every key that a version adds to the config. So
where fingerprints differ, the saved settings, inputs and numbers are compared one by one.
"""

import math
from collections.abc import Iterator, Mapping

import numpy as np

from otolith.assessment import fingerprint
from otolith.assessment.fit import Fit
from otolith.config.load import Stock
from otolith.config.settings.section import KeyPath
from otolith.documents.common import or_nan
from otolith.documents.fit import FitDocument
from otolith.version import __version__

_SAME_NLL, _SAME_ESTIMATE = 1e-4, 1e-4
_DAMAGED = (LookupError, TypeError, ValueError, AttributeError)


def same_fit(saved: FitDocument, fit: Fit) -> bool:
    """Equal inputs are not enough: a model may have several optima, or a version correct it."""
    try:
        return (
            same_inputs(saved, fit.stock)
            and saved["converged"] == fit.converged
            and abs(or_nan(saved["nll"]) - fit.nll) <= _SAME_NLL
            and largest_change(saved, fit) <= _SAME_ESTIMATE
        )
    except _DAMAGED:
        return False


def same_inputs(saved: FitDocument, stock: Stock) -> bool:
    if saved.get("fingerprint") == fingerprint.fingerprint(stock):
        return True
    try:
        differing, start = set(_differing_keys(saved, stock)), fingerprint.start_hash(stock)
        same_data = saved["data_hash"] == fingerprint.data_hash(stock)
        if not same_data and saved["version"] != __version__:
            # Another version may lay out the same files in another way.
            before, now = (
                set(list(files.values())[1:])
                for files in (saved["inputs"], fingerprint.file_hashes(stock))
            )
            same_data = before == now and "data" not in differing
        return same_data and differing <= {"data"} and saved.get("start_hash", start) == start
    except _DAMAGED:
        return False


def largest_change(saved: FitDocument, fit: Fit) -> float:
    """Relative, over the yearly estimates that both have. Infinite if their years differ."""
    largest = 0.0
    for name in saved["series"].keys() & fit.series.keys():
        before, now = saved["series"][name], fit.series[name]
        if before["years"] != now.years.tolist():
            return math.inf
        estimate = np.array(before["estimate"], float)
        # An estimate that is as good as zero is measured against the size of its series.
        scale = np.maximum(abs(estimate), 1e-6 * abs(estimate).max() or 1.0)
        change = np.nan_to_num(abs(now.estimate - estimate) / scale, nan=math.inf)
        largest = max(largest, float(change.max()))
    return largest


def _differing_keys(saved: FitDocument, stock: Stock) -> Iterator[str]:
    """The top-level keys under which the settings of the fit differ. Defaults are in neither."""
    dumped = stock.config.model_dump(mode="json", exclude_defaults=True)
    before, now = (
        dict(_leaves(fingerprint.without_empty_sections(c))) for c in (saved["config"], dumped)
    )
    # The first input is the config. If only the version changed, its presets may have new keys.
    saved_file, file = (
        next(iter(files.values())) for files in (saved["inputs"], fingerprint.file_hashes(stock))
    )
    upgraded = saved["version"] != __version__ and saved_file == file
    for path in before.keys() | now.keys():
        if path[0] in fingerprint.NOT_OF_THE_FIT:
            continue
        if path in before:
            if path not in now or now[path] != before[path]:
                yield path[0]
        elif not upgraded or _users(stock, path):
            yield path[0]


def _users(stock: Stock, path: KeyPath) -> bool:
    """Whether a user gave this key, as opposed to a preset."""
    section = next((s for s in stock.config.walk() if s.key == ".".join(path[:-1])), None)
    return section is None or section.line_of(path[-1]) is not None


def _leaves(
    settings: Mapping[str, object], above: KeyPath = ()
) -> Iterator[tuple[KeyPath, object]]:
    for key, value in settings.items():
        if isinstance(value, dict):
            yield from _leaves(value, (*above, key))
        else:
            yield (*above, key), value
