"""Classical results of matrix analysis, and some that only look like them.

An id starts with what the literature says of it. Run: bmcbd-verify run --claims matrices.py
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from numpy.linalg import det, eigvals, eigvalsh, inv, matrix_power, norm, solve, svd

from verification.harness import Draw, Identity, Inequality, Section
from verification.harness.algebra import absm, expm, logm, sqrtm

claims = Section("Matrices")
Matrices = list[np.ndarray]
Sides = tuple[Any, ...]

BHATIA = "Bhatia, Matrix Analysis (1997)"
HORN = "Horn and Johnson, Matrix Analysis, 2nd ed. (2013)"
HIGHAM = "Higham, Functions of Matrices (2008)"


def squares(draw: Draw) -> Matrices:
    """Two square matrices of order 2 or 3."""
    n = draw.size("n", 2, 3)
    return [draw.array(name, n, n) for name in "AB"]


def hermitians(draw: Draw, names: str = "AB") -> Matrices:
    """Hermitian matrices of order 2 or 3."""
    n = draw.size("n", 2, 3)
    return [draw.hermitian(name, n) for name in names]


def semidefinites(draw: Draw, names: str = "AB") -> Matrices:
    """Positive semidefinite matrices of order 2 or 3."""
    n = draw.size("n", 2, 3)
    return [draw.psd(name, n) for name in names]


def definites(draw: Draw) -> Matrices:
    """Two matrices of order 2 or 3, whose eigenvalues are at least 1/8."""
    return [matrix + np.eye(len(matrix)) / 8 for matrix in semidefinites(draw)]


def golden_thompson(s: Matrices) -> Sides:
    product = np.linalg.multi_dot([expm(matrix) for matrix in s])
    return np.trace(expm(sum(s))).real, abs(np.trace(product))


claims.statement(
    "true-golden-thompson",
    "The Golden–Thompson inequality",
    r"\mathrm{tr}\, e^{A + B} \le \mathrm{tr}\, e^A e^B",
    Inequality(hermitians, golden_thompson),
    note=BHATIA,
)
claims.statement(
    "false-golden-thompson-three",
    "The Golden–Thompson inequality for three matrices",
    r"\mathrm{tr}\, e^{A + B + C} \le |\mathrm{tr}\, e^A e^B e^C|",
    Inequality(lambda draw: hermitians(draw, "ABC"), golden_thompson),
    note="Tropp, An Introduction to Matrix Concentration Inequalities (2015), says that the "
    "inequality does not extend to three.",
)


def monotone(f: Callable[[np.ndarray], np.ndarray], s: Matrices) -> Sides:
    return f(s[0]), f(s[0] + s[1])


def convex(power: int, s: Matrices) -> Sides:
    A, B = s
    return matrix_power((A + B) / 2, power), (matrix_power(A, power) + matrix_power(B, power)) / 2


MONOTONE = {
    "true-root": ("square root", sqrtm, semidefinites),
    "true-logarithm": ("logarithm", logm, definites),
    "false-exponential": ("exponential", expm, semidefinites),
}
for id, (name, f, scenario) in MONOTONE.items():
    claims.statement(
        f"{id}-monotone",
        f"The {name} is operator monotone",
        r"f(A) \preceq f(A + B)",
        Inequality(scenario, partial(monotone, f), order="loewner"),
        note=BHATIA,
    )

for id, power, scenario in (("true-inverse", -1, definites), ("false-cube", 3, semidefinites)):
    claims.statement(
        f"{id}-convex",
        f"The power {power} is operator convex",
        r"(\frac{A + B}{2})^p \preceq \frac{A^p + B^p}{2}",
        Inequality(scenario, partial(convex, power), order="loewner"),
        note=BHATIA,
    )

claims.statement(
    "false-absolute-triangle",
    "A triangle inequality for the matrix absolute value",
    r"|A + B| \preceq |A| + |B|",
    Inequality(hermitians, lambda s: (absm(sum(s)), absm(s[0]) + absm(s[1])), order="loewner"),
    note=f"It is true only up to unitary conjugations on the right. {BHATIA}",
)
claims.statement(
    "false-absolute-contraction",
    "The absolute value contracts the spectral norm",
    r"\| |A| - |B| \| \le \|A - B\|",
    Inequality(hermitians, lambda s: (norm(absm(s[0]) - absm(s[1]), 2), norm(s[0] - s[1], 2))),
    note="No constant serves in all dimensions. Kato, Continuity of the map S → |S| for linear "
    "operators, Proc. Japan Acad. 49 (1973)",
)
claims.statement(
    "true-schur-product",
    "Schur's product theorem",
    r"0 \preceq A \circ B",
    Inequality(semidefinites, lambda s: (0, s[0] * s[1]), order="loewner"),
    note=HORN,
)
claims.statement(
    "false-entrywise-modulus",
    "Entrywise moduli keep a matrix semidefinite",
    r"0 \preceq [\,|a_{ij}|\,]",
    Inequality(
        lambda draw: draw.psd("A", draw.size("n", 2, 4)), lambda A: (0, abs(A)), order="loewner"
    ),
    note=f"It is true up to order 3. {HORN}",
)
claims.statement(
    "true-entrywise-product",
    "Moduli of a product",
    r"|(AB)_{ij}| \le \sum_k |a_{ik}| |b_{kj}|",
    Inequality(squares, lambda s: (abs(s[0] @ s[1]), abs(s[0]) @ abs(s[1])), order="entrywise"),
    note=HORN,
)
claims.statement(
    "true-weyl",
    "Weyl's perturbation theorem",
    r"|\lambda_i(A) - \lambda_i(B)| \le \|A - B\|",
    Inequality(
        hermitians,
        lambda s: (abs(eigvalsh(s[0]) - eigvalsh(s[1])), norm(s[0] - s[1], 2)),
        order="entrywise",
    ),
    note=BHATIA,
)
claims.statement(
    "true-von-neumann",
    "Von Neumann's trace inequality",
    r"|\mathrm{tr}\, AB| \le \sum_i \sigma_i(A) \sigma_i(B)",
    Inequality(squares, lambda s: (abs(np.trace(s[0] @ s[1])), svd(s[0])[1] @ svd(s[1])[1])),
    note="Mirsky, A trace inequality of John von Neumann, Monatsh. Math. 79 (1975)",
)
claims.statement(
    "true-hadamard",
    "Hadamard's inequality",
    r"|\det A| \le \prod_j \|A e_j\|",
    Inequality(
        lambda draw: draw.array("A", 4, 4), lambda A: (abs(det(A)), np.prod(norm(A, axis=0)))
    ),
    note=HORN,
)
claims.statement(
    "true-commutator",
    "The Böttcher–Wenzel inequality",
    r"\|AB - BA\|_F^2 \le 2 \|A\|_F^2 \|B\|_F^2",
    Inequality(
        squares,
        lambda s: (norm(s[0] @ s[1] - s[1] @ s[0]) ** 2, 2 * (norm(s[0]) * norm(s[1])) ** 2),
        constant=2,
    ),
    note="Böttcher and Wenzel, The Frobenius norm and the commutator, Linear Algebra Appl. 429 "
    "(2008)",
)


def radius(matrix: np.ndarray) -> Any:
    return np.max(abs(eigvals(matrix)))


claims.statement(
    "false-radius-subadditive",
    "The spectral radius is subadditive",
    r"\rho(A + B) \le \rho(A) + \rho(B)",
    Inequality(squares, lambda s: (radius(s[0] + s[1]), radius(s[0]) + radius(s[1]))),
    note=f"The spectral radius is no norm. {HORN}",
)


def woodbury(s: Matrices) -> Sides:
    A, B = s
    return inv(A + B), inv(A) - inv(A) @ solve(inv(B) + inv(A), inv(A))


claims.statement(
    "true-woodbury",
    "The Woodbury identity",
    r"(A + B)^{-1} = A^{-1} - A^{-1} (B^{-1} + A^{-1})^{-1} A^{-1}",
    Identity(definites, woodbury),
    note="Hager, Updating the inverse of a matrix, SIAM Review 31 (1989)",
)
claims.statement(
    "true-determinant-of-exponential",
    "The determinant of an exponential",
    r"\det e^A = e^{\mathrm{tr}\, A}",
    Identity(lambda draw: draw.array("A", 3, 3), lambda A: (det(expm(A)), np.exp(np.trace(A)))),
    note=HIGHAM,
)
claims.statement(
    "false-exponential-of-sum",
    "The exponential of a sum",
    r"e^{A + B} = e^A e^B",
    Identity(squares, lambda s: (expm(s[0] + s[1]), expm(s[0]) @ expm(s[1]))),
    note=f"It is true where A and B commute. {HIGHAM}",
)
