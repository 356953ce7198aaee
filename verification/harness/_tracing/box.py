"""The number or array that a claim's code computes with while it is traced.

Its operators and methods all lead to `LOWERINGS`, which say how each function of numpy, scipy or
Python is made of primitives. One that outlives its trace, say in a cache, acts as its plain value.
"""

from __future__ import annotations

import linecache
import sys
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import partial
from numbers import Number
from typing import Any, NoReturn

import numpy as np
from numpy.typing import NDArray

from verification.harness import algebra
from verification.harness._graph.theorem import Node, Relation
from verification.harness._tracing import constants, doubles
from verification.harness._tracing.tape import Tape, active, current

LOWERINGS: dict[Any, Callable[..., Any]] = {}
METHODS: dict[str, Callable[..., Any]] = {}  # those that are not numpy's function of that name
ATTRIBUTES: dict[str, Callable[[Traced], Any]] = {}
_LIKE_FUNCTIONS = {
    "all", "any", "argmax", "argmin", "argsort", "clip", "conj", "conjugate", "copy", "cumprod",
    "cumsum", "diagonal", "dot", "max", "mean", "min", "nonzero", "prod", "ravel", "repeat",
    "round", "squeeze", "std", "sum", "swapaxes", "take", "trace", "var",
}  # fmt: skip


moveaxis: Any = np.moveaxis  # whose annotations do not know traced arrays


def lowers(*functions: Any) -> Callable[[Any], Any]:
    def register(lowering: Any) -> Any:
        LOWERINGS.update(dict.fromkeys(functions, lowering))
        return lowering

    return register


def refuse(what: str) -> NoReturn:
    active().refuse(what)


class Traced(np.lib.mixins.NDArrayOperatorsMixin):
    def __init__(self, node: Node) -> None:
        self.tape, self._node = active(), node
        self._view: tuple[Traced, Callable[[Any], Any], Node] | None = None

    @property
    def node(self) -> Node:
        """A view follows the changes of the array that it is a view of."""
        if self._view and current.get() is self.tape:
            base, take, seen = self._view
            if base.node is not seen:
                self._node, self._view = take(base).node, (base, take, base.node)
        return self._node

    @property
    def value(self) -> NDArray:
        return self.tape.values[self.node][0, ...]

    @property
    def ndim(self) -> int:
        return self.value.ndim

    @property
    def is_complex(self) -> bool:
        return self.value.dtype.kind == "c"

    @property
    def is_whole(self) -> bool:
        return doubles.is_whole(self.value)

    def plain(self) -> Any:
        """Its value, as the code would have had it."""
        return (
            self.value.copy()
            if self.ndim
            else self.value.item()
            if self.is_whole
            else self.value[()]
        )

    def viewing(self, take: Callable[[Any], Any]) -> Traced:
        view = Traced(take(self).node)
        view._view = (self, take, self.node) if view.ndim else None
        return view

    def overwrite(self, new: Traced) -> None:
        """Of a view, the entries of its base are overwritten too."""
        if self._view is None:
            self._node = new.node
            return
        base, take, _ = self._view
        places = np.arange(1, base.value.size + 1).reshape(base.value.shape)
        base.overwrite(replaced(base, np.asarray(plain(take(places))), new))

    def __array_ufunc__(self, ufunc: Any, method: str, *args: Any, **options: Any) -> Any:
        (target,) = options.pop("out", (None,))
        if not all(isinstance(arg, _ARITHMETIC) for arg in args):
            return NotImplemented
        if method == "__call__":
            result = call(ufunc, *args, **options)
        else:
            result = call(getattr(ufunc, method), *args, **options)
        if isinstance(target, Traced) and target.ndim and current.get() is target.tape:
            target.overwrite(lifted(result))
            return target
        return result

    def __array_function__(self, function: Any, types: Any, args: Any, options: Any) -> Any:
        return call(function, *args, **options)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        if current.get() is None:
            return getattr(self.plain(), name)
        if name in ATTRIBUTES:
            return ATTRIBUTES[name](lifted(self))
        if name in METHODS:
            return partial(METHODS[name], lifted(self))
        if name in _LIKE_FUNCTIONS:
            return partial(call, getattr(np, name), self)
        return getattr(plain(self), name)

    def __getitem__(self, key: Any) -> Any:
        return METHODS["index"](lifted(self), key) if current.get() else self.plain()[plain(key)]

    def __setitem__(self, key: Any, new: Any) -> None:
        places = np.arange(1, self.value.size + 1).reshape(self.value.shape)
        self.overwrite(replaced(self, places[plain(key)], lifted(new)))

    def __len__(self) -> int:
        if not self.ndim:
            raise TypeError("a number has no length")
        return int(self.shape[0])

    def __iter__(self) -> Iterator[Any]:
        return iter([self[place] for place in range(len(self))])

    def __mul__(self, other: Any) -> Any:
        if isinstance(other, list | tuple | str) and self.is_whole and not self.ndim:
            return other * int(self)
        return super().__mul__(other)

    def __rmul__(self, other: Any) -> Any:
        return self * other if isinstance(other, list | tuple | str) else super().__rmul__(other)

    def __bool__(self) -> bool:
        return truth(lifted(self)) if current.get() else bool(self.plain())

    def __index__(self) -> int:
        if not (self.is_whole or self.node.op == "floor"):
            raise TypeError("a number that is not whole cannot be an index")
        return int(plain(self))

    def __int__(self) -> int:
        return int(plain(call(np.trunc, self)))

    def __round__(self, digits: Any = None) -> Any:
        rounded = call(np.round, self, digits or 0)
        return rounded.astype(int) if digits is None else rounded

    def __float__(self) -> float:
        return float(plain(self))

    def __complex__(self) -> complex:
        return complex(plain(self))

    def __array__(self, dtype: Any = None, copy: Any = None) -> NDArray:
        return np.asarray(plain(self), dtype)

    def __hash__(self) -> int:
        return hash(plain(self))

    def __format__(self, style: str) -> str:
        if current.get() is self.tape and self.tape.depends_on_values(self.node):
            self.tape.is_local, self.tape.gap = True, "its code turns a number into text"
            return format(self.plain(), style)
        return format(plain(self), style)

    def __repr__(self) -> str:
        return format(self, "")

    def __deepcopy__(self, memo: Any = None) -> Any:
        return call(np.copy, self)

    __copy__ = __deepcopy__


