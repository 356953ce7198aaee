"""A check for each public name of `bmcbd`, against its definition or a known truth.

The regimes see only the channels that `estimate` returns. These checks see all the rest, and need
no baseline. Each yields gaps between what it got and what is right, on a small random problem.
"""

import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import scipy.signal
from numpy.typing import NDArray

import bmcbd
from verification.harness._claims.errors import describe
from verification.harness._claims.trials import generator
from verification.regression import _definitions
from verification.regression._definitions import lowest, sine
from verification.theory import literal
from verification.theory.model import Problem, random_problem, white

TRIALS = 12
ROUNDING = 1e-7


class Gap(NamedTuple):
    what: str
    size: float
    limit: float = ROUNDING


@dataclass(frozen=True)
class FunctionTrial:
    """One trial. Trials take turns at being real or complex, and linear or circular."""

    package: Any
    rng: np.random.Generator
    number: int

    @property
    def real(self) -> bool:
        return self.number % 2 == 0

    @property
    def convolution(self) -> str:
        return "linear" if self.number % 4 < 2 else "circular"

    def white(self, *shape: int) -> NDArray:
        return white(self.rng, *shape, real=self.real)

    def problem(self, convolution: str = "circular", **changes: Any) -> Problem:
        """In units far from 1, so that a lost scale shows."""
        sizes: dict[str, Any] = {"M": 4, "K": 7, "D": 3, "L": 37, "snr": 10} | changes
        p = random_problem(self.rng, real=self.real, linear=convolution == "linear", **sizes)
        return replace(p, Phi=30 * p.Phi, w=30 * p.w, noise_variance=900 * p.noise_variance)


Check = Callable[[FunctionTrial], Iterator[Gap]]
CHECKS: dict[str, Check] = {}  # by public name


def _checks(name: str) -> Callable[[Check], Check]:
    return lambda check: CHECKS.setdefault(name, check)


def failure(name: str, package: Any = bmcbd) -> str:
    """What is wrong with this name of the package, or nothing."""
    for number in range(TRIALS):
        setting = FunctionTrial(package, generator(0, "functions", name, number), number)
        try:
            with warnings.catch_warnings(action="ignore"):
                gaps = list(CHECKS[name](setting))
        except (Exception, SystemExit) as error:
            return f"trial {number} raised {describe(error)}"
        for what, size, limit in gaps:
            if not size <= limit:  # NaN fails too
                return f"in trial {number}, {what} is off by {size:.2g}; the limit is {limit:.2g}"
    return ""


def _relative(found: Any, right: Any) -> float:
    if np.shape(found) != np.shape(right):
        return np.inf
    return float(np.linalg.norm(np.subtract(found, right)) / np.linalg.norm(right))


def _direction(found: NDArray, right: NDArray) -> float:
    """For a unit vector of any phase."""
    return sine(found, right) + abs(float(np.linalg.norm(found)) - 1)


def _factor(found: float, right: float) -> float:
    return max(found / right, right / found)


# The paper's steps


@_checks("cross_relation_matrix")
def _cross_relation_matrix(s: FunctionTrial) -> Iterator[Gap]:
    p = s.problem(s.convolution)
    found = s.package.cross_relation_matrix(p.y, p.Phi, p.noise_variance, convolution=s.convolution)
    right = _definitions.cross_relation_matrix(p, linear=s.convolution == "linear")
    yield Gap("the matrix", _relative(found, right))


@_checks("gamma_matrix")
def _gamma_matrix(s: FunctionTrial) -> Iterator[Gap]:
    p = s.problem()
    yield Gap("Γ", _relative(s.package.gamma_matrix(p.y, p.Phi), literal.gamma(p.y, p.Phi)))


@_checks("spectral_start")
def _spectral_start(s: FunctionTrial) -> Iterator[Gap]:
    p = s.problem()
    gamma_gram, gram = _definitions.grams(p)
    right = lowest(p.noise_variance * p.y.shape[1] * gram - gamma_gram)
    yield Gap("b₀", _direction(s.package.spectral_start(p.y, p.Phi, p.noise_variance), right))


@_checks("convex_noise_variance")
def _convex_noise_variance(s: FunctionTrial) -> Iterator[Gap]:
    p = s.problem(D=5, snr=1)
    spectrum = np.linalg.eigvalsh(_definitions.grams(p)[0])
    default, given = np.ptp(np.quantile(spectrum, [0.25, 0.75])), 0.3 * spectrum[-1]
    for argument, penalty in (None, default), (given, given):
        found = s.package.convex_noise_variance(p.y, p.Phi, argument)
        yield Gap("σ²", _relative(found, _definitions.convex_noise_variance(p, penalty)), 1e-4)


@_checks("update_gains")
def _update_gains(s: FunctionTrial) -> Iterator[Gap]:
    A, b = _definitions.cross_relation_matrix(s.problem()), s.white(3)
    lift = np.kron(np.eye(4), b[:, None])
    yield Gap("a", _direction(s.package.update_gains(A, b), lowest(lift.conj().T @ A @ lift)))


