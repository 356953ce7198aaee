"""Sums of squares for a sum of few monomials in many positive variables, as in a rate's proof.

Each negative term N is to be covered by a positive term P. A premise with one positive term says
that some monomials are at most others, and a chain of such steps may lead from P down to N, or down
to N²/P, which the square (N − cP)²/P turns into N. The solver then weighs all the chains.
"""

from collections.abc import Iterator, Sequence
from math import prod
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from verification.harness._kernel.analysis.sequents import Sequent
from verification.harness._kernel.analysis.signs import STRICT
from verification.harness._kernel.squares import RationalPolynomial as Polynomial
from verification.harness._provers.analysis.bases import exponents, hard_facts
from verification.harness._provers.semidefinite import (
    Allowance,
    SquaresBlock,
    decompose,
    stored_polynomial,
)

MOST_TERMS, MOST_STEPS = 24, 40
CHAIN_WORK = 0.003


class _Step(NamedTuple):
    """From the positive term of a premise to one of its negative terms."""

    premise: Polynomial
    is_equation: bool
    start: NDArray
    end: NDArray


def _terms(polynomial: Polynomial, sign: int) -> NDArray:
    return exponents(polynomial)[[sign * number > 0 for number in polynomial.coeffs()]]


def _steps(sequent: Sequent) -> list[_Step]:
    """In the order in which a chain takes them, so that chains share the longer premises."""
    premises = [(sign * zero, True) for zero, _ in sequent.equations for sign in (1, -1)]
    premises += [(fact, False) for fact in hard_facts(sequent)]
    premises.sort(key=lambda pair: (not pair[1] or len(pair[0]) > 2, -len(pair[0])))
    return [
        _Step(premise, is_equation, starts[0], end)
        for premise, is_equation in premises
        if len(starts := _terms(premise, 1)) == 1
        for end in _terms(premise, -1)
    ]


def _chain(steps: Sequence[_Step], way: NDArray, allowance: Allowance) -> list[_Step]:
    """A shortest one that changes the exponents so, or else none."""
    from scipy.optimize import LinearConstraint, milp, nnls

    if not steps or not way.any():
        return []
    moves = np.array([step.end - step.start for step in steps]).T
    if nnls(moves, way, maxiter=1000)[1] > 1e-6 or not allowance.spend(CHAIN_WORK):
        return []
    ones = np.ones(len(steps))
    counts = milp(ones, constraints=LinearConstraint(moves, way, way), integrality=ones).x
    if counts is None or counts.sum() > MOST_STEPS:
        return []
    return [step for step, count in zip(steps, counts, strict=True) for _ in range(round(count))]


def _expanded(term: NDArray, sequent: Sequent) -> Iterator[tuple[Polynomial, NDArray]]:
    """The equations whose leading term divides this one, each with the quotient."""
    for zero, _ in sequent.equations:
        if (term >= (leading := exponents(zero)[0]))[leading > 0].all():
            yield zero, term - leading


def by_monomials(sequent: Sequent, allowance: Allowance) -> list[Any] | None:
    """The arguments of the rule `squares`."""
    ring, goal = sequent.ring, sequent.goal
    if len(goal) > MOST_TERMS or any(sequent.signs.get(name) != STRICT for name in ring.names()):
        return None
    positive, negative, steps = _terms(goal, 1), _terms(goal, -1), _steps(sequent)
    multiples: dict[Any, tuple[Polynomial, bool, NDArray]] = {}  # of premises, by monomials
    covered = [*negative, *(2 * small - large for small in negative for large in positive)]
    for term in list(covered):
        for zero, shift in _expanded(term, sequent):
            multiples[str(zero), *shift] = zero, True, shift
            covered += list(exponents(zero)[1:] + shift)
    for term in np.unique(covered, axis=0):
        for place in positive:
            for step in _chain(steps, term - place, allowance):
                shift, place = place - step.start, place + step.end - step.start
                multiples[str(step.premise), *shift] = step.premise, step.is_equation, shift
    if not len(positive) or len(multiples) > 600:
        return None

    # All is multiplied by one monomial, so that no exponent is negative.
    lift = -np.min([*-positive, *(shift for *_, shift in multiples.values())], axis=0)
    lift = np.maximum(lift, 0)

    def monomial(powers: NDArray) -> Polynomial:
        return ring.term(1, tuple(powers.tolist()))

    one = [ring.constant(1)]
    parts = [
        ([monomial(lift - large)], [monomial(large), monomial(small)])
        for large in positive
        for small in negative
    ]
    free = []
    for premise, is_equation, shift in multiples.values():
        if is_equation:
            free.append(monomial(lift + shift) * premise)
        else:
            parts.append(([monomial(lift + shift), premise], one))
    target = monomial(lift) * goal
    products = [
        target,
        *free,
        *(factors[0] * factors[1] for factors, _ in parts if len(factors) > 1),
    ]
    left_over = np.unique(np.concatenate([exponents(each) for each in products]), axis=0)
    parts += [([monomial(each)], one) for each in left_over]
    blocks = [SquaresBlock(prod(factors), basis) for factors, basis in parts]
    if (found := decompose(target, blocks, free, allowance=allowance)) is None:
        return None
    pairs = zip(parts, found.squares, strict=True)
    terms = [[[*map(stored_polynomial, part[0])], each] for part, each in pairs if each["basis"]]
    return [stored_polynomial(monomial(lift)), terms, [list(range(ring.nvars()))]]
