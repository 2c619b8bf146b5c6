"""The Hessian of the marginal nll, and what it says about identifiability."""

import numpy as np

from otolith.engine.compiled.language import WIDTH
from otolith.engine.laplace import Expansion, Laplace
from otolith.engine.replay import Frame
from otolith.engine.vectors import is_above

_NUDGE, _FORWARD_STEP, _CENTRAL_STEP = 1e-6, 4e-4, 1e-3
_TOO_STIFF = 3e5  # in so narrow a valley, even a nudge along a straight line misleads
_ASYMMETRY = 2e-3  # relative to the eigenvalues concerned, and so about the error of a variance
_WEAK = 1e-2
_MANY = 40  # so many directions repay the setting up of replays at several points
_SPANNED = 1e-3  # a direction this close to those already measured is not a new one
_FLAT = 1e-5  # a standard error of 300 on the estimation scale


def marginal_hessian(laplace: Laplace, at: Expansion, indices: np.ndarray) -> np.ndarray:
    """The Hessian by some elements of theta. It holds NaN where it could not be evaluated.

    Quick differences come first. Their asymmetry shows their error, and the directions that are
    weak or in doubt are measured again with more care.
    """
    if not at.mode.u.size or not indices.size:
        return at.curvature[np.ix_(indices, indices)]
    hessian = _hessian_times(laplace, at, indices, np.eye(len(indices)))
    if not np.isfinite(hessian).all():
        return _symmetric(hessian)
    values, vectors = np.linalg.eigh(_symmetric(hessian))
    error = np.abs(vectors.T @ (hessian - hessian.T) @ vectors)
    doubtful = np.triu(error > _ASYMMETRY * np.sqrt(np.abs(np.outer(values, values))))
    again = doubtful.any(axis=1) | (np.abs(values) < _WEAK)
    columns = vectors.T @ _central(laplace, at, indices, vectors[:, again], _CENTRAL_STEP)
    # A straight line leaves a curved ridge, and so finds a curvature that grows as the step
    # squared. Richardson's extrapolation removes that.
    is_weak = np.abs(columns[again].diagonal()) < _WEAK
    wide = _central(laplace, at, indices, vectors[:, again][:, is_weak], 2 * _CENTRAL_STEP)
    columns[:, is_weak] += (columns[:, is_weak] - vectors.T @ wide) / 3
    rotated = np.diag(values)
    rotated[:, again], rotated[again] = columns, columns.T
    return _symmetric(vectors @ _symmetric(rotated) @ vectors.T)


def exceeds(laplace: Laplace, at: Expansion, indices: np.ndarray, least: float) -> bool:
    """Whether the Hessian's eigenvalues seem to be above `least`, from a few of its products.

    The log det's part counts as zero, except along the directions in which the Hessian would then
    be too weak. Those are measured, until none is left or one is weak even so.
    """
    hessian, measured = at.curvature[np.ix_(indices, indices)], np.zeros((len(indices), 0))
    while np.isfinite(hessian).all():
        if measured.size and is_above(hessian, least):
            return True
        values, vectors = np.linalg.eigh(hessian)
        weak = vectors[:, values <= least]
        if not weak.size:
            return True
        new, lengths, _ = np.linalg.svd(weak - measured @ (measured.T @ weak), full_matrices=False)
        new = new[:, lengths > _SPANNED]
        if not new.size or not at.mode.u.size:
            break
        # The least symmetric change C with C D = M is X + X', where X = (M - D D'M / 2) D'.
        miss = _hessian_times(laplace, at, indices, new) - hessian @ new
        half = (miss - new @ (new.T @ miss) / 2) @ new.T
        hessian, measured = hessian + half + half.T, np.hstack([measured, new])
    return False


