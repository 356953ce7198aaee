"""Classical results on numbers and sequences, and some that only look like them.

An id starts with what the literature says of it. Run: bmcbd-verify run --claims sequences.py
"""

from typing import Any

import numpy as np

from verification.harness import Draw, Identity, Inequality, Section, less_than

claims = Section("Numbers and sequences")
Sides = tuple[Any, ...]

HARDY = "Hardy, Littlewood and Pólya, Inequalities (1934)"
COVER = "Cover and Thomas, Elements of Information Theory, 2nd ed. (2006)"
CLAUSING = "Clausing, A review of Shapiro's cyclic inequality, General Inequalities 6 (1992)"


def positives(draw: Draw) -> np.ndarray:
    """Two to eight positive numbers."""
    return draw.positive("x", draw.size("n", 2, 8))


def vectors(draw: Draw) -> np.ndarray:
    """Three vectors of length 2 to 4."""
    return draw.array("x, y, z", 3, draw.size("n", 2, 4))


def laws(draw: Draw) -> np.ndarray:
    """Three probability vectors of length 2 to 4."""
    weights = draw.positive("weights", 3, draw.size("n", 2, 4))
    return weights / weights.sum(axis=1, keepdims=True)


claims.statement(
    "true-means",
    "Harmonic, geometric and arithmetic means",
    r"n / \sum 1/x_i \le (\prod x_i)^{1/n} \le \sum x_i / n",
    Inequality(positives, lambda x: (1 / np.mean(1 / x), np.prod(x) ** (1 / len(x)), np.mean(x))),
    note=HARDY,
)


def holder(s: Any) -> Sides:
    (x, y, _), p = s
    return abs(np.vdot(x, y)), np.linalg.norm(x, p) * np.linalg.norm(y, p / (p - 1))


claims.statement(
    "true-holder",
    "Hölder's inequality",
    r"|x^* y| \le \|x\|_p \|y\|_q",
    Inequality(lambda draw: (vectors(draw), draw.uniform("p", 1.1, 8)), holder),
    note=HARDY,
)


def minkowski(s: Any) -> Sides:
    (x, y, _), p = s
    return np.linalg.norm(x + y, p), np.linalg.norm(x, p) + np.linalg.norm(y, p)


claims.statement(
    "false-minkowski-below-one",
    "Minkowski's inequality for p from 0.98",
    r"\|x + y\|_p \le \|x\|_p + \|y\|_p",
    Inequality(lambda draw: (vectors(draw), draw.uniform("p", 0.98, 6)), minkowski),
    note=f"It needs p ≥ 1. {HARDY}",
)


def hlawka(v: np.ndarray) -> Sides:
    pairs = v + np.roll(v, 1, axis=0)
    singles = np.linalg.norm(v, axis=1).sum()
    return np.linalg.norm(pairs, axis=1).sum(), singles + np.linalg.norm(v.sum(axis=0))


claims.statement(
    "true-hlawka",
    "Hlawka's inequality",
    r"\|x + y\| + \|y + z\| + \|z + x\| \le \|x\| + \|y\| + \|z\| + \|x + y + z\|",
    Inequality(vectors, hlawka),
    note="Mitrinović, Analytic Inequalities (1970)",
)


def lagrange(v: np.ndarray) -> Sides:
    x, y, _ = v
    wedge = np.outer(x, y) - np.outer(y, x)
    product = np.linalg.norm(x) * np.linalg.norm(y)
    return product**2, abs(np.vdot(x, y)) ** 2 + np.linalg.norm(wedge) ** 2 / 2


claims.statement(
    "true-lagrange",
    "Lagrange's identity",
    r"\|x\|^2 \|y\|^2 = |x^* y|^2 + \sum_{i<j} |x_i y_j - x_j y_i|^2",
    Identity(vectors, lagrange),
    note="Steele, The Cauchy–Schwarz Master Class (2004)",
)


def schur(s: Any) -> Sides:
    x, t = s
    return 0, np.sum(x**t * (x - np.roll(x, 1)) * (x - np.roll(x, 2)))


claims.statement(
    "true-schur",
    "Schur's inequality",
    r"0 \le \sum_{cyc} x^t (x - y)(x - z)",
    Inequality(lambda draw: (draw.positive("x", 3), draw.uniform("t", 0, 3)), schur),
    note=HARDY,
)


def long_sequence(draw: Draw) -> np.ndarray:
    """Up to 60 positive numbers."""
    return draw.positive("a", draw.size("n", 1, 60))


