"""From claims to stored trials: plan the cells, and run those trials that the store lacks."""

import json
import operator
import time
from collections.abc import Callable, Container, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, partial
from typing import Any
from weakref import WeakKeyDictionary

from verification.harness._checks.brief import BRIEF, brief_plan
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
from verification.harness._run.guard import guard
from verification.harness._run.inputs import Inputs, recording_study
from verification.harness._run.reach import Reach
from verification.harness._run.reuse import DIFFERS, Reuse, Version
from verification.harness._run.store import Key, Store
from verification.harness._run.stored import ProofAttempt
from verification.harness._run.tasks import Pinned
from verification.harness._run.workers import Pool, local_pool
from verification.harness._scenarios.statement import Statement

Progress = Callable[[str, int, int], None]  # stage, done, planned

MOST_TRIALS = 10**7  # of one claim, whose rows must fit in memory together
TIME_LIMITS = (120.0, 600.0, 3600.0)  # seconds for one trial, verdict or proof, by profile

_reuse: WeakKeyDictionary[Store, Reuse] = WeakKeyDictionary()


def silent(stage: str, done: int, planned: int) -> None:
    """Shows no progress."""


def plan(claim: Claim, profile: Profile, brief: Container[int] = ()) -> list[list[Cell]]:
    """The cells of each check of a claim. Those with an index in `brief` get a brief test."""
    indices = range(len(claim.checks))
    return [plan_check(claim, i, profile, BRIEF if i in brief else None) for i in indices]


def plan_check(claim: Claim, index: int, profile: Profile, state: Any = None) -> list[Cell]:
    """Only a check that has asked for a next state is ever given one."""
    name = f"{claim.id}/{index + 1}" if index else claim.id
    check, states = claim.checks[index], () if state is None else (state,)
    cells = (
        brief_plan(check, name, profile) if state is BRIEF else check.plan(name, profile, *states)
    )
    _check_size(cells)
    return cells


def run_trial(cell: Cell, seed: int, index: int) -> str:
    return to_json(cell.study.trial(generator(seed, *cell.address, index), **cell.point))


@dataclass
class _TrialBatch:
    """What came of some trials of one cell."""

    rows: dict[int, str] = field(default_factory=dict)  # up to the first that crashed
    crash: str = ""
    seconds: float = 0  # of processor time
    inputs: Inputs = field(default_factory=dict)


def _run_batch(cell: Cell, seed: int, indices: Sequence[int], limit: float | None) -> _TrialBatch:
    batch, started = _TrialBatch(), time.process_time()
    with recording_study(cell.study.name) as batch.inputs:
        try:
            for index in indices:
                with guard(limit, f"trial {index}"):
                    batch.rows[index] = run_trial(cell, seed, index)
        except Exception as error:
            batch.crash = describe(error)
    batch.seconds = time.process_time() - started
    return batch


def _try_planning(planning: Callable[[], list[list[Cell]]], limit: float | None) -> str:
    """What goes wrong, if anything. A plan runs the claim's code, so a worker tries it first."""
    try:
        with guard(limit):
            _check_size([cell for cells in planning() for cell in cells])
    except Exception as error:
        return describe(error)
    return ""


