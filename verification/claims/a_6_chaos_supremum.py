"""Theorem A.6: the supremum of a chaos process."""

from dataclasses import replace

from verification.harness import Rate, Section
from verification.harness._results.chains import STANDING
from verification.theory.concentration import CHAOS, OTHER_LAWS, chaos_space

claims = Section("Appendix A. Toolbox")

ISOTROPIC = "ξ is an L-subgaussian vector with E ξξ* = I, and 0 < ζ < 1."
READING = (
    "A vector is read as L-subgaussian when each of its unit marginals is, the usual meaning; "
    "the paper gives no definition."
)
DEPENDENCE = (
    "The entries must be independent. Take ξ = √2 ε g, with g Gaussian and one fair coin ε in "
    "{0, 1}: it is isotropic and subgaussian, but for Δ = {I_n} the left side is about n and the "
    "bound about √n. The paper applies the theorem to the Gaussian bases, where the entries are "
    "independent. Scope: a family whose γ₂ is known up to a constant."
)
QUADRATIC = (
    r"\sup_{M \in \Delta} |\|M \xi\|_2^2 - \mathbb{E} \|M \xi\|_2^2| \le C(L) (K_1 + K_2"
    r" \sqrt{\log(2/\zeta)} + K_3 \log(2/\zeta))"
)
INDEPENDENT = "the vector has independent entries"
SUPREMUM = Rate(
    CHAOS,
    lambda t: t.quadratic,
    # K₁ multiplied out. At a fixed ζ, K₂ and K₃ are at most K₁.
    lambda t: (t.radius**2 * t.D, t.radius * (t.D * t.K) ** 0.5, t.K**0.5),
    OTHER_LAWS[:2],
    over=chaos_space("K", "D", "radius"),
    trials=(32, 64),
)

theorem = claims.statement(
    "chaos-supremum",
    "Supremum of a chaos process",
    QUADRATIC,
    replace(SUPREMUM, sweeps=(), over=chaos_space("K", tied=True)),
    number="A.6",
    label="thm:kmr",
    hypotheses=ISOTROPIC,
    note=READING,
)

theorem.correction(
    "chaos-supremum-independent",
    "The same, for independent entries",
    QUADRATIC,
    SUPREMUM,
    hypotheses=f"{ISOTROPIC} The entries of ξ are independent, with mean zero.",
    unstated=INDEPENDENT,
    supplied={INDEPENDENT: STANDING},
    note=DEPENDENCE,
)

claims.unchecked("Theorems A.6 and A.7: K₁ to K₃ and K̃₁ to K̃₃", "Definitions.")
