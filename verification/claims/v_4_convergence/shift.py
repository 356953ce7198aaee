"""The shift of Algorithm 2, which is E‖A‖ in Section IV and ‖E[A]‖ in Proposition V.10."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np
import scipy.linalg

from verification.claims.v_1_random_source.contraction import PROVED, as_proved
from verification.claims.v_4_convergence.statement import KAPPA_FLOOR, proposition
from verification.harness import (
    STANDING,
    Draw,
    Exhibit,
    Hints,
    Inequality,
    Measure,
    Rate,
    Row,
    Samples,
    Statistical,
    Study,
    Sweep,
    at_most,
    equal,
    less_than,
)
from verification.harness.algebra import (
    Array,
    complement,
    eigh,
    inner,
    norm,
    sin_angle,
    spectral_norm,
    sqrt,
    unit,
)
from verification.harness.statistics import mean
from verification.theory import contraction, perturbation
from verification.theory.iterations import Iterations, matrix, spectral_start
from verification.theory.lemmas import Sides, inequality
from verification.theory.model import white
from verification.theory.recovery import described, written
from verification.theory.spaces import at
from verification.theory.variants import varied_problem


def mean_norms(samples: Samples) -> Iterator[Exhibit]:
    for sample in samples:
        yield Measure(f"E‖A‖ / ‖E[A]‖ ({described(sample.point)})", mean(sample.norm), at_most=1)


def norm_of_matrix(rng: np.random.Generator, **point: Any) -> Row:
    """‖A‖ / ‖E[A]‖ for Gaussian bases, source and noise."""
    return {"norm": scipy.linalg.norm(matrix(varied_problem(rng, **point)), 2)}


shift = proposition.step(
    "shift-is-the-analysed-one",
    "Proposition V.10 applies to the power method of Section IV",
    r"\mathbb{E} \|A\| = \|\mathbb{E}[A]\|",
    Statistical(Study("norm-of-A", norm_of_matrix), [at(8, 128, 2)], mean_norms, trials=(64,)),
    where="the use of Proposition V.10 for Algorithm 2",
    paraphrase=True,
    note="Section IV says that the analysis uses the shift E‖A‖. Proposition V.10 uses ‖E[A]‖.",
)


ACROSS = "some w ≠ 0 lies across u, as it does for M ≥ 2"


class TwoDirections:
    """Any Hermitian A of size 2 to 5, any unit u, and a direction w across u."""

    def __init__(self, draw: Draw) -> None:
        n = draw.size("n", 2, 5)
        self.A, self.u = draw.hermitian("A", n), draw.unit("u", n)
        self.w = complement(self.u) @ draw.array("w before projection", n)


def _between_the_ends(A: Array, u: Array, w: Array) -> Sides:
    distance = contraction.distance(A, u)
    return 1 - distance, eigh(A)[0][-1], spectral_norm(A), 1 + distance


def _at_two_vectors(A: Array, u: Array, w: Array) -> Hints:
    deviation, top = contraction.deviation(A, u), perturbation.highest_vector(A)
    yield "contraction", complement(u)
    yield spectral_norm(complement(u) - deviation)
    yield spectral_norm(A) <= 1 + spectral_norm(deviation)
    yield inner(top, A @ top)
    yield eigh(A)[0][-1] <= spectral_norm(A)
    yield "rayleigh", A, w
    yield inner(w, deviation @ w)


two_ends = inequality(
    A="hermitian n",
    u="unit n",
    w="unit n",
    given=lambda A, u, w: at_most(abs(inner(u, w)), 0),
    hints=_at_two_vectors,
)(_between_the_ends)


def _across_u(s: TwoDirections) -> Hints:
    yield equal(abs(inner(s.u, unit(s.w))), 0)
    yield two_ends, s.A, s.u, unit(s.w)


near_gap = shift.correction(
    "shift-is-near-gap",
    "Both shifts are near the gap, which is all that the power method needs",
    r"1 - \epsilon \le \lambda_{\max}(A) \le \|A\| \le 1 + \epsilon",
    Inequality(
        TwoDirections,
        lambda s: _between_the_ends(s.A, s.u, s.w),
        given={ACROSS: lambda s: less_than(0, norm(s.w))},
        hints=_across_u,
        effort=0.2,
    ),
    hypotheses="A is Hermitian, u is a unit vector, and ε = ‖I − uu* − A‖.",
    supplied={ACROSS: STANDING},
    uses=["truncation-converges", "shift-excess-is-small"],
    note="The norm is convex, so E‖A‖ exceeds ‖E[A]‖. But with ε̄ the mean of ε, both are within ε̄ "
    "of the gap, which is 1 here, and the conditions make ε̄ small. Algorithm 2 converges for any "
    "shift that near. So it does for ‖A‖ and for λ_max(A), which are within ε.",
)

proposition.promise(
    "convergence-as-proved",
    "Proposition V.4 for the shift of Proposition V.10",
    proposition.claim.formula,
    *as_proved(KAPPA_FLOOR),
    hypotheses=f"Those of Proposition V.4; {PROVED}.",
    note="The shipped algorithms run beside it on the same draws.",
)

OTHER_DRAWS, STEPS = 6, 24


def worst_steps(rng: np.random.Generator, **point: Any) -> Row:
    """Algorithm 2 from equal gains and the spectral start. E‖A‖ is the mean over six other draws of
    the bases and the noise. A trial gives the most by which an error exceeds 2⁻ᵗ of the first."""
    p = varied_problem(rng, **point)
    steps, start = Iterations(p), np.outer(np.ones(len(p.a)), spectral_start(p))

    def other_norm() -> float:
        noise = white(rng, *p.w.shape) * np.sqrt(p.noise_variance)
        return scipy.linalg.norm(matrix(replace(p, Phi=white(rng, *p.Phi.shape), w=noise)), 2)

    def excess(shift: float) -> float:
        path = [start, *islice(steps.powers(start, shift), STEPS)]
        errors = np.array([sin_angle(p.Phi @ V[..., None], p.h) for V in path])
        return max(errors - errors[0] / 2 ** np.arange(len(path)))

    mean_norm = np.mean([other_norm() for _ in range(OTHER_DRAWS)])
    return {"mean_of_norm": excess(float(mean_norm)), "norm_of_mean": excess(1)}


WORST_STEP = Rate(
    Study("worst-step", worst_steps),
    lambda t: t.mean_of_norm,
    lambda t: (sqrt(t.D / (t.M * t.snr * t.L)), 1 / sqrt(t.snr * t.L)),
    [
        Sweep("snr", 1.0, 1e4, at(8, 128, 2, source="chirp"), trials=(16,)),
        written("L", 384, 12288, at(8, 128, 2, snr=4.0, source="chirp")),
    ],
    note="shift E‖A‖",
)

proposition.promise(
    "both-shifts-converge",
    "From equal gains, Algorithm 2 meets the bound at every step, with either shift",
    r"\sin\angle(h_t, h) \le 2^{-t} \sin\angle(h_0, h) + C \sqrt{\frac{M + D}{\eta M L}}",
    WORST_STEP,
    replace(WORST_STEP, measured=lambda t: t.norm_of_mean, note="shift ‖E[A]‖"),
    hypotheses="Those of Proposition V.4, and η ≥ 1.",
    note="These are trials of the algorithm as Section IV has it, with the term in 2⁻ᵗ. "
    "They run at M = 8, K = 128 and D = 2, on a chirp.",
)
