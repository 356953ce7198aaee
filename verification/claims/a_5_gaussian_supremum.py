"""Lemma A.5: the supremum of a Gaussian process."""

import numpy as np

from verification.claims.a_1_hanson_wright_square import far_out, level
from verification.harness import STANDING, Draw, Inequality, Rate, Section, Space, Study, Sweep
from verification.harness.algebra import Scalar, log, norm, sqrt
from verification.theory.model import white

claims = Section("Appendix A. Toolbox")


class SinglePoint:
    """Δ = {f}. Its covering number is 1 at every scale, and the left side has the exact
    (1 − ζ)-quantile ‖f‖ √log(1/ζ)."""

    def __init__(self, draw: Draw) -> None:
        self.f, self.zeta = draw.array("f", draw.size("n", 1, 4)), draw.uniform("zeta", 0.001, 0.6)
        self.C, self.covering_number = draw.scale("C", 1, 1e6), 1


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


def gaussian_supremum(
    rng: np.random.Generator, K: int, radius: float, family: str
) -> dict[str, float]:
    """Δ is a ball of ℂ^K around e₁, or the unit ball, or {0, e₁, …, e_K}. The entropy integral
    enters at a lower bound: by volume for the balls, by packing for the points."""
    xi, ball = abs(white(rng, K)), np.sqrt(np.pi * K / 2)
    supremum, integral, nearest = {
        "ball around e₁": (xi[0] + radius * np.linalg.norm(xi), radius * ball, 1 - radius),
        "unit ball": (np.linalg.norm(xi), ball, 0),
        "points": (xi.max(), np.sqrt(np.log(K) / 2), 0),
    }[family]
    return {"supremum": supremum, "integral": integral, "nearest": nearest}


SUPREMA = Study("gaussian-suprema", gaussian_supremum, batch=256)
BALLS = Space(
    {"K": 8, "radius": 0.25},
    falling=["radius"],
    at={"family": "ball around e₁"},
    inputs={"nearest": lambda t: 1, "integral": lambda t: t.radius * t.K**0.5},
    cost=lambda t: 5e-8 * (t.K + 1e3),
)


ANCHORED = Rate(
    SUPREMA, lambda t: t.supremum, lambda t: (t.nearest, t.integral), over=BALLS, trials=(64,)
)

corrected = lemma.correction(
    "gaussian-supremum-anchored",
    "The same, with the distance of Δ from the origin",
    rf"{SUPREMUM} (\inf_{{f \in \Delta}} \|f\|_2 + {ENTROPY})",
    ANCHORED,
    far_out(ANCHORED, lambda t: (t.nearest * np.sqrt(level(t)), t.integral * np.sqrt(level(t)))),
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
    "no entropy at all. Every set to which the paper applies the lemma contains 0. For other "
    "sets, add the distance of Δ from 0 to the entropy integral. We tested that on three families "
    "of sets whose entropy is known.",
)
