"""Each function that the tracer follows means the same plainly, in a batch and in balls."""

import functools
import json
import math

import numpy as np
import pytest
import scipy.linalg as sl
import scipy.special as sp  # noqa: F401 (the expressions use it)
from flint import acb, ctx
from numpy import linalg as la

from verification.harness import Draw, Identity, algebra  # noqa: F401
from verification.harness._graph import storage
from verification.harness._graph.dimensions import dimensions
from verification.harness._kernel.balls.evaluation import Point
from verification.harness._scenarios.draw import Style, encode
from verification.harness._tracing.claims import trace, trace_at
from verification.harness._tracing.doubles import Program, inexact
from verification.harness._tracing.tape import Untraceable

EXPRESSIONS = """
A + 2 * B - t / 3; A @ x; x @ A; x @ y; A * x; -A; A ** 2; abs(A) ** t; t ** -n; 2 ** n; t % 0.3
t // 0.3; A.T; A.conj().mT; A.real; A.imag; np.angle(x); np.sign(r); np.floor(3 * r); np.ceil(r)
np.round(r, 1); round(7 * t); int(7 * t); np.trunc(-5 * p); np.clip(r, -0.5, 0.5); r.clip(min=0)
np.sqrt(p); np.sqrt(x); np.log(x); np.exp(A); np.log1p(p); np.expm1(r); np.log2(p); np.log10(p)
np.cbrt(r); np.tan(r); np.sinh(x); np.arcsin(t); np.arccos(t); np.arctan2(r, p); np.arctanh(t)
np.arccosh(1 + p); np.hypot(r, p); np.logaddexp(r, p); np.sinc(r); np.heaviside(r, 0.5)
np.where(r > 0, r, p); (r > 0) & (p < 1); ~(r > 0); (r > 0).sum(); np.maximum(r, p); np.all(p > 0)
np.any(r > 9); np.count_nonzero(r); np.isclose(r, p); np.allclose(A, A); np.array_equal(r, p)
max(t, 0.5); min(r); max(abs(x)); sum(x); sum(1 / k**2 for k in range(1, n + 1)); sorted(r); len(x)
float(t); complex(t, 2); r.astype(complex); np.float64(t); A[0]; A[:, -1]; A[1:, :-1]; A[::-1]
A[[0, 2], [1, 1]]; A[..., None]; r[r > 0]; r[np.argmax(p)]; x[np.argsort(r)]; np.argmin(R, axis=0)
A.reshape(-1); A.ravel("F"); A.flatten(); W.reshape(2, n); np.moveaxis(A[None], 0, 2); np.diag(x)
np.diag(A); np.diag(x, 1); np.triu(A, 1); np.tril(A); np.roll(x, 1); np.roll(A, 2); np.flip(A, 0)
np.tile(x, 2); np.repeat(x, 2); np.pad(x, (1, 2)); np.block([[A, B], [B, A]]); np.stack([x, y], 1)
np.hstack([A, W]); np.vstack([x, y]); np.column_stack([x, W]); np.concatenate([[1], x]); np.r_[1, x]
np.c_[x, y]; np.outer(r > 0, p > 1); np.append(x, t); np.delete(x, 0); np.split(x, [1])[1]
sl.toeplitz(x); sl.circulant(x); sl.block_diag(A, W); sl.hankel(x, y); np.array([[t, 1], [0, -t]])
np.eye(n) * t; np.eye(n, k=1) @ x; np.ones((n, 2)) + W; np.zeros_like(x) + t; np.full(n, t)
np.arange(1, n + 1) * x; sl.hilbert(n) @ x; np.linspace(0, t, 4); np.arange(0, 1, 0.25) * t; A.sum()
A.sum(0); A.mean(axis=1, keepdims=True); x.prod(); np.cumsum(x); np.cumprod(A, axis=1); R.max()
R.min(1); np.ptp(r); x.var(); r.std(ddof=1); R.var(0); np.average(r, weights=p); np.median(r)
np.quantile(r, 0.3); np.percentile(r, [10, 60]); np.sort(R, axis=0); np.diff(x); np.cov(R)
np.corrcoef(r, p); np.trapezoid(r); np.vander(r); np.maximum.accumulate(r); np.subtract.outer(r, p)
np.add.reduce(A); np.polyval([1, 2, t], r); np.vdot(x, y); np.vdot(A, B); np.dot(A, x)
np.inner(A, B); np.outer(x, y); np.kron(A, W); np.kron(x, y); np.trace(A); np.trace(A, 1)
np.cross(x, y); np.tensordot(A, B); la.multi_dot([A, B, x]); np.einsum("ij,jk->ik", A, B)
np.einsum("ij,ij", A, B); np.einsum("ij,ji", A, B); np.einsum("ii", A); np.einsum("i,ji,j", x, A, y)
np.einsum("ij,kj->ki", A, B); np.einsum("i,j->ji", x, y); np.einsum("ij,ij->i", A, B)
np.einsum("...i,i", A, x); np.einsum("ii->i", A); np.convolve(x, y); np.correlate(x, y, "full")
np.correlate(x, y[:2]); np.fft.fft(x); np.fft.fft(x, norm="ortho"); np.fft.ifft(x, 5)
np.fft.ifft(A, axis=0, norm="forward"); np.fft.fft2(A); np.fft.rfft(r); la.norm(x); la.norm(A)
la.norm(A, 2); la.norm(W, "nuc"); la.norm(A, -2); la.norm(A, 1); la.norm(A, np.inf); la.norm(x, 1)
la.norm(x, np.inf); la.norm(x, 3); la.norm(x, 1 + t); la.norm(r, 0); la.norm(A, axis=1)
la.norm(A, 1, axis=0, keepdims=True); sl.norm(W, 2); la.cond(A); la.inv(A); la.det(A)
la.slogdet(P)[1]; la.solve(A, x); sl.solve(P, W, assume_a="pos"); la.pinv(W); la.pinv(W.T)
sl.solve_triangular(A, x); la.lstsq(W, x)[0]; la.matrix_rank(np.outer(r, p)); la.matrix_power(A, -2)
la.matrix_power(R, 19); la.cholesky(P); sl.cholesky(P); abs(la.qr(W).R); abs(la.qr(A)[0])
la.eigvalsh(H); la.eigvalsh(A, UPLO="U"); sl.eigh(H, eigvals_only=True); sl.eigvalsh(H, P)
abs(la.eigh(H).eigenvectors); sl.eigh(H, subset_by_index=[0, 0])[0]; la.eigvalsh(np.stack([H, P]))
np.sort(abs(la.eigvals(A))); sl.eigvals(R).real.max(); abs(la.eig(A)[1]).sum(); la.svdvals(W)
abs(la.svd(W)[0]); abs(la.svd(W.T, full_matrices=False).Vh); la.svd(A, compute_uv=False)
sl.polar(A)[0]; sl.expm(A); sl.sqrtm(P); sl.sqrtm(A); sl.logm(P); sl.logm(A)
sl.fractional_matrix_power(P, t)
algebra.logm(np.array([[np.cos(3.1), -np.sin(3.1)], [np.sin(3.1), np.cos(3.1)]]) * (1 + t))
algebra.absm(W); algebra.projector(W); algebra.complement(x); algebra.unit(A)
algebra.sin_angle(x, y); algebra.angle(x, y); algebra.dominant_eig(H)[0]
abs(algebra.dominant_eig(H)[1]); algebra.outer(x); algebra.kron(x, y, r); algebra.spectral_norm(A)
algebra.sqrt(2) * algebra.pi() * algebra.number(t); math.log(t); math.log(t, 2); math.sqrt(t)
math.atan2(t, 2); math.floor(9 * t); math.factorial(n); math.comb(7, n); math.gamma(t)
math.lgamma(t); math.erf(t); math.fsum(r); math.prod(r); math.pi * t; math.hypot(t, 2); math.e ** t
sp.lambertw(t); sp.lambertw(-t / 9, -1).real; sp.rel_entr(p, p[::-1]); sp.kl_div(p, t); sp.entr(p)
sp.xlogy(0, t); sp.expit(r); sp.logit(t); sp.logsumexp(r); sp.softmax(r); sp.ndtr(r); sp.ndtri(t)
sp.erfinv(t); sp.erfcx(t); sp.gammaln(p); sp.digamma(p); sp.polygamma(1, t); sp.gammainc(n, t)
sp.gammaincc(t, 2); sp.betainc(2, n, t); sp.beta(t, 2); sp.comb(9, n); sp.binom(t, 2)
sp.factorial(n); sp.zeta(1 + t); sp.exp1(t); sp.i0(t); sp.jv(2, t); sp.kv(t, 2); sp.y1(t)
sp.poch(t, 2)
"""


