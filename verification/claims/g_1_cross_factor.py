"""Lemma G.1: the factor (o) of the cross term."""

from collections.abc import Sequence

import numpy as np

from verification.claims.viii_4_cross_term.statement import CONDITIONAL
from verification.harness import Identity, Sample, Section
from verification.harness.algebra import Scalar, inner, kron, norm, spectral_norm, unit
from verification.theory.bounds import Terms
from verification.theory.deviation_scenarios import MatrixInequality, Process
from verification.theory.deviation_studies import ECHOES, piece_rate
from verification.theory.norms import s1_to_s2, s_one, singular_pairs
from verification.theory.spaces import LONG, rarely

claims = Section("Appendix G. The cross term")

NO_LOGARITHM = "Checked without log K, which asks more: it pays only for the probability."
FILTER = r"\breve S C_{w_m}^* C_x S^*"
FACTOR = rf"\|\sum_m e_m^* \otimes {FILTER} \Phi_m\|"
SUPREMUM = r"\sup_{z, \xi, q} |f(z, \xi, q)^* \varphi|"


def roots(t: Sample, *names: str) -> Terms:
    """The square root of a sum of sizes, term by term."""
    return tuple(np.sqrt(t[name]) for name in names)


lemma = claims.statement(
    "cross-factor",
    "Tail of the factor (o)",
    FACTOR + r"_{S_1 \to S_2} \le C \sqrt{1 + \beta} \rho_{x,w} \sqrt{M + D + K} \log K",
    piece_rate(
        lambda t: t.o, lambda t: roots(t, "M", "D", "K"), ECHOES, given=LONG, failure=rarely
    ),
    number="G.1",
    label="lemma:comp_cross_rank1",
    hypotheses=f"{CONDITIONAL}.",
    uses=["gaussian-supremum", "norm-rank-one"],
    note=f"{NO_LOGARITHM} Along M = K = D our upper end grows like K^(3/4) in the end, beyond "
    "the norm, so it can support the lemma there only at moderate sizes.",
)


def linear_forms(s: Process) -> Sequence[Scalar]:
    z, xi, q = s.index()
    rows = [kron(xi, z.conj() @ B) * q_m for q_m, B in zip(q, s.filters, strict=True)]
    return (
        inner(z, s.pieces.o @ kron(q, xi)),
        sum(q[m] * inner(z, s.filters[m] @ s.Phi[m] @ xi) for m in range(s.M)),
        sum(row @ Phi_m.T.ravel() for row, Phi_m in zip(rows, s.Phi, strict=True)),
        np.concatenate(rows) @ s.phi,
        inner(s.f(z, xi, q), s.phi),
    )


def reached_by_process(s: Process) -> tuple[Scalar, Scalar]:
    v = s.in_ball("v", s.M * s.D)
    z = unit(s.pieces.o @ v)
    values = (abs(inner(s.f(z, xi, q), s.phi)) for q, xi in singular_pairs(v, s.shape))
    return norm(s.pieces.o @ v), s_one(v, s.shape) * max(values)


# The process takes only values that the norm admits, and no vector does better than the process.
NORM_IS_SUPREMUM = (
    Identity(Process, linear_forms, effort=0.5),
    MatrixInequality(Process, reached_by_process),
)

lemma.step(
    "cross-factor-process",
    "The norm as the supremum of a linear form in the bases",
    FACTOR + rf"_{{S_1 \to S_2}} = \sup_{{z, \xi, q}} |\sum_m q_m z^* {FILTER} \Phi_m \xi|"
    rf" = \sup_{{z, \xi, q}} |\sum_m (q_m \xi^\top \otimes z^* {FILTER}) \varphi_m|",
    *NORM_IS_SUPREMUM,
    where="first display of the proof, and the definition of f",
    note="Here vec stacks columns. The identity covers each printed form of the objective.",
)

supremum = lemma.step(
    "cross-factor-supremum",
    "The same supremum, written with f",
    f"{FACTOR} = {SUPREMUM}",
    MatrixInequality(Process, lambda s: (spectral_norm(s.pieces.o), s1_to_s2(s.pieces.o, s.shape))),
    where="the display after the definition of f",
    note="The half ≤ is checked, with the supremum between our two ends.",
)

supremum.correction(
    "cross-factor-supremum-norm",
    "The same, with the matricised norm",
    rf"{FACTOR}_{{S_1 \to S_2}} = {SUPREMUM}",
    *NORM_IS_SUPREMUM,
    note="The left side is printed as a spectral norm, which ranges over all unit vectors, while "
    "the supremum ranges over products q ⊗ ξ. The subscript S1→S2 is missing.",
    misprint=True,
)

correlation = lemma.step(
    "cross-factor-correlation",
    "The filters are bounded by ρ_{x,w}",
    rf"\|{FILTER}\| \le \max_m \|\tilde S C_x^* C_{{w_1}} \tilde S^*\|",
    MatrixInequality(
        Process, lambda s: (max(map(spectral_norm, s.filters)), s.correlation_norms[0])
    ),
    where="the display that recalls ρ_{x,w}",
)

correlation.correction(
    "cross-factor-correlation-each",
    "The same, with the noise of each channel",
    rf"\|{FILTER}\| \le \max_m \|\tilde S C_x^* C_{{w_m}} \tilde S^*\|",
    MatrixInequality(
        Process, lambda s: (max(map(spectral_norm, s.filters)), max(s.correlation_norms))
    ),
    note="The only definition of ρ_{x,w} in the paper has w₁ under a maximum over m, so it says "
    "nothing of the other channels. It should have w_m, as every other check here assumes.",
    misprint=True,
)


def increments(s: Process) -> Sequence[Scalar]:
    (z, xi, q), (z2, xi2, q2) = s.index(), s.index("′")
    path = [s.f(z, xi, q), s.f(z, xi, q2), s.f(z, xi2, q2), s.f(z2, xi2, q2)]
    steps = np.array([norm(q - q2), norm(xi - xi2), norm(z - z2)])
    weights = np.array([norm(z) * norm(xi), norm(z) * norm(q2), norm(xi2) * norm(q2)])
    rho = max(s.correlation_norms)
    legs = sum(norm(leg) for leg in np.diff(path, axis=0))
    return norm(path[0] - path[-1]), legs, rho * (weights @ steps), rho * sum(steps)


lemma.step(
    "cross-factor-increments",
    "The process is Lipschitz in its index",
    r"\|f(z, \xi, q) - f(z', \xi', q')\|_2 \le \rho_{x,w}"
    r" (\|q - q'\|_2 + \|\xi - \xi'\|_2 + \|z - z'\|_2)",
    MatrixInequality(Process, increments),
    where="the display that follows by the triangle inequality",
    note="The two printed expressions between these sides are checked too.",
)

claims.unchecked(
    "Proof of Lemma G.1, the set Δ and the entropy integrals",
    "Δ is a definition. The covering numbers cannot be computed, and the two ends of the chain are "
    "the lemma itself.",
)
claims.unchecked(
    "Proof of Lemma G.1, last display",
    "The ball of dimension M appears twice, where the second should be that of dimension D. The "
    "first inequality lacks the factor √log(1/ζ) of Lemma A.5, which the lemma's log K covers.",
    misprint=True,
)
