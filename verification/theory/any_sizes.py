"""Scenarios in plain numbers, for the arithmetic that joins the results of Section V."""

from verification.harness import Draw
from verification.harness.algebra import Scalar
from verification.theory.spaces import NAMES

_RANGES: dict[str, tuple[float, float]] = {
    **{"D": (1, 1e4), "M": (1, 1e6), "K": (1, 1e8), "L": (1, 1e18), "C1": (1, 1e4)},
    **{"mu": (1, 10), "nu": (0.1, 1), "snr": (1e-3, 1e3), "rho": (0.1, 1e6)},
}


class AnySizes:
    """D and C₁ from 1 to 10⁴, M to 10⁶, K to 10⁸ and L to 10¹⁸; μ from 1 to 10, ν from 0.1 to 1, η
    from 10⁻³ to 10³ and ρ = ρ_{x,w} / (σ‖x‖) from 0.1 to 10⁶, all uniform in their logarithms.
    The paper's logarithms and unnamed constants are set to 1."""

    def __init__(self, draw: Draw) -> None:
        self._draw = draw

    def __getattr__(self, name: str) -> Scalar:
        """A number is drawn when first used, so a counterexample names only those that matter."""
        if name not in _RANGES:
            raise AttributeError(name)
        setattr(self, name, value := self._draw.scale(NAMES.get(name, name), *_RANGES[name]))
        return value
