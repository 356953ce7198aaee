"""Proofs of scalar inequalities and identities with their constants, in nonlinear arithmetic.

The certificate only says how sizes are read: as real numbers of "any" magnitude, as real numbers
within their "range", or "counted" one by one. Only the first gives a proof for all sizes.
"""

from collections.abc import Mapping, Sequence
from typing import Any

from verification.harness._kernel import arithmetic, smt
from verification.harness._kernel.certificates import Countermodel, Doubt, Reasoning
from verification.harness._kernel.recording import ENDLESS, Case, is_met_by_a_draw, recorded
from verification.harness._kernel.values import as_written
from verification.harness._scenarios.symbols import NotSymbolic

METHOD = "nonlinear real arithmetic"
MARGIN = 1e-8  # a violation of this share survives the rounding of its inputs


def check(statement: Any, certificate: Mapping[str, Any]) -> Reasoning:
    sizes = certificate["sizes"]
    declared, equal = recorded(statement, counting=sizes == "counted"), statement.is_identity
    cases = [case.for_all_sizes() for case in declared] if sizes == "any" else declared
    scripts, models = [], []
    for case in cases:
        try:
            scripts.append(arithmetic.negated(case, equal=equal))
        except NotSymbolic as error:
            raise Doubt(f"nonlinear arithmetic cannot follow {error}") from error
        answer = smt.solve(scripts[-1])
        if answer.status == "sat":
            plain = smt.solve(arithmetic.negated(case, equal=equal, margin=MARGIN))
            models += [_inputs(case, each) for each in (plain, answer) if each.status == "sat"]
        elif answer.status == "unknown" and models:
            break
        elif answer.status == "unknown":
            raise Doubt(f"z3 reached its limits on {_goal(case, equal)}")
    if models:
        raise Countermodel("z3 cannot rule out a point where it fails or is undefined", models)
    if not (is_met_by_a_draw(statement, cases) or any(map(arithmetic.can_be_met, declared))):
        raise Doubt("no inputs were found that meet all its hypotheses")
    return Reasoning(
        scope=_scope(cases),
        extent="proof" if sizes == "any" else "cases",
        hypotheses=list(statement.given),
        steps=[_step(case, equal) for case in cases],
        scripts=scripts,
    )


def _inputs(case: Case, answer: smt.Answer) -> dict[str, Any]:
    values: dict[str, Any] = dict(case.picked)
    for name, limits in case.ranges.items():
        value = min(max(answer.model.get(smt.symbol("x", name), 0), -(10**300)), 10**300)
        values[name] = round(value) if limits.is_size else float(value)
    return values


def _goal(case: Case, equal: bool) -> str:
    text = " and ".join(f"{left} {'=' if equal else '≤'} {right}" for left, right in case.links)
    return text if len(text) < 300 else f"{text[:300]}…"


def _step(case: Case, equal: bool) -> str:
    where = [*(f"{name} = {value}" for name, value in case.picked.items()), *map(str, case.assumed)]
    case_text = f"Where {', '.join(where)}: " if where else ""
    return f"{case_text}{_goal(case, equal)}, as z3 shows that no point breaks it."


def _scope(cases: Sequence[Case]) -> str:
    ranges = [
        f"{low} ≤ {name}" + f" ≤ {high}" * (high is not ENDLESS)
        for case in cases
        for name, (low, high, _) in case.ranges.items()
    ]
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
