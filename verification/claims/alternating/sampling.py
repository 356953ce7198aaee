"""The trials and sweeps that the tail bounds of Section VIII and Appendix G share."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import scipy.fft
from numpy.typing import NDArray

from verification.harness import Rate, Sample, Study, Sweep
from verification.harness.algebra import unit
from verification.harness.trials import Row
from verification.theory.bounds import bound_inputs
from verification.theory.correlations import rho_xw
from verification.theory.cross_term import Pieces
from verification.theory.deviation import Deviation
from verification.theory.model import Problem, random_problem
from verification.theory.norms import operator_norm, s1_to_s2, s1_to_sinf, s_inf


def _source(rng: np.random.Generator, kind: str, L: int) -> NDArray | None:
    """Random phases on a share of the frequencies. ρ_x / ‖x‖² is at most 1 / share."""
    if kind == "white":
        return None
    width = {"flat": L, "half band": L // 2, "constant": 1}[kind]
    return scipy.fft.ifft(np.exp(2j * np.pi * rng.random(width)), L)


def _gains(kind: str, M: int) -> NDArray | None:
    """One strong channel makes μ⁴ about M, the most that Proposition V.8 allows."""
    return (
        None
        if kind == "spread"
        else np.r_[{"equal": 1, "one strong": M**0.25}[kind], [1] * (M - 1)]
    )


def draw_problem(
    rng: np.random.Generator,
    *,
    source: str = "white",
    gains: str = "spread",
    noise: str = "white",
    **model: Any,
) -> Problem:
    """With `noise="echo"` each w_m is a multiple of x, which a bound conditional on w allows."""
    x, a = _source(rng, source, model["L"]), _gains(gains, model["M"])
    problem = random_problem(rng, source=x, gains=a, **model)
    if noise == "white":
        return problem
    echo = problem.x * np.sqrt(problem.noise_variance * model["L"] / problem.energy)
    return replace(problem, w=np.tile(echo, (model["M"], 1)))


def spectral_norms(rng: np.random.Generator, **setting: Any) -> Row:
    """Complex Gaussian bases; white, flat or band-limited sources; Gaussian, sign or sparse noise;
    equal, spread or lopsided gains. Each sweep says which."""
    problem, shape = draw_problem(rng, **setting), (setting["M"], setting["D"])
    E = Deviation(problem)
    return {
        "mu": problem.mu,
        "signal": operator_norm(E.signal),
        "noise_part": operator_norm(E.noise),
        "noise_on_truth": s_inf(E.noise @ unit(problem.u), shape),
    }


def matricised_norms(rng: np.random.Generator, **setting: Any) -> Row:
    """Complex Gaussian bases, with the source, noise and gains that each sweep names. The S1→S∞
    norm is taken at whichever end of its bracket is unfavourable to the verdict."""
    problem, shape = draw_problem(rng, **setting), (setting["M"], setting["D"])
    E = Deviation(problem)
    return bound_inputs(problem) | {
        "total": s1_to_sinf(E.total, shape),
        "cross": s1_to_sinf(E.cross, shape),
        "on_truth": s_inf(E.total @ unit(problem.u), shape),
    }


def piece_norms(rng: np.random.Generator, **setting: Any) -> Row:
    """Complex Gaussian bases, with noise that is white or a multiple of the source, sources from
    flat to constant, and equal, spread or lopsided gains. Each sweep says which.

    Norms are divided by those of ρ_{x,w}, ‖a‖₂ and ‖b‖₂ that their bounds contain.
    """
    problem, shape = draw_problem(rng, **setting), (setting["M"], setting["D"])
    pieces, K = Pieces(problem), setting["K"]
    rho, size = rho_xw(problem.x, problem.w, K), np.linalg.norm(problem.u)
    zero_lag = operator_norm(pieces.zero_lag)
    return {
        "mu": problem.mu,
        "g": np.linalg.norm(pieces.g_blocks, 2, axis=(1, 2)).max() / (rho * size),
        "k": np.linalg.norm(pieces.k_blocks, 2, axis=(1, 2)).max() / (rho * size),
        "o": s1_to_s2(pieces.o, shape) / rho,
        "p": operator_norm(pieces.p) / size,
        "q": K * zero_lag / rho,  # exact, because (q) has rank one
        "zero_lag": zero_lag / rho,
    }


def full_sum_norm(rng: np.random.Generator, **setting: Any) -> Row:
    """The matrix (l) over ρ_{x,w}‖a‖₂‖b‖₂, for complex Gaussian bases and the source, noise and
    gains that each sweep names."""
    problem, shape = draw_problem(rng, **setting), (setting["M"], setting["D"])
    scale = rho_xw(problem.x, problem.w, setting["K"]) * np.linalg.norm(problem.u)
    return {"mu": problem.mu, "l": s1_to_sinf(Pieces(problem).l, shape) / scale}


# Rates on each study. The dearer a trial, the fewer there are.
SpectralRate = partial(Rate, Study("deviation-spectral", spectral_norms), trials=(48, 80))
MatricisedRate = partial(Rate, Study("deviation-matricised", matricised_norms), trials=(16, 32))
PieceRate = partial(Rate, Study("cross-pieces", piece_norms), trials=(16, 48))
FullSumRate = partial(Rate, Study("cross-full-sum", full_sum_norm), trials=(16,))


def at(M: int = 4, K: int = 8, D: int = 2, **others: Any) -> dict[str, Any]:
    """A setting. Unless given, L is 3K, the least that the propositions allow, and η is 1."""
    return {"M": M, "K": K, "D": D, "L": 3 * K, "snr": 1.0, **others}


PLAIN: dict[str, Any] = {"source": "flat", "gains": "equal"}  # the least scatter

# So much noise that, in every sum, the term in 1/η dominates; so little that it vanishes.
LOW_SNR = Sweep("snr", 1e-3, 1e-9, at(law="sparse"))
HIGH_SNR = Sweep("snr", 1e3, 1e9, at(law="signs"))
ALONG_L = Sweep("L", 48, 12288, at(snr=1e-5, law="signs"), quick=(48, 3072), trials=(32, 64))

ALONG_K = Sweep("K", 16, 512, lambda K: at(K=K, source="half band"), quick=(4, 128))
ALONG_M = Sweep("M", 8, 256, at(**PLAIN), quick=(4, 40))
ALONG_D = Sweep("D", 2, 64, at(K=256, **PLAIN), quick=(1, 16))
M_WITH_K = Sweep("M", 4, 128, lambda M: at(M, M, **PLAIN), quick=(4, 40))
D_WITH_K = Sweep("D", 4, 64, lambda D: at(K=D, D=D, **PLAIN), quick=())
M_WITH_D = Sweep("M", 4, 20, lambda M: at(M, 2 * M, M, **PLAIN), quick=())
LOPSIDED = Sweep("M", 4, 128, at(gains="one strong", law="sparse"), quick=())
SIZES = [ALONG_K, ALONG_M, ALONG_D, M_WITH_K, D_WITH_K, M_WITH_D, LOPSIDED]

# For the bounds that are conditional on w, and so hold for any w and any x.
ECHOES = [
    Sweep("K", 16, 512, lambda K: at(K=K, source="flat", noise="echo"), quick=()),
    Sweep("M", 8, 256, at(source="flat", noise="echo"), quick=()),
]

# Outside the hypotheses of Propositions V.8 and V.9. With η = D the noise terms stay bounded.
COHERENT = Sweep("D", 2, 64, lambda D: at(K=D, D=D, snr=float(D), source="constant"), quick=(2, 16))
WIDE = Sweep("D", 4, 128, at(M=2, K=2, **PLAIN), quick=(4, 48), trials=(48, 64))


OVER_BLOCKS = (
    "Along M alone the left side is the largest of M blocks and grows like a logarithm, so those "
    "sweeps use the printed log^α(MKL), with α = 1."
)


def over_blocks(rate: Rate) -> tuple[Rate, Rate]:
    """Split off the sweeps of M alone, as `OVER_BLOCKS` explains."""
    alone = [sweep for sweep in rate.sweeps if sweep.axis == "M" and not callable(sweep.at)]
    others = [sweep for sweep in rate.sweeps if sweep not in alone]

    def with_logarithm(t: Sample) -> list[Any]:
        bound = rate.bound(t)
        terms = bound if isinstance(bound, tuple) else (bound,)
        return [term * np.log(t.M * t.K * t.L) for term in terms]

    return replace(rate, sweeps=others), replace(rate, bound=with_logarithm, sweeps=alone)