@_checks("update_coefficients")
def _update_coefficients(s: FunctionTrial) -> Iterator[Gap]:
    A, a = _definitions.cross_relation_matrix(s.problem()), s.white(4)
    lift = np.kron(a[:, None], np.eye(3))
    right = lowest(lift.conj().T @ A @ lift)
    yield Gap("b", _direction(s.package.update_coefficients(A, a), right))


@_checks("power_step")
def _power_step(s: FunctionTrial) -> Iterator[Gap]:
    for shape in (4, 3), (2, 6):
        B, V = s.white(12, 12), s.white(*shape)
        left, _, right = np.linalg.svd((B @ V.ravel()).reshape(shape))
        yield Gap("the step", _relative(s.package.power_step(B, V), np.outer(left[:, 0], right[0])))


# Before and after an estimate


@_checks("sin_angle")
def _sin_angle(s: FunctionTrial) -> Iterator[Gap]:
    u, v = np.linalg.qr(s.white(12, 2))[0].T
    for angle in (1e-10, 1e-3, s.rng.uniform(0.1, 1.5)):
        turned = 5 * s.white(1) * (np.cos(angle) * u + np.sin(angle) * v)
        found = s.package.sin_angle(turned.reshape(3, 4), 0.1 * u.reshape(3, 4))
        yield Gap("the sine", _relative(found, np.sin(angle)), ROUNDING + 1e-14 / angle)


@_checks("learn_basis")
def _learn_basis(s: FunctionTrial) -> Iterator[Gap]:
    """The examples are made of known components, and have a mean."""
    N, M, K, D = (30, 3, 8, 4) if s.number % 3 else (9, 4, 40, 6)
    components = np.linalg.qr(s.white(M * K, 9))[0]
    weights = np.linalg.qr(1 + s.white(N, 9))[0] * 40 * 0.7 ** np.arange(9)
    basis = s.package.learn_basis((weights @ components.T).reshape(N, M, K), D)
    yield Gap("the shape", float(basis.shape != (M, K, D)))
    for column in range(D):
        yield Gap(f"column {column}", _direction(basis[..., column], components[:, column]))


@_checks("recover_source")
def _recover_source(s: FunctionTrial) -> Iterator[Gap]:
    recover = s.package.recover_source
    p = s.problem(s.convolution, L=40_000 if s.number < 4 else 50, snr=np.inf)  # in windows, or one
    found = recover(p.y, p.h, convolution=s.convolution)
    yield Gap("the source without noise", _relative(found, p.x[-p.y.shape[1] :]), 1e-6)

    p = s.problem(s.convolution, L=150, snr=30)
    p = replace(p, Phi=scipy.signal.convolve(p.Phi[:, :4], np.array([[[1], [3], [3], [1]]]) / 4))
    best, source = _definitions.wiener_source(p), p.x[-150:]  # all channels have a stop band
    for told in (p.noise_variance, None):
        found = recover(p.y, p.h, told, s.convolution)
        excess = np.linalg.norm(found - best) / np.linalg.norm(best - source)
        yield Gap("the source in noise, in errors of the Wiener filter,", float(excess), 0.3)

    p, y, noise = _coloured_noise(s)
    found = recover(y, p.h, noise=s.package.NoiseModel(*noise))
    yield Gap("the source in coloured noise", _relative(found[50:], p.x[-y.shape[1] + 50 :]), 0.25)


@_checks("cramer_rao_bound")
def _cramer_rao_bound(s: FunctionTrial) -> Iterator[Gap]:
    p, bound = s.problem(s.convolution), s.package.cramer_rao_bound
    found = bound(p.x, p.Phi, p.a, p.b, p.noise_variance, s.convolution)
    yield Gap("the bound", _relative(found, _definitions.cramer_rao_bound(p)), 1e-4)
    yield Gap("1 / the bound for a shared basis", 1 / bound(p.x, p.Phi[0], p.a, p.b, 1))


@_checks("choose_taps")
def _choose_taps(s: FunctionTrial) -> Iterator[Gap]:
    K = int(s.rng.integers(3, 10))
    p = s.problem(s.convolution, K=K, L=500, snr=1e3)
    ends = np.ones(K)
    ends[[0, -1]] = p.h.std() / p.h[:, [0, -1]].std(axis=0)  # a faint end would leave K open
    p = replace(p, Phi=p.Phi * ends[:, None])
    offset = 3 * p.h.std() * (s.number % 3 == 0)
    yield Gap("K", abs(s.package.choose_taps(p.y + offset, 12, s.convolution) - K), 0)


# What an estimate holds beside its channels


@_checks("METHODS")
def _methods(s: FunctionTrial) -> Iterator[Gap]:
    """The regimes run the methods that are listed, so they would not miss one that is gone."""
    promised = {"auto", "ml", "alteig", "rtpm", "sccc", "cc"}
    yield Gap("the number of methods", len(promised - set(s.package.METHODS)), 0)


