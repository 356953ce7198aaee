"""The trials behind the promises of the package `bmcbd`."""

import warnings
from typing import Any

import numpy as np
import scipy.fft
import scipy.signal
from numpy.random import Generator
from numpy.typing import NDArray

import bmcbd
from verification.experiments import flaws, measured, microphones
from verification.experiments.scoring import from_decibels
from verification.harness._claims.trials import Row
from verification.theory.model import Problem, random_problem, white


def solve(y: NDArray, basis: NDArray | None, *arguments: Any, **options: Any) -> bmcbd.Estimate:
    with warnings.catch_warnings(action="ignore", category=bmcbd.IdentifiabilityWarning):
        return bmcbd.estimate(y, basis, *arguments, **options)


def error(p: Problem, method: str, noise_variance: float | None, convolution: str) -> float:
    found = solve(p.y, p.Phi, method, noise_variance, convolution, tolerance=1e-6)
    return bmcbd.sin_angle(found.channels, p.h)


def noise_free_window(rng: Generator) -> Row:
    """Noise-free windows of 300 samples, real or complex, with M ≤ 6, K = 8 to 24 and D ≤ 4."""
    M, K, D, real = rng.integers([2, 8, 1, 0], [7, 25, 5, 2]).tolist()
    p = random_problem(rng, M=M, K=K, D=D, L=300, snr=np.inf, real=bool(real), linear=True)
    channels = {method: solve(p.y, p.Phi, method).channels for method in bmcbd.METHODS}
    source = bmcbd.recover_source(p.y, channels["auto"])
    errors = {method: bmcbd.sin_angle(h, p.h) for method, h in channels.items()}
    return errors | {"recover_source": bmcbd.sin_angle(source, p.x[K - 1 :])}


def unknown_noise(rng: Generator, snr_db: float) -> Row:
    """The complex Gaussian model, circular, with M = 8, K = 64, D = 8 and L = 1280."""
    p = random_problem(rng, M=8, K=64, D=8, L=1280, snr=from_decibels(snr_db))
    ours = solve(p.y, p.Phi, "alteig", None, "circular", tolerance=1e-6).noise_variance
    convex = bmcbd.convex_noise_variance(p.y, p.Phi)
    row = {"ours": ours / p.noise_variance, "convex": convex / p.noise_variance}
    for method in ("sccc", "alteig", "rtpm"):
        row[f"{method} told"] = error(p, method, p.noise_variance, "circular")
        row[f"{method} not told"] = error(p, method, None, "circular")
    row["alteig told convex"] = error(p, "alteig", convex, "circular")
    row["alteig told zero"] = error(p, "alteig", 0, "circular")
    return row


def against_the_bound(rng: Generator, M: int) -> Row:
    """The complex Gaussian model, circular, with K = 32, D = 12, L = 640, at 20 dB."""
    p = random_problem(rng, M=M, K=32, D=12, L=640, snr=100)
    bound = bmcbd.cramer_rao_bound(p.x, p.Phi, p.a, p.b, p.noise_variance, "circular")
    return {"auto": error(p, "auto", None, "circular"), "bound": bound}


def linear_window(rng: Generator, M: int, snr_db: float) -> Row:
    """Real windows with K = 32, D = 8 and L = 640."""
    snr = from_decibels(snr_db)
    p = random_problem(rng, M=M, K=32, D=8, L=640, snr=snr, real=True, linear=True)
    return {
        "auto": error(p, "auto", None, "linear"),
        "alteig": error(p, "alteig", p.noise_variance, "linear"),
    }


def hostile_start(rng: Generator) -> Row:
    """Gains of random sign or phase and a low-pass source; M = 6, K = 32, D = 8, L = 640, 20 dB."""
    real = bool(rng.integers(2))
    gains = rng.uniform(0.5, 1.5, 6) * np.sign(white(rng, 6, real=real))
    source = scipy.signal.lfilter([1], [1, -0.9], white(rng, 640, real=real))
    p = random_problem(rng, M=6, K=32, D=8, L=640, snr=100, real=real, gains=gains, source=source)
    return {method: error(p, method, None, "circular") for method in ("auto", "alteig")}


def learnt_basis(rng: Generator, sound: str) -> Row:
    """12 simulated microphones on a sphere, 24 taps, 40 directions; windows of 2048 at 20 dB."""
    responses = microphones.sphere_responses(rng, examples=40, M=12, K=24)
    source = microphones.voice(rng, 2071) if sound == "voice" else rng.standard_normal(2071)
    return measured.compare(rng, responses, source, dimensions=(8, 16), methods=["auto"])


