"""Corollary A.4: Lemma A.3 over the complex numbers."""

from verification.claims.a_3_maurey import DIMENSIONS, FORMULA, IDENTITIES, SCOPE, logarithms
from verification.harness import Rate, Section

claims = Section("Appendix A. Toolbox")

claims.statement(
    "maurey-complex",
    "Maurey's empirical method, complex",
    FORMULA,
    Rate(IDENTITIES, lambda t: t.complex, logarithms, over=DIMENSIONS),
    number="A.4",
    label="cor:maurey",
    hypotheses="T is a linear map from complex ℓ₁^k to complex ℓ∞^m(ℓ₂^d).",
    uses=["maurey-real"],
    note=SCOPE,
)