def inputs(draw):
    n = draw.size("n", 3, 3)
    return {
        "n": n,
        "t": draw.uniform("t", 0.1, 0.9),
        **{name: draw.array(name, n) for name in "xy"},
        **{name: draw.array(name, n, n) for name in "AB"},
        "W": draw.array("W", n, 2),
        "r": draw.array("r", n, real=True),
        "R": draw.array("R", n, n, real=True),
        "p": draw.positive("p", n),
        "H": draw.hermitian("H", n),
        "P": draw.psd("P", n),
    }


def agree(sides, seed=0):
    check = Identity(inputs, lambda s: (sides(**s), 0))
    draw = Draw(np.random.default_rng(seed), Style(complex=True))
    plain = np.asarray(sides(**inputs(draw))) + 0
    case = trace_at(check, draw.values).case
    assert dimensions(case.nodes)[case.goals[0].left] == plain.ndim
    twice = Program(case)(lambda node, *_: np.stack([draw.values[node.detail.name]] * 2))
    with ctx.workprec(200):
        balls = Point(encode(draw.values))(case.goals[0].left)
        assert all(acb(ball).rad() < 1e-20 for ball in balls.flat)
    middles = np.reshape([complex(acb(ball)) for ball in balls.flat], balls.shape)
    for found in (inexact(twice[case.goals[0].left])[-1], middles):
        assert found.shape == plain.shape
        np.testing.assert_allclose(found, plain, rtol=1e-8, atol=1e-10)


