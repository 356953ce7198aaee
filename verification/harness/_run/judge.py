"""From trials to verdicts: further trials for what is undecided, under one false-alarm budget."""

from collections.abc import Callable, Container, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from verification.harness._checks import stronger
from verification.harness._checks.exact import Exact
from verification.harness._checks.grounds import grounded, joint_grounds
from verification.harness._checks.rate import Rate
from verification.harness._claims.claim import Claim, Section
from verification.harness._claims.errors import describe
from verification.harness._claims.finding import Finding, Lacking, Verdict
from verification.harness._claims.findings import Findings
from verification.harness._claims.tested import joined
from verification.harness._claims.trials import Cell, Profile, Samples
from verification.harness._kernel.certificates import joint
from verification.harness._run import independence, premises
from verification.harness._run.attempts import attempt_proofs, reconciled, without_provers
from verification.harness._run.catalogue import Catalogue
from verification.harness._run.clock import processor_time
from verification.harness._run.guard import guard
from verification.harness._run.inputs import Inputs, recording_data
from verification.harness._run.longer import search_on
from verification.harness._run.premises import Parts
from verification.harness._run.runner import TIME_LIMITS, Progress, Run, plan_check, silent
from verification.harness._run.store import open_store
from verification.harness._run.stored import ProofAttempt, Stored
from verification.harness._run.workers import Pool, local_pool
from verification.harness._scenarios.draw import Values
from verification.harness.statistics import DECISIVE, FALSE_ALARM_BUDGET, p_text, rejected

MOST_ROUNDS = 32


def verify(
    *sections: Section,
    profile: Profile | str = Profile.QUICK,
    seed: int = 0,
    jobs: int = 1,
    search_time: float = 0,
    folder: Path | str | None = None,
    time_limit: float | None = None,
) -> Findings:
    """Check the claims of some sections, and return their findings by id.

    Each claim's exact checks are searched for a further `search_time` processor seconds. Trials are
    kept only if a `folder` is given, and a longer search then goes on from them. A trial that
    crashes, or takes more than `time_limit` seconds, is an error of its claim. The default limit is
    that of the command `run`.
    """
    catalogue, pool, kept = Catalogue(sections), local_pool(jobs), Path(folder) if folder else None
    if kept:
        kept.mkdir(parents=True, exist_ok=True)
    return Findings(
        examine(
            catalogue,
            Profile(profile),
            seed,
            pool,
            needs=True,
            folder=kept,
            search_time=search_time,
            time_limit=time_limit or Profile(profile).pick(*TIME_LIMITS),
        )
    )


def examine(
    catalogue: Catalogue,
    profile: Profile,
    seed: int,
    pool: Pool,
    stored: Stored | None = None,
    *,
    needs: bool = False,
    folder: Path | None = None,
    search_time: float = 0,
    time_limit: float | None = None,
    in_full: bool = False,
) -> dict[str, Finding]:
    """Sample and judge a whole catalogue, keeping its trials only if given a `folder`.

    If `in_full`, no proof shortens a test, and only trials decide the rates.
    """
    claims, stored = catalogue.select([]), stored or Stored()
    with open_store(folder) as store:
        if in_full:
            attempts = without_provers(claims)
        else:
            attempts = attempt_proofs(claims, profile, pool, stored, time_limit)
        run = Run(claims, profile, seed, store, "", time_limit, attempts, shares_store=bool(folder))
        run.sample(pool)
        return judge(run, pool, stored=stored, needs=needs, search_time=search_time)


def judge(
    run: Run,
    pool: Pool,
    *,
    family: Sequence[Claim] | None = None,
    stored: Stored | None = None,
    progress: Progress = silent,
    more: Pool | bool | None = True,
    needs: bool = True,
    search_time: float = 0,
) -> dict[str, Finding]:
    """A finding per claim. The budget is shared by `family`, which defaults to the run's claims.

    Further trials run in the pool `more`, by default in `pool`; with None, only stored ones count.
    With `needs`, beyond the quick profile, statements that hold have their stronger forms tried.
    """
    sampler = pool if more is True else more or None
    search_on(run, sampler, search_time, progress)
    family, stored = family or run.claims, stored or Stored()
    parts = _settled(run, pool, sampler, stored, progress)
    by_id = {claim.id: claim for claim in family}
    while needed := premises.missing(parts, by_id):
        attempts = attempt_proofs(needed, run.profile, pool, stored, run.time_limit, progress)
        beside = replace(run, claims=needed, attempts=attempts)
        parts |= _settled_beside(run, beside, pool, sampler, stored, progress)
    _spend_budget(parts, sum(not isinstance(c, Exact) for claim in family for c in claim.checks))
    premises.withdraw_unfounded(parts, by_id)
    findings = {claim.id: _combined(parts[claim.id]) for claim in run.claims}
    if not needs or run.profile == Profile.QUICK:
        return findings
    results = [c for c in run.claims if findings[c.id] and c.is_result(by_id)]
    # A correction may have the very checks of a statement, and then has its needs.
    first_with = {tuple(map(id, claim.checks)): claim for claim in reversed(results)}
    forms = {c.id: stronger.as_claims(c, parts[c.id]) for c in reversed(first_with.values())}
    proved = [form for own, listed in forms.items() if findings[own].proof for form in listed]
    all_forms = [form for listed in forms.values() for form in listed]
    fates = _fates(run, all_forms, {form.id for form in proved}, pool, sampler, progress)
    for claim in results:
        listed = forms[first_with[tuple(map(id, claim.checks))].id]
        answers = [stronger.need(form, _combined(fates[form.id])) for form in listed]
        findings[claim.id] = replace(findings[claim.id], needs=answers)
    return findings


