"""The regimes of the gate, their draws, and how to recognise a draw on another machine."""

from dataclasses import dataclass, replace
from typing import Any, ClassVar

import numpy as np
import scipy.fft
from numpy.typing import ArrayLike, NDArray

from verification.experiments import flaws
from verification.harness._claims.trials import generator
from verification.regression._definitions import sine
from verification.theory.model import DEFAULT_SPREAD, Problem, convolve, random_problem, white

TRIALS = 128
DOUBTFUL = "doubtful"  # the regime in which errors, convergence and time go unjudged
FINGERPRINT_TOLERANCE = 1e-6  # rounding moves a fingerprint by 1e-13, another draw by about 1


@dataclass(frozen=True)
class Regime:
    name: str
    M: int = 5
    K: int = 20
    D: int = 6
    L: int = 320
    snr_db: float = 20
    spread: float = DEFAULT_SPREAD
    real: bool = False
    pole: float = 0  # the source is white noise through 1 / (1 − pole z⁻¹)
    convolution: str = "circular"
    signed_gains: bool = False
    noise_known: bool = True
    max_iterations: ClassVar[int | None] = None

    def basis(self, problem: Problem, package: Any) -> NDArray:
        """What an estimator is given. `package` is the version of bmcbd that is tested."""
        return problem.Phi

    def score(self, problem: Problem, channels: ArrayLike, flagged: bool) -> float:
        return sine(channels, problem.h)

    def draw(self, trial: int) -> Problem:
        rng, linear = generator(0, "regression", self.name, trial), self.convolution == "linear"
        source = white(rng, self.L + (self.K - 1) * linear, real=self.real)
        if self.pole:
            response = scipy.fft.fft([1, -self.pole], len(source))
            source = scipy.fft.ifft(scipy.fft.fft(source) / response)
            source = source.real if self.real else source
        return random_problem(
            rng,
            M=self.M,
            K=self.K,
            D=self.D,
            L=self.L,
            snr=10 ** (self.snr_db / 10),
            spread=self.spread,
            real=self.real,
            linear=linear,
            gains=rng.choice([-1.0, 1.0], self.M) if self.signed_gains else None,
            source=source,
        )


@dataclass(frozen=True)
class FlawedRegime(Regime):
    """Short windows of a recording. The flaw "misfit" takes each of the misfits in turn."""

    flaw: str = "none"
    max_iterations: ClassVar[int | None] = 20  # most methods fail here, and slowly

    def draw(self, trial: int) -> Problem:
        rng = generator(0, "regression", self.name, trial)
        flaw = flaws.MISFITS[trial % len(flaws.MISFITS)] if self.flaw == "misfit" else self.flaw
        sizes = {"M": self.M, "K": self.K, "D": self.D, "L": self.L}
        return flaws.flawed(rng, flaw, snr=10 ** (self.snr_db / 10), real=self.real, **sizes)

    def score(self, problem: Problem, channels: ArrayLike, flagged: bool) -> float:
        """A flagged answer counts as barely good, so a lost flag and a needless one both cost."""
        assert isinstance(problem, flaws.Flawed)
        return flaws.GOOD if flagged else problem.error(channels)


@dataclass(frozen=True)
class _DoubtfulRegime(Regime):
    """Problems that call for a warning: in turn a tie, too much noise, and a basis with a delay."""

    max_iterations: ClassVar[int | None] = 20

    def draw(self, trial: int) -> Problem:
        rng = generator(0, "regression", self.name, trial)
        model: dict[str, Any] = {"M": self.M, "K": self.K, "D": self.D, "L": self.L}
        snr = 10 ** (self.snr_db / 10)
        if trial % 3 == 0:  # all channels are multiples of one
            p = random_problem(rng, **model, snr=snr)
            return replace(p, Phi=p.Phi[[0] * self.M])
        if trial % 3 == 1:
            return random_problem(rng, **model, snr=0.6)
        # Each column is nearly the one before, delayed. Two channels hide that the basis misses 1%.
        p = random_problem(rng, M=2, K=self.K, D=self.D, L=self.L, snr=snr)
        first = p.Phi[..., 0] * (np.arange(self.K) <= self.K - self.D)
        delays = np.stack([np.roll(first, lag, axis=1) for lag in range(self.D)], axis=-1)
        missed = 0.01 * p.h.std() * white(rng, *p.h.shape)
        return replace(p, Phi=delays + 0.01 * p.Phi, w=p.w + convolve(missed, p.x))


