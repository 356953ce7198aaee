"""What a claim's code computes with while it is traced. All that is not listed here is refused."""

import operator
from collections.abc import Callable, Mapping
from contextvars import ContextVar
from fractions import Fraction
from functools import reduce
from math import inf, isfinite
from numbers import Complex, Integral, Real
from typing import Any, NoReturn

import numpy as np

from verification.harness import algebra
from verification.harness._kernel.following import as_meant, refusal
from verification.harness._kernel.operators.terms import Space, Term, is_size, term

ZERO, ONE = term("number", "0"), term("number", "1")
deciding: ContextVar[Callable[[Term], bool] | None] = ContextVar("deciding", default=None)


def refuse(what: str) -> NoReturn:
    raise refusal(f"symbols of no size cannot follow {what}")


class Opaque:
    """Refuses whatever Python or numpy would otherwise answer for it."""

    is_symbolic, dtype = True, None  # for the harness; the kernel refuses claims that read them

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        refuse(f"`.{name}`")

    def __array_function__(self, function: Any, types: Any, args: Any, options: Any) -> Any:
        return self.__algebra__(function, args, options)

    def __array_ufunc__(self, ufunc: Any, method: str, *args: Any, **options: Any) -> Any:
        return self.__algebra__(ufunc if method == "__call__" else refuse(method), args, options)

    def __algebra__(self, function: Any, args: Any, options: Any) -> Any:
        if function not in _FUNCTIONS:
            refuse(f"`{function.__name__}`")
        try:
            return _FUNCTIONS[function](
                *(lifted(each) if isinstance(function, np.ufunc) else each for each in args),
                **options,
            )
        except TypeError:
            refuse(f"`{function.__name__}` with these arguments")


for _what, _methods in {
    "a length, which is one size": "len index",
    "a loop over a dimension": "iter contains",
    "an entry of an array": "getitem setitem",
    "a conversion to a number, an array or a text": "int float complex round array str repr format",
    "a test of equality or of truth": "eq ne hash bool",
}.items():
    for _method in _methods.split():
        setattr(Opaque, f"__{_method}__", lambda *_, what=_what, **__: refuse(what))


class Parts(Opaque):
    """An array of which only some parts or totals have a meaning at all sizes, as a spectrum."""

    def __init__(self, name: str, meanings: Mapping[str, Any]) -> None:
        self._name, self._meanings = name, meanings

    def _part(self, key: str) -> Any:
        return self._meanings[key] if key in self._meanings else refuse(f"{key} of {self._name}")

    def __getitem__(self, index: Any) -> Any:
        return self._part(_index_text(index))

    def __abs__(self) -> Any:
        return self._part("abs")

    def __pow__(self, exponent: Any) -> Any:
        return self._part(f"**{exponent}")

    def __getattr__(self, name: str) -> Any:
        is_total = name in ("max", "min", "sum", "mean")
        if not (is_total or name.startswith("_")):
            refuse(f"this use of {self._name}")
        return (lambda: self._part(name)) if is_total else super().__getattr__(name)


def _index_text(index: Any) -> str:
    each = index if isinstance(index, tuple) else (index,)
    texts = (str(i).replace(str(slice(None)), ":") for i in each)
    return f"[{', '.join(texts)}]"


class Condition(Opaque):
    """A comparison. Asking for its truth splits the proof into cases."""

    def __init__(self, relation: Term) -> None:
        self.term = relation

    def __bool__(self) -> bool:
        decide = deciding.get()
        return decide(self.term) if decide else refuse("a branch here")


