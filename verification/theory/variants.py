"""The one sampler of the rates: sources, gains and noise by name, and flatness by number."""

from dataclasses import replace
from typing import Any, Literal, TypeAlias

import numpy as np
import scipy.fft
from numpy.typing import NDArray

from verification.harness.algebra import Array, Scalar, inner, sqrt, unit
from verification.theory.model import Law, Problem, random_problem, white

Source: TypeAlias = Literal["white", "chirp", "impulse", "band", "lined chirp", "constant", "tone"]
Gains: TypeAlias = Literal["spread", "equal", "two levels", "half silent", "one loud"]
Noise: TypeAlias = Literal["steady", "switched", "echo"]

COHERENCE = 4  # the largest ρ_x / ‖x‖² among the incoherent sources, which stands for C₃


def fixed_source(kind: Source, K: int, L: int, coherence: float = COHERENCE) -> NDArray:
    """A source by name. All but "constant", whose ρ_x is (3K − 2)‖x‖², have ρ_x ≤ C₃‖x‖².

    The spectra of "chirp" and "impulse" are flat. "band" fills 1 / `coherence` of the frequencies.
    "lined chirp" has a spectral line of 1/K of its power, which only the window of ρ_x keeps in
    bounds; "tone" is another name for it.
    """
    frequency = np.arange(L)
    power = np.ones(L)
    if kind in ("band", "constant"):
        power[int(np.ceil(L / coherence)) if kind == "band" else 1 :] = 0
    elif kind in ("lined chirp", "tone"):
        power[0] += L / K
    elif kind not in ("chirp", "impulse"):
        raise ValueError(f"no fixed source is named {kind!r}")
    phase = np.exp(1j * np.pi * frequency**2 / L * (kind != "impulse"))
    return scipy.fft.ifft(np.sqrt(power) * phase, norm="ortho")


def drawn_source(
    rng: np.random.Generator,
    kind: Source,
    K: int,
    L: int,
    law: Law = "gaussian",
    coherence: float = COHERENCE,
) -> NDArray:
    return white(rng, L, law=law) if kind == "white" else fixed_source(kind, K, L, coherence)


def drawn_noise(rng: np.random.Generator, kind: Noise, w: NDArray, x: NDArray) -> NDArray:
    """The noise of this name, made from the steady white noise `w`.

    "switched" noise is, in each channel, absent or of twice the variance, by the toss of a coin.
    It is still white and subgaussian, but its entries are dependent. An "echo" is a multiple of the
    source, which only a bound that is conditional on the noise allows.
    """
    if kind == "switched":
        return w * np.sqrt(rng.choice([0, 2], (len(w), 1)))
    if kind == "echo":
        return np.outer(np.linalg.norm(w, axis=1), unit(x))
    if kind != "steady":
        raise ValueError(f"no noise is named {kind!r}")
    return w


def gains_of_flatness(M: int, mu: float, nu: float) -> NDArray:
    """The most uneven gains with these μ and ν: all but one are the largest or the smallest.

    >>> gains_of_flatness(4, 1.25, 0.5).round(3)
    array([1.25 , 1.25 , 0.791, 0.5  ])
    """
    if mu == nu == 1:
        return np.ones(M)
    if not (nu >= 0 and mu**2 + (M - 1) * nu**2 <= M <= nu**2 + (M - 1) * mu**2 and nu < mu):
        raise ValueError(f"no {M} gains have the flatness μ = {mu} and ν = {nu}")
    loud = M * (1 - nu**2) / (mu**2 - nu**2)
    return np.sqrt(nu**2 + (mu**2 - nu**2) * np.clip(loud - np.arange(M), 0, 1))


def fixed_gains(kind: Gains, M: int) -> NDArray:
    """μ ≤ √2 for all but "one loud", whose μ⁴ grows like M. ν is near 0 for "half silent"."""
    gains = np.ones(M)
    if kind == "one loud":
        gains[0] = M**0.25
    elif kind != "equal":
        gains[1::2] = {"two levels": 1 / 3, "half silent": 1e-3}[kind]
    return gains


def turned(vector: Array, towards: Array, sine: Scalar) -> Array:
    """A unit vector at an angle with this sine from `vector`, in the plane of the two."""
    along = unit(vector)
    return along * sqrt(1 - sine**2) + unit(towards - along * inner(along, towards)) * sine


def varied_problem(
    rng: np.random.Generator,
    *,
    source: Source = "white",
    gains: Gains = "spread",
    noise: Noise = "steady",
    coherence: float = COHERENCE,
    mu: float | None = None,
    nu: float = 0.5,
    **sizes: Any,
) -> Problem:
    """`random_problem`, with its ingredients chosen by name. `mu` and `nu` override `gains`."""
    M, K, L = sizes["M"], sizes["K"], sizes["L"]
    named = None if gains == "spread" else fixed_gains(gains, M)
    problem = random_problem(
        rng,
        source=None if source == "white" else fixed_source(source, K, L, coherence),
        gains=named if mu is None else gains_of_flatness(M, mu, nu),
        **sizes,
    )
    return replace(problem, w=drawn_noise(rng, noise, problem.w, problem.x))
