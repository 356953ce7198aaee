"""Sources, gains, noise and starts that Section V allows besides the usual ones."""

from dataclasses import replace
from typing import Any, Literal, TypeAlias

import numpy as np
import scipy.fft
from numpy.typing import NDArray

from verification.harness.algebra import Array, Scalar, inner, sqrt, unit
from verification.theory.model import Problem, random_problem

Source: TypeAlias = Literal["white", "chirp", "impulse", "band", "tone"]
Gains: TypeAlias = Literal["spread", "equal", "two levels", "half silent", "one loud"]

COHERENCE = 4  # the largest ρ_x / ‖x‖² among the fixed sources, which stands for C₃


def fixed_source(kind: Source, K: int, L: int) -> NDArray:
    """A source that meets the coherence condition ρ_x ≤ C₃‖x‖².

    The spectra of "chirp" and "impulse" are flat. The other two are at the edge of the condition:
    "band" fills a quarter of the frequencies, and "tone" is a chirp with a spectral line of 1/K
    of its power, which only the window of ρ_x keeps in bounds.
    """
    frequency = np.arange(L)
    power = np.ones(L)
    if kind == "band":
        power[-(-L // COHERENCE) :] = 0
    elif kind == "tone":
        power[0] += L / K
    phase = np.exp(1j * np.pi * frequency**2 / L * (kind != "impulse"))
    return scipy.fft.ifft(np.sqrt(power) * phase, norm="ortho")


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
    noise: Literal["steady", "switched"] = "steady",
    **sizes: Any,
) -> Problem:
    """`random_problem`, with its ingredients chosen by name.

    "switched" noise is, in each channel, absent or of twice the nominal variance, by the toss of a
    coin. It is still white and subgaussian, but its entries are dependent.
    """
    M, K, L = sizes["M"], sizes["K"], sizes["L"]
    problem = random_problem(
        rng,
        source=None if source == "white" else fixed_source(source, K, L),
        gains=None if gains == "spread" else fixed_gains(gains, M),
        **sizes,
    )
    if noise == "switched":
        return replace(problem, w=problem.w * np.sqrt(rng.choice([0, 2], (M, 1))))
    return problem
