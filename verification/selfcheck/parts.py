"""The parts of the self-check. Each gives a table, and says whether it met its target."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from verification import claims, reference
from verification.harness import Profile, Table, Verdict, statistics
from verification.harness._claims.finding import Finding
from verification.harness._run.catalogue import Catalogue
from verification.harness._run.judge import examine
from verification.harness._run.runner import Progress
from verification.harness._run.stored import Stored
from verification.harness._run.workers import Pool, Task, local_pool
from verification.selfcheck import faults, truths
from verification.selfcheck.false_forms import false_forms
from verification.selfcheck.false_proofs import false_proofs
from verification.selfcheck.planted import planted

ALARM_SEEDS = 200
TAIL_SEEDS = 5  # tails cost more, so they run on one seed in so many
STABILITY_SEEDS = 5
LEAST_COVERAGE = 0.92
LEAST_POWER, MOST_HOLDING = 0.8, 0.05  # set after a first run, to guard against a loss of power


@dataclass(frozen=True)
class Bench:
    """Where the parts run, from which seed on, and where their trials are kept."""

    pool: Pool
    progress: Progress
    seed: int = 0
    folder: Path | None = None

    def examine(
        self, catalogue: Catalogue, profile: Profile, offset: int = 0, stored: Stored | None = None
    ) -> dict[str, Finding]:
        return examine(
            catalogue, profile, self.seed + offset, self.pool, stored, folder=self.folder
        )

    def each(self, stage: str, tasks: Sequence[Task]) -> list[Any]:
        results = {}
        self.progress(stage, 0, len(tasks))
        for index, result in self.pool(tasks):
            results[index] = result
            self.progress(stage, len(results), len(tasks))
        return [results[index] for index in range(len(tasks))]

    def over_seeds(self, stage: str, run: Callable[[int], Any], count: int) -> list[Any]:
        return self.each(stage, [partial(run, self.seed + offset) for offset in range(count)])


Outcome = tuple[list[Table], bool]


def power(bench: Bench) -> Outcome:
    """Every planted false claim is refuted at the standard profile."""
    catalogue, profiles = planted(claims.catalogue()), (Profile.QUICK, Profile.STANDARD)
    quick, standard = (bench.examine(catalogue, profile) for profile in profiles)

    def missed(findings: dict[str, Finding], ids: list[str]) -> list[str]:
        verdicts = {catalogue.claims[id].title: findings[id].verdict for id in ids}
        return [f"{name} ({v})" for name, v in verdicts.items() if v != Verdict.REFUTED]

    rows = []
    for kind in dict.fromkeys(claim.section for claim in catalogue.claims.values()):
        ids = [id for id, claim in catalogue.claims.items() if claim.section == kind]
        misses = missed(standard, ids), missed(quick, ids)
        rows.append([kind, len(ids), *(len(ids) - len(m) for m in misses), *map("; ".join, misses)])
    survivors = missed(standard, list(standard))
    columns = [
        "Fault",
        "Planted",
        "Caught, standard",
        "Caught, quick",
        "Missed, standard",
        "Missed, quick",
    ]
    note = (
        f"{len(standard) - len(survivors)} of {len(standard)} are refuted at the standard profile."
    )
    return [Table("Planted false claims", columns, rows, note)], not survivors


def stronger_forms(bench: Bench) -> Outcome:
    """Most false stronger forms of the paper's own claims are refuted, and hardly any holds."""
    catalogue = false_forms(claims.catalogue())
    findings = bench.examine(catalogue, Profile.STANDARD)
    tally = Counter(finding.verdict for finding in findings.values())
    rows = [
        [form.number, form.label, form.title, form.note, str(findings[id].verdict)]
        for id, form in catalogue.claims.items()
    ]
    note = (
        f"{tally[Verdict.REFUTED]} of {len(rows)} are refuted at the standard profile, "
        f"{tally[Verdict.INCONCLUSIVE]} are inconclusive, and holds is wrongly given to "
        f"{tally[Verdict.HOLDS]}. The samplers were improved after earlier misses among these, so "
        "new forms may fare worse."
    )
    columns = ["No.", "Claim", "Change", "Why it is false", "Verdict"]
    table = Table("False stronger forms of the paper's claims", columns, rows, note)
    refuted, holding = (tally[v] / len(rows) for v in (Verdict.REFUTED, Verdict.HOLDS))
    return [table], refuted >= LEAST_POWER and holding <= MOST_HOLDING and not tally[Verdict.ERROR]


def algorithm_faults(bench: Bench) -> Outcome:
    """The regression gate catches every planted fault."""
    caught = bench.each("faults", [partial(faults.caught, fault) for fault in faults.FAULTS])
    pairs = zip(faults.FAULTS, caught, strict=True)
    rows = [[fault.name, fault.method, "caught" if found else "missed"] for fault, found in pairs]
    note = f"The regression gate catches {sum(caught)} of {len(caught)}."
    return [
        Table("Planted faults in the algorithms", ["Fault", "Method", "Result"], rows, note)
    ], all(caught)


