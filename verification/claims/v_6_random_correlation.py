"""Lemma V.6: the autocorrelation of a random source, and its correlation with the noise."""

from dataclasses import replace
from typing import Any

import numpy as np

from verification.claims.v_5_fixed_correlation import BETA, CROSS, source_space
from verification.harness import Bracket, Rate, Row, Section, Study, Sweep
from verification.theory import definitions
from verification.theory.bounds import Terms
from verification.theory.correlations import rho_x
from verification.theory.model import Law, white
from verification.theory.spaces import LONG, rarely

claims = Section("V. Main results")

HYPOTHESES = "(A2); x has iid subgaussian entries of mean 0; L ≥ 3K, as wherever it is used."
MENDED = (
    f"{HYPOTHESES} L is a large multiple of β log K, and x is independent of the noise. The bound "
    "holds with probability 1 − 3K^(−β)."
)
AUTO_SWEEPS = [
    Sweep("K", 10, 80, lambda K: {"L": K**3}, trials=(48,), note="L = K³"),
    Sweep("K", 16, 2048, lambda K: {"L": 3 * K, "law": "sparse"}, quick=(16, 512), trials=(16, 24)),
    Sweep("L", 64, 65536, {"K": 8, "law": "signs"}, quick=(), trials=(24,)),
]


def least_energy(t: Any) -> Any:
    """L − √(2Lβ log K)."""
    return t.L - np.sqrt(2 * t.L * BETA * np.log(t.K))


def printed_excess(t: Any) -> Terms:
    """The first bound less 1."""
    above = t.K * np.log(t.L) ** 1.5 * np.sqrt(np.log(t.K)), np.sqrt(2 * t.L * BETA * np.log(t.K))
    return tuple(part / least_energy(t) for part in above)


def sharp_excess(t: Any) -> Terms:
    load = t.K * np.log(t.K) / t.L
    return np.sqrt(load), load


def printed_correlation(t: Any) -> Any:
    """The second bound."""
    return t.K * np.log(t.M * t.K * t.L) ** 5 / np.sqrt(least_energy(t))


def autocorrelation(rng: np.random.Generator, K: int, L: int, law: Law = "gaussian") -> Row:
    """A white source, Gaussian unless the sweep names another law."""
    x = white(rng, L, law=law)
    return {"coherence": rho_x(x, K) / np.vdot(x, x).real}


def one_lag(rng: np.random.Generator, M: int, K: int, L: float) -> Row:
    """No signal is simulated. The diagonal entry ⟨x, w_m⟩ / (σ‖x‖) is a lower bound on
    ρ_{x,w} / (σ‖x‖). For Gaussian noise it is CN(0, 1) whatever x and L are, and is drawn so."""
    return {"rho": Bracket(abs(white(rng, M)).max(), np.inf)}


AUTO = Study("autocorrelation", autocorrelation)
ONE_LAG = Study("one-lag", one_lag, batch=64)

SOURCES = source_space({"K": 16, "L": 48})
WHITE_AGAINST_NOISE = source_space({"M": 4, "K": 16, "L": 48}, at={"source": "white"})


COHERENCE = Rate(
    AUTO,
    lambda t: t.coherence,
    lambda t: np.log(t.K),
    AUTO_SWEEPS[1:],
    over=SOURCES,
    given=LONG,
    definition=definitions.WHITE_SOURCE,
)


EXCESS = replace(
    COHERENCE, measured=lambda t: t.coherence - 1, bound=printed_excess, sweeps=AUTO_SWEEPS
)

first = claims.statement(
    "random-autocorrelation",
    "Autocorrelation of a random source",
    r"\frac{\rho_x}{\|x\|_2^2} \le \frac{L + C_\beta K \log^{3/2} L \sqrt{\log K}}"
    r"{L - \sqrt{2 L \beta \log K}}",
    # The bound prints its logarithms, so the test allows no further one.
    replace(EXCESS, failure=rarely, logarithms=0, definition=definitions.GAUSSIAN_SOURCE),
    number="V.6",
    label="lemma:rho_wx_randx",
    where="first bound",
    hypotheses=HYPOTHESES,
    note="Both sides tend to 1, so 1 is subtracted from each. Our lower bound is for a "
    "Gaussian source.",
)

first_mended = first.correction(
    "random-autocorrelation-root",
    "Autocorrelation of a random source, with √(KL)",
    r"\frac{\rho_x}{\|x\|_2^2} \le \frac{L + C_\beta \sqrt{KL} \log^{3/2} L \sqrt{\log K}}"
    r"{L - \sqrt{2 L \beta \log K}}",
    replace(EXCESS, bound=sharp_excess, failure=rarely),
    hypotheses=MENDED,
    suffices=True,
    note="The matrix behind ρ_x/‖x‖² is the identity plus a Toeplitz matrix with about 3K entries "
    "of size 1/√L in each row, so ρ_x/‖x‖² − 1 is at least of order √(K/L). At L = K³ that is 1/K, "
    "while the printed bound exceeds 1 by only K^(−3/2) times logarithms. The repair is checked in "
    "the stronger form √(K log K / L) + K log K / L, where no spare logarithm can hide a fault.",
)

second = first.statement(
    "random-cross-correlation",
    "Correlation of the noise with a random source",
    r"\frac{\rho_{x,w}}{\sigma_w \|x\|_2} \le \frac{C_\beta K \log^5(MKL)}"
    r"{\sqrt{L - \sqrt{2 L \beta \log K}}}",
    Rate(
        CROSS,
        lambda t: t.rho,
        printed_correlation,
        trials=(16, 24),
        over=replace(WHITE_AGAINST_NOISE, quick=1),
        given=LONG,
        failure=rarely,
        definition=definitions.GAUSSIAN_SOURCE,
    ),
    Rate(
        ONE_LAG,
        lambda t: t.rho,
        printed_correlation,
        [Sweep("L", 1e6, 1e30, {"M": 4, "K": 4})],
        given=LONG,
        failure=rarely,
    ),
    where="second bound",
    hypotheses=HYPOTHESES,
    note="At sizes that fit in memory log⁵ grows about as fast as √L, so no simulation can show "
    "the fault. A lower bound does, for a Gaussian source and noise.",
)

second_mended = second.correction(
    "random-cross-correlation-root",
    "Correlation of the noise with a random source, with √(KL)",
    r"\frac{\rho_{x,w}}{\sigma_w \|x\|_2} \le \frac{C_\beta \sqrt{KL} \log^5(MKL)}"
    r"{\sqrt{L - \sqrt{2 L \beta \log K}}}",
    Rate(
        CROSS,
        lambda t: t.rho,
        lambda t: np.sqrt(t.K) * np.log(t.M * t.K),
        [
            Sweep(
                "K",
                8,
                1024,
                lambda K: {"M": 2, "L": 3 * K, "source": "white", "law": "sparse"},
                quick=(),
            )
        ],
        trials=(16, 24),
        over=WHITE_AGAINST_NOISE,
        definition=definitions.WHITE_SOURCE,
        given=LONG,
        failure=rarely,
    ),
    hypotheses=MENDED,
    suffices=True,
    note="The printed bound tends to 0 as L grows. The left side cannot: it is at least "
    "|⟨x, w₁⟩| / (σ‖x‖), which for Gaussian noise has the same law at every L. With √(KL) for K "
    "the bound is of order √K, which is what Theorem V.1 needs. The repair is checked in the "
    "stronger form √K log(MK).",
)
