"""What the package `bmcbd` promises beyond the paper."""

import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np
import scipy.signal
from numpy.random import Generator
from numpy.typing import NDArray

import bmcbd
from verification.experiments import measured, microphones
from verification.experiments.scoring import from_decibels
from verification.harness import Exhibit, Measure, Samples, Section, Statistical, Study, Table
from verification.harness.statistics import Interval, bootstrap, mean, share, student
from verification.harness.trials import Row
from verification.theory.model import Problem, random_problem, white

claims = Section("The estimator package")
TAGS = ("estimator",)


def solve(y: NDArray, basis: NDArray | None, *arguments: Any, **options: Any) -> bmcbd.Estimate:
    with warnings.catch_warnings(action="ignore", category=bmcbd.IdentifiabilityWarning):
        return bmcbd.estimate(y, basis, *arguments, **options)


def error(p: Problem, method: str, noise_variance: float | None, convolution: str) -> float:
    found = solve(p.y, p.Phi, method, noise_variance, convolution, tolerance=1e-6)
    return bmcbd.sin_angle(found.channels, p.h)


def rms_ratio(errors: NDArray, others: NDArray) -> Interval:
    return bootstrap(lambda u, v: np.linalg.norm(u) / np.linalg.norm(v), errors, others)


def median_ratio(errors: NDArray, others: NDArray) -> Interval:
    return bootstrap(lambda u, v: np.median(u) / np.median(v), errors, others)


def largest(values: NDArray) -> Interval:
    """For a promise on every instance: what was seen has no margin, and one failure refutes."""
    return student(values.max(), 0, len(values) - 1)


def noise_free_window(rng: Generator) -> Row:
    """Noise-free windows of 300 samples, real or complex, with M ≤ 6, K = 8 to 24 and D ≤ 4."""
    M, K, D, real = rng.integers([2, 8, 1, 0], [7, 25, 5, 2]).tolist()
    p = random_problem(rng, M=M, K=K, D=D, L=300, snr=np.inf, real=bool(real), linear=True)
    channels = {method: solve(p.y, p.Phi, method).channels for method in bmcbd.METHODS}
    source = bmcbd.recover_source(p.y, channels["auto"])
    errors = {method: bmcbd.sin_angle(h, p.h) for method, h in channels.items()}
    return errors | {"recover_source": bmcbd.sin_angle(source, p.x[K - 1 :])}


claims.promise(
    "linear-exact",
    "Every method is exact on a noise-free window of a recording",
    r"\sin\angle(\hat h, h) \le 10^{-8}",
    Statistical(
        Study("noise-free window", noise_free_window),
        [{}],
        lambda samples: (
            Measure(f"largest error of {name}", largest(samples.at()[name]), at_most=1e-8)
            for name in (*bmcbd.METHODS, "recover_source")
        ),
        trials=(16, 160),
    ),
    label="bmcbd.estimate",
    tags=TAGS,
)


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


UNKNOWN_NOISE = Study("unknown noise", unknown_noise)
LEVELS = [{"snr_db": level} for level in (0, 10, 20, 40)]

claims.promise(
    "unknown-noise",
    "Not knowing the noise variance costs at most 5%",
    r"\mathrm{rms}(\sigma^2\ \text{unknown}) \le 1.05\, \mathrm{rms}(\sigma^2\ \text{known})",
    Statistical(
        UNKNOWN_NOISE,
        LEVELS,
        lambda samples: (
            Measure(
                f"{method} at {s.snr_db} dB, unknown / known",
                rms_ratio(s[f"{method} not told"], s[f"{method} told"]),
                at_most=1.05,
            )
            for s in samples
            for method in ("sccc", "alteig", "rtpm")
        ),
        trials=(6, 60),
    ),
    label="bmcbd.estimate",
    tags=TAGS,
    note="Here and below, rms is the root-mean-square sine of the angle between ĥ and h.",
)


def noise_estimates(samples: Samples) -> Iterator[Exhibit]:
    for s in samples:
        yield Measure(f"σ̂² / σ² at {s.snr_db} dB", mean(s.ours), at_least=0.95, at_most=1.05)
    guesses = ("not told", "told convex", "told zero")
    yield Table(
        "Our estimate of σ² beside the paper's convex one",
        ["SNR (dB)", "ours / σ²", "convex / σ²", "error, ours", "error, convex", "error, σ̂² = 0"],
        [
            [s.snr_db, str(mean(s.ours)), str(mean(s.convex))]
            + [str(rms_ratio(s[f"alteig {guess}"], s["alteig told"])) for guess in guesses]
            for s in samples
        ],
        "Errors are those of AltEig, relative to its error with the true σ².",
    )


claims.promise(
    "noise-estimate",
    "The noise variance is estimated to within 5%",
    r"|\mathbb{E}\hat\sigma^2 / \sigma^2 - 1| \le 0.05",
    Statistical(UNKNOWN_NOISE, LEVELS, noise_estimates, trials=(6, 60)),
    label="bmcbd.estimate",
    tags=TAGS,
    note="The paper's convex estimate fits the bulk of the spectrum of ΓΓ*, to which the signal "
    "adds as much as noise of the same power. So it measures signal plus noise. The paper leaves "
    "the penalty open; ours is the interquartile range of that spectrum.",
)


def against_the_bound(rng: Generator, M: int) -> Row:
    """The complex Gaussian model, circular, with K = 32, D = 12, L = 640, at 20 dB."""
    p = random_problem(rng, M=M, K=32, D=12, L=640, snr=100)
    bound = bmcbd.cramer_rao_bound(p.x, p.Phi, p.a, p.b, p.noise_variance, "circular")
    return {"auto": error(p, "auto", None, "circular"), "bound": bound}


