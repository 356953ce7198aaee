"""A generator whose every draw is a function of one standard normal vector.

A small move of the vector is then a small move of all that a trial draws, whatever the laws.
"""

from collections.abc import Callable, Sequence
from functools import lru_cache
from math import prod
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import log_ndtr, ndtr, xlog1py, zeta

FURTHEST = 8.0  # beyond it, a normal probability rounds to 1
GRID = np.linspace(-FURTHEST, FURTHEST, 2049)

LONGEST_TABLE = 10**4  # of the values of a discrete law


class _NumpyLaw(NamedTuple):
    """A method of numpy's, as `loc + scale *` a law of scipy's whose shapes come from the rest."""

    parameters: dict[str, Any]  # with their defaults
    name: str
    shapes: Callable[..., Any] = lambda *given: given


_SCALED, _SHIFTED = {"scale": 1.0}, {"loc": 0.0, "scale": 1.0}
_LAWS = {
    "standard_exponential": _NumpyLaw({}, "expon"),
    "exponential": _NumpyLaw(_SCALED, "expon"),
    "standard_gamma": _NumpyLaw({"shape": None}, "gamma"),
    "gamma": _NumpyLaw({"shape": None, **_SCALED}, "gamma"),
    "chisquare": _NumpyLaw({"df": None}, "chi2"),
    "noncentral_chisquare": _NumpyLaw({"df": None, "nonc": None}, "ncx2"),
    "standard_t": _NumpyLaw({"df": None}, "t"),
    "standard_cauchy": _NumpyLaw({}, "cauchy"),
    "f": _NumpyLaw({"dfnum": None, "dfden": None}, "f"),
    "noncentral_f": _NumpyLaw({"dfnum": None, "dfden": None, "nonc": None}, "ncf"),
    "beta": _NumpyLaw({"a": None, "b": None}, "beta"),
    "power": _NumpyLaw({"a": None}, "powerlaw"),
    "pareto": _NumpyLaw({"a": None}, "lomax"),
    "weibull": _NumpyLaw({"a": None}, "weibull_min"),
    "rayleigh": _NumpyLaw(_SCALED, "rayleigh"),
    "laplace": _NumpyLaw(_SHIFTED, "laplace"),
    "logistic": _NumpyLaw(_SHIFTED, "logistic"),
    "gumbel": _NumpyLaw(_SHIFTED, "gumbel_r"),
    "triangular": _NumpyLaw(
        {"left": None, "mode": None, "right": None},
        "triang",
        lambda left, mode, right: ((mode - left) / (right - left), left, right - left),
    ),
    "binomial": _NumpyLaw({"n": None, "p": None}, "binom"),
    "negative_binomial": _NumpyLaw({"n": None, "p": None}, "nbinom"),
    "poisson": _NumpyLaw({"lam": 1.0}, "poisson"),
    "hypergeometric": _NumpyLaw(
        {"ngood": None, "nbad": None, "nsample": None},
        "hypergeom",
        lambda good, bad, drawn: (good + bad, good, drawn),
    ),
}


class NotSteerable(Exception):
    """A trial does not follow the vector. The message says why."""


def _inverted(law: Any, z: Any, shapes: Sequence[Any]) -> Any:
    """Of the shapes that numpy takes, scipy refuses only those that leave all weight at 0."""
    return np.nan_to_num(law.ppf(ndtr(z), *shapes))


@lru_cache(maxsize=256)
def _tabulated(law: Any, shapes: tuple[float, ...]) -> NDArray:
    """Quantiles on the grid, on a scale on which heavy tails can be interpolated."""
    return np.arcsinh(_inverted(law, GRID, shapes))


@lru_cache(maxsize=256)
def _steps(law: Any, shapes: tuple[float, ...]) -> tuple[int, NDArray] | None:
    """The least value of a discrete law, and its distribution function from there on."""
    least, greatest = law.ppf(ndtr([-FURTHEST, FURTHEST]), *shapes)
    if not greatest - least < LONGEST_TABLE:
        return None
    return int(least), law.cdf(np.arange(least, greatest), *shapes)


def _quantiles(name: str, z: Any, shapes: Sequence[Any]) -> Any:
    """Of scipy's law, at the probabilities that a normal one has at `z`."""
    from scipy import stats

    law, z = getattr(stats, name), z.clip(-FURTHEST, FURTHEST)
    is_discrete = isinstance(law, stats.rv_discrete)
    numbers = () if any(map(np.ndim, shapes)) else tuple(map(float, shapes))
    # A table pays for many draws at once, and for shapes that are round and so will come again.
    is_worth_it = np.size(z) >= 64 or all(number == round(number, 3) for number in numbers)
    if len(numbers) == len(shapes) and is_worth_it:
        if not is_discrete:
            return np.sinh(np.interp(z, GRID, _tabulated(law, numbers)))
        if steps := _steps(law, numbers):
            return steps[0] + np.searchsorted(steps[1], ndtr(z))
    values = _inverted(law, z, shapes)
    return values.astype(int) if is_discrete else values


def _into(out: NDArray | None, values: Any) -> Any:
    if out is None:
        return values
    out[...] = values
    return out


