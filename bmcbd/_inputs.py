"""Checks on what the caller passes, and its conversion to well-scaled double precision."""

import math
import numbers
from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from bmcbd._fourier import Grid
from bmcbd._result import NoiseModel

CHUNK = 2**18  # entries of a recording that are held in memory at once
BLOCK = 128  # samples that share one value of loudness


@dataclass(frozen=True)
class Recording:
    """The caller's samples, never copied whole, read in units that bring their peak near 1."""

    samples: np.ndarray
    scale: float
    real: bool
    linear: bool
    noise: NoiseModel | None = None  # if given, the samples are read through its whitening

    @property
    def order(self) -> int:
        return self.noise.filter.size - 1 if self.noise else 0

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.samples), self.samples.shape[1] - self.order * self.linear

    @property
    def levels(self) -> np.ndarray:
        return self.noise.levels if self.noise else np.ones(len(self.samples))

    def read(self, start: int, stop: int) -> np.ndarray:
        """Samples start to stop: zero before the beginning, and wrapped around after the end."""
        M, L = self.shape
        piece = np.zeros((M, stop - start), float if self.real else complex)
        piece[:, max(-start, 0) : L - start] = self._within(max(start, 0), min(stop, L))
        if stop > L:
            piece[:, L - start :] = self._within(0, min(stop - L, L))[:, np.arange(stop - L) % L]
        piece *= 1 / self.scale
        return piece

    def _within(self, start: int, stop: int) -> np.ndarray:
        if self.noise is None:
            return self.samples[:, start:stop]
        times = np.arange(start - self.order, stop) + self.order * self.linear
        centred = (self.samples[:, times].T - self.noise.offsets) / self.levels
        grid = Grid.at_least(times.size, self.real)
        spectra = grid.forward(centred.T) * grid.forward(self.noise.filter)
        return grid.inverse(spectra)[:, self.order : times.size]

    def part(self, start: int, stop: int) -> "Recording":
        """Part of a circular recording is no longer circular."""
        first = max(start - self.order * (not self.linear), 0)
        samples = self.samples[:, first : first + stop - start + self.order]
        return replace(self, samples=samples, linear=True)

    @cached_property
    def loudness(self) -> np.ndarray:
        """The energy in each block of samples. The first block is longer, by what is left over."""
        M, L = self.shape
        first, stride = BLOCK + L % BLOCK, BLOCK * max(1, CHUNK // (M * BLOCK))
        energies = [_block_energies(self.read(0, first), first)]
        for start in range(first, L, stride):
            energies.append(_block_energies(self.read(start, min(start + stride, L)), BLOCK))
        return np.concatenate(energies)

    def variance(self, noise_variance: object) -> float:
        """The caller's σ² in the units of `read`."""
        variance = non_negative("noise_variance", noise_variance) / self.scale / self.scale
        if variance > 1e12:
            raise ValueError(
                f"noise_variance={noise_variance} is far above the square of the largest sample, "
                f"about {self.scale:.0e}; give it in the units of y, or leave it out"
            )
        return variance


def _block_energies(samples: np.ndarray, length: int) -> np.ndarray:
    """Summed over the tracks, and without their offsets."""
    blocks = samples.reshape(len(samples), -1, length)
    squares = np.einsum("mbt,mbt->b", blocks.view(float), blocks.view(float))
    return squares - (abs(blocks @ np.ones(length)) ** 2).sum(axis=0) / length


def numeric(name: str, value: ArrayLike) -> np.ndarray:
    try:
        array = np.asarray(value)
    except ValueError as error:
        raise ValueError(f"{name} has rows of unequal length; cut them to one length") from error
    if array.dtype.kind not in "biufc":
        kind = f"{type(value).__name__} with dtype {array.dtype}"
        raise ValueError(f"{name} must be an array of real or complex numbers, got {kind}")
    if np.ma.is_masked(value):
        raise ValueError(f"{name} has masked entries; fill them in or cut them out")
    return array


def scale_of(name: str, array: np.ndarray) -> float:
    """A power of two near the largest magnitude, by which division is exact."""
    peak = 0.0
    step = max(1, CHUNK * array.shape[-1] // max(array.size, 1))
    for start in range(0, array.shape[-1], step):
        piece = array[..., start : start + step]
        parts = np.ascontiguousarray(piece, complex if piece.dtype.kind == "c" else float)
        low, high = parts.view(float).min(initial=0), parts.view(float).max(initial=0)
        if not (math.isfinite(low) and math.isfinite(high)):
            *row, column = np.argwhere(~np.isfinite(parts))[0].tolist()
            raise ValueError(
                f"{name} holds NaN or infinity, for one at index {(*row, start + column)}; "
                "replace such values or cut them out"
            )
        peak = max(peak, -low, high)
    if peak == 0:
        raise ValueError(f"{name} is all zeros (silence); pass data that hold a signal")
    return math.ldexp(1, max(math.frexp(peak)[1] - 1, -1022))


def normalised(name: str, array: np.ndarray, real: bool) -> tuple[np.ndarray, float]:
    """A double-precision copy with its peak near 1, and the scale that was divided out."""
    scale = scale_of(name, array)
    return np.multiply(array, 1 / scale, dtype=float if real else complex, order="C"), scale


def choice(name: str, value: object, options: Collection[str]) -> None:
    if not isinstance(value, str) or value not in options:
        raise ValueError(f"{name} must be one of {', '.join(map(repr, options))}, got {value!r}")


def count(name: str, value: object) -> int:
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or int(value) < 1:
        raise ValueError(f"{name} must be a positive integer, got {value!r}")
    return int(value)


def non_negative(name: str, value: object) -> float:
    number = np.asarray(value)
    if number.ndim or number.dtype.kind not in "iuf" or not 0 <= number < np.inf:
        raise ValueError(f"{name} must be one finite real number, zero or more, got {value!r}")
    return float(number)


def is_linear(convolution: str) -> bool:
    choice("convolution", convolution, ("linear", "circular"))
    return convolution == "linear"


def channel_rows(y: ArrayLike, basis: ArrayLike | None = None) -> np.ndarray:
    """y as (M, L). More rows than columns is taken for a mistake, unless the basis has that M."""
    samples, blocks = numeric("y", y), numeric("basis", 0 if basis is None else basis)
    if samples.ndim != 2:
        raise ValueError(f"y must have shape (channels, samples), got {samples.shape}; stack rows")
    M, L = samples.shape
    if 0 < L < M and blocks.shape[:-2] != (M,):
        raise ValueError(f"y has shape {samples.shape}, only {L} samples; if transposed, pass y.T")
    if M < 2:
        raise ValueError(f"y has shape {samples.shape}, so {M} channel; pass at least 2 to compare")
    return samples


def basis_blocks(basis: ArrayLike, M: int) -> np.ndarray:
    """The basis as (M, K, D), whether or not the channels share it."""
    blocks = numeric("basis", basis)
    if blocks.ndim not in (2, 3) or blocks.size == 0:
        raise ValueError(
            "basis must have shape (channels, taps, dimension), or (taps, dimension) if all "
            f"channels share it, got {blocks.shape}"
        )
    if blocks.ndim == 3 and len(blocks) != M:
        raise ValueError(
            f"basis has shape {blocks.shape}, so {len(blocks)} channels, but the data have {M}; "
            f"pass a basis of shape ({M}, taps, dimension) and y of shape (channels, samples)"
        )
    if blocks.shape[-1] > M * blocks.shape[-2]:
        raise ValueError(
            f"basis has shape {blocks.shape}, so more columns than all {M} channels have taps; "
            "if its last two axes are swapped, pass basis.swapaxes(-1, -2)"
        )
    return np.broadcast_to(blocks, (M, *blocks.shape[-2:]))


def require_length(samples: np.ndarray, fewest: int) -> None:
    if samples.shape[1] < fewest:
        raise ValueError(
            f"y has shape {samples.shape}: too few samples, since this model needs at least "
            f"{fewest} per channel; pass a longer recording or use fewer taps"
        )


def recording(samples: np.ndarray, fewest: int, convolution: str, real: bool) -> Recording:
    require_length(samples, fewest)
    return Recording(samples, scale_of("y", samples), real, is_linear(convolution))


def all_real(*arrays: np.ndarray | None) -> bool:
    return not any(np.iscomplexobj(array) for array in arrays if array is not None)
