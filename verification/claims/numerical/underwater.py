"""The underwater array. The model is ours, so it can support a sentence but never refute one."""

from collections.abc import Callable, Iterable, Iterator, Sequence

import numpy as np

from verification.claims.numerical import AFTER_THE_FACT, TAGS, TITLE
from verification.experiments import percentiles, underwater
from verification.experiments.percentiles import curve
from verification.experiments.scoring import NAMES
from verification.experiments.underwater import LEVELS, VARIANTS
from verification.harness import (
    Exhibit,
    Measure,
    Plot,
    Profile,
    Sample,
    Samples,
    Section,
    Statistical,
    Table,
    statistics,
)
from verification.harness.statistics import Interval

claims = Section(TITLE)

OUR_MODEL = " The array and its basis are our own, so a miss would refute nothing."


def at_sea(
    read: Callable[[Samples], Iterable[Exhibit]],
    levels: Sequence[float] = LEVELS,
    *,
    can_refute: bool = False,
) -> Statistical:
    return Statistical(
        underwater.UNDERWATER,
        lambda profile: [underwater.point(profile, level) for level in levels],
        read,
        trials=(2, 2, 100),
        decides_from=Profile.PAPER,
        can_refute=can_refute,
    )


def medians_ratio(s: Sample, above: str, below: str) -> Interval:
    return statistics.bootstrap(lambda p, q: np.median(p) / np.median(q), s[above], s[below])


def over_modelling_error(s: Sample, variant: str, **limit: float) -> Measure:
    excess = medians_ratio(s, variant, "modelling")
    return Measure(f"{NAMES[variant]} / modelling error at {s.snr_db} dB", excess, **limit)


def approach(samples: Samples) -> Iterator[Exhibit]:
    sweep = list(samples)
    yield over_modelling_error(sweep[-1], "rtpm", at_most=2)
    yield from (over_modelling_error(s, "rtpm") for s in sweep[:-1])
    floor, sizes = (
        curve("modelling error", LEVELS, sweep, "modelling", 0.5),
        percentiles.sizes(sweep[0]),
    )
    quantiles = [curve(f"{q:.0%}", LEVELS, sweep, "rtpm", q) for q in (0.1, 0.25, 0.5, 0.75, 0.9)]
    medians = [curve(NAMES[variant], LEVELS, sweep, variant, 0.5) for variant in VARIANTS]
    for title, series in {"Quantiles of RTPM's error": quantiles, "Median error": medians}.items():
        yield Plot(f"{title} ({sizes})", "SNR (dB)", "sin ∠(ĥ, h)", [*series, floor], log_x=False)
    yield Table(
        f"Median error ({sizes})",
        ["SNR (dB)", *(series.label for series in (*medians, floor))],
        list(zip(LEVELS, *(series.y for series in (*medians, floor)), strict=True)),
    )


claims.experiment(
    "underwater-rtpm",
    "On the underwater array, RTPM's median error approaches the modelling error",
    r"\mathrm{median}\, \sin\angle(\hat h, h) \le 2\, \mathrm{median}\, \min_{a, b} "
    r"\sin\angle(\Phi(a \otimes b), h)",
    at_sea(approach),
    label="fig:underwater",
    number="VI",
    tags=TAGS,
    note="Read as within a factor of 2 at our highest SNR, 60 dB. RTPM is told the noise variance, "
    "since the blocks of our basis are not orthonormal." + OUR_MODEL,
)


def instability(samples: Samples) -> Iterator[Exhibit]:
    for s in samples:
        for method, least in {"alteig": 0.05, "rtpm": None}.items():
            name = f"share of {NAMES[method]} errors above 0.5 at {s.snr_db} dB"
            yield Measure(name, statistics.share(s[method] > 0.5), at_least=least)


claims.experiment(
    "underwater-alteig",
    "On the underwater array, AltEig is not stable",
    r"\mathbb{P}(\sin\angle(\hat h, h) > 0.5) \ge 0.05",
    at_sea(instability, [20]),
    label="fig:underwater",
    number="VI",
    tags=TAGS,
    note="Read as an error above 0.5 in at least one trial of 20, at the 20 dB of the other "
    "experiments." + OUR_MODEL,
)


def stability(samples: Samples) -> Iterator[Exhibit]:
    for s in samples:
        yield Measure(
            f"AltEig / RTPM at {s.snr_db} dB", medians_ratio(s, "alteig", "rtpm"), at_most=1.25
        )


claims.correction(
    "underwater-alteig-alike",
    "On our array AltEig is as accurate as RTPM, from 20 dB up",
    r"\mathrm{median}_{\mathrm{AltEig}} / \mathrm{median}_{\mathrm{RTPM}} \le 5/4",
    at_sea(stability, LEVELS[1:], can_refute=True),
    of="underwater-alteig",
    tags=TAGS,
    note="Both converge slowly here, AltEig in about a tenth of RTPM's steps. This says nothing "
    "against the paper's own channel model, which we do not have. " + AFTER_THE_FACT,
)

claims.unchecked(
    "Section VI, last paragraph: success at a somewhat lower frequency",
    "The sentence says neither what counts as success nor what the frequency is compared with.",
)
