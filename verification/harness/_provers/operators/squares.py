"""Writes a trace or a quadratic form as a sum of squares tr X*HX, with H semidefinite.

Each X is a sum of up to three words with small coefficients. A linear program chooses among them.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import cache, partial, reduce
from itertools import combinations, product
from typing import Any, NamedTuple

import numpy as np

from verification.harness._kernel.certificates import Doubt
from verification.harness._kernel.operators.argument import Argument
from verification.harness._kernel.operators.polynomials import (
    Fact,
    Monomial,
    Polynomial,
    added,
    scaled,
)
from verification.harness._kernel.operators.terms import ONE, Space, Term, parts, term
from verification.harness._kernel.operators.words import ADJOINT, Word, operator_key
from verification.harness._provers.operators.products import Product
from verification.harness._provers.operators.written import adjoint, is_gram, negative

MOST_WORDS = 9  # that one square may draw on
MOST_COLUMNS = 9000


class Square(NamedTuple):
    weight: Term | None  # H, unless it is the identity
    root: Term  # X
    factor: Product


class _GramBlock(NamedTuple):
    weight: Term | None
    words: Sequence[Term]
    factor: Product
    gram: list[list[Polynomial]]


def candidates(argument: Argument, words: Iterable[Word], inverses: Sequence[Term]) -> list[Term]:
    """The ends of these words, and what the inverses make of the shortest."""
    found: set[Word] = set()
    spaces: dict[Space, None] = {}
    for word in words:
        shaped = argument.shaped(word)
        is_trace = bool(shaped.cols)
        turns = [word[k:] + word[:k] for k in range(len(word))]
        for each in turns if is_trace and shaped.rows == shaped.cols else [word]:
            for both in (each, argument.flipped(each, ADJOINT)):
                found |= {both[-k:] for k in range(1, len(both) + 1)}
        spaces |= {shaped.cols: None} if is_trace else {}
    ends = [argument.spelled(word) for word in sorted(found, key=lambda word: (len(word), word))]
    ends = [x for x in ends if x.rows and (spaces or not x.cols)]
    shortest = [*(term("eye", *space) for space in spaces), *(x for x in ends if x.op != "@")]
    solved = [term("@", W, x) for x in shortest for W in inverses if W.cols == x.rows]
    twice = [term("@", W, x) for x in solved for W in inverses if W in parts(x.args[0].args)]
    first, later = (solved + twice, []) if not spaces else ([], solved)
    numbers = [term("@", adjoint(x), y) for x in shortest for y in first if x.shape == y.shape]
    distinct: dict[Any, Term] = {}
    for x in (*shortest, *first, *ends, *later, *([ONE, *numbers[:3]] if numbers else [])):
        distinct.setdefault((x.shape, repr(operator_key(argument.form(x)))), x)
    return list(distinct.values())


def decomposition(
    argument: Argument,
    denied: Term,
    facts: Sequence[Product],
    groups: Iterable[Sequence[Term]],
    weights: Sequence[Term],
    factors: Sequence[Product],
) -> tuple[list[Square], list[Product]] | None:
    """Squares and other facts that contradict the denied claim, if some are found."""
    rows = {each: _value(argument, each) for each in facts}
    target = argument.fact(denied).polynomial
    blocks = [block for group in groups for block in _blocks(argument, group, weights, factors)]
    everything = [target, *(p for p, _ in rows.values())]
    everything += [p for block in blocks for line in block.gram for p in line]
    monomials = list(dict.fromkeys(m for p in everything for m in p))
    rows |= {((), m): Fact({m: 1}, "≤") for m in monomials if argument.is_nonnegative(m)}
    for most in (2, 3):
        if blocks and (found := _chosen(target, rows, blocks, monomials, most)):
            return found
    return None


def _value(argument: Argument, product: Product) -> Fact:
    return argument.product([*map(argument.fact, product[0])], product[1])


def _blocks(
    argument: Argument, group: Sequence[Term], weights: Sequence[Term], factors: Sequence[Product]
) -> Iterator[_GramBlock]:
    by_shape = defaultdict(list)
    for each in group:
        by_shape[each.shape].append(each)
    for (rows, _), all_words in by_shape.items():
        words = all_words[:MOST_WORDS]
        for H in (None, *(each for each in weights if each.rows == rows)):
            with suppress(Doubt):
                gram = [
                    [_form(argument, H, x, y) for y in words[: k + 1]] for k, x in enumerate(words)
                ]
                for factor in factors:
                    scale = _value(argument, factor).polynomial
                    multiplied = [[argument.times(p, scale) for p in line] for line in gram]
                    yield _GramBlock(H, words, factor, multiplied)


def _form(argument: Argument, H: Term | None, x: Term, y: Term) -> Polynomial:
    """Bracketed as the square will be, since the normal form can depend on that."""
    if H and is_gram(H):
        return _form(argument, None, *(term("@", adjoint(H.args[0]), each) for each in (x, y)))
    both = (term("@", adjoint(u), term("@", H, v) if H else v) for u, v in ((x, y), (y, x)))
    total = added(argument.number(term("trace", each)) for each in both)
    return scaled(argument.real_part(total), Fraction(1, 2))


@cache
def _combinations(count: int, most: int) -> Any:
    patterns = [(1,), (1, 1), (1, -1), (1, 2), (1, -2), (2, 1), (2, -1)]
    patterns += [(1, *signs) for signs in product((1, -1), repeat=2)] * (most > 2)
    found = []
    for pattern in patterns:
        for places in combinations(range(count), len(pattern)):
            found.append(np.zeros(count, int))
            found[-1][list(places)] = pattern
    return np.array(found)


def _chosen(
    target: Polynomial,
    rows: dict[Product, Fact],
    blocks: Sequence[_GramBlock],
    monomials: Sequence[Monomial],
    most: int,
) -> tuple[list[Square], list[Product]] | None:
    from scipy.optimize import linprog
    from scipy.sparse import csr_array, vstack

    places = {monomial: k for k, monomial in enumerate(monomials)}

    def vector(p: Polynomial) -> Any:
        entries = np.zeros(len(places))
        entries[[places[m] for m in p]] = [float(c) for c in p.values()]
        return entries

    signed = [
        (each, sign)
        for each, fact in rows.items()
        for sign in (1, -1)[: 1 + (fact.relation == "=")]
    ]
    columns = [
        csr_array(
            np.reshape(
                [sign * vector(rows[each].polynomial) for each, sign in signed], (-1, len(places))
            )
        )
    ]
    labels: list[Any] = [each for each, _ in signed]
    for block in blocks:
        i, j = np.tril_indices(len(block.words))
        gram = csr_array(np.array([vector(p) for line in block.gram for p in line]))
        mixes = _combinations(len(block.words), most)
        columns.append(csr_array(mixes[:, i] * mixes[:, j] * np.where(i == j, 1, 2)) @ gram)
        labels += [(block, mix) for mix in mixes]
    if len(labels) > MOST_COLUMNS:
        return None
    matrix = vstack(columns).T
    answer = linprog(np.ones(len(labels)), A_eq=matrix, b_eq=-vector(target), method="highs-ds")
    if answer.status != 0:
        return None
    used = [label for label, x in zip(labels, answer.x, strict=True) if x > 1e-9]
    squares = [_square(*each) for each in used if isinstance(each[0], _GramBlock)]
    return squares, [each for each in used if not isinstance(each[0], _GramBlock)]


def _square(block: _GramBlock, mix: Sequence[int]) -> Square:
    def multiple(x: Term, count: int) -> Term:
        return (
            x
            if count == 1
            else negative(x)
            if count == -1
            else term("*", term("number", str(count)), x)
        )

    summands = [multiple(x, count) for x, count in zip(block.words, mix, strict=True) if count]
    return Square(block.weight, reduce(partial(term, "+"), summands), block.factor)
