"""Reference points and projections. `docs/advice.md` says what each key means."""

from typing import NotRequired

from typing_extensions import TypedDict

from otolith.documents.common import AdviceStamp, Number, Numbers, YearlyIntervals


class AdviceHeader(AdviceStamp):
    interval_level: float
    notices: list[str]
    mcmc_draws: NotRequired[int]


class Estimate(TypedDict):
    estimate: Number
    log_se: Number
    lower: Number
    upper: Number


class AveragedYears(TypedDict):
    average_years: list[int]
    selectivity_years: list[int]
    given: list[str]
    fbar_ages: list[int]
    catch_weight_years: NotRequired[list[int]]
    fbar_weighting: NotRequired[str]


class RefpointsBasis(AveragedYears):
    recruitment_years: list[int]
    reference_age: int
    spr_percent: list[float]
    yield_of: str


class StatusTrajectory(TypedDict):
    years: list[int]
    f_ratio: list[Number]
    ssb_ratio: list[Number]


class StockStatus(TypedDict):
    f_reference: str
    ssb_reference: str
    fbar_reference_value: float
    ssb_reference_value: float
    f_year: int
    ssb_year: int
    f_ratio: Estimate
    ssb_ratio: Estimate
    correlation: Number
    overfished_below: float
    p_overfishing: Number
    p_overfished: Number
    probabilities: Numbers
    trajectory: StatusTrajectory


class RefpointsDocument(AdviceHeader):
    """The other reference points have keys like those of F40%, each named after its point."""

    settings: RefpointsBasis
    spr0: Estimate
    f40: Estimate | None
    fbar40: Estimate | None
    ssb40: Estimate | None
    yield40: Estimate | None
    unsolved: dict[str, str]
    by_stock: dict[str, dict[str, Estimate | None]]
    given: dict[str, float]
    status: StockStatus | None
    status_by_stock: dict[str, StockStatus]
    curve: dict[str, list[Number]]


class RiskLimit(TypedDict):
    name: str
    value: float


class ProjectionBasis(AveragedYears):
    method: str
    draws: int | None
    seed: int | None
    met_in: str
    recruitment: dict[str, str]
    risk_below: RiskLimit | None
    base_year: NotRequired[int]
    recruitment_age: NotRequired[int]
    rows_from_files: NotRequired[dict[str, list[int]]]


class ProjectedSeries(YearlyIntervals):
    deterministic: list[Number]


class UnmetTarget(TypedDict):
    year: int
    target: str
    reached: Number
    share: float
    message: str


class ProjectedScenario(TypedDict):
    targets: list[str]
    unmet: list[UnmetTarget]
    risk: list[Number] | None
    by_fleet: dict[str, dict[str, ProjectedSeries]]
    by_stock: dict[str, dict[str, ProjectedSeries]]
    ssb: ProjectedSeries
    fbar: ProjectedSeries
    recruitment: ProjectedSeries
    catch: ProjectedSeries
    landings: ProjectedSeries
    discards: ProjectedSeries
    biomass: ProjectedSeries
    fbar_landings: ProjectedSeries
    fbar_discards: ProjectedSeries
    weighted_f: NotRequired[ProjectedSeries]


class IntermediateRow(TypedDict):
    variable: str
    year: int
    value: Number
    display: str
    note: str


class CatchOption(TypedDict):
    basis: str
    catch: Number
    landings: Number
    discards: Number
    ssb: Number
    fbar: Number
    fbar_landings: Number
    fbar_discards: Number
    ssb_change: Number
    tac_change: Number
    advice_change: Number
    risk: Number
    met: bool
    note: str
    display: dict[str, str]


class IcesAdvice(TypedDict):
    advice_year: int
    below_blim: str
    tac: Number
    tac_of: str
    previous_advice: Number
    intermediate: list[IntermediateRow]
    options: list[CatchOption]
    unmet: list[UnmetTarget]


class ProjectionDocument(AdviceHeader):
    settings: ProjectionBasis
    years: list[int]
    scenarios: dict[str, ProjectedScenario]
    ices: IcesAdvice | None