class Symbol(Opaque):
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
    def size(self) -> Any:
        return reduce(operator.mul, self.shape)

    @property
    def T(self) -> "Symbol":
        return Symbol(term("flip", self.term, "ᵀ"), 2) if self.ndim == 2 else self

    @property
    def real(self) -> "Symbol":
        return self if self.term.real else Symbol(term("real", self.term), self.ndim)

    @property
    def imag(self) -> "Symbol":
        return (self * -1j).real

    def conj(self) -> "Symbol":
        return Symbol(term("flip", self.term, "¯"), self.ndim)

    def trace(self) -> "Symbol":
        return Symbol(term("trace", self.term)) if self.ndim == 2 else refuse("this trace")

    def sum(self) -> "Symbol":
        return _diag(self).trace()

    def mean(self) -> "Symbol":
        return self.sum() / self.size

    def ravel(self) -> "Symbol":
        is_flat = not (self.term.rows and self.term.cols)
        return Symbol(self.term, 1) if is_flat else refuse("a flattened matrix")

    def reshape(self, *shape: Any) -> "Symbol":
        matrix = term("mat", self.column)
        wanted = [space_of(size) for size in (shape[0] if len(shape) == 1 else shape)]
        return Symbol(matrix, 2) if wanted == [matrix.rows, matrix.cols] else refuse("this reshape")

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
        for number, array in ((self, other), (other, self)):
            if number.term.is_number and number.ndim <= array.ndim:
                return Symbol(term("*", number.term, array.term), array.ndim)
        total = _inner(self.conj(), other)
        return Parts("an entrywise product", {"sum": total, "mean": total / self.size})

    def __truediv__(self, other: Any) -> "Symbol":
        return Symbol(term("/", self.term, _number(other)), self.ndim)

    def __pow__(self, exponent: Any) -> Any:
        power = Fraction(lifted(exponent).term.args[0]) if _is_constant(exponent) else None
        if self.ndim and power == 2:
            return self * self
        if self.ndim or power is None or power.denominator > 2 or abs(power) > 16:
            refuse("this power")
        base = self if power.denominator == 1 else Symbol(term("sqrt", self.term))
        result = reduce(operator.mul, [base] * abs(power.numerator) or [Symbol(ONE)])
        return result if power >= 0 else Symbol(ONE) / result

    def __matmul__(self, other: Any) -> "Symbol":
        other = lifted(other)
        if not (self.ndim and other.ndim):
            refuse("`@` on a number")
        return Symbol(term("@", self.row, other.column), self.ndim + other.ndim - 2)

    def __abs__(self) -> Any:
        if not self.ndim:
            return _norm(self)
        totals = {"sum": _norm(self, 1), "max": _norm(self, inf)} if _is_vector(self) else {}
        squares = Parts("their squares", {"sum": _norm(self) ** 2})
        return Parts("the moduli", {"**2": squares, **totals})

    def __le__(self, other: Any) -> Condition:
        return Condition(term("≤", _number(self), _number(other)))

    def __lt__(self, other: Any) -> Condition:
        return Condition(term("<", _number(self), _number(other)))

    def __ne__(self, other: Any) -> bool:  # the test for NaN
        return False if other is self else refuse("a test of equality")

    conjugate, flatten, dot = conj, ravel, __matmul__


def _reflected(name: str) -> Callable[..., Any]:
    return lambda self, other: getattr(lifted(other), name)(self)


def _in_place(name: str) -> Callable[..., Any]:
    return lambda self, other: (
        refuse("a change of an array in place") if self.ndim else getattr(self, name)(other)
    )


for _method in ("add", "sub", "mul", "truediv", "matmul", "pow"):
    setattr(Symbol, f"__r{_method}__", _reflected(f"__{_method}__"))
    setattr(Symbol, f"__i{_method}__", _in_place(f"__{_method}__"))
for _method, _mirror in (("__ge__", "__le__"), ("__gt__", "__lt__")):
    setattr(Symbol, _method, _reflected(_mirror))


def lifted(given: Any) -> Any:
    """A constant as a symbol."""
    if isinstance(given, Opaque):
        return given
    if isinstance(given, np.ndarray) and given.ndim == 2 and given.size:
        number = given[0, 0].item()
        if np.array_equal(given, number * np.eye(len(given))):
            return eye(len(given)) * number
    if isinstance(given, Integral):
        return Symbol(term("number", str(int(given))))
    if isinstance(given, Complex) and not isinstance(given, Real):
        return Symbol(term("i")) * given.imag + given.real
    if not isinstance(given, float) or not isfinite(given):
        refuse(f"a constant of the type {type(given).__name__}")
    if (meant := as_meant(float(given))) is None:
        return Symbol(term("rounded", repr(float(given)))) if given > 0 else -lifted(-given)
    factor, square = (Symbol(term("number", str(each))) for each in meant)
    return factor if meant[1] == 1 else square**0.5 if meant[0] == 1 else factor * square**0.5


def _is_constant(given: Any) -> bool:
    return lifted(given).term.op == "number"


def _number(given: Any) -> Term:
    given = lifted(given)
    return refuse("an entrywise operation") if given.ndim else given.term


def space_of(size: Any) -> Space:
    """A product of sizes is a tensor product, and a sum of sizes one more size."""
    formula = _number(size)
    if not is_size(formula):
        refuse(f"the size {formula}")
    if formula.op == "*":
        return tuple(size for each in formula.args for size in space_of(Symbol(each)))
    return () if formula is ONE else (formula,)


def eye(size: Any) -> Symbol:
    return Symbol(term("eye", *space_of(size)), 2)


def _is_vector(x: Symbol) -> bool:
    return x.ndim == 1 and not x.term.is_number


def _diag(x: Symbol) -> Symbol:
    """Its singular values are the moduli of the entries, and its trace is their sum."""
    return Symbol(term("diag", x.column), 2) if _is_vector(x) else refuse("this use of entries")


def _norm(x: Symbol, ord: Any = None) -> Symbol:
    if x.ndim == 1 and ord in (1, inf):
        return _norm(_diag(x), "nuc" if ord == 1 else 2)
    orders = ({None: "fro"}, {None: "fro", 2: "fro"}, {None: "fro", 2: "op"})[x.ndim]
    order = ord if x.ndim == 2 and ord in ("fro", "nuc") else orders.get(ord)
    return Symbol(term("norm", x.term, order or refuse(f"the norm of order {ord}")))


