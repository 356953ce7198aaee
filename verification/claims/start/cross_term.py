"""Lemmas VII.4 and VII.5, and Appendix E: the correlation of source and noise, through Φ."""

from functools import cached_property

import numpy as np

from verification.claims.start.scenario import Start, stacked, vec
from verification.claims.start.studies import (
    ALONG_D,
    ALONG_L,
    NARROW,
    PERTURBATIONS,
    SIZES,
    TONE,
)
from verification.harness import Identity, Inequality, Rate, Section, algebra
from verification.harness.algebra import (
    Array,
    Scalar,
    adjoint,
    inner,
    kron,
    norm,
    spectral_norm,
    sqrt,
)
from verification.theory.literal import circulant

claims = Section("VII. Spectral initialisation")
proof = Section("Appendix E. Proof of Lemma VII.4")

FACTOR = r"\|\sum_m \breve{S} C_x C_{w_m}^* S^* \Phi_m\|"
RHO = "ρ_{x,w} is the largest ‖S̃ C_x* C_{w_m} S̃*‖, as in Appendix G."

claims.statement(
    "start-cross",
    "The cross correlation, seen through the bases",
    FACTOR + r" \le C \rho_{x,w} \sqrt{MK} \log^\alpha(MKL)",
    Rate(
        PERTURBATIONS,
        lambda t: t.cross_factor / t.rho_xw,
        lambda t: np.sqrt(t.M * t.K),
        [*SIZES, ALONG_L, TONE],
    ),
    number="VII.4",
    label="lemma:init_Gamma_Ec",
    hypotheses="(A1), (A2), and D ≤ K.",
    uses=["gaussian-supremum"],
    note=f"{RHO} {NARROW}",
    tags=["scaling", "eq:init_Gamma_Ec"],
)

claims.statement(
    "start-cross-row",
    "One row of the cross correlation, seen through the bases",
    r"\|\sum_m e_1^* C_x C_{w_m}^* S^* \Phi_m\| \le C \rho_{x,w} \sqrt{MD} \log^\alpha(MKL)",
    Rate(
        PERTURBATIONS,
        lambda t: t.cross_row / t.rho_xw,
        lambda t: np.sqrt(t.M * t.D),
        [*SIZES, ALONG_D, ALONG_L, TONE],
    ),
    number="VII.5",
    label="lemma:init_Gamma_Ec:fixz",
    hypotheses="(A1) and (A2).",
    uses=["gaussian-supremum", "start-cross-linear", "start-cross-lipschitz"],
    note=RHO,
    tags=["scaling"],
)

claims.step(
    "start-cross-row-fixed",
    "Fixing z picks the row",
    r"z = \breve{S} e_1 \Rightarrow z^* \breve{S} \sum_m C_x C_{w_m}^* S^* \Phi_m"
    r" = \sum_m e_1^* C_x C_{w_m}^* S^* \Phi_m",
    Identity(Start, lambda s: ((s.S_breve @ s.e1) @ s.S_breve @ s.cross_sum, s.cross_sum[0])),
    of="start-cross-row",
    where="Section VII, the display after Lemma VII.5",
)


class Process(Start):
    """Any source, noise and bases, real or complex, unit q and z, and q′ and z′ anywhere in the
    unit balls: M and K from 2 to 4, D from 2 to 3, and L from 3K to 3K + 3."""

    @cached_property
    def sections(self) -> list[Array]:
        """S C_{w_m} C_x* S̆*, for each m."""
        source = adjoint(circulant(self.x)) @ self.S_breve.T
        return [self.S @ circulant(w) @ source for w in self.w]

    def f(self, q: Array, z: Array) -> Array:
        return np.concatenate([kron(q.conj(), section @ z) for section in self.sections])

    def in_ball(self, name: str, size: int) -> Array:
        return self._draw.unit(f"direction of {name}", size) * self._draw.uniform(f"‖{name}‖", 0, 1)


def attained(s: Process) -> tuple[Scalar, Scalar]:
    matrix = s.S_breve @ s.cross_sum
    left, _, right = algebra.svd(matrix)
    return inner(s.f(right[0].conj(), left[:, 0]), stacked(s.Phi)), spectral_norm(matrix)


def dominated(s: Process) -> tuple[Scalar, Scalar]:
    matrix = s.S_breve @ s.cross_sum
    return abs(inner(s.z, matrix @ s.q)), spectral_norm(matrix)


proof.step(
    "start-cross-variational",
    "The norm as a supremum",
    FACTOR + r" = \sup_{z, q} \sum_m z^* \breve{S} C_x C_{w_m}^* S^* \Phi_m q",
    Identity(Process, attained),
    Inequality(Process, dominated, effort=0.25),
    of="start-cross",
    label="eq:varform2",
    note="The objective is complex; its modulus is taken.",
)


def linear_forms(s: Process) -> tuple[Scalar, ...]:
    rows = [s.z.conj() @ s.S_breve @ C for C in s.correlations]
    return (
        inner(s.z, s.S_breve @ s.cross_sum @ s.q),
        sum(kron(s.q, row) @ vec(P) for row, P in zip(rows, s.Phi, strict=True)),
        inner(s.f(s.q, s.z), stacked(s.Phi)),
    )


proof.step(
    "start-cross-linear",
    "The objective is linear in φ",
    r"\sum_m z^* \breve{S} C_x C_{w_m}^* S^* \Phi_m q = \langle f(q, z), \phi \rangle, \quad"
    r" f(q, z) = \sum_m e_m \otimes \overline{q} \otimes S C_{w_m} C_x^* \breve{S}^* z",
    Identity(Process, linear_forms),
    of="start-cross",
    where="Appendix E, second and third displays",
    note="The printed S̆ in f is read as S̆*.",
)

proof.unchecked(
    "Appendix E, the definition of f and the bound on its increments",
    "S̆ has L columns and cannot act on z, so S̆* is meant, in both places. The bound on the "
    "increments also leaves m free, where the largest value over m is meant.",
    misprint=True,
)
proof.unchecked("Appendix E, the set Δ", "This is a definition.")


def increments(s: Process) -> tuple[Scalar, ...]:
    q, z = s.in_ball("q′", s.D), s.in_ball("z′", 2 * s.K - 1)
    distance = sqrt(s.M) * (norm(s.q - q) + norm(s.z - z))
    start, middle, end = s.f(s.q, s.z), s.f(q, s.z), s.f(q, z)
    return (
        norm(start - end),
        norm(start - middle) + norm(middle - end),
        max(map(spectral_norm, s.sections)) * distance,
        s.rho_xw * distance,
    )


proof.step(
    "start-cross-lipschitz",
    "The increments of f",
    r"\|f(q, z) - f(q', z')\|_2 \le \dots \le \sqrt{M} \rho_{x,w} (\|q - q'\|_2 + \|z - z'\|_2)",
    Inequality(Process, increments, effort=0.5),
    of="start-cross",
    where="Appendix E, the chain after the set Δ",
    note="All four members are compared. Circulants commute, so S C_w C_x* S̆* is a block of the "
    "matrix that defines ρ_{x,w}.",
)

proof.unchecked(
    "Appendix E, last display",
    "Covering numbers of Δ cannot be computed. Up to a logarithm the integral is the Gaussian "
    "width of Δ, which is what the check of Lemma VII.4 measures. The middle line has no constant, "
    "where covering each ball at half the radius gives 2.",
)
