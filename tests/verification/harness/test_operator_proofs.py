"""Textbook facts in everyday numpy are proved with no hint, and their false twins are not."""

import numpy as np
import pytest
from numpy.linalg import eigvalsh, inv, norm, qr, svd

from verification.harness import Identity, Inequality, algebra, at_most
from verification.harness._kernel.certificates import Doubt, Foreign
from verification.harness._kernel.proofs import prove
from verification.harness._provers.operators import propose


def inputs(spec, real=False):
    """ "A:mn x:n H:hermitian" draws an m×n matrix, a vector and a Hermitian n×n matrix."""

    def scenario(draw):
        sizes = {name: draw.size(name, 1, 4) for name in "mnk"}
        found = []
        for name, kind in (each.split(":") for each in spec.split()):
            if kind in ("hermitian", "psd", "unit"):
                found.append(getattr(draw, kind)(name, sizes["n"], real=real))
            elif kind == "number":
                found.append(draw.uniform(name, 0, 1))
            elif kind == "size":
                found.append(sizes[name])
            else:
                found.append(draw.array(name, *(sizes[each] for each in kind), real=real))
        return found

    return scenario


def le(spec, sides, real=False, **options):
    return Inequality(inputs(spec, real), lambda s: sides(*s), **options)


def eq(spec, sides, real=False, **options):
    return Identity(inputs(spec, real), lambda s: sides(*s), **options)


def proved(statement):
    return prove(statement, "operators", propose(statement))


def H(A):
    return A.conj().T


def op(A):
    return norm(A, 2)


def line(u):
    return np.outer(u, u.conj())


def tr(A):
    return np.trace(A).real


