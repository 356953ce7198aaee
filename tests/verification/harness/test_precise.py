"""Plain numpy at 50 digits, and what happens where code falls back to doubles."""

import math
from fractions import Fraction
from math import sqrt

import mpmath
import numpy as np
import pytest
import scipy.linalg
import scipy.special
from numpy.linalg import eigvalsh
from scipy.linalg import expm

from verification.harness import Draw, Identity, Inequality, algebra
from verification.harness._kernel.confirmation import confirm, read
from verification.harness._scenarios import counterparts
from verification.harness._scenarios.draw import Style

LA = np.linalg


def filled(A):
    buffer = np.zeros(2, complex)
    buffer[0] = A[0, 1]
    buffer += A[1, :2]
    return buffer


def rebuilt(U, s, Vh):
    return U[:, : len(s)] * s @ Vh[: len(s)]


PLAIN_NUMPY = {
    "parts": lambda A, H, x: A.real + 2 * A.imag + np.real(A[0, 1]) - np.imag(A @ A),
    "parts of a built array": lambda A, H, x: np.array([A[0, 1], A[1, 0]]).imag,
    "scalar methods": lambda A, H, x: np.trace(A).conj() + np.vdot(A, H).real.item(),
    "elementwise": lambda A, H, x: np.log(x) + np.exp(-x) * np.sqrt(x) - np.arctan2(x, 2),
    "of scalars": lambda A, H, x: np.log(x.mean()) + np.exp(x[0]) + np.log2(np.std(x)),
    "of lists": lambda A, H, x: np.exp([x[0], x[1]]) + np.linalg.norm([x[0], A[0, 1]]),
    "special": lambda A, H, x: scipy.special.erf(x) + scipy.special.gammaln(x),
    "masked": lambda A, H, x: np.log(x, out=np.zeros_like(x), where=x > x.min()),
    "tests": lambda A, H, x: np.where(np.isclose(x, x[0]), np.clip(x, 0, 0.5), np.sort(x)),
    "norms": lambda A, H, x: [LA.norm(A, p) for p in (None, "fro", "nuc", 1, 2, -2, np.inf)],
    "vector norms": lambda A, H, x: [LA.norm(A[0], p) for p in (None, 1, 3, 1.5, np.inf)],
    "norms by axis": lambda A, H, x: A / LA.norm(A, axis=1, keepdims=True),
    "eigh": lambda A, H, x: abs(np.linalg.eigh(H).eigenvectors) * LA.eigh(H)[0],
    "one triangle": lambda A, H, x: eigvalsh(A) + np.linalg.eigvalsh(A, "U"),
    "built matrix": lambda A, H, x: eigvalsh(np.array([[x[0], x[1]], [x[1], 2]])),
    "stack": lambda A, H, x: np.linalg.eigvalsh(np.stack([H, H @ H])),
    "eigvals": lambda A, H, x: np.sort(abs(LA.eigvals(A))),
    "svd": lambda A, H, x: rebuilt(*LA.svd(A[:2])) + LA.svd(A, compute_uv=False),
    "full svd": lambda A, H, x: abs(LA.svd(A[:, :2]).U) * x[0],
    "inverse": lambda A, H, x: LA.inv(A) + LA.solve(A, x) + LA.matrix_power(A, -2),
    "powers": lambda A, H, x: LA.matrix_power(A, 3) + LA.matrix_power(A, 0) + np.kron(x, 2),
    "det": lambda A, H, x: [LA.det(A), LA.det(np.diag(x)), *LA.slogdet(A), LA.cond(A)],
    "factors": lambda A, H, x: LA.cholesky(H @ H) + LA.qr(A)[0] + LA.qr(A)[1],
    "rank": lambda A, H, x: LA.pinv(A[:2]) * LA.matrix_rank(np.outer(x, x)),
    "einsum": lambda A, H, x: np.einsum("ij,j", A, x).imag + np.cumsum(x) + np.angle(A[0]),
    "fourier": lambda A, H, x: np.fft.fft(A, 4, axis=0) + np.fft.ifft(x) + math.floor(3 * x[0]),
    "counts": lambda A, H, x: x[np.arange(3)] * np.log(np.arange(1, 4)) + 1 / np.arange(1, 4) ** 2,
    "moments": lambda A, H, x: np.cov(A) + np.corrcoef(A, rowvar=False) + np.cov(x, bias=True),
    "two samples": lambda A, H, x: np.cov(x, A[0], ddof=0) + np.corrcoef(x, A[1].real),
    "quantiles": lambda A, H, x: [np.quantile(x, 0.75), np.percentile(x, 100), np.median(x)],
    "least squares": lambda A, H, x: np.hstack(LA.lstsq(A[:, :2], x)),
    "math": lambda A, H, x: [math.log(x[0], 3), math.atan2(*x[:2]), sqrt(x[1]), math.fsum(x)],
    "conversions": lambda A, H, x: float(x[0]) * x.astype(float) + complex(A[0, 1]),
    "scipy": lambda A, H, x: scipy.linalg.solve(A, x) + scipy.linalg.cholesky(H @ H) + expm(A),
    "buffer": lambda A, H, x: filled(A),
    "functions of H": lambda A, H, x: algebra.expm(H) + algebra.logm(H @ H) + algebra.sqrtm(H @ H),
    "functions of A": lambda A, H, x: algebra.expm(A) + algebra.absm(A),
}


