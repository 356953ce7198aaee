"""Numbers, vectors and matrices of no particular size, with the arithmetic that builds terms."""

import operator
from collections.abc import Mapping
from fractions import Fraction
from functools import reduce
from typing import Any, NoReturn

from verification.harness._kernel.certificates import Doubt
from verification.harness._kernel.operators.terms import Space, Term, is_size, term

ZERO, ONE = term("number", "0"), term("number", "1")


def refuse(what: str) -> NoReturn:
    raise Doubt(f"the prover for matrices of any size cannot follow {what}")


class Parts:
    """An array of which only some parts or totals have a meaning at all sizes, as a spectrum."""

    def __init__(self, name: str, meanings: Mapping[str, Any], like: Any = None) -> None:
        """`like` is an array of its shape, where that is known."""
        self.name, self._meanings, self.like = name, meanings, like
        self.ndim = like.ndim if like else 1

    def total(self, key: str) -> Any:
        return self._meanings[key] if key in self._meanings else refuse(f"{key} of {self.name}")

    def __getitem__(self, index: Any) -> Any:
        return self.total(_index_text(index))

    def __abs__(self) -> Any:
        return self.total("abs")

    def __pow__(self, exponent: Any) -> Any:
        return self.total(f"**{lifted(exponent).term}")


def _index_text(index: Any) -> str:
    each = index if isinstance(index, tuple) else (index,)
    texts = (str(i).replace(str(slice(None)), ":") for i in each)
    return f"[{', '.join(texts)}]"


class Symbol:
    """A number, vector or matrix. The term of a vector is a column or a row, as it came."""

    def __init__(self, formula: Term, ndim: int = 0) -> None:
        self.term, self.ndim = formula, ndim

    @property
    def column(self) -> Term:
        return term("flip", self.term, "ᵀ") if self.ndim == 1 and self.term.cols else self.term

    @property
    def row(self) -> Term:
        return term("flip", self.term, "ᵀ") if self.ndim == 1 and self.term.rows else self.term

    @property
    def shape(self) -> tuple[Any, ...]:
        spaces = (self.column.rows, self.column.cols)[: self.ndim]
        return tuple(reduce(operator.mul, map(Symbol, space or [ONE])) for space in spaces)

    @property
    def T(self) -> "Symbol":
        return Symbol(term("flip", self.term, "ᵀ"), 2) if self.ndim == 2 else self

    @property
    def real(self) -> "Symbol":
        return self if self.term.real else Symbol(term("real", self.term), self.ndim)

    @property
    def imag(self) -> "Symbol":
        return (self * -Symbol(term("i"))).real

    def conj(self) -> "Symbol":
        return Symbol(term("flip", self.term, "¯"), self.ndim)

    def trace(self) -> "Symbol":
        return Symbol(term("trace", self.term)) if self.ndim == 2 else refuse("this trace")

    def total(self, op: str) -> "Symbol":
        return diag(self).trace() if op == "sum" else refuse(f"the {op} of an array's entries")

    def ravel(self) -> "Symbol":
        is_flat = not (self.term.rows and self.term.cols)
        return Symbol(self.term, 1) if is_flat else refuse("a flattened matrix")

    def reshape(self, shape: Any) -> "Symbol":
        matrix = term("mat", self.column)
        is_same = [*map(space_of, shape)] == [matrix.rows, matrix.cols]
        return Symbol(matrix, 2) if is_same else refuse("this reshape")

    def __getitem__(self, index: Any) -> "Symbol":
        views = {"[:, None]": self.column, "[None, :]": self.row, "[None]": self.row}
        view = views.get(_index_text(index)) if self.ndim == 1 else None
        return Symbol(view, 2) if view else refuse("an entry of an array")

    def _sum(self, op: str, other: "Symbol") -> "Symbol":
        if self.ndim == other.ndim:
            return Symbol(term(op, self.column, other.column), self.ndim)
        if ZERO not in (self.term, other.term):
            refuse("a sum that broadcasts")
        return self if other.term is ZERO else other if op == "+" else -other

    def __add__(self, other: Any) -> "Symbol":
        return self._sum("+", lifted(other))

    def __sub__(self, other: Any) -> "Symbol":
        return self._sum("-", lifted(other))

    def __neg__(self) -> "Symbol":
        return lifted(-1) * self

    def __mul__(self, other: Any) -> Any:
        other = lifted(other)
        for factor, array in ((self, other), (other, self)):
            if factor.term.is_number and factor.ndim <= array.ndim:
                return Symbol(term("*", factor.term, array.term), array.ndim)
            if factor.ndim == 2 and not factor.term.cols and not array.row.rows:
                return Symbol(term("@", factor.term, array.row), 2)  # a column times a row
        return Parts("an entrywise product", {"sum": inner(self.conj(), other)}, self)

    def __truediv__(self, other: Any) -> "Symbol":
        return Symbol(term("/", self.term, number(other)), self.ndim)

    def __pow__(self, exponent: Any) -> Any:
        written = lifted(exponent).term
        power = Fraction(written.args[0]) if written.op == "number" else None
        if self.ndim and power == 2:
            return self * self
        if self.ndim or power is None or power.denominator > 2 or abs(power) > 16:
            refuse("this power")
        base = self if power.denominator == 1 else Symbol(term("sqrt", self.term))
        result = reduce(operator.mul, [base] * abs(power.numerator) or [Symbol(ONE)])
        return result if power >= 0 else Symbol(ONE) / result

    def __matmul__(self, other: "Symbol") -> "Symbol":
        if not (self.ndim and other.ndim):
            refuse("`@` on a number")
        return Symbol(term("@", self.row, other.column), self.ndim + other.ndim - 2)

    def __abs__(self) -> Any:
        if not self.ndim:
            return norm(self)
        totals: dict[str, Any] = {"**2": Parts("their squares", {"sum": norm(self) ** 2}, self)}
        if _is_vector(self):
            totals |= {"sum": norm(diag(self), "nuc"), "max": norm(diag(self), "op")}
        return Parts("the moduli", totals, self)


