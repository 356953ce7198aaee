"""A search by the clock, in slices that are stored like any other trials."""

import json
import math
from dataclasses import replace
from itertools import count

from verification.harness._checks.identity import Identity
from verification.harness._checks.inequality import SLICE, Inequality, is_plainly_broken
from verification.harness._claims.errors import UsageError
from verification.harness._claims.trials import Row
from verification.harness._run.runner import MOST_TRIALS, Progress, Run, silent
from verification.harness._run.workers import Pool, local_pool


def search_on(run: Run, pool: Pool | None, seconds: float, progress: Progress = silent) -> None:
    """Search each exact claim until `seconds` of processor time are spent on it, or it is broken.

    Stored slices count towards that time. They count even where no time is given, lest a later run
    forget a counterexample that a longer one has found.
    """
    if not 0 <= seconds <= MOST_TRIALS * SLICE:
        raise UsageError(f"the search time must be from 0 to {MOST_TRIALS * SLICE:g} seconds")
    searches = []
    for claim in run.claims:
        plans = zip(claim.checks, run.cells[claim.id], strict=False)  # none if planning crashed
        own = [(check, cells) for check, cells in plans if isinstance(check, Inequality | Identity)]
        for check, cells in own:
            cells.append(check.longer(cells[0].study.name))
            run.reuse.seen.add(run.key(cells[-1]))  # a slice by the clock never repeats
            searches.append((claim, cells, math.ceil(seconds / len(own) / SLICE)))
    run.confirm(pool or local_pool(1))
    for _, cells, _ in searches:
        stored = run.finished(replace(cells[-1], count=MOST_TRIALS))
        cells[-1] = replace(cells[-1], count=next(n for n in count() if n not in stored))
    while pool:
        searches = [
            (claim, cells, slices)
            for claim, cells, slices in searches
            if cells[-1].count < slices
            and not run.crash(claim)
            and not any(
                _ends_the_search(json.loads(row))
                for cell in cells
                for row in run.finished(cell).values()
            )
        ]
        if not searches:
            break
        for _, cells, slices in searches:  # in stages, so that it ends soon after a find
            cells[-1] = replace(cells[-1], count=min(slices, int(1.25 * cells[-1].count) + 4))
        run.sample(pool, progress)


def _ends_the_search(row: Row) -> bool:
    """A trial of an identity has one suspect at most, and is its record."""
    return is_plainly_broken({"suspects": [row]} if "witness" in row else {"suspects": [], **row})