def inputs(draw):
    return draw.array("A", 3, 3), draw.hermitian("H", 3), draw.positive("x", 3)


@pytest.mark.parametrize("is_complex", [False, True])
@pytest.mark.parametrize("name", PLAIN_NUMPY)
def test_plain_numpy_gives_the_same_values_with_all_digits(name, is_complex):
    check = Identity(inputs, lambda s: (np.array(PLAIN_NUMPY[name](*s)), 0))
    draw = Draw(np.random.default_rng(1), Style(complex=is_complex))
    double = check.evaluate(draw).links[0].left
    eager = name in ("buffer", "counts", "math", "conversions", "scipy")
    readings = [read(check.evaluate, draw.values, eager=eager, digits=n) for n in (50, 70)]
    assert [reading.obstacle for reading in readings] == ["", ""]
    fifty, seventy = (reading.reading.links[0].left for reading in readings)
    np.testing.assert_allclose(algebra.to_double(fifty), double, rtol=1e-9, atol=1e-12)
    assert np.max(abs(fifty - seventy)) < 1e-40


def test_matrix_functions_agree_with_scipy():
    A = np.random.default_rng(0).standard_normal((3, 3))
    for matrix in (A @ A.T, A + 4 * np.eye(3)):
        for name in ("expm", "logm", "sqrtm"):
            with algebra.precisely():
                precise = algebra.to_double(getattr(algebra, name)(matrix))
            for ours in (precise, getattr(algebra, name)(matrix)):
                np.testing.assert_allclose(ours, getattr(scipy.linalg, name)(matrix), atol=1e-9)
    np.testing.assert_allclose(algebra.absm(A), scipy.linalg.polar(A)[1])


def test_numpy_and_mpmath_are_left_as_they_were():
    owners = (np, np.linalg, mpmath.mpf, mpmath.mpc)
    before = [dict(vars(owner)) for owner in owners]
    with pytest.raises(KeyError), algebra.precisely():
        raise KeyError
    for owner, attributes in zip(owners, before, strict=True):
        assert attributes.keys() == vars(owner).keys()
        assert all(vars(owner)[name] is value for name, value in attributes.items())


def small(draw):
    return draw.scale("x", 1e-12, 1)


@pytest.mark.parametrize(
    ("sides", "words"),
    [
        (lambda x: (np.log(np.float64(1 + x)) / x, 0.9), "rounds to double precision"),
        (lambda x: (np.log(np.array([1 + x]).astype("d"))[0] / x, 0.9), "change of type"),
        (lambda x: (scipy.linalg.sinm(x * np.ones((2, 2)))[0, 0] / x, 0.9), "Use np.linalg"),
        (lambda x: (abs(np.fft.rfft([x, 1])[0]), 1.5), "does not run at 50 digits"),
    ],
)
def test_a_loss_of_precision_is_named_and_never_confirmed(finding, sides, words):
    found = finding(Inequality(small, sides, effort=0.5))
    assert (found.verdict, found.counterexample) == ("inconclusive", None)
    assert words in found.reason
    assert f"test_precise.py:{sides.__code__.co_firstlineno} " in found.reason


@pytest.mark.parametrize(
    "ratio",
    [
        lambda x: math.log(1 + x) / x,
        lambda x: np.log(float(1 + x)) / x,
        lambda x: np.log(np.array([1 + x]).astype(float))[0] / x,
        lambda x: np.log(1 + np.log(expm(x * np.eye(2))[0, 0])) / x,
    ],
)
def test_math_float_and_scipy_can_refute_but_not_by_their_rounding(finding, ratio):
    """In doubles the ratio exceeds 1 for some small x, which it never does in truth."""
    before = dict(globals())
    assert finding(Inequality(small, lambda x: (ratio(x), 0.9), effort=0.5)).verdict == "refuted"
    true = Inequality(small, lambda x: (ratio(x), 1), effort=0.5)
    assert any(true.evaluate(Draw(fixed={"x": k * 1e-12})).violated for k in range(1, 9))
    assert finding(true).verdict == "holds"
    assert globals().keys() == before.keys()
    assert all(globals()[name] is value for name, value in before.items())


