"""Bounds on random networks, against their flattenings written out at small sizes."""

from itertools import product
from math import prod

import numpy as np
import pytest
from numpy.linalg import norm

from verification.harness._graph.theorem import Case
from verification.harness._kernel.chaos import subscripts
from verification.harness._kernel.chaos.correlations import Pairing, ToeplitzNorm
from verification.harness._kernel.chaos.expansion import TEST, RandomCase
from verification.harness._kernel.chaos.lower import lower_bounds
from verification.harness._kernel.chaos.networks import Network
from verification.harness._kernel.chaos.scales import UNIT, Monomial, Scales
from verification.harness._kernel.chaos.upper import flattening_bound
from verification.harness._kernel.indices.polynomials import ONE, Index, Poly, Size
from verification.harness._kernel.indices.sums import DELTA, Factor, IndexedTerm, NamedArray

K, D = Size("K", ONE), Size("D", ONE)
L = Size("L", Poly.of(K))
SHORT, OTHER, LONG = map(Poly.of, (K, D, L))
x, y = NamedArray("x", "complex"), NamedArray("y", "complex")
A, B, G, MASK = (
    NamedArray("A", "real"),
    NamedArray("B", "real"),
    NamedArray("G", "real", True),
    NamedArray("m", "positive"),
)
ORDER = SHORT * 3 - 2  # of the Toeplitz matrices whose norms are named
NAMED = {
    Pairing(x, x, True, False): ToeplitzNorm(ORDER, Monomial.named("ρ(x)")),
    Pairing(x, y, True, False): ToeplitzNorm(ORDER, Monomial.named("ρ(x, y)")),
}
SHAPES = {
    x: (LONG,),
    y: (OTHER, LONG),
    A: (SHORT, LONG),
    B: (OTHER, SHORT, SHORT),
    MASK: (LONG, LONG),
}


def random_term(rng, fixed):
    indices = [
        Index([SHORT, SHORT, OTHER, LONG][k]) for k in rng.integers(4, size=rng.integers(1, 6))
    ]

    def subscript(length, among=None):
        pool = indices if among is None else among
        pool = [i for i in pool if i.length == length or (i.length, length) == (SHORT, LONG)]
        chosen = rng.permutation(len(pool))[: rng.choice([1, 1, 1, 2, 3, 4])]
        return sum((Poly.of(pool[k]) * int(rng.choice([-1, 1])) for k in chosen), Poly.of(0))

    def slot():
        length = [SHORT, OTHER, LONG, SHORT * OTHER][rng.integers(4)]
        if length != SHORT * OTHER:
            return subscript(length), length
        digits = [
            next((Poly.of(i) for i in indices if i.length == n), Poly.of(0)) for n in (SHORT, OTHER)
        ]
        return digits[0] + digits[1] * SHORT, length

    def factor(letter, axes):
        return Factor(letter, False, *zip(*(slot() for _ in range(axes)), strict=True))

    factors = [factor(TEST, 2), *(factor(G, rng.integers(1, 3)) for _ in range(rng.integers(3)))]
    for kind in rng.integers(8, size=rng.integers(4) * fixed):
        letter = [*SHAPES, DELTA, x, y][kind]
        if letter is DELTA:
            factors.append(factor(DELTA, 1))
        elif kind < len(SHAPES):
            factors.append(
                Factor(letter, False, tuple(map(subscript, SHAPES[letter])), SHAPES[letter])
            )
        else:
            lag, t = subscript(LONG, [i for i in indices if i.length == SHORT]), Index(LONG)
            channel = (subscript(OTHER),) * (letter is y)
            factors += [
                Factor(x, True, (Poly.of(t),), SHAPES[x]),
                Factor(letter, False, (*channel, lag + t), SHAPES[letter]),
            ]
            return IndexedTerm(ONE, (*indices, t), tuple(factors))
    return IndexedTerm(ONE, tuple(indices), tuple(factors))


def value(poly, numbers):
    return sum(a * prod(numbers[symbol] for symbol in monomial) for monomial, a in poly)


