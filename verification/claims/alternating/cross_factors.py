"""Lemmas G.1 to G.3: the factors (o), (p) and (q) of the cross term."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from verification.claims.alternating.norm import singular_pairs
from verification.claims.alternating.sampling import COHERENT, ECHOES, SIZES, WIDE, PieceRate
from verification.claims.alternating.searching import MatrixInequality
from verification.harness import Bracket, Identity, Sample, Section
from verification.harness.algebra import (
    Array,
    Scalar,
    adjoint,
    inner,
    kron,
    norm,
    spectral_norm,
    unit,
)
from verification.theory.bounds import Terms
from verification.theory.cross_term import LiteralPieces
from verification.theory.instance import Instance
from verification.theory.literal import circulant, tilde_window
from verification.theory.norms import s1_to_s2, s1_to_sinf, s_one

claims = Section("Appendix G. The cross term")

SWEEPS = [*SIZES, *ECHOES, COHERENT, WIDE]
CONDITIONAL = "(A1); the bound is conditional on w. In force from the propositions: L ≥ 3K."
FILTER = r"\breve S C_{w_m}^* C_x S^*"
FACTOR = rf"\|\sum_m e_m^* \otimes {FILTER} \Phi_m\|"
SUPREMUM = r"\sup_{z, \xi, q} |f(z, \xi, q)^* \varphi|"
MEAN = (
    r"\|\sum_{m,m'} e_m e_{m'}^* \otimes \Phi_m^* S C_x^* C_{w_m} \breve S^* \mathbb{E}[Z_{m'}]\|"
    r"_{S_1 \to S_\infty}"
)


class Process(Instance):
    """Any small bases, source and noise, real or complex, with M and K from 2 to 4, D from 2 to 3
    and L from 3K to 3K + 3, and any z, ξ and q in their unit balls."""

    @cached_property
    def pieces(self) -> LiteralPieces:
        return LiteralPieces(self)

    @cached_property
    def filters(self) -> list[Array]:
        """S̆ C_{w_m}* C_x S*."""
        return [
            self.pieces.S_breve @ adjoint(C) @ self.pieces.S.T for C in self.pieces.correlations
        ]

    @cached_property
    def correlation_norms(self) -> list[Scalar]:
        """‖S̃ C_x* C_{w_m} S̃*‖."""
        S = tilde_window(self.K, self.L)
        return [spectral_norm(S @ C @ S.T) for C in self.pieces.correlations]

    @property
    def phi(self) -> Array:
        """The columns of Φ_1, ..., Φ_M, stacked."""
        return self.Phi.transpose(0, 2, 1).ravel()

    @property
    def zero_lag(self) -> Array:
        """The rows w_m* C_x S* Φ_m."""
        shifts = circulant(self.x)[:, : self.K]
        return np.stack([self.w[m].conj() @ shifts @ self.Phi[m] for m in range(self.M)])

    def in_ball(self, name: str, size: int) -> Array:
        return self._draw.unit(name, size) * self._draw.uniform(f"‖{name}‖", 0, 1)

    def index(self, mark: str = "") -> list[Array]:
        """z, ξ and q."""
        sizes = {"z": 2 * self.K - 1, "ξ": self.D, "q": self.M}
        return [self.in_ball(name + mark, size) for name, size in sizes.items()]

    def f(self, z: Array, xi: Array, q: Array) -> Array:
        parts = zip(q.conj(), self.filters, strict=True)
        return np.concatenate([kron(xi.conj(), adjoint(B) @ z) * weight for weight, B in parts])


def roots(t: Sample, *names: str) -> Terms:
    """The square root of a sum of sizes, term by term, with the printed log K."""
    return tuple(np.sqrt(t[name]) * np.log(t.K) for name in names)


claims.statement(
    "cross-factor",
    "Tail of the factor (o)",
    FACTOR + r"_{S_1 \to S_2} \le C \sqrt{1 + \beta} \rho_{x,w} \sqrt{M + D + K} \log K",
    PieceRate(lambda t: t.o, lambda t: roots(t, "M", "D", "K"), SWEEPS),
    number="G.1",
    label="lemma:comp_cross_rank1",
    hypotheses=CONDITIONAL,
    uses=["gaussian-supremum", "norm-rank-one"],
    tags=["scaling"],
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

claims.step(
    "cross-factor-process",
    "The norm as the supremum of a linear form in the bases",
    FACTOR + rf"_{{S_1 \to S_2}} = \sup_{{z, \xi, q}} |\sum_m q_m z^* {FILTER} \Phi_m \xi|"
    rf" = \sup_{{z, \xi, q}} |\sum_m (q_m \xi^\top \otimes z^* {FILTER}) \varphi_m|",
    *NORM_IS_SUPREMUM,
    of="cross-factor",
    where="first display of the proof, and the definition of f",
    note="Here vec stacks columns. The identity covers each printed form of the objective.",
)

claims.step(
    "cross-factor-supremum",
    "The same supremum, written with f",
    f"{FACTOR} = {SUPREMUM}",
    MatrixInequality(Process, lambda s: (spectral_norm(s.pieces.o), s1_to_s2(s.pieces.o, s.shape))),
    of="cross-factor",
    where="the display after the definition of f",
    note="The half ≤ is checked, with the supremum between our two ends.",
)

claims.correction(
    "cross-factor-supremum-norm",
    "The same, with the matricised norm",
    rf"{FACTOR}_{{S_1 \to S_2}} = {SUPREMUM}",
    *NORM_IS_SUPREMUM,
    of="cross-factor-supremum",
    note="The left side is printed as a spectral norm, which ranges over all unit vectors, while "
    "the supremum ranges over products q ⊗ ξ. The subscript S1→S2 is missing.",
    misprint=True,
)

claims.step(
    "cross-factor-correlation",
    "The filters are bounded by ρ_{x,w}",
    rf"\|{FILTER}\| \le \max_m \|\tilde S C_x^* C_{{w_1}} \tilde S^*\|",
    MatrixInequality(
        Process, lambda s: (max(map(spectral_norm, s.filters)), s.correlation_norms[0])
    ),
    of="cross-factor",
    where="the display that recalls ρ_{x,w}",
)

claims.correction(
    "cross-factor-correlation-each",
    "The same, with the noise of each channel",
    rf"\|{FILTER}\| \le \max_m \|\tilde S C_x^* C_{{w_m}} \tilde S^*\|",
    MatrixInequality(
        Process, lambda s: (max(map(spectral_norm, s.filters)), max(s.correlation_norms))
    ),
    of="cross-factor-correlation",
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


claims.step(
    "cross-factor-increments",
    "The process is Lipschitz in its index",
    r"\|f(z, \xi, q) - f(z', \xi', q')\|_2 \le \rho_{x,w}"
    r" (\|q - q'\|_2 + \|\xi - \xi'\|_2 + \|z - z'\|_2)",
    MatrixInequality(Process, increments),
    of="cross-factor",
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

claims.statement(
    "centred-blocks",
    "Tail of the factor (p)",
    r"\|\sum_m e_m^* \otimes (Z_m - \mathbb{E}[Z_m])\| \le C(\beta) \|a\|_\infty \|b\|_2"
    r" (K + \sqrt{MKD}) \log^\alpha(MKL)",
    PieceRate(
        lambda t: t.p,
        lambda t: (t.mu * t.K / np.sqrt(t.M), t.mu * np.sqrt(t.K * t.D)),
        [*SIZES, WIDE],
    ),
    number="G.2",
    label="lemma:comp_sum",
    hypotheses="(A1). In force from the propositions: L ≥ 3K.",
    uses=["expected-correlation", "bilinear-chaos"],
    tags=["scaling"],
)

claims.statement(
    "cross-mean",
    "Tail of the mean part (q)",
    MEAN + r" \le C \sqrt{1 + \beta} \rho_{x,w} \|a\|_2 \|b\|_2 K \sqrt{M + D} \log K",
    PieceRate(lambda t: t.q, lambda t: [t.K * root for root in roots(t, "M", "D")], SWEEPS),
    number="G.3",
    label="lemma:comp_cross_exp_rank1",
    hypotheses=CONDITIONAL,
    uses=["expected-correlation", "norm-rank-one", "gaussian-supremum"],
    note="The norm is computed exactly, since (q) has rank one.",
    tags=["scaling"],
)


def one_vector_twice(s: Process) -> Bracket:
    """By Buzano's inequality, |qᵀv| |qᵀa| ≤ (‖v‖‖a‖ + |aᵀv|) / 2 for a unit q and a real a."""
    G = s.zero_lag
    return Bracket(0, s.K * norm(s.b) * (norm(s.a) * spectral_norm(G) + norm(s.a @ G)) / 2)


