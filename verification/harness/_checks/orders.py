"""A claim that says ≲ leaves its constant open, so no single ratio of its sides refutes it."""

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

from verification.harness._checks.enclosing import enclose
from verification.harness._claims.finding import Finding, Verdict
from verification.harness._graph.formulas import NotSymbolic
from verification.harness._graph.theorem import Theorem
from verification.harness._kernel import derivations, unbounded
from verification.harness._kernel.certificates import Counterexample, Doubt
from verification.harness._kernel.ranges import scalar_cases
from verification.harness._kernel.reductions import Reduction
from verification.harness._provers.rays import SearchedObligation
from verification.harness._scenarios.draw import decode

_IMPLIES = re.compile(r"\\(?:Rightarrow|Longrightarrow|implies)|⇒")
_ORDERS = re.compile(r"\\(?:lesssim|gtrsim)|[≲≳]")
_CONSTANTS = re.compile(r"\\(?:le|ge|prec|succ)(?:q|eq|qslant)?(?![a-z])|[<>≤≥=]")
_ASIDES = re.compile(r"\\q?quad|\\text\s*\{\s*(?:for|if|when|where)")


def states_an_order(formula: str) -> bool:
    r"""Whether the conclusion says ≲, and nothing stronger.

    >>> [states_an_order(f) for f in (r"a \le 1 \implies b \lesssim c", r"a \lesssim b \leq c")]
    [True, False]
    >>> states_an_order(r"b \lesssim c \quad (c \ge 1)")
    True
    """
    conclusion = re.sub(r"_\{[^{}]*\}", "", _IMPLIES.split(formula)[-1])
    parts = [part for part in _ASIDES.split(conclusion) if _ORDERS.search(part)]
    return bool(parts) and not any(map(_CONSTANTS.search, parts))


def reconsidered(check: Any, finding: Finding, theorem: Theorem | None) -> Finding:
    """What becomes of a failure with the constant 1."""
    if finding.counterexample:
        with suppress(Doubt):
            values = decode(finding.counterexample.values)
            if example := enclose(check, values, up_to_constant=True, found_by_search=True):
                reason = "No constant helps, since the left side is positive and the right is not."
                return replace(finding, counterexample=example, reason=reason, worst_ratio=None)
    if theorem and (example := along_a_ray(theorem)):
        reason = "The ratio of its sides grows without limit, once the far ends of its ranges go."
        evidence = "a ray on which it fails"
        return Finding(
            verdict=Verdict.REFUTED, evidence=evidence, reason=reason, counterexample=example
        )
    return Finding(
        verdict=Verdict.INCONCLUSIVE,
        evidence="constant left open",
        reason="It fails with the constant 1, but it says ≲, which allows any constant. Put a "
        "constant into its right side, or test it as a `Rate`.",
        trials=finding.trials,
        searched=finding.searched,
    )


def along_a_ray(theorem: Theorem, stored: Mapping[str, Any] | None = None) -> Counterexample | None:
    with suppress(Doubt, NotSymbolic):
        for case in () if theorem.gap else scalar_cases(theorem):
            limits = unbounded.region(case, unbounded.NEAR[-1])[0]
            known = {str(each): each for each in (*limits, *case.assumed, *case.hypotheses)}
            for left, right in case.links:
                goal = SearchedObligation(
                    f"{left} ≲ {right}", "up to logarithms", left, right, known
                )
                ray = None if stored else goal.failing_ray()
                values = stored or (ray and {"step": goal.text, "ray": ray.encoded()})
                reduction = Reduction([goal], [known], [], [], "", {})
                if values and (example := derivations.refute(reduction, values)):
                    return example
    return None
