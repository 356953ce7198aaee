"""Normal forms: an operator is a sum of words in letters that do not commute.

Terms with one normal form are equal wherever the equations given to `rewrite` hold. Built in are
the laws of sums, products, adjoints and traces; that a norm is homogeneous and blind to adjoints
and conjugates; ‖X‖_F² = tr X*X; and that `mat` and `diag`, which lay out a vector as a matrix,
are linear and keep inner products.
"""

from collections.abc import Collection, Iterable
from fractions import Fraction
from functools import reduce
from typing import Any, NamedTuple, TypeAlias

from verification.harness._kernel.certificates import Doubt
from verification.harness._kernel.operators.polynomials import (
    UNITY,
    Numbers,
    Polynomial,
    added,
    key_of,
    scaled,
)
from verification.harness._kernel.operators.terms import FLIPS, Space, Term, term

Word: TypeAlias = tuple[tuple[str, int], ...]  # letters, each with the index of its flip
Operator: TypeAlias = dict[Word, Polynomial]  # the empty word is the identity, or the number 1
TRANSPOSE, CONJUGATE, ADJOINT = 1, 2, 3


class Letter(NamedTuple):
    term: Term  # which has its shape, and unless it lays out a vector, its value
    symmetries: tuple[int, ...]  # the flips that leave it as it is
    vector: Word = ()  # of which it is the `mat` or the `diag`


def _sum(summands: Iterable[Operator]) -> Operator:
    by_word: dict[Word, list[Polynomial]] = {}
    for each in summands:
        for word, coefficient in each.items():
            by_word.setdefault(word, []).append(coefficient)
    return {word: total for word, all_ in by_word.items() if (total := added(all_))}


def _key(x: Operator) -> list[Any]:
    return sorted((word, key_of(coefficient)) for word, coefficient in x.items())


