"""Arithmetic, comparisons and elementary functions."""

from fractions import Fraction
from functools import partial, reduce
from itertools import accumulate
from typing import Any

import numpy as np

from verification.harness import algebra
from verification.harness._tracing.box import (
    ATTRIBUTES,
    LOWERINGS,
    METHODS,
    Traced,
    apply,
    lifted,
    lowers,
    moveaxis,
    plain,
)
from verification.harness._tracing.tape import active

_ANALYTIC = (
    "sqrt", "exp", "expm1", "log", "log1p", "sin", "cos", "tan", "sinh", "cosh", "tanh",
    "arcsin", "arccos", "arctan", "arcsinh", "arccosh", "arctanh",
)  # fmt: skip
_AS_THEY_ARE = (
    "subtract", "divide", "negative", "abs", "sign", "floor_divide", "remainder", "minimum",
    "maximum", "less", "less_equal", "equal", "arctan2",
)  # fmt: skip


def analytic(op: str, *args: Any) -> Traced:
    """A function that has a principal branch on complex numbers, and a domain on real ones."""
    parts = [*map(lifted, args)]
    return apply(op, *parts, detail="complex" if any(x.is_complex for x in parts) else None)


def _is_number(x: Traced, text: str) -> bool:
    return x.node.op == "number" and x.node.detail == text


@lowers(np.add)
def _add(a: Any, b: Any) -> Traced:
    a, b = lifted(a), lifted(b)
    if a.value.dtype == b.value.dtype == bool and (a.ndim or b.ndim):
        return apply("maximum", a, b)
    if _is_number(a, "0") and b.value.dtype != bool:  # as `sum` starts
        return Traced(b.node)
    return apply("add", a, b)


@lowers(np.multiply)
def _multiply(a: Any, b: Any) -> Traced:
    a, b = lifted(a), lifted(b)
    return apply("minimum" if a.value.dtype == b.value.dtype == bool else "multiply", a, b)


@lowers(np.power, np.float_power)
def _power(base: Any, exponent: Any) -> Traced:
    base, exponent = lifted(base), lifted(exponent)
    if _is_number(exponent, "1/2"):
        return analytic("sqrt", base)
    if exponent.node.op == "number" and exponent.is_whole:
        count, text = exponent.plain(), base.node.detail if base.node.op == "number" else "inf"
        if "inf" not in text and len(text) * abs(count) < 200 and text != "0":
            return lifted(Fraction(text) ** count)
        return apply("power", base, exponent)
    return analytic("power", base, exponent)


@lowers(np.conj)
def conj(x: Any) -> Traced:
    x = lifted(x)
    if x.node.op == "conj":
        return Traced(x.node.args[0])
    return apply("conj", x) if x.is_complex else Traced(x.node)


@lowers(np.real)
def real(val: Any) -> Traced:
    x = lifted(val)
    return apply("real", x) if x.is_complex else x


@lowers(np.floor)
def _floor(x: Any) -> Traced:
    return lifted(x) if lifted(x).is_whole else apply("floor", x)


@lowers(np.trunc, np.fix)
def _trunc(x: Any) -> Traced:
    x = lifted(x)
    return x if x.is_whole else _floor(_where(x < 0, -_floor(-x), x))


@lowers(np.round, np.around, np.rint)
def _round(a: Any, decimals: Any = 0) -> Traced:
    """A half goes to the even neighbour."""
    unit = lifted(10) ** decimals
    shifted = lifted(a) * unit + Fraction(1, 2)
    nearest = _floor(shifted)
    return (nearest - (nearest == shifted) * (nearest % 2)) / unit


@lowers(np.where)
def _where(condition: Any, x: Any, y: Any) -> Any:
    condition = as_truth(condition)
    if active().is_general and not condition.ndim and not np.ndim(x) and not np.ndim(y):
        return lifted(x if condition else y)  # provers split cases
    return apply("where", condition, x, y)


def as_truth(x: Any) -> Traced:
    x = lifted(x)
    return x if x.value.dtype == bool else apply("not", apply("equal", x, 0))


@lowers(np.clip)
def _clip(a: Any, a_min: Any = None, a_max: Any = None, *, min: Any = None, max: Any = None) -> Any:
    low, high = a_min if min is None else min, a_max if max is None else max
    raised = a if low is None else apply("maximum", a, low)
    return raised if high is None else apply("minimum", raised, high)


@lowers(np.isclose)
def _isclose(a: Any, b: Any, rtol: Any = 1e-5, atol: Any = 1e-8) -> Traced:
    return abs(lifted(a) - b) <= atol + rtol * abs(lifted(b))


def _on_truths(op: str, *args: Any) -> Traced:
    if any(lifted(arg).value.dtype != bool for arg in args):
        raise NotImplementedError
    return apply(op, *args)


