"""True claims that sit as near to being refuted as a true claim can."""

from collections.abc import Iterator
from operator import attrgetter
from typing import Any

import numpy as np
from scipy import special

from verification.harness import (
    ALLOWANCE,
    Draw,
    Expectation,
    Identity,
    Inequality,
    Measure,
    Rate,
    Samples,
    Section,
    Space,
    Statistical,
    Study,
    Sweep,
    at_most,
    statistics,
)
from verification.harness.algebra import Array, cos_angle, inner, norm, pi, sin_angle, sqrt

claims = Section("True claims")


def pair(draw: Draw) -> Array:
    """Two vectors of length 1 to 3."""
    return draw.array("u and v", 2, draw.size("n", 1, 3))


def scaled(rng: np.random.Generator, L: int) -> dict[str, Any]:
    """Quantities whose law at each L is one law times a known function of L."""
    light, heavy = np.sqrt(rng.gamma(8)), rng.exponential()
    return {"light": light / np.sqrt(L), "heavy": heavy / L, "flat": light}


def summed(rng: np.random.Generator, K: int, M: int) -> dict[str, Any]:
    """A sum whose constants are not those of its bound, and whose small sizes lag."""
    return {"total": (np.sqrt(K) + 3 * (M - 1)) * np.sqrt(rng.gamma(8))}


def largest(rng: np.random.Generator, n: int) -> dict[str, Any]:
    """The largest modulus of n standard normal numbers, from its exact law."""
    beyond = -np.expm1(np.log(rng.random()) / n)
    return {"largest": -special.ndtri(beyond / 2)}


def on_the_limit(data: Samples) -> Iterator[Measure]:
    """Each limit is the true value, the worst case for a test."""
    x, y = data.at().first, data.at().second
    yield Measure("mean", statistics.mean(x), at_least=1)
    yield Measure("median", statistics.quantile(x, 0.5), at_most=np.log(2))
    yield Measure("share", statistics.share(x > 1), at_most=np.exp(-1))
    yield Measure("ratio", statistics.bootstrap(lambda x, y: x.mean() / y.mean(), x, y), at_most=1)


SCALED, ALONG = Study("scaled", scaled, batch=64), [Sweep("L", 64, 4096, {})]
MAXIMA, FROM_16 = Study("largest", largest, batch=512), Space({"n": 16})
WAITS = Study(
    "waits",
    lambda rng: dict(zip(("first", "second"), rng.exponential(size=2), strict=True)),
    batch=256,
)

# id: the check, and the true exponent where the quantity follows a pure power law
TRUTHS: dict[str, tuple[Any, float | None]] = {
    "tight-inequality": (
        Inequality(pair, lambda s: (abs(inner(*s)), norm(s[0]) * norm(s[1])), effort=0.5),
        None,
    ),
    "tight-under-a-root": (
        Inequality(pair, lambda s: (sqrt(1 - cos_angle(*s) ** 2), sin_angle(*s)), effort=0.5),
        None,
    ),
    "identity": (
        Identity(
            pair, lambda s: (norm(s[0] + s[1]) ** 2 + norm(s[0] - s[1]) ** 2, 2 * norm(s) ** 2)
        ),
        None,
    ),
    "skewed-expectation": (
        Expectation(
            pair, lambda s, g: abs(g(len(s[0])) @ s[0]) ** 4, lambda s: 2 * norm(s[0]) ** 4
        ),
        None,
    ),
    "modulus": (
        Expectation(
            pair, lambda s, g: abs(g(len(s[0])) @ s[0]), lambda s: norm(s[0]) * sqrt(pi()) / 2
        ),
        None,
    ),
    "exact-rate": (Rate(SCALED, lambda t: t.light, lambda t: t.L**-0.5, ALONG), -0.5),
    "heavy-tailed-rate": (Rate(SCALED, lambda t: t.heavy, lambda t: 1 / t.L, ALONG), -1),
    "rate-with-a-logarithm": (
        Rate(SCALED, lambda t: t.light * np.log(t.L), lambda t: t.L**-0.5, ALONG, trials=(128,)),
        None,
    ),
    "log-squared": (Rate(MAXIMA, lambda t: t.largest**4, lambda t: 1, over=FROM_16), None),
    "log-cubed": (Rate(MAXIMA, lambda t: t.largest**6, lambda t: 1, over=FROM_16), None),
    # Of all allowed logarithms with its slope, this bends the least.
    "log-cubed-of-a-multiple": (
        Rate(SCALED, lambda t: t.flat * np.log(100 * t.L) ** 3, lambda t: 1, ALONG),
        None,
    ),
    "slack-term": (Rate(SCALED, lambda t: t.flat, lambda t: (1, 300 / np.sqrt(t.L)), ALONG), None),
    # Never decided, so it takes every further look that the stopping rule allows.
    "rate-on-the-allowance": (
        Rate(SCALED, lambda t: t.flat, lambda t: t.L**-ALLOWANCE, [Sweep("L", 64.0, 4096.0, {})]),
        None,
    ),
    "derived-rays": (
        Rate(
            Study("summed", summed, batch=64),
            lambda t: t.total,
            lambda t: (np.sqrt(t.K), t.M),
            over=Space({"K": 16, "M": 4}),
            given={"M ≤ K": lambda t: at_most(t.M, t.K)},
        ),
        None,
    ),
    "on-the-limit": (Statistical(WAITS, [{}], on_the_limit, trials=(200,)), None),
}

for id, (check, _) in TRUTHS.items():
    claims.statement(id, id.replace("-", " "), "", check)


def known_laws(rng: np.random.Generator, n: int) -> dict[str, Any]:
    """A light tail and a heavy one, each made of n draws, whose quantiles are known exactly."""
    return {"normal": abs(rng.normal(size=n).mean()), "pareto": 1 + rng.pareto(3, n).max()}


tails = Section("True tails")
QUANTILES = {  # at the probability n⁻²
    "normal": lambda t: -special.ndtri(t.n**-2.0 / 2) / np.sqrt(t.n),
    "pareto": lambda t: (-np.expm1(np.log1p(-(t.n**-2.0)) / t.n)) ** (-1 / 3),
}
for law, exact in QUANTILES.items():
    rate = Rate(
        Study("known-laws", known_laws, batch=64),
        attrgetter(law),
        exact,
        [Sweep("n", 16, 1024, {})],
        allowance=0,
        patience=200,
        failure=lambda t: t.n**-2.0,
    )
    tails.statement(f"{law}-tail", f"The exact quantile of a {law} law", "", rate)