@dataclass
class Run:
    """The trials of some claims, for one profile and seed.

    A study's trials are stored under a digest of the code that it can reach. `code` stands for
    what the claims' files did as they loaded. `time_limit` is in seconds, for each trial.
    A check that one of the `attempts` has settled gets a brief test, except at the paper profile.
    """

    claims: Sequence[Claim]
    profile: Profile
    seed: int
    store: Store
    code: str = ""
    time_limit: float | None = None
    attempts: Mapping[str, ProofAttempt] = field(default_factory=dict)  # by claim
    shares_store: bool = True  # with other runs; if not, the name of a study tells its code
    cells: dict[str, list[list[Cell]]] = field(init=False, default_factory=dict)
    seconds: dict[str, float] = field(init=False, default_factory=dict)  # processor time, by study
    verdict_inputs: dict[str, Inputs] = field(init=False, default_factory=dict)  # by claim
    _states: dict[tuple[str, int], Any] = field(init=False, default_factory=dict)  # by check
    _repeated: set[tuple[str, int]] = field(init=False, default_factory=set)  # checks
    _codes: dict[str, str] = field(init=False, default_factory=dict)  # by study
    _unplanned: dict[str, str] = field(init=False, default_factory=dict)
    _crashes: dict[tuple[str, str], dict[int, str]] = field(init=False, default_factory=dict)

    def __post_init__(self) -> None:
        plans = [partial(plan, claim, self.profile, self._brief(claim)) for claim in self.claims]
        tries = [partial(_try_planning, planning, self.time_limit) for planning in plans]
        for number, fault in local_pool(1)(tries):
            claim = self.claims[number]
            self.cells[claim.id], self._unplanned[claim.id] = (
                [] if fault else plans[number](),
                fault,
            )
            self._states |= {(claim.id, index): BRIEF for index in self._brief(claim)}
        for id, attempt in self.attempts.items():
            timer = f"{id.partition('/')[0]}/proof"
            self.seconds[timer] = self.seconds.get(timer, 0) + attempt.seconds
            self.verdict_inputs[id] = dict(attempt.inputs)

    def _brief(self, claim: Claim) -> list[int]:
        if self.profile == Profile.PAPER or claim.id not in self.attempts:
            return []
        return self.attempts[claim.id].settled

    @property
    def reuse(self) -> Reuse:
        """One serves all runs on an open store."""
        if self.store not in _reuse:
            _reuse[self.store] = Reuse()
        return _reuse[self.store]

    @property
    def reach(self) -> Reach:
        return self.reuse.reach

    def advance(self, claim: Claim, states: Mapping[int, Any]) -> None:
        """Plan anew those checks of a claim, by their index, that have asked for a next state."""
        for index, state in states.items():
            self.cells[claim.id][index] = plan_check(claim, index, self.profile, state)
            self._states[claim.id, index] = state

    def cells_of(self, claim: Claim) -> list[Cell]:
        return [cell for cells in self.cells[claim.id] for cell in cells]

    def version(self, cell: Cell) -> Version:
        study = cell.study
        if not self.shares_store:
            return Version("", study.name)
        if study.name not in self._codes:
            around = (generator, run_trial.__code__, to_json.__code__)
            self._codes[study.name] = self.reach.key(study.trial, self.code, *around)
        return Version(self._codes[study.name], study.name)

    def key(self, cell: Cell) -> Key:
        return (self.version(cell).code, self.seed, *cell.address)

    def finished(self, cell: Cell) -> dict[int, str]:
        if self.version(cell) in self.reuse.outdated:
            return {}
        return self.store.rows(self.key(cell), cell.count)

    def confirm(
        self, pool: Pool, progress: Progress = silent, claims: Sequence[Claim] | None = None
    ) -> None:
        """Set aside the stored trials that are not what this run would compute."""
        reuse, cells = self.reuse, self._all_cells(claims)
        for cell in cells:
            reuse.compare_inputs(self.store, self.version(cell))
        again = list(self._to_repeat(claims or self.claims))
        reuse.seen.update(self.key(cell) for cell in cells)
        tasks = self._tasks([(cell, list(rows)) for cell, rows in again])
        results = pool(tasks, lambda n: self.version(again[n][0]) in reuse.differing)
        if tasks:
            progress("stored trials", 0, len(tasks))
        for done, (number, batch) in enumerate(results, start=1):
            cell, rows = again[number]
            if batch.rows != rows:
                reuse.differing.add(self.version(cell))
            progress("stored trials", done, len(tasks))
        for claim in self.claims if reuse.differing else ():  # its studies share their code
            versions = [self.version(cell) for cell in self.cells_of(claim)]
            if reuse.differing.intersection(versions):
                for version in versions:
                    reuse.set_aside(version, DIFFERS)

    def _to_repeat(self, claims: Sequence[Claim]) -> Iterator[tuple[Cell, dict[int, str]]]:
        """The first stored trial at each point; of a check that picks its own points, at one."""
        reuse, chosen = self.reuse, set()
        for claim in claims:
            plans = zip(claim.checks, self.cells[claim.id], strict=False)  # none after a crash
            for index, (check, cells) in enumerate(plans):
                for cell in cells:
                    if (
                        getattr(check, "picks_points", False)
                        and (claim.id, index) in self._repeated
                    ):
                        break
                    key = self.key(cell)
                    if key in reuse.seen or self.version(cell) in reuse.causes:
                        continue
                    if stored := self.finished(cell):
                        self._repeated.add((claim.id, index))
                        if key not in chosen:
                            chosen.add(key)
                            yield cell, dict([min(stored.items())])

    def sample(
        self, pool: Pool, progress: Progress = silent, claims: Sequence[Claim] | None = None
    ) -> None:
        """Run and store every missing trial. A crash is remembered, but never stored.

        `claims` are the only ones whose plans have changed since the last call.
        """
        self.confirm(pool, progress, claims)
        if self.reuse.outdated:
            self.reuse.drop_outdated(self.store)
            claims = None
        cells, batches = self._all_cells(claims), []
        for cell in cells:
            missing = sorted(set(range(cell.count)) - self.finished(cell).keys())
            size = cell.study.batch
            batches += [(cell, missing[i : i + size]) for i in range(0, len(missing), size)]
        planned = sum(cell.count for cell in cells)
        done = planned - sum(len(indices) for _, indices in batches)
        progress("trials", done, planned)
        users, failed = cache(self._users), {c.id for c in self.claims if self._has_crashed(c)}

        def is_moot(number: int) -> bool:
            return bool(failed) and users()[batches[number][0].address] <= failed

        for number, batch in pool(self._tasks(batches), is_moot):
            self._keep(*batches[number], batch)
            if batch.crash:
                failed = {claim.id for claim in self.claims if self._has_crashed(claim)}
            done += len(batches[number][1])
            progress("trials", done, planned)
        self.store.commit()

    def _keep(self, cell: Cell, indices: Sequence[int], batch: _TrialBatch) -> None:
        self.reuse.add_inputs(self.store, self.version(cell), batch.inputs)
        self.store.add(self.key(cell), batch.rows)
        self.seconds[cell.study.name] = self.seconds.get(cell.study.name, 0) + batch.seconds
        if batch.crash:
            self._crashes.setdefault(cell.address, {})[indices[len(batch.rows)]] = batch.crash

    def _all_cells(self, claims: Sequence[Claim] | None) -> list[Cell]:
        return _merged(cell for claim in claims or self.claims for cell in self.cells_of(claim))

    def _has_crashed(self, claim: Claim) -> bool:
        return bool(self._crashes and self.crash(claim))

    def _users(self) -> dict[tuple[str, str], set[str]]:
        """By the address of a cell, the ids of the claims that need it."""
        users: dict[tuple[str, str], set[str]] = {}
        for claim in self.claims:
            for cell in self.cells_of(claim):
                users.setdefault(cell.address, set()).add(claim.id)
        return users

    def _tasks(self, batches: Sequence[tuple[Cell, Sequence[int]]]) -> list[Pinned]:
        pins = {
            cell.study.name: cache(partial(self.reach.imported, cell.study.trial, run_trial))
            for cell, _ in batches
        }
        batch = partial(_run_batch, limit=self.time_limit)
        return [
            Pinned(partial(batch, cell, self.seed, indices), pins[cell.study.name])
            for cell, indices in batches
        ]

    def inputs_of(self, claim: Claim) -> Inputs:
        """What the claim's trials and its verdict have read."""
        inputs = dict(self.verdict_inputs.get(claim.id, {}))
        for cell in self.cells_of(claim):
            inputs |= self.reuse.inputs.get(self.version(cell), {})
        return inputs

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

        return [
            Samples([sample(cell) for cell in cells], self._states.get((claim.id, index)))
            for index, cells in enumerate(self.cells[claim.id])
        ]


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