def _hessian_times(
    laplace: Laplace, at: Expansion, indices: np.ndarray, directions: np.ndarray
) -> np.ndarray:
    """The Hessian by some elements of theta times columns of unit length, by quick differences."""
    own = at.curvature[np.ix_(indices, indices)] @ directions
    if at.mode.point.stiffness < _TOO_STIFF:
        return own + _log_det_curvature(laplace, at, indices, directions)
    lengths = _FORWARD_STEP / np.sqrt(1 + np.abs((directions * own).sum(axis=0)))
    ahead = _gradients(laplace, at, indices, directions * lengths)
    return (ahead - laplace.gradient(at.mode)[indices, None]) / lengths


def _central(
    laplace: Laplace, at: Expansion, indices: np.ndarray, directions: np.ndarray, step: float
) -> np.ndarray:
    """The same by central differences of the whole gradient."""
    ahead, behind = (_gradients(laplace, at, indices, x * directions) for x in (step, -step))
    return (ahead - behind) / (2 * step)


def _symmetric(matrix: np.ndarray) -> np.ndarray:
    return (matrix + matrix.T) / 2


def flat_directions(hessian: np.ndarray) -> np.ndarray:
    """The eigenvectors, as columns, whose curvature is flat or negative."""
    values, vectors = np.linalg.eigh(hessian)
    return vectors[:, values < _FLAT + 1e-13 * values.max(initial=0)]


def flat_parameters(hessian: np.ndarray) -> np.ndarray:
    """A mask of the parameters that take part in flat or negative directions."""
    if not np.isfinite(hessian).all():
        return ~np.isfinite(hessian.diagonal())
    if is_above(hessian, _FLAT + 1e-13 * np.abs(hessian).sum()):
        return np.zeros(len(hessian), bool)
    loadings = np.abs(flat_directions(hessian))
    loadings *= np.sqrt(np.abs(hessian.diagonal()) + _WEAK)[:, None]
    return (loadings > 0.2 * loadings.max(axis=0, initial=0)).any(axis=1)


def _log_det_curvature(
    laplace: Laplace, at: Expansion, indices: np.ndarray, directions: np.ndarray
) -> np.ndarray:
    """Difference the log det's gradient along the sensitivities, with no inner solve.

    The multipliers account for the bend of the mode's path, which a straight step leaves out.
    """
    recording, mode = laplace.recording, at.mode
    multipliers = -mode.solved().solve(at.pull)
    moves = at.sensitivities[:, indices]

    def weights(hessian: np.ndarray) -> np.ndarray:
        factor = recording.layout.factorise(hessian)
        return factor.log_det_gradient() if factor else np.full(len(hessian), np.nan)

    def gradient(frame: Frame, by_entries: np.ndarray) -> np.ndarray:
        roots = [recording.theta, recording.u]
        direct, pull = laplace.pullback_at(frame, by_entries, roots, multipliers)
        return direct[..., indices] + pull @ moves

    steps, rows = _NUDGE * directions.T, list[np.ndarray]()
    theta, u = np.tile(mode.theta, (len(steps), 1)), mode.u + steps @ moves.T
    theta[:, indices] += steps
    several = laplace.several_points() if len(steps) >= _MANY else None
    while several and len(rows) + WIDTH <= len(steps):
        frame = several(theta[len(rows) :][:WIDTH], u[len(rows) :][:WIDTH])
        (hessians,) = frame.run(recording.hessian)
        rows += list(gradient(frame, np.array([weights(each) for each in hessians])))
    for frame in map(laplace.frame, theta[len(rows) :], u[len(rows) :]):
        rows.append(gradient(frame, weights(*frame.run(recording.hessian))))
    return (np.array(rows) - at.log_det_gradient[indices]).T / _NUDGE


def _gradients(
    laplace: Laplace, at: Expansion, indices: np.ndarray, steps: np.ndarray
) -> np.ndarray:
    """The gradient after each column of `steps`, at a fully solved mode."""
    gradients = np.full(steps.shape, np.nan)
    for column, step in enumerate(steps.T):
        theta = at.mode.theta.copy()
        theta[indices] += step
        mode = laplace.follow(at, theta)
        if mode.ok:
            gradients[:, column] = laplace.gradient(mode)[indices]
    return gradients
