"""A generator whose every draw is a function of one standard normal vector.

A small move of the vector is then a small move of all that a trial draws, whatever the laws.
"""

from collections.abc import Callable
from functools import lru_cache
from math import prod
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtr

FURTHEST = 8.0  # beyond it, a normal probability rounds to 1
GRID = np.linspace(-FURTHEST, FURTHEST, 2049)

# numpy's method: its parameters with their defaults, scipy's law, and that law's arguments.
_LAWS: dict[str, tuple[dict[str, Any], str, Callable[..., Any]]] = {
    "standard_exponential": ({}, "expon", lambda: ()),
    "exponential": ({"scale": 1.0}, "expon", lambda scale: (0, scale)),
    "standard_gamma": ({"shape": None}, "gamma", lambda shape: (shape,)),
    "gamma": ({"shape": None, "scale": 1.0}, "gamma", lambda shape, scale: (shape, 0, scale)),
    "chisquare": ({"df": None}, "chi2", lambda *given: given),
    "standard_t": ({"df": None}, "t", lambda *given: given),
    "standard_cauchy": ({}, "cauchy", lambda: ()),
    "f": ({"dfnum": None, "dfden": None}, "f", lambda *given: given),
    "beta": ({"a": None, "b": None}, "beta", lambda *given: given),
    "pareto": ({"a": None}, "lomax", lambda *given: given),
    "weibull": ({"a": None}, "weibull_min", lambda *given: given),
    "rayleigh": ({"scale": 1.0}, "rayleigh", lambda scale: (0, scale)),
    "laplace": ({"loc": 0.0, "scale": 1.0}, "laplace", lambda *given: given),
    "logistic": ({"loc": 0.0, "scale": 1.0}, "logistic", lambda *given: given),
    "gumbel": ({"loc": 0.0, "scale": 1.0}, "gumbel_r", lambda *given: given),
    "binomial": ({"n": None, "p": None}, "binom", lambda *given: given),
    "negative_binomial": ({"n": None, "p": None}, "nbinom", lambda *given: given),
    "poisson": ({"lam": 1.0}, "poisson", lambda *given: given),
    "geometric": ({"p": None}, "geom", lambda *given: given),
}


class NotSteerable(Exception):
    """A trial does not follow the vector. The message says why."""


@lru_cache(maxsize=64)
def _tabulated(law: Any, arguments: tuple[float, ...]) -> NDArray:
    """Quantiles on the grid, on a scale on which heavy tails can be interpolated."""
    return np.arcsinh(law.ppf(ndtr(GRID), *arguments))


class Steered(np.random.Generator):
    """Reads `vector` in order, and lengthens it from `fresh` where the trial wants more."""

    def __init__(self, vector: NDArray, fresh: np.random.Generator) -> None:
        super().__init__(np.random.PCG64(0))
        self.vector, self._fresh, self._used = vector, fresh, 0
        self.calls: list[int] = []  # how many numbers each one read

    def _next(self, size: Any, *parameters: Any) -> Any:
        if size is None:
            size = np.broadcast_shapes(*map(np.shape, parameters))
        shape = tuple(size) if np.ndim(size) else (size,)
        first, self._used = self._used, self._used + prod(shape)
        self.calls.append(prod(shape))
        if (missing := self._used - len(self.vector)) > 0:
            more = self._fresh.standard_normal(max(missing, len(self.vector) // 8))
            self.vector = np.concatenate([self.vector, more])
        return self.vector[first : self._used].reshape(shape).copy()[()]

    def _share(self, size: Any, *parameters: Any) -> Any:
        return ndtr(np.minimum(self._next(size, *parameters), FURTHEST))

    def standard_normal(self, size: Any = None, dtype: Any = float) -> Any:  # type: ignore[override]
        return self._next(size).astype(dtype, copy=False)

    def normal(self, loc: Any = 0.0, scale: Any = 1.0, size: Any = None) -> Any:
        return loc + np.multiply(scale, self._next(size, loc, scale))

    def lognormal(self, mean: Any = 0.0, sigma: Any = 1.0, size: Any = None) -> Any:
        return np.exp(self.normal(mean, sigma, size))

    def random(self, size: Any = None, dtype: Any = float) -> Any:  # type: ignore[override]
        return self._share(size).astype(dtype, copy=False)

    def uniform(self, low: Any = 0.0, high: Any = 1.0, size: Any = None) -> Any:
        return low + np.subtract(high, low) * self._share(size, low, high)

    def integers(
        self, low: Any, high: Any = None, size: Any = None, dtype: Any = int, endpoint: bool = False
    ) -> Any:
        low, high = (0, low) if high is None else (low, high)
        count = np.subtract(high, low, dtype=float) + endpoint
        return (low + np.floor(count * self._share(size, low, high))).astype(dtype)

    def shuffle(self, x: Any, axis: int = 0) -> None:
        order = np.argsort(self._next(np.shape(x)[axis] if axis else len(x)))
        x[:] = np.take(x, order, axis) if isinstance(x, np.ndarray) else [x[i] for i in order]

    def choice(  # type: ignore[override]
        self, a: Any, size: Any = None, replace: bool = True, p: Any = None, **options: Any
    ) -> Any:
        if replace or p is not None:  # numpy then calls the methods above
            return super().choice(a, size, replace, p, **options)
        axis = options.get("axis", 0)
        pool = self.permutation(a, axis)
        return pool.take(0 if size is None else np.arange(np.prod(size)).reshape(size), axis)

    def dirichlet(self, alpha: Any, size: Any = None) -> Any:
        weights = self.gamma(alpha, size=None if size is None else (*np.ravel(size), len(alpha)))
        return weights / weights.sum(axis=-1, keepdims=True)


def _by_inversion(method: str) -> Callable[..., Any]:
    def draw(self: Steered, *args: Any, **keywords: Any) -> Any:
        from scipy import stats

        if method not in _LAWS:
            raise NotSteerable(f"the trial calls rng.{method}, whose draws cannot be steered")
        defaults, name, arranged = _LAWS[method]
        given = {**defaults, **dict(zip([*defaults, "size"], args, strict=False)), **keywords}
        law, arguments = getattr(stats, name), arranged(*(given[key] for key in defaults))
        z = self._next(given.get("size"), *arguments).clip(-FURTHEST, FURTHEST)
        if isinstance(law, stats.rv_discrete):
            return law.ppf(ndtr(z), *arguments).astype(int)
        if np.size(z) < 64 or any(map(np.ndim, arguments)):
            return law.ppf(ndtr(z), *arguments)
        return np.sinh(np.interp(z, GRID, _tabulated(law, tuple(map(float, arguments)))))

    return draw


_INHERITED = ("permutation", "multivariate_normal", "bit_generator")  # built on those above
for _method in dir(np.random.Generator):
    if not _method.startswith("_") and _method not in (*vars(Steered), *_INHERITED):
        setattr(Steered, _method, _by_inversion(_method))
