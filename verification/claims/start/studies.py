"""The trials, sweeps and readings that the rate claims on the spectral start share."""

from typing import Any

import numpy as np
import scipy.fft
from numpy.typing import NDArray

from verification.harness import Study, Sweep
from verification.harness.algebra import adjoint, sin_angle
from verification.theory.bounds import bound_inputs
from verification.theory.model import Law, Problem, random_problem, white
from verification.theory.start import StartTerms, operator_norm

NARROW = (
    "D ≤ K is taken from Section II, which speaks of a D-dimensional subspace of ℂ^K. The "
    "statement does not repeat it, and does not survive without it."
)
INDEPENDENT = (
    "The subgaussian vectors of (A2) are read as having independent entries, which favours the "
    "paper."
)


def _gains(kind: str, M: int) -> NDArray:
    return {
        "equal": np.ones(M),
        "uneven": np.geomspace(1 / 3, 1, M),
        "one dominant": np.array([M, *[1.0] * (M - 1)]),
    }[kind]


def _source(rng: np.random.Generator, kind: str, L: int, law: Law) -> NDArray:
    """All but the tone keep ρ_x / ‖x‖² bounded, up to logarithms."""
    if kind == "white":
        return white(rng, L, law=law)
    spectra = {
        "impulse": np.ones(L),
        "quarter band": np.exp(2j * np.pi * rng.random(L)) * (np.arange(L) < L / 4),
        "tone": np.arange(L) == 1,
    }
    return scipy.fft.ifft(spectra[kind])


def draw_problem(
    rng: np.random.Generator,
    *,
    gains: str = "equal",
    source: str = "white",
    law: Law = "gaussian",
    **sizes: Any,
) -> Problem:
    a, x = _gains(gains, sizes["M"]), _source(rng, source, sizes["L"], law)
    return random_problem(rng, gains=a, source=x, law=law, **sizes)


def perturbations(rng: np.random.Generator, **point: Any) -> dict[str, float]:
    """Complex Gaussian bases and coefficients; equal gains, a white source and Gaussian noise
    unless the sweep names others."""
    problem = draw_problem(rng, **point)
    terms, inputs = StartTerms(problem), bound_inputs(problem)
    factor, noise = terms.cross_factor, adjoint(terms.gamma_noise)
    return {
        **inputs,
        "rho_xw": inputs["rho"] * np.sqrt(problem.noise_variance * problem.energy),
        "a_max": problem.a.max(),
        "a_sum": problem.a.sum(),
        "b_norm": float(np.linalg.norm(problem.b)),
        "basis_deviation": operator_norm(terms.basis_deviation),
        "cross_factor": operator_norm(factor),
        "cross_row": float(np.linalg.norm(factor[point["K"] - 1])),
        "cross_deviation": operator_norm((terms.gamma_signal - terms.gamma_mean) @ noise),
        "cross_mean": operator_norm(terms.gamma_mean @ noise),
        "signal": operator_norm(terms.signal) / terms.lam,
        "cross": operator_norm(terms.cross) / terms.lam,
        "noise": operator_norm(terms.noise) / terms.lam,
        "error": sin_angle(terms.start, problem.b),
    }


PERTURBATIONS = Study("start-perturbations", perturbations)


def at(M: int = 4, K: int = 8, D: int = 8, L: int = 0, snr: float = 1, **rest: Any) -> dict:
    """A point of a sweep. L defaults to 3K, the least that the paper allows."""
    return {"M": M, "K": K, "D": D, "L": L or 3 * K, "snr": snr, **rest}


# At a fixed K, D has no limit, and as it nears K terms of second order add a bounded factor that a
# regression would take for growth. So ALONG_D keeps D ≪ K, and ALONG_D_AND_K follows the edge.
ALONG_M = Sweep("M", 4, 128, at(), quick=(4, 64), trials=(24, 48))
ALONG_K = Sweep("K", 16, 512, lambda K: at(K=K), quick=(16, 256), trials=(16, 32))
ALONG_D = Sweep("D", 2, 64, at(K=512, L=2048), quick=(2, 32), trials=(16, 64))
ALONG_D_AND_K = Sweep("D", 6, 192, lambda D: at(M=16, K=D), quick=(6, 72), trials=(32, 48))
ALONG_L = Sweep("L", 128, 8192, at(), quick=(128, 4096), trials=(32, 64))
ALONG_SNR = Sweep("snr", 100.0, 0.01, at(L=64))
DOMINANT_GAIN = Sweep(
    "M", 4, 128, at(gains="one dominant", source="impulse", law="signs"), quick=()
)
COLOURED = Sweep(
    "K",
    8,
    256,
    lambda K: at(M=16, K=K, D=K // 2, gains="uneven", source="quarter band", law="sparse"),
    quick=(),
    trials=(16, 32),
)
TONE = Sweep(
    "K", 8, 256, lambda K: at(K=K, source="tone", law="uniform"), quick=(), trials=(16, 48)
)

SIZES = (ALONG_M, ALONG_K, ALONG_D_AND_K, DOMINANT_GAIN, COLOURED)
EVERY_AXIS = (*SIZES, ALONG_D, ALONG_L, ALONG_SNR)
