"""Lemmas V.5 and V.6: the autocorrelation of the source, and its correlation with the noise."""

from typing import Any

import numpy as np

from verification.harness import Bracket, Rate, Sample, Section, Study, Sweep
from verification.harness.trials import Point, Row
from verification.theory.bounds import Terms
from verification.theory.correlations import rho_x, rho_xw
from verification.theory.model import Law, white
from verification.theory.variants import Source, fixed_source

claims = Section("V. Main results")

BETA = 2
BETA_NOTE = f"β is {BETA}."


def autocorrelation(rng: np.random.Generator, K: int, L: int, law: Law = "gaussian") -> Row:
    """A white source, Gaussian unless the sweep names another law."""
    x = white(rng, L, law=law)
    return {"coherence": rho_x(x, K) / np.vdot(x, x).real}


def cross_correlation(
    rng: np.random.Generator, M: int, K: int, L: int, source: Source, law: Law = "gaussian"
) -> Row:
    """M channels of white noise, Gaussian unless the sweep names another law, against a white
    source of that law or a fixed one: flat, in a quarter of the band, or with a spectral line."""
    x = white(rng, L, law=law) if source == "white" else fixed_source(source, K, L)
    x = x / np.linalg.norm(x)
    return {"rho": rho_xw(x, white(rng, M, L, law=law), K), "coherence": rho_x(x, K)}


def one_lag(rng: np.random.Generator, M: int, K: int, L: float) -> Row:
    """The diagonal entry ⟨x, w_m⟩ / (σ‖x‖), which ρ_{x,w} / (σ‖x‖) cannot be below. For Gaussian
    noise it is exactly CN(0, 1) whatever x and L are, so it is drawn as that."""
    return {"rho": Bracket(abs(white(rng, M)).max(), np.inf)}


AUTO = Study("autocorrelation", autocorrelation)
CROSS = Study("cross-correlation", cross_correlation)


def shortest(K: int, **others: Any) -> Point:
    return {"L": 3 * K, **others}


FIXED_SWEEPS = [
    Sweep("K", 8, 1024, lambda K: shortest(K, M=2, source="tone"), quick=(8, 256)),
    Sweep("K", 8, 1024, {"M": 2, "L": 4096, "source": "band", "law": "sparse"}, quick=()),
    Sweep("M", 2, 256, {"K": 4, "L": 32, "source": "chirp", "law": "signs"}),
    Sweep("L", 32, 8192, {"M": 4, "K": 4, "source": "impulse"}, quick=(32, 2048)),
]


def tail(t: Sample) -> Any:
    return np.sqrt(t.coherence * (1 + np.log(t.M) + BETA * np.log(t.K)))


V5_HYPOTHESES = "(A2); x is fixed, with ρ_x ≤ C₃‖x‖²."

claims.statement(
    "cross-correlation",
    "Correlation of the noise with a fixed source",
    r"\rho_{x,w} \le C K \sigma_w \sqrt{\rho_x} \sqrt{1 + \log M + \beta \log K}",
    Rate(CROSS, lambda t: t.rho, lambda t: t.K * tail(t), FIXED_SWEEPS),
    number="V.5",
    label="lemma:rho_wx",
    hypotheses=V5_HYPOTHESES,
    note=BETA_NOTE,
    tags=["scaling"],
)

claims.promise(
    "cross-correlation-root",
    "Lemma V.5 holds with √K in place of K",
    r"\rho_{x,w} \le C \sqrt{K} \sigma_w \sqrt{\rho_x} \sqrt{1 + \log M + \beta \log K}",
    Rate(CROSS, lambda t: t.rho, lambda t: np.sqrt(t.K) * tail(t), FIXED_SWEEPS),
    number="V.5",
    label="lemma:rho_wx",
    hypotheses=V5_HYPOTHESES,
    note="The norm of a Toeplitz section is at most the peak of its symbol. That is a "
    "trigonometric polynomial of degree below 3K, whose value at each frequency is subgaussian "
    "with a variance of order Kσ²ρ_x. With this bound, Proposition V.4 gives fixed sources the "
    "floor of Theorem V.1.",
    tags=["scaling"],
)


def least_energy(t: Sample) -> float:
    """L − √(2Lβ log K)."""
    return t.L - np.sqrt(2 * t.L * BETA * np.log(t.K))


def excess_coherence(t: Sample) -> Any:
    return t.coherence - 1


def printed_excess(t: Sample, numerator: float) -> Terms:
    """The first bound less 1, with `numerator` where the paper has K."""
    logs = np.log(t.L) ** 1.5 * np.sqrt(np.log(t.K))
    return numerator * logs / least_energy(t), t.L / least_energy(t) - 1


def sharp_excess(t: Sample) -> Terms:
    load = t.K * np.log(t.K) / t.L
    return np.sqrt(load), load


AUTO_SWEEPS = [
    Sweep("K", 10, 80, lambda K: {"L": K**3}, trials=(48,), note="L = K³"),
    Sweep("K", 16, 2048, lambda K: shortest(K, law="sparse"), quick=(16, 512), note="L = 3K"),
    Sweep("L", 64, 65536, {"K": 8, "law": "signs"}, quick=(64, 8192)),
]
V6_HYPOTHESES = "(A2); x has iid subgaussian entries of mean 0."
POSITIVE = "L is at least K and a large multiple of β log K."

