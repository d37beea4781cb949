"""Measured scans: reading them, preparing them, and finding the book's examples."""

from ._diagnosis.center import find_center
from ._diagnosis.diagnose import diagnose
from ._diagnosis.finding import Finding, Remedy
from ._diagnosis.fit import misfit
from ._examples.catalogue import Example, load, names, tooth_counts
from ._examples.registry import download, locate
from ._reading.conventions import from_matlab, from_skimage, to_matlab, to_skimage
from ._reading.counts import normalize
from ._reading.flats import interpolate_flats
from ._reading.lazy import lazy_volume
from ._reading.scan_file import ScanFile, read
from ._remedies.air import extend_views, subtract_air
from ._remedies.offset import join_halves, straighten
from ._remedies.strays import remove_outliers, repair_views
from ._remedies.stripes import remove_stripes

__all__ = [
    "Example",
    "Finding",
    "Remedy",
    "ScanFile",
    "diagnose",
    "download",
    "extend_views",
    "find_center",
    "from_matlab",
    "from_skimage",
    "interpolate_flats",
    "join_halves",
    "lazy_volume",
    "load",
    "locate",
    "misfit",
    "names",
    "normalize",
    "read",
    "remove_outliers",
    "remove_stripes",
    "repair_views",
    "straighten",
    "subtract_air",
    "to_matlab",
    "to_skimage",
    "tooth_counts",
]
