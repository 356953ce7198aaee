"""The paper's algorithms, rebuilt from the public steps so that any one part can be swapped."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

import bmcbd

TOLERANCE = 1e-7


@dataclass(frozen=True)
class AltEig:
    matrix: Callable[[NDArray, NDArray, float], NDArray] = bmcbd.cross_relation_matrix
    update_gains: Callable[[NDArray, NDArray], NDArray] = bmcbd.update_gains
    update_coefficients: Callable[[NDArray, NDArray], NDArray] = bmcbd.update_coefficients
    tolerance: float = TOLERANCE
    iterations: int = 50

    def __call__(self, y: NDArray, basis: NDArray, noise_variance: float) -> NDArray:
        A, b = self.matrix(y, basis, noise_variance), bmcbd.spectral_start(y, basis, noise_variance)
        for _ in range(self.iterations):
            a = self.update_gains(A, b)
            b, previous = self.update_coefficients(A, a), b
            if bmcbd.sin_angle(b, previous) <= self.tolerance:
                break
        return a[:, None] * (basis @ b)


@dataclass(frozen=True)
class PowerMethod:
    shift: Callable[[NDArray], float] = np.max  # of the eigenvalues of A
    step: Callable[[NDArray, NDArray], NDArray] = bmcbd.power_step
    iterations: int = 500

    def __call__(self, y: NDArray, basis: NDArray, noise_variance: float) -> NDArray:
        A = bmcbd.cross_relation_matrix(y, basis, noise_variance)
        B = self.shift(np.linalg.eigvalsh(A)) * np.eye(len(A)) - A
        V = np.outer(np.ones(len(y)), bmcbd.spectral_start(y, basis, noise_variance))
        for _ in range(self.iterations):
            V, previous = self.step(B, V), V
            if bmcbd.sin_angle(V, previous) <= TOLERANCE:
                break
        return np.matmul(basis, V[..., None])[..., 0]


@dataclass(frozen=True)
class SubspaceMethod:
    """SCCC, or with `use_basis=False` CC, which is SCCC with a basis of all K taps."""

    matrix: Callable[[NDArray, NDArray, float], NDArray] = bmcbd.cross_relation_matrix
    eigenvector: int = 0
    use_basis: bool = True

    def __call__(self, y: NDArray, basis: NDArray, noise_variance: float) -> NDArray:
        basis = basis if self.use_basis else np.eye(basis.shape[1])
        v = np.linalg.eigh(self.matrix(y, basis, noise_variance))[1][:, self.eigenvector]
        return np.matmul(basis, v.reshape(len(y), -1, 1))[..., 0]


TEMPLATES = {
    "alteig": AltEig(),
    "rtpm": PowerMethod(),
    "sccc": SubspaceMethod(),
    "cc": SubspaceMethod(use_basis=False),
}
