"""From stored trials to verdicts, under one false-alarm budget."""

import time
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from verification.harness.catalogue import Catalogue
from verification.harness.checks.exact import Exact
from verification.harness.claim import Claim, Section
from verification.harness.draw import Values
from verification.harness.errors import describe
from verification.harness.finding import Finding, Verdict
from verification.harness.runner import Progress, Run, silent
from verification.harness.statistics import rejected
from verification.harness.store import open_store
from verification.harness.trials import Profile, Samples
from verification.harness.workers import Pool, local_pool

Stored = Mapping[str, Mapping[int, Values]]  # counterexamples, by claim and index of its check


def verify(
    *sections: Section, profile: Profile | str = Profile.QUICK, seed: int = 0, jobs: int = 1
) -> dict[str, Finding]:
    """Check the claims of some sections in memory, and return their findings by id."""
    return examine(Catalogue(sections), Profile(profile), seed, local_pool(jobs))


def examine(
    catalogue: Catalogue, profile: Profile, seed: int, pool: Pool, stored: Stored | None = None
) -> dict[str, Finding]:
    """Sample and judge a whole catalogue, keeping no trials."""
    with open_store(None) as store:
        run = Run(catalogue.select([]), profile, seed, store)
        run.sample(pool)
        return judge(run, pool, stored=stored)


def judge(
    run: Run,
    pool: Pool,
    *,
    family: Sequence[Claim] | None = None,
    stored: Stored | None = None,
    progress: Progress = silent,
) -> dict[str, Finding]:
    """A finding per claim. The budget is shared by `family`, which defaults to the run's claims."""
    findings: dict[str, list[Finding]] = {claim.id: [] for claim in run.claims}
    ready, tasks = [], []
    for claim in run.claims:
        samples = run.samples(claim)
        done = sum(len(sample) for check in samples for sample in check)
        planned = sum(cell.count for cell in run.cells_of(claim))
        if crash := run.crash(claim):
            findings[claim.id] = [Finding(verdict=Verdict.ERROR, evidence="crash", reason=crash)]
        elif done < planned:
            reason = f"{done} of {planned} trials are done."
            findings[claim.id] = [
                Finding(
                    verdict=Verdict.INCONCLUSIVE, evidence="unfinished", reason=reason, trials=done
                )
            ]
        else:
            ready.append(claim)
            kept = (stored or {}).get(claim.id, {})
            tasks.append(partial(_assess, claim, samples, run.profile, kept))
    progress("verdicts", 0, len(tasks))
    for done, (index, (assessed, seconds)) in enumerate(pool(tasks), start=1):
        findings[ready[index].id] = assessed
        run.seconds[f"{ready[index].id}/verdict"] = seconds
        progress("verdicts", done, len(tasks))
    _spend_budget(findings, family or run.claims)
    return {id: _combined(parts) for id, parts in findings.items()}


def _assess(
    claim: Claim, samples: Sequence[Samples], profile: Profile, stored: Mapping[int, Values]
) -> tuple[list[Finding], float]:
    findings, started = [], time.process_time()
    for index, check in enumerate(claim.checks):
        try:
            finding = check.assess(samples[index], profile, stored.get(index))
        except Exception as error:
            finding = Finding(verdict=Verdict.ERROR, evidence="crash", reason=describe(error))
        if finding.counterexample:
            finding = replace(finding, counterexample=replace(finding.counterexample, check=index))
        findings.append(finding)
    return findings, time.process_time() - started


def _spend_budget(findings: dict[str, list[Finding]], family: Sequence[Claim]) -> None:
    tested = [
        (parts, index, part.p_value)
        for parts in findings.values()
        for index, part in enumerate(parts)
        if part.p_value is not None
    ]
    size = sum(not isinstance(check, Exact) for claim in family for check in claim.checks)
    decisions = rejected([p_value for _, _, p_value in tested], size)
    for (parts, index, p_value), is_rejected in zip(tested, decisions, strict=True):
        if is_rejected:
            parts[index] = replace(
                parts[index],
                verdict=Verdict.REFUTED,
                evidence="statistical rejection",
                reason=f"{parts[index].rejection} p = {p_value:.0e}, rejected by Holm's rule.",
            )


def _combined(parts: Sequence[Finding]) -> Finding:
    """The gravest finding among a claim's checks, with the exhibits of them all."""
    gravest = min(parts, key=lambda p: (list(Verdict).index(p.verdict), not p.counterexample))
    alike = [part for part in parts if part.verdict == gravest.verdict]
    exhibits: dict[str, Any] = {
        name: [exhibit for part in parts for exhibit in getattr(part, name)]
        for name in ("exponents", "figures", "tables", "plots", "heatmaps")
    }
    searched = [part for part in alike if part.worst_ratio is not None]
    tightest = max(searched, key=lambda part: part.worst_ratio or 0, default=gravest)
    return replace(
        gravest,
        evidence="; ".join(dict.fromkeys(part.evidence for part in alike)),
        reason=" ".join(dict.fromkeys(part.reason for part in alike)),
        trials=sum(part.trials for part in parts),
        worst_ratio=tightest.worst_ratio,
        printed_constant=tightest.printed_constant,
        sharp_constant=tightest.sharp_constant,
        **exhibits,
    )
