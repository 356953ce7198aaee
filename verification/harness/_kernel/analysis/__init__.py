"""Proofs of scalar inequalities by algebra and calculus, on any ranges.

A certificate holds a tree for each of the theorem's `assertions`. A node is [rule, arguments,
trees], with one tree for each thing that the rule leaves to be shown. `goals` has the rules for
formulas, and `sequents` those for polynomials.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain, repeat
from typing import Any

from verification.harness._graph.formulas import NotSymbolic, Symbolic
from verification.harness._graph.theorem import Theorem
from verification.harness._kernel import intervals, squares
from verification.harness._kernel.analysis import goals, sequents
from verification.harness._kernel.analysis.goals import Assertion
from verification.harness._kernel.analysis.sequents import Sequent, require
from verification.harness._kernel.analysis.signs import WEAK
from verification.harness._kernel.certificates import Doubt, Reasoning
from verification.harness._kernel.ranges import ScalarCase, scalar_cases

METHOD = "algebra and calculus"
MOST_STEPS, LONGEST_STEP = 16, 300  # that are written out, and the characters of an assertion

_WORDS = {
    "algebra": "by clearing denominators",
    "clear": "by clearing denominators and cancelling positive factors",
    "cases": "in two cases",
    "invert": "by putting 1/{0} for {0}",
    "logarithms": "by taking logarithms",
    "interior": "by continuity",
    "empty": "as no point meets these premises",
    "rise": "as {subject} is so at one end of the range of {0}, and grows from there",
    "boxes": "by enclosures and Taylor forms on boxes",
    "evident": "the signs of the terms",
    "solver": "z3",
    "squares": "a sum of squares",
    "reduce": "the equations",
    "deflate": "a power as a variable",
    "tangent": "rational bounds for the roots",
    "powers": "raising both sides to a power",
    "inside": "continuity",
    "scale": "homogeneous variables",
    "solve": "solving for a variable",
    "rename": "a hypothesis as a variable",
    "order": "the differences of the ordered variables",
    "reflect": "cases on the signs",
}
_NAMES = {"rise": ("the slope away from that end", "the value at that end")}
_CITED = {"squares": [squares.RULE], "rise": intervals.RULES[1:2], "boxes": intervals.RULES}


def _in_words(rule: str, args: Sequence[Any]) -> str:
    is_divided = rule == "rise" and args[2:] not in ([], ["1"])
    subject = f"its quotient by {goals.restored(args[2])}" if is_divided else "it"
    return _WORDS[rule].format(*args, subject=subject)


def is_polynomial(formula: Symbolic) -> bool:
    return all(
        part.op in ("name", "number", "constant", "+", "-", "*", "<", "≤")
        or (part.op == "^" and type(part.args[1].args[0]) is int and part.args[1].args[0] >= 0)
        for part in formula.walk()
    )


def assertions(case: ScalarCase) -> Iterator[Assertion]:
    """That each premise is defined where the earlier ones hold, and then the links."""
    premises = [*case.limits, *sorted(case.premises[len(case.limits) :], key=_is_partial)]
    for place, premise in enumerate(premises):
        if _is_partial(premise):
            left, right = premise.args
            yield Assertion(left, WEAK, premises[:place]).defined(right - left)
    for left, right in case.links:
        yield Assertion(right - left, WEAK, premises)


def _is_partial(premise: Symbolic) -> bool:
    return not is_polynomial(premise)


@dataclass
class _TreeChecker:
    """Checks trees, and keeps what is to be said of them."""

    steps: list[str] = field(default_factory=list)
    rules: dict[str, None] = field(default_factory=dict)
    scripts: list[str] = field(default_factory=list)

    def check(self, goal: Assertion | Sequent, tree: Sequence[Any], name: str = "") -> list[str]:
        """Returns the rules for polynomials that the tree starts with.

        A formula that is not simplified, as a derivative is not, goes by a `name`.
        """
        rule, args, trees = tree
        is_formula = isinstance(goal, Assertion)
        require(rule in (goals.RULES if is_formula else sequents.RULES), "a rule that exists")
        place, used = len(self.steps), []
        names = chain(_NAMES.get(rule, ()), repeat(name if rule == "cases" else ""))
        for part, below in zip(getattr(goal, rule)(*args), trees, strict=True):
            used += self.check(part, below, next(names))
        self.rules |= dict.fromkeys(_CITED.get(rule, ()))
        if isinstance(goal, Sequent):
            self.scripts += [goal.script()] if rule == "solver" else []
            return [rule, *used]
        is_aside = goal.is_about_definedness or (name and rule == "clear")
        if not is_aside and goals.names_in(goal.formula):
            means = [_in_words(rule, args), *dict.fromkeys(_WORDS[each] for each in used)]
            text = str(replace(goal, formula=Symbolic.named(name)) if name else goal)
            text = text if len(text) <= LONGEST_STEP else f"{text[:LONGEST_STEP]}…"
            self.steps.insert(place, f"{text}, {', then '.join(means)}.")
        return []


def check(theorem: Theorem, certificate: Mapping[str, Any]) -> Reasoning:
    account = _TreeChecker()
    try:
        cases = scalar_cases(theorem, exact=True)
        asserted = (each for case in cases for each in assertions(case))
        for goal, tree in zip(asserted, certificate["trees"], strict=True):
            account.check(goal, tree)
    except (
        NotSymbolic,
        ArithmeticError,
        LookupError,
        TypeError,
        ValueError,
        RecursionError,
    ) as error:
        raise Doubt(f"the certificate does not fit the claim ({error!r})") from error
    distinct = list(dict.fromkeys(account.steps))
    steps = distinct[:MOST_STEPS]
    if omitted := len(distinct) - len(steps):
        steps.append(f"The certificate has {omitted} more such steps.")
    sizes = [each for case in cases for each in case.ranges.values() if each.is_size]
    return Reasoning(
        covers_larger_sizes=all(each.is_endless or each.high.op == "name" for each in sizes),
        steps=steps or ["Its sides are numbers, which are compared exactly or in intervals."],
        rules=list(account.rules),
        scripts=account.scripts,
    )