_ARITHMETIC = (Traced, Number, np.ndarray, np.generic, list, tuple, range)


def apply(op: str, *args: Any, detail: Any = None) -> Traced:
    nodes, hook = tuple(lifted(arg).node for arg in args), sys.gettrace()
    sys.settrace(None)  # no code of the author's runs here, and a hook slows all code down
    try:
        return Traced(active().node(op, nodes, detail))
    finally:
        sys.settrace(hook)


def arranged(places: NDArray, *parts: Traced) -> Traced:
    """The entries at these places of the parts, counted from 1. Place 0 holds a zero."""
    for part in parts:
        if part.ndim:
            part.tape.count_sizes(part.node)
    return apply("arranged", *parts, detail=(places.shape, tuple(places.ravel().tolist())))


def replaced(array: Traced, places: NDArray, new: Traced) -> Traced:
    """The array with `new` at these of its places."""
    sources = np.arange(1, array.value.size + 1)
    own = np.arange(new.value.size).reshape(new.value.shape)
    sources[places - 1] = array.value.size + 1 + own
    return arranged(sources.reshape(array.value.shape), array, new)


def leaves(given: Any) -> Iterator[Any]:
    if isinstance(given, list | tuple):
        for each in given:
            yield from leaves(each)
    else:
        yield given


def mapped(function: Callable[[Any], Any], given: Any) -> Any:
    """Through lists, tuples and slices."""
    if isinstance(given, slice):
        return slice(*mapped(function, (given.start, given.stop, given.step)))
    if isinstance(given, list | tuple):
        entries = [mapped(function, each) for each in given]
        return entries if isinstance(given, list) else tuple(entries)
    return function(given)


def plain(given: Any) -> Any:
    """The plain value. The case then holds only where that is the value, and says so."""
    return mapped(lambda each: _plain(each) if isinstance(each, Traced) else each, given)


def _plain(x: Traced) -> Any:
    tape = x.tape
    if current.get() is not tape or x.node.op == "number":
        return x.plain()
    if x.value.dtype == bool:
        if x.value.size > 3 and tape.depends_on_values(x.node):
            tape.gap = tape.gap or "its code selects entries by their values"
        return np.array([truth(x[place]) for place in np.ndindex(x.value.shape)], bool).reshape(
            x.value.shape
        )
    is_integer = x.is_whole or x.node.op == "floor"
    if tape.depends_on_values(x.node):
        if not is_integer:
            refuse("a conversion to a plain number or array")
        tape.gap = tape.gap or "its code counts or indexes by a computed whole number"
    tape.count_sizes(x.node)
    if is_integer and not tape.is_general:
        tape.conditions.append(Relation(x.node, "=", lifted(x.value).node))
    return int(x.value) if is_integer and not x.ndim else x.plain()


def truth(x: Traced) -> bool:
    """A branch, which adds a condition to the case."""
    tape, node = x.tape, x.node
    if x.value.size != 1:
        raise ValueError("the truth value of an array is ambiguous")
    is_literal = all(each.op == "number" for each in node.args or [node])
    if is_literal and node.op in ("number", "less", "less_equal", "equal"):
        return bool(x.value)
    if node.op == "not":
        return not truth(Traced(node.args[0]))
    if node.op not in ("less", "less_equal", "equal"):
        return not truth(apply("equal", x, 0))
    left, right = node.args
    if node.op == "equal":
        if not tape.depends_on_values(node):
            tape.count_sizes(node)
        a, b = Traced(left), Traced(right)
        a, b = (abs(a - b), lifted(0)) if a.is_complex or b.is_complex else (a, b)
        return truth(apply("less_equal", a, b)) and truth(apply("less_equal", b, a))
    is_new, natural = node not in tape.decisions, int(x.value.item())
    answer = tape.decide(node, natural, 2 if tape.needs[node] else 1)
    if is_new:
        is_strict = (node.op == "less") == bool(answer)
        low, high = (left, right) if answer else (right, left)
        tape.conditions.append(Relation(low, "<" if is_strict else "≤", high))
    return bool(answer)