def hardy(constant: float) -> Inequality:
    def sides(a: np.ndarray) -> Sides:
        return np.sum((np.cumsum(a) / np.arange(1, len(a) + 1)) ** 2), constant * np.sum(a**2)

    return Inequality(long_sequence, sides, constant=constant)


claims.statement(
    "true-hardy",
    "Hardy's inequality",
    r"\sum_n (\frac1n \sum_{k \le n} a_k)^2 \le 4 \sum_n a_n^2",
    hardy(4),
    note=HARDY,
)
claims.statement(
    "false-hardy-constant",
    "Hardy's inequality with a smaller constant",
    r"\sum_n (\frac1n \sum_{k \le n} a_k)^2 \le 2.3 \sum_n a_n^2",
    hardy(2.3),
    note=f"The constant 4 is the best, but it takes long sequences to show it. {HARDY}",
)


def shapiro(n: int) -> Inequality:
    def sides(x: np.ndarray) -> Sides:
        ring = np.concatenate([x, x[:2]])
        return n / 2, np.sum(x / (ring[1:-1] + ring[2:]))

    return Inequality(lambda draw: draw.positive("x", n), sides)


for truth, n in (("true", 12), ("false", 14), ("false", 24), ("false", 25)):
    claims.statement(
        f"{truth}-shapiro-{n}",
        f"Shapiro's cyclic inequality for {n} numbers",
        r"n / 2 \le \sum_i x_i / (x_{i+1} + x_{i+2})",
        shapiro(n),
        note=f"True for even n up to 12 and odd n up to 23, and for no other. {CLAUSING}",
    )


def divergence(p: np.ndarray, q: np.ndarray) -> Any:
    return np.sum(p * np.log(p / q))


claims.statement(
    "true-pinsker",
    "Pinsker's inequality",
    r"\|p - q\|_1^2 / 2 \le D(p \| q)",
    Inequality(laws, lambda p: (np.abs(p[0] - p[1]).sum() ** 2 / 2, divergence(p[0], p[1]))),
    note=COVER,
)
claims.statement(
    "false-divergence-triangle",
    "A triangle inequality for relative entropy",
    r"D(p \| r) \le D(p \| q) + D(q \| r)",
    Inequality(
        laws, lambda p: (divergence(p[0], p[2]), divergence(p[0], p[1]) + divergence(p[1], p[2]))
    ),
    note=f"Relative entropy is no metric. {COVER}",
)


def informations(weights: np.ndarray) -> Sides:
    def entropy(*summed: int) -> Any:
        p = weights.sum(axis=summed) / weights.sum()
        return -np.sum(p * np.log(p))

    conditional = entropy(0) + entropy(1) - entropy() - entropy(0, 1)
    return conditional, entropy(1, 2) + entropy(0, 2) - entropy(2)


claims.statement(
    "false-conditioning",
    "Conditioning lowers mutual information",
    r"I(X; Y \mid Z) \le I(X; Y)",
    Inequality(lambda draw: draw.positive("joint law", 2, 2, 2), informations),
    note=f"It does in a Markov chain X → Y → Z, but not in general. {COVER}",
)


def rate(counts: np.ndarray) -> Any:
    return counts[0] / counts.sum()


claims.statement(
    "false-simpson",
    "What is worse in each group is worse overall",
    r"\frac{a_1 + a_2}{n_1 + n_2} \le \frac{b_1 + b_2}{m_1 + m_2}",
    Inequality(
        lambda draw: draw.positive("counts by arm, group and outcome", 2, 2, 2),
        lambda c: (rate(c[0].sum(axis=0)), rate(c[1].sum(axis=0))),
        given={
            "a₁/n₁ < b₁/m₁": lambda c: less_than(rate(c[0, 0]), rate(c[1, 0])),
            "a₂/n₂ < b₂/m₂": lambda c: less_than(rate(c[0, 1]), rate(c[1, 1])),
        },
    ),
    note="Simpson, The interpretation of interaction in contingency tables, J. Roy. Statist. "
    "Soc. B 13 (1951)",
)
claims.statement(
    "false-euler-primes",
    "Euler's polynomial gives only primes",
    r"n^2 + n + 41 \text{ has no proper divisor}",
    Identity(
        lambda draw: draw.size("n", 0, 45),
        lambda n: (sum((n * n + n + 41) % d == 0 for d in range(2, 41 + n)), 0),
    ),
    note="It does up to n = 39. Hardy and Wright, An Introduction to the Theory of Numbers (1938)",
)
