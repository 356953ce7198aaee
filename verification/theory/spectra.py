"""Matrices with a dominant eigenvalue of 1, for the lemmas of Section IX."""

import numpy as np

from verification.harness import Draw
from verification.harness.algebra import Array, Scalar, adjoint, cos_angle, eigh, sin_angle, unit

KINDS = ("negative", "small", "any")


def lower_spectrum(
    draw: Draw, size: int, within: Array | None = None, kind: str = ""
) -> tuple[Array, Scalar, Scalar]:
    """A Hermitian R with ‖R‖ < 1, then max(0, its largest eigenvalue), then ‖R‖.

    A third each are small and indefinite, negative with ‖R‖ up to nearly 1, and of any kind.
    `within` is a projector to whose range R is confined.
    """
    kind = kind or draw.choice("R", KINDS)
    if kind == "negative":
        factor = unit(draw.array("G, with R ∝ −GG*", size, draw.size("rank of R", 1, size)))
        shape = -factor @ adjoint(factor)
    else:
        shape = unit(draw.hermitian("R₀, with R ∝ R₀", size))
    magnitude = (
        draw.scale("‖R‖", 1e-3, 0.25) if kind == "small" else 1 - draw.scale("1 − ‖R‖", 1e-4, 1)
    )
    if within is not None:
        shape = unit(within @ shape @ within)
    eigenvalues = eigh(shape)[0]
    stretch = magnitude / max(abs(eigenvalues))
    return shape * stretch, max(0, eigenvalues[-1] * stretch), magnitude


class HermitianStep:
    """Matrices of size 2 to 5 in Schur form, with λ₁ = 1 and real eigenvalues of either sign,
    and any start v̂. Unitary changes of basis and positive factors alter neither side."""

    def __init__(self, draw: Draw) -> None:
        n = draw.size("n", 2, 5)
        others = [draw.uniform(f"eigenvalue {k}", -1, 1) for k in range(2, n + 1)]
        self.M, self.lam2 = np.diag([1, *others]) + self._above(draw, n), max(map(abs, others))
        self.v, start = np.eye(n)[0], draw.array("v̂", n)
        self.sin, self.cos = sin_angle(start, self.v), cos_angle(start, self.v)
        self.sin_after, self.cos_after = (f(self.M @ start, self.v) for f in (sin_angle, cos_angle))

    def _above(self, draw: Draw, n: int) -> Array:
        return 0

    def shown(self) -> dict[str, Array]:
        return {"M": self.M, "v": self.v, "λ₁": 1, "λ₂": self.lam2}


class NonNormalStep(HermitianStep):
    """Triangular, hence non-normal, matrices of size 2 to 5 with λ₁ = 1, and any start v̂."""

    def _above(self, draw: Draw, n: int) -> Array:
        return np.triu(draw.array("upper part of M", n, n), 1)