def dense_norm(term, sizes, arrays, sides):
    grids = np.indices([value(index.length, sizes) for index in term.over])
    numbers = sizes | dict(zip(term.over, grids, strict=True))
    entries, places, ports = (
        np.ones(grids.shape[1:], complex),
        [0 * grids[0], 0 * grids[0]],
        iter(sides),
    )
    for f in term.factors:
        lengths = [value(n, sizes) for n in f.lengths]
        at = [value(s, numbers) % n for s, n in zip(f.subscripts, lengths, strict=True)]
        if f.letter is DELTA:
            entries *= at[0] == 0
        elif f.letter in arrays:
            entries *= (arrays[f.letter].conj() if f.is_conjugate else arrays[f.letter])[tuple(at)]
        else:
            own = [next(ports), next(ports)] if f.letter is TEST else [next(ports)] * len(at)
            for side, position, n in zip(own, at, lengths, strict=True):
                places[int(side)] = places[int(side)] * n + position
    rows, columns = (np.unique(each.ravel(), return_inverse=True)[1] for each in places)
    matrix = np.zeros((rows.max() + 1, columns.max() + 1), complex)
    np.add.at(matrix, (rows, columns), entries.ravel())
    return norm(matrix, 2)


def drawn(rng, sizes):
    """Flat, peaked or random arrays, so that each of their norms is the best bound at times."""
    arrays = {}
    for letter, shape in SHAPES.items():
        shape = [value(n, sizes) for n in shape]
        noise = rng.standard_normal(shape) + 1j * rng.standard_normal(shape) * (
            letter.kind == "complex"
        )
        arrays[letter] = [np.ones(shape), noise, noise**5][rng.integers(3)]
    return arrays | {MASK: (arrays[MASK].real > 0) * 1.0}


def norms_by_name(arrays, sizes):
    known = {size.name: count for size, count in sizes.items()}
    known["(K + L)"] = sizes[K] + sizes[L]
    for letter, array in arrays.items():
        orders = {"₁": 1, "₂": 2, "∞": np.inf}
        known |= {f"‖{letter.name}‖{k}": norm(array.ravel(), p) for k, p in orders.items()}
        known[f"‖{letter.name}‖"] = norm(array, 2) if array.ndim == 2 else None
    lags = np.subtract.outer(*[np.arange(value(ORDER, sizes))] * 2) % sizes[L]
    for name, rows in (("ρ(x)", arrays[x][None]), ("ρ(x, y)", arrays[y])):
        correlations = np.fft.ifft(np.fft.fft(arrays[x]).conj() * np.fft.fft(rows))
        known[name] = norm(correlations[:, lags], 2, axis=(1, 2)).max()
    return known


def worst_ratios(seed, count):
    """The true norm over the least upper bound, and the largest lower bound over the true norm."""
    rng, read = np.random.default_rng(seed), RandomCase(Case())
    read.letters, read.masks = dict(enumerate([x, y, A, B])), [MASK]
    above, below = [], []
    for turn in range(count):
        term, scales = random_term(rng, fixed=turn % 5 > 0), Scales()
        sizes = {K: int(rng.integers(1, 5)), D: int(rng.integers(1, 4))}
        sizes[L] = sizes[K] + int(rng.integers(3))
        arrays = drawn(rng, sizes)
        known = norms_by_name(arrays, sizes)
        network = Network(term, read, NAMED, scales)
        groups = [(place,) for place in range(len(network.random))]

        def number(monomial, known=known):
            return prod(known[name] ** float(power) for name, power in monomial)

        def routes(operator):
            orders = (rng.permutation(len(operator.pieces)) for _ in range(4))
            return [[(int(place), int(rng.integers(60))) for place in order] for order in orders]

        ways = ["01" + "".join(each) for each in product("01", repeat=len(groups))]
        sides = ways[rng.integers(len(ways))]
        bounds = flattening_bound(network, ((0,), (1,)), groups, sides, routes)
        above.append(dense_norm(term, sizes, arrays, sides) / max(min(map(number, bounds)), 1e-300))
        for lower in lower_bounds([term], [UNIT], ((0,), (1,)), scales):
            largest = max(dense_norm(term, sizes, arrays, way) for way in ways)
            below.append(max(map(number, lower.values)) / largest)
    return np.array(above), np.array(below)


@pytest.fixture(scope="module")
def ratios():
    """With no slack, a subscript is one to one only if it is, and no constant is hidden."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(subscripts, "SLACK", 1)
        return worst_ratios(0, 600)


def test_no_upper_bound_lies_below_the_norm(ratios):
    assert ratios[0].max() <= 1 + 1e-9


def test_upper_bounds_are_often_attained(ratios):
    assert np.mean(ratios[0] > 1 - 1e-9) > 0.3


def test_no_lower_bound_exceeds_the_norm_by_more_than_a_constant(ratios):
    """A sum of indices counts as the longest of them."""
    assert len(ratios[1]) > 100
    assert ratios[1].max() <= 2
