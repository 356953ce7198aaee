"""Lemma A.5: the supremum of a Gaussian process."""

from verification.harness import Inequality, Rate, Section, Sweep
from verification.harness._results.chains import STANDING
from verification.harness.algebra import Scalar, log, norm, sqrt
from verification.theory.concentration import BALLS, SUPREMA, SinglePoint

claims = Section("Appendix A. Toolbox")


def dudley(s: SinglePoint) -> tuple[Scalar, Scalar]:
    tail = sqrt(log(1 / s.zeta))
    return norm(s.f) * tail, s.C * tail * sqrt(log(s.covering_number))


ENTROPY = r"\int_0^\infty \sqrt{\log N(\Delta, \|\cdot\|_2, t)} \, dt"
SUPREMUM = r"\sup_{f \in \Delta} |f^* \xi| \le C \sqrt{\log(1/\zeta)}"
GAUSSIAN = "ξ is a standard Gaussian vector, Δ is any set, and 0 < ζ < e^(−1/2)."

lemma = claims.statement(
    "gaussian-supremum",
    "Supremum of a Gaussian process",
    f"{SUPREMUM} {ENTROPY}",
    Inequality(SinglePoint, dudley),
    number="A.5",
    label="lemma:firstorder",
    hypotheses=GAUSSIAN,
    note="Checked on sets of one point, where the right side does not depend on C.",
)

corrected = lemma.correction(
    "gaussian-supremum-anchored",
    "The same, with the distance of Δ from the origin",
    rf"{SUPREMUM} (\inf_{{f \in \Delta}} \|f\|_2 + {ENTROPY})",
    Rate(
        SUPREMA, lambda t: t.supremum, lambda t: (t.nearest, t.integral), over=BALLS, trials=(64,)
    ),
    Rate(
        SUPREMA,
        lambda t: t.supremum,
        lambda t: t.integral,
        [Sweep("K", 8, 2048, {"family": f, "radius": 1.0}) for f in ("unit ball", "points")],
        trials=(64, 256),
        note="sets that contain 0",
    ),
    unstated="0 ∈ Δ",
    supplied={"0 ∈ Δ": STANDING},
    hypotheses=GAUSSIAN,
    note="Covering numbers do not change when Δ is shifted, and the supremum does: one point has "
    "no entropy at all. Every set to which the paper applies the lemma contains 0, so the added "
    "term vanishes there. Scope: three families whose entropy is known.",
)
