"""Classical results of probability, and some that only look like them.

An id starts with what the literature says of it. Run: bmcbd-verify run --claims probability.py
"""

from types import SimpleNamespace
from typing import Any

import numpy as np
from numpy.random import Generator

from verification.harness import (
    Draw,
    Expectation,
    ExpectationInequality,
    Gaussians,
    Section,
    TailBound,
)

claims = Section("Probability")

BOUCHERON = "Boucheron, Lugosi and Massart, Concentration Inequalities (2013)"
MUIRHEAD = "Muirhead, Aspects of Multivariate Statistical Theory (1982)"


def coins(draw: Draw) -> SimpleNamespace:
    """Up to 200 tosses of a coin of any bias, and a deviation of up to four standard ones."""
    n, p = draw.size("n", 1, 200), draw.uniform("p", 0.01, 0.99)
    return SimpleNamespace(n=n, p=p, t=draw.uniform("z", 0.1, 4) * np.sqrt(n * p * (1 - p)))


def many_heads(s: Any, rng: Generator, size: int) -> np.ndarray:
    return rng.binomial(s.n, s.p, size) >= s.n * s.p + s.t


claims.statement(
    "true-hoeffding",
    "Hoeffding's inequality",
    r"P(S - np \ge t) \le e^{-2 t^2 / n}",
    TailBound(coins, many_heads, lambda s: np.exp(-2 * s.t**2 / s.n)),
    note="Hoeffding, Probability inequalities for sums of bounded random variables, J. Amer. "
    "Statist. Assoc. 58 (1963)",
)
claims.statement(
    "true-bernstein",
    "Bernstein's inequality",
    r"P(S - np \ge t) \le e^{-t^2 / (2 \sigma^2 + 2 t / 3)}",
    TailBound(
        coins, many_heads, lambda s: np.exp(-(s.t**2) / (2 * s.n * s.p * (1 - s.p) + 2 * s.t / 3))
    ),
    note=BOUCHERON,
)
claims.statement(
    "false-bernstein-variance-only",
    "Bernstein's inequality without its linear term",
    r"P(S - np \ge t) \le e^{-t^2 / (2 \sigma^2)}",
    TailBound(coins, many_heads, lambda s: np.exp(-(s.t**2) / (2 * s.n * s.p * (1 - s.p)))),
    note=f"Rare events have Poisson tails, which are heavier than Gaussian ones. {BOUCHERON}",
)


def chi_square_is_large(s: Any, rng: Generator, size: int) -> np.ndarray:
    n, x = s
    return rng.chisquare(n, size) >= n + 2 * np.sqrt(n * x) + 2 * x


claims.statement(
    "true-laurent-massart",
    "The upper tail of χ²",
    r"P(\chi^2_n \ge n + 2 \sqrt{n x} + 2 x) \le e^{-x}",
    TailBound(
        lambda draw: (draw.size("n", 1, 100), draw.uniform("x", 0.1, 6)),
        chi_square_is_large,
        lambda s: np.exp(-s[1]),
    ),
    note="Laurent and Massart, Adaptive estimation of a quadratic functional by model selection, "
    "Ann. Statist. 28 (2000)",
)
claims.statement(
    "true-gaussian-maximum",
    "The largest of n Gaussians",
    r"E \max_i g_i \le \sqrt{2 \log n}",
    ExpectationInequality(
        lambda draw: draw.size("n", 2, 30),
        lambda n, rng, size: rng.standard_normal((size, n)).max(axis=1),
        lambda n, largest: (largest, np.sqrt(2 * np.log(n))),
    ),
    note=BOUCHERON,
)


def khintchine(constant: float) -> ExpectationInequality:
    return ExpectationInequality(
        lambda draw: draw.unit("a", draw.size("n", 1, 6)),
        lambda a, rng, size: abs(rng.choice([-1, 1], (size, len(a))) @ a),
        lambda a, mean: (constant, mean),
    )


for id, constant in (("true-khintchine", 0.5**0.5), ("false-khintchine-constant", 0.75)):
    claims.statement(
        id,
        f"Khintchine's inequality with the constant {constant:.3f}",
        rf"{constant:.3f} \|a\| \le E |\sum_i \epsilon_i a_i|",
        khintchine(constant),
        note="The best constant is 1/√2. Szarek, On the best constants in the Khinchin "
        "inequality, Studia Math. 58 (1976)",
    )


def wishart(draw: Draw) -> SimpleNamespace:
    """The Gram matrix of 12 to 16 Gaussian vectors of length 2 or 3."""
    return SimpleNamespace(p=draw.size("p", 2, 3), n=draw.size("n", 12, 16))


def inverse_wishart(s: Any, gaussians: Gaussians) -> np.ndarray:
    G = gaussians(s.n, s.p, real=True)
    return np.linalg.inv(G.T @ G)


claims.statement(
    "true-inverse-wishart",
    "The mean of an inverse Wishart matrix",
    r"E W^{-1} = I / (n - p - 1)",
    Expectation(wishart, inverse_wishart, lambda s: np.eye(s.p) / (s.n - s.p - 1), effort=4),
    note=MUIRHEAD,
)
claims.statement(
    "false-inverse-wishart",
    "The same, with the denominator of the complex case",
    r"E W^{-1} = I / (n - p)",
    Expectation(wishart, inverse_wishart, lambda s: np.eye(s.p) / (s.n - s.p)),
    note=MUIRHEAD,
)
