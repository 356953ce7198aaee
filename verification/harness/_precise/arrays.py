"""Arrays of mpmath numbers on which plain numpy works, by numpy's own protocols for that."""

from collections.abc import Callable
from functools import partial
from typing import Any

import mpmath
import numpy as np
from numpy import asarray, frompyfunc, ndarray

from verification.harness._precise import linalg
from verification.harness._precise.numbers import (
    MP,
    Undefined,
    Whole,
    is_complex,
    lift,
    negligible,
)

_SAME_NAME = "log log1p log10 exp expm1 sin cos tan sinh cosh tanh hypot floor ceil sign"
_SPECIAL = "erf erfc erfinv gamma"  # of scipy.special
ELEMENTWISE: dict[str, Callable[..., Any]] = {
    **{name: getattr(mpmath, name) for name in f"{_SAME_NAME} {_SPECIAL}".split()},
    **{
        f"arc{name}": getattr(mpmath, f"a{name}")
        for name in ("sin", "cos", "tan", "tan2", "sinh", "cosh", "tanh")
    },
    "sqrt": lambda x: mpmath.sqrt(0 if not x.imag and -negligible() < x.real < 0 else x),
    "cbrt": lambda x: mpmath.sign(x) * mpmath.cbrt(abs(x)),
    "log2": lambda x: mpmath.log(x, 2),
    "exp2": lambda x: 2**x,
    "fabs": abs,
    "float_power": lambda x, y: x**y,
    "rint": mpmath.nint,
    "logaddexp": lambda x, y: mpmath.log(mpmath.exp(x) + mpmath.exp(y)),
    "gammaln": lambda x: mpmath.loggamma(x).real,
    "ndtr": mpmath.ncdf,
    "xlogy": lambda x, y: x * mpmath.log(y) if x else x,
}
_GROWING = ("add", "multiply", "power", "square", "matmul")
_TESTS = {name: getattr(mpmath, name) for name in ("isnan", "isinf", "isfinite")}


class Precise(ndarray):
    """An array of objects, whose `.real`, `np.log` and `np.linalg` keep all digits."""

    @property  # type: ignore[misc]
    def real(self) -> Any:
        return _part(self, "real")

    @property  # type: ignore[misc]
    def imag(self) -> Any:
        return _part(self, "imag")

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        return apply_ufunc(self, ufunc, method, *inputs, **options)

    def __array_function__(self, function: Any, types: Any, args: Any, options: Any) -> Any:
        if function in REPLACED and self.dtype == object:
            return as_precise(REPLACED[function](*args, **options))
        return as_precise(super().__array_function__(function, types, args, options))


class Counts(ndarray):
    """Integers from `np.arange` that act as sizes do: their quotients and roots are precise."""

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        return apply_ufunc(self, ufunc, method, *inputs, **options)


def as_precise(result: Any) -> Any:
    """Arrays of objects as `Precise`, and all others as plain arrays."""
    if isinstance(result, tuple):
        parts = map(as_precise, result)
        return type(result)(*parts) if hasattr(result, "_fields") else tuple(parts)
    if type(result) not in (ndarray, Precise):
        return result
    return result.view(Precise if result.dtype == object else ndarray)


def _part(values: Any, name: str) -> Any:
    values = asarray(values)
    if values.dtype != object:
        return getattr(values, name)
    return as_precise(frompyfunc(lambda entry: getattr(entry, name), 1, 1)(values))


def _plain(value: Any) -> Any:
    if isinstance(value, Whole):
        return int(value)
    return asarray(value) if isinstance(value, (Precise, Counts, *MP, list, tuple)) else value


def elementwise(name: str, *inputs: Any) -> Any:
    """Where numpy would give NaN or divide by zero, the statement is undefined."""
    inputs = tuple(asarray(lift(_plain(value))) for value in inputs)
    result = frompyfunc(ELEMENTWISE[name], len(inputs), 1)(*inputs)
    turned_complex = is_complex(result) and not any(map(is_complex, inputs))
    if turned_complex or not all(map(mpmath.isfinite, asarray(result).flat)):
        raise Undefined(f"an argument of {name} is outside its domain")
    return as_precise(result)


