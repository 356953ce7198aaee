"""Propose rays: one that meets a derivation's hypotheses, or one on which it fails."""

from collections.abc import Mapping, Sequence
from fractions import Fraction

from verification.harness._graph.formulas import Symbolic
from verification.harness._kernel import obligations, smt
from verification.harness._kernel.magnitudes import Magnitudes
from verification.harness._kernel.obligations import LAMBDA, LARGE
from verification.harness._kernel.rays import OCTAVES, Ray


class SearchedObligation(obligations.Obligation):
    """What a derivation must show, with the search for where it fails."""

    def failing_ray(self) -> Ray | None:
        """One on which the ratio grows like a power, or else stays while C₁ grows."""
        known = [*self.known.values(), LAMBDA >= 1, LARGE >= 1024]
        broken = [self.right * 1.001 <= self.left] if self.sense == "with its constants" else []
        ray = find_ray([*known, *broken], [self.ratio], still=["Λ"])
        if not (ray and self.fails_on(ray)) and self.sense != "up to logarithms":
            ray = find_ray([*known, *broken], [LARGE], [self.ratio], still=["Λ"])
        return ray if ray and self.fails_on(ray) else None


def admissible_ray(known: Mapping[str, Symbolic]) -> Ray | None:
    """One that meets all that is known with its constants, however large C₁ is."""
    return find_ray([*known.values(), LAMBDA >= 1], [LARGE], still=["Λ"], plain=False)


def can_be_met(known: Mapping[str, Symbolic]) -> bool:
    return admissible_ray(known) is not None


def find_ray(
    hypotheses: Sequence[Symbolic],
    growing: Sequence[Symbolic],
    lasting: Sequence[Symbolic] = (),
    still: Sequence[str] = (),
    *,
    plain: bool = True,
) -> Ray | None:
    """A ray inside the hypotheses on which the formulas `growing` grow and `lasting` do not fall.

    The names in `still` keep their values, and if it is `plain`, so do as many others as can.
    """
    orders = Magnitudes()
    wanted = [
        *map(orders.roughly, hypotheses),
        *(f"(<= 1.0 {orders.of(formula)})" for formula in growing),
        *(f"(<= 0.0 {orders.of(formula)})" for formula in lasting),
        *(f"(= 0.0 {orders.of(Symbolic.named(name))})" for name in still),
        *(f"(= 0.0 {logarithm})" for logarithm in orders.logarithms.values()),
    ]
    small = [
        smt.some(f"(= {symbol} {smt.numeral(n)})" for n in range(-8, 9))
        for symbol in orders.names.values()
    ]
    exponents = _solution(orders, [*wanted, *small], plain) if plain else None
    exponents = exponents or _solution(orders, wanted, plain)
    if exponents is None:
        return None
    fastest = max(map(abs, exponents.values()), default=0) or 1
    exponents = {name: exponent / fastest for name, exponent in exponents.items()}
    inside = smt.every(map(orders.surely, hypotheses))

    def at(octaves: int) -> str:
        shifts = ((s, smt.numeral(octaves * exponents[name])) for name, s in orders.names.items())
        return f"(let ({' '.join(f'({s} (+ {s} {shift}))' for s, shift in shifts)}) {inside})"

    near = [f"(<= (- 64.0) {s} 64.0)" for s in orders.names.values()]
    offsets = _solution(orders, [*map(at, OCTAVES), *near], plain)
    ray = None if offsets is None else Ray(exponents, offsets)
    return ray if ray and all(map(ray.meets, hypotheses)) else None


def _solution(orders: Magnitudes, wanted: list[str], plain: bool) -> dict[str, Fraction] | None:
    answer = smt.solve(orders.script(wanted))
    if answer.status != "sat":
        return None
    for symbol in orders.names.values() if plain else ():
        zero = f"(= 0.0 {symbol})"
        other = smt.solve(orders.script([*wanted, zero])) if answer.model.get(symbol) else answer
        if other.status == "sat":
            answer, wanted = other, [*wanted, zero]
    return {name: answer.model.get(symbol, Fraction(0)) for name, symbol in orders.names.items()}
