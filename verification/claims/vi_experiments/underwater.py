"""The underwater array. The model is ours, so it can support a sentence but never refute one."""

from collections.abc import Iterator

from verification.claims.vi_experiments import AFTER_THE_FACT, TAGS, TITLE, figure
from verification.experiments.scoring import NAMES
from verification.experiments.underwater import LEVELS, at_sea, order_statistics, ratio_of_medians
from verification.harness import Exhibit, Measure, Samples, Section, statistics

claims = Section(TITLE)

OUR_MODEL = " The array and its basis are our own, so a miss refutes nothing."


def approach(samples: Samples) -> Iterator[Exhibit]:
    for s in samples:
        name, limit = f"RTPM / modelling error at {s.snr_db} dB", {60: 2}.get(s.snr_db)
        yield Measure(name, ratio_of_medians(s, "rtpm", "modelling"), at_most=limit)
    yield from order_statistics(list(samples))


claims.experiment(
    "underwater-rtpm",
    "On the underwater array, RTPM's median error approaches the modelling error",
    r"\mathrm{median}\, \sin\angle(\hat h, h) \le 2\, \mathrm{median}\, \min_{a, b} "
    r"\sin\angle(\Phi(a \otimes b), h)",
    at_sea(approach, LEVELS),
    **figure("5", "fig:underwater"),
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
    **figure("5", "fig:underwater"),
    note="Read as an error above 0.5 in at least one trial of 20, at the 20 dB of the other "
    "experiments. The authors report it for their own channel model, which we do not have."
    + OUR_MODEL,
)


def stability(samples: Samples) -> Iterator[Exhibit]:
    for s in samples:
        name = f"AltEig / RTPM at {s.snr_db} dB"
        yield Measure(name, ratio_of_medians(s, "alteig", "rtpm"), at_most=1.25)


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
