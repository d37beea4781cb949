"""One measure of how well the data fit their geometry: what is left when an image is fitted."""

from dataclasses import dataclass

import numpy as np

from ... import noise
from ..._checks import Array
from ..._sinogram import Sinogram
from ...geometry import FanBeam, Grid
from ...transform import merge_bins, operator
from .._beam import Beam, checked_beam
from .._remedies import air

# Chosen by hand, for a fit that is quick and leaves little of a clean scan.
_BINS = 64  # the scan is made about this coarse
_VIEWS = 90
_BLUR = 1.5  # coarse bins; it hides the edges that pixels cannot follow, and is a pixel's width
_FIELD = 1.15  # the image's width over the detector's
_WIDE_FIELD = 2  # the same, if the views are cut off
_STEPS = 40  # of LSQR
_NOISE_MARGIN = 1.1  # for the error in the estimate of the noise


@dataclass(frozen=True)
class Fit:
    """The norm of what no image explains, and that of the noise, as shares of the data's norm."""

    residual: float
    noise: float

    @property
    def misfit(self) -> float:
        """The part of the residual that is not noise. The two add in squares."""
        return float(np.sqrt(max(self.residual**2 - self.noise**2, 0)))


def misfit(sinogram: Sinogram) -> float:
    """Measure how badly a parallel or fan scan fits its geometry.

    Returns
    -------
    float
        The share of the data's norm that neither an image nor noise explains. Most good scans
        have less than 0.01, and above 0.025 `diagnose` warns. Of a stack, the slice that shows
        most among five is measured.

    Notes
    -----
    The scan is made coarse, an image f is fitted to it by least squares, and the residual is
    r = ‖B(Rf − g)‖, where B is a slight blur. The result is √(r² − n²) / ‖Bg‖, where n is the norm
    of the blurred noise. A fault that leaves a valid sinogram does not show, and with few views
    almost any data are one.

    Examples
    --------
    >>> turn = rl.ParallelBeam(rl.geometry.even_angles(120, 2 * np.pi), 65)
    >>> scan = rl.phantoms.disc(9, (15, 0)).sinogram(turn)
    >>> as_half = rl.Sinogram(scan.data, turn.replace(angles=turn.angles / 2))
    >>> rl.scans.misfit(scan) < 0.01, rl.scans.misfit(as_half) > 0.1
    (True, True)
    """
    beam = checked_beam(sinogram)
    stack = sinogram.data.reshape(-1, *beam.shape)
    return fit(max(stack[sampled(len(stack))], key=np.std), beam).misfit


def sampled(n_slices: int) -> list[int]:
    """Return the few slices that stand for a stack, with the middle one first."""
    places = {n_slices * k // 10 for k in (1, 3, 5, 7, 9)}
    return sorted(places, key=lambda k: abs(2 * k - n_slices))


def fit(views: Array, beam: Beam, interest: Array | None = None) -> Fit:
    """Fit an image to one slice.

    Many views are thinned: of each group in the stored order, the first is kept, or the one with
    the largest `interest`.
    """
    from scipy.ndimage import gaussian_filter1d
    from scipy.sparse.linalg import LinearOperator, lsqr

    if not views.any():
        return Fit(0, 0)
    if abs(beam.center - beam.n_bins / 2) > beam.n_bins:
        return Fit(1, 0)  # no ray comes near the axis
    diameter = 2 * _reaches(beam).max()
    merged = merge_bins(Sinogram(views.astype(float), beam), max(round(diameter / _BINS), 1))
    groups = np.array_split(np.arange(beam.n_views), min(_VIEWS, beam.n_views))
    kept = [group[0 if interest is None else np.argmax(interest[group])] for group in groups]
    coarse = merged.geometry.replace(angles=beam.angles[kept])

    blur = gaussian_filter1d(np.eye(coarse.n_bins), _BLUR, mode="constant")  # a symmetric matrix

    def blurred(rays: Array) -> Array:
        return np.asarray(rays.reshape(coarse.shape) @ blur).ravel()

    data = blurred(merged.data[kept])
    blurring = LinearOperator((data.size, data.size), blurred, blurred, dtype=float)
    model = blurring @ operator(coarse, _grid(merged))
    residual = lsqr(model, data, atol=0, btol=0, iter_lim=_STEPS)[3]  # ‖B(Rf − g)‖
    deviation = _roughness(merged.data[np.argsort(beam.angles)])
    # The blur B leaves a view's white noise the squared norm deviation² · Σ Bᵢⱼ².
    noise_norm = _NOISE_MARGIN * deviation * np.sqrt(len(kept) * np.sum(blur**2))
    size = np.linalg.norm(data) or np.inf
    return Fit(float(residual / size), float(noise_norm / size))


def _reaches(beam: Beam) -> Array:
    """Return the bins from the axis to each end of the detector."""
    return np.array([beam.center + 0.5, beam.n_bins - 0.5 - beam.center])


def _grid(scan: Sinogram) -> Grid:
    """Return coarse pixels under all of the object."""
    beam = checked_beam(scan)
    reaches = _reaches(beam)
    # The near end of an offset detector cuts the object off, but the far end may still cover it.
    is_far = _FIELD * reaches > reaches.max()
    is_wide = air.cut_off(scan.data, noise.estimate(scan))[is_far].any()
    width = 2 * reaches.max() * beam.axis_bin_width * (_WIDE_FIELD if is_wide else _FIELD)
    pixel = _BLUR * beam.axis_bin_width
    if isinstance(beam, FanBeam):  # the corners must stay clear of the source
        pixel = min(pixel, beam.source_distance / 4)
        width = min(width, np.sqrt(2) * (beam.source_distance - 2 * pixel))
    return Grid(max(int(width / pixel), 1), pixel)


def _roughness(views: Array) -> float:
    """Return the deviation of white noise that would make the views as rough as they are.

    Unlike the median of `noise.estimate`, a mean square includes the aliasing of sharp edges.
    """
    rough = np.diff(np.diff(views, 4, axis=1), 2, axis=0)
    gain = 70 * 6  # the sums of the squares of (1, −4, 6, −4, 1) and of (1, −2, 1)
    return float(np.sqrt(np.mean(rough**2) / gain)) if rough.size else 0.0
