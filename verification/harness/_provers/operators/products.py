"""Looks for products of facts that contradict each other when each monomial is an unknown."""

from collections import defaultdict, deque
from collections.abc import Mapping, Sequence
from typing import TypeAlias

import numpy as np

from verification.harness._kernel.operators.argument import Argument, Cited
from verification.harness._kernel.operators.polynomials import Fact, Monomial

Product: TypeAlias = tuple[tuple[Cited, ...], Monomial]
Need: TypeAlias = tuple[Monomial, bool]  # a monomial, and whether its coefficient is positive


def _degree(monomial: Monomial) -> int:
    return sum(abs(power) for _, power in monomial)


def _terms(fact: Fact) -> list[Need]:
    """An equation may be taken with either sign."""
    signs = (True, False) if fact.relation == "=" else ()
    return [(m, sign) for m, c in fact.polynomial.items() if m for sign in signs or (c > 0,)]


class Search:
    """From the negated claim on, each monomial calls for the products that could cancel it."""

    def __init__(self, argument: Argument, pool: Sequence[tuple[Cited, ...]]) -> None:
        self.argument = argument
        self.facts = {cited: argument.product([*map(argument.fact, cited)], ()) for cited in pool}
        self._by_atom: dict[str, list[tuple[tuple[Cited, ...], Need]]] = defaultdict(list)
        for cited, fact in self.facts.items():
            for need in _terms(fact):
                self._by_atom[need[0][0][0]].append((cited, need))

    def contradiction(self, seeds: Sequence[Product], most: int) -> list[Product] | None:
        rows: dict[Product, Fact] = {}
        waiting: deque[Need] = deque()
        asked: set[Need] = set()

        def add(product: Product) -> None:
            if product not in rows:
                factors = [self.argument.fact(each) for each in product[0]]
                rows[product] = self.argument.product(factors, product[1])
                for monomial, sign in _terms(rows[product]):
                    if (monomial, not sign) not in asked:
                        asked.add((monomial, not sign))
                        waiting.append((monomial, not sign))

        for each in seeds:
            add(each)
        highest = 2 + max((_degree(monomial) for monomial, _ in asked), default=0)
        while waiting and len(rows) < most:
            need = waiting.popleft()
            for product in self._cancelling(need, is_multiplied=_degree(need[0]) <= highest + 2):
                add(product)
        for cited, fact in self.facts.items():
            rows.setdefault((cited, ()), fact)
        for monomial in {m: None for fact in rows.values() for m in fact.polynomial if m}:
            if self.argument.is_nonnegative(monomial):
                rows[(), monomial] = self.argument.product([], monomial)
        return _combination(_pruned(rows))

    def _cancelling(self, need: Need, *, is_multiplied: bool) -> list[Product]:
        found, powers = [], dict(need[0])
        for name in powers:
            for cited, (part, sign) in self._by_atom[name]:
                if sign != need[1]:
                    continue
                rest = dict(powers)
                for atom, power in part:
                    rest[atom] = rest.get(atom, 0) - power
                if any(power < min(0, powers.get(atom, 0)) for atom, power in rest.items()):
                    continue
                factor = tuple(sorted(each for each in rest.items() if each[1]))
                is_equation = self.facts[cited].relation == "="
                # A long definition is multiplied only to replace the atom that it defines.
                is_backwards = isinstance(cited[0], tuple) and part[0][0] != cited[0][0]
                is_long = is_backwards and len(self.facts[cited].polynomial) > 3
                is_allowed = is_equation or self.argument.is_nonnegative(factor)
                if not factor or (is_multiplied and is_allowed and not is_long):
                    found.append((cited, factor))
        return found


def _pruned(rows: Mapping[Product, Fact]) -> Mapping[Product, Fact]:
    """Without the rows that hold a monomial which no other row can cancel."""
    terms = {product: _terms(fact) for product, fact in rows.items()}
    while True:
        holders = defaultdict(list)
        for product, needs in terms.items():
            for need in needs:
                holders[need].append(product)
        kept = {}
        for product, needs in terms.items():
            if all(holders[monomial, not sign] not in ([], [product]) for monomial, sign in needs):
                kept[product] = needs
        if len(kept) == len(terms):
            return {product: rows[product] for product in kept}
        terms = kept


def _combination(rows: Mapping[Product, Fact]) -> list[Product] | None:
    """The rows of a sum that says 0 < 0, found by linear programming."""
    from scipy.optimize import linprog
    from scipy.sparse import coo_array

    columns = [(p, 1) for p in rows] + [(p, -1) for p, fact in rows.items() if fact.relation == "="]
    places: dict[Monomial | None, int] = {None: 0, (): 1}
    entries = [(1.0, 0, len(columns)), (1.0, 1, len(columns))]  # the fact 0 < 1
    for column, (product, sign) in enumerate(columns):
        entries += [(1.0, 0, column)] * (rows[product].relation == "<")
        for monomial, coefficient in rows[product].polynomial.items():
            row = places.setdefault(monomial, len(places))
            entries.append((sign * float(coefficient), row, column))
    values, *indices = zip(*entries, strict=True)
    matrix = coo_array((values, tuple(indices)), shape=(len(places), len(columns) + 1))
    costs = np.ones(len(columns) + 1)
    answer = linprog(costs, A_eq=matrix, b_eq=np.eye(1, len(places))[0], method="highs-ds")
    if answer.status != 0:
        return None
    return [product for (product, _), x in zip(columns, answer.x, strict=False) if x > 1e-12]