def _fates(
    run: Run,
    forms: Sequence[Claim],
    hopeful: Container[str],
    pool: Pool,
    more: Pool | None,
    progress: Progress,
) -> Parts:
    """Of stronger forms. Only those of a proved rate are `hopeful` for the provers, and one that
    they prove needs no trials."""
    rates = [form for form in forms if all(isinstance(check, Rate) for check in form.checks)]
    tried = [form for form in rates if form.id in hopeful]
    attempts = without_provers(rates)
    attempts |= attempt_proofs(tried, run.profile, pool, Stored(), run.time_limit, progress)
    proved = {
        form.id: [
            grounded(check, attempts[form.id].findings[k], k) for k, check in enumerate(form.checks)
        ]
        for form in tried
        if [*_extents(attempts[form.id])] == ["proof"] * len(form.checks)
    }
    beside = replace(run, claims=[f for f in forms if f.id not in proved], attempts=attempts)
    fates = _settled_beside(run, beside, pool, more, Stored(), progress)
    # The forms have a budget of their own, at a level that no selection of claims changes.
    _spend_budget(fates, max(len(fates), round(FALSE_ALARM_BUDGET / DECISIVE)))
    return fates | proved


def _extents(attempt: ProofAttempt) -> Iterator[str]:
    return (finding.proof.extent for finding in attempt.findings.values() if finding.proof)


def _settled_beside(
    run: Run, beside: Run, pool: Pool, more: Pool | None, stored: Stored, progress: Progress
) -> Parts:
    """Claims that the run needs for its own, but does not report."""
    for timer, seconds in beside.seconds.items():
        run.seconds[timer] = run.seconds.get(timer, 0) + seconds
    beside.seconds = run.seconds
    _gather(beside, beside.claims, pool, more, progress)
    return _settled(beside, pool, more, stored, progress)


def _settled(run: Run, pool: Pool, more: Pool | None, stored: Stored, progress: Progress) -> Parts:
    """Assess each claim, and again whenever one of its checks has asked for more trials."""
    parts: Parts = {claim.id: [] for claim in run.claims}
    pending = list(run.claims)
    for rounds_left in reversed(range(MOST_ROUNDS)):
        ready, tasks = [], []
        for claim in pending:
            samples = run.samples(claim)
            if obstacle := _obstacle(run, claim, samples):
                parts[claim.id] = obstacle
            else:
                ready.append(claim)
                examples = stored.counterexamples.get(claim.id, {})
                attempted = run.attempts.get(claim.id, ProofAttempt())
                trials = run.cells[claim.id], samples, run.seed
                assess = partial(_assess, claim, *trials, run.profile, run.time_limit)
                tasks.append(partial(_measured, assess, examples, attempted, parts[claim.id]))
        pending = []
        progress("verdicts", 0, len(tasks))
        for done, (index, (found, seconds, inputs)) in enumerate(pool(tasks), start=1):
            claim, timer = ready[index], f"{ready[index].id.partition('/')[0]}/verdict"
            parts[claim.id], run.seconds[timer] = found, run.seconds.get(timer, 0) + seconds
            run.verdict_inputs.setdefault(claim.id, {}).update(inputs)
            if rounds_left and (states := _next_states(found)):
                run.advance(claim, states)
                pending.append(claim)
            progress("verdicts", done, len(tasks))
        if not pending:
            break
        _gather(run, pending, pool, more, progress)
    return {id: [replace(part, next_state=None) for part in found] for id, found in parts.items()}


def _gather(
    run: Run, claims: Sequence[Claim], pool: Pool, more: Pool | None, progress: Progress
) -> None:
    """Run the missing trials, or without `more` make do with the stored ones that still stand."""
    if more:
        run.sample(more, progress, claims)
    else:
        run.confirm(pool, progress, claims)


def _next_states(found: Sequence[Finding]) -> dict[int, Any]:
    """By the index of their check. A claim that one check refutes needs no more trials."""
    if any(f.counterexample or (f.p_value is not None and f.p_value < DECISIVE) for f in found):
        return {}
    return {index: f.next_state for index, f in enumerate(found) if f.next_state is not None}