@_checks("estimate")
def _estimate(s: FunctionTrial) -> Iterator[Gap]:
    """The arguments that no regime uses."""
    p = s.problem(s.convolution, snr=np.inf)
    found = s.package.estimate(p.y, taps=7, convolution=s.convolution)
    yield Gap("the answer without a basis", sine(found.channels, p.h), 1e-5)
    p = s.problem(s.convolution, L=100)
    loose, tight = (
        s.package.estimate(p.y, p.Phi, "alteig", None, s.convolution, tolerance=tolerance)
        for tolerance in (1e-3, 1e-9)
    )
    yield Gap("the last step", tight.history[-1].step, 1e-9)
    yield Gap("the saving by a loose tolerance", float(loose.iterations >= tight.iterations))


@_checks("Deconvolution")
def _deconvolution(s: FunctionTrial) -> Iterator[Gap]:
    p = s.problem(s.convolution, L=100, snr=100)
    shared = s.package.Deconvolution(p.y, p.Phi, s.convolution)
    for method in s.rng.permutation(s.package.METHODS).tolist():
        told = p.noise_variance if s.rng.random() < 0.5 else None
        found = shared.estimate(method, told, max_iterations=20, diagnose=s.number % 3 > 0)
        alone = s.package.estimate(p.y, p.Phi, method, told, s.convolution, max_iterations=20)
        yield Gap(f"the answer of {method}", _relative(found.channels, alone.channels))


@_checks("Estimate")
def _fields(s: FunctionTrial) -> Iterator[Gap]:
    p = s.problem(s.convolution, M=12, K=24, D=10, L=500, snr=100)
    found = s.package.estimate(
        p.y, p.Phi, "auto" if s.number % 3 else "alteig", None, s.convolution
    )
    yield Gap("the norm of the channels", abs(float(np.linalg.norm(found.channels)) - 1))
    yield Gap("the norm of the gains", abs(float(np.linalg.norm(found.gains)) - 1))
    yield Gap("the type", float(np.isrealobj(found.channels) != s.real))
    yield Gap("noise_variance, as a factor,", _factor(found.noise_variance, p.noise_variance), 1.15)
    yield Gap("error, as a factor,", _factor(found.error, sine(found.channels, p.h)), 3)


@_checks("Iterate")
def _iterates(s: FunctionTrial) -> Iterator[Gap]:
    p = s.problem()
    found = s.package.estimate(p.y, p.Phi, "alteig", p.noise_variance, "circular", max_iterations=3)
    products = [np.outer(each.gains, each.coefficients) for each in found.history]
    yield Gap("the length of the history", abs(len(products) - found.iterations), 0)
    yield Gap("the last iterate", sine(products[-1], np.outer(found.gains, found.coefficients)))
    yield Gap("a step", abs(found.history[-1].step - sine(products[-1], products[-2])))


def _coloured_noise(s: FunctionTrial) -> tuple[Problem, NDArray, tuple[NDArray, NDArray, NDArray]]:
    """A problem, its recording with offsets and uneven rumble, and their true model."""
    p = s.problem("linear", M=6, K=12, L=1500, snr=300)
    offsets, levels = 5 * p.signal.std() * s.white(6), s.rng.permutation([4.0, 1, 1, 1, 1, 1])
    whitening = np.array([1, -0.9])
    rumble = scipy.signal.lfilter([1], whitening, p.w)
    return p, p.signal + offsets[:, None] + levels[:, None] * rumble, (offsets, levels, whitening)


@_checks("NoiseModel")
def _noise_model(s: FunctionTrial) -> Iterator[Gap]:
    p, y, _ = _coloured_noise(s)
    noise = s.package.estimate(y, p.Phi, max_iterations=10).noise
    centred = (y - p.signal - noise.offsets[:, None]) / noise.levels[:, None]
    w = scipy.signal.fftconvolve(centred, noise.filter[None], "valid", axes=1)
    powers = np.mean(abs(w) ** 2, axis=1)
    yield Gap("the evenness of the whitened noise, as a factor,", powers.max() / powers.min(), 5)
    yield Gap("its whiteness", abs(np.vdot(w[:, 1:], w[:, :-1]) / np.vdot(w, w)), 0.2)


@_checks("IdentifiabilityWarning")
def _warnings(s: FunctionTrial) -> Iterator[Gap]:
    """For faults that no regime has. The first recording is long, and mostly silent."""
    L = 90_000 if s.number == 0 else 1000
    source = s.white(L + 15) * (np.arange(L + 15) < 1000)
    p = s.problem("linear", K=16, L=L, snr=1e3, source=source)
    dead, other_take = p.y.copy(), p.y.copy()
    dead[1], other_take[1] = p.w[1], p.signal.std() * s.white(L)
    for fault, y, is_due in [
        ("swapped tracks", p.y[[1, 0, 2, 3]], True),
        ("a track from another take", other_take, True),
        ("a dead track", dead, False),
    ]:
        with warnings.catch_warnings(record=True, action="always") as issued:
            s.package.estimate(y, p.Phi, "auto" if s.number % 3 else "alteig", max_iterations=10)
        count = sum(issubclass(w.category, s.package.IdentifiabilityWarning) for w in issued)
        yield Gap(f"the number of warnings for {fault}", abs(count - is_due), 0)