def lifted(given: Any, *, as_it_is: bool = False) -> Traced:
    """Any number or array as a traced one. `as_it_is`, each double is its own decimal."""
    if isinstance(given, Traced):
        if given.tape is active():
            return given
        given = given.plain()
    if isinstance(given, int | Fraction):
        return apply("number", detail=str(given + 0))
    if isinstance(given, list | tuple | range) and len(given):
        parts = [lifted(each, as_it_is=as_it_is) for each in given]
        return LOWERINGS[np.stack](parts)
    if isinstance(given, np.floating) and abs(given) in (0, 1) and not as_it_is:
        radius = constants.WIDE if given else constants.VANISHED
        return apply("stored", detail=((), (float(given),), radius))
    array = np.asarray(given)
    if array.dtype == object and array.ndim:
        return lifted(array.tolist())
    if array.dtype.kind == "c":
        real, imag = (lifted(part, as_it_is=as_it_is) for part in (array.real, array.imag))
        return apply("add", real, apply("multiply", imag, apply("i")))
    if array.dtype.kind not in "biuf":
        refuse(f"arithmetic on a {type(given).__name__}")
    if array.dtype == bool:
        return apply("less", 0, array + 0)
    return _constant(array, as_it_is)


def _meanings(array: NDArray, as_it_is: bool = False) -> list[constants.ClosedForm | str] | None:
    """None if an entry is of unknown origin."""
    found: list[constants.ClosedForm | str] = []
    for entry in array.ravel().tolist():
        meaning = constants.meant(entry) if isinstance(entry, float) else None
        if entry != entry:
            refuse("a constant that is NaN")
        if isinstance(entry, int) and abs(entry) > constants.LARGEST_WHOLE:
            return None
        if isinstance(entry, int) or abs(entry) == np.inf:
            found.append(str(entry))
        elif as_it_is or (meaning is None and _is_in_source(repr(abs(entry)), active())):
            found.append(str(Fraction(repr(entry))))
        elif meaning is None:
            return None
        else:
            found.append(meaning if meaning.base or meaning.is_root else str(meaning.fraction))
    return found


def _is_in_source(literal: str, tape: Tape) -> bool:
    return any(literal in line for file in tape.files for line in linecache.getlines(file))


def _constant(array: NDArray, as_it_is: bool) -> Traced:
    meanings = _meanings(array, as_it_is)
    if meanings is None:
        entries = array.astype(float)
        detail = array.shape, tuple(entries.ravel().tolist()), constants.radius(entries)
        return apply("stored", detail=detail)
    if not array.ndim:
        return _irrational(meanings[0])
    if all(isinstance(each, str) for each in meanings):
        return apply("numbers", detail=(array.shape, tuple(meanings)))
    places = {each: place for place, each in enumerate(dict.fromkeys(meanings), 1)}
    table = np.reshape([places[each] for each in meanings], array.shape)
    return arranged(table, *map(_irrational, places))


def _irrational(meaning: constants.ClosedForm | str) -> Traced:
    if isinstance(meaning, str):
        return apply("number", detail=meaning)
    number = lifted(abs(meaning.fraction))
    if meaning.base:
        base = apply("pi") if meaning.base == "pi" else apply("exp", 1)
        factor = base if abs(meaning.power) == 1 else base ** abs(meaning.power)
        is_bare = abs(meaning.fraction) == 1 and meaning.power > 0
        number = factor if is_bare else number * factor if meaning.power > 0 else number / factor
    number = apply("sqrt", number) if meaning.is_root else number
    return -number if meaning.fraction < 0 else number


def _is_unknown(given: Any, tape: Tape) -> bool:
    if not isinstance(given, float | complex | np.ndarray | np.inexact):
        return False
    array = np.asarray(given)
    if array.dtype.kind not in "fc":
        return False
    if np.isnan(array).any() or (tape.has_chosen and array.ndim):
        return True
    return _meanings(array.real) is None or _meanings(array.imag) is None


def _is_of_algebra(function: Any) -> bool:
    return getattr(function, "__module__", "") == algebra.__name__


def call(function: Any, /, *args: Any, **options: Any) -> Any:
    """What is computed from numbers of unknown origin alone is left to the plain function."""
    tape = current.get()
    given = [*leaves([args, [*options.values()]])]
    own = [each for each in given if isinstance(each, Traced) and each.tape is tape]
    is_variable = tape is not None and any(tape.needs[each.node] for each in own)
    lowering = LOWERINGS.get(function)
    if tape and lowering and (is_variable or not any(_is_unknown(each, tape) for each in given)):
        try:
            return lowering(*args, **options)
        except (TypeError, NotImplementedError):
            if tape.obstacle:
                raise
    if tape and any(tape.depends_on_values(each.node) for each in own):
        return METHODS["entry by entry"](function, args, options)
    function = getattr(function, "__wrapped__", function) if _is_of_algebra(function) else function
    return function(*plain(args), **{name: plain(each) for name, each in options.items()})
