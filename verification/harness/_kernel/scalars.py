"""Proofs of scalar inequalities and identities with their constants, in nonlinear arithmetic.

The certificate only says how sizes are read: as real numbers of "any" magnitude, as real numbers
within their "range", or "counted" one by one. With `exact_roots`, √2 is not just enclosed.
"""

from collections.abc import Mapping
from typing import Any

from verification.harness._graph.formulas import NotSymbolic
from verification.harness._graph.theorem import Theorem
from verification.harness._kernel import arithmetic, smt
from verification.harness._kernel.certificates import Countermodel, Doubt, Reasoning
from verification.harness._kernel.ranges import ScalarCase, scalar_cases

METHOD = "nonlinear real arithmetic"
MARGIN = 1e-8  # a violation of this share survives the rounding of its inputs


def check(theorem: Theorem, certificate: Mapping[str, Any]) -> Reasoning:
    sizes, exact_roots = certificate["sizes"], certificate.get("exact_roots", False)
    cases = scalar_cases(theorem, counting=sizes == "counted", exact_roots=exact_roots)
    if sizes == "any":
        cases = [case.for_all_sizes() for case in cases]
    scripts, models = [], []
    for case in cases:
        try:
            scripts.append(arithmetic.negated(case))
        except NotSymbolic as error:
            raise Doubt(f"nonlinear arithmetic cannot follow {error}") from error
        answer = smt.solve(scripts[-1])
        if answer.status == "sat":
            plain = smt.solve(arithmetic.negated(case, margin=MARGIN))
            models += [inputs_of(case, each) for each in (plain, answer) if each.status == "sat"]
        elif answer.status == "unknown" and models:
            break
        elif answer.status == "unknown":
            raise Doubt(f"z3 reached its limits on {_goal(case)}")
    if models:
        raise Countermodel("z3 cannot rule out a point where it fails or is undefined", models)
    return Reasoning(
        covers_larger_sizes=sizes == "any", steps=[_step(case) for case in cases], scripts=scripts
    )


def inputs_of(case: ScalarCase, answer: smt.Answer) -> dict[str, Any]:
    values: dict[str, Any] = dict(case.picked)
    for name, limits in case.ranges.items():
        value = min(max(answer.model.get(smt.symbol("x", name), 0), -(10**300)), 10**300)
        values[name] = round(value) if limits.is_size else float(value)
    return values


def _goal(case: ScalarCase) -> str:
    text = " and ".join(f"{left} ≤ {right}" for left, right in case.links)
    return text if len(text) < 300 else f"{text[:300]}…"


def _step(case: ScalarCase) -> str:
    where = [*(f"{name} = {value}" for name, value in case.picked.items()), *map(str, case.assumed)]
    case_text = f"Where {', '.join(where)}: " if where else ""
    return f"{case_text}{_goal(case)}, as z3 shows that no point breaks it."
