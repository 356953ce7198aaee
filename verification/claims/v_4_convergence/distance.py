"""A is near its model in the spectral norm, and Φ is near an isometry."""

from typing import Any

import numpy as np

from verification.claims import v_5_fixed_correlation as v_5
from verification.claims import viii_2_signal_part as viii_2
from verification.claims import viii_3_noise_part as viii_3
from verification.claims.standing import BY_DEFINITION, INGREDIENTS
from verification.claims.v_4_convergence.statement import proposition
from verification.claims.viii_4_cross_term import statement as viii_4
from verification.harness import (
    Definition,
    Derivation,
    Draw,
    Hints,
    Inequality,
    Link,
    Rate,
    Row,
    Space,
    Study,
)
from verification.harness.algebra import (
    Array,
    Scalar,
    adjoint,
    complement,
    kron,
    spectral_norm,
    sqrt,
    unit,
)
from verification.theory import lemmas
from verification.theory.bounds import Sizes, Terms
from verification.theory.deviation import Deviation
from verification.theory.deviation_studies import rates_of
from verification.theory.facts import MODEL
from verification.theory.lemmas import Sides, inequality
from verification.theory.literal import adjoints
from verification.theory.model import white
from verification.theory.norms import operator_norm
from verification.theory.random_model import RandomModel, largest_norm
from verification.theory.spaces import SUBSPACE, at, rarely
from verification.theory.variants import varied_problem

LOG = r"C \log^\alpha(MKL)"
BAND_POINTS = [
    at(8, 64, 2, 256, 32.0, source="band", coherence=2.0, mu=1.2, nu=0.6),
    at(6, 80, 5, 288, 8.0, source="band", coherence=1.5, mu=1.3, nu=0.4),
]


def distance_from_model(rng: np.random.Generator, **point: Any) -> Row:
    """Gaussian bases and noise, with the source and gains that each sweep names."""
    p = varied_problem(rng, **point).in_single_precision()
    parts = Deviation(p)
    return {"distance": operator_norm(parts.total + parts.mean - complement(p.u).astype(p.u.dtype))}


def distance_terms(t: Sizes) -> Terms:
    return (
        t.mu**2 / t.M,
        t.coherence * sqrt(t.D * np.log(t.M) / t.K),
        sqrt(t.coherence * t.D / (t.snr * t.L)),
        sqrt(t.D / (t.M * t.L)) / t.snr,
        t.D / (t.L * t.snr),
    )


distance_rate = rates_of(distance_from_model, 0, 1, quick=3)

near_model = proposition.promise(
    "shift-excess-is-small",
    "A is near the projector across u in the spectral norm too",
    r"\epsilon = \left\| P_{u^\perp} - \frac{A}{K^2 \|x\|_2^2 \|u\|_2^2} \right\| \le "
    + LOG
    + r" \left[ \frac{\mu^2}{M} + c \sqrt{\frac{D}{K}} + \sqrt{\frac{c D}{\eta L}}"
    r" + \frac{1}{\eta} \left( \sqrt{\frac{D}{ML}} + \frac{D}{L} \right) \right]",
    distance_rate(lambda t: t.distance, distance_terms, failure=rarely),
    hypotheses="(A1), (A2) with independent entries, L ≥ 3K and D ≤ K. The source is any, and "
    "c = ρ_x/‖x‖².",
    note="The conditions of Proposition V.4 make each term small once C₁ is large. So they control "
    "the spectral norm of E, and not only the smaller norm S1→S∞ of Lemma VIII.1.",
)


class ThreeMatrices:
    """M and D from 1 to 3, any gains and coefficients, and any three matrices of order MD."""

    def __init__(self, draw: Draw) -> None:
        self.M, D = draw.size("M", 1, 3), draw.size("D", 1, 3)
        self.a, self.b = draw.unit("a", self.M), draw.unit("b", D)
        self.parts = [draw.array(name, self.M * D, self.M * D) for name in ("E_s", "E_c", "E_n")]
        self.signal, self.cross, self.noise = map(spectral_norm, self.parts)
        self.mu = sqrt(self.M) * max(abs(self.a))
        self.gains = np.diag(self.a) @ adjoint(np.diag(self.a))
        self.Upsilon = kron(self.gains, complement(self.b))


def _total(Upsilon: Array, signal: Array, cross: Array, noise: Array) -> Array:
    return Upsilon - signal - cross - adjoint(cross) - noise


