"""Claims on numbers in nonlinear real arithmetic, with their constants and on their ranges.

A quotient, root or logarithm is a new unknown, tied to its arguments only where it is defined.
A point counts against a claim unless a premise is defined and false there, or else everything is
defined and the conclusion true. So a proof also shows that no formula leaves its domain.
"""

from collections.abc import Iterable
from fractions import Fraction

from verification.harness._graph.formulas import NotSymbolic, Symbolic, exponent_of
from verification.harness._kernel import smt
from verification.harness._kernel.ranges import ScalarCase

HIGHEST_POWER, HIGHEST_ROOT = 24, 6


class Arithmetic:
    """Translates formulas, and collects their unknowns with what ties them."""

    def __init__(self) -> None:
        self.names: dict[str, str] = {}
        self.ties: dict[str, str] = {}  # by auxiliary unknown
        self._unknowns: dict[str, str] = {}  # by what it stands for

    def of(self, node: Symbolic) -> tuple[str, list[str]]:
        """The term, and the conditions under which it is defined."""
        domain: list[str] = []
        return self._term(node, domain), list(dict.fromkeys(domain))

    def _term(self, node: Symbolic, domain: list[str]) -> str:
        op, args = node.op, node.args
        if op == "name":
            return self.names.setdefault(args[0], smt.symbol("x", args[0]))
        if op == "number":
            return smt.numeral(Fraction(args[0]))
        if op == "constant":
            text, low, high = args
            return self._unknown(f"(<= {smt.numeral(low)} @ {smt.numeral(high)}){smt.remark(text)}")
        if op in ("<", "≤"):
            raise NotSymbolic("arithmetic on a comparison")
        a = self._term(args[0], domain)
        if op in ("^", "sqrt"):
            return self._power(a, exponent_of(args[1]) if op == "^" else Fraction(1, 2), domain)
        if op == "abs":
            return f"(larger {a} (- {a}))"
        if op == "log":
            domain.append(f"(< 0.0 {a})")
            bounds = f"(and (<= (- {a} 1.0) (* {a} @)) (<= @ (- {a} 1.0)))"
            return self._unknown(f"(=> {domain[-1]} {bounds})")
        if len(args) == 1:
            raise NotSymbolic(f"the function {op}")
        b = self._term(args[1], domain)
        if op == "/":
            return self._quotient(a, b, domain)
        return f"({ {'min': 'smaller', 'max': 'larger'}.get(op, op) } {a} {b})"

    def _unknown(self, tie: str) -> str:
        """The unknown that takes the place of @ in `tie`. Equal ties share one."""
        unknown = self._unknowns.setdefault(tie, f"y.{len(self._unknowns)}")
        self.ties[unknown] = tie.replace("@", unknown)
        return unknown

    def _quotient(self, a: str, b: str, domain: list[str]) -> str:
        domain.append(f"(not (= 0.0 {b}))")
        return self._unknown(f"(=> {domain[-1]} (= (* @ {b}) {a}))")

    def _power(self, base: str, exponent: Fraction, domain: list[str]) -> str:
        power, root = exponent.as_integer_ratio()
        if abs(power) > HIGHEST_POWER or root > HIGHEST_ROOT:
            raise NotSymbolic(f"the exponent {exponent}")
        if root > 1:
            domain.append(f"(<= 0.0 {base})")
            tie = f"(and (<= 0.0 @) (= {_repeated('@', root)} {base}))"
            base = self._unknown(f"(=> {domain[-1]} {tie}){smt.remark(smt.ROOT)}")
        product = _repeated(base, abs(power))
        return self._quotient("1.0", product, domain) if power < 0 else product

    def comparison(self, node: Symbolic) -> tuple[str, list[str]]:
        (left, first), (right, second) = map(self.of, node.args)
        return f"({'<' if node.op == '<' else '<='} {left} {right})", [*first, *second]

    def script(self, assertions: Iterable[str], title: str = "") -> str:
        assertions = list(assertions)
        unknowns = [*self.names.values(), *self.ties]
        return smt.script("QF_NRA", unknowns, [*self.ties.values(), *assertions], title)


def _repeated(term: str, count: int) -> str:
    return {0: "1.0", 1: term}.get(count) or f"(* {' '.join([term] * count)})"


def negated(case: ScalarCase, *, margin: float = 0) -> str:
    """Unsatisfiable if the case is true. With a `margin`, a model breaks it by that share."""
    terms = Arithmetic()
    premises = [terms.comparison(premise) for premise in case.premises]
    links = case.links
    if margin:
        links = [(a, b + Fraction(str(margin)) * (abs(a) + abs(b) + 1)) for a, b in links]
    conclusions = [terms.comparison(left <= right) for left, right in links]
    defined = dict.fromkeys(each for _, domain in (*premises, *conclusions) for each in domain)
    claim = smt.every(conclusion for conclusion, _ in conclusions)
    assertions = [f"(=> {smt.every(domain)} {p})" if domain else p for p, domain in premises]
    assertions += [*defined, f"(not {claim})"] if margin else []
    assertions += [] if margin else [f"(not {smt.every([*defined, claim])})"]
    picked = "".join(f", {name} = {value}" for name, value in case.picked.items())
    return terms.script(assertions, f"x.name is an input, y.n an intermediate value{picked}.")


def premises_met(case: ScalarCase) -> smt.Answer:
    """The solver's search for a point at which all premises are defined and true."""
    terms = Arithmetic()
    premises = [terms.comparison(premise) for premise in case.premises]
    return smt.solve(terms.script(smt.every([*d, p]) for p, d in premises))
