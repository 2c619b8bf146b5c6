"""A harvest control rule, as pure functions on arrays.

All arguments broadcast, so that one call serves many draws, and many values of a rule's parameters.
"""

import numpy as np
from autograd.tracer import getval

from otolith.engine.ops import maximum, minimum
from otolith.model.parameters.scales import Array

Level = Array | float


def rule_fbar(
    ssb: Array, fbar: Level, trigger: Level, origin: Level = 0.0, floor: Level = 0.0
) -> Array:
    """F is `floor` up to an SSB of `origin`, and rises in a line to `fbar` at `trigger`:

    F = floor + (fbar - floor) min(max((SSB - origin) / (trigger - origin), 0), 1)
    """
    # Where both ends are uncertain, a draw may put the origin above the trigger.
    share = (ssb - origin) / maximum(trigger - origin, 1e-9 * trigger)
    return floor + (fbar - floor) * minimum(maximum(share, 0.0), 1.0)


def closed_below(fbar: Array, ssb: Array, limit: Level) -> Array:
    """No fishing while SSB is below the limit."""
    return fbar * np.where(getval(ssb) >= getval(limit), 1.0, 0.0)


def limited_catch(
    catch: Array, previous: Level, fall: Level, rise: Level, applies: Array | bool = True
) -> Array:
    """The catch, kept within the percentages `fall` (such as -20) and `rise` of the previous one.

    There are no limits after a year without a catch, or a closed fishery could never open again.
    """
    limited = minimum(maximum(catch, previous * (1 + fall / 100)), previous * (1 + rise / 100))
    share = np.where(applies & (getval(previous) > 0), 1.0, 0.0)
    return share * limited + (1 - share) * catch
