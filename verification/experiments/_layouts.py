"""Which axis of a user's array holds positions, channels and taps. In doubt, the user is asked."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from verification.harness._claims.errors import UsageError

USUAL = ("positions", "channels", "taps")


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


def evident(array: NDArray, *, per_channel: bool, matlab: bool) -> list[str] | None:
    """The axes, if shape and contents leave no doubt. `per_channel` puts the channels last."""
    timelike = [axis for axis in range(array.ndim - per_channel) if _is_timelike(array, axis)]
    if array.ndim == 3 and not per_channel:
        N, M, K = array.shape
        taps_last = 2 in timelike or (not timelike and M <= K)
        if taps_last and (M <= N or not (matlab or N == 2)):  # MATLAB has no usual order
            return list(USUAL)
    ears = [axis for axis, size in enumerate(array.shape) if size == 2]
    channels = [array.ndim - 1] if per_channel else ears
    if len(timelike) != 1 or len(channels) != 1:
        return None
    names = {timelike[0]: "taps", channels[0]: "channels"}
    return [names.get(axis, "positions") for axis in range(array.ndim)]


def _is_timelike(array: NDArray, axis: int) -> bool:
    """Whether the energy lies in well under half of the axis, as with an onset and a decay."""
    profile = (abs(np.moveaxis(array, axis, 0)) ** 2).reshape(array.shape[axis], -1).sum(axis=1)
    return bool(len(profile) * (profile**2).sum() > 2.5 * profile.sum() ** 2)
