"""Sums over indices as text for a referee. No verdict rests on this."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import chain, count, groupby
from typing import Any

from verification.harness._kernel.indices.polynomials import ONE, Poly, Size
from verification.harness._kernel.indices.sums import DELTA, WAVE, Factor, IndexedTerm, Root

MOST_SHOWN = 8  # terms of one sum
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def _power(base: str, exponent: int) -> str:
    return base + ("" if exponent == 1 else str(exponent).translate(_RAISED))


def _joined(parts: Sequence[str]) -> str:
    return " + ".join(parts).replace("+ −", "− ") or "0"


class SumPrinter:
    """A size that is drawn as "L − K", say, is written with the name L that the scenario has."""

    def __init__(self, named: Iterable[tuple[str, Poly]], taken: Sequence[str]) -> None:
        self.taken = set(taken)
        self._aliases: dict[Size, Poly] = {}
        for name, size in named:
            if size.symbols:
                slope, rest = size.around(last := max(size.symbols))
                if slope == ONE and not last.name.isidentifier() and name not in self.taken:
                    self._aliases.setdefault(last, -rest + Size(name, rest))

    def poly(self, p: Poly, names: Mapping[Any, str] | None = None) -> str:
        for size, alias in self._aliases.items():
            p = p.replaced(size, alias)
        parts = []
        for monomial, a in sorted(p, key=lambda pair: pair[1] < 0):
            texts = ((names or {}).get(symbol) or symbol.name for symbol in reversed(monomial))
            bases = (text if text.isidentifier() else f"({text})" for text in texts)
            powers = [_power(base, len(list(group))) for base, group in groupby(bases)]
            factor = [str(abs(a))] * (abs(a) != 1 or not powers)
            parts.append("−" * (a < 0) + " ".join(factor + powers))
        return _joined(parts)

    def shape(self, lengths: Sequence[Poly]) -> str:
        return f"({', '.join(map(self.poly, lengths))})"

    def root(self, root: Root, exponent: int) -> str:
        square = f"({self.sum(root.square)})"
        return _power(f"√{square}", exponent) if exponent % 2 else _power(square, exponent // 2)

    def _factor(self, f: Factor, names: Mapping[Any, str]) -> str:
        at = ", ".join(self.poly(s, names) for s in f.subscripts)
        if f.letter is DELTA:
            return f"δ({at} mod {self.poly(f.lengths[0])})"
        if f.letter is WAVE and not f.is_conjugate:
            p, q, n = (self.poly(each, names) for each in (*f.subscripts, f.lengths[0]))
            return f"exp(2πi ({p}) ({q}) / ({n}))"
        text = f.letter.name + (f"[{at}]" if at else "")
        return f"conj({text})" if f.is_conjugate else text

    def _term(self, term: IndexedTerm) -> str:
        letters = chain("ijklmnpqrstuv", (f"i{number}" for number in count(1)))
        names = dict(zip(term.over, (k for k in letters if k not in self.taken), strict=False))
        weight = self.poly(term.weight)
        parts = [self.root(root, exponent) for root, exponent in term.roots]
        if term.over:
            parts += [f"Σ({', '.join(f'{k} < {self.poly(i.length)}' for i, k in names.items())})"]
        texts = groupby(self._factor(f, names) for f in term.factors)
        parts += [_power(text, len(list(group))) for text, group in texts]
        weight = f"({weight})" if parts and (" + " in weight or " − " in weight) else weight
        return {"1": "", "−1": "−"}.get(weight, f"{weight} ") + " ".join(parts) if parts else weight

    def sum(self, terms: Sequence[IndexedTerm]) -> str:
        more = [f"{len(terms) - MOST_SHOWN} more terms"] * (len(terms) > MOST_SHOWN)
        return _joined([*map(self._term, terms[:MOST_SHOWN]), *more])
