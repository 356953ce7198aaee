"""Checks a proof about operators of any dimension. It searches for nothing.

Each case is read as `terms`, by `reading` and `meanings`. Identities follow by `rewriting`.
Every other step is an instance of one of the `rules`, or follows from earlier steps by
arithmetic (`argument`, `polynomials`), which z3 confirms. All of these modules are trusted.

For each case a certificate holds `terms`, each an operation on earlier ones, and `steps`:

    {"rule": name, "of": [term, ...]}
    {"claim": term, "terms": [term, ...], "linear": bool, "from": [[[fact, ...], monomial], ...]}

A fact is cited by its place among all facts so far, as -1 for the negated claim, or as
[atom, index]. The products in "from" must contradict each other. What a rule assumes, such as that
a matrix is semidefinite, must be an earlier fact. For sizes and indices, `wholes` decides.
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

from verification.harness._graph.theorem import Theorem
from verification.harness._kernel import smt
from verification.harness._kernel.certificates import Doubt, Reasoning
from verification.harness._kernel.operators.argument import Argument, sufficient
from verification.harness._kernel.operators.reading import OperatorCase, operator_cases
from verification.harness._kernel.operators.rules import RULES
from verification.harness._kernel.operators.terms import ONE, Term, is_size, negation, parts, term
from verification.harness._kernel.operators.writing import text

METHOD = "rules for operators of any size"
LONGEST = 13  # characters of an array that needs no short name
MEANS = ("square", "semidefinite", "associate", "cancel")  # the work lies in their arguments
SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")


def check(theorem: Theorem, certificate: Mapping[str, Any]) -> Reasoning:
    cases = operator_cases(theorem)
    reader = _StepChecker()
    try:
        for case, part in zip(cases, certificate["cases"], strict=True):
            reader.read(case, part)
    except (LookupError, TypeError, ValueError, AttributeError, RecursionError) as error:
        raise Doubt(f"the certificate does not fit the claim ({error!r})") from error
    scripts = reader.scripts()
    if any(smt.solve(script).status != "unsat" for script in scripts):
        raise Doubt("the solver does not confirm the arithmetic of a step")
    return Reasoning(
        covers_larger_sizes=True,
        remark=reader.remark(),
        steps=reader.lines,
        hypotheses=list(dict.fromkeys(each for case in cases for each in _hypotheses(case))),
        rules=[f"{RULES[name].title} ({RULES[name].reference})" for name in reader.rules],
        scripts=scripts,
    )


class _StepChecker:
    """Follows the steps, and collects their text and what the solver must confirm."""

    def __init__(self) -> None:
        self.lines: list[str] = []
        self.rules: dict[str, None] = {}
        self._linear: list[str] = []
        self._unknowns: set[str] = set()
        self._nonlinear: list[str] = []
        self._uses: list[set[tuple[str, ...]]] = []  # for each goal, the rules that it cites

    def remark(self) -> str:
        """Says so if the proof adds nothing to a rule."""
        names = {use[0] for uses in self._uses for use in uses}
        is_single = len(names) == 1 and all(len(uses) <= 1 for uses in self._uses)
        if not is_single or (name := names.pop()) in MEANS:
            return ""
        return f"The proof only applies {RULES[name].title}, which the prover takes as an axiom."

    def scripts(self) -> list[str]:
        """No step's products can hold together. One script says so of all the linear steps."""
        linear = smt.script("QF_LRA", sorted(self._unknowns), [smt.some(self._linear)])
        return [linear] * bool(self._linear) + self._nonlinear

    def read(self, case: OperatorCase, certificate: Mapping[str, Any]) -> None:
        terms = _decoded(certificate["terms"], case)
        argument, facts = Argument(case), list(case.hypotheses)
        self._sources: dict[Term, tuple[str, bool]] = {}  # a name, and whether it is of a rule
        self._places: dict[Term, int] = {}
        self._behind: dict[Term, set[tuple[str, ...]]] = {}  # the uses of rules behind each fact
        self._names, self._often = dict(case.names), _often_used(certificate, terms)
        if case.case.picks or case.branches:
            choices = [f"{pick.name} = {pick.caption}" for pick in case.case.picks]
            self.lines.append(f"Case {', '.join([*choices, *map(str, case.branches)])}.")
        for step in certificate["steps"]:
            if "rule" in step:
                arguments = [terms[index] for index in step["of"]]
                for each in argument.premises(step["rule"], arguments):
                    self._place(each)
                found = argument.apply(step["rule"], arguments)
                is_rule = not case.law(step["rule"], arguments)
                if is_rule:
                    self._behind |= {each: {(step["rule"], *step["of"])} for each in found}
                self._sources |= dict.fromkeys(found, (step["rule"], is_rule))
                used = set(parts(terms))
                for each in found:
                    if not each.is_number and used.issuperset(_unknown_operators(each)):
                        self._place(each)
                facts += found
            else:
                argument.introduce([terms[index] for index in step["terms"]])
                self._derive(argument, terms[step["claim"]], step, facts)
        for goal in case.goals:
            if argument.is_identity(goal):
                self._write(goal, ", by multiplying out")
                self._uses.append(self._behind.get(goal, set()))
            elif not set(facts).issuperset(sufficient(goal)):
                raise Doubt(f"no step reaches {goal}")
            else:
                for claim in sufficient(goal):
                    self._place(claim)
                    self._uses.append(self._behind.get(claim, set()))

    def _derive(self, argument: Argument, claim: Term, step: Any, facts: list[Term]) -> None:
        products, places = [], set()
        citable = [*facts, negation(claim)]
        behind: set[tuple[str, ...]] = set()
        for cited, monomial in step["from"]:
            cited = [citable[each] if isinstance(each, int) else tuple(each) for each in cited]
            powers = tuple((name, int(power)) for name, power in monomial)
            products.append(argument.product([argument.fact(each) for each in cited], powers))
            places |= {self._place(each) for each in cited if each in facts}
            behind.update(*(self._behind.get(each, ()) for each in cited))
        self._behind[claim] = behind
        if step["linear"]:
            self._linear.append(argument.formula(products, self._unknowns, is_linear=True))
        else:
            unknowns: set[str] = set()
            formula = argument.formula(products, unknowns, is_linear=False)
            self._nonlinear.append(smt.script("QF_NRA", sorted(unknowns), [formula], str(claim)))
        reasons = [f"({place})" for place in sorted(places) if place]
        reasons += ["the hypotheses"] * (0 in places)
        self._write(claim, f", by {', '.join(reasons) or 'multiplying out'}")
        facts.append(claim)
        argument.accept(claim)

    def _place(self, fact: Term) -> int:
        """The number of its line, which is written when it is first used; 0 for a hypothesis."""
        if fact not in self._places and fact in self._sources:
            name, is_rule = self._sources[fact]
            self.rules |= {name: None} if is_rule else {}
            reason = RULES[name].title if is_rule else f"the hypothesis “{name}”"
            self._write(fact, f", by {reason}")
        return self._places.get(fact, 0)

    def _write(self, fact: Term, reason: str) -> None:
        """Long arrays that recur get a short name, on the line where they first appear."""
        defined = []
        for each in parts([fact]):
            long = text(each, self._names) if each in self._often else ""
            if len(long) > LONGEST and long in text(fact, self._names):
                number = str(len(self._names) + 1).translate(SUBSCRIPTS)
                self._names[each] = ("Z" if each.rows and each.cols else "z") + number
                defined.append(f"{self._names[each]} = {long}")
        preface = f"With {', '.join(defined)}: " * bool(defined)
        self.lines.append(f"{preface}{text(fact, self._names)}{reason}.")
        self._places[fact] = len(self.lines)


