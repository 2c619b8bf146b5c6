"""Band, border and dense factors against numpy's dense inverse."""

import numpy as np
import pytest
from scipy import sparse

from otolith.engine.factor import BandLayout, one_group_after_another


@pytest.mark.parametrize(
    ("size", "width", "border", "banded"),
    [
        (100, 3, 0, 100),
        (131, 30, 2, 129),
        (131, 32, 2, 129),
        (96, 24, 0, 96),
        (10, 0, 1, 9),
        (40, 30, 1, 0),
        (251, 200, 0, 0),
    ],
)
def test_against_the_dense_inverse(size, width, border, banded, either_path):
    rng = np.random.default_rng(0)
    place = rng.permutation(size)
    time = np.where(place < size - border, place, np.nan)
    pattern = ~(np.abs(time[:, None] - time) > width)
    noise = rng.normal(size=(size, size))
    matrix = pattern * (noise + noise.T)
    matrix += (0.5 - np.linalg.eigvalsh(matrix)[0]) * np.eye(size)
    inverse = np.linalg.inv(matrix)
    rows, cols = np.nonzero(np.tril(pattern))
    layout = BandLayout(rows, cols, time, either_path)
    factor = layout.factorise(matrix[rows, cols])

    def close(actual, expected):
        np.testing.assert_allclose(actual, expected, atol=1e-10)

    assert layout.banded == banded
    close(2 * factor.half_log_det, np.linalg.slogdet(matrix)[1])
    close(factor.solve(noise), inverse @ noise)
    close(factor.solve(noise[0]), inverse @ noise[0])
    close(factor.inverse_on_pattern(), inverse[rows, cols])
    root = factor.correlate(np.eye(size))
    close(root @ root.T, inverse)
    local = np.abs(place[:, None] - place) < rng.integers(0, 40, size)[:, None]
    left, right = local * noise, local * noise.T
    covariances = factor.covariances(sparse.csr_array(left), sparse.csr_array(right))
    close(covariances, np.diag(left @ inverse @ right.T))
    assert layout.factorise(matrix[rows, cols], -0.6) is None
    assert layout.factorise(np.nan * matrix[rows, cols]) is None


def test_groups_that_only_a_global_state_joins_are_ordered_apart():
    """Two walks, of the even and of the odd states, both tied to the last."""
    rows, cols = np.array([2, 4, 3, 5, 6, 6]), np.array([0, 2, 1, 3, 0, 1])
    time = one_group_after_another(rows, cols, np.array([0, 0, 1, 1, 2, 2, np.nan]))
    assert np.argsort(time).tolist() == [0, 2, 4, 1, 3, 5, 6] and np.isnan(time[6])


def test_the_states_of_one_time_are_sorted_only_where_that_narrows_the_band():
    """State 0 is tied to 3, and 1 to 2."""
    rows, cols, time = np.array([3, 2, 1]), np.array([0, 1, 0]), np.array([0.0, 0, 1, 1])
    for key, order in [([0, 0, 1, 0], [0, 1, 3, 2]), ([0, 0, 0, 0], [0, 1, 2, 3])]:
        found = one_group_after_another(rows, cols, time, np.array(key))
        assert np.argsort(found).tolist() == order
    found = one_group_after_another(rows, np.array([1, 0, 0]), time, np.array([0, 0, 1, 0]))
    assert np.argsort(found).tolist() == [0, 1, 2, 3]
