"""The correlation norms ρ_x, ρ_{x,w} and ρ_w, each the norm of a Toeplitz section."""

import numpy as np
import scipy.fft
from numpy.typing import NDArray

DENSE_UP_TO = 24
LANCZOS_STEPS = 30
STEPS_IN_NOISE = 12  # enough where a random spectrum sets the largest value well apart


def toeplitz_norms(spectra: NDArray, size: int, steps: int = LANCZOS_STEPS) -> NDArray:
    """The spectral norm of the leading `size` × `size` block of circulants with these spectra.

    Large blocks take a Lanczos iteration, run on all of them at once, which is accurate to about
    a thousandth: scipy's solvers take one matrix at a time, and there are up to M² of them.
    Single precision is ample for that, and faster.
    """
    columns = scipy.fft.ifft(np.atleast_2d(spectra))
    L = columns.shape[-1]
    columns = columns.reshape(-1, L)
    if size <= DENSE_UP_TO:
        index = np.arange(size)
        return np.linalg.svd(columns[:, (index[:, None] - index) % L], compute_uv=False)[:, 0]
    N, lags = scipy.fft.next_fast_len(2 * size - 1), np.arange(1 - size, size)
    embedded = columns  # a short circulant is its own embedding
    if not size <= L <= N:
        embedded = np.zeros((len(columns), N), complex)
        embedded[:, lags] = columns[:, lags % L]
    scales = np.maximum(abs(embedded).max(axis=1), 1e-300)
    symbol = scipy.fft.fft((embedded / scales[:, None]).astype(np.complex64))
    factors = symbol, symbol.conj()

    def apply_gram(vectors: NDArray) -> NDArray:
        padded = np.empty_like(symbol)
        padded[:, :size] = vectors
        for factor in factors:
            padded[:, size:] = 0
            padded = scipy.fft.fft(padded, overwrite_x=True)
            padded = scipy.fft.ifft(np.multiply(padded, factor, out=padded), overwrite_x=True)
        return padded[:, :size]

    start = np.random.default_rng(0).standard_normal(size)
    vector = np.tile(start / np.linalg.norm(start), (len(columns), 1)).astype(np.complex64)
    previous, beta = np.zeros_like(vector), np.zeros((len(columns), 1), np.float32)
    tridiagonal = np.zeros((len(columns), steps + 1, steps))
    for step in range(steps):
        image = apply_gram(vector) - beta * previous
        alpha = np.vecdot(vector, image).real[:, None]
        image -= alpha * vector
        beta = np.sqrt(np.vecdot(image, image).real)[:, None]
        tridiagonal[:, step : step + 2, step] = np.hstack([alpha, beta])
        previous, vector = vector, image / np.maximum(beta, 1e-15)
    return scales * np.sqrt(np.linalg.eigvalsh(tridiagonal[:, :-1])[:, -1])


def rho_x(x: NDArray, K: int) -> float:
    """‖S̃ C_x* C_x S̃*‖."""
    return float(toeplitz_norms(abs(scipy.fft.fft(x)) ** 2, 3 * K - 2)[0])


def rho_xw(x: NDArray, w: NDArray, K: int) -> float:
    """The largest ‖S̃ C_x* C_{w_m} S̃*‖."""
    spectra = scipy.fft.fft(x).conj() * scipy.fft.fft(w)
    return float(toeplitz_norms(spectra, 3 * K - 2, STEPS_IN_NOISE).max())


def rho_w(w: NDArray, K: int, noise_variance: float) -> float:
    """The largest ‖S (C_{w_m} C_{w_m'}* - E[·]) S*‖. The paper uses it without a definition."""
    spectra = scipy.fft.fft(w)
    first, second = np.triu_indices(len(w))
    means = (first == second)[:, None] * noise_variance * w.shape[1]
    return float(toeplitz_norms(spectra[first] * spectra[second].conj() - means, K).max())
