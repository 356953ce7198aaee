"""Lemma IX.3: the dominant eigenvector on a sum of tangent spaces, perturbed."""

from verification.harness import Inequality, Section, at_most, less_than
from verification.harness.algebra import Scalar, sin_angle, sqrt
from verification.theory.norms import s_inf
from verification.theory.tangents import RestrictedPerturbation

claims = Section("IX. Rank-1 truncated power method")


def perturbation(s: RestrictedPerturbation) -> tuple[Scalar, Scalar]:
    return sin_angle(s.dominant, s.u), 4 * sqrt(2 * s.r) * s_inf(s.E @ s.u, s.shape)


PERTURBATION = (
    r"\sin\angle(v, u) \le \frac{4 \sqrt{2r} \|(M_1 - M_2) u\|_{S_\infty}}"
    r"{\lambda_1(P_{\breve T} M_2 P_{\breve T})}"
)
UNIQUE = "v and u are the unique dominant unit eigenvectors of P M₁ P and P M₂ P, P projecting on T̆"
MAGNITUDE = "λ₂ is the second largest magnitude of an eigenvalue"
SMALL = {"|λ₂| + 2r‖M₁ − M₂‖ ≤ λ₁/5": lambda s: at_most(5 * (s.magnitude + 2 * s.r * s.e), 1)}

lemma = claims.statement(
    "constrained-perturbation",
    "Perturbation on a sum of tangent spaces",
    PERTURBATION,
    Inequality(
        RestrictedPerturbation,
        perturbation,
        given={
            "v is unique": lambda s: less_than(0, s.gap),
            "λ₂ + 2r‖M₁ − M₂‖ ≤ λ₁/5": lambda s: at_most(5 * (s.lam2 + 2 * s.r * s.e), 1),
        },
        steps=(240, 240),
    ),
    number="IX.3",
    label="lemma:constrained_perturbation",
    hypotheses=f"{UNIQUE}; λ₂(P M₂ P) + 2r‖M₁ − M₂‖_{{S1→S∞}} ≤ λ₁(P M₂ P)/5.",
    uses=["davis-kahan", "projected-norm", "projected-vector"],
    note="λ₂ is the second largest eigenvalue with its sign, as the display before "
    "(97) characterises it where the lemma is used.",
    tags=["eq:cond_constrained_perturbation"],
)

lemma.correction(
    "constrained-perturbation-magnitude",
    "The same, with the second largest magnitude",
    PERTURBATION,
    Inequality(
        RestrictedPerturbation, perturbation, given=SMALL, constant=4, effort=0.5, steps=(240, 320)
    ),
    unstated=MAGNITUDE,
    supplied=dict.fromkeys([MAGNITUDE, *SMALL], "truncated-power-magnitude"),
    hypotheses=f"M₁ and M₂ are Hermitian; {UNIQUE}; (87), in which {MAGNITUDE}.",
    uses=lemma.claim.uses,
    note="A signed λ₂ says nothing of an eigenvalue near −λ₁, which a tiny perturbation makes "
    "dominant. Lemma VII.1 asks for the norm of the rest of the matrix, that is, for magnitudes.",
)
