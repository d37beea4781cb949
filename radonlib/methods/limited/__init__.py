"""The approximate inverse for limited angles, after Hahn, Rigaud and Schmähl."""

from ._basis import Basis, point_set, wendland
from ._continuous import SingularSystem
from ._kernel import Kernel
from ._methods import choose, clark, lark, prepare

__all__ = [
    "Basis",
    "Kernel",
    "SingularSystem",
    "choose",
    "clark",
    "lark",
    "point_set",
    "prepare",
    "wendland",
]
