"""Lemma IX.3: the dominant eigenvector on a sum of tangent spaces, perturbed."""

from functools import cached_property

from verification.claims.ix_2_projected_norm import projected_norm, projected_vector
from verification.claims.vii_1_davis_kahan import davis_kahan
from verification.harness import (
    STANDING,
    Draw,
    Hints,
    Inequality,
    Promise,
    Section,
    algebra,
    at_most,
    equal,
    less_than,
)
from verification.harness.algebra import Array, Scalar, outer, sin_angle, sqrt, unit
from verification.theory.norms import rough_s1_to_sinf, s_inf
from verification.theory.spectra import lower_spectrum
from verification.theory.tangents import A_SUM, TangentSum, bounded, hermitian, of_norm_one

claims = Section("IX. Rank-1 truncated power method")


class RestrictedPerturbation(TangentSum):
    """M and D from 2 to 6 and r from 1 to 3. On T̆, M₂ is Hermitian with the dominant eigenvalue 1
    at any unit u, and other eigenvalues of either sign and any size; M₁ − M₂ is Hermitian, of
    size 10⁻⁴ to 2."""

    def __init__(self, draw: Draw) -> None:
        super().__init__(draw)
        self.u = unit(self.P @ draw.array("u before projection", self.n))
        self.rest, self.lam2, self.magnitude = lower_spectrum(draw, self.n, self.P - outer(self.u))
        self.E = unit(draw.hermitian("E₀", self.n)) * draw.scale("‖M₁ − M₂‖_F", 1e-4, 2)
        self.e = rough_s1_to_sinf(self.E, self.shape)

    def promises(self, promise: Promise) -> None:
        self.r = promise.size("r")
        n = self.declare_sum(promise)
        self.u, self.magnitude = promise.unit("u", n), promise.uniform("|λ₂|", 0)
        self.rest, self.E = promise.hermitian("R", n), promise.hermitian("Δ", n)
        self.e = promise.uniform("ε", 0)

    @property
    def M2(self) -> Array:
        return outer(self.u) + self.rest

    @cached_property
    def _spectrum(self) -> tuple[Array, Array]:
        return algebra.dominant_eig(self.P @ (self.M2 + self.E) @ self.P)

    @property
    def dominant(self) -> Array:
        return self._spectrum[1][:, 0]

    @property
    def gap(self) -> Scalar:
        return abs(self._spectrum[0][0]) - abs(self._spectrum[0][1])

    def shown(self) -> dict[str, Array]:
        return {"P": self.P, "M₂": self.M2, "M₁ − M₂": self.E, "u": self.u, "v": self.dominant}


def perturbation(s: RestrictedPerturbation) -> tuple[Scalar, Scalar]:
    return sin_angle(s.dominant, s.u), 4 * sqrt(2 * s.r) * s_inf(s.E @ s.u, s.shape)


def by_davis_kahan(s: RestrictedPerturbation) -> Hints:
    yield from projected_norm(s, s.E, s.e)
    yield from projected_vector(s, s.E @ s.u)
    M, D, E = (s.P @ each @ s.P for each in (s.M2 + s.E, s.rest, s.E))
    yield from davis_kahan(M, 1, s.u, D, E)


PERTURBATION = (
    r"\sin\angle(v, u) \le \frac{4 \sqrt{2r} \|(M_1 - M_2) u\|_{S_\infty}}"
    r"{\lambda_1(P_{\breve T} M_2 P_{\breve T})}"
)
UNIQUE = "v and u are the unique dominant unit eigenvectors of P M₁ P and P M₂ P, P projecting on T̆"
MAGNITUDE = "λ₂ is the second largest magnitude of an eigenvalue"
SETTING = {
    **A_SUM,
    **bounded(lambda s: s.E),
    "M₁ − M₂ is Hermitian, and M₂ = uu* + R with a unit u in T̆ and ‖P R P‖ = |λ₂|": lambda s: [
        hermitian(s.E),
        hermitian(s.rest),
        of_norm_one(s.u),
        equal(s.P @ s.u, s.u),
        equal(s.rest @ s.u, 0),
        at_most(0, s.magnitude),
        equal(algebra.spectral_norm(s.P @ s.rest @ s.P), s.magnitude),
    ],
}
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
        RestrictedPerturbation,
        perturbation,
        given=SETTING | SMALL,
        constant=4,
        effort=0.5,
        steps=(240, 320),
        hints=by_davis_kahan,
    ),
    unstated=MAGNITUDE,
    supplied={
        **dict.fromkeys([MAGNITUDE, *SMALL], "truncated-power-magnitude"),
        **dict.fromkeys(SETTING, STANDING),
    },
    hypotheses=f"M₁ and M₂ are Hermitian; {UNIQUE}; (87), in which {MAGNITUDE}.",
    uses=lemma.claim.uses,
    note="A signed λ₂ says nothing of an eigenvalue near −λ₁, which a tiny perturbation makes "
    "dominant. Lemma VII.1 asks for the norm of the rest of the matrix, that is, for magnitudes.",
)
