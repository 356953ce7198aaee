"""Searches for a proof about operators of any size. Nothing here is trusted.

A claim's `hints` is a generator, which gets the traced scenario and yields any of these:

    norm(A @ x + B @ x)         a quantity, to be bounded by its parts as it is written
    "square", a - b             a rule, or a hypothesis about every vector, and its arguments
    (a <= b), (0 <= c)          two comparisons, to be multiplied
    a <= b                      a step, to be proved from the hints since the last step

Steps stay known until the end. The hints after the last step serve the claim itself.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any

from verification.harness._graph.theorem import Node
from verification.harness._kernel import smt
from verification.harness._kernel.certificates import Doubt
from verification.harness._kernel.operators.argument import Argument, sufficient
from verification.harness._kernel.operators.reading import OperatorCase, negation, operator_cases
from verification.harness._kernel.operators.symbols import Symbol, lifted, relation
from verification.harness._kernel.operators.terms import Term, parts, term
from verification.harness._provers.operators.instances import Instances, Use, definitions
from verification.harness._provers.operators.products import Factors, Product, Search
from verification.harness._tracing.claims import Trace

FEW, MANY = 120, 500  # products in one search
MOST_UNKNOWNS = 7  # for the solver's nonlinear arithmetic


def propose(trace: Trace) -> dict[str, Any]:
    for traced in trace.cases:
        if isinstance(traced.hints, str):  # why they fail, or why the author wants no proof
            raise Doubt(traced.hints)
    certificates = []
    for case in operator_cases(trace.theorem):
        hints = trace.cases[case.index].hints
        try:
            certificates.append(_Prover(case, hints).certificate())
        except RecursionError as error:
            raise Doubt("rewriting by its equations does not end") from error
    return {"cases": certificates}


def _read(hint: Any, case: OperatorCase) -> Any:
    """As a term, a use of a rule, or a list of comparisons."""
    if isinstance(hint, tuple):
        return hint[0], tuple(lifted(case.symbol(each)).column for each in hint[1])
    if not isinstance(hint, Node):
        return [_read(each, case) for each in hint]
    if hint.op in ("less", "less_equal"):
        left, right = map(case.symbol, hint.args)
        return relation(left, "<" if hint.op == "less" else "≤", right)
    return lifted(case.symbol(hint)).term


class _Prover:
    def __init__(self, case: OperatorCase, hints: Sequence[Any]) -> None:
        self.case, self.argument = case, Argument(case)
        self.hints = [_read(hint, case) for hint in hints]
        self.known = [each for each in case.hypotheses if each.is_number]
        self.uses: dict[Term, Use] = {}
        self.steps: dict[Term, tuple[list[Product], bool]] = {}
        self.divisors: list[Term] = []  # steps that let later ones divide
        self.equations: list[Use] = []  # which the kernel must learn first, and in this order

    def certificate(self) -> dict[str, Any]:
        self._learn_equations()
        self.argument.introduce([])
        for goal in self.case.goals:
            self._cancel(goal)
        waiting: list[Any] = []
        for hint in self.hints:
            if isinstance(hint, Term) and hint.op in ("≤", "<"):
                self._prove(hint, waiting)
                waiting = []
            else:
                waiting.append(hint)
        goals = [goal for goal in self.case.goals if not self.argument.is_identity(goal)]
        claims = [claim for goal in goals for claim in sufficient(goal)]
        for claim in claims:
            self._prove(claim, waiting)
        return self._written(claims)

    def _learn_equations(self) -> None:
        given = [hint for hint in self.hints if isinstance(hint, tuple)]
        terms = [*self.case.hypotheses, *self.case.goals]
        for hint in self.hints:
            terms += (
                hint[1] if isinstance(hint, tuple) else hint if isinstance(hint, list) else [hint]
            )
        for use in dict.fromkeys([*definitions(terms), *given]):
            try:
                found = self.argument.apply(*use)
            except (Doubt, KeyError, TypeError) as error:
                if use in given:
                    raise Doubt(f"the hint “{use[0]}” does not apply ({error})") from error
                continue
            if not all(each.is_number for each in found):
                self.equations.append(use)
                self.uses |= dict.fromkeys(found, use)
                self.known += [each for each in found if each.is_number]

    def _cancel(self, goal: Term) -> None:
        """An equation holds if it does once it is multiplied by a matrix that it inverts."""
        for X in (each.args[0] for each in parts([goal]) if each.op == "inverse"):
            if goal.op == "=" and X.cols == goal.rows and not self.argument.is_identity(goal):
                difference = term("-", *goal.args)
                if not self.argument.form(term("@", X, difference)):
                    self.equations.append(use := ("cancel", (X, difference)))
                    self.argument.apply(*use)

    def _prove(self, claim: Term, hints: Sequence[Any]) -> None:
        if claim in self.known:
            self.known.append(self.known.pop(self.known.index(claim)))  # the latest come first
            return
        multiplied = [tuple(hint) for hint in hints if isinstance(hint, list)]
        for factor in (factor for each in multiplied for factor in each):
            self._prove(factor, [])
        for search in self._searches(claim, hints, multiplied):
            if claim in self.uses or self._linearly(claim, search):
                break
        else:
            if not self._by_the_solver(claim, search):
                self._by_both_signs(claim, hints)
        self.known.append(claim)
        self.divisors += [claim] * self.argument.accept(claim)

    def _by_both_signs(self, claim: Term, hints: Sequence[Any]) -> None:
        """|x| ≤ y, from x ≤ y and −x ≤ y."""
        left, bound = claim.args
        if left.op == "norm" and left.args[0].is_number and left.args[0].real and not hints:
            ends = [
                term("≤", each.term, bound)
                for each in (Symbol(left.args[0]), -Symbol(left.args[0]))
            ]
            with suppress(Doubt):
                self._prove(claim, [ends])
                return
        raise Doubt(f"no rule leads to {claim}")

    def _searches(self, claim: Term, hints: Sequence[Any], multiplied: Any) -> Iterator[Search]:
        """First among the facts that the hints suggest as they are written, then among more."""
        for is_wide in (False, True):
            instances = Instances(self.argument, as_written=not is_wide)
            for hint in hints:
                if isinstance(hint, tuple):
                    instances.use(hint[0], *hint[1])
                elif isinstance(hint, Term):
                    instances.expand(hint)
            for each in (claim,) * is_wide if self.hints else (claim, *self.case.given):
                instances.expand(each)
            if is_wide and not self.hints:
                instances.widen([*self.case.given, claim])
            self.uses = instances.facts | self.uses
            local, atoms = self._usable(multiplied + [(each,) for each in instances.facts], claim)
            known = [(each,) for each in reversed(self.known)]
            if self.hints and not is_wide:
                near = [each for each in known if self._usable([each], claim)[1] <= atoms]
                yield Search(self.argument, negation(claim), self._usable(local + near, claim)[0])
            yield Search(self.argument, negation(claim), self._usable(local + known, claim)[0])

    def _usable(self, pool: list[Factors], claim: Term) -> tuple[list[Factors], set[str]]:
        """The distinct facts that have a normal form, the definitions of their atoms, and these."""
        usable: dict[Any, Factors] = {}
        atoms: set[str] = set()
        for cited in (waiting := [(claim,), *pool]):  # which grows
            with suppress(Doubt):
                facts = [self.argument.fact(each) for each in cited]
                key = tuple((frozenset(p.items()), op) for p, op in facts)
                if cited != (claim,) and any(p or op == "<" for p, op in facts):
                    usable.setdefault(key, cited)
                for name in sorted({a for p, _ in facts for m in p for a, _ in m} - atoms):
                    atom = self.argument.atoms[name]
                    waiting += [((name, index),) for index in range(len(atom.facts))]
                    atoms.add(name)
        return list(usable.values()), {a for a in atoms if not self.argument.atoms[a].square}

    def _linearly(self, claim: Term, search: Search) -> bool:
        """Tries the negated claim as it is, then squared, then times what is positive."""
        argument, denied = self.argument, negation(claim)
        monomials = list(argument.fact(denied).polynomial)
        lowest = {a: min(dict(m).get(a, 0) for m in monomials) for m in monomials for a, _ in m}
        cleared = tuple(sorted((atom, -power) for atom, power in lowest.items() if power < 0))
        plain: list[Product] = [((denied,), m) for m in ((), cleared) if argument.is_nonnegative(m)]
        squared = [((denied, denied), ()), *(((denied,), m) for m in monomials if m)]
        squared = [each for each in squared if argument.is_nonnegative(each[1])]
        short = [f for f in self.known[-6:] if len(argument.fact(f).polynomial) <= 3]
        crossed: list[Product] = [((denied, each), ()) for each in short]
        crossed += [((denied,), ((atom, 1),)) for atom in sorted(argument.nonzero)]
        for seeds, most in ((plain, FEW), (plain + squared, MANY), (plain + crossed, MANY)):
            if found := search.contradiction(seeds, most):
                self.steps[claim] = found, True
                return True
        return False

    def _by_the_solver(self, claim: Term, search: Search) -> bool:
        """From the facts that bring in the fewest further unknowns."""
        denied = negation(claim)
        facts = {
            cited: self.argument.product([self.argument.fact(each) for each in cited], ())
            for cited in [(denied,), *search.pool]
        }
        names: dict[Any, set[str]] = {cited: set() for cited in facts}
        for cited, fact in facts.items():
            self.argument.formula([fact], names[cited], is_linear=False)
        unknowns = set(names[(denied,)])
        while linked := [each for each in names.values() if each & unknowns and each - unknowns]:
            more = min(linked, key=lambda each: len(each - unknowns))
            if len(unknowns | more) > MOST_UNKNOWNS:
                break
            unknowns |= more
        kept = [cited for cited in facts if names[cited] <= unknowns]
        formula = self.argument.formula([facts[each] for each in kept], unknowns, is_linear=False)
        script = smt.script("QF_NRA", sorted(unknowns), [formula])
        if len(unknowns) <= MOST_UNKNOWNS and smt.solve(script).status == "unsat":
            self.steps[claim] = [(cited, ()) for cited in kept], False
        return claim in self.steps

    def _written(self, claims: Sequence[Term]) -> dict[str, Any]:
        """Only the steps and rules on which the claims rest."""
        needed = dict.fromkeys([*claims, *self.divisors])
        for claim, (products, _) in reversed(self.steps.items()):
            if claim in needed:
                needed |= {f: None for cited, _ in products for f in cited if isinstance(f, Term)}
        uses = [self.uses[each] for each in needed if each in self.uses and each not in self.steps]
        table: dict[Term, int] = {}

        def place(formula: Term) -> int:
            return [table.setdefault(each, len(table)) for each in parts([formula])][-1]

        facts, steps = list(self.case.hypotheses), list[dict[str, Any]]()
        for name, arguments in dict.fromkeys([*self.equations, *uses]):
            facts += self.argument.apply(name, arguments)
            steps.append({"rule": name, "of": [place(each) for each in arguments]})
        for claim, (products, is_linear) in self.steps.items():
            if claim in needed:
                atoms = [atom for cited, m in products for atom in (*cited, *m)]
                origins = [self.argument.atoms[a[0]].origin for a in atoms if isinstance(a, tuple)]
                places = {negation(claim): -1} | {fact: k for k, fact in enumerate(facts)}
                rows = [[[places.get(f, f) for f in cited], m] for cited, m in products]  # type: ignore[arg-type]
                terms = sorted({place(each) for each in origins if each})
                step = {"claim": place(claim), "terms": terms, "linear": is_linear, "from": rows}
                steps.append(step)
                facts.append(claim)
        written = [[each.op, *(table.get(part, part) for part in each.args)] for each in table]
        return {"terms": written, "steps": steps}
