"""Sources and their correlation norms, for Theorem V.3 and Lemmas V.5 and V.6."""

from typing import Any

import numpy as np

from verification.harness import Bracket, Draw, Study, at_most
from verification.harness._claims.trials import Row
from verification.harness._rates.space import Space
from verification.harness.algebra import Array, adjoint, exp, pi, sqrt
from verification.theory.correlations import rho_x, rho_xw
from verification.theory.literal import circulant, tilde_window
from verification.theory.model import Law, white
from verification.theory.spaces import LONG, NAMES
from verification.theory.variants import COHERENCE, Source, drawn_source


class AnySource:
    """Any source, real or complex, with K from 1 to 4 and L from 3K to 3K + 5."""

    def __init__(self, draw: Draw) -> None:
        self.K = draw.size("K", 1, 4)
        self.L = 3 * self.K + draw.size("L − 3K", 0, 5)
        self.x = draw.array("x", self.L)
        self.C, self._window = circulant(self.x), tilde_window(self.K, self.L)

    @property
    def autocorrelation(self) -> Array:
        return self._window @ adjoint(self.C) @ self.C @ self._window.T

    @property
    def spectrum(self) -> Array:
        """The unitary Fourier transform, as a sum."""
        waves = ([exp(-2j * pi() * f * t / self.L) for t in range(self.L)] for f in range(self.L))
        return [self.x @ wave / sqrt(self.L) for wave in waves]


def autocorrelation(rng: np.random.Generator, K: int, L: int, law: Law = "gaussian") -> Row:
    """A white source, Gaussian unless the sweep names another law."""
    x = white(rng, L, law=law)
    return {"coherence": rho_x(x, K) / np.vdot(x, x).real}


def cross_correlation(
    rng: np.random.Generator, M: int, K: int, L: int, source: Source, **variant: Any
) -> Row:
    """M channels of white noise, Gaussian unless the sweep names another law, against a white
    source of that law or a fixed one: flat, in a part of the band, or with a spectral line."""
    x = drawn_source(rng, source, K, L, **variant)
    w = white(rng, M, L, law=variant.get("law", "gaussian"))
    return {"rho": rho_xw(x, w, K) / np.linalg.norm(x)}


def one_lag(rng: np.random.Generator, M: int, K: int, L: float) -> Row:
    """The diagonal entry ⟨x, w_m⟩ / (σ‖x‖), which ρ_{x,w} / (σ‖x‖) cannot be below. For Gaussian
    noise it is exactly CN(0, 1) whatever x and L are, so it is drawn as that."""
    return {"rho": Bracket(abs(white(rng, M)).max(), np.inf)}


AUTO = Study("autocorrelation", autocorrelation)
CROSS, ONE_LAG = Study("cross-correlation", cross_correlation), Study("one-lag", one_lag, batch=64)


def _space(start: dict[str, Any], limits: Any = LONG, **options: Any) -> Space:
    def cost(t: Any) -> float:
        return 2e-3 + t.point.get("M", 1) * (6e-6 * t.K + 1e-7 * t.L)

    return Space(start, limits=limits, names=NAMES, cost=cost, seconds=(0.006, 0.02), **options)


SOURCES = _space({"K": 16, "L": 48})
WHITE_AGAINST_NOISE = _space({"M": 4, "K": 16, "L": 48}, at={"source": "white"})
BAND_AGAINST_NOISE = _space(
    {"M": 4, "K": 16, "L": 48, "coherence": 2.0},
    {**LONG, "such a source exists": lambda t: at_most(t.coherence, t.K)},
    at={"source": "band"},
    inputs={"coherence": lambda t: COHERENCE},
)
