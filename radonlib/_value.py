"""The base of the immutable objects: geometries, grids and sinograms."""

import inspect
from typing import Any, NoReturn, Self

import numpy as np


class Value:
    """An object that its constructor's arguments define, and that never changes."""

    # The arguments that were given as None, and worked out from the others.
    _derived: tuple[str, ...] = ()

    def _set(self, **attributes: object) -> None:
        self.__dict__.update(attributes)

    def _note_derived(self, **arguments: object) -> None:
        self._set(_derived=tuple(name for name, value in arguments.items() if value is None))

    def _arguments(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in inspect.signature(type(self)).parameters}

    def replace(self, **changes: Any) -> Self:
        """Return a copy with some of the constructor's arguments changed.

        A default that depends on other arguments, such as the middle of a detector, is worked out
        again. A value that was given is kept.

        Returns
        -------
        object
            Of the same class.
        """
        return type(self)(**self._arguments() | dict.fromkeys(self._derived) | changes)

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError(f"a {type(self).__name__} is immutable; use .replace({name}=...)")

    def __delattr__(self, name: str) -> NoReturn:
        raise AttributeError(f"a {type(self).__name__} is immutable")

    def __setstate__(self, state: dict[str, Any]) -> None:
        # Pickling and deep copies make arrays writeable again.
        for value in state.values():
            if isinstance(value, np.ndarray):
                value.flags.writeable = False
        self._set(**state)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Value) or type(other) is not type(self):
            return NotImplemented
        pairs = zip(self._arguments().values(), other._arguments().values(), strict=True)
        return all(np.array_equal(mine, theirs) for mine, theirs in pairs)

    def __hash__(self) -> int:
        values = self._arguments().values()
        return hash(tuple(v.shape if isinstance(v, np.ndarray) else v for v in values))

    def __repr__(self) -> str:
        arguments = (f"{name}={_brief(value)}" for name, value in self._arguments().items())
        return f"{type(self).__name__}({', '.join(arguments)})"


def _brief(value: object) -> str:
    if not isinstance(value, np.ndarray):
        return f"{value:g}" if isinstance(value, float) else repr(value)
    if value.ndim == 1:
        return f"<{len(value)} from {value.min():.4g} to {value.max():.4g}>"
    return f"<{' x '.join(map(str, value.shape))} {value.dtype}>"
