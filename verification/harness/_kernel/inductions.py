"""The door for induction: what holds at the start, and survives a step, holds at every step.

Some relations in a *state* and a count t are to be shown. For each there is a proved theorem
about the start, and one about a step. The latter assumes all the relations of a free state, and
concludes one of them of the next. The kernel matches each conclusion against its relation, and so
finds the first state and the next one, which must be the same in all the theorems.

That the next state has the shape of the last, and is real if that is, is for the caller to see to.
"""

import operator
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

from verification.harness._graph import storage
from verification.harness._graph.theorem import Case, Node, Relation, interpret, walk
from verification.harness._kernel.certificates import CertifiedProof, Doubt, Proof, certified, joint
from verification.harness._kernel.proofs import prove

ASSUMED = "at step t: "  # starts the text of each relation that a step assumes
COUNT = "t"
_COUNT_RANGE = ("0", "inf")
_FOLDED: dict[str, Callable[..., Fraction]] = {  # as the tracer folds them on plain numbers
    "add": operator.add,
    "subtract": operator.sub,
    "multiply": operator.mul,
    "divide": operator.truediv,
    "negative": operator.neg,
    "abs": abs,
    "minimum": min,
    "maximum": max,
    "conj": Fraction,
    "real": Fraction,
}


def conclude(
    starts: Sequence[Proof], steps: Sequence[Proof], certificate: Mapping[str, Any]
) -> Proof:
    """The certificate names the inputs that are the `state`, and gives those of its first values
    that are plain `numbers`."""
    proofs = [*starts, *steps]
    if not all(isinstance(each, CertifiedProof) and len(each.certificates) == 1 for each in proofs):
        raise Doubt("a part of the induction is not the kernel's own")
    _InductionChecker(certificate).check(list(map(_cases, starts)), list(map(_cases, steps)))
    whole = joint(proofs)
    stored = {
        "checker": "inductions",
        "certificate": {"state": [*certificate["state"]], "numbers": {**certificate["numbers"]}},
        "theorem": steps[0].certificates[0]["theorem"],
        "starts": [each.certificates[0] for each in starts],
        "steps": [each.certificates[0] for each in steps],
    }
    scope = "By induction, at every step t = 0, 1, 2, … up to which the iteration is defined."
    lines = [
        line
        for part, listed in (("start", starts), ("step", steps))
        for number, proof in enumerate(listed, start=1)
        for line in (f"The {part}, for relation {number}.", *proof.steps)
    ]
    proof = replace(
        whole,
        method=f"induction; {whole.method}",
        scope=f"{scope} The start: {joint(starts).scope} The step: {joint(steps).scope}",
        steps=lines,
        certificates=[stored],
    )
    return certified(proof)


def concluded_again(stored: Mapping[str, Any]) -> Proof:
    """From the certificate of a stored induction."""

    def proved(part: Mapping[str, Any]) -> Proof:
        return prove(storage.decoded(part["theorem"]), part["checker"], part["certificate"])

    starts, steps = ([*map(proved, stored[name])] for name in ("starts", "steps"))
    if stored["theorem"] != stored["steps"][0]["theorem"]:
        raise Doubt("its steps are of another theorem than the one that is shown")
    return conclude(starts, steps, stored["certificate"])


def _cases(proof: Proof) -> Sequence[Case]:
    theorem = storage.decoded(proof.certificates[0]["theorem"])
    if theorem.up_to_constant:
        raise Doubt("a constant that is lost at each step grows without limit")
    return theorem.cases


def _assumed(case: Case) -> list[Relation]:
    return [each for each in case.hypotheses if each.text.startswith(ASSUMED)]


