"""Replace each root in a sum of roots by a rational bound that touches it at the case of equality.

The bound is Newton's step from a guess w, which lies above the root, or its mirror image below. The
guesses lie between the mean of the variables and the tangent of the root. Samples choose one.
"""

from collections.abc import Iterator
from fractions import Fraction
from math import gcd, lcm
from typing import NamedTuple

import numpy as np
from flint import fmpq
from numpy.typing import NDArray

from verification.harness._kernel.squares import RationalPolynomial as Polynomial
from verification.harness._provers.analysis.bases import (
    Powers,
    SquareSearch,
    Unsuited,
    exponents,
    values_at,
)

SHARES = (1, 0, fmpq(1, 2), fmpq(3, 4), fmpq(5, 4), fmpq(3, 2), 2, -1)  # of the tangent in a guess


class TangentToRoot(NamedTuple):
    radical: Powers
    exponent: int  # the least that makes a polynomial of the radical
    is_above: bool
    guess: tuple[Polynomial, Polynomial]  # a quotient


def part_with(goal: Polynomial, radical: Powers, roots: list[int]) -> Polynomial:
    """The coefficient of this product of roots."""
    ring = goal.context()
    terms = {x: number for x, number in goal.terms() if all(x[k] == radical[k] for k in roots)}
    return ring.from_dict(terms) / ring.term(1, radical)


def choices(layout: SquareSearch) -> Iterator[list[TangentToRoot]]:
    """Those under which the goal still seems true, the simplest first."""
    goal = layout.sequent.goal
    radicals = [each for each in layout.radicals(goal) if any(each)]
    if layout.free != layout.plain or layout.signed != layout.plain or not radicals:
        raise Unsuited
    rng, shape = np.random.default_rng(0), (300, len(layout.names))
    points = np.exp(rng.standard_normal(shape) * rng.choice([0.1, 0.5, 1, 2, 5], (shape[0], 1)))
    points = layout.completed(points)
    total, size = values_at(goal, points)
    parts = [values_at(part_with(goal, each, layout.roots), points)[0] for each in radicals]
    if any(part.min(initial=0) < 0 < part.max(initial=0) for part in parts):
        raise Unsuited
    for steps in (0, 1):
        for share in SHARES:
            pairs = zip(radicals, parts, strict=True)
            chosen = [
                _tangent(layout, r, bool((part < 0).any()), share, steps) for r, part in pairs
            ]
            if all(layout.sequent.by_terms(each) for one in chosen for each in one.guess):
                losses = sum(
                    part * _error(one, points) for part, one in zip(parts, chosen, strict=True)
                )
                if (total + losses >= -1e-11 * size).all():
                    yield chosen


def _error(tangent: TangentToRoot, points: NDArray) -> NDArray:
    top, bottom = (values_at(each, points)[0] for each in tangent.guess)
    k, root, guess = tangent.exponent, np.prod(points ** np.array(tangent.radical), 1), top / bottom
    if tangent.is_above:
        return (root**k + (k - 1) * guess**k) / (k * guess ** (k - 1)) - root
    return k * root**k * guess / ((k - 1) * root**k + guess**k) - root


def _tangent(
    layout: SquareSearch, radical: Powers, is_above: bool, share: fmpq | int, steps: int
) -> TangentToRoot:
    ring, count = layout.ring, len(layout.plain)
    exponent = lcm(*(layout.indices[k] // gcd(layout.indices[k], radical[k]) for k in layout.roots))
    radicand = layout.sequent.reduced(ring.term(1, radical) ** exponent)
    degree = fmpq(int(radicand.total_degree()), exponent)
    if exponents(radicand)[:, layout.roots].any() or degree.q > 1 or not sum(radicand.coeffs()) > 0:
        raise Unsuited
    at_ones = sum(radicand.coeffs())
    value = fmpq(
        *Fraction(float(at_ones) ** (1 / exponent)).limit_denominator(100).as_integer_ratio()
    )
    mean = sum(ring.gen(place) for place in layout.plain) / count
    slopes = [sum(radicand.derivative(k).coeffs()) / (exponent * at_ones) for k in layout.plain]
    tilt = sum(
        (slope - degree / count) * ring.gen(k)
        for slope, k in zip(slopes, layout.plain, strict=True)
    )
    top, bottom = value * (mean + share * tilt) * mean ** int(degree), mean
    for _ in range(steps):
        top, bottom = (
            radicand * bottom**exponent + (exponent - 1) * top**exponent,
            exponent * top ** (exponent - 1) * bottom,
        )
    common = top.gcd(bottom)
    return TangentToRoot(radical, exponent, is_above, (top / common, bottom / common))
