"""Named random inputs, recorded so that they can be optimised, shrunk and replayed.

A scenario asks a `Draw` for its inputs by name. The same scenario code then serves a random
trial, each step of the optimiser, each attempt of the shrinker and the kernel's enclosure,
so whatever it builds from the inputs (a unit vector, say) is exact in all four.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias, TypeVar

import numpy as np

from verification.harness import algebra
from verification.harness._graph import pieces
from verification.harness._scenarios import limits, regions
from verification.harness._scenarios.convex import Convex, RecordingOracle, Summand
from verification.harness._scenarios.textures import TEXTURES, Supply, from_upper
from verification.harness.algebra import Array, Scalar, Undefined

Values: TypeAlias = Mapping[str, Any]
Texture: TypeAlias = str  # one of TEXTURES, "landmark", "mixed", or "close" for alike inputs
Option = TypeVar("Option")


@dataclass(slots=True)
class Input:
    kind: str  # the method of `Draw`, or "bounded" for an array between limits
    value: Any
    low: float = -np.inf
    high: float = np.inf
    caption: str = ""
    is_open: bool = False  # a size with no upper limit, whose `high` is only where samples end
    constants: tuple[float, ...] = ()  # μ and L of a convex function

    @property
    def is_discrete(self) -> bool:
        return self.kind in ("size", "choice")


@dataclass(frozen=True)
class Style:
    """How one trial draws its inputs."""

    complex: bool = True
    texture: Texture = "gaussian"
    growth: int | None = None  # how far a size may exceed its lower limit
    largest: bool = False  # every size at its upper limit

    @staticmethod
    def of_any_texture(rng: np.random.Generator) -> "Style":
        """Any texture, with all sizes equally likely."""
        style = STYLES[rng.integers(len(STYLES))]
        return Style(style.complex, style.texture)


STYLES = [
    Style(is_complex, texture, growth, largest)
    for is_complex in (False, True)
    for texture in (*TEXTURES, *["gaussian"] * 4, *["mixed"] * 6, "graded", "close", "close")
    for growth, largest in [(1, False), (2, False), (None, False), (None, False), (None, True)]
]


class Draw:
    """Hands out inputs: those in `fixed` where it has them, fresh random ones otherwise.

    A fixed value is cut down to one that the scenario could have drawn.
    """

    def __init__(
        self,
        rng: np.random.Generator | Supply | None = None,
        style: Style = Style(),
        fixed: Values | None = None,
    ) -> None:
        self._source, self.style, self._fixed = rng, style, fixed or {}
        self._firsts: dict[Any, Any] = {}  # of each kind and shape, for the others to lie close to
        self.inputs: dict[str, Input] = {}
        self.asked: dict[str, RecordingOracle] = {}  # of each convex function or set

    @property
    def values(self) -> dict[str, Any]:
        return {name: entry.value for name, entry in self.inputs.items()}

    @property
    def _supply(self) -> Supply:
        if not isinstance(self._source, Supply):
            self._source = Supply(self._source or np.random.default_rng(0))
        return self._source

    @property
    def rng(self) -> np.random.Generator:
        return self._supply.rng

    def size(self, name: str, low: int, high: float = math.inf) -> int:
        """An integer from `low` to `high`, both included. The shrinker lowers it."""
        if not (low <= high and abs(low) < math.inf):
            raise self._empty(name, low, high)
        most = limits.largest_size(low, high)
        if name in self._fixed:
            value = int(min(max(int(self._fixed[name]), low), high))
        else:
            top = most if self.style.growth is None else min(most, low + self.style.growth)
            value = most if self.style.largest else int(low) + self._supply.below(top - low + 1)
        return self._record(
            name, Input("size", value, low, max(most, value), is_open=high == math.inf)
        )

    def choice(self, name: str, options: Sequence[Option]) -> Option:
        """One of the options. The shrinker prefers the first."""
        index = self._fixed[name] if name in self._fixed else self._supply.below(len(options))
        index = min(max(int(index), 0), len(options) - 1)
        self._record(name, Input("choice", index, 0, len(options) - 1, str(options[index])))
        return options[index]

    def uniform(
        self, name: str, low: float = -math.inf, high: float = math.inf, *shape: int
    ) -> Any:
        """A real number from `low` to `high`, ends included, or an array of them."""
        if not (low <= high and low < math.inf and high > -math.inf):
            raise self._empty(name, low, high)
        if shape:
            below, above = self._window("uniform", low, high)
            entries = self._entries(name, "bounded", shape, real=True)
            entries = entries if name in self._fixed else below + (above - below) * entries
            return self._confined(name, "bounded", entries, low, high)
        if name in self._fixed:
            value = self._fixed[name]
        else:
            value = self._number(name, *self._window("uniform", low, high))
        return self._scalar(name, "uniform", value, low, high)

    def scale(self, name: str, low: float = 0, high: float = math.inf, *shape: int) -> Any:
        """As `uniform`, but uniform in the logarithm. A lower limit of 0 is excluded."""
        if not (0 <= low <= high and low < math.inf and high > 0):
            raise self._empty(name, low, high)
        if shape:
            below, above = self._window("scale", low, high)
            entries = self._entries(name, "bounded", shape, real=True)
            entries = entries if name in self._fixed else below ** (1 - entries) * above**entries
            if not low and not (entries > 0).all():
                raise Undefined(f"{name} has an entry that is not positive")
            return self._confined(name, "bounded", entries, low, high)
        if name in self._fixed:
            value = self._fixed[name]
        else:
            value = math.exp(self._number(name, *map(math.log, self._window("scale", low, high))))
        return self._scalar(name, "scale", value, low, high)

    def array(self, name: str, *shape: int, real: bool = False) -> Array:
        """A free vector, matrix or tensor: complex in some trials, real in others."""
        return self._record(name, Input("array", self._entries(name, "array", shape, real)))

    def unit(self, name: str, *shape: int, real: bool = False) -> Array:
        """An array of Euclidean norm one."""
        entries = self._entries(name, "array", shape, real)
        return algebra.unit(self._record(name, Input("unit", entries)))

    def positive(self, name: str, *shape: int) -> Array:
        """An array of positive numbers, or without a shape any one positive number."""
        if not shape:
            return self.scale(name)
        entries = self._entries(name, "positive", shape, real=True)
        if name in self._fixed and not (entries := abs(entries)).all():
            raise Undefined(f"{name} has a zero entry")
        return self._record(name, Input("positive", entries))

    def probabilities(self, name: str, size: int, *shape: int) -> Array:
        """An array of numbers that are at least 0 and add up to 1."""
        entries = self._entries(name, "probabilities", (size, *shape), real=True)
        weights = self._confined(name, "probabilities", entries, 0, math.inf)
        if not weights.any():
            raise Undefined(f"{name} has no positive entry")
        return weights / weights.sum()

    def signs(self, name: str, *shape: int) -> Any:
        """An array whose entries are 1 or −1, or without a shape one such number."""
        if not shape:
            return self.choice(name, (1, -1))
        return self._confined(name, "signs", self._entries(name, "signs", shape, real=True), -1, 1)

    def ball(
        self, name: str, size: int, *shape: int, radius: float = 1, real: bool = False
    ) -> Array:
        """An array whose Euclidean norm is at most `radius`."""
        if not 0 <= radius < math.inf:
            raise self._empty(name, 0, radius)
        entries = self._entries(name, "ball", (size, *shape), real)
        entries = entries if name in self._fixed else radius * entries
        return self._confined(name, "ball", entries, -radius, radius)

    def psd(self, name: str, size: int, *, real: bool = False) -> Array:
        """A positive semidefinite matrix F F*, in some trials singular or ill-scaled.

        The input is the factor F, so a singular matrix is exactly singular in the kernel.
        """
        factor = self._record(name, Input("psd", self._entries(name, "psd", (size, size), real)))
        return factor @ factor.conj().T

    def hermitian(self, name: str, size: int, *, real: bool = False) -> Array:
        """A Hermitian matrix, in general indefinite."""
        entries = self._entries(name, "hermitian", (size, size), real)
        matrix = from_upper(entries) if name in self._fixed else entries
        return self._record(name, Input("hermitian", matrix))

    def convex(
        self,
        name: str,
        size: int,
        *,
        smooth: float = math.inf,
        strong: float = 0,
        lipschitz: float = math.inf,
    ) -> Convex:
        """Any convex function of `size` real variables.

        `smooth` is a Lipschitz constant L of its gradient, `strong` a modulus μ of strong
        convexity, and `lipschitz` a bound on the length of its subgradients.
        """
        if strong > 0 and lipschitz < math.inf:
            raise ValueError(f"{name} cannot be both strongly convex and Lipschitz everywhere")
        if not (0 <= strong <= smooth and strong < math.inf and lipschitz >= 0):
            is_drawn = any(entry.kind in ("uniform", "scale") for entry in self.inputs.values())
            error = Undefined if is_drawn else ValueError
            raise error(f"{name} needs 0 ≤ strong ≤ smooth, and 0 ≤ lipschitz")
        table = self._table(name, size)
        if name not in self._fixed:
            if self.style.texture == "gaussian":  # a generic point has a gradient to divide by
                table[1, 0] = 0
                table = np.vstack([table, -table[1]])
            table[1:] *= next((x for x in (lipschitz, smooth, strong) if 0 < x < math.inf), 1)
        table[1:, 1:] = regions.within_radius(table[1:, 1:], lipschitz)
        self._record(name, Input("convex", table, constants=(strong, smooth)))
        finite = smooth if smooth < math.inf else None
        return self._answering(name, pieces.packed_function(table, strong, finite))

    def convex_set(self, name: str, size: int) -> Convex:
        """Any closed convex set of real vectors of this size, which is not empty."""
        table = self._table(name, size)
        table[1:, 0] = table[1:, 0].clip(0)
        self._record(name, Input("convex_set", table))
        return self._answering(name, pieces.packed_set(table))

    def _table(self, name: str, size: int) -> Array:
        """See `pieces`. In most random ones the centre is a minimiser."""
        if size < 1:
            raise ValueError(f"{name} needs at least one variable")
        if name in self._fixed:
            rows = len(np.atleast_2d(self._fixed[name]))
            return self._entries(name, "array", (rows, 1 + size), real=True).copy()
        rows = (2, 3, 3, 4, 5, 7)[self._supply.below(6)]
        table = self._entries(name, "array", (rows, 1 + size), real=True).copy()
        if self._supply.below(5):
            table[1:, 0] = abs(table[1:, 0]) * self._supply.below(3) / 2
        return table

    def _answering(self, name: str, packed: Array) -> Convex:
        asked = self.asked[name] = RecordingOracle(packed)
        is_set = self.inputs[name].kind == "convex_set"
        return Convex(packed.shape[1] - 1, [Summand(1, packed, is_set, asked)])

    def _empty(self, name: str, low: float, high: float) -> Exception:
        """A range may depend on other inputs, so among fixed ones it is no fault of the claim."""
        error = Undefined if self._fixed else ValueError
        return error(f"{name} cannot be drawn from {low} to {high}")

    def _window(self, kind: str, low: float, high: float) -> tuple[float, float]:
        """The numbers of one trial reach equally far, so that none drowns the others."""
        if not limits.is_open(kind, low, high):
            return low, high
        reaches = (limits.NEAR,) if self.style.texture == "gaussian" else limits.REACHES
        reach = self._firsts.setdefault("reach", reaches[self._supply.below(len(reaches))])
        below, above = limits.window(kind, low, high, reach)
        return float(below), float(above)

    def _confined(self, name: str, kind: str, entries: Array, low: float, high: float) -> Array:
        nearest = regions.nearest(kind, entries[None], low, high)[0]
        return self._record(name, Input(kind, nearest, low, high))

    def _number(self, name: str, low: float, high: float) -> float:
        if self.style.texture == "landmark":  # a corner of the box, often the highest or lowest
            family = limits.family(name)
            if family == name:
                share = self._firsts.setdefault(None, (0, 1, 0.5, 0.5)[self._supply.below(4)])
            else:  # each family has a corner of its own, or is left free
                shares = (0, 1, 1, 0.5, None, None)
                share = self._firsts.setdefault(family, shares[self._supply.below(len(shares))])
            if share is None:
                return self._supply.number("gaussian", low, high)
            return high if self._supply.fraction() < share else low
        if self.style.texture not in ("flat", "close"):
            return self._supply.number(self.style.texture, low, high)
        fraction = self._supply.fraction()
        first = self._firsts.setdefault(None, fraction)
        spread = 0 if self.style.texture == "flat" else self._spread()
        return low + (high - low) * (first + spread * (fraction - first))

    def _spread(self) -> float:
        return self._firsts.setdefault("spread", 1e-3 ** self._supply.fraction())

    def _scalar(self, name: str, kind: Any, value: Any, low: float, high: float) -> Scalar:
        value = float(low if value < low else high if value > high else value)
        if not (0 if kind == "scale" else -math.inf) < value < math.inf:
            raise Undefined(f"{name} = {value} is outside its range")
        return self._record(name, Input(kind, value, low, high))

    def _entries(self, name: str, kind: str, shape: tuple[int, ...], real: bool) -> Array:
        if name in self._fixed:
            entries = np.asarray(self._fixed[name])
            entries = entries if entries.dtype.kind in "fc" else entries.astype(float)
            if not abs(np.vdot(entries, entries)) < math.inf and not np.isfinite(entries).all():
                raise Undefined(f"{name} is not finite")
            return _resized(entries.real if real else entries, shape)
        style = self.style
        entries = self._supply.array(kind, style.texture, style.complex and not real, shape)
        if style.texture == "close" and kind not in ("bounded", "signs"):
            first = self._firsts.setdefault((kind, shape, real), entries)
            return entries if first is entries else first + self._spread() * entries
        return entries

    def _record(self, name: str, entry: Input) -> Any:
        if name in self.inputs:
            raise ValueError(f"the scenario draws {name!r} twice; give each input its own name")
        self.inputs[name], value = entry, entry.value
        return value.copy() if isinstance(value, np.ndarray) else value


def _resized(entries: Array, shape: tuple[int, ...]) -> Array:
    """Cut or pad with zeros, for when the shrinker has changed a size."""
    if entries.shape == shape:
        return entries
    if not entries.ndim:
        return np.full(shape, entries)
    result = np.zeros(shape, entries.dtype)
    if entries.ndim == len(shape):
        common = tuple(slice(min(pair)) for pair in zip(entries.shape, shape, strict=True))
        result[common] = entries[common]
    return result


def encode(values: Values) -> dict[str, Any]:
    """Inputs as JSON: nested lists, or {"real": ..., "imag": ...} for a complex array."""

    def plain(value: Any) -> Any:
        if np.iscomplexobj(value):
            return {"real": value.real.tolist(), "imag": value.imag.tolist()}
        return np.asarray(value).tolist()

    return {name: plain(value) for name, value in values.items()}


class Recorded(dict[str, Any]):
    """Inputs as a draw records them, in which a choice is the index of its option."""


def decode(encoded: Mapping[str, Any]) -> dict[str, Any]:
    def restored(value: Any) -> Any:
        if isinstance(value, dict):
            return np.array(value["real"]) + 1j * np.array(value["imag"])
        return np.array(value, dtype=float) if isinstance(value, list) else value

    return Recorded({name: restored(value) for name, value in encoded.items()})