def ambiguous_models(rng: Generator) -> Row:
    """Real windows with M = 4, K = 16, D = 3 and L = 600, at 20 to 80 dB."""
    snr = from_decibels(rng.uniform(20, 80))
    p = random_problem(rng, M=4, K=16, D=3, L=600, snr=snr, real=True, linear=True)
    shifts = [np.pad(p.Phi, ((0, 0), pad, (0, 0))) for pad in [(0, 1), (1, 0)]]
    filtered = scipy.signal.lfilter([1, rng.uniform(-1, 1)], 1, p.signal)[:, 1:] + p.w[:, 1:]
    results = {
        "too many taps": solve(p.y, None, "cc", taps=17),
        "a common zero": solve(filtered, None, "cc", taps=17),
        "a common delay": solve(p.y, np.dstack(shifts), max_iterations=20),
        "the right taps": solve(p.y, None, "cc", taps=16),
        "the right basis": solve(p.y, p.Phi),
    }
    return {case: not found.identifiable for case, found in results.items()}


def efficient_error(p: Problem) -> float:
    """The error of one least-squares step from the truth, on circular complex data.

    It is linear in the noise, and its mean square is the Cramér–Rao bound exactly.
    """
    (M, K, D), L = p.Phi.shape, len(p.x)
    gains = np.eye(M)[..., None] * (p.Phi @ p.b)
    moves = np.concatenate([gains, p.a[:, None] * p.Phi.transpose(2, 0, 1)])
    H, changes = scipy.fft.fft(p.h, L), scipy.fft.fft(moves, L) * scipy.fft.fft(p.x)
    mimicked = (H.conj() * changes).sum(axis=1, keepdims=True) / (abs(H) ** 2).sum(axis=0)
    visible = (changes - H * mimicked).reshape(M + D, -1)
    information, score = visible.conj() @ visible.T, visible.conj() @ scipy.fft.fft(p.w).ravel()
    step = np.linalg.lstsq(information, score, rcond=1e-10)[0] @ moves.reshape(M + D, M * K)
    h = p.h.ravel() / np.linalg.norm(p.h)
    return float(np.linalg.norm(step - np.vdot(h, step) * h) / np.linalg.norm(p.h))


def beside_the_efficient_step(rng: Generator, M: int) -> Row:
    """The complex Gaussian model, circular, with K = 32, D = 12, L = 640, at 20 dB."""
    p = random_problem(rng, M=M, K=32, D=12, L=640, snr=100)
    return {"auto": error(p, "auto", None, "circular"), "efficient": efficient_error(p)}


def flawed_window(rng: Generator, flaw: str) -> flaws.Flawed:
    M, real = int(rng.choice([2, 3, 4, 6])), bool(rng.integers(4))
    return flaws.flawed(rng, flaw, M=M, K=16, D=3, L=1200, real=real)


def coloured_noise(rng: Generator, flaw: str) -> Row:
    """Windows, mostly real, with M = 2 to 6, K = 16, D = 3, L = 1200, at 20 dB before the flaw."""
    p = flawed_window(rng, flaw)
    found = solve(p.y, p.Phi, tolerance=1e-6)
    plain = bmcbd.recover_source(p.y, found.channels)
    whitened = bmcbd.recover_source(p.y, found.channels, noise=found.noise)
    return {
        "error": p.error(found.channels),
        "estimate": found.error,
        "flagged": not found.identifiable,
        "alteig": p.error(solve(p.y, p.Phi, "alteig", max_iterations=10).channels),
        "source": bmcbd.sin_angle(whitened, p.x[-len(plain) :]),
        "plain source": bmcbd.sin_angle(plain, p.x[-len(plain) :]),
    }


def misfit(rng: Generator, flaw: str) -> Row:
    """The same windows with a misfit of random size. Both methods are told the true σ²."""
    p, row = flawed_window(rng, flaw), {}
    for method in ("auto", "alteig"):
        found = solve(p.y, p.Phi, method, p.noise_variance, tolerance=1e-4, max_iterations=50)
        row[method], row[f"{method} estimate"] = p.error(found.channels), found.error
        row[f"{method} flagged"] = not found.identifiable
    return row


def unknown_taps(rng: Generator) -> Row:
    """Real windows with M = 3 to 5, K = 4 to 16 and L = 1200, at 40 dB; 24 taps are allowed."""
    M, K = rng.integers([3, 4], [6, 17]).tolist()
    p = random_problem(rng, M=M, K=K, D=3, L=1200, snr=1e4, real=True, linear=True)
    return {"right": bmcbd.choose_taps(p.y, most=24) == K}
