"""Functions of numbers. A number is an exact `fmpq`, a real ball `arb` or a complex ball `acb`."""

from collections.abc import Callable
from fractions import Fraction
from functools import reduce
from typing import Any, TypeAlias

from flint import acb, arb, fmpq, fmpz

Number: TypeAlias = Any

ZERO, ONE = fmpq(0), fmpq(1)
UNKNOWN = arb.nan()
MOST_BITS = 20_000  # a longer fraction becomes a ball


def exact(text: str | int | float) -> Number:
    """The number that is spelled. A double spells its shortest decimal, so 0.1 is a tenth."""
    if text in ("inf", "-inf"):
        return arb(text)
    return fmpq(*Fraction(str(text)).as_integer_ratio())


def tidy(x: Number) -> Number:
    """In the plainest type that holds it."""
    if isinstance(x, fmpq):
        return x if x.height_bits() < MOST_BITS else arb(x)
    if isinstance(x, acb):
        return tidy(x.real) if x.imag.is_zero() else x
    if isinstance(x, arb):
        is_short = x.is_exact() and x.is_finite() and abs(x.man_exp()[1]) < MOST_BITS
        return x.fmpq() if is_short else x
    return fmpq(x) if isinstance(x, int | fmpz) else x


def is_finite(x: Number) -> bool:
    return isinstance(x, fmpq) or x.is_finite()


def ball(x: Number) -> arb:
    """Of a real number. One that may not be real has none."""
    return UNKNOWN if isinstance(x, acb) else arb(x)


def real(x: Number) -> Number:
    return x if isinstance(x, fmpq | arb) else x.real


def imag(x: Number) -> Number:
    return x.imag if not isinstance(x, fmpq | arb) else ZERO if is_finite(x) else UNKNOWN


def conj(x: Number) -> Number:
    return x if isinstance(x, fmpq | arb) else x.conjugate()


def divide(a: Number, b: Number) -> Number:
    return UNKNOWN if b == 0 else a / b


def sqrt(x: Number) -> Number:
    if isinstance(x, fmpq) and x >= 0 and x.p.is_square() and x.q.is_square():
        return x.sqrt()
    return ball(x).sqrt()


def root_of_square(x: Number) -> Number:
    """The root of what is known not to be negative, although its ball may reach below zero."""
    x = real(x)
    return sqrt(x) if x >= 0 or not is_finite(x) else arb(0).union(x.upper().sqrt())


def power(base: Number, exponent: Number) -> Number:
    if not (is_finite(base) and is_finite(exponent)):
        return UNKNOWN
    if isinstance(exponent, fmpq) and exponent.q == 1:
        count = abs(int(exponent))
        is_long = isinstance(base, fmpq) and base.height_bits() * count > MOST_BITS
        raised = (arb(base) if is_long else base) ** count
        return raised if exponent >= 0 else divide(ONE, raised)
    if isinstance(exponent, fmpq) and exponent.q == 2:
        return power(sqrt(base), 2 * exponent)
    if base == 0:
        return ZERO if ball(exponent) > 0 else UNKNOWN
    return (ball(base).log() * ball(exponent)).exp()


def decided(is_true: bool, is_false: bool) -> Number:
    return ONE if is_true else ZERO if is_false else UNKNOWN


def less(a: Number, b: Number) -> Number:
    if isinstance(a, acb) or isinstance(b, acb):
        return UNKNOWN
    return decided(a < b, a >= b)


def equal(a: Number, b: Number) -> Number:
    difference = a - b
    return decided(difference == 0, is_finite(difference) and abs(difference) > 0)


def minimum(a: Number, b: Number) -> Number:
    if less(a, b) == 0:
        return b
    return a if less(b, a) == 0 else ball(a).min(ball(b))


def maximum(a: Number, b: Number) -> Number:
    return -minimum(-a, -b)


def largest(entries: Any) -> Number:
    return reduce(maximum, entries)


def floor(x: Number) -> Number:
    return x.floor() if isinstance(x, fmpq) else ball(x).floor()


