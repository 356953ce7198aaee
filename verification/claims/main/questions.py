"""How the error really scales: which terms of the bounds are there, and which law fits."""

from collections.abc import Callable, Iterator
from itertools import product
from typing import Any

import numpy as np

import bmcbd
from verification.claims.main.recovery import RECOVERY, along_taps, final_error, sizes
from verification.harness import (
    Exhibit,
    Measure,
    Plot,
    Profile,
    Rate,
    Sample,
    Samples,
    Section,
    Series,
    Statistical,
    Study,
    Sweep,
    Table,
)
from verification.harness.statistics import bootstrap, exponent, regress, rms
from verification.harness.trials import Point, Row
from verification.theory.bounds import Terms, fixed_source_terms, random_source_terms
from verification.theory.variants import varied_problem

claims = Section("Scaling questions")
remarks = Section("V. Main results")

TAGS = ["scaling", "question"]


def flat_in_taps(bound: Callable[[Sample], Terms], slack: float, *sources: str) -> Statistical:
    """The error along K, beside a bound that outgrows it by at least K to the power `slack`."""

    def points(profile: Profile) -> list[Point]:
        chosen = [p for source in sources for p in along_taps(source).points(Profile.STANDARD)]
        return profile.pick(chosen[:7:3], chosen)  # quick: three sizes of the first source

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
            rows += [
                [
                    source,
                    s.K,
                    rms(s.alteig),
                    rms(s.rtpm),
                    sum(bound(s)),
                    sum(bound(s)) / rms(s.alteig),
                ]
                for s in line
            ]
        series.append(Series("bound", series[0].x, [sum(bound(s)) for s in line], style="dashed"))
        title = "The error along K, at M = {M}, D = {D}, L = {L} and η = {snr:g}".format(
            **line[0].point
        )
        columns = ["source", "K", "alternating", "power method", "bound", "bound / error"]
        yield Table(
            title, columns, rows, "Root mean squares. The bound has C₂ = 1 and no logarithm."
        )
        yield Plot(title, "K", "root-mean-square error", series)

    return Statistical(RECOVERY, points, read, trials=(16, 24))


claims.promise(
    "taps-term-is-absent",
    "The √K/M term of Theorem V.1 is not there: the error does not grow with K",
    r"\sin\angle(h_\infty, h) \propto K^0",
    flat_in_taps(random_source_terms, 0.25, "white"),
    number="V.1",
    label="thm:main_randx",
    note="With M = 4, √K/M is the largest term of the bound throughout the sweep. Were it real, "
    "the error would follow the bound, whose exponent there is above ⅓.",
    tags=TAGS,
)

claims.promise(
    "fixed-bound-is-loose",
    "Theorem V.3 is loose by at least √K, also at the edge of its coherence condition",
    r"\sin\angle(h_\infty, h) \propto K^0",
    flat_in_taps(fixed_source_terms, 0.5, "band", "tone"),
    number="V.3",
    label="thm:main_detx",
    note="Both sources have ρ_x near 4‖x‖². The bound grows like √K at the least, and like K once "
    "K > M². One factor √K is lost in Lemma V.5, where ρ_{x,w} grows like √(K log K) and not like "
    "K; the other is the term √K/M of Theorem V.1.",
    tags=TAGS,
)


def comparison(rng: np.random.Generator, **point: Any) -> Row:
    """The model of Section VI. Alternating eigenvectors and SCCC see the same draw, whose
    Cramér–Rao bound is computed too."""
    p = varied_problem(rng, **point)
    bound = bmcbd.cramer_rao_bound(p.x, p.Phi, p.a, p.b, p.noise_variance, "circular")
    return {"alteig": final_error(p, "alteig"), "sccc": final_error(p, "sccc"), "bound": bound}


COMPARISON = Study("bilinear-against-linear", comparison)


def roomy(M: int, D: int) -> Point:
    return sizes(M, 12 * D, D, 48 * D)


MORE_COEFFICIENTS = Sweep("D", 2, 64, lambda D: roomy(4, D), quick=(3, 24), trials=(24,))
MORE_OF_BOTH = Sweep("D", 2, 16, lambda D: roomy(2 * D, D), quick=(), trials=(24,), note="M = 2D")