def exact_mean(s: Process) -> Sequence[Scalar]:
    bracket = s1_to_sinf(s.pieces.q, s.shape)
    return bracket.low, bracket.high, s.K * norm(s.a) * norm(s.b) * spectral_norm(s.zero_lag)


def mean_formula(second: str) -> str:
    return (
        rf"{MEAN} = K \sup |\sum_{{m,m'}} q_m {second}_{{m'}} a_{{m'}} \tilde\xi^* \Phi_m^* S C_x^*"
        r" w_m b^* \xi| \le K \|a\|_2 \|b\|_2 \sup |\sum_m q_m \tilde\xi^* \Phi_m^* S C_x^* w_m|"
    )


claims.step(
    "cross-mean-supremum",
    "The norm of (q) as a supremum",
    mean_formula("q"),
    MatrixInequality(Process, lambda s: (s1_to_sinf(s.pieces.q, s.shape), one_vector_twice(s))),
    of="cross-mean",
    label="eq:comp_cross_exp_bnd1",
    note="The half ≤ of the first equality is checked, against an upper end of the supremum.",
)

claims.correction(
    "cross-mean-supremum-tilde",
    "The same, with two independent vectors",
    mean_formula(r"\tilde q").replace(r"\le", "="),
    Identity(Process, exact_mean, effort=0.5),
    of="cross-mean-supremum",
    note="The first two lines write q_{m′} for q̃_{m′}. One vector q cannot be aligned both with a "
    "and with the noise correlations, so that supremum is too small. With q̃ it splits into three "
    "factors, and the last step is an equality.",
    misprint=True,
)


