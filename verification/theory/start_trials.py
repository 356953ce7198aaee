"""The studies behind the rates of Section VII, each with the space in which it is sampled."""

from dataclasses import replace
from typing import Any

import numpy as np
import scipy.fft

from verification.harness import Study, at_most
from verification.harness._claims.trials import Row
from verification.harness._rates.space import Space
from verification.harness.algebra import adjoint, norm, sin_angle
from verification.theory.correlations import rho_w, rho_xw
from verification.theory.model import white
from verification.theory.norms import operator_norm
from verification.theory.spaces import NAMES, model_space
from verification.theory.start import StartTerms
from verification.theory.variants import varied_problem

SECONDS = (0.003, 0.012)


def _terms(rng: np.random.Generator, **point: Any) -> StartTerms:
    """In single precision, which is ample for an order of growth."""
    p = varied_problem(rng, **point)
    arrays: Any = {name: getattr(p, name).astype(np.complex64) for name in ("Phi", "b", "x", "w")}
    return StartTerms(replace(p, a=p.a.astype(np.float32), **arrays))


def _cost(t: Any) -> float:
    """The seconds of drawing the bases, of their spectra, and of one Gram matrix."""
    return 2e-8 * t.M * ((t.D + 3) * t.L + 2 * t.D * t.K) + 2e-10 * t.D**2 * (t.L + 4 * t.D)


def _perturbations(rng: np.random.Generator, **point: Any) -> Row:
    """Algorithm 3 with the true noise variance, on complex Gaussian bases and coefficients.
    ρ_{x,w} is that of the first channel, which lowers a bound by at most a logarithm."""
    terms = _terms(rng, **point)
    p, noise = terms.problem, adjoint(terms.gamma_noise)
    rho = rho_xw(p.x, p.w[:1], point["K"])
    scale = rho * norm(p.b)
    return {
        "mu": p.mu,
        "nu": p.nu,
        "rho": rho / np.sqrt(p.noise_variance * p.energy),
        "peak": p.a.max() / p.a.sum(),
        "centred": operator_norm((terms.gamma_signal - terms.gamma_mean) @ noise)
        / (scale * p.a.max()),
        "mean": norm(terms.gamma_mean @ noise) / (scale * p.a.sum()),  # it has rank one
        **{n: operator_norm(getattr(terms, n)) / terms.lam for n in ("signal", "cross", "noise")},
        "error": sin_angle(terms.start, p.b),
    }


PERTURBATIONS = Study("start-perturbations", _perturbations)
START_SPACE = model_space(
    lambda t: 1.5e-3 + 1.5 * _cost(t) + 1.5e-9 * t.D**2 * (t.L + 4 * t.D) + 8e-6 * t.K,
    source="band",
    start={"M": 16, "K": 8, "L": 24, "snr": 1.0},
    seconds=(0.008, 0.02),
)


def _bases(rng: np.random.Generator, K: int, **point: Any) -> Row:
    """Complex Gaussian bases and coefficients. No source, noise or length enters."""
    terms = _terms(rng, K=K, L=2 * K, snr=1, **point)
    scale = terms.problem.a.max() * norm(terms.problem.b)
    return {"deviation": operator_norm(terms.basis_deviation) / scale, "scale": scale}


BASES = Study("start-bases", _bases)
BASES_SPACE = Space(
    {"M": 4, "K": 16, "D": 4, "mu": 1.2, "nu": 0.6},
    falling=["nu"],
    limits={"such gains exist": lambda t: at_most(t.mu**2, 0.6 * t.M)},
    inputs={"L": lambda t: 2 * t.K},
    names=NAMES,
    cost=lambda t: 3e-4 + _cost(t),
    seconds=SECONDS,
)


def _cross(rng: np.random.Generator, **point: Any) -> Row:
    """Complex Gaussian bases, and white noise that is Gaussian unless a law is named."""
    terms = _terms(rng, **point)
    factor = terms.cross_factor / rho_xw(terms.problem.x, terms.problem.w, point["K"])
    return {"factor": operator_norm(factor), "row": norm(factor[point["K"] - 1])}


NO_GAINS = {"snr": 1.0, "mu": 1.0, "nu": 1.0}
CROSS = Study("start-cross", _cross)
CROSS_SPACE = model_space(
    lambda t: 1e-3 + _cost(t) + 6e-6 * t.M * t.K,
    source="band",
    start={"M": 2, "K": 8, "L": 24},
    fixed=NO_GAINS,
    seconds=(0.005, 0.012),
)


def _noise(rng: np.random.Generator, **point: Any) -> Row:
    """Complex Gaussian bases, and white noise that is Gaussian unless a law or a kind is named.
    ρ_w is that of the first two channels: the logarithm of a maximum over all would hide M^¼."""
    terms = _terms(rng, **point)
    rho = rho_w(terms.problem.w[:2], point["K"], terms.problem.noise_variance)
    return {"deviation": operator_norm(terms.noise) / rho, "trace": abs(terms.noise_trace) / rho}


NOISE = Study("start-noise", _noise)
NOISE_SPACE = model_space(
    lambda t: 1e-3 + _cost(t) + 7e-6 * t.K,
    start={"M": 2, "K": 8, "L": 24},
    fixed=NO_GAINS,
    seconds=(0.004, 0.012),
)


def _correlation(rng: np.random.Generator, **point: Any) -> Row:
    """White noise that is Gaussian unless a law or a kind is named."""
    p = varied_problem(rng, **point)
    return {"rho_w": rho_w(p.w, point["K"], p.noise_variance) / p.noise_variance}


CORRELATIONS = Study("start-noise-correlation", _correlation)
CORRELATION_SPACE = model_space(
    lambda t: 5e-4 + t.M * (t.M + 1) * (3e-8 * t.L + 1.2e-6 * t.K),
    start={"M": 2, "K": 8, "L": 24},
    fixed={**NO_GAINS, "D": 1},
    seconds=(0.004, 0.012),
)


def _quadratic_form(rng: np.random.Generator, K: int, D: int, A: str) -> Row:
    """A complex Gaussian Ψ, and A of norm one: the identity, a diagonal of random phases, the
    nilpotent shift, or a projector of rank one."""
    Psi = white(rng, K, D)
    if A == "shift":
        return {"deviation": operator_norm(adjoint(Psi[1:]) @ Psi[:-1])}
    phases = np.exp(2j * np.pi * rng.random(K))
    diagonal = {"identity": np.ones(K), "phases": phases, "rank one": np.eye(1, K)[0]}[A]
    return {"deviation": operator_norm(adjoint(Psi) * diagonal @ Psi - diagonal.sum() * np.eye(D))}


FORMS = Study("start-quadratic-form", _quadratic_form, batch=16)
FORMS_SPACE = Space(
    {"K": 8, "D": 8},
    at={"A": "identity"},
    cost=lambda t: 1e-4 + 6e-8 * t.K * t.D + 4e-10 * t.D**2 * (t.K + 3 * t.D),
    seconds=SECONDS,
)


def _gaussian_peak(rng: np.random.Generator, K: int, L: int) -> Row:
    """√L ‖F S̆* g‖∞ for a standard complex Gaussian g of length 2K − 1."""
    return {"peak": abs(scipy.fft.fft(white(rng, 2 * K - 1), L)).max()}


PEAKS = Study("start-gaussian-peak", _gaussian_peak, batch=64)
PEAKS_SPACE = Space({"K": 16, "L": 48}, cost=lambda t: 5e-5 + 4e-8 * t.L, seconds=(5e-4, 2e-3))
