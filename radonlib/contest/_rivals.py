"""The book's methods, entered as a reader's are: a function, and its starting values."""

from collections.abc import Mapping
from types import MappingProxyType
from typing import Any

from ..methods._catalogue import METHODS
from ._tune import Method

RIVALS: Mapping[str, tuple[Method, dict[str, Any]]] = MappingProxyType(
    {rival.name: (rival.function, rival.starts) for method in METHODS if (rival := method.rival)}
)
