"""Which axis of a user's array holds positions, channels and taps. In doubt, the user is asked."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from verification.harness._claims.errors import UsageError

USUAL = ("positions", "channels", "taps")
LEAST_SPREAD = 0.3  # in dB: the standard deviation of a level that counts as moving
DEVIATIONS = 2.3  # levels in a random order pass for gradual about once in 100
PEAKY = 1.5
MOST_SLICES = 128


def arranged(array: NDArray, axes: Sequence[str]) -> NDArray:
    """As (positions, channels, taps). Several axes of positions become one."""
    moved = np.moveaxis(array, [axes.index("channels"), axes.index("taps")], [-2, -1])
    return moved.reshape(np.prod(moved.shape[:-2]), *moved.shape[-2:])


def parsed(option: str, shape: tuple[int, ...], *, per_channel: bool) -> list[str]:
    """The value of --axes. With a variable for each channel, it names the axes of one of them."""
    axes = [name.strip().lower() for name in option.split(",")]
    single = ["taps"] if per_channel else ["channels", "taps"]
    if len(axes) != len(shape) or sorted(n for n in axes if n != "positions") != single:
        raise UsageError(
            f"--axes {option} does not fit an array of shape {shape}. Name each axis in order, "
            f"with commas between: {' and '.join(single)} once, and positions for the others"
        )
    return axes


def examples(shape: tuple[int, ...], *, per_channel: bool) -> list[str]:
    """Likely values of --axes: the shortest axis holds the channels, and an outer one the taps."""
    names = {} if per_channel else {int(np.argmin(shape)): "channels"}
    free = [axis for axis in range(len(shape)) if axis not in names]
    return [
        ",".join((names | {taps: "taps"}).get(axis, "positions") for axis in range(len(shape)))
        for taps in (free[0], free[-1])
    ]


def evident(array: NDArray, *, per_channel: bool, from_numpy: bool) -> list[str] | None:
    """The axes, if shape and contents leave no doubt. `per_channel` puts the channels last."""
    profiles = [_energy_along(array, axis) for axis in range(array.ndim - per_channel)]
    shaped = {axis: _peakiness(p) for axis, p in enumerate(profiles) if _rises_and_falls(p)}
    taps = _standing_out(shaped)
    if array.ndim == 3 and not per_channel:
        N, M, K = array.shape
        # Synthetic responses may have no envelope. Only numpy files have a customary order.
        flat = not shaped and max(map(_peakiness, profiles[:2])) < PEAKY
        taps_last = taps == 2 or (from_numpy and flat and M <= K)
        if taps_last and M <= N and not _positions_seem_elsewhere(array):
            return list(USUAL)
    ears = [axis for axis, size in enumerate(array.shape) if size == 2]
    channels = [array.ndim - 1] if per_channel else ears
    if taps is None or len(channels) != 1:
        return None
    names = {taps: "taps", channels[0]: "channels"}
    return [names.get(axis, "positions") for axis in range(array.ndim)]


def _positions_seem_elsewhere(array: NDArray) -> bool:
    """Responses to nearby positions resemble each other. Do the slices along a later axis, more?"""
    first, *later = (_variety(array, axis) for axis in range(3))
    sizes = array.shape[1:]
    return any(v < 2 / 3 * first and v < size / 4 for v, size in zip(later, sizes, strict=True))


def _variety(array: NDArray, axis: int) -> float:
    """How many unrelated slices there are in effect, whatever their levels."""
    slices = np.moveaxis(array, axis, 0)[:: -(-array.shape[axis] // MOST_SLICES)]
    rows = slices.reshape(len(slices), -1)
    rows = rows / (np.linalg.norm(rows, axis=1, keepdims=True) + 1e-300)
    gram = rows @ rows.conj().T
    return float(np.trace(gram).real ** 2 / (np.linalg.norm(gram) ** 2 + 1e-300))


def _energy_along(array: NDArray, axis: int) -> NDArray:
    others = tuple(other for other in range(array.ndim) if other != axis)
    energy = (abs(array) ** 2).sum(axis=others)
    return energy + 1e-8 * (energy.max() or 1)


def _rises_and_falls(energy: NDArray) -> bool:
    """Whether the level moves gradually, as over time, by von Neumann's test of randomness."""
    decibels = 10 * np.log10(energy)
    if decibels.std() < LEAST_SPREAD:
        return False
    roughness = np.mean(np.diff(decibels) ** 2) / (2 * decibels.var(ddof=1))
    return bool((1 - roughness) * np.sqrt(decibels.size) > DEVIATIONS)


def _peakiness(energy: NDArray) -> float:
    """0 if the energy is even, and n − 1 if it lies in one nth of the axis."""
    return float(energy.var() / energy.mean() ** 2)


def _standing_out(peakiness: dict[int, float]) -> int | None:
    """Levels can also move gradually along a row of positions or of microphones, but far less."""
    if not peakiness:
        return None
    axis = max(peakiness, key=peakiness.__getitem__)
    rivals = [value for other, value in peakiness.items() if other != axis]
    return None if rivals and peakiness[axis] < max(PEAKY, 5 * max(rivals)) else axis
