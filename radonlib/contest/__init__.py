"""Tuning a method, and comparing methods fairly.

A method is any function ``method(sinogram, grid, **parameters)`` that returns an image.
"""

from ._catalogue import PROBLEMS, problem, random_object
from ._problem import Problem
from ._result import Result
from ._rivals import RIVALS
from ._run import run
from ._tune import tune

__all__ = ["PROBLEMS", "RIVALS", "Problem", "Result", "problem", "random_object", "run", "tune"]
