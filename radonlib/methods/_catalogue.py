"""Every method, described once. The command, the contest and the contract tests read this list."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from enum import Enum, auto
from typing import Any

from .._checks import Array
from .._sinogram import Sinogram
from ..geometry import Grid
from . import _scaled, abel, algebraic, binary, fbp, limited, recovery, resolution, sampling, tv


class Kind(Enum):
    """What a method returns, and how. It decides which promises the contract tests check."""

    FILTER = auto()  # the density, by filtered backprojection; at any points
    EDGES = auto()  # no density, from nearby rays alone; the views may be truncated
    PIXELS = auto()  # the density, solved for on a grid that holds the object
    SHARES = auto()  # the share of one material, on such a grid


class Special(Enum):
    """The types of parameter besides float, int, str and bool."""

    ANGLE = auto()  # radians; the command takes degrees
    BOUNDS = auto()  # a pair, each a number or None
    OUTLINE = auto()  # "disc" or a mask; the command takes a file


@dataclass(frozen=True)
class Rival:
    """An entry in `contest.RIVALS`: its name, what to call, and where each search starts."""

    name: str
    function: Callable[..., Array]
    starts: dict[str, Any]


@dataclass(frozen=True)
class Method:
    """A reconstruction method.

    Attributes
    ----------
    function
        ``function(sinogram, grid=None, *, parameters)``. Its name is the method's.
    kind
        See `Kind`.
    parameters
        The type of each parameter that the command offers as a flag.
    choose, chosen
        A function of one scan that returns the defaults which follow the data, and their names. It
        is also passed the grid and the other parameters, where it has arguments of those names.
    rival
        Its entry in the contest, if it has one.
    grid_is_domain
        Whether a filter method assumes that the object lies within its grid.
    """

    function: Callable[..., Array]
    kind: Kind
    parameters: Mapping[str, type | Special]
    choose: Callable[..., dict[str, float]] | None = None
    chosen: tuple[str, ...] = ()
    rival: Rival | None = None
    grid_is_domain: bool = False

    @property
    def name(self) -> str:
        """The name for ``--method``."""
        return self.function.__name__.replace("_", "-")

    @property
    def needs_whole_object(self) -> bool:
        """Whether the grid must cover all of the object, even if only a part is wanted."""
        return self.grid_is_domain or self.kind in (Kind.PIXELS, Kind.SHARES)

    def defaults(
        self, sinogram: Sinogram, grid: Grid | None, given: Mapping[str, Any]
    ) -> dict[str, float]:
        """Return the parameters that follow one scan, except those that are given."""
        if self.choose is None or all(name in given for name in self.chosen):
            return {}
        values = self.choose(sinogram, **_accepted(self.choose, {"grid": grid, **given}))
        return {name: value for name, value in values.items() if name not in given}


def _accepted(function: Callable[..., object], arguments: Mapping[str, Any]) -> dict[str, Any]:
    """Return those of the keyword arguments that a function takes."""
    parameters = inspect.signature(function).parameters
    takes_any = any(p.kind is p.VAR_KEYWORD for p in parameters.values())
    return {name: value for name, value in arguments.items() if takes_any or name in parameters}


def _choose_for_clark(sinogram: Sinogram, **arguments: Any) -> dict[str, float]:
    # The defaults must come from the engine that will run, and Krylov's has only one filter.
    if arguments.get("filter", "arctan") != "arctan":
        arguments["engine"] = "factorisation"
    return limited.choose(sinogram, method="clark", **_accepted(limited.choose, arguments))


_LARK_PARAMETERS = {
    "tau": float,
    "gamma": float,
    "basis": str,
    "size": int,
    "filter": str,
    "smoothing": float,
    "nonnegative": bool,
    "engine": str,
    "tolerance": float,
    "max_iterations": int,
    "cache": str,
}

METHODS = (
    Method(
        fbp.fbp,
        Kind.FILTER,
        {"window": str, "cutoff": float, "taper": Special.ANGLE, "engine": str},
        rival=Rival("FBP", _scaled.hamming, {"cutoff": 1.0}),
    ),
    Method(
        abel.abel_means,
        Kind.FILTER,
        {"alpha": float, "engine": str},
        choose=abel.choose,
        chosen=("alpha",),
        rival=Rival("Abel", _scaled.abel_means, {"width": 0.3}),
    ),
    Method(
        recovery.optimal_recovery,
        Kind.FILTER,
        {
            "alpha": float,
            "delta": float,
            "bound": float,
            "epsilon": float,
            "band_limited": bool,
            "engine": str,
        },
        choose=recovery.choose,
        chosen=("alpha", "delta", "bound"),
        rival=Rival("Optimal", _scaled.optimal_recovery, {"delta": 0.5}),
    ),
    Method(
        sampling.dsm,
        Kind.FILTER,
        {
            "gamma": float,
            "exponent": float,
            "h": float,
            "taper": Special.ANGLE,
            "normalize": str,
            "engine": str,
        },
        rival=Rival("DSM", _scaled.direct_sampling, {"radius": 0.5, "gamma": 0.5}),
        grid_is_domain=True,
    ),
    Method(resolution.lambda_tomography, Kind.EDGES, {"kernel": str}),
    Method(
        tv.tv,
        Kind.PIXELS,
        {"weight": float, "bounds": Special.BOUNDS, "tolerance": float, "max_iterations": int},
        choose=tv.choose,
        chosen=("weight",),
        rival=Rival("TV", _scaled.total_variation, {"strength": 1.0}),
    ),
    Method(
        binary.binary, Kind.SHARES, {"outline": Special.OUTLINE, "rim": float, "evenness": float}
    ),
    Method(
        limited.lark,
        Kind.PIXELS,
        _LARK_PARAMETERS,
        choose=limited.choose,
        chosen=("tau",),
        rival=Rival("LARK", _scaled.lark, {"threshold": 1.0, "mollifier": 0.2}),
    ),
    Method(
        limited.clark,
        Kind.PIXELS,
        _LARK_PARAMETERS | {"weight": float},
        choose=_choose_for_clark,
        chosen=("tau", "weight"),
        rival=Rival("CLARK", _scaled.clark, {"strength": 6.0}),
    ),
    Method(
        algebraic.sirt,
        Kind.PIXELS,
        {"iterations": int, "bounds": Special.BOUNDS},
        rival=Rival("SIRT", _scaled.sirt, {"iterations": 100}),
    ),
    Method(
        algebraic.cgls,
        Kind.PIXELS,
        {"iterations": int, "weight": float},
        rival=Rival("CGLS", _scaled.cgls, {"iterations": 10}),
    ),
)
