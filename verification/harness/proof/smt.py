"""SMT-LIB scripts and their solver. The text that is exported is the text that was solved."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Any, Literal, NamedTuple
from urllib.parse import quote

import z3

STEPS = 2_000_000  # the solver's own count of its work, which no machine changes


class Answer(NamedTuple):
    status: Literal["sat", "unsat", "unknown"]
    model: dict[str, Fraction]  # irrational values are rounded


def symbol(kind: str, name: str) -> str:
    """An identifier that no other name has, whatever characters this one holds."""
    return f"{kind}.{quote(name, safe='')}"


def numeral(value: Fraction | int) -> str:
    if value < 0:
        return f"(- {numeral(-value)})"
    top, bottom = value.as_integer_ratio()
    return f"{top}.0" if bottom == 1 else f"(/ {top}.0 {bottom}.0)"


def every(terms: Iterable[str]) -> str:
    return _joined("and", "true", list(terms))


def some(terms: Iterable[str]) -> str:
    return _joined("or", "false", list(terms))


def _joined(connective: str, empty: str, terms: Sequence[str]) -> str:
    if len(terms) < 2:
        return terms[0] if terms else empty
    return f"({connective} {' '.join(terms)})"


def remark(text: str) -> str:
    return f"\n; {' '.join(text.split())}\n"


def script(logic: str, unknowns: Iterable[str], assertions: Iterable[str], title: str = "") -> str:
    lines = [
        *([remark(title).strip()] if title else []),
        f"(set-logic {logic})",
        "(define-fun larger ((a Real) (b Real)) Real (ite (< a b) b a))",
        "(define-fun smaller ((a Real) (b Real)) Real (ite (< a b) a b))",
        *(f"(declare-const {unknown} Real)" for unknown in unknowns),
        *(f"(assert {assertion})" for assertion in assertions),
        "(check-sat)\n",
    ]
    return "\n".join(lines)


def solve(text: str, steps: int = STEPS) -> Answer:
    """Each script gets a fresh solver, so that no answer depends on what was asked before."""
    context = z3.Context()
    if "(set-logic QF_NRA)" in text:  # z3's default for this logic switches methods by the clock
        stages = ("simplify", "elim-term-ite", "qfnra-nlsat")
        solver = z3.Then(*stages, ctx=context).solver()
    else:
        solver = z3.SimpleSolver(ctx=context)
    solver.set(rlimit=steps, random_seed=0)
    solver.from_string(text)
    status: Any = str(solver.check())
    if status != "sat":
        return Answer(status, {})
    model = solver.model()
    return Answer(status, {d.name(): _fraction(model[d]) for d in model if d.name()[1:2] == "."})


def _fraction(value: Any) -> Fraction:
    return (value.approx(30) if z3.is_algebraic_value(value) else value).as_fraction()
