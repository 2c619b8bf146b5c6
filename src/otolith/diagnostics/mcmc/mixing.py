"""Rank-normalised split R-hat and bulk effective sample size (Vehtari and others, 2021).

Draws are arrays by quantity, chain and draw. A quantity that never changes gets NaN.
"""

import numpy as np
from scipy import fft
from scipy.special import ndtri
from scipy.stats import rankdata

from otolith.model.parameters.scales import Array

_AT_ONCE = 100


@np.errstate(all="ignore")
def rhat_and_ess(draws: Array) -> tuple[Array, Array]:
    """R-hat is the larger of that of the draws, and that of their distances from the median."""
    half, rhat, ess = draws.shape[2] // 2, [], []
    for first in range(0, len(draws), _AT_ONCE):
        some = draws[first : first + _AT_ONCE]
        halves = np.concatenate([some[..., :half], some[..., -half:]], axis=1)
        scores = _normal_scores(halves)
        folded = _normal_scores(abs(halves - np.median(halves, axis=(1, 2), keepdims=True)))
        rhat.append(np.fmax(_rhat(scores), _rhat(folded)))
        ess.append(_ess(scores))
    return np.concatenate(rhat), np.concatenate(ess)


def _normal_scores(draws: Array) -> Array:
    ranks = rankdata(draws.reshape(len(draws), -1), axis=1)
    return ndtri((ranks - 3 / 8) / (ranks.shape[1] + 1 / 4)).reshape(draws.shape)


def _variances(draws: Array) -> tuple[Array, Array]:
    """W, within chains, and V = W (n - 1) / n + the variance of the chains' means."""
    within, n = draws.var(axis=2, ddof=1).mean(axis=1), draws.shape[2]
    return within, within * (n - 1) / n + draws.mean(axis=2).var(axis=1, ddof=1)


def _rhat(draws: Array) -> Array:
    within, pooled = _variances(draws)
    return np.sqrt(pooled / within)


def _ess(draws: Array) -> Array:
    """N / tau, where tau = 2 (the sum of the autocorrelations from lag 0 on) - 1."""
    _, chains, n = draws.shape
    within, pooled = (x[:, None] for x in _variances(draws))
    length = fft.next_fast_len(2 * n)
    power = abs(fft.rfft(draws - draws.mean(axis=2, keepdims=True), length)) ** 2
    autocovariance = fft.irfft(power.mean(axis=1), length)[:, : n - n % 2] / n
    rho = 1 - (within - autocovariance) / pooled
    rho[:, 0] = 1
    # Geyer's rule: the sums of pairs of lags must fall, and stop before the first negative one.
    pairs = np.minimum.accumulate(rho[:, ::2] + rho[:, 1::2], axis=1)
    stop = np.minimum((pairs > 0).sum(axis=1), pairs.shape[1] - 1)
    next_lag = rho[np.arange(len(rho)), 2 * stop]
    tau = 2 * pairs.clip(min=0).sum(axis=1) - 1 + next_lag.clip(min=0)
    return chains * n / np.maximum(tau, 1 / np.log10(chains * n))
