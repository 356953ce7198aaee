"""The rules for operators on plain matrices, so that the kernel's very terms are sampled."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from math import prod
from typing import Any

import numpy as np

from verification.harness import algebra
from verification.harness._kernel.operators import rules
from verification.harness._kernel.operators.symbols import Symbol, lifted
from verification.harness._kernel.operators.terms import Space, Term, named, parts
from verification.harness.algebra import Array


def _eigenpair(matrix: Array, which: str) -> tuple[Any, Array]:
    is_extreme = which in ("lowest", "highest")
    values, vectors = algebra.eigh(matrix) if is_extreme else algebra.dominant_eig(matrix)
    index = {"highest": -1, "second": 1}.get(which, 0)
    return values[index], vectors[:, index, None]


_MEANINGS: dict[str, Callable[..., Any]] = {
    **{"+": np.add, "-": np.subtract, "*": np.multiply, "/": np.divide, "@": np.matmul},
    **{"trace": np.trace, "real": np.real, "sqrt": algebra.sqrt, "unit": algebra.unit},
    **{"inverse": np.linalg.inv, "projector": algebra.projector},
    "number": lambda text: float(Fraction(text)),
    "eye": lambda *sizes: np.eye(prod(int(size.item()) for size in sizes)),
    "flip": lambda a, how: {"ᵀ": a.T, "¯": a.conj(), "*": a.conj().T}[how],
    "norm": lambda a, order: np.linalg.norm(a, 2 if order == "op" else order),
    "eigenvalue": lambda a, which: _eigenpair(a, which)[0],
    "eigenvector": lambda a, which: _eigenpair(a, which)[1],
    "left": lambda a: algebra.svd(a)[0][:, :1],
    "right": lambda a: algebra.svd(a)[2][:1].conj().T,
    "frame": lambda a: np.linalg.qr(a)[0],
    "width": lambda a: min(a.shape),
}


class Rule:
    """An axiom of the prover for matrices, with its `title`, `reference` and `relation`.

    `shapes` has two letters for the rows and the columns of each argument.
    """

    def __init__(self, rule: rules.Axiom) -> None:
        self.relation, self.shapes, self.title, self.reference = rule[:4]
        self._arguments = [
            named(f"X{place}", "free", _space(letters[0]), _space(letters[1]), False)
            for place, letters in enumerate(self.shapes.split())
        ]
        pairs = rule.sides(*(Symbol(argument, 2) for argument in self._arguments))
        self._pairs = [[lifted(side).term for side in pair] for pair in pairs]

    def sides(self, *matrices: Array) -> list[list[Array]]:
        """The pairs of sides that it relates, for these arguments."""
        known: dict[Term, Any] = dict(zip(self._arguments, matrices, strict=True))
        for argument, matrix in list(known.items()):
            for space, length in zip((argument.rows, argument.cols), matrix.shape, strict=True):
                known |= dict.fromkeys(space, np.atleast_2d(length))
        for each in parts(side for pair in self._pairs for side in pair):
            if each not in known:
                args: Sequence[Any] = [known.get(arg, arg) for arg in each.args]
                known[each] = np.atleast_2d(_MEANINGS[each.op](*args))
        return [[known[side] for side in pair] for pair in self._pairs]


def _space(letter: str) -> Space:
    return () if letter == "1" else (named(letter, "size", (), (), True),)


OPERATOR_RULES = {name: Rule(rule) for name, rule in rules.RULES.items()}