def test_a_counterpart_that_means_something_else_refutes_nothing(monkeypatch):
    monkeypatch.setitem(counterparts._FUNCTIONS, math.sin, np.cos)
    check = Inequality(small, lambda x: (math.sin(x), x))
    assert read(check.evaluate, {"x": 0.1}, eager=True).fails
    assert not confirm(check.evaluate, {"x": 0.1}).violated


def test_doubles_may_choose_but_not_compute():
    def vector(draw):
        return draw.array("v", 3, real=True)

    values = {"v": np.array([0.1, 0.7, 0.2]) * np.pi}
    chosen = Inequality(vector, lambda v: (v[np.argmax(algebra.to_double(v))], v.mean()))
    computed = Inequality(vector, lambda v: (algebra.to_double(v).max(), v.mean()))
    assert confirm(chosen.evaluate, values).violated
    assert "double precision alone" in confirm(computed.evaluate, values).obstacle


@pytest.mark.parametrize(
    ("scenario", "sides", "values"),
    [
        (lambda d: d.positive("x", 3), lambda x: (x.mean() - x.prod() ** (1 / 3), 0), [1e9] * 3),
        (lambda d: d.positive("x", 1), lambda x: (x[0] * np.sin(np.pi), 0), [1e9]),
        (lambda d: d.positive("x", 1), lambda x: (0, abs(x[0] * 0.3 - x[0] * 3 / 10) * -1), [1e9]),
        (lambda d: d.size("x", 1, 10**16), lambda n: ((1 + 1 / n) ** n, np.e), 10**15),
    ],
)
def test_a_rounded_constant_refutes_nothing(scenario, sides, values):
    assert not confirm(Inequality(scenario, sides).evaluate, {"x": values}).violated


def test_a_claim_on_sizes_alone_is_confirmed(finding):
    def size(draw):
        return draw.size("n", 1, 9)

    found = finding(Inequality(size, lambda n: (np.log(n) / n, 0.36)))
    assert found.counterexample.left.startswith("0.366204096222703230465081745640841901549")
    found = finding(Inequality(size, lambda n: (np.sum(1 / np.arange(1, n + 1) ** 2), 1.5)))
    exact = sum(Fraction(1, k * k) for k in range(1, found.counterexample.values["n"] + 1))
    assert abs(Fraction(found.counterexample.left) - exact) < 1e-45
    assert finding(Inequality(size, lambda n: (math.log(n), 2))).counterexample.values == {"n": 8}


def three(draw):
    return draw.positive("x", 3)


@pytest.mark.parametrize(
    ("sides", "verdict"),
    [
        (lambda x: (1e-25 * x.sum(), 2e-25 * x.sum()), "refuted"),
        (lambda x: (1e-25 * x[0] - 1e-25 * x[1], 0), "refuted"),
        (lambda x: (1e-25 * min(x[0], 1.5), 1e-25 * x[0]), "refuted"),
        (lambda x: (1e-25 * x.sum(), (1e-25 * x).sum()), "holds"),
        (lambda x: ((x[0] + x[1]) ** 2 - x[0] ** 2 - 2 * x[0] * x[1] - x[1] ** 2, 0), "holds"),
        (lambda x: (1e12 * x.sum() - (1e12 * x).sum(), 0), "holds"),
        (lambda x: (x.sum() * np.sin(np.pi), 0), "inconclusive"),
        (lambda x: (float(x.sum()), x.sum()), "holds"),
        (lambda x: (x.sum() + 1e-17 * x[0], x.sum()), "inconclusive"),
    ],
)
def test_identities_are_judged_on_the_scale_of_their_terms(finding, sides, verdict):
    found = finding(Identity(three, sides))
    assert found.verdict == verdict
    assert not found.counterexample or found.counterexample.left != found.counterexample.right


SHARED = np.random.default_rng(0)


def shaken(draw):
    x = draw.uniform("x", 0, 1)
    noise = SHARED.standard_normal(3)
    return x + noise[0]


@pytest.mark.parametrize("kind", [Identity, Inequality])
@pytest.mark.parametrize(
    ("scenario", "words"),
    [
        (shaken, "(noise = SHARED.standard_normal(3))"),
        (lambda draw: np.random.default_rng().normal(), "default_rng().normal()"),
        (lambda draw: draw.rng.normal(), "draw.rng.normal()"),
    ],
)
def test_randomness_from_outside_the_draw_is_named(finding, kind, scenario, words):
    found = finding(kind(scenario, lambda x: (x, 1), effort=0.2))
    assert (found.verdict, found.evidence) == ("inconclusive", "randomness outside the draw")
    assert words in found.reason