def lifted(given: Symbol | Parts | int | Fraction) -> Symbol:
    if isinstance(given, Parts):
        refuse(f"this use of {given.name}")
    return given if isinstance(given, Symbol) else Symbol(term("number", str(given)))


def between(text: str, low: Fraction, high: Fraction) -> Symbol:
    """A constant of which only its limits are known."""
    if low < 0:
        return -between(text.removeprefix("-"), -high, -low) if high < 0 else refuse(text)
    return Symbol(term("constant", text, str(low), str(high)))


def relation(left: Any, op: str, right: Any) -> Term:
    """In an equation, the number 0 stands for an array of zeros."""
    left, right = lifted(left), lifted(right)
    if left.ndim != right.ndim:
        if ZERO not in (left.term, right.term):
            refuse("a comparison of arrays of different shapes")
        left, right = (left, right * left) if left.ndim else (left * right, right)
    return term(op, left.column, right.column)


def number(given: Any) -> Term:
    given = lifted(given)
    return refuse("an entrywise operation") if given.ndim else given.term


def space_of(size: Any) -> Space:
    """A product of sizes is a tensor product, and a sum of sizes one more size."""
    formula = number(size)
    if not is_size(formula):
        refuse(f"the size {formula}")
    if formula.op == "*":
        return tuple(size for each in formula.args for size in space_of(Symbol(each)))
    return () if formula is ONE else (formula,)


def eye(size: Any) -> Symbol:
    return Symbol(term("eye", *space_of(size)), 2)


def _is_vector(x: Symbol) -> bool:
    return x.ndim == 1 and not x.term.is_number


def diag(x: Symbol) -> Symbol:
    """Its singular values are the moduli of the entries, and its trace is their sum."""
    return Symbol(term("diag", x.column), 2) if _is_vector(x) else refuse("this use of entries")


def norm(x: Symbol, order: str = "fro") -> Symbol:
    """The Frobenius or Euclidean norm, or else the "op" or the "nuc" one."""
    return Symbol(term("norm", x.term, order))


def adjoint(x: Symbol) -> Symbol:
    return x.conj().T


def inner(u: Symbol, v: Symbol) -> Symbol:
    if u.ndim != v.ndim or (u.column.rows, u.column.cols) != (v.column.rows, v.column.cols):
        refuse("a product of arrays of different shapes")
    return Symbol(term("trace", term("@", term("flip", u.column, "*"), v.column)))


def outer(u: Symbol, v: Symbol) -> Symbol:
    return u[:, None] @ v[None]


def unit(array: Symbol) -> Symbol:
    return Symbol(term("unit", array.column), array.ndim)


def _of_matrix(op: str, matrix: Symbol, *args: str, ndim: int = 2) -> Symbol:
    return Symbol(term(op, matrix.term, *args), ndim) if matrix.ndim == 2 else refuse(f"this {op}")


def inv(matrix: Symbol) -> Symbol:
    return _of_matrix("inverse", matrix)


def projector(span: Symbol) -> Symbol:
    return _of_matrix("projector", span)


def frame(matrix: Symbol) -> Symbol:
    """The Q of a QR factorisation."""
    return _of_matrix("frame", matrix)


def _eigenpair(matrix: Symbol, which: str) -> tuple[Symbol, Symbol]:
    value = _of_matrix("eigenvalue", matrix, which, ndim=0)
    return value, _of_matrix("eigenvector", matrix, which, ndim=1)


def eigh(matrix: Symbol) -> tuple[Parts, Parts]:
    (low, first), (high, last) = _eigenpair(matrix, "lowest"), _eigenpair(matrix, "highest")
    moduli = Parts("the moduli of eigenvalues", {"max": abs(_eigenpair(matrix, "dominant")[0])})
    values = {"[0]": low, "min": low, "[-1]": high, "max": high, "abs": moduli}
    vectors = {"[:, 0]": first, "[:, -1]": last}
    return Parts("eigenvalues", values), Parts("eigenvectors", vectors)


def dominant_eig(matrix: Symbol) -> tuple[Parts, Parts]:
    (first, vector), (second, _) = _eigenpair(matrix, "dominant"), _eigenpair(matrix, "second")
    moduli = Parts("the moduli of eigenvalues", {"[0]": abs(first), "[1]": abs(second)})
    values = {"[0]": first, "[1]": second, "abs": moduli}
    return Parts("eigenvalues", values), Parts("eigenvectors", {"[:, 0]": vector})


def svd(matrix: Symbol) -> tuple[Parts, Parts, Parts]:
    left, right = (_of_matrix(side, matrix, ndim=1) for side in ("left", "right"))
    top, squares = norm(matrix, "op"), Parts("their squares", {"sum": norm(matrix) ** 2})
    values = {"[0]": top, "max": top, "sum": norm(matrix, "nuc"), "**2": squares}
    lefts = Parts("singular vectors", {"[:, 0]": left})
    rights = Parts("singular vectors", {"[0]": right.conj(), "[0, :]": right.conj()})
    return lefts, Parts("singular values", values), rights
