"""The functions of `scipy.special`."""

from functools import partial
from typing import Any

import numpy as np
from scipy import special

from verification.harness._tracing.box import LOWERINGS, Traced, apply, lifted, lowers
from verification.harness._tracing.doubles import IN_SCIPY
from verification.harness._tracing.lowering.entrywise import analytic, on_traced


def _where(condition: Traced, a: Any, b: Any) -> Traced:
    return apply("where", condition, a, b)


def _xlogy(x: Traced, y: Traced) -> Traced:
    return _where(x == 0, 0, x * np.log(y))


def _rel_entr(x: Traced, y: Traced) -> Traced:
    edge = _where((x == 0) & (y >= 0), 0, np.inf)
    return _where((x > 0) & (y > 0), x * np.log(x / y), edge)


def _beta(a: Traced, b: Traced) -> Traced:
    return special.gamma(a) * special.gamma(b) / special.gamma(a + b)


def factorial(n: Any) -> Traced:
    n = lifted(n)
    return (
        apply("prod", apply("arange", n) + 1, detail=(0,))
        if n.is_whole and not n.ndim
        else special.gamma(n + 1)
    )


@lowers(special.comb)
def _comb(N: Any, k: Any, *, exact: bool = False) -> Traced:
    N, k = lifted(N), lifted(k)
    return _where((k >= 0) & (k <= N), apply("binom", N, k), 0)


@lowers(special.logsumexp)
def _logsumexp(a: Any, axis: Any = None, b: Any = None, keepdims: bool = False) -> Traced:
    """The largest entry is taken out, so that doubles do not overflow."""
    a = lifted(a)
    terms = np.exp(a - a.max(axis, keepdims=True)) * (1 if b is None else b)
    return np.log(terms.sum(axis, keepdims=keepdims)) + a.max(axis, keepdims=keepdims)


@lowers(special.log_softmax)
def _log_softmax(x: Any, axis: Any = None) -> Traced:
    return x - _logsumexp(x, axis, keepdims=True)


LOWERINGS.update({getattr(special, op): partial(apply, op) for op in IN_SCIPY})
LOWERINGS.update({getattr(special, op): partial(analytic, op) for op in ("erf", "erfc", "gamma")})
_FORMULAS: dict[Any, Any] = {
    special.xlogy: _xlogy,
    special.xlog1py: lambda x, y: _where(x == 0, 0, x * np.log1p(y)),
    special.entr: lambda x: _where(x < 0, -np.inf, -_xlogy(x, x)),
    special.rel_entr: _rel_entr,
    special.kl_div: lambda x, y: _rel_entr(x, y) - x + y,
    special.expit: lambda x: 1 / (1 + np.exp(-x)),
    special.log_expit: lambda x: -np.log1p(np.exp(-x)),
    special.logit: lambda p: np.log(p / (1 - p)),
    special.ndtr: lambda x: special.erfc(-x / apply("sqrt", 2)) / 2,
    special.log_ndtr: lambda x: np.log(special.ndtr(x)),
    special.ndtri: lambda p: -apply("sqrt", 2) * special.erfcinv(2 * p),
    special.erfcx: lambda x: np.exp(x**2) * special.erfc(x),
    special.rgamma: lambda x: 1 / special.gamma(x),
    special.loggamma: lambda x: np.log(special.gamma(x)),
    special.beta: _beta,
    special.betaln: lambda a, b: special.gammaln(a) + special.gammaln(b) - special.gammaln(a + b),
    special.poch: lambda z, m: special.gamma(z + m) / special.gamma(z),
    special.polygamma: lambda n, x: (
        (-1) ** (n + 1) * factorial(n) * apply("zeta", n + 1, x) if n else special.digamma(x)
    ),
    special.exp1: lambda x: -special.expi(-x),
    special.expm1: np.expm1,
    special.log1p: np.log1p,
    special.cbrt: np.cbrt,
    special.huber: lambda d, r: _where(abs(r) <= d, r**2 / 2, d * (abs(r) - d / 2)),
    **{
        getattr(special, f"{kind}{n}"): partial(apply, f"{kind}v", n)
        for kind in "jyik"
        for n in (0, 1)
    },
}
LOWERINGS.update({function: on_traced(formula) for function, formula in _FORMULAS.items()})
LOWERINGS.update(
    {
        np.i0: partial(apply, "iv", 0),
        special.zeta: lambda x, q=1: apply("zeta", x, q),
        special.lambertw: lambda z, k=0: apply("lambertw", z, k),
        special.factorial: lambda n, exact=False: factorial(n),
        special.softmax: lambda x, axis=None: np.exp(_log_softmax(x, axis)),
    }
)
