"""The proof of Proposition V.4, which joins Propositions V.7 to V.10."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from verification.claims.standing import BY_DEFINITION, INGREDIENTS
from verification.claims.v_4_convergence.statement import (
    CONVERGENCE_SIZES,
    convergence_length,
    proposition,
)
from verification.claims.v_7_start.statement import proposition as start
from verification.claims.v_7_start.statement import start_length, start_terms
from verification.claims.v_8_gain_update.statement import kappa_terms, update_length
from verification.claims.v_8_gain_update.statement import proposition as gains
from verification.claims.v_9_coefficient_update.statement import proposition as coefficients
from verification.claims.v_10_power_convergence.statement import mended as power
from verification.harness import (
    Derivation,
    Draw,
    Exhibit,
    Hints,
    Inequality,
    Inequation,
    Measure,
    Row,
    Samples,
    Statistical,
    Study,
    at_most,
    equal,
)
from verification.harness.algebra import Array, kron, norm, sin_angle, singular_values, sqrt, unit
from verification.harness.statistics import quantile
from verification.theory import angle_lemmas, lemmas
from verification.theory.any_sizes import AnySizes
from verification.theory.facts import MODEL
from verification.theory.instance import nearby
from verification.theory.literal import block_diagonal
from verification.theory.model import white
from verification.theory.recovery import described
from verification.theory.variants import turned

LENGTHS = "L_n is the right side of the condition on L in result n, without C₁ and the logarithm."


class GainsAndCoefficients:
    """M and D from 1 to 4; any positive gains a, and any b, a_t and b_t, real or complex."""

    def __init__(self, draw: Draw) -> None:
        self.M, self.D = draw.size("M", 1, 4), draw.size("D", 1, 4)
        self.a, self.b = draw.positive("a", self.M), draw.array("b", self.D)
        self.a_t, self.b_t = self._iterate(draw)
        self.u, self.u_t = kron(self.a, self.b), kron(self.a_t, self.b_t)
        self.sin_factors = max(sin_angle(self.a_t, self.a), sin_angle(self.b_t, self.b))
        self.sin_u = sin_angle(self.u_t, self.u)

    def _iterate(self, draw: Draw) -> tuple[Array, Array]:
        return draw.array("a_t", self.M), draw.array("b_t", self.D)


class ChannelsInBases(GainsAndCoefficients):
    """M and D from 1 to 4; any bases with K from D to D + 2 and of full rank; any positive gains
    a, and any b, a_t and b_t, real or complex."""

    def __init__(self, draw: Draw) -> None:
        super().__init__(draw)
        self.Phi = block_diagonal(self._bases(draw, self.D + draw.size("K − D", 0, 2)))
        values = singular_values(self.Phi)
        self.condition = values[0] / values[-1]
        self.sin_h = sin_angle(self.Phi @ self.u_t, self.Phi @ self.u)

    def _bases(self, draw: Draw, K: int) -> Array:
        return draw.array("Phi", self.M, K, self.D)


def through_the_bases(s: ChannelsInBases) -> Hints:
    yield angle_lemmas.angle_of_images, s.Phi, s.u_t, s.u
    yield s.sin_h <= s.condition * s.sin_u


def through_the_factors(s: GainsAndCoefficients) -> Hints:
    yield angle_lemmas.sine_of_products, s.a_t, s.a, s.b_t, s.b
    yield s.sin_u <= sqrt(2) * s.sin_factors


proposition.step(
    "channel-angle",
    "From the coefficients to the channels",
    r"\sin\angle(h_t, h) \le \frac{\sigma_{\max}(\Phi)}{\sigma_{\min}(\Phi)} \sqrt{2}"
    r" \sin\angle(u_t, u)",
    Inequality(
        ChannelsInBases,
        lambda s: (s.sin_h, s.condition * sqrt(2) * s.sin_u),
        constant=2**0.5,
        hints=through_the_bases,
    ),
    label="eq:rel_angles",
    equation="(41)",
)

product = proposition.step(
    "product-angle",
    "From the two factors to their product",
    r"\sin\angle(u_t, u) \le \max[\sin\angle(a_t, a), \sin\angle(b_t, b)]",
    Inequality(GainsAndCoefficients, lambda s: (s.sin_u, s.sin_factors), constant=1, effort=0.5),
    label="eq:rel2_angles",
    equation="(42)",
)

product.correction(
    "product-angle-root-two",
    "The √2 of (41) belongs in (42)",
    r"\sin\angle(u_t, u) \le \sqrt{2} \max[\sin\angle(a_t, a), \sin\angle(b_t, b)], \quad"
    r" \sin\angle(h_t, h) \le \frac{\sigma_{\max}(\Phi)}{\sigma_{\min}(\Phi)} \sin\angle(u_t, u)",
    Inequality(
        GainsAndCoefficients,
        lambda s: (s.sin_u, sqrt(2) * s.sin_factors),
        constant=2**0.5,
        hints=through_the_factors,
    ),
    Inequality(
        ChannelsInBases,
        lambda s: (s.sin_h, s.condition * s.sin_u),
        hints=through_the_bases,
        effort=0.5,
    ),
    misprint=True,
    note="The cosines multiply, so with s_a and s_b the sines of the factors, sin²∠(u_t, u) = "
    "s_a² + s_b² − s_a²s_b², and (42) needs a factor √2, which is sharp. But (41) holds without "
    "its own, so the two displays together are true as printed.",
)


def condition_numbers(samples: Samples) -> Iterator[Exhibit]:
    for sample in samples:
        name = f"Condition number of Φ, 90th percentile ({described(sample.point)})"
        yield Measure(name, quantile(sample.condition, 0.9), at_most=3)


def conditioning(rng: np.random.Generator, M: int, K: int, D: int) -> Row:
    """Gaussian bases with K near 2 D log(3MK²), which is the condition on K for C₁ = 2, α = 1."""
    values = np.linalg.svd(white(rng, M, K, D), compute_uv=False)
    return {"condition": values.max() / values.min()}


conditioned = proposition.step(
    "basis-conditioning",
    "Φ is well conditioned",
    r"\sigma_{\max}(\Phi) / \sigma_{\min}(\Phi) \le 3",
    Statistical(
        Study("basis-conditioning", conditioning, batch=48),
        [{"M": 2, "K": 208, "D": 8}, {"M": 16, "K": 44, "D": 2}, {"M": 256, "K": 26, "D": 1}],
        condition_numbers,
        trials=(48, 400),
        can_refute=False,
    ),
    where="sentence after (42)",
    paraphrase=True,
)

HALVES = r"\sin\angle(h_1, h) \le \tfrac{1}{2} \sin\angle(h_0, h)"
CONDITIONED, FAST = "the condition number of Φ is at most 3", "each step contracts by 1/60"


SMALL_FACTOR = 60  # each update must contract by one over this


class FirstIteration:
    """One round of alternation without noise, so that κ = 0. M is 2 or 3 and D is 2; each Φ_m is
    diagonal with entries from 1 to 3; the gains are equal, as in h₀. The start is within π/4, and
    each update leaves any error that its contraction factor permits."""

    factor = 0.5

    def __init__(self, draw: Draw) -> None:
        M = draw.size("M", 2, 3)
        self.Phi_diagonal = np.array([draw.uniform(f"Φ entry {k + 1}", 1, 3) for k in range(2 * M)])
        a, b = np.ones(M), draw.unit("b", 2)
        self.sin_b0 = draw.uniform("sin∠(b₀, b)", 0.01, 0.7)
        self.sin_a1 = self.sin_b0 * self.factor * draw.uniform("share of the bound on a₁", 0, 1)
        self.sin_b1 = self.sin_a1 * self.factor * draw.uniform("share of the bound on b₁", 0, 1)
        across = np.array([-b[1], b[0]]).conj()
        a1 = turned(a, np.eye(M)[0] - np.eye(M)[1], self.sin_a1)
        starts = kron(a, turned(b, across, self.sin_b0)), kron(a1, turned(b, across, self.sin_b1))
        h = self.Phi_diagonal * kron(a, b)
        self.sin_h0, self.sin_h1 = (sin_angle(self.Phi_diagonal * u, h) for u in starts)
        self._shown = {"the diagonal of Φ": self.Phi_diagonal, "a": a, "b": b}
        self._shown |= {"u₀": unit(starts[0]), "u₁": unit(starts[1])}

    def shown(self) -> dict[str, Array]:
        return self._shown


class FasterIteration(ChannelsInBases):
    """One round of alternation without noise, from any a₀ ⊗ b₀ to any a_t ⊗ b_t. M and D are from
    1 to 4. Any bases can occur; most are well conditioned, and most updates contract strongly."""

    def __init__(self, draw: Draw) -> None:
        super().__init__(draw)
        self.a0, self.b0 = draw.array("a₀", self.M), draw.array("b₀", self.D)
        self.sin_h0 = sin_angle(self.Phi @ kron(self.a0, self.b0), self.Phi @ self.u)

    def _iterate(self, draw: Draw) -> tuple[Array, Array]:
        return nearby(draw, "a_t", self.a, 1e-4, 0.1), nearby(draw, "b_t", self.b, 1e-8, 1e-3)

    def _bases(self, draw: Draw, K: int) -> Array:
        return nearby(draw, "Phi", np.ones((self.M, 1, 1)) * np.eye(K, self.D), 0.03, 1)


def contracts(s: FasterIteration) -> list[Inequation]:
    errors = sin_angle(s.b_t, s.b), sin_angle(s.a_t, s.a), sin_angle(s.b0, s.b)
    return [at_most(SMALL_FACTOR * after, before) for after, before in pairwise(errors)]


def there_and_back(s: FasterIteration) -> Hints:
    start = kron(s.a0, s.b0)
    yield lemmas.image, s.Phi, start
    for a, b in ((s.a0, s.b0), (s.a_t, s.b_t), (s.a, s.b)):
        yield equal(norm(kron(a, b)), norm(a) * norm(b))
        yield norm(kron(a, b)) > 0
        yield norm(a) > 0
    yield angle_lemmas.angle_of_preimages, s.Phi, start, s.u
    yield sin_angle(start, s.u) <= 3 * s.sin_h0
    yield angle_lemmas.sine_of_products, s.a0, s.a, s.b0, s.b
    yield sin_angle(s.b0, s.b) <= 3 * s.sin_h0
    yield from through_the_factors(s)
    yield s.sin_u <= s.sin_h0 / 6
    yield from through_the_bases(s)


class Constants:
    """Any condition number of Φ, and any contraction factor."""

    def __init__(self, draw: Draw) -> None:
        self.condition = draw.scale("condition number", 1, np.inf)
        self.factor = draw.uniform("factor", 0, 1)


UNEVEN = {"M": 2, "Φ entry 1": 1, "Φ entry 2": 1, "Φ entry 3": 3, "Φ entry 4": 1, "b": [1, 0]}
UNEVEN |= {"sin∠(b₀, b)": 0.2, "share of the bound on a₁": 1, "share of the bound on b₁": 0}

halving = proposition.step(
    "halving-carries-over",
    "The recursions for the factors give the rate for the channels",
    HALVES,
    Inequality(FirstIteration, lambda s: (s.sin_h1, s.sin_h0 / 2), examples=[UNEVEN], effort=0.5),
    where="the sentence that derives (29) from Propositions V.8 to V.10",
    paraphrase=True,
    hypotheses=f"The conclusions of Propositions V.8 and V.9 hold with κ = 0, and {CONDITIONED}.",
    note="The inference is checked at t = 1, from the propositions as they are stated.",
)

halving.correction(
    "halving-from-a-smaller-factor",
    "The rate for the channels, from a contraction by 1/60",
    HALVES,
    Inequality(
        FasterIteration,
        lambda s: (s.sin_h, s.sin_h0 / 2),
        given={CONDITIONED: lambda s: at_most(s.condition, 3), FAST: contracts},
        hints=there_and_back,
        effort=0.5,
    ),
    Inequality(
        Constants,
        lambda s: (2 * (s.condition * sqrt(2)) ** 2 * sqrt(2) * s.factor, 1),
        given={
            CONDITIONED: lambda s: at_most(s.condition, 3),
            FAST: lambda s: at_most(SMALL_FACTOR * s.factor, 1),
        },
    ),
    hypotheses=f"κ = 0, {FAST}, and {CONDITIONED}.",
    uses=["update-coefficients-contraction", "power-convergence-constants"],
    supplied={FAST: "update-gains-contraction", CONDITIONED: conditioned.id},
    suffices=True,
    note="Passing from h₀ to the factors and back to h_t uses (41) twice and (42) once. With both "
    "mended that costs 3 · √2 · 3 = 9√2, and with (41) as printed twice as much, which is under "
    "26. (29) has no constant before 2⁻ᵗ to absorb it. The proofs of V.8 and V.9 give any fixed "
    "factor for a larger C₁, and 1/60 is enough; V.10 is then used with μ = 1/60. The second "
    "check multiplies these constants out.",
)

proposition.step(
    "update-length-follows",
    "The length in Proposition V.4 serves the updates",
    r"L_{V.8} \le \mu^2 L_{V.4}",
    Inequality(AnySizes, lambda s: (update_length(s) / convergence_length(s), s.mu**2), effort=0.6),
    label="eq:updatea_condL_prop",
    paraphrase=True,
    note=f"{LENGTHS} The conditions on K and M differ by the plain factor μ⁴.",
)

proposition.step(
    "start-length-follows",
    "The length in Proposition V.4 serves the spectral start",
    r"L_{V.7} \le \frac{\mu^2}{\nu^4} L_{V.4}",
    Inequality(
        AnySizes,
        lambda s: (start_length(s) / convergence_length(s), s.mu**2 / s.nu**4),
        given={"D ≤ K": lambda s: at_most(s.D, s.K)},
        effort=0.6,
    ),
    label="eq:init_condL",
    paraphrase=True,
    note=LENGTHS,
)

proposition.step(
    "start-bound-is-small",
    "A large C₁ makes the error of the start small",
    r"\sin\angle(b_0, b) \le \frac{3 \mu}{\nu^2 \sqrt{C_1}}",
    Inequality(
        AnySizes,
        lambda s: (sum(start_terms(s)) * sqrt(s.C1), 3 * s.mu / s.nu**2),
        given=CONVERGENCE_SIZES,
        effort=0.6,
    ),
    where="last sentence of the proof, on (32)",
    paraphrase=True,
    note="The left side stands for its bound in Proposition V.7.",
)

proposition.step(
    "floor-is-small",
    "A large C₁ makes κ small, so that the iterates stay within π/4",
    r"\kappa \le \frac{3 \mu}{\sqrt{C_1}}",
    Inequality(
        AnySizes,
        lambda s: (sum(kappa_terms(s)) * sqrt(s.C1), 3 * s.mu),
        given=CONVERGENCE_SIZES,
        effort=0.6,
    ),
    where="last sentence of the proof, which needs this without saying so",
    paraphrase=True,
)

proposition.step(
    "convergence-derived",
    "Propositions V.7 to V.10 give the conditions and the floor",
    r"\text{(32)} \ll 1, \quad \kappa_{V.8} + \kappa_{V.9} + \kappa_{V.10} \lesssim \kappa \ll 1",
    Derivation(
        proposition,
        {"b0": start, "a": gains, "b": coefficients, "u": power},
        lambda t: t.a + t.b + t.u,
        small={"the error of the start": lambda t: t.b0, "κ": lambda t: t.a + t.b + t.u},
        facts=MODEL,
        using=[
            "product-angle-root-two",
            conditioned,
            "halving-from-a-smaller-factor",
            "start-is-near-after-step",
        ],
        any_value=INGREDIENTS,
    ),
    paraphrase=True,
    supplied=BY_DEFINITION,
)
