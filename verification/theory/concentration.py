"""The random quantities of Appendix A, on families whose bounds can be computed."""

from typing import Any

import mpmath
import numpy as np
from scipy import special

from verification.harness import Bracket, Draw, Space, Study, Sweep
from verification.harness.algebra import Scalar, is_precise, log
from verification.theory.entropy import l1_ball_entropy_integral
from verification.theory.model import Law, white
from verification.theory.norms import operator_norm


def quadratic_form(rng: np.random.Generator, K: int, decay: float) -> dict[str, Any]:
    """A has K singular values j^(−decay), flat or falling; only these affect the law of ‖Ag‖."""
    squares = np.arange(1, K + 1) ** (-2.0 * decay)
    length, mean = np.sqrt(squares @ rng.exponential(size=K)), squares.sum()
    deviations = {"of_square": abs(length**2 - mean), "of_norm": abs(length - np.sqrt(mean))}
    return deviations | {"gram": np.sqrt(squares @ squares)}


FORMS = Study("quadratic-forms", quadratic_form, batch=512)
FALLING = [Sweep("K", 8, 2048, {"decay": decay}) for decay in (0.2, 1.0)]
SPECTRA = Space(
    {"K": 8},
    at={"decay": 0.0},
    inputs={"gram": lambda t: t.K**0.5},
    cost=lambda t: 2e-8 * (t.K + 1e3),
)


class FlatSpectrum:
    """For the far tail: A has n equal singular values, up to 200, so that ‖Ag‖² has a gamma law
    whose tails are known exactly, and t = log(2/ζ) goes up to 100."""

    def __init__(self, draw: Draw) -> None:
        self.n, self.t = draw.size("n", 1, 200), draw.scale("t", 0.6932, 100)

    def exponent(self, low: Scalar, high: Scalar) -> Scalar:
        """The t for which ζ is the probability that ‖Ag‖² lies outside [low, high]."""
        low = max(low, 0)
        if is_precise():
            tails = (
                mpmath.gammainc(self.n, *ends, regularized=True) for ends in ([0, low], [high])
            )
            return log(2 / sum(tails))
        return log(2 / (special.gammainc(self.n, low) + special.gammaincc(self.n, high)))


def identity_map(rng: np.random.Generator, M: int, D: int) -> dict[str, Any]:
    """T is the identity from ℓ₁^(md) to ℓ∞^m(ℓ₂^d), whose covering numbers can be bracketed. The
    bound is all logarithms, so the axes are logarithms too: m is about 2^M and d about 2^D."""
    m, d = np.floor(2.0 ** (np.array([M, D]) + rng.uniform(size=2)))
    # The complex ball lies between the real one of twice the dimension and √2 times that.
    doubled = l1_ball_entropy_integral(m, 2 * d) * Bracket(1, np.sqrt(2))
    integrals = {"real": l1_ball_entropy_integral(m, d), "complex": doubled}
    return integrals | {"log_m": np.log(m), "log_d": np.log(d)}


IDENTITIES = Study("l1-ball-entropy", identity_map, batch=64)
DIMENSIONS = Space(
    {"M": 2, "D": 2},
    inputs={"log_m": lambda t: t.M, "log_d": lambda t: t.D},
    names={"log_m": "log m", "log_d": "log d", "M": "log₂ m", "D": "log₂ d"},
    cost=lambda t: 3e-4 + 2e-6 * t.D if t.M + t.D < 900 else np.inf,  # md must fit in a double
)


class SinglePoint:
    """Δ = {f}. Its covering number is 1 at every scale, and the left side has the exact
    (1 − ζ)-quantile ‖f‖ √log(1/ζ)."""

    def __init__(self, draw: Draw) -> None:
        self.f, self.zeta = draw.array("f", draw.size("n", 1, 4)), draw.uniform("zeta", 0.001, 0.6)
        self.C, self.covering_number = draw.scale("C", 1, 1e6), 1


def gaussian_supremum(
    rng: np.random.Generator, K: int, radius: float, family: str
) -> dict[str, float]:
    """Δ is a ball of ℂ^K around e₁, or the unit ball, or {0, e₁, …, e_K}. The entropy integral
    enters at a lower bound: by volume for the balls, by packing for the points."""
    xi, ball = abs(white(rng, K)), np.sqrt(np.pi * K / 2)
    supremum, integral, nearest = {
        "ball around e₁": (xi[0] + radius * np.linalg.norm(xi), radius * ball, 1 - radius),
        "unit ball": (np.linalg.norm(xi), ball, 0),
        "points": (xi.max(), np.sqrt(np.log(K) / 2), 0),
    }[family]
    return {"supremum": supremum, "integral": integral, "nearest": nearest}


SUPREMA = Study("gaussian-suprema", gaussian_supremum, batch=256)
BALLS = Space(
    {"K": 8, "radius": 0.25},
    falling=["radius"],
    at={"family": "ball around e₁"},
    inputs={"nearest": lambda t: 1, "integral": lambda t: t.radius * t.K**0.5},
    cost=lambda t: 5e-8 * (t.K + 1e3),
)


def chaos(
    rng: np.random.Generator, K: int, D: int, M: int, radius: float, law: Law, tied: bool
) -> dict[str, float]:
    """ξ is a K-row matrix Ψ, and each set is {qᵀ ⊗ I_K}, so d_S ≍ 1 and d_F ≍ √K. For Δ, q is
    within `radius` of e₁ on D columns; for Δ₁ and Δ₂, any unit vector on D or M columns. So γ₂ is
    radius √D, √D or √M, up to a constant. If `tied`, all entries share a factor, 0 or √2."""
    Psi = white(rng, K, max(D, M), law=law) * (np.sqrt(2) * rng.integers(2) if tied else 1)
    centred = Psi[:, :D].conj().T @ Psi - K * np.eye(D, max(D, M))
    # By polarisation, the supremum over Δ is within a constant factor of the sum of these.
    orders = abs(centred[0, 0]), np.linalg.norm(centred[:, 0]), operator_norm(centred[:, :D])
    quadratic = sum(part * radius**order for order, part in enumerate(orders))
    return {"quadratic": quadratic, "bilinear": operator_norm(centred[:, :M])}


CHAOS = Study("chaos", chaos, batch=32)
CHAOS_START = {"K": 8, "D": 4, "M": 4, "radius": 1.0, "law": "gaussian", "tied": False}
OTHER_LAWS = [
    Sweep("K", 32, 2048, CHAOS_START | {"law": "sparse"}),
    Sweep("D", 4, 128, CHAOS_START | {"K": 2, "law": "signs"}, quick=(8, 128)),
    Sweep("M", 8, 256, CHAOS_START | {"K": 64, "law": "uniform"}),
]


def chaos_space(*axes: str, tied: bool = False) -> Space:
    point: dict[str, Any] = CHAOS_START | {"tied": tied}
    return Space(
        {axis: point.pop(axis) for axis in axes},
        falling=["radius"],
        at=point,
        cost=lambda t: 2e-4 + 5e-8 * max(t.D, t.M) * (t.K + t.D * (2 + t.K / 150)),
        seconds=(0.001, 0.004),
    )


class Rescaled:
    """Any two vectors M₁ξ and M₂ξ of length 1 to 6, and a from 10⁻³ to 10³."""

    def __init__(self, draw: Draw) -> None:
        self.first, self.second = draw.array("M₁ξ and M₂ξ", 2, draw.size("m", 1, 6))
        self.a = draw.scale("a", 1e-3, 1e3)
