"""The five sweeps around the paper's default setting."""

from collections.abc import Iterator

import numpy as np

from verification.claims.vi_experiments import AFTER_THE_FACT, TAGS, TITLE, figure
from verification.experiments import settings
from verification.experiments.gaussian import BILINEAR, PRINTED, WITH_BASIS
from verification.experiments.percentiles import product, ratio, slope_weights
from verification.experiments.scoring import NAMES
from verification.experiments.sweeps import (
    GRIDS,
    against_the_bound,
    along,
    lead,
    panel,
    place,
    steps,
    swept,
)
from verification.harness import Exhibit, Measure, Samples, Section, statistics

claims = Section(TITLE)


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
    swept(ranking, *GRIDS),
    **figure("2", "fig:cgsp_line"),
    note="Here and in the rest of the section q is the 95th percentile of sin ∠(ĥ, h). The order "
    "must hold at every point of the five sweeps.",
)


ORDER_READING = (
    "An order of magnitude is read generously, as any factor that rounds to 10 on a logarithmic "
    "scale: at least √10 ≈ 3.16, in the geometric mean over L/K = 5 to 40."
)

claims.experiment(
    "subspace-gain",
    "SCCC beats CC by an order of magnitude",
    r"q_{\mathrm{CC}} / q_{\mathrm{SCCC}} \ge \sqrt{10}",
    swept(lambda samples: lead(samples, "cc", "sccc", at_least=10**0.5), "L_per_K"),
    **figure("2(a)", "fig:vary_L"),
    paraphrase=True,
    note=ORDER_READING,
)

claims.experiment(
    "bilinear-gain",
    "AltEig and RTPM beat SCCC by another order of magnitude",
    r"q_{\mathrm{SCCC}} / q_{\mathrm{AltEig}} \ge \sqrt{10}, \quad "
    r"q_{\mathrm{SCCC}} / q_{\mathrm{RTPM}} \ge \sqrt{10}",
    swept(lambda samples: lead(samples, "sccc", *BILINEAR, at_least=10**0.5), "L_per_K"),
    **figure("2(a)", "fig:vary_L"),
    paraphrase=True,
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
    **figure("2(a)", "fig:vary_L"),
    note="For all four methods, at each doubling from L = 5K to 40K.",
)

claims.experiment(
    "dimension-costs",
    "The error grows with D/K",
    r"q(2D) \ge q(D)",
    swept(lambda samples: steps(samples, "D_per_K", WITH_BASIS, at_least=1), "D_per_K"),
    **figure("2(b)", "fig:vary_D"),
    note="At each doubling from D = K/32 to K/4, for the three methods that use the basis. CC is "
    "left out: the channels are white Gaussian whatever D is, so its error cannot depend on D.",
)


def gap_against_channels(samples: Samples) -> Iterator[Exhibit]:
    sweep, weights = along(samples, "M"), slope_weights(np.log2(GRIDS["M"]))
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
    **figure("2(c)", "fig:vary_M"),
    note="The lead is the ratio of percentiles, for AltEig and for RTPM. Its trend is the "
    "least-squares slope over M = 2 to 16.",
)


def fall_with_snr(samples: Samples) -> Iterator[Exhibit]:
    sweep, weights = along(samples, "snr_db"), 20 * slope_weights(GRIDS["snr_db"])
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
    **figure("2(d)", "fig:vary_SNR"),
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
    **figure("2(e)", "fig:vary_alpha"),
    note="Read as a change by less than a factor of 1.5 between α = 0.1 and 0.9, for SCCC, AltEig "
    "and RTPM. CC, which weak channels hurt more, is shown beside them.",
)


def efficiency(samples: Samples) -> Iterator[Exhibit]:
    for s in samples:
        for method, limit in {"auto": 1.2, "alteig": None}.items():
            excess = statistics.bootstrap(statistics.rms, s[method] / s.bound)
            yield Measure(f"{NAMES[method]} / bound at {place(s)}", excess, at_most=limit)


claims.promise(
    "auto-in-sweeps",
    'Without the noise variance, "auto" is near the Cramér–Rao bound in all five sweeps',
    r"\mathbb{E}\left[\sin^2 \angle(\hat h, h) / \mathrm{CRB}^2\right]^{1/2} \le 1.2",
    against_the_bound(efficiency),
    **figure("2", "fig:cgsp_line"),
    note="Each error is divided by the bound for its own draw. AltEig is shown beside it.",
)
