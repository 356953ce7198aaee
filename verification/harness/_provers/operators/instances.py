"""Guesses which rules to apply, from how a quantity is written."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from functools import partial, reduce
from itertools import combinations, permutations, product
from typing import Any

from verification.harness._kernel.certificates import Doubt
from verification.harness._kernel.operators.argument import Argument
from verification.harness._kernel.operators.rewriting import Word
from verification.harness._kernel.operators.symbols import Symbol, inner
from verification.harness._kernel.operators.terms import FLIPS, RELATIONS, Term, parts, term

Use = tuple[str, tuple[Term, ...]]  # a rule and its arguments
DEFINITIONS = {
    **{"eigenvalue": ["spectral"], "eigenvector": ["spectral"], "inverse": ["inverse"]},
    **{"left": ["singular"], "right": ["singular"]},
    **{"projector": ["span"], "frame": ["span", "unitary"]},
}
MOST_FACTS = 400
MOST_PAIRED = 5


def definitions(terms: Iterable[Term]) -> list[Use]:
    """The equations that define the eigenvectors, inverses and the like among these terms."""
    uses = [(name, each.args[:1]) for each in parts(terms) for name in DEFINITIONS.get(each.op, ())]
    return list(dict.fromkeys(uses))


def _factors(x: Term) -> list[Term]:
    if x.op == "flip" and x.args[0].op == "@":
        flipped = [term("flip", each, x.args[1]) for each in _factors(x.args[0])]
        return flipped[::-1] if FLIPS.index(x.args[1]) & 1 else flipped
    return [factor for each in x.args for factor in _factors(each)] if x.op == "@" else [x]


def _joined(factors: Iterable[Term]) -> Term:
    return reduce(lambda left, right: term("@", left, right), factors)


def _quantities(formula: Term) -> list[Term]:
    """The norms, traces and inner products of which a number or a relation is made."""
    is_arithmetic = formula.op in (*RELATIONS, "+", "-", "*", "/", "sqrt", "real", "flip")
    if not (formula.is_number and is_arithmetic):
        return [formula]
    return [q for each in formula.args if isinstance(each, Term) for q in _quantities(each)]


class Instances:
    """Facts that may help with one step, each with the use of a rule that gives it."""

    def __init__(self, argument: Argument, *, as_written: bool) -> None:
        self.argument, self.as_written = argument, as_written
        self.facts: dict[Term, Use] = {}
        self._seen: set[Term] = set()

    def use(self, name: str, *arguments: Term, about: Term | None = None) -> list[Term]:
        """Keeps the conclusions that bound a norm of the kind of `about`, or all of them."""
        if len(self.facts) < MOST_FACTS:
            with suppress(Doubt):  # the rule does not apply
                found = self.argument.apply(name, arguments)
                kept = [f for f in found if not about or f.args[0].args[1:] == about.args[1:]]
                self.facts |= dict.fromkeys(kept, (name, arguments))
                return kept
        return []

    def expand(self, formula: Term) -> None:
        """Bound each quantity in it by those of its parts, and so on down."""
        for each in _quantities(formula):
            if each not in self._seen and each.is_number:
                self._seen.add(each)
                for fact in self._bounds(each):
                    self.expand(fact.args[1])

    def _bounds(self, quantity: Term) -> list[Term]:
        if quantity.op in ("trace", "@"):
            return self.use("trace", quantity.args[0] if quantity.op == "trace" else quantity)
        if quantity.op == "eigenvalue":
            return self.use("trace", quantity)
        if quantity.op != "norm":
            return []
        x, order = quantity.args
        found = self.use("contraction", x) if order == "op" else []
        match x.op:
            case "+" | "-":
                left, right = x.args
                right = right if x.op == "+" else (-Symbol(right)).term
                found += self.use("triangle", left, right, about=quantity)
            case "*":
                found += self.use("homogeneity", *x.args, about=quantity)
            case "diag" if x.args[0].op in ("+", "-"):
                both = x.args[0]
                self.expand(
                    term("norm", term(both.op, *(term("diag", v) for v in both.args)), order)
                )
            case "/" | "flip":
                self.expand(term("norm", x.args[0], order))
            case "@":
                found += self._products(x, quantity)
            case "trace" | "real":
                self.expand(x)
        if x.is_number:
            self.use("trace", x)
        return found

    def _products(self, x: Term, quantity: Term) -> list[Term]:
        factors, splits = _factors(x), [x.args]
        if not self.as_written:
            splits += [(_joined(factors[:k]), _joined(factors[k:])) for k in range(1, len(factors))]
        found = []
        for left, right in splits:
            found += self.use("product", left, right, about=quantity)
            if left.rows and left is term("flip", right, "*"):
                found += self.use("gram", right)
        return found

    def widen(self, formulas: Iterable[Term]) -> None:
        """Also relate the quantities to each other, and to what multiplying out leaves of them."""
        formulas = list(formulas)
        everything = parts(formulas)
        norms = [each for each in everything if each.op == "norm"]
        for first, other in combinations(norms[-MOST_PAIRED:], 2):
            (x, order), (y, same) = first.args, other.args
            if (x.rows, x.cols, order) == (y.rows, y.cols, same):
                for a, b, op in product((x, y), (y, x), "+-"):
                    if a is not b:
                        moved = (-Symbol(b)).term if op == "+" else b
                        self.use("triangle", term(op, a, b), moved, about=first)
                        self.use("triangle", a, (-Symbol(moved)).term, about=first)
        operators = [each.args[0] for each in everything if each.op in ("norm", "trace")]
        sizes = dict.fromkeys(size for each in operators for size in each.rows + each.cols)
        operators += [term("eye", n) for n in sizes if n in everything or n.op == "number"]
        for x, y in permutations(operators[-MOST_PAIRED:], 2):
            if x.cols and x.cols == y.rows:
                for fact in self.use("product", x, y):
                    self.expand(fact.args[1])
        self._factorised(norms[-MOST_PAIRED:])
        for each in norms[-MOST_PAIRED:]:
            self._telescoped(*each.args)
        for one in (term("eye", *each.rows) for each in everything if each.op == "inverse"):
            self.use("product", one, one)  # from which 1 ≤ ‖I‖
        diagonals: list[Any] = [Symbol(each, 2) for each in everything if each.op == "diag"]
        for left, right in product(diagonals[-MOST_PAIRED:], repeat=2):
            if left.term.rows == right.term.rows:
                self.expand(abs(inner(left, right)).term)
        spectra = dict.fromkeys(each.args[0] for each in everything if each.op == "eigenvalue")
        ends = ("lowest", "highest", "dominant")
        vectors = [term("eigenvector", H, end) for H in spectra for end in ends]
        vectors += [x for x in everything if x.rows and not x.cols and x.op in ("input", "unit")]
        for H, x in product(spectra, vectors):
            for fact in self.use("rayleigh", H, x)[:1]:
                self.expand(fact)
        for X, x in product(operators, vectors if spectra else ()):
            if X.rows == X.cols == x.rows:
                self.expand(abs(Symbol(x, 1).conj() @ (Symbol(X, 2) @ Symbol(x, 1))).term)
        for name, word in list(self.argument.words.items()):
            if spelled := self._spelled(word):
                is_norm = self.argument.atoms[name].modulus == name
                self.expand(term("norm", spelled, "fro") if is_norm else term("trace", spelled))
        for each in list(self._seen):
            if each.op == "norm" and each.args[0].rows and each.args[0].cols:
                self.use("order", each.args[0])
            if each in norms and each.args[1] != "fro":
                self._from_below(each)

    def _factorised(self, norms: Sequence[Term]) -> None:
        """One operator may be the product of three others, as A⁻¹ − B⁻¹ is."""
        for whole, *factors in permutations(norms, 4):
            with suppress(Doubt):  # the shapes do not fit
                x = _joined(each.args[0] for each in factors)
                if not all(self.argument.form(term(op, x, whole.args[0])) for op in "+-"):
                    self.expand(term("norm", x, whole.args[1]))

    def _telescoped(self, x: Term, order: str) -> None:
        """AB − CD is (A − C)D + A(B − D), or the same with the two products exchanged."""
        sides = [_factors(each) for each in x.args] if x.op == "-" else []
        for one, other in permutations(sides, 2):
            if len(one) == len(other) > 1:
                with suppress(Doubt):  # the shapes do not fit
                    steps = [
                        _joined([*one[:k], term("-", one[k], other[k]), *other[k + 1 :]])
                        for k in range(len(one))
                    ]
                    self.expand(term("norm", reduce(partial(term, "+"), steps), order))

    def _from_below(self, norm: Term) -> None:
        """A projector or a unitary factor can be taken off again."""
        factors = _factors(norm.args[0])
        for k in range(1, len(factors)):
            left, right = _joined(factors[:k]), _joined(factors[k:])
            for undone in (
                term("@", term("flip", left, "*"), norm.args[0]),
                term("@", norm.args[0], term("flip", right, "*")),
            ):
                for fact in self.use("product", *undone.args, about=norm):
                    self.expand(fact.args[1])

    def _spelled(self, word: Word) -> Term | None:
        letters = [(self.argument.letters[name], flip) for name, flip in word]
        if any(letter.vector for letter, _ in letters):
            return None
        return _joined(term("flip", l.term, FLIPS[k]) if k else l.term for l, k in letters)
