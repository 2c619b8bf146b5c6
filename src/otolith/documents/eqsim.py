"""Stochastic reference points. `docs/eqsim.md` says what each key means."""

from typing_extensions import TypedDict

from otolith.documents.common import AdviceStamp, Number


class MsyRange(TypedDict):
    fmsy: Number
    fmsy_lower: Number
    fmsy_upper: Number


class FishingPoints(MsyRange):
    flim: Number
    fp05: Number


class IcesPoints(FishingPoints):
    blim: float
    bpa: float
    msy_btrigger: float


class MonteCarloErrors(TypedDict):
    points: FishingPoints
    uncapped: MsyRange


class TriggerEvidence(TypedDict):
    basis: str
    bpa: float
    ssb_p05_at_fmsy: Number
    in_force: Number
    last_ssb_p05: Number
    five_years_at_or_below_fmsy: bool


class RecruitmentPairs(TypedDict):
    ssb_years: list[int]
    ssb: list[float]
    recruitment: list[float]
    fitted: list[bool]


class YieldWithoutNoise(TypedDict):
    fbar: list[float]
    ssb: list[float]
    catch: list[float]
    landings: list[float]


class BestCurve(TypedDict):
    alpha: float
    beta: float
    sd: float
    log_likelihood: Number
    share: float
    recruitment: list[float]
    without_noise: YieldWithoutNoise


class SimulatedRange(TypedDict):
    p05: list[float]
    p50: list[float]
    p95: list[float]
    mean: list[float]


class PredictedRecruitment(TypedDict):
    ssb: list[float]
    recruitment: SimulatedRange


class LongTermRun(TypedDict):
    fbar: list[float]
    ssb: SimulatedRange
    recruitment: SimulatedRange
    catch: SimulatedRange
    landings: SimulatedRange
    risk: list[float]


class EqsimBasis(TypedDict):
    seed: int
    samples: int
    years: int
    kept_years: int
    lag: int
    blim: str
    ssb_log_sd: float
    yield_of: str
    fbar_ages: list[int]
    average_years: list[int]
    selectivity_years: list[int]


class EqsimDocument(AdviceStamp):
    notices: list[str]
    settings: EqsimBasis
    points: IcesPoints
    uncapped: MsyRange
    monte_carlo_error: MonteCarloErrors
    agreed: dict[str, float]
    blim_candidates: dict[str, float]
    trigger: TriggerEvidence
    pairs: RecruitmentPairs
    curves: dict[str, BestCurve]
    predicted: PredictedRecruitment
    runs: dict[str, LongTermRun]
