"""What can get worse while the errors stay: convergence, iterations, warnings and time.

Each loss but that of time is an event in one trial. It is counted from the baseline to now, and
the other way round. A change that is no worse makes the two counts alike, which a sign test checks.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy import stats

from verification.harness.statistics import Interval
from verification.regression.measure import Record, Traits

LEVEL = 1e-3  # of the sign test: ten trials lost and none gained are enough
MORE_ITERATIONS, LEAST_EXTRA = 1.5, 3  # as a factor, and as a difference
SLOWER, TIME_LEVEL = 1.3, 1e-4  # the ratio of times must exceed the one, at the other as level

Pairs: TypeAlias = Mapping[str, tuple[Record, Record]]  # new and old, by regime
Events: TypeAlias = Sequence[tuple[str, str, Callable[[Traits, Traits], NDArray]]]


class Loss(NamedTuple):
    """What got worse and by how much, and a trial that shows it."""

    check: str
    text: str
    regime: str
    trial: int


def _unconverged(new: Traits, old: Traits) -> NDArray:
    return old.converged & ~new.converged


def _falsely_converged(new: Traits, old: Traits) -> NDArray:
    """A faster method meets its tolerance just at the limit in some trials, but not in all."""
    gave_up, at_same_point = ~old.converged, new.iterations == old.iterations
    return gave_up & (new.converged & at_same_point)[gave_up].all()


def _longer(new: Traits, old: Traits) -> NDArray:
    limit = np.maximum(MORE_ITERATIONS * old.iterations, old.iterations + LEAST_EXTRA)
    return (old.iterations > 0) & (new.iterations >= limit)


def _silenced(new: Traits, old: Traits) -> NDArray:
    return old.warned & ~new.warned & ~new.good


def _alarmed(new: Traits, old: Traits) -> NDArray:
    return new.warned & ~old.warned & new.good & old.good


CONVERGENCE: Events = (
    ("convergence", "no longer converges", _unconverged),
    ("convergence", "claims convergence at the iteration where it gave up", _falsely_converged),
    ("iterations", "needs many more iterations", _longer),
)
WARNINGS: Events = (
    ("warnings", "has lost its warning of a poor answer", _silenced),
    ("warnings", "now warns of a good answer", _alarmed),
)


def of_traits(pairs: Pairs, events: Events) -> Iterator[Loss]:
    """Over those of the regimes in which both sides have traits."""
    known = {r: (new.traits, old.traits) for r, (new, old) in pairs.items()}
    sides = {r: (new, old) for r, (new, old) in known.items() if new and old}
    for check, event, happened in events if sides else ():
        lost = np.array([happened(new, old) for new, old in sides.values()])
        gained = sum(happened(old, new).sum() for new, old in sides.values())
        if stats.binom.sf(lost.sum() - 1, lost.sum() + gained, 0.5) < LEVEL:
            text = f"it {event} in {lost.sum()} of {lost.size} trials"
            if check == "iterations":
                now, then = np.mean([[t.iterations for t in s] for s in sides.values()], (0, 2))
                text += f" (the mean goes from {then:.1f} to {now:.1f})"
            worst = int(lost.sum(axis=1).argmax())
            yield Loss(check, text, list(sides)[worst], int(lost[worst].argmax()))


def of_time(regime: str, ratio: Interval | None) -> Iterator[Loss]:
    if ratio and ratio.p_at_most(SLOWER) < TIME_LEVEL:
        yield Loss("time", f"it is slower, with a time ratio of {ratio}", regime, 0)
