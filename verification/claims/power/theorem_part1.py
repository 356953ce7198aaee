"""The proof of Theorem IX.1, first half: the truncation of one iterate."""

from verification.claims.power.theorem import AS_REPAIRED, REPAIRED, THEOREM, within
from verification.harness import Draw, Identity, Inequality, Section
from verification.harness.algebra import (
    Scalar,
    angle,
    cos_angle,
    inner,
    kron,
    norm,
    outer,
    sin_angle,
    sqrt,
    unit,
)
from verification.theory.norms import best_rank_one
from verification.theory.power_iteration import PowerStep

claims = Section("IX. Rank-1 truncated power method")


claims.step(
    "power-same-iterate",
    "Restricting B to T̆ leaves the iterate as it is",
    r"v_t = \hat u_t' / \|\hat u_t'\|_2",
    Identity(
        PowerStep,
        lambda s: (outer(s.after), outer(unit(s.truncate(s.untruncated)))),
        given=REPAIRED,
        effort=4,
    ),
    of=THEOREM,
    where="third display of the proof",
    hypotheses=AS_REPAIRED,
    note="Up to a phase. The reason given, that P B P v is collinear with B v, is true only where "
    "T̆ is the whole space.",
)

claims.step(
    "power-shorter-truncation",
    "The truncation is no longer than a unit vector",
    r"\sin\angle(v_t, v(\breve T)) \le \sqrt{1 - |\langle \hat u_t', v(\breve T)\rangle|^2}",
    within(lambda s: (sin_angle(s.after, s.target) ** 2, lost(s))),
    of=THEOREM,
    where="fourth display of the proof",
    hypotheses=AS_REPAIRED,
    note="Both sides are squared.",
)


def lost(s: PowerStep) -> Scalar:
    """1 − |⟨û′_t, v(T̆)⟩|², as a sum of squares that loses no digits."""
    truncated = s.truncate(s.untruncated)
    across = truncated - s.target * inner(s.target, truncated)
    return norm(s.untruncated - truncated) ** 2 + norm(across) ** 2


def lemma_applied(s: PowerStep) -> tuple[Scalar, Scalar]:
    sine = sin_angle(s.untruncated, s.target)
    kept = abs(inner(s.truncate(s.untruncated), s.target))
    return cos_angle(s.untruncated, s.target) - kept, min(sine, 2 * sine**2)


claims.step(
    "power-lemma-applied",
    "Lemma IX.5, applied to v(T̆)",
    r"|\langle \tilde v_t', v(\breve T)\rangle| - |\langle \hat u_t', v(\breve T)\rangle| \le"
    r" \min(\sin\angle(\tilde v_t', v(\breve T)), 2 \sin^2\angle(\tilde v_t', v(\breve T)))",
    within(lemma_applied, effort=1),
    of=THEOREM,
    where="display after “We apply Lemma IX.5”",
    hypotheses=AS_REPAIRED,
)


class NearProduct:
    """M and D from 2 to 4, any product u = a ⊗ b, and any z at a distance of 10⁻³ to 100."""

    def __init__(self, draw: Draw) -> None:
        self.shape = M, D = draw.size("M", 2, 4), draw.size("D", 2, 4)
        self.u = kron(draw.unit("a", M), draw.unit("b", D))
        self.z = self.u + draw.unit("direction", M * D) * draw.scale("distance", 1e-3, 100)
        self.truncated = kron(*best_rank_one(self.z, self.shape)[1:])


claims.correction(
    "power-truncation-doubles",
    "Truncation at most doubles the angle to u",
    r"\angle(v_t, u) \le 2 \angle(\tilde v_t', u)",
    Inequality(NearProduct, lambda s: (angle(s.truncated, s.u), 2 * angle(s.z, s.u)), constant=2),
    of="power-lemma-applied",
    hypotheses="u has rank one, and v_t is the truncation of any ṽ′_t.",
    note="Lemma IX.5 needs a target of rank one, and the eigenvector v(T̆) has higher rank. Compare "
    "with u instead: v_t is the product nearest to ṽ′_t in angle, so it is no further from it "
    "than u is.",
)

claims.step(
    "power-root-five",
    "The truncation costs a factor √5",
    r"\sqrt{1 - |\langle \hat u_t', v(\breve T)\rangle|^2} \le \sqrt{5} \sin\angle(\tilde v_t',"
    r" v(\breve T))",
    within(lambda s: (sqrt(lost(s)), sqrt(5) * sin_angle(s.untruncated, s.target))),
    of=THEOREM,
    where="display before eq1:proof_conv_tpm",
    hypotheses=AS_REPAIRED,
)

claims.correction(
    "power-factor-two",
    "Towards u, it costs a factor 2",
    r"\sin\angle(v_t, u) \le 2 \sin\angle(\tilde v_t', u)",
    Inequality(NearProduct, lambda s: (sin_angle(s.truncated, s.u), 2 * sin_angle(s.z, s.u))),
    of="power-root-five",
    hypotheses="u has rank one, and v_t is the truncation of any ṽ′_t.",
    note="If ṽ′_t equals v(T̆) the right side vanishes, yet the truncation moves away from v(T̆), "
    "which is not of rank one.",
)
