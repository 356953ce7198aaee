"""Lemma IX.5 and its proof: what the truncation to rank one does to a correlation."""

from functools import cached_property, partial

import numpy as np

from verification.claims.ix_2_projected_norm import duality
from verification.harness import Draw, Hints, Identity, Inequality, Promise, Section, less_than
from verification.harness.algebra import (
    NEGLIGIBLE,
    Array,
    Scalar,
    adjoint,
    complement,
    inner,
    norm,
    sin_angle,
    sqrt,
    svd,
)
from verification.theory.norms import s_inf, s_one, tangent_projector, tangent_span
from verification.theory.truncation import TRUNCATED, Truncation

claims = Section("IX. Rank-1 truncated power method")


def _onto(columns: Array) -> Array:
    """The projector on their span. They are dependent by construction, which no enclosure can
    show, so the claims say that a singular value below 10⁻¹¹ counts as zero."""
    left, values, _ = svd(columns)
    basis = left[:, values > NEGLIGIBLE]
    return basis @ adjoint(basis)


class Tangents(Truncation):
    """M and D from 2 to 4, v̆ = e₁ ⊗ e₁ and mat(v) = V ∝ t e₁e₁ᵀ + W, real or complex. T₁ and T₂
    are the tangent spaces at v̆ and v̂, and T₃ is their intersection."""

    nearest = 0.03  # nearer still, double precision cannot tell T₁ from T₂

    def __init__(self, draw: Draw) -> None:
        super().__init__(draw)
        self.spans = [tangent_span(pair) for pair in self.pairs]
        self._projectors = tuple(map(tangent_projector, self.pairs))
        self.Q = self.beyond(1, 2)

    def promises(self, promise: Promise) -> None:
        """How the spaces lie to each other. Q and Q′ project on P_{T₂⊥} T₁ and P_{T₁⊥} T₂."""
        n = self._declare_vectors(promise)
        promise.equal(s_one(self.breve, self.shape), 1)
        P1, P2, P3, Q, other = (promise.projector(P, n) for P in ("P₁", "P₂", "P₃", "Q", "Q′"))
        self._projectors, self._P3, self.Q, self.other = (P1, P2), P3, Q, other
        self.hat, self.own = P2 @ self.v, P2 - P3
        promise.equal(norm(self.hat), s_inf(self.v, self.shape))
        for product, result in ((P2 @ Q, 0), (P1 @ other, 0), (P2 @ P3, P3)):
            promise.equal(product, result)
        for P in (P1, P2 + Q):
            promise.equal(P @ self.breve, self.breve)

    @property
    def Qv(self) -> Array:
        return self.Q @ self.v

    @property
    def Qbreve(self) -> Array:
        return self.Q @ self.breve

    @cached_property
    def other(self) -> Array:
        return self.beyond(2, 1)

    @cached_property
    def own(self) -> Array:
        """The projector on the part of T₂ outside T₃."""
        return self.beyond(2, 3)

    def P(self, index: int) -> Array:
        return self._P3 if index == 3 else self._projectors[index - 1]

    @cached_property
    def _P3(self) -> Array:
        one = np.eye(len(self.v))
        return one - _onto(np.hstack([one - P for P in self._projectors]))

    @property
    def P_sum(self) -> Array:
        return _onto(np.hstack(self.spans))

    def beyond(self, index: int, other: int) -> Array:
        """The projector on P_{T_other^⊥} T_index."""
        span = self.spans[index - 1]
        return _onto(span - self.P(other) @ span)


def sine_triangle(u: Array, v: Array, w: Array) -> Hints:
    """For unit vectors: split u along v, and take the part of each term across w."""
    yield norm(complement(w) @ (complement(v) @ u) + complement(w) @ v * inner(v, u))
    yield abs(inner(v, u))
    yield sin_angle(u, w) <= sin_angle(u, v) + sin_angle(v, w)


def best(s: Truncation) -> Hints:
    """v̆ is a product, so v̂ captures at least as much of v."""
    yield duality(s.breve, s.v, s.shape)
    yield s.cos <= norm(s.hat)
    yield norm(s.v - s.hat) <= s.sin


def doubles(s: Truncation) -> Hints:
    yield from best(s)
    yield from sine_triangle(s.top, s.v, s.breve)


def loss(s: Truncation) -> Hints:
    """What is dropped is orthogonal to v̂, so it meets only the part of v̆ across v̂."""
    yield from doubles(s)
    dropped = inner(s.v - s.hat, complement(s.top) @ s.breve)
    yield abs(inner(s.hat, s.breve) + dropped)
    yield s.loss <= s.sin * sin_angle(s.top, s.breve)
    yield sin_angle(s.top, s.breve) <= 1


