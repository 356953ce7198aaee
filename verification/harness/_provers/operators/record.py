"""The uses of rules and the steps of a search, in order, and the certificate that they make."""

from collections.abc import Sequence
from typing import Any, NamedTuple, TypeAlias

from verification.harness._kernel.operators.argument import Argument
from verification.harness._kernel.operators.terms import Term, negation, parts
from verification.harness._provers.operators.products import Product

Use: TypeAlias = tuple[str, tuple[Term, ...]]  # a rule and its arguments


class _Applied(NamedTuple):
    use: Use
    facts: list[Term]
    premises: list[Term]


class _Derived(NamedTuple):
    facts: list[Term]  # just the claim
    premises: list[Term]
    products: list[Product]
    is_linear: bool


class ArgumentLog:
    def __init__(self, argument: Argument) -> None:
        self.argument = argument
        self._entries: list[_Applied | _Derived] = []
        self._first: dict[Term, int] = {}  # the entry that gave each fact
        self._lasting: set[int] = set()  # entries that change how later ones are read

    def __contains__(self, fact: Term) -> bool:
        return fact in self._first

    def applied(self, use: Use, facts: list[Term], premises: list[Term]) -> None:
        self._add(_Applied(use, facts, premises), not all(each.is_number for each in facts))

    def derived(self, claim: Term, products: list[Product], *, is_linear: bool = True) -> None:
        premises = [each for cited, _ in products for each in cited if isinstance(each, Term)]
        self._add(_Derived([claim], premises, products, is_linear), self.argument.accept(claim))

    def _add(self, entry: _Applied | _Derived, is_lasting: bool) -> None:
        for fact in entry.facts:
            self._first.setdefault(fact, len(self._entries))
        if is_lasting:
            self._lasting.add(len(self._entries))
        self._entries.append(entry)

    def certificate(self, claims: Sequence[Term]) -> dict[str, Any]:
        """Only the steps and rules on which the claims rest."""
        needed = self._lasting | {self._first[each] for each in claims if each in self}
        for place in reversed(range(len(self._entries))):
            if place in needed:
                premises = self._entries[place].premises
                needed |= {
                    self._first[each] for each in premises if self._first.get(each, place) < place
                }
        table: dict[Term, int] = {}
        facts, steps = list(self.argument.case.hypotheses), []
        for entry in (self._entries[place] for place in sorted(needed)):
            if isinstance(entry, _Applied):
                name, arguments = entry.use
                steps.append({"rule": name, "of": [_place(each, table) for each in arguments]})
            else:
                steps.append(self._step(entry, facts, table))
            facts += entry.facts
        written = [[each.op, *(table.get(part, part) for part in each.args)] for each in table]
        return {"terms": written, "steps": steps}

    def _step(self, entry: _Derived, facts: list[Term], table: dict[Term, int]) -> dict[str, Any]:
        (claim,) = entry.facts
        atoms = [atom for cited, monomial in entry.products for atom in (*cited, *monomial)]
        origins = [self.argument.atoms[a[0]].origin for a in atoms if isinstance(a, tuple)]
        places: dict[Any, int] = {negation(claim): -1} | {fact: k for k, fact in enumerate(facts)}
        rows = [[[places.get(f, f) for f in cited], m] for cited, m in entry.products]
        terms = sorted({_place(each, table) for each in origins if each})
        return {
            "claim": _place(claim, table),
            "terms": terms,
            "linear": entry.is_linear,
            "from": rows,
        }


def _place(formula: Term, table: dict[Term, int]) -> int:
    return [table.setdefault(each, len(table)) for each in parts([formula])][-1]
