"""Named random inputs, recorded so that they can be optimised, shrunk and replayed.

A scenario asks a `Draw` for its inputs by name. The same scenario code then serves a random
trial, each step of the optimiser, each attempt of the shrinker and the 50-digit confirmation,
so whatever it builds from the inputs (a unit vector, say) is exact in all four.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias, TypeVar

import mpmath
import numpy as np

from verification.harness import algebra
from verification.harness._precise.arrays import as_precise
from verification.harness._precise.numbers import Whole, mode
from verification.harness.algebra import Array, Scalar, Undefined

Values: TypeAlias = Mapping[str, Any]
Texture: TypeAlias = Literal["gaussian", "uneven", "integer", "sparse"]
Option = TypeVar("Option")


@dataclass(frozen=True)
class Input:
    kind: Literal[
        "size", "choice", "uniform", "scale", "array", "unit", "positive", "hermitian", "psd"
    ]
    value: Any
    low: float = -np.inf
    high: float = np.inf
    caption: str = ""

    @property
    def is_discrete(self) -> bool:
        return self.kind in ("size", "choice")


@dataclass(frozen=True)
class Style:
    """How one trial draws its arrays and sizes."""

    complex: bool = True
    texture: Texture = "gaussian"  # "uneven" spreads magnitudes; the last two meet ties and zeros
    growth: int | None = None  # how far a size may exceed its lower limit
    largest: bool = False  # every size at its upper limit

    @staticmethod
    def roaming(rng: np.random.Generator) -> "Style":
        textures: list[Texture] = ["gaussian", "gaussian", "uneven", "integer", "sparse"]
        return Style(complex=bool(rng.integers(2)), texture=textures[rng.integers(5)])


class Draw:
    """Hands out inputs: those in `fixed` where it has them, fresh random ones otherwise."""

    def __init__(
        self,
        rng: np.random.Generator | None = None,
        style: Style = Style(),
        fixed: Values | None = None,
    ) -> None:
        self._rng, self.style, self._fixed = rng, style, fixed or {}
        self.inputs: dict[str, Input] = {}

    @property
    def values(self) -> dict[str, Any]:
        return {name: entry.value for name, entry in self.inputs.items()}

    @property
    def rng(self) -> np.random.Generator:
        self._rng = self._rng or np.random.default_rng(0)
        return self._rng

    def size(self, name: str, low: int, high: int) -> int:
        """An integer from `low` to `high`, both included. The shrinker lowers it."""
        if name in self._fixed:
            value = min(max(int(self._fixed[name]), low), high)
        else:
            top = high if self.style.growth is None else min(high, low + self.style.growth)
            value = high if self.style.largest else int(self.rng.integers(low, top + 1))
        self._record(name, Input("size", value, low, high))
        present = mode.get()
        return Whole(value) if present and present.eager else value

    def choice(self, name: str, options: Sequence[Option]) -> Option:
        """One of the options. The shrinker prefers the first."""
        index = self._fixed[name] if name in self._fixed else self.rng.integers(len(options))
        index = min(int(index), len(options) - 1)
        self._record(name, Input("choice", index, 0, len(options) - 1, str(options[index])))
        return options[index]

    def uniform(self, name: str, low: float, high: float) -> Scalar:
        """A real number from `low` to `high`. The search may reach both ends."""
        value = self._fixed[name] if name in self._fixed else self.rng.uniform(low, high)
        return self._scalar(name, Input("uniform", float(value), low, high))

    def scale(self, name: str, low: float, high: float) -> Scalar:
        """A positive number, uniform in its logarithm."""
        if name in self._fixed:
            value = self._fixed[name]
        else:
            value = np.exp(self.rng.uniform(np.log(low), np.log(high)))
        return self._scalar(name, Input("scale", float(value), low, high))

    def array(self, name: str, *shape: int, real: bool = False) -> Array:
        """A free vector, matrix or tensor: complex in some trials, real in others."""
        return self._record(name, Input("array", self._entries(name, shape, real)))

    def unit(self, name: str, *shape: int, real: bool = False) -> Array:
        """An array of Euclidean norm one."""
        return algebra.unit(self._record(name, Input("unit", self._entries(name, shape, real))))

    def positive(self, name: str, *shape: int) -> Array:
        """An array of positive numbers."""
        entries = abs(self._entries(name, shape, real=True))
        if name not in self._fixed:
            entries[entries == 0] = 1
        if not entries.all():
            raise Undefined(f"{name} has a zero entry")
        return self._record(name, Input("positive", entries))

    def psd(self, name: str, size: int, *, real: bool = False) -> Array:
        """A positive semidefinite matrix F F*, in some trials singular or ill-scaled.

        The input is the factor F, so a singular matrix is exactly singular at 50 digits.
        """
        factor = self._record(name, Input("psd", self._factor(name, size, real)))
        return factor @ algebra.adjoint(factor)

    def _factor(self, name: str, size: int, real: bool) -> Array:
        factor = self._entries(name, (size, size), real)
        if name not in self._fixed and self.style.texture == "uneven":
            scaled = (1, size) if self.rng.integers(2) else (size, 1)  # eigenvalues, or variables
            factor *= 10 ** self.rng.uniform(-4, 1, scaled)
        if name not in self._fixed and self.style.texture in ("uneven", "integer"):
            factor[:, self.rng.integers(1, size + 2) :] = 0
        return factor

    def hermitian(self, name: str, size: int, *, real: bool = False) -> Array:
        """A Hermitian matrix, in general indefinite."""
        entries = self._entries(name, (size, size), real)
        if name not in self._fixed and self.style.texture == "sparse":
            entries = entries + entries.T
        upper = np.triu(entries, 1)
        matrix = upper + upper.conj().T + np.diag(entries.diagonal().real)
        return self._record(name, Input("hermitian", matrix))

    def _scalar(self, name: str, entry: Input) -> Scalar:
        value = min(max(entry.value, entry.low), entry.high)
        return self._record(name, Input(entry.kind, float(value), entry.low, entry.high))

    def _entries(self, name: str, shape: tuple[int, ...], real: bool) -> Array:
        if name in self._fixed:
            return _resized(np.asarray(self._fixed[name]), shape)
        entries = self._texture(shape)
        if self.style.complex and not real:
            entries = entries + 1j * self._texture(shape)
        if self.style.texture == "sparse":
            entries.flat[self.rng.permutation(entries.size)[self.rng.integers(1, 4) :]] = 0
        return entries

    def _texture(self, shape: tuple[int, ...]) -> Array:
        if self.style.texture == "integer":
            return self.rng.choice([-2.0, -1.0, 0.0, 0.0, 1.0, 1.0, 2.0], shape)
        entries = self.rng.standard_normal(shape)
        if self.style.texture == "uneven":
            entries *= 10 ** self.rng.uniform(-2, 0.5, shape)
        return entries

    def _record(self, name: str, entry: Input) -> Any:
        if name in self.inputs:
            raise ValueError(f"the scenario draws {name!r} twice; give each input its own name")
        self.inputs[name] = entry
        if algebra.is_precise() and not entry.is_discrete:
            return as_precise(_as_decimals(entry.value))
        return np.copy(entry.value) if np.ndim(entry.value) else entry.value


def _resized(entries: Array, shape: tuple[int, ...]) -> Array:
    """Cut or pad with zeros, for when the shrinker has changed a size."""
    if entries.shape == shape:
        return entries
    result = np.zeros(shape, entries.dtype)
    if entries.ndim == len(shape):
        common = tuple(slice(min(pair)) for pair in zip(entries.shape, shape, strict=True))
        result[common] = entries[common]
    return result


def _decimal(entry: complex) -> Scalar:
    """The number as it is printed: 0.1 becomes one tenth, not the double nearest to it."""
    real, imaginary = repr(float(entry.real)), repr(float(entry.imag))
    return mpmath.mpc(real, imaginary) if entry.imag else mpmath.mpf(real)


_as_decimals = np.frompyfunc(_decimal, 1, 1)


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
