"""Which parts of a long recording to examine, when all of it would cost too much.

Sound may come anywhere and briefly, and a fault may spoil only a part. So half of the pieces are
the loudest of equal sections of the recording, and the others are the loudest that remain.
"""

import numpy as np

from bmcbd._inputs import BLOCK, Recording

MOST_PIECES = 16
SHORTEST_PIECE = 2048  # samples, or 16K if that is more: the ends of a piece are of no use


def excerpt(y: Recording, entries: int, taps: int) -> list[Recording]:
    """Parts of y with about so many entries in all, or with 6K samples if that is more."""
    M, L = y.shape
    length = max(entries // M, 6 * taps)
    if length + BLOCK >= L:
        return [y]
    count = int(np.clip(length // max(SHORTEST_PIECE, 16 * taps), 1, MOST_PIECES))
    width = -(-length // (count * BLOCK))  # of a piece, in blocks
    starts = np.arange(y.loudness.size - width + 1)
    sections = np.array_split(starts, count // 2) if count > 1 else []
    taken = np.zeros(y.loudness.size, bool)
    for allowed in sections + [starts] * (count - len(sections)):
        scores = _scores(y.loudness * ~taken, width)
        start = allowed[scores[allowed].argmax()]
        taken[start : start + width] = True
    runs = np.flatnonzero(np.diff(taken, prepend=False, append=False)).reshape(-1, 2)
    bounds = np.where(runs == 0, 0, runs * BLOCK + L % BLOCK)  # the first block is longer
    return [y.part(start, stop) for start, stop in bounds]


def _scores(loudness: np.ndarray, width: int) -> np.ndarray:
    """The energy of each possible piece. Its centre counts twice, to keep a burst off the ends."""
    running = np.append(0, loudness.cumsum())
    starts, margin = np.arange(running.size - width), width // 4
    whole = running[starts + width] - running[starts]
    return whole + running[starts + width - margin] - running[starts + margin]
