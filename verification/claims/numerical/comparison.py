"""The five sweeps around the paper's default setting."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import pairwise

import numpy as np

from verification.claims.numerical import AFTER_THE_FACT, TAGS, TITLE
from verification.experiments import gaussian, percentiles, settings
from verification.experiments.gaussian import AXES, DEFAULT, PRINTED, SWEEPS
from verification.experiments.percentiles import product, ratio, slope_weights
from verification.experiments.scoring import NAMES
from verification.harness import (
    Exhibit,
    Measure,
    Plot,
    Profile,
    Sample,
    Samples,
    Section,
    Series,
    Statistical,
    Table,
    statistics,
)
from verification.harness.statistics import rms
from verification.harness.trials import Point

claims = Section(TITLE)

BILINEAR = ("alteig", "rtpm")
WITH_BASIS = ("sccc", *BILINEAR)
ORDER_OF_MAGNITUDE = 10**0.5


def swept(read: Callable[[Samples], Iterable[Exhibit]], *axes: str) -> Statistical:
    """A check on some of the sweeps. A 95th percentile needs the trials of the paper profile."""

    def points(profile: Profile) -> list[Point]:
        every = [gaussian.point(profile, **{axis: x}) for axis in axes for x in SWEEPS[axis]]
        return [point for index, point in enumerate(every) if point not in every[:index]]

    return Statistical(
        gaussian.SWEEP, points, read, trials=(2, 16, 1000), decides_from=Profile.PAPER
    )


def along(samples: Samples, axis: str) -> list[Sample]:
    return [samples.at(**DEFAULT | {axis: x}) for x in SWEEPS[axis]]


def place(sample: Sample) -> str:
    changed = [f"{AXES[axis]} = {sample[axis]:g}" for axis in AXES if sample[axis] != DEFAULT[axis]]
    return changed[0] if changed else "the default"


def panel(samples: Samples, axis: str) -> Iterator[Exhibit]:
    """One panel of the paper's figure, and its numbers."""
    sweep, x, methods = along(samples, axis), SWEEPS[axis], (*PRINTED, "auto")
    title = f"95th percentile of the error against {AXES[axis]} ({percentiles.sizes(sweep[0])})"
    curves = [percentiles.curve(NAMES[method], x, sweep, method) for method in methods]
    bound = Series("Cramér–Rao bound (rms)", x, [rms(s.bound) for s in sweep], style="dashed")
    yield Plot(title, AXES[axis], "sin ∠(ĥ, h)", [*curves, bound], axis not in ("snr_db", "spread"))
    yield Table(
        title,
        [AXES[axis], *(series.label for series in (*curves, bound))],
        [
            [s[axis], *(str(statistics.quantile(s[m], percentiles.LEVEL)) for m in methods), least]
            for s, least in zip(sweep, bound.y, strict=True)
        ],
        "In brackets, 95% intervals. The bound is on the root-mean-square error, which lies below "
        "the 95th percentile.",
    )


def steps(samples: Samples, axis: str, methods: Sequence[str], **limit: float) -> Iterator[Exhibit]:
    """The factor by which each percentile changes from one point of a sweep to the next."""
    for method in methods:
        for before, after in pairwise(along(samples, axis)):
            name = f"{NAMES[method]}, {AXES[axis]} = {after[axis]:g} over {before[axis]:g}"
            yield Measure(name, ratio(after[method], before[method]), **limit)
    yield from panel(samples, axis)


def ranking(samples: Samples) -> Iterator[Exhibit]:
    for s in samples:
        for weaker, stronger in [("cc", "sccc"), ("sccc", "alteig"), ("sccc", "rtpm")]:
            name = f"{NAMES[weaker]} / {NAMES[stronger]} at {place(s)}"
            yield Measure(name, ratio(s[weaker], s[stronger]), at_least=1)
    yield settings.LEFT_OPEN


