"""The displays of Section IV, and Lemma IV.1 with its proof in Appendix C."""

from functools import cached_property

import numpy as np

from verification.claims.start.scenario import Start, vec
from verification.harness import Draw, Identity, Section
from verification.harness.algebra import Array, Scalar, adjoint, inner, kron
from verification.theory import literal
from verification.theory.literal import circulant, flip

claims = Section("IV. Algorithms")
proof = Section("Appendix C. Proof of Lemma IV.1")


class Lifted(Start):
    """Any bases, outputs y and test vectors x and b, real or complex, with 𝒜 as a dense matrix:
    M from 2 to 4, K from 2 to 4, D from 2 to 3, and L from 3K to 3K + 3."""

    @cached_property
    def y(self) -> Array:
        return self._draw.array("y", self.M, self.L)

    @cached_property
    def lifting(self) -> Array:
        return literal.lifting(self.Phi, self.L)

    @property
    def summation(self) -> Array:
        """I_LD ⊗ 1_{1,M}."""
        return kron(np.eye(self.L * self.D, dtype=int), np.ones((1, self.M), int))

    @property
    def probe(self) -> Array:
        """x′ ⊗ b′ ⊗ 1."""
        return kron(self.x, self.b, np.ones(self.M, int))


class Short(Lifted):
    """Any bases and outputs, real or complex, with 𝒜 as a dense matrix: M and K from 1 to 4,
    D from 1 to 5, and L from K to K + 8."""

    def __init__(self, draw: Draw) -> None:
        self._draw = draw
        self.M, self.K, self.D = draw.size("M", 1, 4), draw.size("K", 1, 4), draw.size("D", 1, 5)
        self.L = self.K + draw.size("L − K", 0, 8)


def closed_form(s: Lifted) -> tuple[Array, Array]:
    summed = s.summation @ (adjoint(s.lifting) @ s.y.ravel())
    return summed.reshape((s.D, s.L), order="F"), literal.gamma(s.y, s.Phi)


claims.statement(
    "gamma-closed-form",
    "Γ in closed form",
    r"\mathrm{mat}((I_{LD} \otimes 1_{1,M}) \mathcal{A}^* y) = \sum_m \Phi_m^* S C_{y_m} J",
    Identity(Lifted, closed_form),
    Identity(Short, closed_form),
    number="IV.1",
    label="lemma:matZ",
    note="mat(·) is read as filling a D × L matrix column by column, and the vector of ones as a "
    "row. No other reading gives both sides the same shape.",
    tags=["eq:def_Gamma2"],
)

claims.unchecked(
    "eq:def_Gamma, and the display before it",
    "I_LD ⊗ 1_{M,1} has LD columns and cannot act on a vector of length LDM. The row 1_{1,M} is "
    "meant.",
    misprint=True,
)
claims.unchecked(
    "Section IV, the sentence after eq:def_Gamma",
    "mat(·) is said to produce an L × D matrix. Γ is D × L, in Lemma IV.1 and wherever it is used.",
    misprint=True,
)
claims.unchecked(
    "Section IV: A, eq:const_evd, the two restricted programs, B, eq:def_Gamma, eq:def_flip and "
    "the convex program for the noise variance",
    "These are definitions.",
)

claims.step(
    "lifted-model",
    "The outputs are linear in x ⊗ b ⊗ a",
    r"\mathcal{A}(x \otimes b \otimes a) = (x \circledast a_m S^* \Phi_m b)_{m=1}^M",
    Identity(Lifted, lambda s: (s.lifting @ kron(s.x, s.b, s.a), s.signal.ravel())),
    of="gamma-closed-form",
    label="eq:tensormap",
    note="𝒜 is built from its action on a basis. Adding w gives the next display, y = 𝒜(𝒳) + w.",
)

claims.step(
    "lifted-sum",
    "Summing over the channels",
    r"(I_{LD} \otimes 1_{1,M}) (x \otimes b \otimes a) = (\sum_m a_m) (x \otimes b)",
    Identity(Lifted, lambda s: (s.summation @ kron(s.x, s.b, s.a), kron(s.x, s.b) * sum(s.a))),
    of="gamma-closed-form",
    where="Section IV, the display before eq:def_Gamma",
    note="The vector of ones is read as a row.",
)