def _inner(u: Symbol, v: Symbol) -> Symbol:
    if u.ndim != v.ndim or (u.column.rows, u.column.cols) != (v.column.rows, v.column.cols):
        refuse("a product of arrays of different shapes")
    return Symbol(term("trace", term("@", term("flip", u.column, "*"), v.column)))


def _outer(u: Symbol, v: Symbol) -> Symbol:
    return u[:, None] @ v[None]


def _of_matrix(op: str, matrix: Symbol, *args: str, ndim: int = 2) -> Symbol:
    return Symbol(term(op, matrix.term, *args), ndim) if matrix.ndim == 2 else refuse(f"this {op}")


def _eigh(matrix: Symbol, ends: tuple[str, str] = ("lowest", "highest")) -> tuple[Parts, Parts]:
    low, high = (_of_matrix("eigenvalue", matrix, end, ndim=0) for end in ends)
    first, last = (_of_matrix("eigenvector", matrix, end, ndim=1) for end in ends)
    values: dict[str, Any]
    if "second" in ends:
        moduli = Parts("their moduli", {"[0]": abs(low), "[1]": abs(high)})
        values = {"[0]": low, "[1]": high, "abs": moduli}
        return Parts("eigenvalues", values), Parts("eigenvectors", {"[:, 0]": first})
    top = abs(_of_matrix("eigenvalue", matrix, "dominant", ndim=0))
    values = {"[0]": low, "min": low, "[-1]": high, "max": high, "abs": Parts("them", {"max": top})}
    return Parts("eigenvalues", values), Parts("eigenvectors", {"[:, 0]": first, "[:, -1]": last})


def _svd(matrix: Symbol, full_matrices: bool = True, compute_uv: bool = True) -> Any:
    left, right = (_of_matrix(side, matrix, ndim=1) for side in ("left", "right"))
    top, squares = _norm(matrix, 2), Parts("their squares", {"sum": _norm(matrix) ** 2})
    totals = {"[0]": top, "max": top, "sum": _norm(matrix, "nuc"), "**2": squares}
    values = Parts("singular values", totals)
    vectors = Parts("singular vectors", {"[:, 0]": left, "[0]": right.conj()})
    if not compute_uv:
        return values
    return Parts("U", {"[:, 0]": vectors[:, 0]}), values, Parts("V*", {"[0]": vectors[0]})


def _unit(array: Symbol) -> Symbol:
    return Symbol(term("unit", array.column), array.ndim)


def _projector(span: Symbol) -> Symbol:
    return algebra.outer(_unit(span)) if span.ndim == 1 else _of_matrix("projector", span)


_FUNCTIONS: dict[Any, Callable[..., Any]] = {
    **{np.add: operator.add, np.subtract: operator.sub, np.multiply: operator.mul},
    **{np.divide: operator.truediv, np.negative: operator.neg, np.power: operator.pow},
    **{np.less: operator.lt, np.less_equal: operator.le, np.absolute: abs},
    **{np.greater: operator.gt, np.greater_equal: operator.ge},
    **{np.matmul: operator.matmul, np.dot: operator.matmul, np.vdot: _inner, np.outer: _outer},
    **{np.conjugate: Symbol.conj, np.trace: Symbol.trace, np.ravel: Symbol.ravel},
    **{np.linalg.norm: _norm, np.linalg.svd: _svd, algebra.inner: _inner, algebra.unit: _unit},
    **{algebra.norm: _norm, algebra.projector: _projector},
    **{each: operator.attrgetter(each.__name__) for each in (np.real, np.imag, np.ndim, np.shape)},
    **{each: operator.methodcaller(each.__name__) for each in (np.sum, np.max, np.min)},
    **{np.mean: operator.methodcaller("mean"), np.diag: _diag},
    np.maximum: lambda a, b: max(a, b),
    np.minimum: lambda a, b: Symbol(term("min", _number(a), _number(b))),
    np.transpose: lambda a: a.T,
    np.square: lambda a: a**2,
    np.sqrt: lambda a: a**0.5,
    np.linalg.eigh: lambda a: _eigh(a),
    np.linalg.eigvalsh: lambda a: _eigh(a)[0],
    np.linalg.svdvals: lambda a: _svd(a)[1],
    np.linalg.matrix_power: lambda a, k: reduce(operator.matmul, [a] * k),
    np.linalg.multi_dot: lambda arrays: reduce(operator.matmul, arrays),
    np.linalg.solve: lambda a, b: np.linalg.inv(a) @ b,
    np.inner: lambda a, b: a @ b.T,
    np.linalg.inv: lambda a: _of_matrix("inverse", a),
    np.linalg.qr: lambda a: (_of_matrix("frame", a), Parts("R", {})),
    algebra.outer: lambda u, v=None: _outer(u, (u if v is None else v).conj()),
    algebra.spectral_norm: lambda a: _svd(a)[1][0],
    algebra.dominant_eig: lambda a: _eigh(a, ("dominant", "second")),
    algebra.complement: lambda span: eye(span.shape[0]) - _projector(span),
}