claims.experiment(
    "stronger-prior",
    "Each stronger prior lowers the error",
    r"q_{\mathrm{CC}} \ge q_{\mathrm{SCCC}} \ge \max(q_{\mathrm{AltEig}}, q_{\mathrm{RTPM}})",
    swept(ranking, *SWEEPS),
    label="fig:cgsp_line",
    number="VI",
    tags=TAGS,
    note="Here and in the rest of the section q is the 95th percentile of sin ∠(ĥ, h). The order "
    "must hold at every point of the five sweeps.",
)


def order_of_magnitude(samples: Samples, weaker: str, stronger: str) -> Iterator[Exhibit]:
    sweep, name = along(samples, "L_per_K"), f"{NAMES[weaker]} / {NAMES[stronger]}"
    columns = [s[method] for method in (weaker, stronger) for s in sweep]
    mean = product(columns, np.repeat([1, -1], len(sweep)) / len(sweep))
    yield Measure(f"{name}, geometric mean over L", mean, at_least=ORDER_OF_MAGNITUDE)
    for s in sweep:
        yield Measure(f"{name} at L/K = {s.L_per_K}", ratio(s[weaker], s[stronger]))


ORDER_READING = (
    "An order of magnitude is read generously, as any factor that rounds to 10 on a logarithmic "
    "scale: at least √10 ≈ 3.16, in the geometric mean over L/K = 5 to 40."
)

claims.experiment(
    "subspace-gain",
    "SCCC beats CC by an order of magnitude",
    r"q_{\mathrm{CC}} / q_{\mathrm{SCCC}} \ge \sqrt{10}",
    swept(lambda samples: order_of_magnitude(samples, "cc", "sccc"), "L_per_K"),
    label="fig:vary_L",
    number="VI",
    tags=TAGS,
    note=ORDER_READING,
)

claims.experiment(
    "bilinear-gain",
    "AltEig and RTPM beat SCCC by another order of magnitude",
    r"q_{\mathrm{SCCC}} / q_{\mathrm{AltEig}} \ge \sqrt{10}, \quad "
    r"q_{\mathrm{SCCC}} / q_{\mathrm{RTPM}} \ge \sqrt{10}",
    swept(lambda s: (e for m in BILINEAR for e in order_of_magnitude(s, "sccc", m)), "L_per_K"),
    label="fig:vary_L",
    number="VI",
    tags=TAGS,
    note=ORDER_READING,
)


def gain_against_unknowns(samples: Samples) -> Iterator[Exhibit]:
    for s in samples:
        D = s.D_per_K * s.K
        predicted = np.sqrt((s.M * D - 1) / (s.M + D - 2))
        for method in BILINEAR:
            name = f"SCCC / {NAMES[method]} at {place(s)}, predicted {predicted:.2f}"
            gain = ratio(s.sccc, s[method])
            yield Measure(name, gain, at_least=0.7 * predicted, at_most=1.1 * predicted)


claims.correction(
    "bilinear-gain-counted",
    "The gain over SCCC is about the root of the ratio of unknowns",
    r"0.7 \le \frac{q_{\mathrm{SCCC}}}{q} \sqrt{\frac{M + D - 2}{MD - 1}} \le 1.1",
    swept(gain_against_unknowns, "L_per_K", "D_per_K", "M"),
    of="bilinear-gain",
    tags=TAGS,
    note="SCCC fits MD − 1 unknowns and the bilinear methods M + D − 2. The root of that ratio is "
    "2.6 at the paper's default sizes, and stays below √M however large D is. " + AFTER_THE_FACT,
)

claims.experiment(
    "longer-is-better",
    "A longer observation lowers the error of every method",
    r"q(2L) \le q(L)",
    swept(lambda samples: steps(samples, "L_per_K", PRINTED, at_most=1), "L_per_K"),
    label="fig:vary_L",
    number="VI",
    tags=TAGS,
    note="For all four methods, at each doubling from L = 5K to 40K.",
)

claims.experiment(
    "dimension-costs",
    "The error grows with D/K",
    r"q(2D) \ge q(D)",
    swept(lambda samples: steps(samples, "D_per_K", WITH_BASIS, at_least=1), "D_per_K"),
    label="fig:vary_D",
    number="VI",
    tags=TAGS,
    note="At each doubling from D = K/32 to K/4, for the three methods that use the basis. CC is "
    "left out: the channels are white Gaussian whatever D is, so its error cannot depend on D.",
)