@inequality(Upsilon="nn", signal="nn", cross="nn", noise="nn")
def four_parts(Upsilon: Array, signal: Array, cross: Array, noise: Array) -> Sides:
    norms = [spectral_norm(each) for each in (Upsilon, signal, cross, cross, noise)]
    return spectral_norm(_total(Upsilon, signal, cross, noise)), sum(norms)


def sum_of_norms(s: ThreeMatrices) -> tuple[Scalar, Scalar]:
    bound = s.mu**2 / s.M + s.signal + 2 * s.cross + s.noise
    return spectral_norm(_total(s.Upsilon, *s.parts)), bound


def _part_by_part(s: ThreeMatrices) -> Hints:
    diagonal = np.diag(s.a)
    yield from ((lemmas.diagonal_norm, s.a), (lemmas.adjoint_norm, diagonal))
    yield lemmas.product, diagonal, adjoint(diagonal)
    yield spectral_norm(s.gains) <= s.mu**2 / s.M
    yield lemmas.contraction, complement(s.b)
    yield lemmas.kronecker_norm, s.gains, complement(s.b)
    yield spectral_norm(s.Upsilon) <= s.mu**2 / s.M
    yield four_parts, s.Upsilon, *s.parts


combination = proposition.promise(
    "distance-combined",
    "The distance of A from its model, from the three parts of E",
    r"\|\Upsilon - E_s - E_c - E_c^* - E_n\| \le \mu^2 / M + \|E_s\| + 2 \|E_c\| + \|E_n\|",
    Inequality(ThreeMatrices, sum_of_norms, hints=_part_by_part, effort=0.2),
    hypotheses="Υ = diag(|a|²) ⊗ (I − bb*) for unit a and b, and the other matrices are any.",
    note="By (82) and (64) to (66), the left side is ε where these are the three parts of E.",
)


def drawn_parts(rng: np.random.Generator, **point: Any) -> dict[str, Any]:
    p = varied_problem(rng, **point)
    parts = Deviation(p)
    factors = {"M": len(p.a), "D": len(p.b), "a": unit(p.a), "b": unit(p.b)}
    return {**factors, "E_s": parts.signal, "E_c": parts.cross, "E_n": parts.noise}


near_model.step(
    "distance-derived",
    "The three parts of E give that distance",
    r"\mu^2 / M + \|E_s\| + 2 \|E_c\| + \|E_n\| \lesssim \text{the bound on } \epsilon",
    Derivation(
        near_model,
        {"rho": v_5.root, "signal": viii_2.sharp, "cross": viii_4.spectral, "noise": viii_3.sharp},
        by=Link(combination, drawn_parts, points=BAND_POINTS),
        facts=MODEL,
        using=["deviation-parts", "power-mean-rewritten"],
        # The signal part has no noise. The noise part reads only the energies of source and gains.
        any_value=(*INGREDIENTS, "snr", "coherence", "mu", "nu"),
    ),
    paraphrase=True,
    supplied=BY_DEFINITION,
)


def _less_identity(Phi: Array) -> Array:
    _, K, D = Phi.shape
    return adjoints(Phi) @ Phi / K - np.eye(D, dtype=int)


def basis_gram(rng: np.random.Generator, M: int, K: int, D: int) -> Row:
    """Complex Gaussian bases."""
    return {"distortion": abs(np.linalg.eigvalsh(_less_identity(white(rng, M, K, D)))).max()}


class _DistortedBases(RandomModel):
    @property
    def distortion(self) -> Scalar:
        return largest_norm(_less_identity(self.Phi))


near_isometry = proposition.promise(
    "basis-gram",
    "Φ is near a multiple of an isometry",
    r"\delta = \|\Phi^* \Phi / K - I\| \le " + LOG + r" \sqrt{D / K}",
    Rate(
        Study("basis-gram", basis_gram),
        lambda t: t.distortion,
        lambda t: sqrt(t.D * np.log(t.M) / t.K),
        over=Space(
            {"M": 4, "K": 16, "D": 4}, cost=lambda t: 2e-4 + 6e-8 * t.M * t.K * t.D, quick=3
        ),
        given=SUBSPACE,
        failure=rarely,
        definition=Definition(_DistortedBases, lambda rng, M, K, D: {"Phi": white(rng, M, K, D)}),
    ),
    hypotheses="(A1), and D ≤ K.",
    note="The largest of M blocks enters, so one logarithm is kept as √log M.",
)
