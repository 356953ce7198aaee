"""The rules on which proofs about operators rest. Each is sampled, and none is proved."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from verification.harness import OPERATOR_RULES, Draw, Identity, Inequality, Rule, Section
from verification.harness.algebra import Array, adjoint, norm, svd

claims = Section("Rules of the proofs about operators")

AXIOM = "it is one of the rules, which proofs take as given"
FORMULAS = {
    "triangle": r"\|X + Y\|_p \le \|X\|_p + \|Y\|_p",
    "homogeneity": r"\|c X\|_p = |c| \|X\|_p",
    "product": r"\|XY\|_p \le \min(\|X\| \|Y\|_p, \|X\|_p \|Y\|), \|XY\|_{S_1} \le \|X\|_F \|Y\|_F",
    "order": r"\|X\| \le \|X\|_F \le \|X\|_{S_1}",
    "trace": r"\pm \mathrm{Re} \, \mathrm{tr} X \le |\mathrm{tr} X| \le \|X\|_{S_1}",
    "square": r"0 \le \mathrm{tr} X^* X",
    "gram": r"\|X^* X\| = \|X\|^2, \quad \|X^* X\|_{S_1} = \|X\|_F^2",
    "contraction": r"X X^* X = X \Rightarrow \|X\| \le 1",
    "direction": r"\|v\| \, |\langle x, v / \|v\| \rangle| = |\langle x, v \rangle|",
    "singular": r"X v_1 = \|X\| u_1, \quad X^* u_1 = \|X\| v_1",
    "spectral": r"H v_k = \lambda_k v_k, \quad \max_k |\lambda_k| = \|H\|",
    "rayleigh": r"\lambda_{\min}(H) \|x\|^2 \le x^* H x \le \lambda_{\max}(H) \|x\|^2",
    "second": r"|\lambda_2(H)| \le \|H - x y^*\|",
    "span": r"P^2 = P, \quad P X = X, \quad Q^* Q = I, \quad Q Q^* X = X",
    "unitary": r"Q Q^* = I",
    "inverse": r"X X^{-1} = X^{-1} X = I",
    "cancel": r"X^{-1} (X Y) = Y",
}


def _hermitian(X: Array) -> Array:
    return X + adjoint(X)


# What makes the first argument of a rule from any matrix.
FIRST: dict[str, Callable[[Array], Array]] = {
    **dict.fromkeys(("spectral", "rayleigh", "second"), _hermitian),
    "contraction": lambda X: svd(X)[0][:, :2] @ svd(X)[2][:2],
    **dict.fromkeys(("inverse", "cancel"), lambda X: X + np.eye(len(X)) * (1 + norm(X))),
}


def _arguments(name: str, draw: Draw) -> list[Array]:
    """Real and complex matrices with up to 4 rows and columns."""
    sizes = {"1": 1, **{each: draw.size(each, 1 + (name == "second"), 4) for each in "mnk"}}
    shapes = zip("XYZ", OPERATOR_RULES[name].shapes.split(), strict=False)
    first, *others = (draw.array(letter, *(sizes[k] for k in shape)) for letter, shape in shapes)
    return [FIRST.get(name, np.asanyarray)(first), *others]


def _sides(rule: Rule, arguments: list[Array]) -> list[Array]:
    """All the left sides in one vector, and all the right sides in another."""
    columns = zip(*rule.sides(*arguments), strict=True)
    return [np.concatenate([np.ravel(each) for each in column]) for column in columns]


for name, rule in OPERATOR_RULES.items():
    kind: Any = Identity if rule.relation == "=" else partial(Inequality, order="entrywise")
    check = kind(partial(_arguments, name), partial(_sides, rule), effort=0.1, hints=AXIOM)
    title = rule.title[0].upper() + rule.title[1:]
    claims.promise(f"rule-{name}", title, FORMULAS[name], check, note=f"See {rule.reference}.")