class Steered(np.random.Generator):
    """Reads `vector` in order, and lengthens it from `fresh` where the trial wants more."""

    def __init__(self, vector: NDArray, fresh: np.random.Generator) -> None:
        super().__init__(np.random.PCG64(0))
        self.vector, self._fresh, self._used = vector, fresh, 0
        self.calls: list[int] = []  # how many numbers each one read

    def _next(self, size: Any, *parameters: Any) -> Any:
        if size is None:
            size = np.broadcast_shapes(*map(np.shape, parameters))
        return self._read(tuple(size) if np.ndim(size) else (size,))

    def _read(self, shape: tuple[int, ...]) -> Any:
        first, self._used = self._used, self._used + prod(shape)
        self.calls.append(prod(shape))
        if (missing := self._used - len(self.vector)) > 0:
            more = self._fresh.standard_normal(max(missing, len(self.vector) // 8))
            self.vector = np.concatenate([self.vector, more])
        return self.vector[first : self._used].reshape(shape).copy()[()]

    def _share(self, size: Any, *parameters: Any) -> Any:
        return ndtr(np.minimum(self._next(size, *parameters), FURTHEST))

    def standard_normal(self, size: Any = None, dtype: Any = float, out: Any = None) -> Any:
        return _into(out, self._next(size, out).astype(dtype, copy=False))

    def normal(self, loc: Any = 0.0, scale: Any = 1.0, size: Any = None) -> Any:
        return loc + np.multiply(scale, self._next(size, loc, scale))

    def lognormal(self, mean: Any = 0.0, sigma: Any = 1.0, size: Any = None) -> Any:
        return np.exp(self.normal(mean, sigma, size))

    def random(self, size: Any = None, dtype: Any = float, out: Any = None) -> Any:
        below_one = np.nextafter(np.array(1, dtype), 0, dtype=dtype)
        return _into(out, np.minimum(self._share(size, out).astype(dtype), below_one))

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

    def permuted(self, x: Any, *, axis: Any = None, out: Any = None) -> Any:
        order = np.argsort(self._next(np.shape(x)), axis)
        return _into(out, np.take_along_axis(np.asarray(x), order, axis).reshape(np.shape(x)))

    def multinomial(self, n: Any, pvals: Any, size: Any = None) -> Any:
        chances = np.moveaxis(np.asarray(pvals, float), -1, 0)
        shape = np.broadcast_shapes(np.shape(n), chances.shape[1:]) if size is None else size
        left, unspent, counts = np.broadcast_to(n, shape), 1.0, []
        for chance in chances[:-1]:
            counts.append(self.binomial(left, np.minimum(1, chance / np.maximum(unspent, 1e-300))))
            left, unspent = left - counts[-1], unspent - chance
        return np.stack([*counts, left], axis=-1)

    def multivariate_hypergeometric(
        self, colors: Any, nsample: Any, size: Any = None, method: Any = None
    ) -> Any:
        left, counts = np.broadcast_to(nsample, () if size is None else size), []
        for index, good in enumerate(colors[:-1]):
            counts.append(self.hypergeometric(good, np.sum(colors[index + 1 :]), left))
            left = left - counts[-1]
        return np.stack([*counts, left], axis=-1)

    def wald(self, mean: Any, scale: Any, size: Any = None) -> Any:
        """A χ² number gives two values, between which a uniform one chooses."""
        half = np.divide(mean, scale) * self._next(size, mean, scale) ** 2 / 2
        factor = 1 + half + np.sqrt(half * (half + 2))
        is_small = self._share(size, mean, scale) < factor / (1 + factor)
        return np.multiply(mean, np.where(is_small, 1 / factor, factor))

    def vonmises(self, mu: Any, kappa: Any, size: Any = None) -> Any:
        from scipy.stats import vonmises

        share, kappa = self._share(size, mu, kappa), np.maximum(kappa, 1e-12)
        angle = _bisected(lambda x: vonmises.cdf(x, kappa) >= share, -np.pi, np.pi)
        return (angle + mu + np.pi) % (2 * np.pi) - np.pi

    def zipf(self, a: Any, size: Any = None) -> Any:
        """Like numpy's, it ends near the largest integer."""
        end = zeta(a, 2.0**62)
        beyond = end + (zeta(a, 1) - end) * ndtr(-self._next(size, a).clip(-FURTHEST, FURTHEST))
        octaves = _bisected(lambda x: zeta(a, np.floor(2**x) + 1) <= beyond, 0, 62)
        return np.floor(2**octaves).astype(int)

    def geometric(self, p: Any, size: Any = None) -> Any:
        waits = -log_ndtr(-self._next(size, p).clip(-FURTHEST, FURTHEST))
        return 1 + np.floor(waits / -xlog1py(1, np.negative(p))).astype(int)

    def logseries(self, p: Any, size: Any = None) -> Any:
        """A mixture of geometric laws."""
        return self.geometric(np.subtract(1, p) ** self._share(size, p))


def _bisected(is_beyond: Callable[[Any], Any], low: Any, high: Any) -> Any:
    """The least x from `low` to `high` that `is_beyond`, entry by entry."""
    for _ in range(52):
        middle = (low + high) / 2
        is_over = is_beyond(middle)
        low, high = np.where(is_over, low, middle), np.where(is_over, middle, high)
    return high[()]


def _by_inversion(method: str) -> Callable[..., Any]:
    def draw(self: Steered, *args: Any, **keywords: Any) -> Any:
        if method not in _LAWS:
            raise NotSteerable(f"the trial calls rng.{method}, whose draws cannot be steered")
        law = _LAWS[method]
        given = dict(zip([*law.parameters, "size", "dtype"], args, strict=False)) | keywords
        values = {name: np.asarray(given.get(name, v)) for name, v in law.parameters.items()}
        z = self._next(given.get("size"), given.get("out"), *values.values())
        loc, scale = values.pop("loc", 0), values.pop("scale", 1)
        draws = loc + scale * _quantiles(law.name, z, law.shapes(*values.values()))
        return _into(given.get("out"), draws.astype(given.get("dtype", draws.dtype)))

    return draw


_INHERITED = ("permutation", "multivariate_normal", "bit_generator")  # built on those above
for _method in dir(np.random.Generator):
    if not _method.startswith("_") and _method not in (*vars(Steered), *_INHERITED):
        setattr(Steered, _method, _by_inversion(_method))