def _examine_truths(seed: int) -> dict[str, Finding]:
    """A proof would hide the statistical tests, whose false alarms are to be counted."""
    tested = partial(examine, seed=seed, pool=local_pool(1), in_full=True)
    found = tested(Catalogue([truths.claims]), Profile.QUICK)
    if seed % TAIL_SEEDS == 0:
        found |= tested(Catalogue([truths.tails]), Profile.STANDARD)
    return found


def false_alarms(bench: Bench, seeds: int = ALARM_SEEDS) -> Outcome:
    """True claims are refuted in at most 1% of runs, and intervals cover known exponents."""
    runs = bench.over_seeds("seeds for true claims", _examine_truths, seeds)
    found = {id: [run[id] for run in runs if id in run] for id in max(runs, key=len)}
    tallies = {id: Counter(finding.verdict for finding in found[id]) for id in found}
    alarms = statistics.share([any(f.verdict == Verdict.REFUTED for f in r.values()) for r in runs])
    verdicts = Table(
        "False alarms on true claims",
        ["Claim", *map(str, Verdict)],
        [[id, *(tally[verdict] for verdict in Verdict)] for id, tally in tallies.items()],
        f"Share of the {seeds} runs with a false alarm, with its 95% interval: {alarms}. The "
        f"budget is {statistics.FALSE_ALARM_BUDGET}.",
    )
    coverage = {
        id: statistics.share([e.low <= true <= e.high for run in runs for e in run[id].exponents])
        for id, (_, true) in truths.TRUTHS.items()
        if true is not None
    }
    for id in [id for id in found if id not in truths.TRUTHS]:  # the bound of a tail is exact
        figures = [figure for finding in found[id] for figure in finding.figures]
        coverage[id] = statistics.share([figure.low <= 0 <= figure.high for figure in figures])
    intervals = Table(
        "Coverage of the 95% intervals for exponents",
        ["Claim", "Runs", "Coverage [95% interval]"],
        [[id, len(found[id]), str(share)] for id, share in coverage.items()],
    )
    return [verdicts, intervals], (
        alarms.low <= statistics.FALSE_ALARM_BUDGET
        and all(share.high >= LEAST_COVERAGE for share in coverage.values())
        and not any(tally[Verdict.ERROR] for tally in tallies.values())
    )


def _examine_paper(bench: Bench, offset: int) -> dict[str, tuple[Verdict, bool | None]]:
    """Each verdict, and whether the run found its counterexample without the stored one."""
    stored = reference.stored()
    findings = bench.examine(claims.catalogue(), Profile.QUICK, offset, stored)
    return {
        id: (f.verdict, f.counterexample.found_by_search if f.counterexample else None)
        for id, f in findings.items()
    }


def stability(bench: Bench, seeds: int = STABILITY_SEEDS) -> Outcome:
    """No verdict on the paper moves between `holds` and `refuted` from seed to seed, and the
    quick profile settles every statement and its corrections."""
    runs = []
    for offset in range(seeds):
        bench.progress("seeds", offset, seeds)
        runs.append(_examine_paper(bench, offset))
    tallies = {id: Counter(run[id][0] for run in runs) for id in runs[0]}
    moved = [id for id, tally in tallies.items() if tally[Verdict.HOLDS] and tally[Verdict.REFUTED]]
    unsteady = {
        id: tally for id, tally in tallies.items() if len(tally) > 1 or tally[Verdict.ERROR]
    }
    paper = claims.catalogue().claims
    statements = [id for id, claim in paper.items() if claim.is_result(paper)]
    unsettled = [id for id in statements if tallies[id][Verdict.INCONCLUSIVE]]
    verdicts = Table(
        f"Verdicts that vary over {seeds} seeds, quick profile",
        ["Claim", *map(str, Verdict)],
        [[id, *(tally[verdict] for verdict in Verdict)] for id, tally in unsteady.items()],
        f"{len(moved)} of {len(tallies)} claims move between holds and refuted. "
        f"Of {len(statements)} statements and their corrections, inconclusive on some seed: "
        f"{len(unsettled)}.",
    )
    searched = [id for id in tallies if any(run[id][1] is not None for run in runs)]
    finds = {id: sum(bool(run[id][1]) for run in runs) for id in searched}
    unaided = Table(
        "Counterexamples that the quick search does not find on every seed",
        ["Claim", f"Found, of {seeds}"],
        [[id, count] for id, count in finds.items() if count < seeds],
        f"{sum(count == seeds for count in finds.values())} of {len(finds)} are found on every "
        "seed without the stored example, which keeps the verdict on the others.",
    )
    crashed = any(tally[Verdict.ERROR] for tally in tallies.values())
    return [verdicts, unaided], not (moved or unsettled or crashed)


PARTS: dict[str, Callable[[Bench], Outcome]] = {
    "power": power,
    "forms": stronger_forms,
    "proofs": false_proofs,
    "faults": algorithm_faults,
    "alarms": false_alarms,
    "stability": stability,
}
