"""The fast correlation norms against their definitions with dense matrices."""

import numpy as np
import pytest

from verification.theory.correlations import rho_w, rho_x, rho_xw
from verification.theory.literal import circulant, tilde_window, window
from verification.theory.model import white
from verification.theory.variants import COHERENCE, fixed_source

# Dense and Lanczos routes, the least L, prime L, and an L at which S̃ repeats rows.
SIZES = [(1, 3), (3, 9), (8, 29), (9, 27), (30, 90), (30, 211), (12, 25)]


def section_norm(selector, matrix):
    return np.linalg.norm(selector @ matrix @ selector.T, 2)


@pytest.mark.parametrize("real", [False, True])
@pytest.mark.parametrize(("K", "L"), SIZES)
def test_norms_equal_their_definitions(K, L, real):
    rng = np.random.default_rng(K * L)
    x, w = white(rng, L, real=real), 2 * white(rng, 3, L, real=real)
    C, noises, S = circulant(x), [circulant(row) for row in w], tilde_window(K, L)
    centred = [P @ Q.conj().T - (P is Q) * 4 * L * np.eye(L) for P in noises for Q in noises]
    assert rho_x(x, K) == pytest.approx(section_norm(S, C.conj().T @ C), rel=1e-3)
    assert rho_xw(x, w, K) == pytest.approx(
        max(section_norm(S, C.conj().T @ W) for W in noises), rel=1e-3
    )
    assert rho_w(w, K, 4) == pytest.approx(
        max(section_norm(window(K, L), matrix) for matrix in centred), rel=1e-3
    )


@pytest.mark.parametrize("scale", [1e-40, 1e40])
def test_norms_survive_scales_beyond_single_precision(scale):
    x = white(np.random.default_rng(0), 128)
    assert rho_x(scale * x, 32) / scale**2 == pytest.approx(rho_x(x, 32), rel=1e-5)


def test_silence_has_no_correlation():
    assert rho_xw(np.ones(96), np.zeros((2, 96)), 32) == 0


def test_one_lag_is_a_lower_end():
    rng = np.random.default_rng(1)
    x, w = white(rng, 50), white(rng, 4, 50)
    assert rho_xw(x, w, 1) == pytest.approx(abs(w @ x.conj()).max())
    assert rho_xw(x, w, 4) > abs(w @ x.conj()).max()


@pytest.mark.parametrize(("K", "L"), [(4, 32), (32, 96), (32, 4096), (100, 307)])
@pytest.mark.parametrize(
    ("kind", "least", "most"),
    [("chirp", 1, 1), ("impulse", 1, 1), ("band", 3, COHERENCE), ("tone", 2.5, COHERENCE)],
)
def test_fixed_sources_meet_the_coherence_condition(kind, least, most, K, L):
    x = fixed_source(kind, K, L)
    assert least - 1e-4 <= rho_x(x, K) / np.vdot(x, x).real <= most + 1e-4
