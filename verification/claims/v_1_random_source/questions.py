"""How the error really scales: which terms of the bounds are there, and which law fits."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np

from verification.claims.v_1_random_source.remarks import COMPARISON
from verification.claims.v_1_random_source.statement import (
    final_errors,
    random_source_terms,
    theorem,
)
from verification.claims.v_3_fixed_source import fixed_source_terms
from verification.harness import (
    Exhibit,
    Handle,
    Measure,
    Plot,
    Point,
    Profile,
    Row,
    Sample,
    Samples,
    Section,
    Series,
    Statistical,
    Study,
    Table,
)
from verification.harness.statistics import bootstrap, exponent, regress, rms
from verification.theory.bounds import Terms, bound_inputs
from verification.theory.spaces import at
from verification.theory.variants import varied_problem

claims = Section("Scaling questions")
asked = Handle(claims, replace(theorem.claim, tags=["scaling", "question"]))


def recovery_and_correlation(rng: np.random.Generator, **point: Any) -> Row:
    """Gaussian bases and noise, gains in [0.5, 1.5] and the source named. Both algorithms run to
    convergence on one draw, whose ρ_{x,w} is computed too."""
    p = varied_problem(rng, **point)
    return final_errors(p) | bound_inputs(p)


ALONG_TAPS = Study("recovery-and-correlation", recovery_and_correlation)


def flat_in_taps(bound: Callable[[Sample], Terms], slack: float, *sources: str) -> Statistical:
    """The error along K, beside a bound that outgrows it by at least K to the power `slack`."""

    def points(profile: Profile) -> list[Point]:
        """K grows until √K/M is 8 and L is 4K. The high SNR keeps even Theorem V.3 in force."""
        taps = profile.pick((32, 180, 1024), (32, 64, 128, 256, 512, 1024))
        chosen = product(profile.pick(sources[:1], sources), taps)
        return [at(4, K, 2, 4096, 1000.0, source=source) for source, K in chosen]

    def read(samples: Samples) -> Iterator[Exhibit]:
        series, rows = [], []
        for source in dict.fromkeys(sample.source for sample in samples):
            line = samples.where(source=source)
            slope = exponent(line, "K", lambda s: s.alteig)
            name = f"Exponent of the error in K, {source} source"
            yield Measure(name, slope, at_least=-0.15, at_most=0.15)
            looseness = exponent(line, "K", lambda s: sum(bound(s)) / s.alteig)
            yield Measure(f"Exponent of bound / error, {source} source", looseness, at_least=slack)
            name = f"Exponent of ρ_{{x,w}} in K, {source} source"
            yield Measure(name, exponent(line, "K", lambda s: s.rho))
            series.append(Series(source, [s.K for s in line], [rms(s.alteig) for s in line]))
            for s in line:
                error, floor = rms(s.alteig), sum(bound(s))
                rows.append([source, s.K, error, rms(s.rtpm), floor, floor / error])
        series.append(Series("bound", series[0].x, [sum(bound(s)) for s in line], style="dashed"))
        title = f"The error along K, at M = {s.M}, D = {s.D}, L = {s.L} and η = {s.snr:g}"
        columns = ["source", "K", "alternating", "power method", "bound", "bound / error"]
        yield Table(title, columns, rows, "Root mean squares. The bound has no C₂ or logarithm.")
        yield Plot(title, "K", "root-mean-square error", series)

    return Statistical(ALONG_TAPS, points, read, trials=(16, 24))


asked.promise(
    "taps-term-is-absent",
    "The √K/M term of Theorem V.1 is not seen: the error does not grow with K",
    r"\sin\angle(h_\infty, h) \propto K^0",
    flat_in_taps(random_source_terms, 0.25, "white"),
    note="With M = 4, √K/M is the largest term of the bound throughout the sweep. Were it real, "
    "the error would follow the bound, whose exponent there is above ⅓.",
)

asked.promise(
    "fixed-bound-is-loose",
    "Theorem V.3 is loose by at least √K, also at the edge of its coherence condition",
    r"\sin\angle(h_\infty, h) \propto K^0",
    replace(
        flat_in_taps(fixed_source_terms, 0.5, "band", "lined chirp"), decides_from=Profile.STANDARD
    ),
    number="V.3",
    label="thm:main_detx",
    note="Both sources have ρ_x near 4‖x‖². The bound grows like √K at the least, and like K once "
    "K > M². One factor √K is lost in Lemma V.5, where ρ_{x,w} grows like √(K log K) and not like "
    "K; the other is the term √K/M of Theorem V.1.",
)


def gains_over_sccc(samples: Samples) -> Iterator[Exhibit]:
    rows = []
    for s in samples:
        gain = bootstrap(lambda linear, bilinear: rms(linear) / rms(bilinear), s.sccc, s.alteig)
        counted = float(np.sqrt((s.M * s.D - 1) / (s.M + s.D - 2)))
        name = f"Gain at M = {s.M}, D = {s.D}"
        yield Measure(name, gain, at_least=counted / 1.5, at_most=counted * 1.5)
        rows.append([s.M, s.D, str(gain), counted, float(np.sqrt(s.D))])
    columns = ["M", "D", "measured gain", "√((MD − 1)/(M + D − 2))", "√D"]
    yield Table("Error of SCCC over that of alternation", columns, rows, "K = 12D, L = 4K, 20 dB.")


SHAPES = (4, 2), (4, 6), (4, 16), (4, 64), (8, 4), (16, 8), (32, 16)
GAIN_POINTS = [at(M, 12 * D, D, 48 * D, 100.0) for M, D in SHAPES]

asked.promise(
    "gain-counts-parameters",
    "The gain over SCCC is the root of the ratio of free parameters, which is √D only if M ≫ D",
    r"\frac{\sin\angle(h_{\mathrm{SCCC}}, h)}{\sin\angle(h_\infty, h)} \approx"
    r" \sqrt{\frac{MD - 1}{M + D - 2}}",
    Statistical(
        COMPARISON, GAIN_POINTS, gains_over_sccc, trials=(24,), decides_from=Profile.STANDARD
    ),
    note="The ratio of root-mean-square errors is claimed to within a factor 1.5.",
)

AXES = ("M", "K", "D", "L", "snr")
COUNTING = "√((M + D − 2)/(η(M − 1)L))"
LAWS: dict[str, Callable[[Sample], float]] = {
    COUNTING: lambda s: np.sqrt((s.M + s.D - 2) / (s.snr * (s.M - 1) * s.L)),
    "floor of Theorem V.1": lambda s: sum(random_source_terms(s)),
    "1/√(ηL)": lambda s: 1 / np.sqrt(s.snr * s.L),
}
FREE, CRAMER_RAO = "product of five fitted powers", "Cramér–Rao bound"
# Small sizes to fit on, and larger ones in M or D to test on.
GRID = [
    at(M, taps * D, D, length * taps * D, snr, cramer_rao=True)
    for M, D in [*product((4, 8), (2, 4)), (3, 12), (16, 2), (4, 24), (12, 12), (24, 6), (48, 2)]
    for taps, length, snr in [(12, 4, 10.0), (12, 16, 1e3), (36, 4, 1e3), (36, 16, 10.0)]
]


def best_law(samples: Samples) -> Iterator[Exhibit]:
    errors = np.log([rms(s.alteig) for s in samples])
    fitted = np.array([s.M <= 8 and s.D <= 4 for s in samples])
    misfits, formulas = {}, {}
    for name, law in (LAWS | {CRAMER_RAO: lambda s: rms(s.bound)}).items():
        logs = errors - np.log([law(s) for s in samples])
        misfits[name] = logs - logs[fitted].mean()
        formulas[name] = f"factor {np.exp(logs[fitted].mean()):.2f}"
    design = np.log([[s[axis] for axis in AXES] for s in samples])
    intercept, *powers = (c.value for c in regress(errors[fitted], *design[fitted].T))
    misfits[FREE] = errors - intercept - design @ powers
    formulas[FREE] = ", ".join(f"{axis} {p:+.2f}" for axis, p in zip(AXES, powers, strict=True))

    ours = misfits[COUNTING][~fitted]
    yield Measure("Held-out misfit of this law, in log error", bootstrap(rms, ours), at_most=0.25)
    for name, misfit in misfits.items():
        if name != COUNTING:
            ratio = bootstrap(lambda a, b: rms(a) / rms(b), ours, misfit[~fitted])
            limit = 1 if name in LAWS else None
            yield Measure(f"Its misfit over that of: {name}", ratio, at_most=limit)
    yield Table(
        "Laws for the error, fitted at M ≤ 8 and D ≤ 4 and tested on the rest",
        ["law", "fit", "misfit where fitted", "misfit where tested"],
        [[name, formulas[name], rms(m[fitted]), rms(m[~fitted])] for name, m in misfits.items()],
        f"Root mean square of log(error / law) over {fitted.sum()} and {(~fitted).sum()} points.",
    )
    x = [float(LAWS[COUNTING](s)) for s in samples]
    series = [
        Series("measured", x, np.exp(errors).tolist(), style="points"),
        Series(CRAMER_RAO, x, [rms(s.bound) for s in samples], style="points"),
        Series("the law, with no factor", sorted(x), sorted(x), style="dashed"),
    ]
    yield Plot("The error at every point of the grid", COUNTING, "root-mean-square error", series)


asked.promise(
    "error-counts-parameters",
    "The error is the root of parameters over samples, which fits better than Theorem V.1",
    r"\sin\angle(h_\infty, h) \approx \sqrt{\frac{M + D - 2}{\eta (M - 1) L}}",
    Statistical(COMPARISON, GRID, best_law, trials=(16,), decides_from=Profile.STANDARD),
    note="The channels have M + D − 2 free parameters, and of the ML samples the unknown source "
    "takes L. Each law gets one fitted factor, and the product of powers six numbers.",
)
