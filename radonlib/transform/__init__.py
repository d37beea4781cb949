"""Projection, backprojection and filtering: the steps that the methods are made of."""

from ._completion import extrapolate_views, interpolate_views
from ._filters import WINDOWS, band_limited
from ._merge import merge_bins
from ._pipeline import TruncationWarning, backproject, filter_and_backproject, filter_views
from ._project import operator, project
from ._rebin import rebin
from ._wedges import taper_wedges

__all__ = [
    "WINDOWS",
    "TruncationWarning",
    "backproject",
    "band_limited",
    "extrapolate_views",
    "filter_and_backproject",
    "filter_views",
    "interpolate_views",
    "merge_bins",
    "operator",
    "project",
    "rebin",
    "taper_wedges",
]
