"""The textbook routes to the answers of AltEig and CC."""

import numpy as np
import scipy.fft
import scipy.linalg
import scipy.signal
from numpy.typing import NDArray

import bmcbd
from verification.theory.model import Problem

TOLERANCE = 1e-10  # the default of `estimate`


def textbook_matrix(y: NDArray, K: int) -> NDArray:
    """Y*Y from correlations by FFT, as (M, K, M, K)."""
    M, spectra = len(y), scipy.fft.fft(y)
    correlations = scipy.fft.ifft(spectra[:, None] * spectra.conj())
    blocks = np.eye(M)[..., None] * np.trace(correlations) - correlations
    matrix = np.empty((M, K, M, K), complex)
    for m, n in np.ndindex(M, M):
        matrix[m, :, n] = scipy.linalg.toeplitz(blocks[m, n, :K], blocks[m, n, -np.arange(K)])
    return matrix


def textbook_alteig(p: Problem) -> NDArray:
    """The MK×MK matrix, projected on Φ block by block; then the start and the iterations."""
    (M, K, D), L = p.Phi.shape, p.y.shape[1]
    matrix, adjoints = textbook_matrix(p.y, K), p.Phi.conj().swapaxes(1, 2)
    A = np.block([[adjoints[m] @ matrix[m, :, n] @ p.Phi[n] for n in range(M)] for m in range(M)])
    # ΓΓ* shares the blocks of A, apart from the sum of the autocorrelations on its diagonal.
    autocorrelation = np.trace(matrix, axis1=0, axis2=2) / (M - 1)
    gamma_gram = (adjoints @ autocorrelation @ p.Phi).sum(0) - A.reshape(M, D, M, D).sum((0, 2))
    noise = p.noise_variance * L * adjoints @ p.Phi
    A -= (M - 1) * scipy.linalg.block_diag(*noise)
    a, b = np.ones(M), np.linalg.eigh(gamma_gram - noise.sum(0))[1][:, -1]
    for _ in range(500):
        previous, a = np.outer(a, b), bmcbd.update_gains(A, b)
        b = bmcbd.update_coefficients(A, a)
        if bmcbd.sin_angle(np.outer(a, b), previous) <= TOLERANCE:
            break
    return a[:, None] * (p.Phi @ b)


def dense_cc(p: Problem) -> NDArray:
    """LAPACK, asked for the lowest eigenvector only."""
    matrix = textbook_matrix(p.y, p.h.shape[1]).reshape(p.h.size, -1)
    return scipy.linalg.eigh(matrix, subset_by_index=(0, 0))[1]
