"""Section IV: what its prose asserts of the algorithms."""

import numpy as np

from verification.harness import Hints, Identity, Inequality, Section, equal, less_than
from verification.harness.algebra import (
    Scalar,
    adjoint,
    dominant_eig,
    eigh,
    inner,
    kron,
    norm,
    real,
)
from verification.theory import lemmas, spectral_lemmas
from verification.theory.eigenproblems import AnyEigenproblem
from verification.theory.norms import best_rank_one

claims = Section("IV. Algorithms")


def minimised(s: AnyEigenproblem) -> tuple[Scalar, Scalar]:
    """The values are shifted by ‖A‖_F, so that they are positive."""
    fix_d = kron(np.eye(len(s.c), dtype=int), s.d[:, None])
    best, other = fix_d @ eigh(adjoint(fix_d) @ s.A @ fix_d)[1][:, 0], kron(s.c, s.d)
    return real(inner(best, s.A @ best)) + norm(s.A), real(inner(other, s.A @ other)) + norm(s.A)


def by_rayleigh(s: AnyEigenproblem) -> Hints:
    fix_d = kron(np.eye(len(s.c), dtype=int), s.d[:, None])
    restricted = adjoint(fix_d) @ s.A @ fix_d
    yield spectral_lemmas.lowest_is_attained, restricted
    yield spectral_lemmas.rayleigh_quotient, restricted, s.c


def at_both_ends(s: AnyEigenproblem) -> Hints:
    shifted = np.eye(len(s.A)) * s.gamma - s.A
    p, q = dominant_eig(shifted)[1][:, 0], spectral_lemmas.lowest_vector(s.A)
    yield spectral_lemmas.dominant_is_attained, shifted
    yield spectral_lemmas.dominant_is_the_norm, shifted
    yield spectral_lemmas.unit_dominant_vector, shifted
    yield spectral_lemmas.rayleigh_quotient, s.A, p
    yield spectral_lemmas.lowest_is_attained, s.A
    yield spectral_lemmas.unit_eigenvector, s.A
    yield lemmas.real_form, q, shifted
    for x in (p, q):
        yield equal(inner(x, shifted @ x).real, s.gamma * norm(x) ** 2 - inner(x, s.A @ x).real)


update = claims.statement(
    "restricted-minimum",
    "With one factor fixed, the smallest eigenvector solves (9)",
    r"\hat c = \mathrm{MinEigVector}(A_d) \Rightarrow (\hat c \otimes d)^* A (\hat c \otimes d)"
    r" \le (c \otimes d)^* A (c \otimes d)",
    Inequality(AnyEigenproblem, minimised, hints=by_rayleigh, effort=0.25),
    number="IV",
    label="eq:const_evd",
    where="Section IV, on alternating eigenvectors",
    paraphrase=True,
    note="c and d are unit vectors. The other factor follows by exchanging M and D.",
)

update.statement(
    "shifted-spectrum",
    "A shift makes the smallest eigenvalue dominant",
    r"\lambda_1(\gamma I - A) = \gamma - \lambda_{\min}(A)",
    Identity(
        AnyEigenproblem,
        lambda s: (dominant_eig(np.eye(len(s.A)) * s.gamma - s.A)[0][0], s.gamma - eigh(s.A)[0][0]),
        given={
            "γ is large enough": lambda s: less_than(
                eigh(s.A)[0][0] + eigh(s.A)[0][-1], 2 * s.gamma
            )
        },
        hints=at_both_ends,
    ),
    where="Section IV, on the truncated power method",
    paraphrase=True,
    hypotheses="The “appropriate” γ is read as any beyond the middle of the spectrum of A.",
)


def projected(s: AnyEigenproblem) -> tuple[Scalar, Scalar]:
    _, a, b = best_rank_one(s.v, s.shape)
    return abs(inner(kron(s.c, s.d), s.v)), abs(inner(kron(a, b), s.v))


def as_a_form(s: AnyEigenproblem) -> Hints:
    yield lemmas.bilinear_form, s.c, s.v.reshape(s.shape), s.d.conj()
    yield lemmas.attained_modulus, s.v.reshape(s.shape)


update.statement(
    "rank-one-projection",
    "The leading singular vectors give the nearest matrix of rank one",
    r"|\langle c \otimes d, v \rangle| \le |\langle \hat a \otimes \hat b, v \rangle|",
    Inequality(AnyEigenproblem, projected, hints=as_a_form, effort=0.25),
    where="Section IV, on the truncated power method",
    paraphrase=True,
)

claims.unchecked(
    "Section IV: A, (9), the two restricted programs, B, (11), (13) and the convex program for "
    "the noise variance",
    "These are definitions.",
)