def remainder(s: Tangents) -> Hints:
    """Q annihilates v̂. This is the repair of (91), and gives (92)."""
    yield from best(s)
    yield norm(s.Q @ (s.v - s.hat))
    yield norm(s.Qv) <= norm(s.v - s.hat)


def outside(s: Tangents) -> Hints:
    yield norm(s.other @ (s.v - s.P(1) @ s.v))
    yield abs(inner(s.P(1) @ s.v, s.breve))


def both_parts(s: Tangents) -> Hints:
    yield abs(inner(s.Qv, s.Qbreve) + inner(s.hat, s.P(2) @ s.breve))
    yield split(s) <= remainders(s) + norm(s.hat) * norm(s.P(2) @ s.breve)
    yield norm(s.P(2) @ (s.v - s.Qv))
    yield norm(s.hat) <= norm(s.v - s.Qv)
    yield abs(inner(s.Qv, s.breve) + inner(s.hat, s.breve))


light = partial(Inequality, Tangents, effort=0.4, steps=(80, 120))
CLOSE = {"1/√2 < |⟨v, v̆⟩|": lambda s: less_than(1 / sqrt(2), s.cos)}
Q_IS = "Q is the projector on P_{T₂⊥} T₁."

lemma = claims.statement(
    "rank-one-truncation",
    "Correlation after the rank-1 truncation",
    r"|\langle v, \breve v\rangle| - |\langle \hat v, \breve v\rangle| \le \min(\sqrt{1 - "
    r"|\langle v, \breve v\rangle|^2}, 2 (1 - |\langle v, \breve v\rangle|^2))",
    Inequality(
        Truncation,
        lambda s: (s.loss, min(s.sin, 2 * s.sin**2)),
        given=TRUNCATED,
        constant=1,
        effort=2,
        hints=loss,
    ),
    number="IX.5",
    label="lemma:cor_after_rank1",
    equation="(88)",
    hypotheses="v and v̆ are unit vectors, mat(v̆) has rank one, and v̂ is the best rank-1 "
    "approximation of v.",
)

lemma.step(
    "truncation-second-branch",
    "The second branch of the minimum, alone",
    r"|\langle v, \breve v\rangle| - |\langle \hat v, \breve v\rangle| \le"
    r" 2 (1 - |\langle v, \breve v\rangle|^2)",
    Inequality(
        Truncation,
        lambda s: (s.loss, 2 * s.sin**2),
        given=TRUNCATED,
        constant=2,
        effort=2,
        hints=loss,
    ),
    label="eq:cor_after_rank1",
    equation="(88)",
)

lemma.step(
    "truncation-sum-from-second",
    "T₁ + T₂, split along T₂",
    r"T_1 + T_2 = P_{T_2^\perp} T_1 \oplus T_2 = P_{T_2^\perp} T_1 \oplus T_3 \oplus"
    r" P_{T_3^\perp} T_2",
    Identity(
        Tangents,
        lambda s: (s.P_sum, s.beyond(1, 2) + s.P(2), s.beyond(1, 2) + s.P(3) + s.beyond(2, 3)),
    ),
    label="eq:decompT1T2_A",
    equation="(89)",
)

lemma.step(
    "truncation-sum-from-first",
    "T₁ + T₂, split along T₁",
    r"T_1 + T_2 = T_1 \oplus P_{T_1^\perp} T_2 = P_{T_3^\perp} T_1 \oplus T_3 \oplus"
    r" P_{T_1^\perp} T_2",
    Identity(
        Tangents,
        lambda s: (s.P_sum, s.P(1) + s.beyond(2, 1), s.beyond(1, 3) + s.P(3) + s.beyond(2, 1)),
    ),
    label="eq:decompT1T2_B",
    equation="(90)",
)

step = lemma.step(
    "truncation-larger-projection",
    "T₂ captures more of v than T₁ does",
    r"\|P_{T_1} v\|_2 \le \|P_{T_2} v\|_2",
    light(
        lambda s: (norm(s.P(1) @ s.v), norm(s.P(2) @ s.v)),
        examples=[{"M": 2, "D": 2, "t": 3, "W": [[0, 2], [2, 0]]}],
    ),
    where="display after “By the definition of T₂”",
)

step.correction(
    "truncation-larger-correlation",
    "T₂ captures more of v than v̆ does",
    r"|\langle v, \breve v\rangle| \le \sigma_1(V) = \|P_{T_2} v\|_2",
    light(lambda s: (s.cos, norm(s.P(2) @ s.v)), hints=best),
    suffices=True,
    note="v̂ is best among matrices of rank one, but T₁ holds matrices of rank two, and can "
    "capture more. The proof needs only the comparison with v̆.",
)