class Rewriter(Numbers):
    def __init__(self, defined: Collection[Term]) -> None:
        """`defined` holds the quotients, roots and directions that are assumed to exist."""
        super().__init__()
        self.defined = defined
        self.letters: dict[str, Letter] = {}
        self.words: dict[str, Word] = {}  # of the atoms that are traces, or roots of traces
        self._rules: dict[Word, Operator] = {}
        self._forms: dict[Term, Operator] = {}
        self._reduced: dict[Word, Operator] = {}

    def rewrite(self, equation: Term) -> None:
        """From now on, replace the longest word of this equation by the rest."""
        difference = self.form(term("-", *equation.args))
        word = max(difference, key=lambda word: (len(word), word), default=())
        if word and set(difference[word]) == {()}:
            rest = {other: p for other, p in difference.items() if other != word}
            self._add_rule(word, self._scaled(rest, {(): -1 / Fraction(difference[word][()])}))
            self._forms.clear()
            self._reduced.clear()

    def _add_rule(self, word: Word, result: Operator) -> None:
        for how in range(len(FLIPS)):
            self._rules.setdefault(self.flipped(word, how), self._flipped(result, how))

    def number(self, formula: Term) -> Polynomial:
        return self.form(formula).get((), {})

    def form(self, formula: Term) -> Operator:
        if formula not in self._forms:
            args = [self.form(each) for each in formula.args if isinstance(each, Term)]
            outer, self.origin = self.origin, formula
            self._forms[formula] = _sum([self._operation(formula, *args)])
            self.origin = outer
        return self._forms[formula]

    def _operation(self, formula: Term, x: Any = None, y: Any = None, *_: Any) -> Operator:
        op, args, is_defined = formula.op, formula.args, formula in self.defined
        match op:
            case "number" | "i" | "eye":
                constant: Any = Fraction(args[0]) if op == "number" else 1
                constant = int(constant) if constant.denominator == 1 else constant  # faster
                return {(): {(("i", 1),) if op == "i" else (): constant}}
            case "constant":
                return {(): {((self.between(args, *map(Fraction, args[1:])), 1),): 1}}
            case "+" | "-":
                return _sum([x, y if op == "+" else self._scaled(y, {(): -1})])
            case "*" | "@":
                return self._times(x, y)
            case "/":
                return self._scaled(x, self.reciprocal(y.get((), {}), is_defined=is_defined))
            case "flip":
                flipped = self._flipped(x, FLIPS.index(args[1]))
                return self._times(flipped, {(): UNITY})
            case "trace":
                return {(): self._trace(x, args[0].rows)}
            case "real":
                return {(): self.real_part(x.get((), {}))}
            case "sqrt":
                p = x.get((), {})
                if not (is_defined or all(c > 0 and self.is_nonnegative(m) for m, c in p.items())):
                    raise Doubt(f"a step takes the root of {args[0]}, which may be negative")
                return {(): self.root(p)}
            case "min":
                return {(): self.minimum(x.get((), {}), y.get((), {}))}
            case "norm":
                return {(): self._norm(x, args[0], args[1])}
            case "unit":
                length = self.number(term("norm", args[0], "fro"))
                direction = self._scaled(x, self.reciprocal(length, is_defined=is_defined))
                is_short = len(x) == 1 or formula.cols
                return direction if is_short else self._letter(formula, _key(x), "unit")
            case "mat" | "diag":
                return _sum(
                    self._scaled(self._letter(formula, word, vector=word), p)
                    for word, p in x.items()
                )
            case "input":
                return self._letter(formula, args[0], args[1])
            case "eigenvalue" | "width" | "eigenvector" | "left" | "right":
                kind = "unit" if formula.rows else "free"
                return self._letter(formula, (args[1:], self._shaped(x, args[0])), kind)
            case "inverse" | "frame" | "projector" if is_defined or op != "inverse":
                kind = "hermitian" if op == "projector" else "free"
                return self._letter(formula, self._shaped(x, args[0]), kind)
        raise Doubt(f"{formula} may not exist")

    def _shaped(self, x: Operator, formula: Term) -> Any:
        """A key that tells the identities of different spaces apart."""
        spaces = formula.rows, formula.cols
        return _key(x), [[key_of(self.number(size)) for size in space] for space in spaces]

    def _letter(self, formula: Term, key: Any, kind: str = "free", vector: Word = ()) -> Operator:
        key = formula.op, key, formula.real
        if formula.is_number:
            if kind in ("size", "nonnegative"):
                return {(): {((self.nonnegative(key), 1),): 1}}
            return {(): {((self.signed(key, key if formula.real else (key, "¯")), 1),): 1}}
        word = ((self.name(key), 0),)
        if word[0][0] not in self.letters:
            is_real = formula.real and not vector
            is_real |= formula.op == "diag" and self.flipped(vector, CONJUGATE) == vector
            real = (0, CONJUGATE) if is_real else (0,)
            hermitian = (0, ADJOINT) if kind == "hermitian" else (0,)
            symmetries = tuple(a ^ b for a in real for b in hermitian)
            self.letters[word[0][0]] = Letter(formula, symmetries, vector)
            if kind == "unit" and not formula.cols:
                self._add_rule(self.flipped(word, ADJOINT) + word, {(): UNITY})
        return self._reduce(word)

    def flipped(self, word: Word, how: int) -> Word:
        return tuple(
            (name, min(flip ^ how ^ same for same in self.letters[name].symmetries))
            for name, flip in (reversed(word) if how & TRANSPOSE else word)
        )

    def _flipped(self, x: Operator, how: int) -> Operator:
        return {
            self.flipped(word, how): self.conjugate(p) if how & CONJUGATE else p
            for word, p in x.items()
        }

    def _spaces(self, letter: tuple[str, int]) -> tuple[Space, Space]:
        shape = self.letters[letter[0]].term
        return (shape.cols, shape.rows) if letter[1] & TRANSPOSE else (shape.rows, shape.cols)

    def _scaled(self, x: Operator, factor: Polynomial) -> Operator:
        return x if factor == UNITY else {word: self.times(p, factor) for word, p in x.items()}

    def _times(self, x: Operator, y: Operator) -> Operator:
        return _sum(
            self._scaled(self._reduce(left + right), self.times(p, q))
            for left, p in x.items()
            for right, q in y.items()
        )

    def _reduce(self, word: Word) -> Operator:
        if word not in self._reduced:
            self.spend(len(word) ** 2)
            self._reduced[word] = self._step(word)
        return self._reduced[word]

    def _step(self, word: Word) -> Operator:
        """Apply a rule, or else take out a part that goes from ℂ to ℂ, and reduce the rest."""
        spans = [(i, j) for i in reversed(range(len(word))) for j in range(i + 1, len(word) + 1)]
        for i, j in spans:
            if (result := self._rules.get(word[i:j])) is not None:
                return _sum(
                    self._scaled(self._reduce(word[:i] + middle + word[j:]), p)
                    for middle, p in result.items()
                )
        for i, j in spans:
            if not self._spaces(word[i])[0] and not self._spaces(word[j - 1])[1]:
                return self._scaled(self._reduce(word[:i] + word[j:]), self._atom([word[i:j]]))
        return {word: UNITY}

    def _trace(self, x: Operator, space: Space) -> Polynomial:
        return added(self.times(p, self._trace_of_word(word, space)) for word, p in x.items())

    def _trace_of_word(self, word: Word, space: Space) -> Polynomial:
        if not word:
            return reduce(self.times, map(self.number, space), UNITY)
        rotations = [word[k:] + word[:k] for k in range(len(word))]
        for each in sorted(rotations, key=lambda each: bool(self._spaces(each[0])[0])):
            if (reduced := self._reduce(each)) != {each: UNITY}:
                return self._trace(reduced, self._spaces(each[0])[0])
        for each in (*rotations, *(self.flipped(each, TRANSPOSE) for each in rotations)):
            vectors = [self.letters[name].vector for name, _ in each]
            layouts = {self.letters[name].term.op for name, _ in each}
            plain = tuple((name, 0) for name, _ in each)
            is_inner = len(each) == 2 and each == self.flipped(plain[:1], ADJOINT) + plain[1:]
            if is_inner and all(vectors) and len(layouts) == 1:
                return self._reduce(self.flipped(vectors[0], ADJOINT) + vectors[1]).get((), {})
        return self._atom(rotations)

    def _atom(self, rotations: list[Word]) -> Polynomial:
        """The trace that these words share. That of W*W is the square of an atom."""
        own, conjugate = (
            min(self.flipped(word, how ^ turn) for word in rotations for turn in (0, TRANSPOSE))
            for how in (0, CONJUGATE)
        )
        for word in rotations:
            for whole in (word, word + word[:1]) if self._is_projector(word[:1]) else (word,):
                half = whole[len(whole) // 2 :]
                has_middle = len(whole) % 2 == 0 or self._is_projector(half[:1])
                if has_middle and self.flipped(whole, ADJOINT) == whole:
                    self.words[name := self.nonnegative("trace", own)] = half
                    return {((name, 2),): 1}
        self.words[name := self.signed(("trace", own), ("trace", conjugate))] = rotations[0]
        return {((name, 1),): 1}

    def _is_projector(self, letter: Word) -> bool:
        is_hermitian = self.flipped(letter, ADJOINT) == letter
        return is_hermitian and self._rules.get(letter * 2) == {letter: UNITY}

    def _norm(self, x: Operator, formula: Term, order: str) -> Polynomial:
        if not x:
            return {}
        powers = [dict(monomial) for p in x.values() for monomial in p]
        common = {name: min(each.get(name, 0) for each in powers) for p in powers for name in p}
        factor = self.modulus(tuple(each for each in common.items() if each[1]))

        def divided(monomial: Any) -> Any:
            left = ((name, dict(monomial).get(name, 0) - least) for name, least in common.items())
            return tuple(sorted(each for each in left if each[1]))

        x = {word: {divided(m): c for m, c in p.items()} for word, p in x.items()}
        has_rank_one = len(x) == 1 and any(not self._spaces(each)[1] for each in min(x))
        if order == "fro" or has_rank_one:
            square = self._trace(self._times(self._flipped(x, ADJOINT), x), formula.cols)
            return self.times(factor, self.root(self.real_part(square)))
        forms = []
        for how in range(len(FLIPS)):
            flipped = self._flipped(x, how)
            lead = Fraction(min(flipped[min(flipped)].items())[1])
            shape = term("flip", formula, FLIPS[how]) if how else formula
            forms.append((self._shaped(self._scaled(flipped, {(): 1 / lead}), shape), abs(lead)))
        key, lead = min(forms)
        return self.times(scaled(factor, lead), {((self.nonnegative(order, key), 1),): 1})
