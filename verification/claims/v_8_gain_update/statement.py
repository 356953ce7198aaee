"""Proposition V.8: the update of the gains contracts towards the truth, down to a floor."""

from dataclasses import replace

import numpy as np

from verification.claims.viii_1_deviation.statement import lemma as deviation
from verification.claims.viii_5_on_truth import lemma as on_truth
from verification.harness import Derivation, Handle, Rate, Section
from verification.theory.bounds import kappa_terms
from verification.theory.conditions import UPDATE
from verification.theory.facts import MODEL
from verification.theory.local_steps import FACTORS, FLOORS, UPDATES
from verification.theory.recovery import contraction_space, growing_constant, written
from verification.theory.spaces import at

claims = Section("V. Main results")

KAPPA = (
    r"\kappa \le C_2 \log^\alpha(MKL) \left[ \frac{\rho_{x,w}}{\sqrt{\eta K L} \sigma_w \|x\|_2}"
    r" \left( \mu \left( \frac{\sqrt{K}}{M} + \sqrt{\frac{D}{M}} + \sqrt{\frac{D}{K}} \right) + 1"
    r" \right) + \frac{\sqrt{D}}{\eta \sqrt{ML}} \right]"
)
HYPOTHESES = (
    "(A1) and (A2); ρ_x ≤ C₃‖x‖²; L ≥ 3K; K ≥ C₁μ⁴ D log^α(MKL); M ≥ C₁μ⁴ log^α(MKL); "
    "the condition (36) on L"
)
INDEPENDENT = "(A2) is read as noise with independent entries."
READING = (
    f"{INDEPENDENT} The floor is tested here, and the contraction in a part of its own. ρ_{{x,w}} "
    "is given its order σ√(Kρ_x), so that its logarithm cannot hide a missing power."
)
ANY_FACTOR = (
    "C₁ is unknown, so no single size can refute the factor ½. The proof gives a factor q of order "
    "1/√C₁, which is below ½ once C₁ is large. That is tested, with C₁ as an axis. The "
    "factor depends on the worst of M blocks, which costs the √(log M) that log^α(MKL) covers."
)
CONTRACTS = r", \quad q \le C \sqrt{\log M / C_1}"
OTHER_SOURCES = [
    written("L", 192, 16384, at(6, 64, 4, snr=10.0)),
    written("snr", 1.0, 1e6, at(6, 64, 4, source="chirp", law="signs")),
    written("K", 64, 2048, at(4, 0, 4, 6144, 100.0, source="lined chirp")),
    written("M", 4, 128, lambda M: at(M, 32 + 4 * M, 2, snr=100.0, gains="one loud", law="sparse")),
]

FLOOR = Rate(FLOORS, lambda t: t.gain_error, kappa_terms, OTHER_SOURCES, over=UPDATES, given=UPDATE)
FACTOR = replace(
    FLOOR,
    study=FACTORS,
    measured=lambda t: t.gain_factor,
    bound=lambda t: np.sqrt(np.log(t.M) / t.C1),
    sweeps=[growing_constant("chirp")],
    over=contraction_space("band"),
)


def derivation(conclusion: Handle, *using: str) -> Derivation:
    """Each of Propositions V.8 to V.10 needs E small, and has the floor of Lemma VIII.5."""
    return Derivation(
        conclusion,
        {"E": deviation, "Eu": on_truth},
        lambda t: t.Eu,
        small={"μ²/M + ‖E‖": lambda t: t.mu**2 / t.M + t.E},
        facts=MODEL,
        using=using,
    )


DERIVED = "Lemmas VIII.1 and VIII.5 give the conditions and the floor"
FOLLOWS = r"\mu^2 / M + \text{(63)} \ll 1, \quad \text{(70)} \lesssim \text{(38)}"

proposition = claims.statement(
    "update-gains",
    "Update of the gains",
    rf"\sin\angle(a, \hat a) \le \tfrac{{1}}{{2}} \sin\angle(b, \hat b) + \kappa, \quad {KAPPA}",
    FLOOR,
    number="V.8",
    label="prop:update_a",
    equation="(37), (38)",
    hypotheses=f"{HYPOTHESES}; ∠(b, b̂) ≤ π/4.",
    uses=["davis-kahan", "deviation", "deviation-on-truth", "expected-matrix"],
    note=READING,
    tags=["eq:updatea_recursion", "eq:updatea_errbnd_prop"],
)

contraction = proposition.statement(
    "update-gains-contraction",
    "The update of the gains contracts",
    r"\sin\angle(a, \hat a) \le q \sin\angle(b, \hat b) + \kappa" + CONTRACTS,
    FACTOR,
    where="the factor ½ in (37)",
    paraphrase=True,
    hypotheses=proposition.claim.hypotheses,
    note=ANY_FACTOR,
)

proposition.step(
    "update-gains-derived",
    DERIVED,
    FOLLOWS,
    derivation(proposition, "davis-kahan", "update-gains-recursion"),
    paraphrase=True,
)
