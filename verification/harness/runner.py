"""From claims to stored trials: plan the cells, and run those trials that the store lacks."""

import json
import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import partial

from verification.harness.claim import Claim
from verification.harness.errors import UsageError, describe
from verification.harness.store import Key, Store
from verification.harness.trials import Cell, Profile, Sample, Samples, Trial, generator, to_json
from verification.harness.workers import Pool

Progress = Callable[[str, int, int], None]  # stage, done, planned


def silent(stage: str, done: int, planned: int) -> None:
    """Shows no progress."""


def plan(claim: Claim, profile: Profile) -> list[list[Cell]]:
    """The cells of each check of a claim."""
    names = [claim.id, *(f"{claim.id}/{n}" for n in range(2, len(claim.checks) + 1))]
    return [check.plan(name, profile) for check, name in zip(claim.checks, names, strict=True)]


def run_trial(cell: Cell, seed: int, index: int) -> str:
    return to_json(cell.study.trial(generator(seed, *cell.address, index), **cell.point))


def _run_batch(cell: Cell, seed: int, indices: Sequence[int]) -> tuple[dict[int, str], str, float]:
    """The finished rows, what went wrong if anything, and the processor time."""
    rows, started = {}, time.process_time()
    for index in indices:
        try:
            rows[index] = run_trial(cell, seed, index)
        except Exception as error:
            return rows, describe(error), time.process_time() - started
    return rows, "", time.process_time() - started


@dataclass
class Run:
    """The trials of some claims, for one profile, seed and version of the code."""

    claims: Sequence[Claim]
    profile: Profile
    seed: int
    store: Store
    code: str = ""
    cells: dict[str, list[list[Cell]]] = field(init=False, default_factory=dict)
    seconds: dict[str, float] = field(init=False, default_factory=dict)  # processor time, by study
    _unplanned: dict[str, str] = field(init=False, default_factory=dict)
    _crashes: dict[tuple[str, str], dict[int, str]] = field(init=False, default_factory=dict)

    def __post_init__(self) -> None:
        for claim in self.claims:
            try:
                self.cells[claim.id] = plan(claim, self.profile)
                _ = [cell.address for cell in self.cells_of(claim)]
            except Exception as error:
                self.cells[claim.id], self._unplanned[claim.id] = [], describe(error)

    def cells_of(self, claim: Claim) -> list[Cell]:
        return [cell for cells in self.cells[claim.id] for cell in cells]

    def key(self, cell: Cell) -> Key:
        return (self.code, self.seed, *cell.address)

    def finished(self, cell: Cell) -> dict[int, str]:
        return self.store.rows(self.key(cell), cell.count)

    def sample(self, pool: Pool, progress: Progress = silent) -> None:
        """Run and store every missing trial. A crash is remembered, but never stored."""
        cells = _merged(cell for claim in self.claims for cell in self.cells_of(claim))
        batches = []
        for cell in cells:
            missing = sorted(set(range(cell.count)) - self.finished(cell).keys())
            size = cell.study.batch
            batches += [(cell, missing[i : i + size]) for i in range(0, len(missing), size)]
        planned = sum(cell.count for cell in cells)
        done = planned - sum(len(indices) for _, indices in batches)
        progress("trials", done, planned)
        tasks = [partial(_run_batch, cell, self.seed, indices) for cell, indices in batches]
        for number, (rows, crash, seconds) in pool(tasks):
            cell, indices = batches[number]
            self.store.add(self.key(cell), rows)
            self.seconds[cell.study.name] = self.seconds.get(cell.study.name, 0) + seconds
            if crash:
                self._crashes.setdefault(cell.address, {})[indices[len(rows)]] = crash
            done += len(indices)
            progress("trials", done, planned)
        self.store.commit()

    def crash(self, claim: Claim) -> str:
        """The first thing that went wrong in planning or running the claim's trials."""
        for cell in self.cells_of(claim):
            for index, message in sorted(self._crashes.get(cell.address, {}).items()):
                if index < cell.count:
                    return f"Trial {index} at {cell.address[1]} crashed. {message}"
        return self._unplanned.get(claim.id, "")

    def samples(self, claim: Claim) -> list[Samples]:
        """For each check, the trials that are finished."""

        def sample(cell: Cell) -> Sample:
            return Sample(cell.point, [json.loads(row) for row in self.finished(cell).values()])

        return [Samples([sample(cell) for cell in cells]) for cells in self.cells[claim.id]]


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
