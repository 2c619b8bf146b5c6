"""Which parameters say how things vary, rather than what is expected of them."""

from otolith.config.settings.observation import Scaling
from otolith.config.settings.parameter import Parameter
from otolith.config.settings.schema import Config
from otolith.model.parameters.blocks import Entry

VARIANCE_KEYS = frozenset(
    {
        *("sd", "sd_scale", "total_sd", "observation_sd", "factor", "variance_power"),
        *("correlation", "year_correlation", "age_correlation", "distance"),
        *("year_link", "cohort_link", "oldest_link"),
        *("dispersion", "power", "precision"),
    }
)
"""The config keys of sds, correlations and dispersions."""


def variances(config: Config, entries: list[Entry]) -> list[Entry]:
    """Those of the entries that serve as an sd, a correlation or a dispersion anywhere."""
    sections = [
        child
        for section in config.walk()
        if not isinstance(section, Scaling)  # Its `factor` multiplies the catch.
        for steps, child in section.children()
        if isinstance(child, Parameter) and steps[-1] in VARIANCE_KEYS
    ]
    keys = {section.key for section in sections}
    labels = {label for section in sections for label in _share_labels(section)}
    return [
        entry
        for entry in entries
        if entry.config.key in keys or (entry.uses > 1 and labels & _share_labels(entry.config))
    ]


def _share_labels(section: Parameter) -> set[str]:
    if isinstance(section.share, dict):
        return set(section.share.values())
    return {section.share} if section.share else set()