xy, AB, AA, SS = "x:n y:n", "A:mn B:mn", "A:nn B:nn", "A:hermitian B:hermitian"
PP, ABk = "A:psd B:psd", "A:mn B:nk"
TRUE = {
    "cauchy-schwarz": le(xy, lambda x, y: (abs(np.vdot(x, y)), norm(x) * norm(y))),
    "cauchy-schwarz-squared": le(
        xy, lambda x, y: (abs(x.conj() @ y) ** 2, np.vdot(x, x).real * np.vdot(y, y).real)
    ),
    "cauchy-schwarz-real": le(xy, lambda x, y: (np.dot(x, y), norm(x) * norm(y)), real=True),
    "cauchy-schwarz-sums": le(
        xy, lambda x, y: (np.sum(x * y) ** 2, np.sum(x**2) * np.sum(y**2)), real=True
    ),
    "triangle": le(xy, lambda x, y: (norm(x + y), norm(x) + norm(y))),
    "reverse-triangle": le(xy, lambda x, y: (abs(norm(x) - norm(y)), norm(x - y))),
    "reverse-triangle-op": le(AB, lambda A, B: (abs(op(A) - op(B)), op(A - B))),
    "three-points": le("x:n y:n z:n", lambda x, y, z: (norm(x - z), norm(x - y) + norm(y - z))),
    "two-squares": le(xy, lambda x, y: (norm(x + y) ** 2, 2 * norm(x) ** 2 + 2 * norm(y) ** 2)),
    "young": le(xy, lambda x, y: (abs(np.vdot(x, y)), norm(x) ** 2 / 4 + norm(y) ** 2)),
    "convex": le(
        "x:n y:n t:number",
        lambda x, y, t: (norm(t * x + (1 - t) * y), t * norm(x) + (1 - t) * norm(y)),
    ),
    "parallelogram": eq(
        xy,
        lambda x, y: (norm(x + y) ** 2 + norm(x - y) ** 2, 2 * norm(x) ** 2 + 2 * norm(y) ** 2),
    ),
    "polarisation": eq(
        xy, lambda x, y: (x @ y, (norm(x + y) ** 2 - norm(x - y) ** 2) / 4), real=True
    ),
    "cyclic": eq("A:mn B:nk C:km", lambda A, B, C: (np.trace(A @ B @ C), np.trace(C @ A @ B))),
    "adjoint": eq(ABk, lambda A, B: (H(A @ B), H(B) @ H(A))),
    "transpose": eq(ABk, lambda A, B: ((A @ B).T, B.T @ A.T)),
    "moves-across": eq("A:mn x:n y:m", lambda A, x, y: (np.vdot(y, A @ x), np.vdot(H(A) @ y, x))),
    "frobenius-trace": eq("A:mn", lambda A: (norm(A, "fro") ** 2, np.trace(H(A) @ A))),
    "gram": eq("A:mn", lambda A: (op(H(A) @ A), op(A) ** 2, op(A @ H(A)))),
    "outer": eq("x:m y:n", lambda x, y: (op(np.outer(x, y)), norm(x) * norm(y))),
    "trace-product": le(AB, lambda A, B: (abs(np.trace(H(A) @ B)), norm(A) * norm(B))),
    "trace-duality": le("A:mn B:nm", lambda A, B: (abs(np.trace(A @ B)), op(A) * norm(B, "nuc"))),
    "norm-order": le("A:mn", lambda A: (op(A), norm(A), norm(A, "nuc"))),
    "norm-size": le("A:mn n:size", lambda A, n: (norm(A), np.sqrt(n) * op(A))),
    "trace-size": le("A:nn n:size", lambda A, n: (abs(np.trace(A)), np.sqrt(n) * norm(A))),
    "product": le(ABk, lambda A, B: (norm(A @ B), op(A) * norm(B), norm(A) * norm(B))),
    "three-factors": le(
        "A:mn B:nk C:km", lambda A, B, C: (norm(A @ B @ C), op(A) * norm(B) * op(C))
    ),
    "commutator": le(AA, lambda A, B: (op(A @ B - B @ A), 2 * op(A) * op(B))),
    "form": le("A:nn x:n", lambda A, x: ((x.conj() @ A @ x).real, op(A) * norm(x) ** 2)),
    "unit-form": le("A:nn x:unit", lambda A, x: (abs(np.vdot(x, A @ x)), op(A))),
    "top-singular": le("A:mn x:n", lambda A, x: (norm(A @ x), svd(A)[1][0] * norm(x))),
    "projection": le("u:unit x:n", lambda u, x: (norm(x - u * np.vdot(u, x)), norm(x))),
    "bessel": le("u:unit x:n", lambda u, x: (norm(line(u) @ x), norm(x))),
    "idempotent": eq("u:n", lambda u: ((P := line(u / norm(u))) @ P, P)),
    "reflection": eq(
        "u:unit x:n n:size", lambda u, x, n: (norm((np.eye(n) - 2 * line(u)) @ x), norm(x))
    ),
    "span": le("A:nk x:n", lambda A, x: (norm(algebra.projector(A) @ x), norm(x))),
    "frame": le("A:nk x:n", lambda A, x: (norm(H(qr(A)[0]) @ x), norm(x))),
    "unitary": eq(AA, lambda A, B: (op(qr(A)[0] @ B), op(B))),
    "inverse": le("A:nn x:n", lambda A, x: (norm(x), op(inv(A)) * norm(A @ x))),
    "resolvent": eq(AA, lambda A, B: (inv(A) - inv(B), inv(A) @ (B - A) @ inv(B))),
    "rayleigh": le(
        "A:hermitian x:unit",
        lambda A, x: (eigvalsh(A)[0], np.vdot(x, A @ x).real, eigvalsh(A)[-1], op(A)),
    ),
    "weyl": le(SS, lambda A, B: (eigvalsh(A + B)[-1], eigvalsh(A).max() + eigvalsh(B).max())),
    "weyl-norm": le(SS, lambda A, B: (abs(eigvalsh(A)[-1] - eigvalsh(B)[-1]), op(A - B))),
    "hermitian-traces": le(SS, lambda A, B: (tr(A @ B @ A @ B), tr(A @ A @ B @ B))),
    "psd-traces": le(PP, lambda A, B: (0, tr(A @ B), tr(A) * tr(B))),
    "psd-trace-norm": le(PP, lambda A, B: (tr(A @ B), op(A) * tr(B))),
    "psd-norm": le("A:psd", lambda A: (0, eigvalsh(A)[0], op(A), norm(A), tr(A))),
    "psd-cauchy-schwarz": le(
        "A:psd x:n y:n",
        lambda A, x, y: (
            abs(x.conj() @ A @ y) ** 2,
            (x.conj() @ A @ x).real * (y.conj() @ A @ y).real,
        ),
    ),
    "loewner-gram": le("A:mn", lambda A: (0, H(A) @ A, op(A) ** 2), order="loewner"),
    "loewner-squares": le(SS, lambda A, B: (A @ B + B @ A, A @ A + B @ B), order="loewner"),
    "larger": le(xy, lambda x, y: (norm(x + y), 2 * max(norm(x), norm(y)))),
    "given": le(
        "A:nn x:n",
        lambda A, x: (norm(x) / 2, norm(x + A @ x)),
        given={"small": lambda s: at_most(op(s[0]), 0.5)},
    ),
}
FALSE = {
    "product": le(ABk, lambda A, B: (norm(A @ B), op(A) * op(B))),
    "cauchy-schwarz": le(xy, lambda x, y: (abs(np.vdot(x, y)), 0.999999 * norm(x) * norm(y))),
    "from-size-26": le("A:mn", lambda A: (norm(A), 5 * op(A))),
    "trace-from-size-5": le("A:nn", lambda A: (abs(np.trace(A)), 4 * op(A))),
    "identity-from-size-5": le("x:n n:size", lambda x, n: (norm(np.eye(n)) * norm(x), 2 * norm(x))),
    "transpose-is-not-adjoint": eq("A:mn", lambda A: (np.trace(A.T @ A), norm(A) ** 2)),
    "dot-does-not-conjugate": eq("x:n", lambda x: (np.dot(x, x), norm(x) ** 2)),
    "outer-does-not-conjugate": eq("u:unit", lambda u: ((P := np.outer(u, u)) @ P, P)),
    "symmetric-inner": eq(xy, lambda x, y: (np.vdot(x, y), np.vdot(y, x))),
    "hermitian-is-not-symmetric": eq("A:hermitian", lambda A: (A.T, A)),
    "commuting": eq(AA, lambda A, B: (A @ B, B @ A)),
    "trace-order": eq("A:nn B:nn C:nn", lambda A, B, C: (tr(A @ B @ C), tr(B @ A @ C))),
    "three-psd": le("A:psd B:psd C:psd", lambda A, B, C: (0, tr(A @ B @ C))),
    "not-hermitian": le("A:nn", lambda A: (abs(eigvalsh(A)).max(), op(A))),
    "squares-are-not-monotone": le(PP, lambda A, B: (A @ A, (A + B) @ (A + B)), order="loewner"),
    "narrow-frame": eq("A:nk x:n", lambda A, x: (norm(H(qr(A)[0]) @ x), norm(x))),
    "large-branch": le("x:n n:size", lambda x, n: (norm(x), norm(x) * (0.5 if n > 40 else 1))),
}


@pytest.mark.parametrize("name", TRUE)
def test_a_textbook_fact_is_proved(name):
    proof = proved(TRUE[name])
    assert proof.extent == "proof"
    assert proof.steps


@pytest.mark.parametrize("name", FALSE)
def test_a_false_claim_is_not_proved(name):
    with pytest.raises(Doubt, match="no rule leads to"):
        propose(FALSE[name])


def test_a_claim_about_numbers_is_foreign():
    with pytest.raises(Foreign):
        propose(le("t:number", lambda t: (t * t, t)))
