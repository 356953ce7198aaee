"""Proofs of scalar inequalities and identities, which need nothing from their author."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from verification.harness._checks.identity import Identity
from verification.harness._checks.inequality import Inequality
from verification.harness._claims.finding import Counterexample, Finding, Proof, Verdict
from verification.harness._kernel import arithmetic, smt
from verification.harness._kernel.recording import (
    Case,
    NotScalar,
    is_faithful,
    is_met_by_a_draw,
    record,
)
from verification.harness._kernel.unbounded import for_all_sizes
from verification.harness._kernel.values import as_written
from verification.harness._scenarios.symbols import NotSymbolic
from verification.harness.algebra import DIGITS

METHOD = "nonlinear real arithmetic"
MARGIN = 1e-8  # a violation of this share survives the rounding of its inputs
NEARLY_SHARP = 0.999


def with_proof(check: Any, finding: Finding) -> Finding:
    """The finding, with a proof if it holds, or refuted by a counterexample that sampling missed.

    Where the solver cannot follow or decide the check, the finding stays as it is.
    """
    is_settled = finding.verdict in (Verdict.REFUTED, Verdict.ERROR)
    if type(check) not in (Inequality, Identity) or is_settled:
        return finding
    undecided: Sequence[Case] = []
    is_doubted = False
    for cases in _recordings(check):
        scripts, models = _solved(cases, equal=isinstance(check, Identity))
        for case, answer in models:
            if example := _confirmed(check, case, answer):
                return _refuted(finding, example)
        is_doubted |= bool(models)
        if finding.verdict == Verdict.HOLDS and _can_be_met(check, cases):
            if len(scripts) == len(cases):
                proof = Proof(method=METHOD, scope=_scope(cases), smtlib=smt.joined(scripts))
                return replace(finding, proof=proof)
            undecided = undecided or cases
    if undecided and not is_doubted and _is_about_orders(check, finding):
        return replace(finding, proof=for_all_sizes(undecided))
    return finding


def _recordings(check: Any) -> Iterator[list[Case]]:
    """With sizes as real numbers, which covers any range, and then with each size in turn."""
    for counting in (False, True):
        try:
            cases = record(check, counting=counting)
            if not is_faithful(check, cases):
                continue
        except NotScalar:
            return
        except Exception:  # the code needs real numbers, and may say so in any way
            continue
        yield cases
        if not any(limits.is_size for case in cases for limits in case.ranges.values()):
            return


def _solved(
    cases: Sequence[Case], *, equal: bool
) -> tuple[list[str], list[tuple[Case, smt.Answer]]]:
    """The scripts of the cases that are proved, and the models; up to the first undecided case."""
    scripts, models = [], []
    with suppress(NotSymbolic):
        for case in cases:
            script = arithmetic.negated(case, equal=equal)
            answer = smt.solve(script)
            if answer.status == "unknown":
                break
            scripts += [script] * (answer.status == "unsat")
            models += [(case, answer)] * (answer.status == "sat")
    return scripts, models


def _can_be_met(check: Any, cases: Sequence[Case]) -> bool:
    return is_met_by_a_draw(check, cases) or any(map(arithmetic.can_be_met, cases))


def _is_about_orders(check: Any, finding: Finding) -> bool:
    """Not where a constant is printed, or is so nearly sharp that it may be what is false."""
    is_loose = finding.worst_ratio is not None and finding.worst_ratio < NEARLY_SHARP
    return isinstance(check, Inequality) and check.constant is None and is_loose


def _confirmed(check: Any, case: Case, answer: smt.Answer) -> Counterexample | None:
    def replayed(model: smt.Answer) -> Counterexample | None:
        values: dict[str, Any] = dict(case.picked)
        for name, limits in case.ranges.items():
            value = model.model.get(smt.symbol("x", name), 0)
            values[name] = round(value) if limits.is_size else float(value)
        return check.replay(values) if model.status == "sat" else None

    plain = arithmetic.negated(case, equal=isinstance(check, Identity), margin=MARGIN)
    return replayed(answer) or replayed(smt.solve(plain))


def _refuted(finding: Finding, example: Counterexample) -> Finding:
    return replace(
        finding,
        verdict=Verdict.REFUTED,
        evidence=f"counterexample at {DIGITS} digits",
        reason="A counterexample meets every hypothesis. The trials missed it; a solver found it.",
        counterexample=replace(example, found_by_search=True),
        worst_ratio=None,
        sharp_constant=None,
        extremal=None,
    )


def _scope(cases: Sequence[Case]) -> str:
    ranges = [f"{r.low} ≤ {name} ≤ {r.high}" for case in cases for name, r in case.ranges.items()]
    picked = [f"every {name} that can be drawn" for case in cases for name in case.picked]
    leaves = (n for case in cases for f in (*case.premises, *case.sides) for n in f.walk())
    computed = [str(n) for n in leaves if n.op == "number" and as_written(n.args[0]) is None]
    scope = f"With its constants, for {', '.join(dict.fromkeys([*ranges, *picked]))}."
    if computed:
        scope += (
            f" Each rounded constant ({', '.join(dict.fromkeys(computed))}) is covered to within "
            f"1e-{arithmetic.DOUBT} of itself."
        )
    return scope
