"""Lemma A.3 and Corollary A.4: entropy integrals of images of the ℓ₁ ball."""

from typing import Any

import numpy as np

from verification.harness import Bracket, Rate, Sample, Section, Study, Sweep
from verification.theory.entropy import l1_ball_entropy_integral

claims = Section("Appendix A. Toolbox")


def identity_map(rng: np.random.Generator, M: int, D: int) -> dict[str, Any]:
    """T is the identity from ℓ₁^(md) to ℓ∞^m(ℓ₂^d), whose covering numbers can be bracketed. The
    bound is all logarithms, so the axes are logarithms too: m is about 2^M and d about 2^D."""
    m, d = np.floor(2.0 ** (np.array([M, D]) + rng.uniform(size=2)))
    # The complex ball lies between the real one of twice the dimension and √2 times that.
    doubled = l1_ball_entropy_integral(m, 2 * d) * Bracket(1, np.sqrt(2))
    return {"m": m, "d": d, "real": l1_ball_entropy_integral(m, d), "complex": doubled}


def logarithms(t: Sample) -> Any:
    log_m, log_d = np.log(t.m), np.log(t.d)
    return np.sqrt((1 + log_m + log_d) * (1 + log_m)) * (1 + log_m + log_d)


IDENTITIES = Study("l1-ball-entropy", identity_map, batch=64)
SWEEPS = [
    Sweep("D", 16, 512, {"M": 0}),
    Sweep("M", 16, 512, {"D": 0}),
    Sweep("M", 8, 256, lambda M: {"D": M}),
]
FORMULA = (
    r"\int_0^\infty \sqrt{\log N(T(B_{\ell_1^k}), \|\cdot\|_{\ell_\infty^m(\ell_2^d)}, t)} \, dt"
    r" \le C \sqrt{(1 + \log k)(1 + \log m)} (1 + \log m + \log d) \|T\|"
)
SCOPE = "Scope: identity maps only. An exponent here is a power of a logarithm."

claims.statement(
    "maurey-real",
    "Maurey's empirical method",
    FORMULA,
    Rate(IDENTITIES, lambda t: t.real, logarithms, SWEEPS),
    number="A.3",
    label="lemma:maurey",
    hypotheses="T is a linear map from real ℓ₁^k to real ℓ∞^m(ℓ₂^d).",
    tags=["scaling"],
    note=SCOPE,
)

claims.statement(
    "maurey-complex",
    "Maurey's empirical method, complex",
    FORMULA,
    Rate(IDENTITIES, lambda t: t.complex, logarithms, SWEEPS),
    number="A.4",
    label="cor:maurey",
    hypotheses="T is a linear map from complex ℓ₁^k to complex ℓ∞^m(ℓ₂^d).",
    uses=["maurey-real"],
    tags=["scaling"],
    note=SCOPE,
)

claims.unchecked(
    "Lemma A.3 and Corollary A.4", "They introduce k, m, n but use k, m, d.", misprint=True
)
