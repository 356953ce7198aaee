"""Formulas about operators between spaces of unnamed dimension: their shape and text.

There is one sort of object. A vector is an operator from ℂ, and a number one from ℂ to ℂ.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any, TypeAlias

from verification.harness._kernel.certificates import Doubt
from verification.harness._kernel.operators.writing import text

Space: TypeAlias = tuple["Term", ...]  # the sizes of its tensor factors; ℂ has none
RELATIONS = ("≤", "<", "=")
FLIPS = ("", "ᵀ", "¯", "*")  # in its index, 1 stands for transposing and 2 for conjugating
_OPERATIONS = {  # by their arguments: T is a term and s a string
    "": "i",
    "s": "number",
    "sss": "constant",
    "T": "unit trace real sqrt mat diag left right inverse projector frame width",
    "Ts": "flip norm eigenvalue eigenvector",
    "TT": "+ - * / @ min = ≤ <",
}


@dataclass(frozen=True, eq=False)
class Term:
    """Equal formulas are one object. Make them with `term` and `named`."""

    op: str
    args: tuple[Any, ...]  # terms and strings
    rows: Space = ()
    cols: Space = ()
    real: bool = True  # whether numpy holds it in real numbers

    @property
    def is_number(self) -> bool:
        return not (self.rows or self.cols)

    @property
    def is_unit(self) -> bool:
        is_direction = self.op in ("unit", "eigenvector", "left", "right")
        return is_direction or (self.op, *self.args[1:]) == ("input", "unit")

    def __str__(self) -> str:
        return text(self, {})


@cache
def named(name: str, kind: str, rows: Space, cols: Space, real: bool) -> Term:
    """An input. Its kind is "size", "nonnegative", "hermitian", "unit" or "free"."""
    return Term("input", (name, kind), rows, cols, real)


@cache
def term(op: str, *args: Any) -> Term:
    """An operation, if the shapes allow it."""
    if op == "eye" and all(map(is_size, args)):
        return Term(op, args, args, args)
    kinds = "".join("T" if isinstance(each, Term) else "s" for each in args)
    if op not in _OPERATIONS.get(kinds, "").split():
        raise Doubt(f"there is no operation `{op}` on {len(args)} such arguments")
    if op in ("number", "constant", "i"):
        return Term(op, args, real=op != "i")
    a, b = args[0], args[-1]
    real = all(each.real for each in args if isinstance(each, Term))
    is_square = a.rows == a.cols
    match op:
        case "+" | "-" if (a.rows, a.cols) == (b.rows, b.cols):
            return Term(op, args, a.rows, a.cols, real)
        case "*" if a.is_number:
            return Term(op, args, b.rows, b.cols, real)
        case "unit" if a.is_unit:
            return a
        case "/" | "unit" if op == "unit" or b.is_number:
            return Term(op, args, a.rows, a.cols, real)
        case "@" if a.cols == b.rows:
            return Term(op, args, a.rows, b.cols, real)
        case "flip" if a.op == "flip":
            both = FLIPS[FLIPS.index(b) ^ FLIPS.index(a.args[1])]
            return term(op, a.args[0], both) if both else a.args[0]
        case "flip":
            rows, cols = (a.cols, a.rows) if FLIPS.index(b) & 1 else (a.rows, a.cols)
            return Term(op, args, rows, cols, real)
        case "norm" if b in ("fro", "op", "nuc"):
            return Term(op, args) if b == "fro" or (a.rows and a.cols) else term(op, a, "fro")
        case "trace" if is_square:
            return a if a.is_number else Term(op, args, real=real)
        case "real" | "sqrt" if a.is_number and (real or op == "real"):
            return a if real and op == "real" else Term(op, args)
        case "mat" if len(a.rows) == 2 and not a.cols:
            return Term(op, args, a.rows[:1], a.rows[1:], real)
        case "diag" if a.rows and not a.cols:
            return Term(op, args, a.rows, a.rows, real)
        case "eigenvalue" if is_square:
            return Term(op, args)
        case "eigenvector" | "left" | "right" if is_square or op != "eigenvector":
            return Term(op, args, a.cols if op == "right" else a.rows, (), real)
        case "inverse" | "projector" | "frame" if is_square or op != "inverse":
            narrow = op == "frame" and not is_square
            return Term(op, args, a.rows, (term("width", a),) if narrow else a.rows, real)
        case "min" if a.is_number and b.is_number and real:
            return Term(op, args)
        case "width":
            return Term(op, args)
        case "=" if (a.rows, a.cols) == (b.rows, b.cols):
            return Term(op, args, a.rows, a.cols)
        case "≤" | "<" if a.is_number and b.is_number and real:
            return Term(op, args)
    raise Doubt(f"the prover for matrices cannot follow `{op}` on {' and '.join(map(str, args))}")


def is_size(formula: Term) -> bool:
    """Whether it is sure to be a positive integer."""
    if formula.op in ("+", "*"):
        return all(map(is_size, formula.args))
    if formula.op == "number":
        return formula.args[0].isdigit() and int(formula.args[0]) > 0
    return formula.op == "width" or (formula.op, formula.args[-1]) == ("input", "size")


def parts(terms: Iterable[Term]) -> list[Term]:
    """The terms and all that they are made of, each after its own parts."""
    found: dict[Term, None] = {}

    def visit(each: Any) -> None:
        if isinstance(each, Term) and each not in found:
            for part in each.args:
                visit(part)
            found[each] = None

    for each in terms:
        visit(each)
    return list(found)


def substituted(formula: Term, values: Mapping[Term, Term]) -> Term:
    done = dict(values)
    for each in parts([formula]):
        if each.op != "input":
            done[each] = term(each.op, *(done.get(part, part) for part in each.args))
    return done.get(formula, formula)
