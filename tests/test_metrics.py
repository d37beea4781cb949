import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from skimage import metrics as reference
from skimage.filters import threshold_otsu

from radonlib import metrics

RNG = np.random.default_rng(0)
TRUTH = RNG.random((31, 31))
IMAGE = 0.9 * TRUTH + RNG.normal(0, 0.2, TRUTH.shape)


def test_against_scikit_image():
    assert metrics.mse(IMAGE, TRUTH) == pytest.approx(reference.mean_squared_error(TRUTH, IMAGE))
    assert metrics.relative_error(IMAGE, TRUTH) == pytest.approx(
        reference.normalized_root_mse(TRUTH, IMAGE)
    )
    assert metrics.psnr(IMAGE, TRUTH, peak=2) == pytest.approx(
        reference.peak_signal_noise_ratio(TRUTH, IMAGE, data_range=2)
    )
    one_window = {"win_size": 31, "use_sample_covariance": False, "data_range": 2}
    assert metrics.ssim(IMAGE, TRUTH, peak=2) == pytest.approx(
        reference.structural_similarity(TRUTH, IMAGE, **one_window)
    )


def test_matthews_from_the_confusion_matrix():
    guess, truth = np.repeat([[1, 0, 1, 0], [1, 0, 0, 1]], [6, 3, 1, 2], axis=1)
    assert metrics.matthews(guess, truth) == pytest.approx((6 * 3 - 1 * 2) / (7 * 8 * 4 * 5) ** 0.5)
    assert metrics.matthews(np.ones(12), truth) == 0


def test_small_cases():
    assert metrics.max_error(np.uint8([0, 4]), np.uint8([1, 4])) == 0.25
    assert metrics.overshoot([0.2, 0.8], [0, 1]) == 0
    assert metrics.psnr(TRUTH, TRUTH) == np.inf
    assert metrics.segment([-50, 0, 0.1, 0.9, 1]).tolist() == [False, False, False, True, True]


def test_bad_input():
    with pytest.raises(ValueError, match="shape"):
        metrics.mse(IMAGE, TRUTH[0])
    with pytest.raises(ValueError, match="zero everywhere"):
        metrics.relative_error(IMAGE, 0 * TRUTH)
    with pytest.raises(ValueError, match="only 0 and 1"):
        metrics.matthews(IMAGE, TRUTH > 0.5)


@given(st.integers(1, 700), st.integers(0, 700), st.floats(0, 6), st.sampled_from(["f4", "f8"]))
def test_the_segmentation_is_scikit_images(n_dark, n_bright, contrast, dtype):
    levels = np.repeat([1, 1 + contrast], [n_dark, n_bright])
    image = np.random.default_rng(n_dark).normal(levels).clip(0).astype(dtype)
    # scikit-image returns the middle of the last dark bin, all of which belongs to the dark.
    threshold = threshold_otsu(image, nbins=256) + np.ptp(image) / 512
    assert np.array_equal(metrics.segment(image), image > threshold)
