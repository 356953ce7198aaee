"""The six phase diagrams over D/K and L/K."""

from collections.abc import Callable, Iterable, Iterator, Sequence

import numpy as np

from verification.claims.numerical import AFTER_THE_FACT, TAGS, TITLE
from verification.experiments import gaussian, percentiles
from verification.experiments.gaussian import PHASE_DIMENSIONS, PHASE_LENGTHS
from verification.experiments.percentiles import LEVEL, percentile, ratio
from verification.experiments.scoring import NAMES, from_decibels
from verification.harness import (
    Exhibit,
    Heatmap,
    Measure,
    Profile,
    Sample,
    Samples,
    Section,
    Statistical,
    statistics,
)

claims = Section(TITLE)

LARGE = 0.1  # the paper's own line between large and small errors
OPEN_GRID = " The paper's text does not give its grid, so a miss on ours would refute nothing."


def gridded(
    read: Callable[[Samples], Iterable[Exhibit]],
    dimensions: Sequence[float] = PHASE_DIMENSIONS,
    lengths: Sequence[float] = PHASE_LENGTHS,
    *,
    can_refute: bool = True,
) -> Statistical:
    return Statistical(
        gaussian.PHASE,
        lambda p: [gaussian.point(p, D_per_K=D, L_per_K=L) for L in lengths for D in dimensions],
        read,
        trials=(2, 3, 100),
        decides_from=Profile.PAPER,
        can_refute=can_refute,
    )


def beyond_the_grid(
    read: Callable[[Samples], Iterable[Exhibit]], *, can_refute: bool = True
) -> Statistical:
    return Statistical(
        gaussian.LARGE_DIMENSION,
        lambda profile: [
            gaussian.point(profile, D_per_K=D, L_per_K=gaussian.LARGE_DIMENSION_LENGTH)
            for D in gaussian.LARGE_DIMENSIONS
        ],
        read,
        trials=(2, 2, 10),
        decides_from=Profile.PAPER,
        can_refute=can_refute,
    )


def cell(s: Sample) -> str:
    return f"D/K = {s.D_per_K:.3g}, L/K = {s.L_per_K}"


def level(s: Sample, variant: str, **limit: float) -> Measure:
    return Measure(
        f"{NAMES[variant]} at {cell(s)}", statistics.quantile(s[variant], LEVEL), **limit
    )


def ratios(samples: Samples, *pairs: tuple[str, str], **limits: float) -> Iterator[Exhibit]:
    for above, below in pairs:
        for s in samples:
            name = f"{NAMES[above]} / {NAMES[below]} at {cell(s)}"
            yield Measure(name, ratio(s[above], s[below]), **limits)


def diagram(samples: Samples, variant: str) -> Heatmap:
    rows = [samples.where(L_per_K=L) for L in PHASE_LENGTHS]
    return Heatmap(
        f"{NAMES[variant]} ({percentiles.sizes(rows[0][0])})",
        "D/K",
        "L/K",
        PHASE_DIMENSIONS,
        PHASE_LENGTHS,
        [[np.log10(percentile(s[variant])) for s in row] for row in rows],
        "log₁₀ of the 95th percentile of the error",
    )


def lead_over_sccc(samples: Samples) -> Iterator[Exhibit]:
    yield from ratios(samples, ("sccc", "alteig"), ("sccc", "rtpm"), at_least=1)
    yield from (diagram(samples, variant) for variant in gaussian.PHASE_VARIANTS)


def hardest_corner(samples: Samples) -> Iterator[Exhibit]:
    yield level(samples.at(), "sccc", at_least=LARGE)
    yield from (level(samples.at(), method, at_most=LARGE) for method in ("alteig", "rtpm"))


claims.experiment(
    "phase-bilinear-region",
    "AltEig and RTPM work at larger D/K and smaller L/K than SCCC",
    r"\max(q_{\mathrm{AltEig}}, q_{\mathrm{RTPM}}) \le q_{\mathrm{SCCC}}",
    gridded(lead_over_sccc),
    gridded(hardest_corner, PHASE_DIMENSIONS[-1:], PHASE_LENGTHS[:1], can_refute=False),
    label="fig:cgsp_pt",
    number="VI",
    tags=TAGS,
    note="In every cell. Besides, in our hardest cell (D = K/2, L = 2K) both must be below 0.1 and "
    "SCCC above it; a miss there would refute nothing, since the grid is ours.",
)


def cc_by_length(samples: Samples) -> Iterator[Exhibit]:
    for L in PHASE_LENGTHS:
        errors = np.concatenate([s.cc for s in samples.where(L_per_K=L)])
        yield Measure(f"CC at L/K = {L}", statistics.quantile(errors, LEVEL), at_least=LARGE)


claims.experiment(
    "phase-cc-large",
    "The error of CC is large over the whole diagram",
    r"q_{\mathrm{CC}} \ge 0.1",
    gridded(cc_by_length, can_refute=False),
    label="fig:cgsp_v5pt_cc",
    number="VI",
    tags=TAGS,
    note="From L = 2K to 20K. The cells of one L are pooled, since the law of CC's error does not "
    "depend on D." + OPEN_GRID,
)

