"""Recognises exp(±2πi p q / n), for arrays p and q of positions and a size n, in any order."""

from collections.abc import Callable
from functools import reduce
from itertools import product
from typing import Any

from verification.harness._graph.theorem import Node
from verification.harness._kernel.indices import functions
from verification.harness._kernel.indices.arrays import (
    Tensor,
    Whole,
    broadcast,
    counted,
    is_whole,
    ndim,
    read,
    refuse,
    tensor,
    whole,
)
from verification.harness._kernel.indices.equality import are_equal
from verification.harness._kernel.indices.polynomials import Poly, is_natural
from verification.harness._kernel.indices.sums import IndexedTerm
from verification.harness._kernel.indices.waves import wave

Reader = Callable[[Node], Any]
NO_WAVE = "`exp`, other than in the entries of a Fourier matrix"


def exponential(exponent: Node, array: Reader) -> Tensor:
    above: list[Any] = []
    below: list[Any] = []
    moduli = _collect(exponent, array, above, below)
    positions = [each for each in above if ndim(each)]
    sizes = [whole(each).entry() for each in below if is_whole(each) and not ndim(each)]
    is_plain = len(positions) == 2 and all(map(is_whole, positions)) and not any(map(ndim, below))
    if not is_plain or above.count("π") != 1:
        refuse(NO_WAVE)
    numbers = [each for each in above if each != "π" and not ndim(each)]
    rate = reduce(functions.divide, below, reduce(functions.multiply, numbers, tensor(1)))
    periods = [n for n in sizes if is_natural(n - 1) and set(moduli) <= {n}]
    for n, sign in product(periods, (1, -1)):
        turn = functions.multiply(functions.imaginary_unit(), 2 * sign)
        if are_equal(functions.multiply(rate, counted(n)), turn):
            return _waves(positions[0], functions.multiply(positions[1], sign), n)
    return refuse(NO_WAVE)


def _waves(p: Whole, q: Whole, n: Poly) -> Tensor:
    return Tensor(
        broadcast(p, q), lambda *at: [IndexedTerm(factors=(wave(read(p, at), read(q, at), n),))]
    )


def _collect(node: Node, array: Reader, above: list[Any], below: list[Any]) -> list[Poly]:
    """Lists the factors and the divisors of a product, and returns the moduli in it."""
    match node.op, node.args:
        case "multiply", (left, right):
            return _collect(left, array, above, below) + _collect(right, array, above, below)
        case "divide", (left, right):
            below.append(array(right))
            return _collect(left, array, above, below)
        case "negative", (inner,):
            above.append(-1)
            return _collect(inner, array, above, below)
        case "outer", _:
            above += _two_positions(node, array)
        case "remainder", (inner, modulus) if not ndim(array(modulus)):
            above += _two_positions(inner, array)
            return [whole(array(modulus)).entry()]
        case _:
            above.append("π" if node.op == "pi" else array(node))
    return []


def _two_positions(node: Node, array: Reader) -> list[Whole]:
    factors = [whole(array(each)) for each in node.args]
    if node.op not in ("outer", "multiply") or not all(map(ndim, factors)):
        refuse("this product in an exponent")
    return [factors[0][:, None], factors[1]] if node.op == "outer" else factors