def _often_used(certificate: Mapping[str, Any], terms: Sequence[Term]) -> set[Term]:
    steps = certificate["steps"]
    cited = ([terms[k] for k in step.get("of", [step.get("claim")])] for step in steps)
    counts = Counter(each for roots in cited for each in parts(roots) if not each.is_number)
    return {each for each, count in counts.items() if count > 2}


def _unknown_operators(equation: Term) -> list[Term]:
    kinds = ("eigenvector", "projector", "frame")
    return [each for each in parts([equation]) if each.op in kinds]


def _decoded(table: Sequence[Sequence[Any]], case: OperatorCase) -> list[Term]:
    terms: list[Term] = []
    for op, *args in table:
        args = [each if isinstance(each, str) else terms[each] for each in args]
        if op == "count" and not case.wholes.at_most(ONE, args[0]):
            raise Doubt(f"the size {args[0]} may not be positive")
        terms.append(case.inputs[args[0]] if op == "input" else term(op, *args))
    return terms


def _hypotheses(case: OperatorCase) -> list[str]:
    general = [
        f"{name}: {' and '.join(text(each, case.names) for each in relations)}"
        + f" for every {' and '.join(map(str, variables))}" * bool(variables)
        for name, (variables, relations) in case.laws.items()
    ]
    defined = [
        f"{text(each, case.names)} is defined"
        for each in case.defined
        if any(part.op == "input" for part in parts(each.args[-1:]))
    ]
    names = case.names
    sizes = {term("≤", ONE, each) for each in case.inputs.values() if is_size(each)}
    premises = dict.fromkeys([*case.of_inputs, *case.given, *case.in_range])
    plain = [text(each, names) for each in premises if each not in sizes]
    plain += [f"{name} = {each}" for each, name in names.items()]
    return [*plain, *general, *case.case.promised_in_words, *defined]
