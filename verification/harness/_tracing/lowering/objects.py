"""A function of numpy's that has no lowering, run on an array of single traced numbers."""

from collections.abc import Callable
from typing import Any

import numpy as np

from verification.harness._tracing.box import (
    LOWERINGS,
    METHODS,
    Traced,
    call,
    lifted,
    mapped,
    plain,
    refuse,
)
from verification.harness._tracing.tape import active


def _entry_by_entry(function: Any, args: Any, options: Any) -> Any:
    def as_objects(x: Any) -> Any:
        if not isinstance(x, Traced) or not x.tape.depends_on_values(x.node):
            return plain(x)
        x.tape.count_sizes(x.node)
        entries = np.empty(x.value.shape, object)
        for place in np.ndindex(entries.shape):
            entries[place] = _Entry(x[place])
        return entries

    name = f"`{getattr(function, '__name__', function)}`"
    if function in LOWERINGS:
        refuse(f"{name} with these arguments")
    if not callable(getattr(function, "_implementation", None)):
        refuse(name)
    try:
        result = function(*mapped(as_objects, args), **options)
    except (TypeError, ValueError, AttributeError):
        active().obstacle = None
        refuse(name)
    return mapped(lambda x: lifted(mapped(_unwrapped, np.asarray(x, object).tolist())), result)


def _unwrapped(entry: Any) -> Any:
    return entry.traced if isinstance(entry, _Entry) else entry


class _Entry:
    """A traced number that numpy takes for an object, and not for an array to convert."""

    def __init__(self, traced: Traced) -> None:
        self.traced = traced

    def __bool__(self) -> bool:
        return bool(self.traced)

    def __getattr__(self, name: str) -> Any:  # on objects, numpy computes np.exp as `entry.exp()`
        if not isinstance(getattr(np, name, None), np.ufunc):
            raise AttributeError(name)
        return lambda *others: _Entry(
            call(getattr(np, name), self.traced, *map(_unwrapped, others))
        )


def _forwarded(name: str) -> Callable[..., Any]:
    def method(self: _Entry, *others: Any) -> Any:
        if any(isinstance(other, np.ndarray) for other in others):
            return NotImplemented
        return _Entry(getattr(self.traced, name)(*map(_unwrapped, others)))

    return method


for _name in ("add", "sub", "mul", "truediv", "pow", "radd", "rsub", "rmul", "rtruediv", "rpow"):
    setattr(_Entry, f"__{_name}__", _forwarded(f"__{_name}__"))
for _name in ("neg", "abs", "lt", "le", "gt", "ge", "eq", "ne"):
    setattr(_Entry, f"__{_name}__", _forwarded(f"__{_name}__"))

METHODS["entry by entry"] = _entry_by_entry
