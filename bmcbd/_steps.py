"""The paper's single steps, in the caller's units, by the kernels of `estimate`."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq

from bmcbd import _inputs
from bmcbd._basis import Subspace
from bmcbd._fourier import Grid
from bmcbd._inputs import Recording
from bmcbd._iterations import truncated_product
from bmcbd._linalg import adjoint, lowest_eigenvector, whitener
from bmcbd._projection import Projection, dense_form
from bmcbd._relation import CrossRelation
from bmcbd._start import spectral_factors


def cross_relation_matrix(
    y: ArrayLike, basis: ArrayLike, noise_variance: float, *, convolution: str = "circular"
) -> np.ndarray:
    """The paper's A = Φ*(Y*Y − σ²(M − 1)L I)Φ, of shape (MD, MD).

    With linear convolution Y keeps its L − K + 1 fully observed rows, and that number replaces L.
    """
    data, projection, scale = _prepare(y, basis, convolution)
    return projection.debiased(data.variance(noise_variance)) * scale**2


def gamma_matrix(y: ArrayLike, basis: ArrayLike) -> np.ndarray:
    """The paper's Γ = Σ_m Φ_m* S C_{y_m} J, of shape (D, L): Γ[:, t] = Σ_m Φ_m* y_m[t : t + K]."""
    data, subspace = _checked(y, basis, "circular")
    grid = Grid(data.shape[1], data.real)
    spectra = zip(subspace.Phi, grid.forward(data.read(0, grid.size)), strict=True)
    total = np.asarray(sum(grid.forward(block.T).conj() * Y for block, Y in spectra))
    return grid.inverse(total) * (data.scale * subspace.scale)


def spectral_start(y: ArrayLike, basis: ArrayLike, noise_variance: float) -> np.ndarray:
    """The paper's b₀, of shape (D,): the top eigenvector of ΓΓ* − σ²L Σ_m Φ_m*Φ_m."""
    data, projection, _ = _prepare(y, basis)
    return spectral_factors(projection, data.variance(noise_variance))[1]


def convex_noise_variance(y: ArrayLike, basis: ArrayLike, penalty: float | None = None) -> float:
    """The paper's estimate α/L of σ², where α and X minimise

        ‖ΓΓ* − α Σ_m Φ_m*Φ_m − X‖_F² + penalty ‖X‖_*.

    The paper leaves the penalty open; the default is the interquartile range of the eigenvalues
    of ΓΓ*. This estimate counts much of the signal as noise: prefer `Estimate.noise_variance`.
    """
    data, projection, scale = _prepare(y, basis)
    gamma_gram, G = projection.gamma_gram, projection.grams.sum(axis=0)
    spectrum = np.linalg.eigvalsh(gamma_gram)
    given = None if penalty is None else _inputs.non_negative("penalty", penalty) / scale**2
    weight = np.ptp(np.quantile(spectrum, [0.25, 0.75])) if given is None else given
    threshold = max(weight / 2, 1e-12 * spectrum[-1])

    def slope(alpha: float) -> float:
        """In α, where X shrinks the eigenvalues of ΓΓ* − αG by half the penalty."""
        values, vectors = np.linalg.eigh(gamma_gram - alpha * G)
        return -values.clip(-threshold, threshold) @ np.diag(adjoint(vectors) @ G @ vectors).real

    W = whitener(G)
    top = np.linalg.eigvalsh(adjoint(W) @ gamma_gram @ W)[-1]  # beyond it, ΓΓ* − αG is negative
    alpha = 0.0 if slope(0) >= 0 else float(brentq(slope, 0, 2 * top, xtol=1e-14 * top))
    return alpha / data.shape[1] * data.scale * data.scale


def update_gains(A: ArrayLike, coefficients: ArrayLike) -> np.ndarray:
    """The lowest eigenvector of (I ⊗ b)* A (I ⊗ b), of shape (M,)."""
    matrix, b = _operands(A, "coefficients", coefficients, ndim=1)
    return lowest_eigenvector(dense_form(matrix, None, b))


def update_coefficients(A: ArrayLike, gains: ArrayLike) -> np.ndarray:
    """The lowest eigenvector of (a ⊗ I)* A (a ⊗ I), of shape (D,)."""
    return lowest_eigenvector(dense_form(*_operands(A, "gains", gains, ndim=1), None))


def power_step(B: ArrayLike, iterate: ArrayLike) -> np.ndarray:
    """The best rank-one approximation of mat(B vec(iterate)), of shape (M, D) and unit norm."""
    return np.outer(*truncated_product(*_operands(B, "iterate", iterate, ndim=2)))


def _checked(y: ArrayLike, basis: ArrayLike, convolution: str) -> tuple[Recording, Subspace]:
    blocks = _inputs.basis_blocks(basis, len(samples := _inputs.channel_rows(y, basis)))
    real = _inputs.all_real(samples, blocks)
    return _inputs.recording(samples, blocks.shape[1], convolution, real), Subspace.of(blocks, real)


def _prepare(
    y: ArrayLike, basis: ArrayLike, convolution: str = "circular"
) -> tuple[Recording, Projection, float]:
    data, subspace = _checked(y, basis, convolution)
    projection = Projection(CrossRelation(data, subspace.Phi.shape[1]), subspace)
    return data, projection, data.scale * subspace.scale


def _operands(
    matrix: ArrayLike, name: str, factor: ArrayLike, ndim: int
) -> tuple[np.ndarray, np.ndarray]:
    A, v = _inputs.numeric("the matrix", matrix), _inputs.numeric(name, factor)
    square = A.ndim == 2 and A.shape[0] == A.shape[1] > 0 and v.ndim == ndim and v.size > 0
    if not square or len(A) % v.size or (ndim == 2 and len(A) != v.size):
        raise ValueError(
            f"a matrix of shape {A.shape} does not fit {name} of shape {v.shape}; the matrix is "
            "(MD, MD), gains are (M,), coefficients (D,) and an iterate (M, D)"
        )
    if not np.isfinite(A).all():
        raise ValueError("the matrix holds NaN or infinity; pass a finite one")
    return A, _inputs.normalised(name, v, _inputs.all_real(v))[0]
