"""False stronger forms of the claims of Section VIII and Appendix G."""

from collections.abc import Callable
from typing import Any

import numpy as np

from verification.claims.g_1_cross_factor import roots
from verification.claims.v_8_gain_update.statement import kappa_terms
from verification.claims.viii_1_deviation.statement import deviation_terms
from verification.claims.viii_2_signal_part import signal_bound
from verification.claims.viii_4_cross_term.statement import cross_terms
from verification.selfcheck.false_forms import FalseForm


def smaller(of: str, change: str, why_false: str, bound: Callable[[Any], Any]) -> FalseForm:
    return FalseForm(of, change, why_false, {"bound": bound})


WISHART = "A diagonal block is Φ_m*Φ_m / K less the identity, of norm √(D/K) for every M."
MEAN_PART = "The mean part (q) is K times the norm of an M × D Gaussian matrix, so √M + √D enters."
QUADRATIC = "The noise part is quadratic in the noise, so it falls like 1/η and leads as η → 0."
NOISE_BLOCK = "At fixed M a block of the noise part has D² entries of order 1/(η√L)."

FORMS = [
    FalseForm(
        "deviation",
        "drop the hypothesis ρ_x ≤ C₃‖x‖²",
        "For a constant source a diagonal block has rank one and a trace of order D.",
    ),
    smaller(
        "deviation",
        "drop the noise term",
        QUADRATIC,
        lambda t: (*signal_bound(t), *deviation_terms(t)[2:-1]),
    ),
    smaller("deviation-signal", "drop √(D/K)", WISHART, lambda t: signal_bound(t)[0]),
    smaller(
        "deviation-signal",
        "(D/K)^(3/4) for √(D/K)",
        f"{WISHART} Along M = K^(3/2) the ratio grows like M^(1/6).",
        lambda t: (signal_bound(t)[0], signal_bound(t)[1] * (t.D / t.K) ** 0.25),
    ),
    FalseForm(
        "deviation-signal",
        "drop the hypothesis D ≤ K",
        "For D > K a diagonal block has rank K and a trace of order D.",
    ),
    smaller(
        "deviation-noise", "D^(1/4) for √D", NOISE_BLOCK, lambda t: t.D**0.25 / t.snr / np.sqrt(t.L)
    ),
    smaller(
        "deviation-noise",
        "divide by √M",
        "The sum over all pairs of channels has rank L and a trace of order D/η, so for MD ≫ L the "
        "left side stays above D/(ηL).",
        lambda t: np.sqrt(t.D / (t.M * t.L)) / t.snr,
    ),
    smaller("deviation-cross", "drop the 1", MEAN_PART, lambda t: cross_terms(t)[:3]),
    smaller(
        "deviation-cross",
        "drop μ√(D/M)",
        f"{MEAN_PART} Along K = D = M² the ratio grows like D^(1/4).",
        lambda t: (cross_terms(t)[0], *cross_terms(t)[2:]),
    ),
    smaller("deviation-on-truth", "drop the noise term", QUADRATIC, cross_terms),
    smaller(
        "deviation-on-truth",
        "D^(1/4) for √D in the noise term",
        NOISE_BLOCK,
        lambda t: (*cross_terms(t), kappa_terms(t)[-1] / t.D**0.25),
    ),
    smaller(
        "cross-factor",
        "drop √K",
        "One column of (o) has 2K − 1 entries, each of order ρ_{x,w} up to a logarithm.",
        lambda t: roots(t, "M", "D"),
    ),
    smaller(
        "centred-blocks",
        "‖a‖₂/√M for ‖a‖∞",
        "The block of the loudest channel alone has a norm of order K‖a‖∞‖b‖.",
        lambda t: (t.K / np.sqrt(t.M), np.sqrt(t.K * t.D)),
    ),
    smaller("cross-mean", "drop √D", MEAN_PART, lambda t: t.K * roots(t, "M")[0]),
    FalseForm(
        "update-coefficients-residual",
        "3 for 24",
        "Take E = v w* + w v* for v = a ⊗ b′ and w = a′ ⊗ b, with unit factors, a′ ⊥ a and b′ ⊥ b, "
        "and â in the plane of a and a′. Then E u = 0, and the left side is 4 ‖E‖ tan θ.",
        {"sides": lambda s: (s.beyond_floor(4 * s.residual / s.lam), 3 * s.sin * s.E_norm / s.gap)},
    ),
]
