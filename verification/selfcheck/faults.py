"""Slips planted in the algorithms. The regression gate has to catch every one."""

import warnings
import zlib
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from types import SimpleNamespace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

import bmcbd
from bmcbd import cross_relation_matrix
from verification.regression import CIRCULAR, Change, Estimator, functions, judge
from verification.selfcheck.templates import AltEig, PowerMethod, SubspaceMethod
from verification.theory.model import white


class Fault(NamedTuple):
    name: str
    method: str  # whose baseline it is held to
    estimator: Estimator
    check: str = "error"  # that has to catch it


class FunctionFault(NamedTuple):
    name: str
    method: str  # the public name whose check has to catch it
    stand_ins: Mapping[str, Any]  # for some names of the package


def caught(fault: Fault | FunctionFault) -> bool:
    """Whether its check fails, for an estimator in some regime. A mere crash does not count."""
    if isinstance(fault, FunctionFault):
        package = SimpleNamespace(**vars(bmcbd) | dict(fault.stand_ins))
        return " is off by " in functions.failure(fault.method, package)
    for regime in CIRCULAR:
        [c] = judge(fault.estimator, fault.method, [regime], timed=fault.check == "time")
        failed = {"error": c.change == Change.WORSE, "factors": "miss its channels" in c.defect}
        if failed.get(fault.check) or any(loss.check == fault.check for loss in c.losses):
            return True
    return False


def noisier(estimator: Estimator, loss: float) -> Estimator:
    """Add as much noise as raises the error by the share `loss`, and declare it truthfully."""

    def degraded(y: NDArray, basis: NDArray, noise_variance: float) -> NDArray:
        rng = np.random.default_rng(zlib.crc32(basis.tobytes()))
        extra = noise_variance * ((1 + loss) ** 2 - 1)
        noise = np.sqrt(extra) * white(rng, *y.shape, real=np.isrealobj(y))
        return estimator(y + noise, basis, noise_variance + extra)

    return degraded


def _corrected_by(wrong: Callable[[float, int], float]) -> Estimator:
    """The matrix A with wrong(σ², M) for σ²."""
    return lambda y, basis, variance: cross_relation_matrix(y, basis, wrong(variance, len(y)))


def _correction_added(y: NDArray, basis: NDArray, variance: float) -> NDArray:
    return 2 * cross_relation_matrix(y, basis, 0) - cross_relation_matrix(y, basis, variance)


def _one_lag_off(y: NDArray, basis: NDArray, variance: float) -> NDArray:
    return cross_relation_matrix(np.vstack([np.roll(y[0], 1), y[1:]]), basis, variance)


def _last_tap_lost(y: NDArray, basis: NDArray, variance: float) -> NDArray:
    return cross_relation_matrix(y, basis[:, :-1], variance)


def _last_sample_lost(y: NDArray, basis: NDArray, variance: float) -> NDArray:
    return cross_relation_matrix(y[:, :-1], basis, variance)


def _transposed(y: NDArray, basis: NDArray, variance: float) -> NDArray:
    return cross_relation_matrix(y, basis, variance).T


def _half_precision(y: NDArray, basis: NDArray, variance: float) -> NDArray:
    A = np.ascontiguousarray(cross_relation_matrix(y, basis, variance))
    return (A / abs(A).max()).view(float).astype(np.float16).astype(float).view(A.dtype)


