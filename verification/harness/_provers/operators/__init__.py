"""Searches for a proof about operators of any size. Nothing here is trusted.

A claim's `hints` is a generator, which gets the scenario on symbols and yields any of these:

    norm(A @ x + B @ x)         a quantity, to be bounded by its parts as it is written
    "square", a - b             a rule, or a promise about every vector, and its arguments
    (a <= b), (0 <= c)          two comparisons, to be multiplied
    a <= b                      a step, to be proved from the hints since the last step

Steps stay known until the end. The hints after the last step serve the claim itself.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any

from verification.harness._kernel import smt
from verification.harness._kernel.certificates import Doubt
from verification.harness._kernel.operators.argument import Argument, Cited, sufficient
from verification.harness._kernel.operators.symbols import Condition, Symbol, lifted
from verification.harness._kernel.operators.terms import Term, parts, term
from verification.harness._kernel.operators.tracing import Case, negation, on_symbols, trace
from verification.harness._provers.operators.instances import Instances, Use, definitions
from verification.harness._provers.operators.products import Product, Search

FEW, MANY = 120, 500  # products in one search
MOST_UNKNOWNS = 7  # for the solver's nonlinear arithmetic


def propose(statement: Any) -> dict[str, Any]:
    try:
        return {
            "cases": [_Prover(case, statement.hints).certificate() for case in trace(statement)]
        }
    except RecursionError as error:
        raise Doubt("rewriting by its equations does not end") from error


def _read(hints: Any, case: Case) -> list[Any]:
    """Each hint as a term, a use of a rule, or a list of comparisons."""
    found: list[Any] = []
    try:
        with on_symbols():
            for hint in hints(case.scenario) if hints else ():
                if isinstance(hint, Symbol | Condition):
                    found.append(hint.term)
                elif isinstance(hint[0], str):
                    found.append((hint[0], tuple(lifted(each).column for each in hint[1:])))
                else:
                    found.append([each.term for each in hint])
    except Doubt:
        raise
    except Exception as error:  # the hints are the author's code
        raise Doubt(f"its hints fail ({error!r})") from error
    return found


class _Prover:
    def __init__(self, case: Case, hints: Any) -> None:
        self.case, self.argument = case, Argument(case)
        self.hints = _read(hints, case)
        self.known = [each for each in case.hypotheses if each.is_number]
        self.uses: dict[Term, Use] = {}
        self.steps: dict[Term, tuple[list[Product], bool]] = {}
        self.equations: list[Use] = []  # which the kernel must learn first, and in this order

    def certificate(self) -> dict[str, Any]:
        self._learn_equations()
        self.argument.introduce([])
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

    def _prove(self, claim: Term, hints: Sequence[Any]) -> None:
        if claim in self.known:
            return
        multiplied = [tuple(hint) for hint in hints if isinstance(hint, list)]
        for factor in (factor for each in multiplied for factor in each):
            self._prove(factor, [])
        for instances in self._instances(claim, hints):
            self.uses = instances.facts | self.uses
            pool = [(each,) for each in (*self.known, *instances.facts)] + multiplied
            if claim not in self.uses:
                if not (found := self._search(claim, self._usable(pool, claim))):
                    continue
                self.steps[claim] = found
            self.known.append(claim)
            return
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

    def _instances(self, claim: Term, hints: Sequence[Any]) -> Iterator[Instances]:
        """First what the hints and the claim suggest as they are written, then more."""
        for is_wide in (False, True):
            instances = Instances(self.argument, as_written=not is_wide)
            for hint in hints:
                if isinstance(hint, tuple):
                    instances.use(hint[0], *hint[1])
                elif isinstance(hint, Term):
                    instances.expand(hint)
            if is_wide or not self.hints:
                for each in (claim, *(self.case.hypotheses if not self.hints else ())):
                    instances.expand(each)
            if is_wide and not self.hints:
                instances.widen([*self.case.given, claim])
            yield instances

    def _usable(self, pool: list[tuple[Any, ...]], claim: Term) -> list[tuple[Cited, ...]]:
        """The facts that have a normal form, and the definitions of their atoms."""
        usable: list[tuple[Cited, ...]] = []
        facts, seen = [self.argument.fact(claim)], []
        for cited in pool:
            with suppress(Doubt):
                fact = self.argument.product([self.argument.fact(each) for each in cited], ())
                if (fact.polynomial or fact.relation == "<") and fact not in seen:
                    usable.append(cited)
                    seen.append(fact)
        facts += seen
        for fact in facts:  # which grows
            for name in dict.fromkeys(name for monomial in fact.polynomial for name, _ in monomial):
                for index, definition in enumerate(self.argument.atoms[name].facts):
                    if ((name, index),) not in usable:
                        usable.append(((name, index),))
                        facts.append(definition)
        return usable

    def _search(self, claim: Term, pool: Any) -> tuple[list[Product], bool] | None:
        """Products that contradict the negated claim, and whether they do so linearly."""
        argument, denied = self.argument, negation(claim)
        search, monomials = Search(argument, pool), list(argument.fact(denied).polynomial)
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
                return found, True
        return self._by_the_solver(denied, search)

    def _by_the_solver(self, denied: Term, search: Search) -> tuple[list[Product], bool] | None:
        """From the facts that bring in the fewest further unknowns."""
        facts = {(denied,): self.argument.product([self.argument.fact(denied)], ()), **search.facts}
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
        is_proved = len(unknowns) <= MOST_UNKNOWNS and smt.solve(script).status == "unsat"
        return ([(cited, ()) for cited in kept], False) if is_proved else None

    def _written(self, claims: Sequence[Term]) -> dict[str, Any]:
        """Only the steps and rules on which the claims rest."""
        needed = dict.fromkeys(claims)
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
