"""One slice under examination, and the test of whether a remedy helps it."""

from functools import cached_property

import numpy as np

from ... import noise
from ..._checks import Array
from ..._sinogram import Sinogram
from .._beam import checked_beam
from .fit import Fit, fit

# The 200 clean scans from seed 0 of tests/sweeps/diagnosis.py have misfits of up to 2.0%.
POOR = 0.025  # a quarter more than that
SUSPECT = 0.005  # most of them have less; above it, another geometry is worth trying
_MISFIT_LEFT = 0.5  # the most of the misfit that a true cure leaves; chosen by hand
_RESIDUAL_LEFT = 0.75  # the same for the whole residual
_BLANK = 1.5  # a slice that varies by at most this times its noise shows nothing; chosen by hand


class Trial:
    """One slice, with what several checks need to know of it."""

    def __init__(self, scan: Sinogram) -> None:
        self.scan, self.beam = scan, checked_beam(scan)
        self.views = scan.data[np.argsort(self.beam.angles)]  # in order of angle
        self.range = float(np.ptp(scan.data))

    @cached_property
    def deviation(self) -> float:
        """The standard deviation of the noise."""
        return noise.estimate(self.scan)

    @property
    def is_blank(self) -> bool:
        """Whether the slice shows nothing but noise."""
        return not self.range or bool(self.views.std() <= _BLANK * self.deviation)

    @cached_property
    def fit(self) -> Fit:
        """How well an image explains the data."""
        return fit(self.scan.data, self.beam)

    def is_beaten_by(self, other: "Trial") -> bool:
        """Tell whether another description of the data leaves a clearly smaller residual."""
        return other.fit.residual < _RESIDUAL_LEFT * self.fit.residual

    def is_explained_by(self, other: "Trial") -> bool:
        """Tell whether it also removes most of a misfit that matters."""
        removes_most = other.fit.misfit < _MISFIT_LEFT * self.fit.misfit
        return self.fit.misfit > SUSPECT and removes_most and self.is_beaten_by(other)

    def is_helped_by(self, mended: Array) -> bool:
        """Tell whether mended readings fit better, judging by the views that were changed most."""
        change = np.abs(mended - self.scan.data).sum(axis=1)
        before, after = (fit(views, self.beam, change) for views in (self.scan.data, mended))
        return after.residual < before.residual
