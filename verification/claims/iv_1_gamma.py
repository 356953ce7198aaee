"""Lemma IV.1 and Appendix C: Γ in closed form."""

from dataclasses import replace

import numpy as np

from verification.harness import Draw, Identity, Section
from verification.harness.algebra import Array, Scalar, adjoint, inner, kron
from verification.theory import literal
from verification.theory.literal import adjoints, circulant, circulants, flip
from verification.theory.start_matrices import Start, vec

claims = Section("IV. Algorithms")
appendix = Section("Appendix C. Proof of Lemma IV.1")


class Lifted(Start):
    """Any bases, gains, noise and test vectors x and b, real or complex, with 𝒜 as a dense matrix:
    M and K from 1 to 4, D from 1 to 5, and L from K to K + 10."""

    def __init__(self, draw: Draw) -> None:
        self._draw = draw
        self.M, self.K, self.D = draw.size("M", 1, 4), draw.size("K", 1, 4), draw.size("D", 1, 5)
        self.L = self.K + draw.size("L − K", 0, 10)
        self.lifting = literal.lifting(self.Phi, self.L)
        self.summation = kron(np.eye(self.L * self.D, dtype=int), np.ones((1, self.M), int))
        self.probe = kron(self.x, self.b, np.ones(self.M, int))


def closed_form(s: Lifted) -> tuple[Array, Array]:
    summed = s.summation @ (adjoint(s.lifting) @ s.y.ravel())
    return summed.reshape((s.D, s.L), order="F"), literal.gamma(s.y, s.Phi)


lemma = claims.statement(
    "gamma-closed-form",
    "Γ in closed form",
    r"\mathrm{mat}((I_{LD} \otimes 1_{1,M}) \mathcal{A}^* y) = \sum_m \Phi_m^* S C_{y_m} J",
    Identity(Lifted, closed_form),
    number="IV.1",
    label="lemma:matZ",
    equation="(12)",
    note="mat(·) is read as filling a D × L matrix column by column, and the vector of ones as a "
    "row. No other reading gives both sides the same shape.",
    tags=["eq:def_Gamma2"],
)

claims.unchecked(
    "(11), and the display before it",
    "I_LD ⊗ 1_{M,1} has LD columns and cannot act on a vector of length LDM. The row 1_{1,M} is "
    "meant.",
    misprint=True,
)
claims.unchecked(
    "Section IV, the sentence after (11)",
    "mat(·) is said to produce an L × D matrix. Γ is D × L, in Lemma IV.1 and wherever it is used.",
    misprint=True,
)

lemma.step(
    "lifted-model",
    "The outputs are linear in x ⊗ b ⊗ a",
    r"\mathcal{A}(x \otimes b \otimes a) = (x \circledast a_m S^* \Phi_m b)_{m=1}^M",
    Identity(Lifted, lambda s: (s.lifting @ kron(s.x, s.b, s.a), s.signal.ravel())),
    label="eq:tensormap",
    equation="(10)",
    note="𝒜 is built from its action on a basis. Adding w gives the next display, y = 𝒜(𝒳) + w.",
)

lemma.step(
    "lifted-sum",
    "Summing over the channels",
    r"(I_{LD} \otimes 1_{1,M}) (x \otimes b \otimes a) = (\sum_m a_m) (x \otimes b)",
    Identity(Lifted, lambda s: (s.summation @ kron(s.x, s.b, s.a), kron(s.x, s.b) * s.a.sum())),
    where="Section IV, the display before (11)",
)

proof = replace(lemma, section=appendix)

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
    where="Appendix C, first display",
)


def convolutions(s: Lifted) -> tuple[Scalar, ...]:
    J, h, y = flip(s.L), s.Phi @ s.b @ s.S, s.y[..., None]  # row m of h is S* Φ_m b
    return (
        inner(s.lifting @ s.probe, s.y),
        inner(circulants(h) @ s.x, s.y),
        inner(s.x, (adjoints(circulants(h)) @ y).sum(0)),
        inner(s.x, (circulants(h.conj() @ J.T) @ y).sum(0)),
        inner(s.x, (J @ circulants(h.conj()) @ (J @ y)).sum(0)),
        inner(s.x, (J @ circulants(s.y).mT @ h.conj()[..., None]).sum(0)),
    )


proof.step(
    "gamma-convolutions",
    "Moving the convolution onto the outputs",
    r"\langle \mathcal{A}(x' \otimes b' \otimes 1), y \rangle"
    r" = \sum_m {x'}^* C_{S^* \Phi_m b'}^* y_m = \dots"
    r" = \sum_m {x'}^* J C_{y_m}^\top S^* \overline{\Phi_m b'}",
    Identity(Lifted, convolutions),
    Identity(Lifted, lambda s: (circulant(s.x).T, circulant(flip(s.L) @ s.x))),
    where="Appendix C, second display",
    note="All six members are compared, and the rule for the transpose of C_h is checked too.",
)


def tensorised(s: Lifted) -> tuple[Scalar, ...]:
    B = (flip(s.L) @ circulants(s.y).mT @ s.S.T @ s.Phi.conj()).sum(0)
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
    where="Appendix C, third display",
    note="All four members are compared.",
)
