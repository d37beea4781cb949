"""The fast path for symmetric parallel views, against the general kernels."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import radonlib as rl
from radonlib.geometry import even_angles
from radonlib.transform import _lanes, _project

ANGLES = [
    even_angles(12),
    even_angles(7),
    even_angles(16, 2 * np.pi),
    np.deg2rad([0, 0, 45, 225, -30, 30, 180]),
    np.random.default_rng(0).uniform(-6, 6, 9),
]


@given(
    st.sampled_from(ANGLES),
    st.integers(1, 20),
    st.sampled_from([None, 3.0, 4.5, 1.3]),
    st.sampled_from([(1, 1), (8, 8), (9, 9), (5, 11), (12, 6), (70, 70)]),
    st.sampled_from([0.3, 1.0, 2.7]),
)
def test_the_lanes_agree_with_the_plain_loops(angles, n_bins, center, shape, spacing):
    beam, grid = rl.ParallelBeam(angles, n_bins + 2, center=center), rl.Grid(shape, spacing)
    rng = np.random.default_rng(1)
    image, scan = rng.normal(size=shape), rl.Sinogram(rng.normal(size=beam.shape), beam)

    def results():
        A = rl.operator(beam, grid)
        return A @ image.ravel(), A.T @ scan.data.ravel(), rl.backproject(scan, grid)

    assert _lanes.suits(beam, grid)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(_project, "_VIEWS_PER_SWEEP", 0)
        fast = results()
        patch.setattr(_lanes, "suits", lambda *_: False)
        for ours, plain in zip(fast, results(), strict=True):
            assert_allclose(ours, plain, atol=1e-10)