claims.statement(
    "random-autocorrelation",
    "Autocorrelation of a random source",
    r"\frac{\rho_x}{\|x\|_2^2} \le \frac{L + C_\beta K \log^{3/2} L \sqrt{\log K}}"
    r"{L - \sqrt{2 L \beta \log K}}",
    Rate(AUTO, excess_coherence, lambda t: printed_excess(t, t.K), AUTO_SWEEPS),
    number="V.6",
    label="lemma:rho_wx_randx",
    where="first bound",
    hypotheses=V6_HYPOTHESES,
    note=f"Both sides tend to 1, so 1 is subtracted from each. {BETA_NOTE}",
    tags=["scaling"],
)

claims.correction(
    "random-autocorrelation-root",
    "Autocorrelation of a random source, with √(KL)",
    r"\frac{\rho_x}{\|x\|_2^2} \le \frac{L + C_\beta \sqrt{KL} \log^{3/2} L \sqrt{\log K}}"
    r"{L - \sqrt{2 L \beta \log K}}",
    Rate(AUTO, excess_coherence, sharp_excess, AUTO_SWEEPS),
    of="random-autocorrelation",
    hypotheses=f"{V6_HYPOTHESES} {POSITIVE}",
    note="The matrix behind ρ_x/‖x‖² is the identity plus a Toeplitz matrix with about 3K entries "
    "of size 1/√L in each row, so ρ_x/‖x‖² − 1 is at least of order √(K/L). At L = K³ that is 1/K, "
    "while the printed bound exceeds 1 by only K^(−3/2) times logarithms. The repair is checked in "
    "the stronger form √(K log K / L) + K log K / L, where no spare logarithm can hide a fault.",
    tags=["scaling"],
)


def printed_cross(t: Sample) -> float:
    return t.K * np.log(float(t.M * t.K * t.L)) ** 5 / np.sqrt(least_energy(t))


CROSS_SWEEPS = [
    Sweep("L", 32, 32768, {"M": 4, "K": 4, "source": "white"}, quick=(32, 2048)),
    Sweep("K", 8, 1024, lambda K: shortest(K, M=2, source="white", law="sparse"), quick=(8, 256)),
    Sweep("M", 2, 256, {"K": 4, "L": 32, "source": "white", "law": "signs"}, quick=()),
]

claims.statement(
    "random-cross-correlation",
    "Correlation of the noise with a random source",
    r"\frac{\rho_{x,w}}{\sigma_w \|x\|_2} \le \frac{C_\beta K \log^5(MKL)}"
    r"{\sqrt{L - \sqrt{2 L \beta \log K}}}",
    Rate(
        Study("one-lag", one_lag, batch=64),
        lambda t: t.rho,
        printed_cross,
        [Sweep("L", 1e6, 1e30, {"M": 4, "K": 4})],
    ),
    Rate(CROSS, lambda t: t.rho, printed_cross, CROSS_SWEEPS),
    number="V.6",
    label="lemma:rho_wx_randx",
    where="second bound",
    hypotheses=V6_HYPOTHESES,
    note="At sizes that fit in memory log⁵ grows about as fast as √L, so one sweep follows a lower "
    f"bound on ρ_{{x,w}}, whose law is known exactly, to far larger L. {BETA_NOTE}",
    tags=["scaling"],
)

claims.correction(
    "random-cross-correlation-root",
    "Correlation of the noise with a random source, with √(KL)",
    r"\frac{\rho_{x,w}}{\sigma_w \|x\|_2} \le \frac{C_\beta \sqrt{KL} \log^5(MKL)}"
    r"{\sqrt{L - \sqrt{2 L \beta \log K}}}",
    Rate(CROSS, lambda t: t.rho, lambda t: np.sqrt(t.K) * np.log(t.M * t.K), CROSS_SWEEPS),
    of="random-cross-correlation",
    hypotheses=f"{V6_HYPOTHESES} {POSITIVE}",
    note="The printed bound tends to 0 as L grows. The left side cannot: it is at least "
    "|⟨x, w₁⟩| / (σ‖x‖), which for Gaussian noise has the same law at every L. With √(KL) for K "
    "the bound is of order √K, which is what Theorem V.1 needs. The repair is checked in the "
    "stronger form √K log(MK).",
    tags=["scaling"],
)

claims.step(
    "random-source-is-incoherent",
    "A random source meets the coherence condition, up to a logarithm",
    r"\rho_x \le C_3 \|x\|_2^2, \quad C_3 = O(\log K)",
    Rate(AUTO, lambda t: t.coherence, lambda t: np.log(t.K), AUTO_SWEEPS),
    of="main-random",
    where="the use of Proposition V.4 for a random source",
    hypotheses="x has iid subgaussian entries of mean 0, and L ≥ 3K.",
    note="The paper does not say what C₃ may depend on. At L = 3K it cannot be an absolute "
    "constant, since ρ_x/‖x‖² is then about the largest of L periodogram values, or log L. We "
    "let the factor log^α absorb that, which favours the paper.",
    tags=["scaling"],
)
