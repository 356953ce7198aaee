"""Figure 5: the error on the underwater array, as the SNR varies."""

from collections.abc import Iterator, Sequence

import numpy as np

from verification.experiments import line_array, percentiles
from verification.experiments.percentiles import Reader, curve
from verification.experiments.scoring import ERROR, NAMES, from_decibels, scores
from verification.harness import (
    Exhibit,
    Plot,
    Profile,
    Sample,
    Statistical,
    Study,
    Table,
    statistics,
)
from verification.harness._claims.trials import Row
from verification.harness.statistics import Interval
from verification.theory.model import DEFAULT_SPREAD, convolve, spread_gains

SIZES = {"M": 31, "K": 500, "D": 8, "L": 2000}
LEVELS = (0, 20, 40, 60)  # dB
POWER_STEPS = 30_000  # this problem is so ill-conditioned that 5,000 stop RTPM far from its end
VARIANTS = ("rtpm", "alteig")


def underwater_trial(
    rng: np.random.Generator, *, M: int, K: int, D: int, L: int, power_steps: int, snr_db: float
) -> Row:
    """A plane wave at 7° to 23° on a vertical array with 1 m spacing, sampled at 2 kHz: a
    Gaussian-windowed pulse of 400–600 Hz at each sensor, gains in [0.5, 1.5], a source of
    Gaussian noise in that band, and white noise. The basis is learnt from a grid of angles."""
    Phi, a = line_array.basis(M, K, D), spread_gains(rng, M, DEFAULT_SPREAD)
    h = a[:, None] * line_array.responses(rng.uniform(*line_array.ANGLES), M, K)
    signal = convolve(h, line_array.shipping_noise(rng, L))
    noise_variance = float(np.mean(signal**2)) / from_decibels(snr_db)
    y = signal + np.sqrt(noise_variance) * rng.standard_normal((M, L))
    limits = {"rtpm": power_steps, "alteig": power_steps // 10}
    row = scores(VARIANTS, y, Phi, noise_variance, h, limits)
    return row | {"modelling": line_array.modelling_error(h, Phi, a)}


UNDERWATER = Study("underwater-array", underwater_trial, batch=5)


def at_sea(read: Reader, levels: Sequence[float], *, can_refute: bool = False) -> Statistical:
    points = [{**SIZES, "power_steps": POWER_STEPS, "snr_db": level} for level in levels]
    return Statistical(
        UNDERWATER, points, read, trials=[100], decides_from=Profile.PAPER, can_refute=can_refute
    )


def ratio_of_medians(s: Sample, above: str, below: str) -> Interval:
    return statistics.bootstrap(lambda p, q: np.median(p) / np.median(q), s[above], s[below])


def order_statistics(sweep: Sequence[Sample]) -> Iterator[Exhibit]:
    """The paper's figure, and the medians of both methods."""
    sizes = percentiles.sizes(sweep[0])
    floor = curve("modelling error", LEVELS, sweep, "modelling", 0.5)
    quantiles = [curve(f"{q:.0%}", LEVELS, sweep, "rtpm", q) for q in (0.1, 0.25, 0.5, 0.75, 0.9)]
    title = f"Figure 5. Quantiles of RTPM's error on our underwater array ({sizes})"
    yield Plot(title, "SNR (dB)", ERROR, [*quantiles, floor], log_x=False)
    medians = [*(curve(NAMES[variant], LEVELS, sweep, variant, 0.5) for variant in VARIANTS), floor]
    yield Table(
        f"Median error ({sizes})",
        ["SNR (dB)", *(series.label for series in medians)],
        list(zip(LEVELS, *(series.y for series in medians), strict=True)),
    )