class _InductionChecker:
    """Formulas of different theorems are compared as interned nodes."""

    def __init__(self, certificate: Mapping[str, Any]) -> None:
        self._nodes: dict[Hashable, Node] = {}
        self._own: dict[Node, Node] = {}
        self._state = {COUNT, *certificate["state"]}
        numbers = {**certificate["numbers"], COUNT: 0}
        self._first = {name: self._number(Fraction(value)) for name, value in numbers.items()}

    def check(self, starts: Sequence[Sequence[Case]], steps: Sequence[Sequence[Case]]) -> None:
        if not steps or len(starts) != len(steps):
            raise Doubt("each relation needs a start and a step")
        relations: dict[Hashable, Any] = {}
        settings: dict[Hashable, Any] = {}
        following: dict[Hashable, dict[str, Node]] = {}
        first: dict[Hashable, dict[str, Node]] = {}
        fixed = {pick.name for cases in starts for case in cases for pick in case.picks}

        def choices(case: Case) -> Hashable:
            return tuple(pick for pick in case.picks if pick.name in fixed)

        for index, cases in enumerate(steps):
            for case in cases:
                self._require_free_state(case)
                assumed = [*map(self._relation, _assumed(case))]
                if len(assumed) != len(steps):
                    raise Doubt("a step assumes a relation that no step concludes")
                _agree(relations, choices(case), assumed, "the relations branch on the state")
                _agree(settings, choices(case), self._setting(case), "the hypotheses branch")
                way = tuple(case.picks), tuple(map(self._relation, case.conditions))
                self._match(assumed[index], case, following.setdefault(way, {}))
        if len({tuple(self._ways(cases)) for cases in steps}) > 1:
            raise Doubt("the steps do not branch alike")
        if len({tuple(self._ways(cases)) for cases in starts}) > 1:
            raise Doubt("the starts do not branch alike")
        for state in following.values():
            count = state.get(COUNT)
            if count is not None and not _is_next_count(count):
                raise Doubt("a step does not add one to t")
        for index, cases in enumerate(starts):
            for case in cases:
                if any(node.detail.name in self._state for node in case.inputs):
                    raise Doubt("the start depends on the state")
                if _assumed(case) or settings.get(choices(case)) != self._setting(case):
                    raise Doubt("the start and the step have different hypotheses")
                way = tuple(case.picks), tuple(map(self._relation, case.conditions))
                state = first.setdefault(way, dict(self._first))
                self._match(relations[choices(case)][index], case, state)

    def _ways(self, cases: Sequence[Case]) -> list[Hashable]:
        return [(*case.picks, *map(self._relation, case.conditions)) for case in cases]

    def _require_free_state(self, case: Case) -> None:
        for node in (node for node in case.inputs if node.detail.name in self._state):
            limits = tuple(arg.detail for arg in node.args)
            free = _COUNT_RANGE if node.detail.name == COUNT else ("-inf", "inf")
            if node.detail.kind != "array" and (node.detail.kind, limits) != ("uniform", free):
                raise Doubt(f"the step is not shown for every {node.detail.name}")

    def _setting(self, case: Case) -> list[Any]:
        """What it assumes beside the relations, and beside 0 ≤ t."""
        assumed = _assumed(case)
        others = (each for each in (*case.hypotheses, *case.promises) if each not in assumed)
        return [self._relation(each) for each in others if not _is_count_nonnegative(each)]

    def _relation(self, stated: Relation) -> Any:
        return (
            self._interned(stated.left),
            self._interned(stated.right),
            stated.symbol,
            stated.order,
        )

    def _match(self, relation: Any, case: Case, state: dict[str, Node]) -> None:
        """Complete `state`, so that the relation becomes the goal of the case."""
        if len(case.goals) != 1:
            raise Doubt("each theorem must conclude one relation")
        goal = self._relation(case.goals[0])
        waiting, seen = [*zip(relation[:2], goal[:2], strict=True)], set()
        while waiting:
            pattern, found = pair = waiting.pop()
            if self._is_state(pattern):
                state.setdefault(pattern.detail.name, found)
            elif pair not in seen and (pattern.op, len(pattern.args)) == (
                found.op,
                len(found.args),
            ):
                waiting += zip(pattern.args, found.args, strict=True)
            seen.add(pair)

        def substituted(node: Node, *args: Node) -> Node:
            if self._is_state(node) and node.detail.name not in state:
                raise Doubt(f"no conclusion says what becomes of {node.detail.name}")
            return state[node.detail.name] if self._is_state(node) else self._node(node, *args)

        known: dict[Node, Node] = {}
        for node in walk(relation[:2]):
            known[node] = substituted(node, *(known[arg] for arg in node.args))
        if (known[relation[0]], known[relation[1]], *relation[2:]) != goal:
            raise Doubt("a conclusion is not the assumed relation at another state")

    def _is_state(self, node: Node) -> bool:
        return node.op == "input" and node.detail.name in self._state

    def _interned(self, node: Node) -> Node:
        return interpret([node], self._node, self._own)[node]

    def _number(self, value: Fraction) -> Node:
        return self._node(Node("number", detail=str(value)))

    def _node(self, like: Node, *args: Node) -> Node:
        is_plain = all(arg.op == "number" and "inf" not in arg.detail for arg in args)
        if like.op in _FOLDED and is_plain and (like.op != "divide" or Fraction(args[1].detail)):
            return self._number(_FOLDED[like.op](*(Fraction(arg.detail) for arg in args)))
        if like.op == "power" and is_plain and args[1].detail == "0" != args[0].detail:
            return self._number(Fraction(1))
        key = like.op, args, like.detail
        return self._nodes.setdefault(key, Node(*key))


def _agree(found: dict[Hashable, Any], key: Hashable, value: Any, otherwise: str) -> None:
    if found.setdefault(key, value) != value:
        raise Doubt(otherwise)


def _is_count(node: Node) -> bool:
    return node.op == "input" and node.detail.name == COUNT


def _is_next_count(node: Node) -> bool:
    is_sum = node.op == "add" and _is_count(node.args[0])
    return is_sum and (node.args[1].op, node.args[1].detail) == ("number", "1")


def _is_count_nonnegative(stated: Relation) -> bool:
    right = stated.right.args[0] if stated.right.op == "real" else stated.right
    return (stated.left.op, stated.left.detail, stated.symbol) == ("number", "0", "≤") and (
        _is_count(right)
    )