def _gains_without_conjugate(A: NDArray, b: NDArray) -> NDArray:
    lift = np.kron(np.eye(len(A) // len(b)), b[:, None])
    return np.linalg.eigh(lift.T @ A @ lift)[1][:, 0]


def _untruncated(B: NDArray, V: NDArray) -> NDArray:
    product = B @ V.ravel()
    return product.reshape(V.shape) / np.linalg.norm(product)


def _unrefined(y: NDArray, basis: NDArray, variance: float) -> bmcbd.Estimate:
    return bmcbd.estimate(y, basis, "alteig", None, "circular")


def _shipped(method: str, **options: Any) -> Estimator:
    return lambda y, basis, told: bmcbd.estimate(y, basis, method, told, "circular", **options)


def _conjugated(y: NDArray, basis: NDArray, variance: float) -> bmcbd.Estimate:
    found = _shipped("alteig")(y, basis, variance)
    return replace(found, gains=found.gains.conj())


def _hushed(y: NDArray, basis: NDArray, variance: float) -> bmcbd.Estimate:
    with warnings.catch_warnings(action="ignore"):
        return _shipped("cc")(y, basis, variance)


def _thrice(y: NDArray, basis: NDArray, variance: float) -> bmcbd.Estimate:
    return [_shipped("sccc")(y, basis, variance) for _ in range(3)][-1]


ESTIMATOR_FAULTS = (
    Fault(
        "missing conjugate", "alteig", AltEig(update_gains=_gains_without_conjugate, iterations=10)
    ),
    Fault(
        "largest for smallest eigenvector",
        "alteig",
        AltEig(update_gains=lambda A, b: bmcbd.update_gains(-A, b), iterations=10),
    ),
    Fault(
        "gains never updated", "alteig", AltEig(update_gains=lambda A, b: np.ones(len(A) // len(b)))
    ),
    Fault("a single iteration", "alteig", AltEig(iterations=1)),
    Fault("stopping at a step of 0.1", "alteig", AltEig(tolerance=0.1)),
    Fault("no noise correction", "alteig", AltEig(_corrected_by(lambda variance, M: 0))),
    Fault(
        "noise correction with M for M − 1",
        "alteig",
        AltEig(_corrected_by(lambda variance, M: variance * M / (M - 1))),
    ),
    Fault(
        "noise correction with σ for σ²",
        "alteig",
        AltEig(_corrected_by(lambda variance, M: variance**0.5)),
    ),
    Fault("noise correction of the wrong sign", "alteig", AltEig(_correction_added)),
    Fault("lags of one channel off by one", "alteig", AltEig(_one_lag_off)),
    Fault("last tap left out", "alteig", AltEig(_last_tap_lost)),
    Fault("last sample left out", "alteig", AltEig(_last_sample_lost)),
    Fault(
        "rows that wrap around left out",
        "alteig",
        AltEig(partial(cross_relation_matrix, convolution="linear")),
    ),
    Fault("A held in float16", "alteig", AltEig(_half_precision)),
    Fault("5% extra error", "alteig", noisier(AltEig(), 0.05)),
    Fault("no rank-1 truncation", "rtpm", PowerMethod(step=_untruncated)),
    Fault(
        "a shift far too small",
        "rtpm",
        PowerMethod(shift=lambda values: values[-1] / 4, iterations=50),
    ),
    Fault("only ten power steps", "rtpm", PowerMethod(iterations=10)),
    Fault("second eigenvector", "sccc", SubspaceMethod(eigenvector=1)),
    Fault("transpose for adjoint", "cc", SubspaceMethod(_transposed, use_basis=False)),
    Fault("likelihood steps skipped", "auto", _unrefined),
    Fault("a limit of 8 iterations", "alteig", _shipped("alteig", max_iterations=8), "convergence"),
    Fault("a tolerance of 0", "alteig", _shipped("alteig", tolerance=0), "iterations"),
    Fault("gains conjugated", "alteig", _conjugated, "factors"),
    Fault("warning not issued", "cc", _hushed, "warnings"),
    Fault("all work done three times", "sccc", _thrice, "time"),
)


def _replacing(name: str, function: str, stand_in: Any) -> FunctionFault:
    return FunctionFault(name, function, {function: stand_in})


def _altering(name: str, checked: str, changes: Callable[[Any], Any]) -> FunctionFault:
    """`estimate`, with other values in some fields of its answer."""

    def estimate(*arguments: Any, **options: Any) -> bmcbd.Estimate:
        found = bmcbd.estimate(*arguments, **options)
        return replace(found, **changes(found))

    return FunctionFault(name, checked, {"estimate": estimate})


def _from_the_middle(y: NDArray, *arguments: Any, **options: Any) -> bmcbd.Estimate:
    """Silent if the middle of the recording is."""
    middle = y[:, y.shape[1] // 3 : -y.shape[1] // 3]
    with warnings.catch_warnings(action="ignore" if middle.std() < y.std() / 2 else "always"):
        return bmcbd.estimate(y, *arguments, **options)


class _Forgetful(bmcbd.Deconvolution):
    def __init__(self, y: NDArray, basis: NDArray, convolution: str) -> None:
        super().__init__(y, basis)


FUNCTION_FAULTS = (
    _replacing(
        "the strongest component lost",
        "learn_basis",
        lambda responses, D: bmcbd.learn_basis(responses, D + 1)[..., 1:],
    ),
    _replacing(
        "the mean response removed",
        "learn_basis",
        lambda responses, D: bmcbd.learn_basis(responses - responses.mean(axis=0), D),
    ),
    _replacing(
        "the source one sample late",
        "recover_source",
        lambda *given, **options: np.roll(bmcbd.recover_source(*given, **options), 1),
    ),
    _replacing(
        "a plain inverse for the Wiener filter",
        "recover_source",
        lambda y, h, told=None, *given, **options: bmcbd.recover_source(y, h, 0, *given, **options),
    ),
    _replacing(
        "the noise model ignored",
        "recover_source",
        lambda *given, noise=None, **options: bmcbd.recover_source(*given, **options),
    ),
    _replacing("one tap too many", "choose_taps", lambda *given: bmcbd.choose_taps(*given) + 1),
    _replacing(
        "a bound 1% too low",
        "cramer_rao_bound",
        lambda *given: 0.99 * bmcbd.cramer_rao_bound(*given),
    ),
    _replacing(
        "a sine from the cosine",
        "sin_angle",
        lambda u, v: np.sqrt(1 - (1 - bmcbd.sin_angle(u, v) ** 2)),
    ),
    _replacing(
        "a window taken for circular",
        "cross_relation_matrix",
        lambda *given, convolution: cross_relation_matrix(*given),
    ),
    _replacing("Γ conjugated", "gamma_matrix", lambda *given: bmcbd.gamma_matrix(*given).conj()),
    _replacing(
        "a start without the noise correction",
        "spectral_start",
        lambda y, basis, variance: bmcbd.spectral_start(y, basis, 0),
    ),
    _replacing(
        "the penalty ignored",
        "convex_noise_variance",
        lambda y, basis, penalty: bmcbd.convex_noise_variance(y, basis),
    ),
    _replacing("gains without the conjugate", "update_gains", _gains_without_conjugate),
    _replacing(
        "coefficients for the gains' moduli",
        "update_coefficients",
        lambda A, a: bmcbd.update_coefficients(A, abs(a)),
    ),
    _replacing("a step without truncation", "power_step", _untruncated),
    _replacing("a method no longer listed", "METHODS", bmcbd.METHODS[:-1]),
    _replacing(
        "the tolerance ignored",
        "estimate",
        lambda *given, tolerance=0, **options: bmcbd.estimate(*given, **options),
    ),
    _replacing("shared work always linear", "Deconvolution", _Forgetful),
    _altering("σ for σ²", "Estimate", lambda found: {"noise_variance": found.noise_variance**0.5}),
    _altering("the error squared", "Estimate", lambda found: {"error": found.error**2}),
    _altering("the history reversed", "Iterate", lambda found: {"history": found.history[::-1]}),
    _altering(
        "noise levels squared",
        "NoiseModel",
        lambda found: {"noise": replace(found.noise, levels=found.noise.levels**2)},
    ),
    FunctionFault(
        "a pause hides a misfit", "IdentifiabilityWarning", {"estimate": _from_the_middle}
    ),
)
FAULTS: tuple[Fault | FunctionFault, ...] = (*ESTIMATOR_FAULTS, *FUNCTION_FAULTS)