def apply_ufunc(self: Any, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
    """The `__array_ufunc__` of precise arrays, numbers and sizes."""
    name, targets = ufunc.__name__, options.pop("out", ())
    has_size = any(isinstance(value, Whole | Counts) for value in inputs)
    inputs = tuple(map(_plain, inputs))
    if has_size and name == "divide" and not targets:
        inputs = tuple(asarray(lift(value)) for value in inputs)
    has_objects = any(asarray(value).dtype == object for value in inputs)
    if method == "__call__" and name in _TESTS:
        return asarray(frompyfunc(_TESTS[name], 1, 1)(*inputs), dtype=bool)[()]
    if method == "__call__" and name in ELEMENTWISE and (has_objects or has_size):
        if not targets:
            return elementwise(name, *inputs)
        where = np.broadcast_to(asarray(options.get("where", True)), targets[0].shape)
        chosen = (np.broadcast_to(value, where.shape)[where] for value in inputs)
        targets[0][where] = elementwise(name, *chosen)
        return targets[0]
    options = {key: _plain(value) if key == "where" else value for key, value in options.items()}
    if targets:
        options["out"] = tuple(map(_plain, targets))
    result = getattr(ufunc, method)(*inputs, **options)
    if has_size and name in _GROWING and not targets and asarray(result).dtype.kind == "i":
        exact = getattr(ufunc, method)(*(asarray(x).astype(object) for x in inputs), **options)
        result = result if np.array_equal(exact, result) else lift(exact)  # it has overflowed
    if has_size and not targets and isinstance(result, ndarray) and result.dtype.kind == "i":
        return result.view(Counts)
    return targets[0] if len(targets) == 1 else as_precise(result)


Whole.__array_ufunc__ = apply_ufunc  # type: ignore[attr-defined]


def _isclose(a: Any, b: Any, rtol: float = 1e-5, atol: float = 1e-8) -> Any:
    return np.less_equal(abs(np.subtract(a, b)), atol + rtol * np.abs(b))


def _fourier(a: Any, n: int | None = None, axis: int = -1, *, sign: int = -1) -> Any:
    a = np.moveaxis(asarray(a), axis, -1)[..., :n]
    n = int(n or a.shape[-1])
    roots = asarray(mpmath.unitroots(n), dtype=object)
    result = a @ roots[sign * np.outer(np.arange(a.shape[-1]), np.arange(n)) % n]
    return np.moveaxis(result / n if sign > 0 else result, -1, axis)


def _correlate(a: Any, v: Any, mode: str = "valid") -> Any:
    """On objects, numpy's own leaves out the conjugate."""
    return np.convolve(asarray(a), asarray(v)[::-1].conj(), mode)  # type: ignore[call-overload]


def _cov(m: Any, y: Any = None, rowvar: bool = True, bias: bool = False, ddof: Any = None) -> Any:
    parts = [asarray(each) for each in (m, y) if each is not None]
    rows = np.vstack([each if rowvar else each.T for each in parts])
    rows = rows - rows.mean(axis=1, keepdims=True)
    freedom = rows.shape[1] - (1 - bias if ddof is None else ddof)
    return (rows @ rows.conj().T / freedom).squeeze()[()]


def _corrcoef(x: Any, y: Any = None, rowvar: bool = True) -> Any:
    covariance = _cov(x, y, rowvar)
    spreads = elementwise("sqrt", abs(covariance.diagonal()))
    return covariance / spreads / spreads[:, None]


def _quantile(a: Any, q: Any) -> Any:
    ordered = np.sort(asarray(a), axis=None)
    place = lift(q) * (len(ordered) - 1)
    below = min(int(place), len(ordered) - 2)
    return ordered[below] + (place - below) * (ordered[below + 1] - ordered[below])


REPLACED: dict[Any, Callable[..., Any]] = {
    **{getattr(np.linalg, name): function for name, function in linalg.FUNCTIONS.items()},
    np.real: lambda values: _part(values, "real"),
    np.imag: lambda values: _part(values, "imag"),
    np.angle: lambda values: frompyfunc(mpmath.arg, 1, 1)(asarray(values)),
    np.fft.fft: _fourier,
    np.fft.ifft: partial(_fourier, sign=1),
    np.correlate: _correlate,
    np.cov: _cov,
    np.corrcoef: _corrcoef,
    np.quantile: _quantile,
    np.percentile: lambda a, q: _quantile(a, lift(q) / 100),
    np.isclose: _isclose,
    np.allclose: lambda *args, **options: bool(np.all(_isclose(*args, **options))),
    np.iscomplexobj: is_complex,
    np.isrealobj: lambda values: not is_complex(values),
}
