"""Upper bounds on the norm of one Wick product, from those on its flattenings.

A *method* is a line of text. "khintchine 01" gives the first mode to the rows and the second to the
columns, and takes the worst of all ways to give the random factors to the two sides. "net 010 0101"
has a flattening for each way to group the random factors, with the sides of the modes and then
those of the groups.
"""

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from itertools import product as choices
from typing import TypeAlias

from verification.harness._kernel.certificates import Doubt
from verification.harness._kernel.chaos.networks import Network, Operator, Route
from verification.harness._kernel.chaos.norms import Modes
from verification.harness._kernel.chaos.pieces import Indices
from verification.harness._kernel.chaos.scales import LOGARITHM, TAIL, Monomial, product

Least: TypeAlias = frozenset[Monomial]  # the least of these
Largest: TypeAlias = frozenset[Least]  # the largest of these
Routes: TypeAlias = Callable[[Operator], Sequence[Route]]

# The ways to group the random factors, in the inequalities of Hoeffding and of Hanson and Wright.
GROUPINGS: dict[int, list[list[tuple[int, ...]]]] = {1: [[(0,)]], 2: [[(0, 1)], [(0,), (1,)]]}


def ports(network: Network, modes: Modes, groups: Sequence[Sequence[int]]) -> list[Indices]:
    outer = ([network.axes[axis] for axis in mode] for mode in modes)
    inner = ([network.random[place] for place in group] for group in groups)
    return [frozenset().union(*parts) for parts in (*outer, *inner)]


def flattening_bound(
    network: Network, modes: Modes, groups: Sequence[Sequence[int]], sides: str, routes: Routes
) -> Least:
    """An axis over which the maximum is taken lies on both sides."""
    given = ports(network, modes, groups)
    if len(sides) != len(given) or set(sides) - {"0", "1"}:
        raise Doubt("a flattening must give each port to one side")
    in_modes = {axis for mode in modes for axis in mode}
    both = [port for axis, port in enumerate(network.axes) if axis not in in_modes]
    rows, columns = (
        frozenset().union(*both, *(p for p, s in zip(given, sides, strict=True) if s == side))
        for side in "01"
    )
    factor, operators = network.flattening(rows, columns)
    norms = [{each.norm(route) for route in routes(each)} for each in operators]
    if not all(norms):
        raise Doubt("its certificate has no route through one of the networks")
    return frozenset(factor * product(chosen) for chosen in choices(*norms))


def method_bound(
    network: Network, modes: Modes, dimensions: Sequence[Monomial], method: str, routes: Routes
) -> Largest:
    """`dimensions` are those of the modes."""
    name, *sides = method.split(" ")
    if name == "khintchine" and len(sides) == 1:
        return frozenset(_by_khintchine(network, modes, sides[0], routes))
    if name == "net" and len(sides) == len(GROUPINGS.get(len(network.random), ())) > 0:
        return frozenset(_by_net(network, modes, dimensions, sides, routes))
    raise Doubt(f"the method {method!r} does not apply")


def scaled(least: Least, factor: Monomial) -> Least:
    return frozenset(each * factor for each in least)


def _by_khintchine(network: Network, modes: Modes, outer: str, routes: Routes) -> Iterator[Least]:
    degree = len(network.random)
    groups = [(place,) for place in range(degree)]
    price = Monomial.named(LOGARITHM) ** Fraction(degree, 2)
    for inner in choices("01", repeat=degree):
        yield scaled(
            flattening_bound(network, modes, groups, outer + "".join(inner), routes), price
        )


def _by_net(
    network: Network,
    modes: Modes,
    dimensions: Sequence[Monomial],
    sides: Sequence[str],
    routes: Routes,
) -> Iterator[Least]:
    has_maximum = sum(map(len, modes)) < len(network.axes)
    entropies = [*dimensions, Monomial.named(LOGARITHM if has_maximum else TAIL)]
    for groups, chosen in zip(GROUPINGS[len(network.random)], sides, strict=True):
        deviation = flattening_bound(network, modes, groups, chosen, routes)
        yield from (scaled(deviation, each ** Fraction(len(groups), 2)) for each in entropies)
