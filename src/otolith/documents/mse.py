"""`mse.json`."""

from typing_extensions import TypedDict

from otolith.documents.common import Number, Versions
from otolith.documents.messages import MessageRow


class Probability(TypedDict):
    estimate: float
    se: float
    """The Monte Carlo error."""


class Performance(TypedDict):
    """Of the true stock in one period. Catch, SSB and Fbar are medians."""

    prob1: Probability
    prob2: Probability
    prob3: Probability
    catch: float
    catch_variability: Number
    ssb: float
    fbar: float
    closed: float
    """The share of years without a catch."""


class Recovery(TypedDict):
    share: float
    years: Number


class PerceptionError(TypedDict):
    """Perceived over true SSB: its median, and the sd and autocorrelation of its log."""

    median: Number
    sd: Number
    autocorrelation: Number


class Band(TypedDict):
    q05: list[Number]
    q25: list[Number]
    median: list[Number]
    q75: list[Number]
    q95: list[Number]


class RuleResult(TypedDict):
    """One rule under one operating model and one method of assessment."""

    operating: str
    rule: str
    method: str
    precautionary: bool
    periods: dict[str, Performance]
    recovery: Recovery | None
    assessment_error: PerceptionError
    """In the last year of each assessment."""
    forecast_error: PerceptionError
    """In the first year of each advice."""
    assessments: int
    failed_assessments: int
    years_at_max_fbar: int
    risk: list[float]
    """By year, the share of replicates that are below Blim."""
    series: dict[str, Band]
    cpu_seconds: float


class DescribedRule(TypedDict):
    description: str
    family: str
    """The name in the plan of the rule or grid that it is one of."""
    parameters: dict[str, object]
    """Its values in the grid."""


class BestRule(TypedDict):
    operating: str
    method: str
    rule: str | None
    """None if no rule is precautionary."""


class MseDocument(Versions):
    name: str
    replicates: int
    seed: int
    years: list[int]
    """All that are simulated."""
    first_advice_year: int
    periods: dict[str, list[int]]
    """The first and last year of each. Rules are judged in the last period."""
    blim: float
    recovered: Number
    max_risk: float
    on_failure: str
    rules: dict[str, DescribedRule]
    results: list[RuleResult]
    best: list[BestRule]
    best_rule: str | None
    """Under the baseline, and of the rules that were run in full if any were."""
    assessments: int
    """Fits of the model. The shortcut and perfect knowledge make none."""
    failed_assessments: int
    warnings: list[MessageRow]
    notices: list[str]
    plan: dict[str, object]
    cpu_seconds: dict[str, float]
    """`mse` is all of it, and `conditioning` the part before the first replicate."""
