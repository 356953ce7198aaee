"""False claims that the harness must refute. Most are true claims of the paper, slightly spoilt."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from operator import attrgetter
from typing import Any

import numpy as np

import bmcbd
from verification.harness import (
    Draw,
    Expectation,
    Identity,
    Inequality,
    Measure,
    Rate,
    Section,
    Space,
    Statistical,
    Study,
    Sweep,
    at_most,
    statistics,
)
from verification.harness._claims.claim import Check
from verification.harness._run.catalogue import Catalogue
from verification.harness.algebra import (
    Array,
    adjoint,
    cos_angle,
    inner,
    kron,
    norm,
    outer,
    pi,
    singular_values,
    sqrt,
)
from verification.selfcheck.truths import FROM_16, MAXIMA
from verification.theory import literal
from verification.theory.instance import Instance
from verification.theory.literal import circulant
from verification.theory.model import random_problem

Planted = Iterator[tuple[str, Check]]
Original = Callable[[str], Any]  # the first check of a claim of the paper, by its id

SHARP_RATIOS = {
    "davis-kahan": 5 / 16,
    "projected-norm": 1,
    "projected-vector": 1,
    "rank-one-truncation": 1,
    "truncation-second-branch": 0.5**0.5,
    "power-step-tangent": 1,
    "power-truncation-doubles": 1,
    "power-factor-two": 0.5**0.5,
    "power-sine-triangle": 1,
}


def below_sharp(original: Original) -> Planted:
    """a constant 2% below the sharp one"""

    def tightened(check: Inequality, factor: float) -> Check:
        def sides(scenario: Any) -> tuple[Any, Any]:
            left, right = check.sides(scenario)
            return left, right * factor

        return replace(check.without_equations(), sides=sides, examples=())

    for id, ratio in SHARP_RATIOS.items():
        yield id, tightened(original(id), 0.98 * ratio)


def dropped_hypothesis(original: Original) -> Planted:
    """a dropped hypothesis"""
    for id, dropped in [
        ("davis-kahan-simple", "‖D‖"),
        ("power-step-hermitian", "λ₂ sin∠"),
        ("truncation-small-remainders", "1/√2"),
        ("constrained-perturbation-magnitude", "|λ₂|"),
        ("truncated-power-magnitude", "(77)"),
        ("power-stays-near", "sin∠"),
    ]:
        check = original(id)
        kept = {text: given for text, given in check.given.items() if not text.startswith(dropped)}
        if len(kept) == len(check.given):
            raise LookupError(f"{id} has no hypothesis that starts with {dropped!r}")
        yield id, replace(check, given=kept, examples=()).without_equations()


def missing_conjugate(original: Original) -> Planted:
    """a missing conjugate"""
    identities: dict[str, Callable[[Instance], tuple[Any, Any]]] = {
        "energy": lambda s: (s.x @ s.x, norm(s.x) ** 2),
        "adjoint": lambda s: (adjoint(circulant(s.x)), circulant(literal.flip(s.L) @ s.x)),
        "unfolding": lambda s: (kron(s.x, s.b).reshape(s.L, s.D), outer(s.x, s.b)),
        "inner-product": lambda s: (
            inner(s.Phi[0] @ s.b, s.Phi[1] @ s.b),
            s.b.conj() @ s.Phi[0].T @ s.Phi[1] @ s.b,
        ),
    }
    for name, sides in identities.items():
        yield name, Identity(Instance, sides)
    for id in ("expected-correlation", "expected-gamma"):
        check = original(id)
        yield id, replace(check, expected=lambda s, true=check.expected: true(s).conj())
    yield (
        "cauchy-schwarz",
        Inequality(
            Instance, lambda s: (abs(s.x @ s.w[0]) ** 2, abs(s.x @ s.x) * norm(s.w[0]) ** 2)
        ),
    )


def expectation_off(original: Original) -> Planted:
    """an expectation off by 3%"""
    stems = ("gram", "correlation", "fourth-moment", "gamma", "gamma-noise", "matrix")
    for id, factor in zip((f"expected-{stem}" for stem in stems), (1.03, 0.97) * 3, strict=True):
        check = original(id)
        yield id, replace(check, expected=lambda s, true=check.expected, f=factor: true(s) * f)
    modulus = Expectation(
        vector, lambda v, g: abs(g(len(v)) @ v), lambda v: 1.03 * norm(v) * sqrt(pi()) / 2
    )
    yield "not-a-polynomial", modulus


def final_error(rng: np.random.Generator, **sizes: Any) -> dict[str, float]:
    """The error of AltEig on the Gaussian model."""
    problem = random_problem(rng, **sizes)
    estimate = bmcbd.estimate(problem.y, problem.Phi, "alteig", problem.noise_variance, "circular")
    return {"error": bmcbd.sin_angle(estimate.channels, problem.h)}


SIZES = {"M": 4, "K": 24, "D": 3}


def exponent_off(original: Original) -> Planted:
    """an exponent off by 0.15, where no logarithm is allowed"""
    errors = Study("planted-errors", final_error, batch=64)
    along_length, along_snr = (
        Sweep("L", 256, 8192, SIZES | {"snr": 10.0}),
        Sweep("snr", 10.0, 1e4, SIZES | {"L": 256}),
    )
    rate = partial(Rate, errors, lambda t: t.error, logarithms=0)
    yield "error-in-L", rate(lambda t: t.L**-0.65, [along_length], trials=(32, 512))
    yield "error-in-snr", rate(lambda t: t.snr**-0.65, [along_snr], trials=(32, 256))
    forms = replace(original("hanson-wright-square"), logarithms=0)
    flat = [Sweep("K", 256, 16384, {"decay": 0.0})]
    for name, measured, bound in [
        ("square-in-K", forms.measured, lambda t: t.K**0.35),
        ("norm-in-K", lambda t: t.of_norm, lambda t: t.K**-0.15),
        ("behind-a-slack-term", forms.measured, lambda t: (t.K**0.35, 100)),
    ]:
        yield name, replace(forms, measured=measured, bound=bound, sweeps=flat, trials=(256, 8192))


def power_for_logarithm(original: Original) -> Planted:
    """an exponent off by 0.25, where log³ is allowed"""
    rate = partial(Rate, over=FROM_16)
    yield "largest", rate(MAXIMA, lambda t: t.largest, lambda t: np.log(t.n) ** 0.5 / t.n**0.25)
    means = Study("planted-mean", lambda rng, n: {"error": abs(rng.normal(0, n**-0.5))}, batch=512)
    yield "mean", rate(means, lambda t: t.error, lambda t: t.n**-0.75)


def spoilt_mean(rng: np.random.Generator, n: int) -> dict[str, float]:
    """Means of n numbers: heavy-tailed ones, and normal ones with one gross error in n trials."""
    rare = abs(rng.normal(size=n).mean()) + (rng.random() < 1 / n)
    return {"heavy": abs(rng.pareto(2.5, n).mean() - 1 / 1.5), "rare": rare}


def least_squares(rng: np.random.Generator, n: int, d: int) -> dict[str, float]:
    """A regression with unit noise on a Gaussian design, whose first coefficient is 1."""
    design, truth = rng.normal(size=(n, d)), np.eye(d)[0]
    fitted = np.linalg.lstsq(design, design @ truth + rng.normal(size=n))[0]
    return {"error": norm(fitted - truth), "sine": bmcbd.sin_angle(fitted, truth)}


def off_the_rays(original: Original) -> Planted:
    """a rate that fails only in its tail, on a boundary, or where it does not saturate"""
    means = partial(Rate, Study("planted-means", spoilt_mean), over=Space({"n": 16}))
    for name in ("heavy", "rare"):
        yield (
            f"{name}-tail",
            means(attrgetter(name), lambda t: t.n**-0.5, failure=lambda t: t.n**-2.0),
        )
    space = Space({"n": 24, "d": 3}, cost=lambda t: 2e-4 + 2e-9 * t.n * t.d * (t.d + 20))
    fits = partial(Rate, Study("planted-fits", least_squares), over=space)
    square = {"d ≤ n": lambda t: at_most(t.d, t.n)}
    # The usual rate has no logarithm. Up to n = 400, log³ n would grow as fast as the excess √n.
    usual = fits(lambda t: t.error, lambda t: np.sqrt(t.d / t.n), given=square, logarithms=0)
    yield "square-design", usual
    yield "saturated-sine", fits(lambda t: t.sine, lambda t: t.n**-0.5)


def vector(draw: Draw) -> Array:
    """Any vector of length 2 to 6."""
    return draw.array("v", draw.size("n", 2, 6))


def thin_corner(original: Original) -> Planted:
    """a violation confined to a thin corner"""

    def box(draw: Draw) -> list[Any]:
        return [draw.uniform(f"x{k}", 0, 1) for k in range(6)]

    def square(draw: Draw) -> Array:
        return singular_values(draw.array("A", 3, 3))

    def spike(v: Array) -> tuple[Any, Any]:
        cosine = cos_angle(v, np.arange(1, len(v) + 1))
        return 0.9 * cosine + 0.11 * cosine**2000, 1

    yield "corner-of-a-box", Inequality(box, lambda x: (sum(x) / 6, 0.995))
    yield (
        "flat-vectors",
        Inequality(vector, lambda v: (sum(abs(v)), 0.9999 * sqrt(len(v)) * norm(v))),
    )
    yield "largest-size-only", Inequality(vector, lambda v: (sum(abs(v)), sqrt(5.8) * norm(v)))
    yield "nearly-singular", Inequality(square, lambda s: (1e-5 * s[0], s[2] + 1e-6 * s[1]))
    yield "nearly-unitary", Inequality(square, lambda s: (s[2], 0.98 * s[0]))
    yield "one-direction", Inequality(vector, spike)


def figure_off(original: Original) -> Planted:
    """a measured figure off by 3 to 10%"""
    study = Study("planted-waits", lambda rng: {"wait": rng.exponential()}, batch=4096)
    measures: dict[str, Callable[[Any], Measure]] = {
        "mean": lambda x: Measure("mean", statistics.mean(x), at_most=0.97),
        "median": lambda x: Measure(
            "median", statistics.quantile(x, 0.5), at_least=1.05 * np.log(2)
        ),
        "share": lambda x: Measure("share", statistics.share(x > 2), at_most=0.9 * np.exp(-2)),
    }

    def check(measure: Callable[[Any], Measure]) -> Check:
        return Statistical(
            study, [{}], lambda data: [measure(data.at().wait)], trials=(4000, 40000)
        )

    yield from ((name, check(measure)) for name, measure in measures.items())


KINDS = (
    below_sharp,
    missing_conjugate,
    expectation_off,
    exponent_off,
    power_for_logarithm,
    off_the_rays,
    dropped_hypothesis,
    thin_corner,
    figure_off,
)


def planted(paper: Catalogue) -> Catalogue:
    """One section per kind of fault, titled by it."""
    sections = []
    for kind in KINDS:
        sections.append(section := Section(kind.__doc__ or ""))
        for name, check in kind(lambda id: paper.claims[id].checks[0]):
            section.statement(f"{kind.__name__}.{name}", name, "", check)
    return Catalogue(sections)