@pytest.mark.parametrize("expression", EXPRESSIONS.replace("\n", "; ").strip("; ").split("; "))
def test_a_function_means_the_same_in_all_three_readings(expression):
    source = f"lambda n, t, x, y, A, B, W, r, R, p, H, P: {expression}"
    agree(eval(compile(source, __file__, "eval")))


def test_changes_in_place_reach_every_view():
    def sides(A, x, t, **_):
        C = np.zeros((3, 3), complex)
        row, turned = C[1], C.T
        C[0][2] = t
        row += x
        C[:, 0] *= A[2]
        C[0], C[1] = C[1].copy(), C[0].copy()
        np.fill_diagonal(C, 7)
        return turned + row

    agree(sides)


def test_math_may_be_imported_inside_a_function():
    def sides(t, **_):
        from math import log

        return log(t)

    agree(sides)


@functools.cache
def scaled_identity(n):
    return np.eye(n) / np.sqrt(n)


def test_what_a_cache_keeps_of_a_trace_serves_as_a_plain_array():
    check = Identity(inputs, lambda s: (scaled_identity(s["n"]) @ s["x"], 0))
    trace(check)
    agree(lambda n, x, **_: scaled_identity(n) @ x + la.norm(scaled_identity(n)))


def test_the_names_of_the_authors_module_come_back():
    trace(Identity(inputs, lambda s: (math.log(float(s["t"])) * np.eye(len(s["x"])), 0)))
    assert np.__name__ == "numpy" and type(math.log).__name__ == "builtin_function_or_method"
    assert not {"float", "len"} & globals().keys()


def test_an_argument_that_is_not_followed_is_never_ignored():
    check = Identity(inputs, lambda s: (sl.solve(s["A"], s["x"], transposed=True), 0))
    with pytest.raises(Untraceable, match=r"test_tracing\.py.*`solve` with these arguments"):
        trace(check)


def test_a_theorem_is_stored_whole():
    check = Identity(
        inputs, lambda s: (np.triu(s["A"])[1:, ::-1] * np.pi * 0.1234567891234567**2, 0)
    )
    stored = json.loads(json.dumps(storage.encoded(trace(check).theorem)))
    assert storage.encoded(storage.decoded(stored)) == stored
