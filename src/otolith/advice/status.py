"""The latest F and SSB against their reference points."""

import numpy as np
from scipy.special import ndtr

from otolith.advice.linear import Linear
from otolith.advice.reference import MSY, Named, References
from otolith.documents.advice import StockStatus


def statuses(references: References) -> dict[str | None, StockStatus]:
    """In total and, against estimated points, by stock. Empty if the default point is lacking."""
    config, given, proxy = references.basis.config.status, references.given, references.kinds[0]
    f_name = config.fbar or ("fmsy" if "fmsy" in given else None)
    ssb_name = config.ssb or next((n for n in ("msy_btrigger", "ssb_msy") if n in given), None)
    if None in (f_name, ssb_name) and isinstance(references.solution(proxy), str):
        return {}
    fbar = references.fbar(f_name or proxy.f, config, "fbar")
    ssb = references.ssb(ssb_name or proxy.ssb, config, "ssb")
    is_target = ssb.kind is not None or ssb.label == MSY.ssb_label
    limit = config.overfished_below or (0.5 if is_target else 1.0)
    found = {}
    for group in references.groups:
        own = _of_stock(references, fbar, "fbar", group), _of_stock(references, ssb, "ssb", group)
        if own[0] and own[1]:
            found[group] = _status(references, group, own[0], own[1], limit)
    return found


def _of_stock(references: References, point: Named, what: str, stock: str | None) -> Named | None:
    if stock is not None:
        if point.kind is None or isinstance(values := references.solution(point.kind), str):
            return None
        point = Named(point.label, values[stock, getattr(point.kind, what)])
    return point if point.level.value > 0 else None


def _status(
    references: References, stock: str | None, fbar: Named, ssb: Named, limit: float
) -> StockStatus:
    basis = references.basis
    years, series = basis.model.data.years, basis.model.series(basis.fit.at)
    f_ratio = basis.linear(("fbar", stock)) / fbar.level
    ssb_ratio = basis.linear(("ssb", stock)) / ssb.level
    # F is above its limit where the error of its log is above the limit's score.
    overfishing, overfished = -f_ratio.score(1.0), ssb_ratio.score(limit)
    correlation = _correlation(f_ratio, ssb_ratio)
    known = 1.0 if basis.uncertain else np.nan
    p_f, p_ssb = known * ndtr(overfishing), known * ndtr(overfished)
    both = np.clip(both_below(overfishing, overfished, -correlation), 0, min(p_f, p_ssb))
    return {
        "f_reference": fbar.label,
        "ssb_reference": ssb.label,
        "fbar_reference_value": fbar.level.value,
        "ssb_reference_value": ssb.level.value,
        "f_year": years[basis.last_catch_row],
        "ssb_year": years[-1],
        "f_ratio": f_ratio.summary(basis.uncertain),
        "ssb_ratio": ssb_ratio.summary(basis.uncertain),
        "correlation": known * correlation,
        "overfished_below": limit,
        "p_overfishing": p_f,
        "p_overfished": p_ssb,
        "probabilities": {
            "both": both,
            "overfishing_only": p_f - both,
            "overfished_only": p_ssb - both,
            "neither": np.maximum(1 - p_f - p_ssb + both, 0),
        },
        "trajectory": {
            "years": years[: basis.last_catch_row + 1].tolist(),
            "f_ratio": (
                series[stock, "fbar"][: basis.last_catch_row + 1] / fbar.level.value
            ).tolist(),
            "ssb_ratio": (
                series[stock, "ssb"][: basis.last_catch_row + 1] / ssb.level.value
            ).tolist(),
        },
    }


def _correlation(a: Linear, b: Linear) -> float:
    spread = a.log_se * b.log_se
    return float(np.clip(a.loadings @ b.loadings / spread, -1, 1)) if spread else 0.0


def both_below(h: float, k: float, correlation: float) -> float:
    """The standard bivariate normal distribution function, by Sheppard's integral."""
    h, k = np.clip([h, k], -10, 10)
    nodes, weights = np.polynomial.legendre.leggauss(96)
    half = np.arcsin(correlation) / 2
    angle = half * (nodes + 1)
    density = np.exp(-(h**2 + k**2 - 2 * h * k * np.sin(angle)) / (2 * np.cos(angle) ** 2))
    return float(ndtr(h) * ndtr(k) + half * (weights @ density) / (2 * np.pi))