def _obstacle(run: Run, claim: Claim, samples: Sequence[Samples]) -> list[Finding]:
    if crash := run.crash(claim):
        return [Finding(verdict=Verdict.ERROR, evidence="crash", reason=crash)]
    done = sum(len(sample) for check in samples for sample in check)
    planned = sum(cell.count for cell in run.cells_of(claim))
    if done == planned:
        return []
    reason = f"{done} of {planned} trials are done."
    return [
        Finding(
            verdict=Verdict.INCONCLUSIVE, evidence=Lacking.UNFINISHED, reason=reason, trials=done
        )
    ]


def _assess(
    claim: Claim,
    cells: Sequence[Sequence[Cell]],
    samples: Sequence[Samples],
    seed: int,
    profile: Profile,
    time_limit: float | None,
    stored: Mapping[int, Values],
    attempted: ProofAttempt,
    earlier: Sequence[Finding],
) -> list[Finding]:
    """An `earlier` finding stands unless it asked for more."""
    findings = []
    for index, check in enumerate(claim.checks):
        if earlier and earlier[index].next_state is None:
            findings.append(earlier[index])
            continue
        try:
            with guard(time_limit, f"check {index}"):
                finding = check.assess(samples[index], profile, stored.get(index))
                early = attempted.findings.get(index)
                if index in attempted.refuted_rates and profile != Profile.PAPER:
                    finding = replace(finding, next_state=None)
                if finding.next_state is None:
                    finding = reconciled(claim, index, finding, early, time_limit)
                else:  # a plan runs the claim's code, so it is tried in this worker first
                    plan_check(claim, index, profile, finding.next_state)
                if not isinstance(check, Exact):
                    finding = independence.checked(finding, cells[index], [*samples[index]], seed)
        except Exception as error:
            finding = Finding(verdict=Verdict.ERROR, evidence="crash", reason=describe(error))
        findings.append(grounded(check, finding, index))
    return findings


def _measured(task: Callable[..., Any], *arguments: Any) -> tuple[Any, float, Inputs]:
    """The result, its processor time, and the data that it read."""
    started = processor_time()
    with recording_data() as inputs:
        result = task(*arguments)
    return result, processor_time() - started, inputs


def _spend_budget(findings: Parts, size: int) -> None:
    tested = [
        (parts, index, part.p_value)
        for parts in findings.values()
        for index, part in enumerate(parts)
        if part.p_value is not None
    ]
    decisions = rejected([p_value for _, _, p_value in tested], size)
    for (parts, index, p_value), is_rejected in zip(tested, decisions, strict=True):
        if is_rejected:
            parts[index] = replace(
                parts[index],
                verdict=Verdict.REFUTED,
                evidence="statistical rejection",
                grounds="statistics",
                proof=None,
                unproved="",
                reason=f"{parts[index].rejection} Rejected by Holm's rule, with {p_text(p_value)}.",
            )


def _combined(parts: Sequence[Finding]) -> Finding:
    """The gravest finding among a claim's checks, with the exhibits of them all."""
    gravest = min(parts, key=lambda p: (list(Verdict).index(p.verdict), not p.counterexample))
    alike = [part for part in parts if part.verdict == gravest.verdict]
    exhibits: dict[str, Any] = {
        name: [exhibit for part in parts for exhibit in getattr(part, name)]
        for name in ("exponents", "figures", "tables", "plots", "heatmaps")
    }
    for name in ("terms_used", "hypotheses_used"):
        exhibits[name] = list(dict.fromkeys(text for part in parts for text in getattr(part, name)))
    proofs = [part.proof for part in parts if part.proof]
    rarest = [part.smallest_probability for part in parts]
    searched = [part for part in alike if part.worst_ratio is not None]
    tightest = max(searched, key=lambda part: part.worst_ratio or 0, default=gravest)
    return replace(
        gravest,
        evidence="; ".join(dict.fromkeys(part.evidence for part in alike)),
        reason=" ".join(dict.fromkeys(part.reason for part in alike)),
        trials=sum(part.trials for part in parts),
        grounds=joint_grounds(gravest.verdict, parts),
        suspect=next((part.suspect for part in alike if part.suspect), None),
        proof=joint(proofs) if gravest and len(proofs) == len(parts) else None,
        checked="\n".join(dict.fromkeys(part.checked for part in parts if part.checked)),
        unproved=next((part.unproved for part in alike if part.unproved), ""),
        tested=joined(each for part in alike for each in part.tested),
        smallest_probability=min(filter(None, rarest), default=None),
        worst_ratio=tightest.worst_ratio,
        extremal=tightest.extremal,
        search=tightest.search,
        searched=tightest.searched,
        printed_constant=tightest.printed_constant,
        sharp_constant=tightest.sharp_constant,
        **exhibits,
    )
