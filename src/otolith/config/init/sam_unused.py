"""The options of a SAM configuration that otolith has no counterpart for."""

import math
from collections.abc import Iterator

from otolith.config.init.sam_keys import SamSettings
from otolith.errors import Notice

NOT_THE_SAME = "The fit will differ from SAM's."
_NEUTRAL: dict[str, set[float]] = {
    "recruitmentAutocorrelation": {0},
    "logNMeanCorrection": {0},
    "seasonTimes": {0, 1},
    "isFishingSeason": {1},
    "seasonFirstYear": {-math.inf},
    "seasonFixedEffect": {0},
    "mortalityModelMeanStructure": {-1},
    "keyScaleMModel": {0},
    "fecundityScaling": {1},
    "recVarScaleDegree": {0},
}
"""The values at which these keys of later versions of SAM change nothing."""
_NOT_OF_THE_FIT = {"simFlag", "resFlag", "hockeyStickCurve"}
_OF_THE_DATA = {"minAge", "maxAge"}
_READ_IF_NEEDED = {
    "keyVarObs",
    "keyCorObs",
    "keyScaledYears",
    "keyParScaledYA",
    "keyQpow",
    "keyLogFpar",
    "keyXtraSd",
    "predVarObsLink",
}


def unused_options(cfg: SamSettings) -> Iterator[Notice]:
    """Call it last: a key that nothing has asked for is taken as unknown."""
    if "fixVarToWeight" not in cfg.asked and any(n > 0 for n in cfg.integers("fixVarToWeight")):
        remedy = "If the SAM run had weights, give them as 'variances' under 'edits'."
        yield cfg.notice("fixVarToWeight", "The weights are not in these files.", remedy)
    if any(key >= 0 for key in cfg.integers("keyVarLogP")):
        yield cfg.notice("keyVarLogP", "otolith has no such option.", NOT_THE_SAME)
    cfg.asked |= _OF_THE_DATA | _READ_IF_NEEDED | _NOT_OF_THE_FIT
    for name, entry in cfg.entries.items():
        if name not in cfg.asked and not _is_neutral(name, entry.values):
            cause = "otolith has no such option, and leaves it out."
            yield cfg.notice(name, cause, "The fit may differ from SAM's.")


def _is_neutral(name: str, values: list[float | str]) -> bool:
    if name.startswith("key") and name not in _NEUTRAL:  # -1 and NA both mean no parameter
        return all(not isinstance(key, str) and not key >= 0 for key in values)
    return set(values) <= _NEUTRAL.get(name, set())
