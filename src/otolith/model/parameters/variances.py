"""Which parameters say how things vary, rather than what is expected of them."""

import numpy as np

from otolith.config.settings.observation import Scaling
from otolith.config.settings.parameter import Parameter
from otolith.config.settings.schema import Config
from otolith.model.parameters.layout import Layout
from otolith.model.parameters.scales import Array

VARIANCE_KEYS = frozenset(
    {
        *("sd", "sd_scale", "total_sd", "observation_sd", "factor", "variance_power"),
        *("correlation", "year_correlation", "age_correlation", "distance"),
        *("year_link", "cohort_link", "oldest_link"),
        *("dispersion", "power", "precision"),
    }
)
"""The config keys of sds, correlations and dispersions."""
_LEFT_OUT = VARIANCE_KEYS | {"deviations", "with_recruitment", "extra_sd", "start"}


def variance_mask(config: Config, layout: Layout) -> Array:
    """Which of the fixed effects serve as an sd, a correlation or a dispersion anywhere."""
    sections = [
        child
        for section in config.walk()
        if not isinstance(section, Scaling)  # Its `factor` multiplies the catch.
        for steps, child in section.children()
        if isinstance(child, Parameter) and steps[-1] in VARIANCE_KEYS
    ]
    keys = {section.key for section in sections}
    labels = {label for section in sections for label in _share_labels(section)}
    found = [
        entry.config.key in keys or (entry.uses > 1 and bool(labels & _share_labels(entry.config)))
        for entry in layout.theta.entries
    ]
    return np.array(found + [False] * (layout.theta.size - len(found)), bool)


def _share_labels(section: Parameter) -> set[str]:
    if isinstance(section.share, dict):
        return set(section.share.values())
    return {section.share} if section.share else set()


def without_variances(settings: object) -> object:
    """A dump of a config without its processes, variances and starting values."""
    if not isinstance(settings, dict):
        return settings  # Lists stay whole, and with them the factors of a `scaling`.
    return {k: without_variances(v) for k, v in sorted(settings.items()) if k not in _LEFT_OUT}