def gap_against_channels(samples: Samples) -> Iterator[Exhibit]:
    sweep, weights = along(samples, "M"), slope_weights(np.log2(SWEEPS["M"]))
    for method in BILINEAR:
        name = f"SCCC / {NAMES[method]}"
        growth = product([s[m] for m in ("sccc", method) for s in sweep], [*weights, *-weights])
        yield Measure(f"growth of {name} per doubling of M", growth, at_least=1)
        for s in sweep:
            yield Measure(f"{name} at M = {s.M}", ratio(s.sccc, s[method]))
    yield from panel(samples, "M")


claims.experiment(
    "channels-widen-gap",
    "The lead over SCCC grows with the number of channels",
    r"\frac{d \log (q_{\mathrm{SCCC}} / q)}{d \log M} \ge 0",
    swept(gap_against_channels, "M"),
    label="fig:vary_M",
    number="VI",
    tags=TAGS,
    note="The lead is the ratio of percentiles, for AltEig and for RTPM. Its trend is the "
    "least-squares slope over M = 2 to 16.",
)


def fall_with_snr(samples: Samples) -> Iterator[Exhibit]:
    sweep, weights = along(samples, "snr_db"), 20 * slope_weights(SWEEPS["snr_db"])
    for method in WITH_BASIS:
        fall = product([s[method] for s in sweep], -weights)
        name = f"fall of {NAMES[method]} per 20 dB"
        yield Measure(name, fall, at_least=100**0.4, at_most=100**0.6)
    yield from panel(samples, "snr_db")


claims.experiment(
    "error-follows-noise",
    "The error scales in proportion as the SNR varies",
    r"q \propto \eta^{-p}, \quad 0.4 \le p \le 0.6",
    swept(fall_with_snr, "snr_db"),
    label="fig:vary_SNR",
    number="VI",
    tags=TAGS,
    note="Read as proportional to the amplitude of the noise, which is the rate of the main "
    "theorems: a factor of 10 per 20 dB, with the exponent allowed to miss ½ by 0.1. It is fitted "
    "from 0 to 40 dB, for SCCC, AltEig and RTPM, the methods of the sentence before.",
)


def effect_of_spread(samples: Samples) -> Iterator[Exhibit]:
    even, *others = along(samples, "spread")
    for method in PRINTED:
        limits = {"at_least": 1 / 1.5, "at_most": 1.5} if method in WITH_BASIS else {}
        for s in others:
            name = f"{NAMES[method]}, α = {s.spread} over {even.spread}"
            yield Measure(name, ratio(s[method], even[method]), **limits)
    yield from panel(samples, "spread")


claims.experiment(
    "spread-is-harmless",
    "The spread of the gains hardly affects the error",
    r"2/3 \le q(\alpha) / q(0.1) \le 3/2",
    swept(effect_of_spread, "spread"),
    label="fig:vary_alpha",
    number="VI",
    tags=TAGS,
    note="Read as a change by less than a factor of 1.5 between α = 0.1 and 0.9, for SCCC, AltEig "
    "and RTPM. CC, which weak channels hurt more, is shown beside them.",
)


def efficiency(samples: Samples) -> Iterator[Exhibit]:
    for s in samples:
        excess = statistics.bootstrap(rms, s.auto / s.bound)
        yield Measure(f"auto / bound at {place(s)}", excess, at_most=1.2)


claims.promise(
    "auto-in-sweeps",
    'Without the noise variance, "auto" is near the Cramér–Rao bound in all five sweeps',
    r"\mathbb{E}\left[\sin^2 \angle(\hat h, h) / \mathrm{CRB}^2\right]^{1/2} \le 1.2",
    swept(efficiency, *SWEEPS),
    label="fig:cgsp_line",
    number="VI",
    tags=TAGS,
    note="Each error is divided by the bound for its own draw.",
)