@dataclass(frozen=True)
class _WithExamples(Problem):
    examples: NDArray  # (positions, M, K)


@dataclass(frozen=True)
class _LearntRegime(Regime):
    """Responses that decay, with a basis that `learn_basis` finds from noisy examples of them."""

    decay_db: float = 25  # from the first tap to the last
    examples: int = 24
    examples_snr_db: float = 40
    max_iterations: ClassVar[int | None] = 100

    def draw(self, trial: int) -> Problem:
        p, rng = super().draw(trial), generator(0, "examples", self.name, trial)
        decay = 10 ** np.linspace(0, -self.decay_db / 20, self.K)
        strengths = 0.6 ** np.arange(self.D)  # of the principal components
        Phi = p.Phi * np.outer(decay, strengths)
        Phi *= p.Phi.std() / Phi.std()
        examples = np.moveaxis(Phi @ white(rng, self.D, self.examples, real=self.real), -1, 0)
        deviation = examples.std() * 10 ** (-self.examples_snr_db / 20)
        examples = examples + deviation * white(rng, *examples.shape, real=self.real)
        return _WithExamples(Phi, p.a, p.b, p.x, p.w, p.noise_variance, examples)

    def basis(self, problem: Problem, package: Any) -> NDArray:
        assert isinstance(problem, _WithExamples)
        return package.learn_basis(problem.examples.copy(), self.D)


_FIRST = {
    regime.name: regime
    for regime in [
        Regime("typical"),
        Regime("low-snr", snr_db=-5, L=1280),
        Regime("high-snr", snr_db=60),
        Regime("two-channels", M=2, K=32, D=8, snr_db=30),
        Regime("many-channels", M=12, K=10, D=3),
        Regime("short-record", L=40),
        Regime("large-dimension", D=12),
        Regime("uneven-gains", spread=0.95),
        Regime("real", M=6, D=10, real=True),
        Regime("coloured", pole=0.6),
        Regime("linear", convolution="linear", snr_db=40),
        Regime(
            "linear-real", M=6, D=10, real=True, pole=0.6, convolution="linear", noise_known=False
        ),
        Regime(
            "linear-signed", convolution="linear", snr_db=10, signed_gains=True, noise_known=False
        ),
    ]
}
_WINDOW: dict[str, Any] = {"M": 3, "K": 8, "D": 3, "L": 400, "real": True, "convolution": "linear"}
REGIMES = _FIRST | {
    regime.name: regime
    for regime in [
        Regime("large", M=24, K=24, D=10, L=120),
        *(FlawedRegime(flaw, **_WINDOW, noise_known=False, flaw=flaw) for flaw in flaws.NOISES),
        FlawedRegime("misfit", **_WINDOW, flaw="misfit"),
        _LearntRegime(
            "learnt-basis",
            M=4,
            K=16,
            D=3,
            L=400,
            snr_db=30,
            real=True,
            convolution="linear",
            noise_known=False,
        ),
        _DoubtfulRegime(DOUBTFUL, M=4, K=8, D=3, L=32, snr_db=60),
    ]
}
OPTIONAL = frozenset(REGIMES) - frozenset(_FIRST)  # a baseline may have been stored without these
CIRCULAR = tuple(name for name, regime in REGIMES.items() if regime.convolution == "circular")


def fingerprint(problem: Problem) -> float:
    """A smooth function of everything drawn. A hash would change with the last bit of an FFT."""
    total = np.log(problem.noise_variance)
    for array in (problem.y, problem.Phi, problem.h, problem.w):
        probe = np.cos(np.arange(array.size) ** 1.5)
        total += abs(probe @ array.ravel()) / np.linalg.norm(array)
    return float(total)


def same_draws(first: ArrayLike, second: ArrayLike) -> bool:
    """Whether two sequences of fingerprints agree."""
    alike = np.shape(first) == np.shape(second)
    return alike and np.allclose(first, second, rtol=0, atol=FINGERPRINT_TOLERANCE)