AGAINST_THE_BOUND = Study("against the bound", against_the_bound)


def efficiency(M: int, *trials: int) -> Statistical:
    def read(samples: Samples) -> Iterator[Exhibit]:
        ratio = rms_ratio(samples.at().auto, samples.at().bound)
        yield Measure(f"auto / bound at M = {M}", ratio, at_least=0.95, at_most=1.05)

    return Statistical(AGAINST_THE_BOUND, [{"M": M}], read, trials=trials)


claims.promise(
    "reaches-the-bound",
    "The default method is within 5% of the Cramér–Rao bound",
    r"|\mathrm{rms}(\text{auto}) / \mathrm{CRB} - 1| \le 0.05, \quad 2 \le M \le 32",
    efficiency(2, 200, 1000),
    efficiency(8, 90, 420),
    efficiency(32, 32, 150),
    label="bmcbd.cramer_rao_bound",
    tags=TAGS,
    note="The error of one trial varies less when M is large, so fewer are needed there.",
)


def linear_window(rng: Generator, M: int, snr_db: float) -> Row:
    """Real windows with K = 32, D = 8 and L = 640."""
    snr = from_decibels(snr_db)
    p = random_problem(rng, M=M, K=32, D=8, L=640, snr=snr, real=True, linear=True)
    return {
        "auto": error(p, "auto", None, "linear"),
        "alteig": error(p, "alteig", p.noise_variance, "linear"),
    }


claims.promise(
    "auto-beats-alteig",
    "On a window of a recording the default method is no worse than AltEig",
    r"\mathrm{rms}(\text{auto}) \le \mathrm{rms}(\text{AltEig})",
    Statistical(
        Study("linear window", linear_window),
        [{"M": 2, "snr_db": 20}, {"M": 4, "snr_db": 40}, {"M": 8, "snr_db": 0}],
        lambda samples: (
            Measure(
                f"auto / AltEig, M = {s.M}, {s.snr_db} dB", rms_ratio(s.auto, s.alteig), at_most=1
            )
            for s in samples
        ),
        trials=(32, 180),
    ),
    label="bmcbd.estimate",
    tags=TAGS,
    note="This is a promise on the mean. In a single trial either can be ahead.",
)


def hostile_start(rng: Generator) -> Row:
    """Gains of random sign or phase and a low-pass source; M = 6, K = 32, D = 8, L = 640, 20 dB."""
    real = bool(rng.integers(2))
    gains = rng.uniform(0.5, 1.5, 6) * np.sign(white(rng, 6, real=real))
    source = scipy.signal.lfilter([1], [1, -0.9], white(rng, 640, real=real))
    p = random_problem(rng, M=6, K=32, D=8, L=640, snr=100, real=real, gains=gains, source=source)
    return {method: error(p, method, None, "circular") for method in ("auto", "alteig")}


claims.promise(
    "robust-start",
    "The default method survives gains of any phase and a coloured source",
    r"\Pr(\sin\angle(\hat h, h) \le 0.05) \ge 0.9",
    Statistical(
        Study("hostile start", hostile_start),
        [{}],
        lambda samples: (
            Measure("successes of auto", share(samples.at().auto <= 0.05), at_least=0.9),
            Measure("successes of AltEig", share(samples.at().alteig <= 0.05)),
        ),
        trials=(40, 400),
    ),
    label="bmcbd.estimate",
    tags=TAGS,
)


def learnt_basis(rng: Generator, sound: str) -> Row:
    """12 simulated microphones on a sphere, 24 taps, 40 directions; windows of 2048 at 20 dB."""
    responses = microphones.sphere_responses(rng, examples=40, M=12, K=24)
    source = microphones.voice(rng, 2071) if sound == "voice" else rng.standard_normal(2071)
    return measured.compare(rng, responses, source, dimensions=(8, 16), methods=["auto"])


def near_the_basis(samples: Samples) -> Iterator[Exhibit]:
    for s in samples:
        narrow, wide = s["auto 8"], s["auto 16"]
        yield Measure(f"{s.sound}, auto / basis", median_ratio(narrow, s["basis 8"]), at_most=1.25)
        yield Measure(f"{s.sound}, D = 16 / D = 8", median_ratio(wide, narrow), at_most=1)


claims.promise(
    "learnt-basis",
    "With a learnt basis the error is close to the basis's own",
    r"e_{\text{auto}}(8) \le 1.25\, e_{\text{basis}}(8), \quad "
    r"e_{\text{auto}}(16) \le e_{\text{auto}}(8)",
    Statistical(
        Study("learnt basis", learnt_basis),
        [{"sound": "white noise"}, {"sound": "voice"}],
        near_the_basis,
        trials=(20, 160),
    ),
    label="bmcbd.learn_basis",
    tags=TAGS,
    note="e(D) is the median error with a basis of dimension D, learnt on other directions. The "
    "array is simulated; `bmcbd-verify measured` runs the same experiment on a measured one.",
)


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


def warnings_given(samples: Samples) -> Iterator[Exhibit]:
    for case in ("too many taps", "a common zero", "a common delay"):
        yield Measure(f"warnings with {case}", share(samples.at()[case]), at_least=0.9)
    for case in ("the right taps", "the right basis"):
        yield Measure(f"warnings with {case}", share(samples.at()[case]), at_most=0.1)


claims.promise(
    "says-when-ambiguous",
    "The result says when the data cannot determine it, and only then",
    r"\Pr(\text{warning} \mid \text{ambiguous}) \ge 0.9, \quad "
    r"\Pr(\text{warning} \mid \text{ordinary}) \le 0.1",
    Statistical(
        Study("ambiguous models", ambiguous_models), [{}], warnings_given, trials=(40, 250)
    ),
    label="bmcbd.estimate",
    tags=TAGS,
)
