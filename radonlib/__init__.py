"""Methods for inverting the Radon transform."""

from . import contest, errors, geometry, methods, metrics, noise, phantoms, scans, transform
from ._sinogram import Sinogram
from .geometry import FanBeam, Grid, ParallelBeam, Planes, Points
from .methods.abel import abel_means
from .methods.algebraic import cgls, sirt
from .methods.binary import binary
from .methods.fbp import fbp
from .methods.limited import clark, lark
from .methods.recovery import optimal_recovery
from .methods.resolution import lambda_tomography
from .methods.sampling import dsm
from .methods.tv import tv
from .scans import find_center, read
from .transform import backproject, operator, project

__version__ = "0.1.0"

__all__ = [
    "FanBeam",
    "Grid",
    "ParallelBeam",
    "Planes",
    "Points",
    "Sinogram",
    "abel_means",
    "backproject",
    "binary",
    "cgls",
    "clark",
    "contest",
    "dsm",
    "errors",
    "fbp",
    "find_center",
    "geometry",
    "lambda_tomography",
    "lark",
    "methods",
    "metrics",
    "noise",
    "operator",
    "optimal_recovery",
    "phantoms",
    "project",
    "read",
    "scans",
    "sirt",
    "transform",
    "tv",
]