def against_sccc(bound: Callable[[Sample], float]) -> Rate:
    return Rate(COMPARISON, lambda t: t.alteig / t.sccc, bound, [MORE_COEFFICIENTS, MORE_OF_BOTH])


remarks.statement(
    "gain-over-sccc",
    "The gain over the linear subspace model",
    r"\sin\angle(h_\infty, h) \le \frac{C}{\sqrt{D}} \sin\angle(h_{\mathrm{SCCC}}, h)",
    against_sccc(lambda t: 1 / np.sqrt(t.D)),
    number="V.1, remark",
    label="sec:main_results",
    where="last sentence of the remarks after Theorem V.1",
    hypotheses="Those of Theorem V.1, which do not ask for M ≥ D.",
    note="The sentence draws this from a comparison of two upper bounds, the other being in an "
    "earlier paper. What is checked here is the ratio of the errors themselves.",
    tags=["scaling"],
)

remarks.correction(
    "gain-over-sccc-capped",
    "The gain over the linear subspace model is √(D ∧ M)",
    r"\sin\angle(h_\infty, h) \le \frac{C}{\sqrt{D \wedge M}} \sin\angle(h_{\mathrm{SCCC}}, h)",
    against_sccc(lambda t: 1 / np.sqrt(t.D * t.M / (t.D + t.M))),
    of="gain-over-sccc",
    note="The bilinear model has M + D − 2 free parameters where the linear one has MD − 1, and "
    "each error goes like the root of that number. So the gain is at most about √M however large "
    "D is, as the term √(D/(D ∧ M)) of the theorem itself suggests. The sentence needs M ≥ D. The "
    "check uses DM/(D + M), which is within a factor 2 of D ∧ M and has no kink.",
    tags=["scaling"],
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


def gain_points(profile: Profile) -> list[Point]:
    first = MORE_COEFFICIENTS.points(profile)
    return first + [point for point in MORE_OF_BOTH.points(profile) if point not in first]


claims.promise(
    "gain-counts-parameters",
    "The gain over SCCC is the root of the ratio of free parameters, which is √D only if M ≫ D",
    r"\frac{\sin\angle(h_{\mathrm{SCCC}}, h)}{\sin\angle(h_\infty, h)} \approx"
    r" \sqrt{\frac{MD - 1}{M + D - 2}}",
    Statistical(COMPARISON, gain_points, gains_over_sccc, trials=(24,)),
    number="V.1",
    label="thm:main_randx",
    note="The ratio of root-mean-square errors is claimed to within a factor 1.5.",
    tags=TAGS,
)

AXES = ("M", "K", "D", "L", "snr")
COUNTING = "√((M + D − 2)/(η(M − 1)L))"
LAWS: dict[str, Callable[[Sample], float]] = {
    COUNTING: lambda s: np.sqrt((s.M + s.D - 2) / (s.snr * (s.M - 1) * s.L)),
    "floor of Theorem V.1": lambda s: sum(random_source_terms(s)),
    "1/√(ηL)": lambda s: 1 / np.sqrt(s.snr * s.L),
}
FREE, CRAMER_RAO = "product of five fitted powers", "Cramér–Rao bound"
LARGER_SHAPES = [(3, 12), (16, 2), (4, 24), (12, 12), (24, 6), (48, 2)]


def grid(profile: Profile) -> list[Point]:
    """Small sizes to fit on, and larger ones in M or D to test on."""
    shapes = [(4, 2), (4, 4), (8, 2), (8, 4), *profile.pick([(3, 12), (16, 2)], LARGER_SHAPES)]
    corners = [(12, 4, 10.0), (12, 16, 1e3), (36, 4, 1e3), (36, 16, 10.0)]
    return [
        sizes(M, taps * D, D, length * taps * D, snr)
        for (M, D), (taps, length, snr) in product(shapes, corners)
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


claims.promise(
    "error-counts-parameters",
    "The error is the root of parameters over samples, which fits better than Theorem V.1",
    r"\sin\angle(h_\infty, h) \approx \sqrt{\frac{M + D - 2}{\eta (M - 1) L}}",
    Statistical(COMPARISON, grid, best_law, trials=(4, 16)),
    number="V.1",
    label="thm:main_randx",
    note="The channels have M + D − 2 free parameters, and of the ML samples the unknown source "
    "takes L. Each law gets one fitted factor, and the product of powers six numbers.",
    tags=TAGS,
)
