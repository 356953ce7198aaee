"""From claims to stored trials: plan the cells, and run those trials that the store lacks."""

import json
import operator
import time
import uuid
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import partial
from weakref import WeakKeyDictionary

from verification.harness._claims.claim import Claim
from verification.harness._claims.errors import UsageError, describe
from verification.harness._claims.trials import (
    Cell,
    Profile,
    Sample,
    Samples,
    Trial,
    generator,
    to_json,
)
from verification.harness._run.guard import TimeLimitExceeded, guard
from verification.harness._run.parcel import Pinned
from verification.harness._run.reach import Reach
from verification.harness._run.store import Key, Store
from verification.harness._run.workers import Pool
from verification.harness._scenarios.statement import Statement

Progress = Callable[[str, int, int], None]  # stage, done, planned

MOST_TRIALS = 10**7  # of one claim, whose rows must fit in memory together

_readers: WeakKeyDictionary[Store, Reach] = WeakKeyDictionary()
_overdue: set[tuple[str, str]] = set()  # (sampling, study) that met the time limit in this process


def silent(stage: str, done: int, planned: int) -> None:
    """Shows no progress."""


def plan(claim: Claim, profile: Profile) -> list[list[Cell]]:
    """The cells of each check of a claim."""
    names = [claim.id, *(f"{claim.id}/{n}" for n in range(2, len(claim.checks) + 1))]
    return [check.plan(name, profile) for check, name in zip(claim.checks, names, strict=True)]


def run_trial(cell: Cell, seed: int, index: int) -> str:
    return to_json(cell.study.trial(generator(seed, *cell.address, index), **cell.point))


def _run_batch(
    cell: Cell, seed: int, indices: Sequence[int], limit: float | None, sampling: str
) -> tuple[dict[int, str], str, float]:
    """The finished rows, what went wrong if anything, and the processor time."""
    rows, started = {}, time.process_time()
    for index in () if (sampling, cell.study.name) in _overdue else indices:
        try:
            with guard(limit):
                rows[index] = run_trial(cell, seed, index)
        except Exception as error:
            if isinstance(error, TimeLimitExceeded):
                _overdue.add((sampling, cell.study.name))
            return rows, describe(error), time.process_time() - started
    return rows, "", time.process_time() - started


