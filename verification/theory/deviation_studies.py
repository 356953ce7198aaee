"""The trials behind the tail bounds of Section VIII and Appendix G, and where they are sampled."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from verification.harness import Bracket, Rate, Sample, Statistical, Study, Sweep
from verification.harness._claims.trials import Point, Row, Trial
from verification.harness._rates.space import terms_of
from verification.theory.bounds import bound_inputs
from verification.theory.correlations import rho_xw
from verification.theory.cross_term import Pieces
from verification.theory.deviation import Deviation, applied_to_truth
from verification.theory.growth import outgrows
from verification.theory.model import Problem
from verification.theory.norms import operator_norm, s1_to_s2, s1_to_sinf
from verification.theory.spaces import LONG, SUBSPACE, at, model_space
from verification.theory.variants import varied_problem


def _rough_problem(rng: np.random.Generator, setting: Point) -> Problem:
    """In single precision, which is ample for an exponent."""
    p = varied_problem(rng, **setting)
    Phi, b, x, w = (part.astype(np.complex64) for part in (p.Phi, p.b, p.x, p.w))
    return replace(p, Phi=Phi, a=p.a.astype(np.float32), b=b, x=x, w=w)


def _matricised(part: str, rng: np.random.Generator, setting: Point) -> Row:
    p = _rough_problem(rng, setting)
    matrix = getattr(Deviation(p), part)
    return bound_inputs(p) | {part: s1_to_sinf(matrix, (setting["M"], setting["D"]))}


def total_norm(rng: np.random.Generator, **setting: Any) -> Row:
    """Complex Gaussian bases, with the source, noise and gains that each sweep names. The S1→S∞
    norm is taken at whichever end of its bracket is unfavourable to the verdict."""
    return _matricised("total", rng, setting)


def cross_norm(rng: np.random.Generator, **setting: Any) -> Row:
    """Complex Gaussian bases, sources from flat to constant, and noise that is white or an echo of
    the source. The S1→S∞ norm is taken at the end that is unfavourable to the verdict."""
    return _matricised("cross", rng, setting)


def signal_norm(rng: np.random.Generator, **setting: Any) -> Row:
    """Complex Gaussian bases, with the source and gains that each sweep names."""
    p = _rough_problem(rng, setting)
    return {"mu": p.mu, "signal": operator_norm(Deviation(p).signal)}


def noise_norm(rng: np.random.Generator, **setting: Any) -> Row:
    """Complex Gaussian bases, with the noise that each sweep names."""
    return {"noise_part": operator_norm(Deviation(_rough_problem(rng, setting)).noise)}


def truth_norms(rng: np.random.Generator, **setting: Any) -> Row:
    """Complex Gaussian bases, sources from flat to constant, and the noise and gains that each
    sweep names."""
    p = varied_problem(rng, **setting)
    whole, noise = (operator_norm(applied_to_truth(p, y)) for y in (p.y, p.w))
    return bound_inputs(p) | {"on_truth": whole, "noise_on_truth": noise}


def piece_norms(rng: np.random.Generator, **setting: Any) -> Row:
    """Complex Gaussian bases, sources from flat to constant, and noise that is white or an echo of
    the source. Norms are divided by ρ_{x,w}."""
    p, shape = _rough_problem(rng, setting), (setting["M"], setting["D"])
    pieces, rho = Pieces(p), rho_xw(p.x, p.w, setting["K"])
    return {"o": s1_to_s2(pieces.o, shape) / rho, "zero_lag": operator_norm(pieces.zero_lag) / rho}


def centred_norm(rng: np.random.Generator, **setting: Any) -> Row:
    """Complex Gaussian bases, with the gains that each sweep names, for ‖a‖₂‖b‖₂ = 1."""
    p = _rough_problem(rng, setting)
    return {"mu": p.mu, "p": operator_norm(Pieces(p).p) / np.linalg.norm(p.u)}


def summand_norms(rng: np.random.Generator, **setting: Any) -> Row:
    """Complex Gaussian bases, sources from flat to constant, and noise that is white or an echo of
    the source. Norms are divided by ρ_{x,w}‖a‖₂‖b‖₂."""
    p = _rough_problem(rng, setting)
    pieces, scale = Pieces(p), rho_xw(p.x, p.w, setting["K"]) * np.linalg.norm(p.u)
    g, k = np.linalg.norm([pieces.g_blocks, pieces.k_blocks], 2, axis=(2, 3)).max(axis=1) / scale
    whole = s1_to_sinf(pieces.l, (setting["M"], setting["D"])) / scale
    return {"mu": p.mu, "g": g, "k": k, "l": whole}


def rank_one_gain(rng: np.random.Generator, M: int, D: int) -> Row:
    """The cross term for Gaussian bases and noise, a chirp, spread gains and K = 64, with M and D
    growing together, and each alone while the other stays at 2."""
    cross = Deviation(_rough_problem(rng, at(M, 64, D, source="chirp"))).cross
    bracket = s1_to_sinf(cross, (M, D))
    return {"gain": operator_norm(cross) / bracket, "width": bracket.high / bracket.low}


def _seconds(rho: float, dense: float, t: Any) -> float:
    """Of a trial that computes ρ_{x,w} and a dense MD × MD part so many times."""
    order = t.M * t.D
    correlation = 2.3e-3 + t.M * (3e-5 + 2.5e-6 * t.K + 1.5e-7 * t.L)
    matrix = 5e-4 + order * (3e-8 * t.L + order * (3e-8 + 1.3e-10 * t.L))
    return rho * correlation + dense * matrix


def _rates(trial: Trial, rho: int, dense: float, quick: int, **fixed: float) -> Callable[..., Rate]:
    """Rates on one study, under L ≥ 3K and D ≤ K, from a start at which all terms are felt."""
    cost, start = partial(_seconds, rho, dense), {"D": 2, "snr": 0.5}
    space = model_space(cost, source="band", start=start, fixed=fixed, quick=quick)
    study = Study(f"deviation/{trial.__name__}", trial)
    return partial(Rate, study, over=space, given={**LONG, **SUBSPACE})


# A parameter is held still only where the measurement cannot depend on it.
total_rate = _rates(total_norm, 1, 2, quick=7)
signal_rate = _rates(signal_norm, 0, 1, quick=5, snr=1.0)
noise_rate = _rates(noise_norm, 0, 1, quick=6, coherence=1.0, mu=1.0, nu=1.0)
cross_rate = _rates(cross_norm, 1, 2, quick=9)
truth_rate = _rates(truth_norms, 1, 0.1, quick=7)
piece_rate = _rates(piece_norms, 1, 1.3, quick=6, snr=1.0)
centred_rate = _rates(centred_norm, 0, 0.5, quick=5, snr=1.0, coherence=1.0)
summand_rate = _rates(summand_norms, 1, 2, quick=0, snr=1.0)

# What no ray covers: other laws and sources, and the noise that a bound conditional on w allows.
LAWS = [
    Sweep("K", 16, 512, lambda K: at(K=K, law="sparse"), quick=(), trials=(32,)),
    Sweep("L", 48, 3072, at(snr=1e-3, law="signs"), quick=(), trials=(32,)),
]
ECHOES = [
    Sweep("K", 16, 512, lambda K: at(K=K, source="chirp", noise="echo"), quick=(), trials=(16,)),
    Sweep("M", 8, 128, at(source="chirp", noise="echo"), quick=(), trials=(16,)),
]
# The rays start at D < M and a moderate SNR, and come late to where these two terms lead.
FEW_CHANNELS = Sweep(
    "D",
    16,
    96,
    lambda D: at(round(0.73 * D**0.5), D, source="chirp", gains="equal"),
    quick=(),
    trials=(16,),
)
NOISY = Sweep("D", 4, 128, lambda D: at(K=4 * D, snr=1e-6, source="chirp"), quick=(), trials=(16,))
# Beyond the hypotheses. With η = D the noise terms stay bounded.
COHERENT = Sweep("D", 2, 10, lambda D: at(K=D, D=D, snr=float(D), source="constant"), trials=(32,))
WIDE = Sweep("D", 4, 64, at(M=2, K=2, source="chirp", gains="equal"))
SWITCHED = Sweep("L", 48, 3072, at(M=5, snr=1e-3, noise="switched"))


def exceeded(rate: Rate, sweep: Sweep) -> Statistical:
    """The check that on this sweep the lower end of a rate's left side outgrows its bound."""

    def ratio(t: Sample) -> Any:
        return Bracket.of(rate.measured(t)).low / sum(terms_of(rate.bound(t)))

    return outgrows(rate.study, ratio, sweep)
