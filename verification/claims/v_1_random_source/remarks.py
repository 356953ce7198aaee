"""The remarks after Theorem V.1, on the length and on the gain over the linear subspace model."""

from dataclasses import replace
from typing import Any

import numpy as np

import bmcbd
from bmcbd import sin_angle
from verification.claims.v_1_random_source.statement import LARGE, LOUD, random_source_length
from verification.harness import Inequality, Rate, Row, Section, Study, Sweep, at_most
from verification.harness.algebra import sqrt
from verification.theory.any_sizes import AnySizes
from verification.theory.bounds import Sizes
from verification.theory.iterations import solve_each
from verification.theory.recovery import recovery_cost, space
from verification.theory.spaces import LONG, SUBSPACE, at
from verification.theory.variants import varied_problem

claims = Section("V. Main results")

MANY = {**LOUD, **SUBSPACE, "M ≥ √(K/D)": lambda s: at_most(s.K, s.D * s.M**2)}

length = claims.statement(
    "length-like-root",
    "The length may grow like √(KD)",
    r"\max(3K, L_{V.1}) \le C \sqrt{KD}",
    Inequality(
        AnySizes,
        lambda s: (max(3 * s.K, random_source_length(s)), 1000 * sqrt(s.K * s.D)),
        given=MANY,
        examples=[{"D": 1, "M": 1000, "K": 1e6, "η": 1}],
        effort=0.3,
    ),
    number="V, remark on L",
    label="sec:main_results",
    where="third sentence of the remarks after Theorem V.1",
    paraphrase=True,
    hypotheses="Those of Theorem V.1, a fixed η, and M ≥ √(K/D).",
    note="L_{V.1} is the least L that (20) allows, so the left side is the least that the theorem "
    "does. C is given the value 1000.",
)

length.correction(
    "length-like-taps",
    "The condition (20) asks for a length of order D, and the theorem for 3K",
    r"L_{V.1} \le 2D",
    Inequality(AnySizes, lambda s: (random_source_length(s), 2 * s.D), given=MANY, effort=0.3),
    hypotheses=length.claim.hypotheses,
    suffices=True,  # no proof uses the remark
    note="The theorem assumes L ≥ 3K, which is √(K/D) times more than √(KD), and (20) has no term "
    "of that order. The root is what (28) would give with the second bound of Lemma V.6 as "
    "printed, where ρ_{x,w}² falls like K²/L; so the remark shares that lemma's fault.",
)


def comparison(rng: np.random.Generator, cramer_rao: bool = False, **point: Any) -> Row:
    """Gaussian bases, source and noise. Alternating eigenvectors and SCCC see the same draw."""
    p = varied_problem(rng, **point)
    estimates = solve_each(p, "sccc", "alteig")
    row = {method: sin_angle(found.channels, p.h) for method, found in estimates.items()}
    if cramer_rao:
        row["bound"] = bmcbd.cramer_rao_bound(p.x, p.Phi, p.a, p.b, p.noise_variance, "circular")
    return row


COMPARISON = Study("bilinear-against-linear", comparison)


def _comparison_cost(t: Sizes) -> float:
    return recovery_cost(t) + 1e-9 * (t.M * t.D) ** 2 * (t.K + 200)


AGAINST_SCCC = space(
    "white",
    {"M": 4, "K": 24, "D": 3, "L": 72},
    _comparison_cost,
    fixed={"snr": 1e3, "mu": 1.2, "nu": 0.6},
    quick=2,
)


RATIO = Rate(
    COMPARISON,
    lambda t: t.alteig / t.sccc,
    lambda t: t.D**-0.5,
    over=AGAINST_SCCC,
    given={**LONG, **LARGE},
)
MORE_COEFFICIENTS = Sweep(
    "D", 2, 64, lambda D: at(4, 12 * D, D, 48 * D, 100.0), quick=(2, 32), trials=(24,)
)

gain = claims.statement(
    "gain-over-sccc",
    "The gain over the linear subspace model",
    r"\sin\angle(h_\infty, h) \le \frac{C}{\sqrt{D}} \sin\angle(h_{\mathrm{SCCC}}, h)",
    replace(RATIO, sweeps=[MORE_COEFFICIENTS]),
    number="V.1, remark",
    label="sec:main_results",
    where="last sentence of the remarks after Theorem V.1",
    paraphrase=True,
    hypotheses="Those of Theorem V.1, which do not ask for M ≥ D.",
    note="The sentence compares two upper bounds, the other being in an earlier paper. The ratio "
    "of the errors themselves, which is checked here, is our reading and is not printed.",
)

gain.correction(
    "gain-over-sccc-capped",
    "The gain over the linear subspace model is √(D ∧ M)",
    r"\sin\angle(h_\infty, h) \le \frac{C}{\sqrt{D \wedge M}} \sin\angle(h_{\mathrm{SCCC}}, h)",
    replace(RATIO, bound=lambda t: (1 / t.D + 1 / t.M) ** 0.5, sweeps=[MORE_COEFFICIENTS]),
    unstated="M ≥ D",
    note="The bilinear model has M + D − 2 free parameters where the linear one has MD − 1, and "
    "each error goes like the root of that number. So the gain is at most about √M however large "
    "D is, as the term √(D/(D ∧ M)) of the theorem itself suggests. The sentence needs M ≥ D. Our "
    "trials are compared with DM/(D + M), which is within a factor 2 of D ∧ M.",
)

claims.unchecked(
    "Remark V.2", "It says that the conditions for η < 1 can be extracted, and does not state them."
)
claims.unchecked(
    "The union bounds and the conditioning in the printed proofs",
    "We check the displays of those proofs, and how their rates combine. Our own derivation of the "
    "main theorems carries its probabilities.",
)