def restrictions(s: Start) -> tuple[Scalar, ...]:
    A = literal.cross_relation_matrix(s.w, s.Phi, s.sigma**2)
    fix_b = kron(np.eye(s.M, dtype=int), s.b[:, None])
    fix_a = kron(s.a[:, None], np.eye(s.D, dtype=int))
    return (
        inner(s.a, adjoint(fix_b) @ A @ fix_b @ s.a),
        inner(s.u, A @ s.u),
        inner(s.b, adjoint(fix_a) @ A @ fix_a @ s.b),
    )


claims.step(
    "restricted-forms",
    "Fixing one factor leaves a quadratic form in the other",
    r"c^* A_{d} c = (c \otimes d)^* A (c \otimes d) = d^* A_{c} d",
    Identity(Start, restrictions, effort=0.5),
    of="update-gains",
    where="Section IV, the matrices of the two restricted programs",
)

proof.step(
    "gamma-adjoint",
    "The adjoint of 𝒜",
    r"\langle x' \otimes b' \otimes 1, \mathcal{A}^* y \rangle"
    r" = \langle \mathcal{A}(x' \otimes b' \otimes 1), y \rangle",
    Identity(
        Lifted,
        lambda s: (
            inner(s.probe, adjoint(s.lifting) @ s.y.ravel()),
            inner(literal.outputs(s.Phi @ s.b, s.x), s.y),
        ),
    ),
    of="gamma-closed-form",
    where="Appendix C, first display",
)


def convolutions(s: Lifted) -> tuple[Scalar, ...]:
    J = flip(s.L)
    pairs = [(s.S.T @ P @ s.b, y) for P, y in zip(s.Phi, s.y, strict=True)]
    return (
        inner(s.lifting @ s.probe, s.y),
        sum(inner(circulant(h) @ s.x, y) for h, y in pairs),
        sum(inner(s.x, adjoint(circulant(h)) @ y) for h, y in pairs),
        sum(inner(s.x, circulant(J @ h.conj()) @ y) for h, y in pairs),
        sum(inner(s.x, J @ circulant(h.conj()) @ (J @ y)) for h, y in pairs),
        sum(inner(s.x, J @ circulant(y).T @ h.conj()) for h, y in pairs),
    )


proof.step(
    "gamma-convolutions",
    "Moving the convolution onto the outputs",
    r"\langle \mathcal{A}(x' \otimes b' \otimes 1), y \rangle"
    r" = \sum_m {x'}^* C_{S^* \Phi_m b'}^* y_m = \dots"
    r" = \sum_m {x'}^* J C_{y_m}^\top S^* \overline{\Phi_m b'}",
    Identity(Lifted, convolutions),
    Identity(Lifted, lambda s: (circulant(s.x).T, circulant(flip(s.L) @ s.x))),
    of="gamma-closed-form",
    where="Appendix C, second display",
    note="All six members are compared, and the rule for the transpose of C_h is checked too.",
)


def tensorised(s: Lifted) -> tuple[Scalar, ...]:
    pairs = zip(s.Phi, s.y, strict=True)
    B = sum(flip(s.L) @ circulant(y).T @ s.S.T @ P.conj() for P, y in pairs)
    return (
        inner(s.x, B @ s.b.conj()),
        inner(s.x, kron(s.b.conj()[None], np.eye(s.L, dtype=int)) @ vec(B)),
        inner(kron(s.b, s.x), vec(B)),
        inner(kron(s.x, s.b), vec(literal.gamma(s.y, s.Phi))),
    )


proof.step(
    "gamma-tensorised",
    "Separating the test vectors",
    r"\sum_m {x'}^* J C_{y_m}^\top S^* \overline{\Phi_m b'} = \dots"
    r" = \sum_m (x' \otimes b')^* \mathrm{vec}(\Phi_m^* S C_{y_m} J)",
    Identity(Lifted, tensorised),
    of="gamma-closed-form",
    where="Appendix C, third display",
    note="All four members are compared.",
)