@dataclass
class Run:
    """The trials of some claims, for one profile and seed.

    A study's trials are stored under a digest of the code that it can reach. `code` stands for
    whatever else they depend on. `time_limit` is in seconds, for each trial.
    """

    claims: Sequence[Claim]
    profile: Profile
    seed: int
    store: Store
    code: str = ""
    time_limit: float | None = None
    cells: dict[str, list[list[Cell]]] = field(init=False, default_factory=dict)
    seconds: dict[str, float] = field(init=False, default_factory=dict)  # processor time, by study
    _codes: dict[str, str] = field(init=False, default_factory=dict)  # by study
    _unplanned: dict[str, str] = field(init=False, default_factory=dict)
    _crashes: dict[tuple[str, str], dict[int, str]] = field(init=False, default_factory=dict)

    def __post_init__(self) -> None:
        for claim in self.claims:
            try:
                with guard(self.time_limit):
                    self.cells[claim.id] = plan(claim, self.profile)
                _check_size(self.cells_of(claim))
                for cell in self.cells_of(claim):
                    self.key(cell)  # now, before a trial can change what it reaches
            except Exception as error:
                self.cells[claim.id], self._unplanned[claim.id] = [], describe(error)

    @property
    def reach(self) -> Reach:
        """One reader serves all runs on an open store."""
        if self.store not in _readers:
            _readers[self.store] = Reach()
        return _readers[self.store]

    def cells_of(self, claim: Claim) -> list[Cell]:
        return [cell for cells in self.cells[claim.id] for cell in cells]

    def key(self, cell: Cell) -> Key:
        study = cell.study
        if study.name not in self._codes:
            around = (generator, run_trial.__code__, to_json.__code__)
            self._codes[study.name] = self.reach.key(study.trial, self.code, *around)
        return (self._codes[study.name], self.seed, *cell.address)

    def finished(self, cell: Cell) -> dict[int, str]:
        return self.store.rows(self.key(cell), cell.count)

    def sample(self, pool: Pool, progress: Progress = silent) -> None:
        """Run and store every missing trial. A crash is remembered, but never stored."""
        cells = _merged(cell for claim in self.claims for cell in self.cells_of(claim))
        batches = []
        for cell in cells:
            if cell.address in self._crashes:
                continue
            missing = sorted(set(range(cell.count)) - self.finished(cell).keys())
            size = cell.study.batch
            batches += [(cell, missing[i : i + size]) for i in range(0, len(missing), size)]
        planned = sum(cell.count for cell in cells)
        done = planned - sum(len(indices) for _, indices in batches)
        progress("trials", done, planned)
        for number, (rows, crash, seconds) in pool(self._tasks(batches)):
            cell, indices = batches[number]
            self.store.add(self.key(cell), rows)
            self.seconds[cell.study.name] = self.seconds.get(cell.study.name, 0) + seconds
            if crash:
                self._crashes.setdefault(cell.address, {})[indices[len(rows)]] = crash
            done += len(indices)
            progress("trials", done, planned)
        self.store.commit()

    def _tasks(self, batches: Sequence[tuple[Cell, Sequence[int]]]) -> list[Pinned]:
        trials = {cell.study.name: cell.study.trial for cell, _ in batches}
        pins = {name: self.reach.imported(trial, run_trial) for name, trial in trials.items()}
        batch = partial(_run_batch, limit=self.time_limit, sampling=uuid.uuid4().hex)
        return [
            Pinned(partial(batch, cell, self.seed, indices), pins[cell.study.name])
            for cell, indices in batches
        ]

    def pinned(self, pool: Pool) -> Pool:
        """The pool, with its workers held to the claims' checks as this process has them."""
        digests = self.reach.imported(*(claim.checks for claim in self.claims))
        return lambda tasks: pool([Pinned(task, digests) for task in tasks])

    def crash(self, claim: Claim) -> str:
        """The first thing that went wrong in planning or running the claim's trials."""
        for check, cells in zip(claim.checks, self.cells[claim.id], strict=False):
            for cell in cells:
                for index, message in sorted(self._crashes.get(cell.address, {}).items()):
                    if index < cell.count:  # the points of a search mean nothing to its user
                        place = "" if isinstance(check, Statement) else f" at {cell.address[1]}"
                        return f"Trial {index}{place} crashed. {message}"
        return self._unplanned.get(claim.id, "")

    def samples(self, claim: Claim) -> list[Samples]:
        """For each check, the trials that are finished."""

        def sample(cell: Cell) -> Sample:
            return Sample(cell.point, [json.loads(row) for row in self.finished(cell).values()])

        return [Samples([sample(cell) for cell in cells]) for cells in self.cells[claim.id]]


def _check_size(cells: Sequence[Cell]) -> None:
    for cell in cells:
        if min(operator.index(cell.count) + 1, operator.index(cell.study.batch)) < 1:
            raise ValueError(f"it asks for {cell.count} trials in batches of {cell.study.batch}")
    if (total := sum(cell.count for cell in cells)) > MOST_TRIALS:
        raise ValueError(f"it asks for {total:,} trials, and a claim may have {MOST_TRIALS:,}")


def _merged(cells: Iterable[Cell]) -> list[Cell]:
    """One cell per study and point, with the most trials that anybody asked for."""
    studies: dict[str, Trial] = {}
    largest: dict[tuple[str, str], Cell] = {}
    for cell in cells:
        if studies.setdefault(cell.study.name, cell.study.trial) != cell.study.trial:
            raise UsageError(f"two different studies are named {cell.study.name!r}")
        if cell.address not in largest or largest[cell.address].count < cell.count:
            largest[cell.address] = cell
    return list(largest.values())