claims.experiment(
    "phase-sccc-accurate",
    "SCCC is accurate for small D/K and large L/K",
    r"q_{\mathrm{SCCC}} \le 0.1",
    gridded(
        lambda samples: (level(s, "sccc", at_most=LARGE) for s in samples),
        PHASE_DIMENSIONS[:2],
        PHASE_LENGTHS[-2:],
        can_refute=False,
    ),
    label="fig:cgsp_v5pt_sccc",
    number="VI",
    tags=TAGS,
    note="Accurate is read as below 0.1, the error that the paper calls large, for D ≤ K/16 and "
    "L ≥ 10K." + OPEN_GRID,
)


def failures(samples: Samples) -> Iterator[Exhibit]:
    for s in samples:
        for method in ("sccc", "alteig"):
            name = f"share of {NAMES[method]} errors above 0.5 at {cell(s)}"
            least = 1 - LEVEL if (method, s.D_per_K) == ("sccc", 1) else None
            yield Measure(name, statistics.share(s[method] > 0.5), at_least=least)


claims.experiment(
    "phase-sccc-fails",
    "SCCC fails altogether once D passes a threshold",
    r"q_{\mathrm{SCCC}} \ge 0.5 \quad \text{at } D = K",
    beyond_the_grid(failures, can_refute=False),
    label="fig:cgsp_v5pt_sccc",
    number="VI",
    tags=TAGS,
    note="As printed, the sentence has one negation too many and puts the failure at small D, "
    "against the sentence before it. We read it as failure at large D: more than 5% of the errors "
    "exceed 0.5 by D = K, at L = 5K." + OPEN_GRID,
)


def sccc_against_unknowns(samples: Samples) -> Iterator[Exhibit]:
    for s in samples:
        unknowns, observations = s.M * s.D_per_K * s.K - 1, s.M * s.L_per_K * s.K
        law = np.sqrt(unknowns / (from_decibels(s.snr_db) * observations))
        yield Measure(f"SCCC / law at {cell(s)}", statistics.mean(s.sccc / law), at_most=2)


claims.correction(
    "phase-sccc-gradual",
    "At 20 dB the error of SCCC grows gradually, with no threshold up to D = K",
    r"\mathbb{E} \sin\angle(\hat h, h) \le 2 \sqrt{\frac{MD - 1}{\eta M L}}",
    gridded(sccc_against_unknowns),
    beyond_the_grid(sccc_against_unknowns),
    of="phase-sccc-fails",
    tags=TAGS,
    note="We find no region of failure: in every cell, and at D = 3K/4 and K for L = 5K, the error "
    "follows the count of unknowns per sample. Records shorter than 2K were not tried. "
    + AFTER_THE_FACT,
)

claims.experiment(
    "phase-alike",
    "AltEig and RTPM have almost the same phase diagram",
    r"4/5 \le q_{\mathrm{RTPM}} / q_{\mathrm{AltEig}} \le 5/4",
    gridded(lambda samples: ratios(samples, ("rtpm", "alteig"), at_least=0.8, at_most=1.25)),
    label="fig:cgsp_v5pt_tpm_nr",
    number="VI",
    tags=TAGS,
    note="Almost the same is read as within a factor of 1.25 in every cell.",
)

CRUDE_OVER_TRUE = [("alteig_crude", "alteig"), ("rtpm_crude", "rtpm")]

claims.experiment(
    "phase-variance-matters",
    "Taking the noise variance as 0 makes a difference that matters",
    r"q(\hat\sigma_w^2 = 0) / q(\hat\sigma_w^2 = \sigma_w^2) \ge 5/4",
    gridded(
        lambda samples: ratios(samples, *CRUDE_OVER_TRUE, at_least=1.25),
        PHASE_DIMENSIONS[-1:],
        PHASE_LENGTHS[-1:],
        can_refute=False,
    ),
    label="fig:cgsp_v5pt_alteig",
    number="VI",
    tags=TAGS,
    note="Read as more than the factor of 1.25 that counts as almost the same, in the cell where "
    "a bias should show most: the largest D and the longest L." + OPEN_GRID,
)

claims.correction(
    "phase-variance-slight",
    "At 20 dB, taking the noise variance as 0 costs less than a factor of 1.5",
    r"q(\hat\sigma_w^2 = 0) / q(\hat\sigma_w^2 = \sigma_w^2) \le 3/2",
    gridded(lambda samples: ratios(samples, *CRUDE_OVER_TRUE, at_most=1.5)),
    of="phase-variance-matters",
    tags=TAGS,
    note="In every cell, which is barely visible on a logarithmic colour scale. " + AFTER_THE_FACT,
)

RIVAL_OVER_CRUDE = [(rival, crude) for rival in ("cc", "sccc") for crude, _ in CRUDE_OVER_TRUE]

claims.experiment(
    "phase-crude-still-better",
    "With the noise variance taken as 0, AltEig and RTPM still beat CC and SCCC",
    r"q(\hat\sigma_w^2 = 0) \le \min(q_{\mathrm{CC}}, q_{\mathrm{SCCC}})",
    gridded(lambda samples: ratios(samples, *RIVAL_OVER_CRUDE, at_least=1)),
    label="fig:cgsp_v5pt_tpm",
    number="VI",
    tags=TAGS,
    note="In every cell, with SCCC told the true noise variance.",
)
