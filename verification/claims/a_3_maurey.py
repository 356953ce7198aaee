"""Lemma A.3: entropy integrals of images of the ℓ₁ ball."""

from typing import Any

import numpy as np

from verification.harness import Rate, Sample, Section
from verification.theory.concentration import DIMENSIONS, IDENTITIES

claims = Section("Appendix A. Toolbox")


def logarithms(t: Sample) -> Any:
    return np.sqrt((1 + t.log_m + t.log_d) * (1 + t.log_m)) * (1 + t.log_m + t.log_d)


FORMULA = (
    r"\int_0^\infty \sqrt{\log N(T(B_{\ell_1^k}), \|\cdot\|_{\ell_\infty^m(\ell_2^d)}, t)} \, dt"
    r" \le C \sqrt{(1 + \log k)(1 + \log m)} (1 + \log m + \log d) \|T\|"
)
SCOPE = "Scope: identity maps only. An exponent here is a power of a logarithm."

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
