"""Bases: learning one from measured responses, and putting one in good numerical shape."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from bmcbd import _inputs
from bmcbd._linalg import adjoint


def learn_basis(responses: ArrayLike, dimension: int) -> np.ndarray:
    """The `dimension` principal components of example responses, (N, M, K) -> (M, K, D).

    Each example holds the responses of all M sensors to one source position. No mean is removed.
    The result has orthonormal columns when read as an MK×D matrix, strongest first.
    """
    examples = _inputs.numeric("responses", responses)
    if examples.ndim != 3 or examples.size == 0:
        raise ValueError(f"responses must be (examples, channels, taps), got {examples.shape}")
    N, M, K = examples.shape
    if _inputs.count("dimension", dimension) > min(N, M * K):
        raise ValueError(
            f"dimension {dimension} is more than {N} responses of shape ({M}, {K}) can span; "
            f"choose at most {min(N, M * K)}"
        )
    examples, _ = _inputs.normalised("responses", examples, _inputs.all_real(examples))
    components = np.linalg.svd(examples.reshape(N, -1), full_matrices=False)[2][:dimension]
    return np.ascontiguousarray(components.T).reshape(M, K, dimension)


class Subspace(NamedTuple):
    """The working basis Φ = basis @ change / scale, which spans what the caller's basis spans."""

    Phi: np.ndarray  # (M, K, D)
    grams: np.ndarray  # Φ_m*Φ_m, (M, D, D)
    change: np.ndarray
    scale: float

    @classmethod
    def of(cls, basis: np.ndarray, real: bool) -> "Subspace":
        """The basis as given, but for a power of two."""
        Phi, scale = _inputs.normalised("basis", basis, real)
        return cls(Phi, adjoint(Phi) @ Phi, np.eye(Phi.shape[2]), scale)

    @classmethod
    def prepared(cls, basis: np.ndarray, real: bool, *, orthonormal: bool) -> "Subspace":
        """The basis, made orthonormal if that is asked for or its columns are nearly dependent."""
        given = cls.of(basis, real)
        values, axes = np.linalg.eigh(given.grams.sum(axis=0))
        if values[0] > 1e-10 * values[-1]:
            return given._times(axes / np.sqrt(values)) if orthonormal else given
        # The Gram matrix has squared the condition number, so ask the basis itself.
        stacked = given.Phi.reshape(-1, values.size)
        lengths = np.linalg.norm(stacked, axis=0)
        lengths[lengths <= 1e-14 * lengths.max()] = np.inf
        _, singular, right = np.linalg.svd(stacked / lengths, full_matrices=False)
        precision = float(np.finfo(basis.dtype).eps) if basis.dtype.kind in "fc" else 0
        kept = singular > max(1e-12, 2 * precision) * singular[0]
        return given._times(adjoint(right[kept]) / singular[kept] / lengths[:, None])

    def _times(self, W: np.ndarray) -> "Subspace":
        Phi = np.tensordot(self.Phi, W, 1)
        return Subspace(Phi, adjoint(Phi) @ Phi, self.change @ W, self.scale)

    def channels(self, a: np.ndarray, b: np.ndarray) -> np.ndarray:
        return a[:, None] * (self.Phi @ b)
