"""Matrices with a dominant eigenvalue of 1, for the lemmas of Section IX."""

from verification.harness import Draw
from verification.harness.algebra import (
    Array,
    Scalar,
    adjoint,
    eigh,
    unit,
)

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
