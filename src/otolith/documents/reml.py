"""What a result says of REML."""

from typing_extensions import TypedDict


class RemlParts(TypedDict):
    integrated: list[str]
    """The parameters that are integrated out."""
    uniform: list[str]
    """Those of them that have a uniform prior on their range."""
    maximised: list[str]
    """The parameters other than variances that are not integrated out."""
    adjustment: float
    """The restricted nll less the ordinary one at the same estimates."""
    design_hash: str
    """Of the data and of all settings but those of the variances."""
