"""Lemma VII.5: one row of the matrix of Lemma VII.4."""

from dataclasses import replace

from verification.claims.vii_4_cross_factor import FACTOR, RHO
from verification.harness import Identity, Section
from verification.harness.algebra import sqrt
from verification.theory.spaces import rarely
from verification.theory.start_matrices import Start

claims = Section("VII. Spectral initialisation")

SUM = r"\sum_m e_1^* C_x C_{w_m}^* S^* \Phi_m"
ROW = replace(FACTOR, measured=lambda t: t.row, bound=lambda t: sqrt(t.M * t.D), given={})

lemma = claims.statement(
    "start-cross-row",
    "One row of the cross correlation, seen through the bases",
    rf"\|{SUM}\| \le C \rho_{{x,w}} \sqrt{{MD}} \log^\alpha(MKL)",
    replace(ROW, failure=rarely),
    number="VII.5",
    label="lemma:init_Gamma_Ec:fixz",
    hypotheses="(A1) and (A2).",
    uses=["gaussian-supremum", "start-cross-linear", "start-cross-lipschitz"],
    note=RHO,
)

lemma.step(
    "start-cross-row-fixed",
    "Fixing z picks the row",
    r"z = \breve{S} e_1 \Rightarrow z^* \breve{S} \sum_m C_x C_{w_m}^* S^* \Phi_m = " + SUM,
    Identity(Start, lambda s: (s.S_breve[:, 0] @ s.S_breve @ s.cross_sum, s.cross_sum[0])),
    where="Section VII, the display after Lemma VII.5",
    paraphrase=True,
)