def astype(x: Traced, dtype: Any, copy: bool = True) -> Traced:
    kind = np.dtype(float if dtype is None else dtype)
    if kind.kind in "iu":
        return x + 0 if x.value.dtype == bool else _trunc(x)
    if kind.kind == "b":
        return as_truth(x)
    if kind not in (float, complex, object):
        active().refuse(f"numbers of the type {kind}")
    if kind.kind == "c" and not x.is_complex:
        return apply("complex", x)
    return x + 0 if x.value.dtype == bool else Traced((real(x) if kind.kind == "f" else x).node)


def _folded(ufunc: Any, array: Any, axis: Any = 0) -> Traced:
    return reduce(LOWERINGS[ufunc], moveaxis(lifted(array), plain(axis), 0))


def _accumulated(ufunc: Any, array: Any, axis: Any = 0) -> Traced:
    rows = accumulate(moveaxis(lifted(array), plain(axis), 0), LOWERINGS[ufunc])
    return moveaxis(lifted([*rows]), 0, plain(axis))


def _paired(ufunc: Any, a: Any, b: Any) -> Traced:
    return LOWERINGS[ufunc](lifted(a)[..., *[None] * lifted(b).ndim], b)


def on_traced(formula: Any) -> Any:
    return lambda *args: formula(*map(lifted, args))


LOWERINGS.update({getattr(np, op): partial(analytic, op) for op in _ANALYTIC})
LOWERINGS.update({getattr(np, op): partial(apply, op) for op in _AS_THEY_ARE})
FORMULAS: dict[Any, Any] = {
    np.positive: lambda x: Traced(x.node),
    np.fabs: abs,
    np.square: lambda x: x**2,
    np.cbrt: lambda x: np.sign(x) * abs(x) ** Fraction(1, 3),
    np.reciprocal: lambda x: 1 / x,
    np.exp2: lambda x: 2**x,
    np.log2: lambda x: np.log(x) / apply("log", 2),
    np.log10: lambda x: np.log(x) / apply("log", 10),
    np.logaddexp: lambda x, y: np.log(np.exp(x) + np.exp(y)),
    np.hypot: lambda x, y: np.sqrt(x**2 + y**2),
    np.sinc: lambda x: apply("where", x == 0, 1, np.sin(apply("pi") * x) / (apply("pi") * x)),
    np.imag: lambda x: apply("imag", x),
    np.angle: lambda x: apply("arctan2", apply("imag", x), real(x)),
    np.deg2rad: lambda x: x * apply("pi") / 180,
    np.rad2deg: lambda x: x * 180 / apply("pi"),
    np.ceil: lambda x: _floor(-_floor(-x)),
    np.divmod: lambda a, b: (a // b, a % b),
    np.heaviside: lambda x, middle: apply("where", x == 0, middle, x > 0),
    np.copysign: lambda x, y: apply("where", y < 0, -abs(x), abs(x)),
    np.greater: lambda a, b: apply("less", b, a),
    np.greater_equal: lambda a, b: apply("less_equal", b, a),
    np.not_equal: lambda a, b: apply("not", apply("equal", a, b)),
    np.logical_not: lambda x: apply("not", as_truth(x)),
    np.logical_and: lambda a, b: apply("minimum", as_truth(a), as_truth(b)),
    np.logical_or: lambda a, b: apply("maximum", as_truth(a), as_truth(b)),
    np.invert: partial(_on_truths, "not"),
    np.bitwise_and: partial(_on_truths, "minimum"),
    np.bitwise_or: partial(_on_truths, "maximum"),
    np.isfinite: lambda x: abs(x) < np.inf,
    np.isinf: lambda x: ~(abs(x) < np.inf),
    np.isnan: lambda x: ~(abs(x) <= np.inf),
    np.real_if_close: real,
}
FORMULAS |= {
    np.fmin: np.minimum,
    np.fmax: np.maximum,
    np.radians: np.deg2rad,
    np.degrees: np.rad2deg,
}
FORMULAS[algebra.sqrt] = np.sqrt
LOWERINGS.update({function: on_traced(formula) for function, formula in FORMULAS.items()})
for _ufunc in (np.add, np.subtract, np.multiply, np.divide, np.minimum, np.maximum, np.power):
    LOWERINGS[_ufunc.reduce] = partial(_folded, _ufunc)
    LOWERINGS[_ufunc.accumulate] = partial(_accumulated, _ufunc)
    LOWERINGS[_ufunc.outer] = partial(_paired, _ufunc)
LOWERINGS[algebra.pi] = partial(apply, "pi")
LOWERINGS[np.astype] = astype
METHODS["astype"] = astype
ATTRIBUTES.update(real=real, imag=partial(apply, "imag"))
ATTRIBUTES["dtype"] = lambda x: x.value.dtype