step = lemma.step(
    "truncation-beyond-intersection",
    "The same comparison, outside T₃",
    r"\|P_{P_{T_3^\perp} T_1} v\|_2 \le \|P_{P_{T_3^\perp} T_2} v\|_2",
    light(lambda s: (norm(s.beyond(1, 3) @ s.v), norm(s.beyond(2, 3) @ s.v))),
    where="display before (91)",
)

step.correction(
    "truncation-beyond-intersection-repaired",
    "The comparison with v̆, outside T₃",
    r"|\langle v, \breve v\rangle|^2 - \|P_{T_3} v\|_2^2 \le \|P_{P_{T_3^\perp} T_2} v\|_2^2",
    light(lambda s: (s.cos**2, norm(s.P(3) @ s.v) ** 2 + norm(s.own @ s.v) ** 2), hints=best),
    suffices=True,
    note="It is the previous display less ‖P_{T₃} v‖² on both sides, and falls with it.",
)

step = lemma.step(
    "truncation-bigger-projection",
    "The same comparison, between the remainders",
    r"\|P_{P_{T_2^\perp} T_1} v\|_2 \le \|P_{P_{T_1^\perp} T_2} v\|_2",
    light(lambda s: (norm(s.Qv), norm(s.beyond(2, 1) @ s.v))),
    label="eq:bigger_proj",
    equation="(91)",
)

step.correction(
    "truncation-remainder",
    "The remainder is at most what the truncation drops",
    r"\|P_{P_{T_2^\perp} T_1} v\|_2^2 \le 1 - \sigma_1^2(V) \le 1 - |\langle v, \breve v\rangle|^2",
    light(lambda s: (norm(s.Qv) ** 2, norm(s.v - s.hat) ** 2, s.sin**2), hints=remainder),
    suffices=True,
    note="It follows from the false comparison of T₁ with T₂. The proof can do without it: the "
    "space is orthogonal to T₂, which holds v̂, and this gives (92) at once.",
)


lemma.step(
    "truncation-pythagoras",
    "Cauchy–Schwarz and Pythagoras",
    r"|\langle v, \breve v\rangle|^2 \le \|P_{T_1} v\|_2^2 \le 1 - \|P_{T_1^\perp} v\|_2^2"
    r" \le 1 - \|P_{P_{T_1^\perp} T_2} v\|_2^2",
    light(lambda s: (norm(s.other @ s.v), norm(s.v - s.P(1) @ s.v), s.sin), hints=outside),
    Identity(Tangents, lambda s: (norm(s.P(1) @ s.v) ** 2, 1 - norm(s.v - s.P(1) @ s.v) ** 2)),
    where="display before (92)",
    note="Checked with the common 1 taken off. Its last link is (91), and is checked as such.",
)

lemma.step(
    "truncation-remainder-of-v",
    "The remainder of v",
    r"\|Q v\|_2 \le \sqrt{1 - |\langle v, \breve v\rangle|^2}",
    light(lambda s: (norm(s.Qv), s.sin), hints=remainder),
    label="eq:ub_Pvv",
    equation="(92)",
    note=Q_IS,
)


def remainders(s: Tangents) -> Scalar:
    return norm(s.Qv) * norm(s.Qbreve)


def small(s: Tangents) -> Hints:
    yield from remainder(s)
    yield s.sin <= 1 / sqrt(2)
    yield norm(s.Qbreve)


lemma.step(
    "truncation-small-remainders",
    "The remainders are smaller than the correlation",
    r"\|Q v\|_2 \|Q \breve v\|_2 \le \|Q v\|_2 < |\langle v, \breve v\rangle|",
    light(
        lambda s: (remainders(s), norm(s.Qv), (s.cos + 1 / sqrt(2)) / 2), given=CLOSE, hints=small
    ),
    label="cor_after_rank1_cond1",
    equation="(93)",
    hypotheses="|⟨v, v̆⟩| > 1/√2.",
    note="With the display before it. For the strict inequality, the right side is lowered half "
    f"way to 1/√2. {Q_IS}",
)


def split(s: Tangents) -> Scalar:
    return abs(inner(s.Qv, s.breve)) + abs(inner(s.P(2) @ s.v, s.breve))


SPLIT = r"|\langle Q v, \breve v\rangle| + |\langle P_{T_2} v, \breve v\rangle|"

step = lemma.step(
    "truncation-split",
    "The correlation, split along T₂",
    rf"|\langle v, \breve v\rangle| = |\langle (Q + P_{{T_2}}) v, \breve v\rangle| = {SPLIT}",
    Identity(
        Tangents, lambda s: (s.cos, abs(inner(s.Qv + s.P(2) @ s.v, s.breve)), split(s)), given=CLOSE
    ),
    where="first three lines of the display before (94)",
    hypotheses="|⟨v, v̆⟩| > 1/√2.",
    note=Q_IS,
)

