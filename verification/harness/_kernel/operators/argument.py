"""The facts of one case: its hypotheses, instances of rules, and what arithmetic makes of them."""

from collections.abc import Sequence
from functools import reduce
from typing import Any

from verification.harness._kernel import smt
from verification.harness._kernel.certificates import Doubt
from verification.harness._kernel.operators.polynomials import UNITY, Fact, Monomial
from verification.harness._kernel.operators.reading import OperatorCase
from verification.harness._kernel.operators.rewriting import Rewriter
from verification.harness._kernel.operators.rules import RULES, Axiom
from verification.harness._kernel.operators.symbols import ZERO, Symbol, relation
from verification.harness._kernel.operators.terms import Space, Term, parts, substituted, term

Cited = Term | tuple[str, int]  # a relation, or an atom and the index of a fact that defines it


def sufficient(goal: Term) -> list[Term]:
    """Comparisons of real numbers that together give the goal."""
    left, right = goal.args
    if goal.op != "=":
        return [goal]
    if goal.is_number and left.real and right.real:
        return [term("≤", left, right), term("≤", right, left)]
    return [term("≤", term("norm", term("-", left, right), "fro"), ZERO)]


def _require_shapes(rule: Axiom, arguments: Sequence[Term]) -> None:
    spaces: dict[str, Space] = {"1": ()}
    for shape, each in zip(rule.shapes.split(), arguments, strict=True):
        for letter, space in zip(shape, (each.rows, each.cols), strict=True):
            spaces.setdefault(letter, space)
            if spaces[letter] != space:
                raise Doubt(f"{rule.title} is not about the shape of {each}")


class Argument(Rewriter):
    def __init__(self, case: OperatorCase) -> None:
        super().__init__(dict.fromkeys(case.defined))
        self.case = case
        for hypothesis in case.hypotheses:
            self._learn(hypothesis)

    def _learn(self, known: Term) -> None:
        if not known.is_number:
            self.rewrite(known)

    def is_identity(self, equation: Term) -> bool:
        return equation.op == "=" and not self.form(term("-", *equation.args))

    def apply(self, name: str, arguments: Sequence[Term]) -> list[Term]:
        """What a rule, or a hypothesis about every vector, says of these terms."""
        if name in self.case.general:
            variables, law = self.case.general[name]
            if [(v.rows, v.cols) for v in variables] != [(a.rows, a.cols) for a in arguments]:
                raise Doubt(f"the hypothesis “{name}” is applied to vectors of other spaces")
            found = [substituted(law, dict(zip(variables, arguments, strict=True)))]
        else:
            rule, matrices = RULES[name], [Symbol(each, 2) for each in arguments]
            _require_shapes(rule, arguments)
            needed = [relation(a, "=", b) for a, b in rule.requires(*matrices)]
            found = [relation(a, rule.relation, b) for a, b in rule.sides(*matrices)]
            for each in needed:
                if not self.is_identity(each):
                    raise Doubt(f"{rule.title} needs {each}")
        for each in found:
            self._learn(each)
        return found

    def introduce(self, terms: Sequence[Term]) -> None:
        """Make the atoms of these terms, and learn which atoms the claim divides by."""
        for each in (*self.defined, *parts(terms)):
            self.form(each)

    def accept(self, claim: Term) -> bool:
        """Learns from a step that says 0 < x that later steps may divide by x."""
        if is_positive := claim.op == "<" and claim.args[0] is ZERO:
            self.reciprocal(self.number(claim.args[1]), is_defined=True)
        return is_positive

    def fact(self, cited: Cited) -> Fact:
        if not isinstance(cited, Term):
            return self.atoms[cited[0]].facts[cited[1]]
        if not cited.is_number:
            raise Doubt(f"{cited} is not about numbers")
        return Fact(self.number(term("-", cited.args[1], cited.args[0])), cited.op)

    def product(self, facts: Sequence[Fact], monomial: Monomial) -> Fact:
        """Facts multiplied with each other and with a monomial; in the end, its real part."""
        relations = {fact.relation for fact in facts}
        divisors = tuple(each for each in monomial if each[1] < 0)
        is_allowed = self.is_nonzero(divisors) and all(self.is_real(a) for a, _ in divisors)
        if not is_allowed or not ("=" in relations or self.is_nonnegative(monomial)):
            raise Doubt("a step multiplies by what may be negative or infinite")
        factors = [p if op == "=" else self.real_part(p) for p, op in facts]
        polynomial = self.real_part(reduce(self.times, [*factors, UNITY], {monomial: 1}))
        is_strict = "≤" not in relations and self.is_nonzero(monomial)
        return Fact(polynomial, "=" if "=" in relations else "<" if is_strict else "≤")

    def formula(self, facts: Sequence[Fact], unknowns: set[str], *, is_linear: bool) -> str:
        """That all these facts hold. Read linearly, each monomial is an unknown of its own."""
        known: list[str] = []

        def unknown(monomial: Monomial) -> str:
            unknowns.add(name := smt.symbol("x", "_".join(f"{a}_{k}" for a, k in monomial)))
            return name

        def factors(monomial: Monomial) -> list[str]:
            whole = tuple(each for each in monomial if is_linear or not self.is_real(each[0]))
            found = [unknown(whole)] if whole else []
            for name, power in (each for each in monomial if each not in whole):
                plain = unknown(((name, 1),))
                found += [plain if power > 0 else unknown(((name, -1),))] * abs(power)
                known.extend([f"(= (* {plain} {found[-1]}) 1.0)"] * (power < 0))
                known.extend([f"(<= 0.0 {plain})"] * self.is_nonnegative(((name, 1),)))
            return found

        def joined(op: str, terms: list[Any]) -> str:
            return f"({op} {' '.join(terms)})" if len(terms) > 1 else (terms or ["0.0"])[0]

        for polynomial, op in facts:
            terms = [joined("*", [smt.numeral(c), *factors(m)]) for m, c in polynomial.items()]
            known.append(f"({op.replace('≤', '<=')} 0.0 {joined('+', terms)})")
        return smt.every(dict.fromkeys(known))
