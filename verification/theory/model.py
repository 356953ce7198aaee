"""The random model of Sections V and VI."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, TypeAlias

import numpy as np
import scipy.fft
from numpy.typing import NDArray

Law: TypeAlias = Literal["gaussian", "signs", "uniform", "sparse"]
LAWS: tuple[Law, ...] = ("gaussian", "signs", "uniform", "sparse")

DEFAULT_SPREAD = 0.5  # the paper leaves its default gain spread open


def white(
    rng: np.random.Generator, *shape: int, real: bool = False, law: Law = "gaussian"
) -> NDArray:
    """Independent subgaussian entries of mean 0 and total variance 1."""
    if not real:
        return white(rng, *shape, 2, real=True, law=law).view(complex)[..., 0] / np.sqrt(2)
    if law == "gaussian":
        return rng.standard_normal(shape)
    if law == "uniform":
        return rng.uniform(-np.sqrt(3), np.sqrt(3), shape)
    levels = {"signs": [-1.0, 1.0], "sparse": [-2.0, 2.0, 0, 0, 0, 0, 0, 0]}[law]
    return rng.choice(levels, shape)


def spread_gains(rng: np.random.Generator, M: int, spread: float) -> NDArray:
    """a = 1 + α ξ / ‖ξ‖∞ with ξ uniform on [-1, 1)."""
    xi = rng.uniform(-1, 1, M)
    return 1 + spread * xi / abs(xi).max()


def convolve(h: NDArray, x: NDArray) -> NDArray:
    """Each row of h, convolved circularly with x."""
    if np.iscomplexobj(h) or np.iscomplexobj(x):
        return scipy.fft.ifft(scipy.fft.fft(h, len(x)) * scipy.fft.fft(x))
    return scipy.fft.irfft(scipy.fft.rfft(h, len(x)) * scipy.fft.rfft(x), len(x))


@dataclass(frozen=True)
class Problem:
    """One instance of y_m = a_m Φ_m b ⊛ x + w_m."""

    Phi: NDArray  # (M, K, D)
    a: NDArray
    b: NDArray
    x: NDArray  # L samples, or L + K - 1 where the convolution is linear
    w: NDArray  # (M, L)
    noise_variance: float

    @cached_property
    def u(self) -> NDArray:
        return np.outer(self.a, self.b).ravel()

    @cached_property
    def h(self) -> NDArray:
        return self.a[:, None] * (self.Phi @ self.b)

    @cached_property
    def signal(self) -> NDArray:
        return convolve(self.h, self.x)[:, -self.w.shape[1] :]

    @cached_property
    def y(self) -> NDArray:
        return self.signal + self.w

    @cached_property
    def energy(self) -> float:
        """‖x‖²."""
        return float(np.vdot(self.x, self.x).real)

    @property
    def gap(self) -> float:
        """K²‖x‖²‖u‖², by which the paper normalises every perturbation of A."""
        return self.Phi.shape[1] ** 2 * self.energy * float(np.vdot(self.u, self.u).real)

    @property
    def mu(self) -> float:
        return float(np.sqrt(len(self.a)) * abs(self.a).max() / np.linalg.norm(self.a))

    @property
    def nu(self) -> float:
        return float(np.sqrt(len(self.a)) * abs(self.a).min() / np.linalg.norm(self.a))

    def in_single_precision(self) -> "Problem":
        """That is ample for an order of growth, and faster."""
        Phi, b, x, w = (part.astype(np.complex64) for part in (self.Phi, self.b, self.x, self.w))
        return replace(self, Phi=Phi, a=self.a.astype(np.float32), b=b, x=x, w=w)


def random_problem(
    rng: np.random.Generator,
    *,
    M: int,
    K: int,
    D: int,
    L: int,
    snr: float,
    spread: float = DEFAULT_SPREAD,
    real: bool = False,
    linear: bool = False,
    law: Law = "gaussian",
    gains: NDArray | None = None,
    source: NDArray | None = None,
) -> Problem:
    """Draw a problem under (A1) and (A2) whose SNR η is `snr`, a ratio; `np.inf` means no noise.

    `law` is that of the source and the noise. `gains` and `source` replace the random ones.
    With `linear`, y is a window of L samples from the response to a longer source.
    """
    Phi, b = white(rng, M, K, D, real=real), white(rng, D, real=real)
    a = spread_gains(rng, M, spread) if gains is None else gains
    x = white(rng, L + (K - 1) * linear, real=real, law=law) if source is None else source
    power = np.mean(abs(x) ** 2) * np.sum(abs(a) ** 2) * np.sum(abs(b) ** 2)
    noise_variance = float(K * power / (M * snr))
    w = np.sqrt(noise_variance) * white(rng, M, L, real=real, law=law)
    return Problem(Phi, a, b, x, w, noise_variance)
