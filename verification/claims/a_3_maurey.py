"""Lemma A.3: entropy integrals of images of the ℓ₁ ball."""

from typing import Any

import numpy as np

from verification.harness import Bracket, Rate, Sample, Section, Space, Study
from verification.theory.entropy import l1_ball_entropy_integral

claims = Section("Appendix A. Toolbox")


def logarithms(t: Sample) -> Any:
    return np.sqrt((1 + t.log_m + t.log_d) * (1 + t.log_m)) * (1 + t.log_m + t.log_d)


FORMULA = (
    r"\int_0^\infty \sqrt{\log N(T(B_{\ell_1^k}), \|\cdot\|_{\ell_\infty^m(\ell_2^d)}, t)} \, dt"
    r" \le C \sqrt{(1 + \log k)(1 + \log m)} (1 + \log m + \log d) \|T\|"
)
SCOPE = "It is tested on identity maps only. An exponent here is a power of a logarithm."


def identity_map(rng: np.random.Generator, M: int, D: int) -> dict[str, Any]:
    """T is the identity from ℓ₁^(md) to ℓ∞^m(ℓ₂^d), whose covering numbers can be bracketed. The
    bound is all logarithms, so the axes are logarithms too: m is about 2^M and d about 2^D."""
    m, d = np.floor(2.0 ** (np.array([M, D]) + rng.uniform(size=2)))
    # The complex ball lies between the real one of twice the dimension and √2 times that.
    doubled = l1_ball_entropy_integral(m, 2 * d) * Bracket(1, np.sqrt(2))
    integrals = {"real": l1_ball_entropy_integral(m, d), "complex": doubled}
    return integrals | {"log_m": np.log(m), "log_d": np.log(d)}


IDENTITIES = Study("l1-ball-entropy", identity_map, batch=64)
DIMENSIONS = Space(
    {"M": 2, "D": 2},
    inputs={"log_m": lambda t: t.M, "log_d": lambda t: t.D},
    names={"log_m": "log m", "log_d": "log d", "M": "log₂ m", "D": "log₂ d"},
    cost=lambda t: 3e-4 + 2e-6 * t.D if t.M + t.D < 900 else np.inf,  # md must fit in a double
)


claims.statement(
    "maurey-real",
    "Maurey's empirical method",
    FORMULA,
    Rate(IDENTITIES, lambda t: t.real, logarithms, over=DIMENSIONS),
    number="A.3",
    label="lemma:maurey",
    hypotheses="T is a linear map from real ℓ₁^k to real ℓ∞^m(ℓ₂^d).",
    note=SCOPE,
)

claims.unchecked(
    "Lemma A.3 and Corollary A.4", "They introduce k, m, n but use k, m, d.", misprint=True
)
