"""The order in which ways to a proof are tried, for one case."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from itertools import permutations
from typing import Any

from verification.harness._kernel.certificates import Doubt
from verification.harness._kernel.operators.argument import Argument, sufficient
from verification.harness._kernel.operators.reading import OperatorCase
from verification.harness._kernel.operators.terms import ONE, ZERO, Term, negation, parts, term
from verification.harness._kernel.operators.writing import text
from verification.harness._provers.operators import arithmetic, equations, squares
from verification.harness._provers.operators.instances import Instances
from verification.harness._provers.operators.products import Factors, Product, Search
from verification.harness._provers.operators.record import ArgumentLog, Use
from verification.harness._provers.operators.theorems import ENDS, TheoremSearch, given_semidefinite
from verification.harness._provers.operators.written import (
    adjoint,
    is_gram,
    looks_semidefinite,
    negative,
    quantities,
)

SIGNS = {"hadamard": "schur_product", "kron": "kronecker_sign"}  # rules that keep semidefiniteness
_DEFINED = ("inverse", "pseudoinverse", "root")  # by equations that overlap
MOST_PREMISES = 12  # that are looked for in vain


class Prover:
    def __init__(self, case: OperatorCase, hints: Sequence[Any]) -> None:
        self.case, self.hints, self.argument = case, hints, Argument(case)
        self.record = ArgumentLog(self.argument)
        self.known = [each for each in case.hypotheses if each.is_number]
        self._outcomes: dict[Use, list[Term] | Doubt] = {}
        self._unproved: set[Term] = set()  # premises of rules
        self._is_completed = False

    def certificate(self) -> dict[str, Any]:
        self._learn_equations()
        self.argument.introduce([])
        waiting: list[Any] = []
        for goal in self.case.goals:
            self._equate(goal)
        for hint in self.hints:
            if isinstance(hint, Term) and hint.op in ("≤", "<"):
                self._prove(hint, waiting)
                waiting = []
            else:
                waiting.append(hint)
        claims = []
        for goal in (each for each in self.case.goals if not self.argument.is_identity(each)):
            try:
                for claim in sufficient(goal):
                    self._prove(claim, waiting)
                    claims.append(claim)
            except _NoRuleApplies as error:
                raise _NoRuleApplies(goal, self.case) from error
        return self.record.certificate(claims)

    def use(self, name: str, arguments: tuple[Term, ...]) -> list[Term]:
        """The facts that a rule gives, after its premises are proved. Raises `Doubt`."""
        if (name, arguments) not in self._outcomes:
            try:
                self._outcomes[name, arguments] = self._apply((name, arguments))
            except Doubt as doubt:
                self._outcomes[name, arguments] = doubt
        if isinstance(outcome := self._outcomes[name, arguments], Doubt):
            raise outcome
        return outcome

    def _apply(self, use: Use) -> list[Term]:
        premises = self.argument.premises(*use)
        for each in premises:
            self._establish(each)
        found = self.argument.apply(*use)
        self.record.applied(use, found, premises)
        return found

    def _learn_equations(self) -> None:
        hinted = [hint for hint in self.hints if isinstance(hint, tuple)]
        terms = [*self.case.hypotheses, *self.case.goals]
        for hint in self.hints:
            terms += (
                hint[1] if isinstance(hint, tuple) else hint if isinstance(hint, list) else [hint]
            )
        laws: list[Use] = [(name, ()) for name, law in self.case.laws.items() if not law.variables]
        inside = (H for H in given_semidefinite(self.argument))
        defining = equations.definitions([*inside, *terms])
        others = [] if self.hints else equations.other_sides(self.case.given)
        for use in dict.fromkeys([*laws, *others, *defining, *hinted]):
            try:
                found = self._apply(use)
            except (Doubt, KeyError, TypeError, ValueError) as error:
                if use in hinted:
                    raise Doubt(f"the hint “{use[0]}” does not apply ({error})") from error
                continue
            self._outcomes[use] = found
            if use in laws or not all(each.is_number for each in found):
                self.known += [each for each in found if each.is_number]

    def _equate(self, goal: Term) -> None:
        """Tries to make an identity of it, by more equations."""
        is_algebraic = goal.op == "=" and all(each.op != "norm" for each in quantities(goal))
        if goal.op == "=" and not self._is_cleared(goal) and is_algebraic:
            self._complete(lambda: self._is_cleared(goal))

    def _is_cleared(self, goal: Term) -> bool:
        if not self.argument.is_identity(goal) and (
            use := equations.cancelling(self.argument, goal)
        ):
            self._apply(use)
        return self.argument.is_identity(goal)

    def _complete(self, is_done: Callable[[], bool]) -> None:
        if not self.hints:
            with suppress(Doubt):  # the words grow too long
                equations.completed(self.argument, self._apply, is_done)
            self.argument.renew()

    def _prove(self, claim: Term, hints: Sequence[Any]) -> None:
        if claim in self.known:
            self.known.append(self.known.pop(self.known.index(claim)))  # the latest come first
            return
        multiplied = [tuple(hint) for hint in hints if isinstance(hint, list)]
        for factor in (factor for each in multiplied for factor in each):
            self._prove(factor, [])
        if not any(self._attempts(claim, hints, multiplied)):
            raise _NoRuleApplies(claim, self.case)
        self.known.append(claim)

    def _attempts(self, claim: Term, hints: Sequence[Any], multiplied: Any) -> Iterator[bool]:
        """First among the facts that are suggested as they are written, then among more."""
        is_spectral = any(
            x.op in ("eigenvalue_at", "singular_at") or x.args[1:] in [(e,) for e in ENDS]
            for x in parts([claim])
        )
        for is_wide in (False, True):
            instances = self._instances(claim, hints, is_wide)
            yield claim in self.record
            local = multiplied + [(each,) for each in instances.facts]
            local, atoms = arithmetic.usable(self.argument, local, claim)
            known: list[Factors] = [(each,) for each in reversed(self.known)]
            if self.hints and not is_wide:
                near = [
                    f for f in known if arithmetic.usable(self.argument, [f], claim)[1] <= atoms
                ]
                yield self._linearly(claim, self._search(claim, local + near))
            search = self._search(claim, local + known)
            yield self._linearly(claim, search)
            if not (is_wide or self.hints):
                yield is_spectral and self._by_both_signs(claim)
                yield self._by_squares(claim, local + known)
                yield self._by_both_ends(claim)
                yield self._by_squaring(claim, local + known)
        yield self._by_the_solver(claim, search)
        yield not (hints or (is_spectral and not self.hints)) and self._by_both_signs(claim)

    def _instances(self, claim: Term, hints: Sequence[Any], is_wide: bool) -> Instances:
        instances = Instances(self.argument, self.use, as_written=not is_wide)
        for hint in hints:
            if isinstance(hint, tuple):
                instances.use(hint[0], *hint[1])
            elif isinstance(hint, Term):
                instances.expand(hint)
        if is_wide or not self.hints:
            TheoremSearch(self.argument, instances.use, claim).apply()
            theorems = list(instances.facts)
            for each in (claim,) if self.hints else (claim, *self.case.given):
                instances.expand(each)
            if is_wide and not self.hints:
                vectors = (H for H in given_semidefinite(self.argument) if H.op == "diag")
                sums = (term("≤", ZERO, term("real", term("trace", H))) for H in vectors)
                instances.widen([*sums, *self.case.given, claim], theorems)
        return instances

    def _search(self, claim: Term, pool: list[Factors]) -> Search:
        return Search(
            self.argument, negation(claim), arithmetic.usable(self.argument, pool, claim)[0]
        )

    def _linearly(self, claim: Term, search: Search) -> bool:
        if products := arithmetic.linearly(claim, search, self.known[-6:]):
            self.record.derived(claim, products)
        return bool(products)

    def _by_both_signs(self, claim: Term) -> bool:
        """|x| ≤ y, from x ≤ y and −x ≤ y."""
        left, bound = claim.args
        if not (left.op == "norm" and left.args[0].is_number and left.args[0].real):
            return False
        ends = tuple(term("≤", each, bound) for each in (left.args[0], negative(left.args[0])))
        for each in ends:
            self._prove(each, [])
        return self._linearly(claim, self._search(claim, [ends, *((each,) for each in ends)]))

    def _by_both_ends(self, claim: Term) -> bool:
        """‖H‖ ≤ y for a Hermitian H, from bounds on its least and its largest eigenvalue."""
        left, bound = claim.args
        if not (left.op == "norm" and left.args[1] == "op"):
            return False
        is_difference = left.args[0].op == "-" and all(map(looks_semidefinite, left.args[0].args))
        if not (is_difference or given_semidefinite(self.argument)):
            return False
        low, high = (term("eigenvalue", left.args[0], end) for end in ENDS)
        with suppress(Doubt):
            facts = [self.use("attained", left.args[:1])[-1]]
            for each in (high, negative(low)):
                facts.append(term("≤", each, bound))
                self._prove(facts[-1], [])
            return self._by_the_solver(claim, self._search(claim, [(each,) for each in facts]))
        return False

    def _by_the_solver(self, claim: Term, search: Search) -> bool:
        if products := arithmetic.by_the_solver(claim, search):
            self.record.derived(claim, products, is_linear=False)
        return bool(products)

    def _by_squaring(self, claim: Term, pool: list[Factors]) -> bool:
        """Between two Euclidean norms, as in least squares."""
        if not all(each.op == "norm" and each.args[1] == "fro" for each in claim.args):
            return False
        squared = term(claim.op, *(term("*", each, each) for each in claim.args))
        if not self._by_squares(squared, pool):
            return False
        return self._linearly(claim, self._search(claim, [(squared,)]))

    def _establish(self, premise: Term) -> None:
        """A rule's premise, such as that a matrix is semidefinite. The search for it is short."""
        if premise in self.argument.established:
            return
        if premise in self._unproved or len(self._unproved) > MOST_PREMISES:
            raise _NoRuleApplies(premise, self.case)
        self._unproved.add(premise)
        instances = Instances(self.argument, self.use, as_written=True)
        for H in (x.args[0] for x in premise.args if x.op == "eigenvalue"):
            instances.use("attained", H)
            if H.op in SIGNS:
                instances.use(SIGNS[H.op], *H.args)
            if H.op == "-" and all(each.op == "root" for each in H.args):
                instances.use("monotone_root", H.args[1].args[0], H.args[0].args[0])
        pool: list[Factors] = [(each,) for each in (*instances.facts, *reversed(self.known))]
        is_proved = premise in self.record or self._linearly(premise, self._search(premise, pool))
        if not (is_proved or self._by_squares(premise, pool)):
            raise _NoRuleApplies(premise, self.case)
        self._unproved.remove(premise)
        self.known.insert(0, premise)

    def _by_squares(self, claim: Term, pool: list[Factors]) -> bool:
        everything = parts([*given_semidefinite(self.argument), claim])
        if not self._square_words(claim, everything):
            return False
        if self._as_squares(claim, pool, everything):
            return True
        if self._is_completed or all(each.op not in _DEFINED for each in everything):
            return False
        self._is_completed, count = True, len(self.argument.rules)
        self._complete(lambda: False)
        return len(self.argument.rules) > count and self._as_squares(claim, pool, everything)

    def _as_squares(self, claim: Term, pool: list[Factors], everything: Sequence[Term]) -> bool:
        weights = self._weights(everything)
        inputs = (x for x in everything if x.op == "input" and x.is_number)
        scalar = next((x for x in inputs if x.args[1] == "nonnegative"), None)
        factors = self._factors(scalar)
        groups = self._square_words(claim, everything)
        if scalar and self.argument.is_nonzero(factors[1][1]):
            groups = [[y for x in group for y in (x, term("*", scalar, x))] for group in groups]
        facts: list[Product] = [
            (each, ()) for each in arithmetic.usable(self.argument, pool, claim)[0]
        ]
        try:
            while found := squares.decomposition(
                self.argument, negation(claim), facts, groups, weights, factors
            ):
                refused = [each.weight for each in found[0] if not self._sign_of(each)]
                if not refused:
                    chosen = [((*self._sign_of(x), *x.factor[0]), x.factor[1]) for x in found[0]]
                    self.record.derived(claim, [((negation(claim),), ()), *chosen, *found[1]])
                    return True
                if None in refused:
                    break
                weights = [each for each in weights if each not in refused]
        finally:
            self.argument.renew()
        return False

    def _factors(self, t: Term | None) -> list[Product]:
        """By which a square may be multiplied: 1, t, and 1/t or else 1 − t and t (1 − t)."""
        found: list[Product] = [((), ())]
        for monomial in self.argument.number(t) if t else ():
            found.append(((), monomial))
            if self.argument.is_nonzero(monomial):
                found.append(((), tuple((name, -power) for name, power in monomial)))
            if (limit := term("≤", t, ONE)) in self.known:
                found += [((limit,), ()), ((limit,), monomial)]
        return found

    def _sign_of(self, square: squares.Square) -> list[Term]:
        H, X, _ = square
        with suppress(Doubt):
            if H is None:
                return self.use("square", (X,))
            if is_gram(H):
                return self.use("square", (term("@", adjoint(H.args[0]), X),))
            return self.use("semidefinite", (H, X))
        return []

    def _weights(self, everything: Sequence[Term]) -> list[Term]:
        """Matrices that may be semidefinite, and are no sums of others."""
        roots = [each for each in everything if each.op == "root"]
        found = [
            *given_semidefinite(self.argument),
            *filter(is_gram, everything),
        ]
        found += [x for x in everything if x.op in (*SIGNS, "root") and looks_semidefinite(x)]
        found += [
            term("-", *pair) for pair in permutations(roots, 2) if pair[0].rows == pair[1].rows
        ]
        return list(dict.fromkeys(found))

    def _square_words(self, claim: Term, everything: Sequence[Term]) -> list[list[Term]]:
        """What squares may be made of: one group for the traces, and one for each eigenvector."""
        argument = self.argument
        inverses = [each for each in everything if each.op == "inverse"]
        ends = []
        for x in quantities(claim):
            if x.op == "eigenvalue" and x.args[1] in ENDS:
                ends.append(x.args)
            elif (
                x.op == "norm"
                and x.args[1] == "op"
                and x in quantities(claim.args[0])
                and looks_semidefinite(x.args[0])
            ):
                ends.append((x.args[0], "highest"))
        groups = []
        for H, end in ends[:2]:
            for v in argument.form(term("eigenvector", H, end)):
                groups.append([v, *(word + v for word in argument.form(H))])
        atoms = {each for monomial in argument.fact(claim).polynomial for each in monomial}
        is_quadratic = all(power <= 2 for name, power in atoms if name in argument.words)
        words = sorted(argument.words[name] for name, _ in atoms if name in argument.words)
        groups += [words] * bool(words and is_quadratic)
        return [squares.candidates(argument, each, inverses) for each in groups]


class _NoRuleApplies(Doubt):
    def __init__(self, claim: Term, case: OperatorCase) -> None:
        super().__init__(f"no rule leads to {text(claim, case.names)}")