step.correction(
    "truncation-split-triangle",
    "The split is an inequality",
    rf"|\langle v, \breve v\rangle| \le {SPLIT}",
    light(lambda s: (s.cos, split(s)), hints=both_parts),
    misprint=True,
    note="The third equals sign is the triangle inequality, which is all that the proof uses.",
)


def cauchy_schwarz(s: Tangents) -> tuple[Scalar, ...]:
    inside = norm(s.P(2) @ s.v) * norm(s.P(2) @ s.breve)
    return split(s) - remainders(s), inside, norm(s.v - s.Qv) * norm(s.breve - s.Qbreve)


lemma.step(
    "truncation-cauchy-schwarz",
    "Cauchy–Schwarz on both parts",
    rf"{SPLIT} \le \|Q v\| \|Q \breve v\| + \|P_{{T_2}} v\| \|P_{{T_2}} \breve v\|"
    r" \le \|Q v\| \|Q \breve v\| + \sqrt{1 - \|Q v\|^2} \sqrt{1 - \|Q \breve v\|^2}",
    light(cauchy_schwarz, hints=both_parts),
    where="last two lines of the display before (94)",
    note=Q_IS,
)


def solved(s: Tangents) -> tuple[Scalar, ...]:
    return norm(s.Qbreve), norm(s.Qv) * s.cos + norm(s.v - s.Qv) * s.sin, min(1, 2 * s.sin)


def by_angles(s: Tangents) -> Hints:
    """With sin α = ‖Qv‖, sin β = ‖Q v̆‖ and θ the angle of v to v̆, it says β ≤ α + θ."""
    x, x_, y, y_ = norm(s.Qv), norm(s.v - s.Qv), norm(s.Qbreve), norm(s.breve - s.Qbreve)
    yield from small(s)
    yield from both_parts(s)
    yield s.cos <= x * y + x_ * y_
    yield y <= 1
    yield s.cos - x * y <= x_ * y_, x * y <= s.cos + x_ * y_
    yield (y - x * s.cos) ** 2 <= (x_ * s.sin) ** 2
    yield "square", x_ * s.cos - x * s.sin
    yield x * s.cos + x_ * s.sin <= 1
    yield from (norm(s.v - s.Qv), abs(inner(s.v, s.breve)))


lemma.step(
    "truncation-remainder-of-target",
    "The remainder of v̆",
    r"\|Q \breve v\| \le \|Q v\| |\langle v, \breve v\rangle| + \sqrt{1 - \|Q v\|^2}"
    r" \sqrt{1 - |\langle v, \breve v\rangle|^2} \le \min(1, 2 \sqrt{1 - |\langle v, \breve"
    r" v\rangle|^2})",
    light(solved, given=CLOSE, hints=by_angles),
    label="eq:ub_Pvu",
    equation="(94)",
    hypotheses="|⟨v, v̆⟩| > 1/√2.",
    note=Q_IS,
)


def conclusion(s: Tangents) -> tuple[Scalar, ...]:
    dropped = abs(inner(s.v - s.hat, s.breve))
    return s.loss, dropped, remainders(s), min(s.sin, 2 * s.sin**2)


def concluded(s: Tangents) -> Hints:
    """Split v̆ along v for ‖Q v̆‖ ≤ 2 sin∠(v, v̆)."""
    yield from remainder(s)
    yield norm(s.Qv * inner(s.v, s.breve) + s.Q @ (complement(s.v) @ s.breve))
    yield abs(inner(s.v, s.breve))
    yield norm(s.Qbreve) <= 2 * s.sin
    yield norm(s.Qbreve)
    yield abs(inner(s.hat, s.breve) + inner(s.Qv, s.Qbreve))


lemma.step(
    "truncation-conclusion",
    "The loss of correlation",
    r"|\langle v, \breve v\rangle| - |\langle \hat v, \breve v\rangle| \le |\langle v - \hat v,"
    r" \breve v\rangle| = |\langle Q v, \breve v\rangle| \le \|Q v\| \|Q \breve v\| \le"
    r" \min(\sin\angle(v, \breve v), 2 \sin^2\angle(v, \breve v))",
    light(conclusion, given=CLOSE, hints=concluded),
    Identity(Tangents, lambda s: (inner(s.v - s.hat, s.breve), inner(s.Qv, s.breve))),
    where="last display of the proof",
    hypotheses="|⟨v, v̆⟩| > 1/√2.",
    note=Q_IS,
)

claims.unchecked("Proof of Lemma IX.5, second sentence", "â lies in ℂ^M, not ℂ^D.", misprint=True)