def _sign(x: Number) -> Number:
    return ZERO if x == 0 else divide(x, abs(x)) if isinstance(x, acb) else ball(x).sgn()


def _gamma(x: Number) -> Number:
    is_small_whole = isinstance(x, fmpq) and x.q == 1 and 0 < x < 1000
    return fmpz.fac_ui(int(x) - 1) if is_small_whole else ball(x).gamma()


def _binomial(n: Number, k: Number) -> Number:
    if isinstance(k, fmpq) and k.q == 1 and k < 1000:
        return reduce(lambda total, j: total * (n - j) / (j + 1), range(int(k)), ONE * int(k >= 0))
    return ball(n + 1).gamma() * ball(k + 1).rgamma() * ball(n - k + 1).rgamma()


def _lambertw(x: Number, branch: Number) -> Number:
    return acb(x).lambertw(int(branch)) if isinstance(branch, fmpq) else UNKNOWN


def _on_reals(name: str) -> Callable[[Number], Number]:
    return lambda x: getattr(ball(x), name)()


def _on_complex(name: str) -> Callable[[Number], Number]:
    return lambda x: getattr(acb(x), name)()


_BY_FLINTS_NAME = {
    **{name: name for name in ("exp", "expm1", "log", "log1p", "erf", "erfc", "digamma")},
    **{name: name for name in ("sin", "cos", "tan", "sinh", "cosh", "tanh")},
    **{f"arc{name}": f"a{name}" for name in ("sin", "cos", "tan", "sinh", "cosh", "tanh")},
    "expi": "ei",
}
FUNCTIONS: dict[str, Callable[..., Number]] = {
    **{ours: _on_reals(theirs) for ours, theirs in _BY_FLINTS_NAME.items()},
    "divide": divide,
    "power": power,
    "sqrt": sqrt,
    "abs": abs,
    "conj": conj,
    "real": real,
    "imag": imag,
    "complex": lambda x: x,
    "sign": _sign,
    "floor": floor,
    "floor_divide": lambda a, b: floor(divide(a, b)),
    "remainder": lambda a, b: a - b * floor(divide(a, b)),
    "minimum": minimum,
    "maximum": maximum,
    "less": less,
    "less_equal": lambda a, b: 1 - less(b, a),
    "equal": equal,
    "not": lambda truth: 1 - truth,
    "where": lambda truth, a, b: a if truth == 1 else b if truth == 0 else UNKNOWN,
    "arctan2": lambda y, x: arb.atan2(ball(y), ball(x)),
    "erfinv": _on_reals("erfinv"),
    "erfcinv": _on_reals("erfcinv"),
    "gamma": _gamma,
    "gammaln": lambda x: abs(ball(x).gamma()).log(),
    "binom": _binomial,
    "gammainc": lambda a, x: ball(x).gamma_lower(ball(a), regularized=1),
    "gammaincc": lambda a, x: ball(x).gamma_upper(ball(a), regularized=1),
    "betainc": lambda a, b, x: ball(x).beta_lower(ball(a), ball(b), regularized=1),
    "zeta": lambda s, a: ball(s).zeta(ball(a)),
    "lambertw": _lambertw,
    "jv": lambda order, x: ball(x).bessel_j(ball(order)),
    "yv": lambda order, x: ball(x).bessel_y(ball(order)),
    "iv": lambda order, x: ball(x).bessel_i(ball(order)),
    "kv": lambda order, x: ball(x).bessel_k(ball(order)),
}
# The principal branches, for a node whose detail is "complex".
COMPLEX_FUNCTIONS: dict[str, Callable[..., Number]] = {
    **{ours: _on_complex(theirs) for ours, theirs in _BY_FLINTS_NAME.items()},
    "sqrt": _on_complex("sqrt"),
    "gamma": _on_complex("gamma"),
    "power": lambda a, b: power(a, b) if isinstance(b, fmpq) and b.q == 1 else acb(a) ** acb(b),
}