def objectives(s: Process) -> Sequence[Scalar]:
    q, xi = s.in_ball("q", s.M), s.in_ball("ξ̃", s.D)
    heads = s.pieces.S @ adjoint(circulant(s.x)) @ s.w.T
    return (
        abs(sum(q[m] * inner(s.Phi[m] @ xi, heads[:, m]) for m in range(s.M))),
        abs(q.conj() @ s.zero_lag @ xi),
        abs(s.pieces.o[s.K - 1] @ kron(q.conj(), xi)),
    )


ROW = r"\sum_m e_m^* \otimes w_m^* C_x S^* \Phi_m"

claims.step(
    "cross-mean-objective",
    "Its objective as one row of (o)",
    rf"|\sum_m q_m \tilde\xi^* \Phi_m^* S C_x^* w_m| = |({ROW}) (\bar q \otimes \tilde\xi)|",
    Identity(Process, objectives, effort=0.5),
    of="cross-mean",
    where="the display after eq:comp_cross_exp_bnd1",
)

claims.step(
    "cross-mean-row",
    "Tail of that row",
    rf"\|{ROW}\|_{{S_1 \to S_2}} \le C(\beta) \rho_{{x,w}} \sqrt{{M + D}} \log K",
    PieceRate(lambda t: t.zero_lag, lambda t: roots(t, "M", "D"), SWEEPS),
    of="cross-mean",
    label="eq:comp_cross_exp_bnd2",
    tags=["scaling"],
)

claims.unchecked(
    "Proof of Lemma G.3, the sentence after eq:comp_cross_exp_bnd2",
    "The vector put in the place of z has 2K + 1 entries, not 2K − 1, and its 1 belongs in "
    "position K, where S̆ keeps the lag 0.",
    misprint=True,
)
