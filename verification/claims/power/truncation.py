"""Lemma IX.5 and its proof: what the truncation to rank one does to a correlation."""

from functools import cached_property

import numpy as np

from verification.harness import Draw, Identity, Inequality, Section, less_than
from verification.harness.algebra import (
    Array,
    Scalar,
    complement,
    inner,
    kron,
    norm,
    projector,
    sin_angle,
    sqrt,
    unit,
)
from verification.theory.norms import best_rank_one, tangent_projector, tangent_span

claims = Section("IX. Rank-1 truncated power method")


class Truncation:
    """M and D from 2 to 4; v̆ = e₁ ⊗ e₁, to which unitary changes of basis reduce any unit
    product; and mat(v) = V ∝ t e₁e₁ᵀ + W, real or complex, from very near v̆ to orthogonal."""

    nearest = 1e-3

    def __init__(self, draw: Draw) -> None:
        M, D = draw.size("M", 2, 4), draw.size("D", 2, 4)
        self._first = np.eye(M)[0], np.eye(D)[0]
        self._breve = kron(*self._first)
        pull = draw.scale("t", 1e-3, 1 / self.nearest)
        v = unit(self._breve * pull + draw.array("W", M, D).ravel())
        self.V, self._v = v.reshape(M, D), v
        sigma, *self._leading = best_rank_one(v, (M, D))
        self._hat = kron(*self._leading) * sigma
        self.sigma, self.cos, self.sin = (
            sigma,
            abs(inner(v, self._breve)),
            sin_angle(v, self._breve),
        )
        self.loss = self.cos - abs(inner(self._hat, self._breve))

    def shown(self) -> dict[str, Array]:
        return {"mat(v)": self.V, "v̆": self._breve, "v̂": self._hat}


class Tangents(Truncation):
    """M and D from 2 to 4, v̆ = e₁ ⊗ e₁ and mat(v) = V ∝ t e₁e₁ᵀ + W, real or complex. T₁ and T₂
    are the tangent spaces at v̆ and v̂, and T₃ is their intersection."""

    nearest = 0.03  # nearer still, double precision cannot tell T₁ from T₂

    def __init__(self, draw: Draw) -> None:
        super().__init__(draw)
        self.v, self.breve, self.hat = self._v, self._breve, self._hat
        a, b = self._leading
        self._spans = tangent_span(self._first), tangent_span((a, b))
        self._P1, self._P2 = tangent_projector(self._first), tangent_projector((a, b))

    def P(self, index: int) -> Array:
        return self._P1 if index == 1 else self._P2 if index == 2 else self._P3

    @cached_property
    def _P3(self) -> Array:
        identity = np.eye(len(self.v))
        return complement(np.hstack([identity - self._P1, identity - self._P2]))

    @property
    def P_sum(self) -> Array:
        return projector(np.hstack(self._spans))

    def beyond(self, index: int, other: int) -> Array:
        """The projector on P_{T_other^⊥} T_index."""
        span = self._spans[index - 1]
        return projector(span - self.P(other) @ span)

    @cached_property
    def _Q(self) -> Array:
        return self.beyond(1, 2)

    @property
    def Qv(self) -> Array:
        return self._Q @ self.v

    @property
    def Qbreve(self) -> Array:
        return self._Q @ self.breve


LEMMA = "rank-one-truncation"
CLOSE = {"1/√2 < |⟨v, v̆⟩|": lambda s: less_than(1 / sqrt(2), s.cos)}
Q_IS = "Q is the projector on P_{T₂⊥} T₁."

claims.statement(
    LEMMA,
    "Correlation after the rank-1 truncation",
    r"|\langle v, \breve v\rangle| - |\langle \hat v, \breve v\rangle| \le \min(\sqrt{1 - "
    r"|\langle v, \breve v\rangle|^2}, 2 (1 - |\langle v, \breve v\rangle|^2))",
    Inequality(Truncation, lambda s: (s.loss, min(s.sin, 2 * s.sin**2)), constant=1, effort=3),
    number="IX.5",
    label="lemma:cor_after_rank1",
    hypotheses="v and v̆ are unit vectors, mat(v̆) has rank one, and v̂ is the best rank-1 "
    "approximation of v.",
)

claims.step(
    "truncation-second-branch",
    "The second branch of the minimum, alone",
    r"|\langle v, \breve v\rangle| - |\langle \hat v, \breve v\rangle| \le"
    r" 2 (1 - |\langle v, \breve v\rangle|^2)",
    Inequality(Truncation, lambda s: (s.loss, 2 * s.sin**2), constant=2, effort=3),
    of=LEMMA,
    label="eq:cor_after_rank1",
)

claims.step(
    "truncation-sum-from-second",
    "T₁ + T₂, split along T₂",
    r"T_1 + T_2 = P_{T_2^\perp} T_1 \oplus T_2 = P_{T_2^\perp} T_1 \oplus T_3 \oplus"
    r" P_{T_3^\perp} T_2",
    Identity(
        Tangents,
        lambda s: (s.P_sum, s.beyond(1, 2) + s.P(2), s.beyond(1, 2) + s.P(3) + s.beyond(2, 3)),
    ),
    of=LEMMA,
    label="eq:decompT1T2_A",
)

claims.step(
    "truncation-sum-from-first",
    "T₁ + T₂, split along T₁",
    r"T_1 + T_2 = T_1 \oplus P_{T_1^\perp} T_2 = P_{T_3^\perp} T_1 \oplus T_3 \oplus"
    r" P_{T_1^\perp} T_2",
    Identity(
        Tangents,
        lambda s: (s.P_sum, s.P(1) + s.beyond(2, 1), s.beyond(1, 3) + s.P(3) + s.beyond(2, 1)),
    ),
    of=LEMMA,
    label="eq:decompT1T2_B",
)

claims.step(
    "truncation-larger-projection",
    "T₂ captures more of v than T₁ does",
    r"\|P_{T_1} v\|_2 \le \|P_{T_2} v\|_2",
    Inequality(Tangents, lambda s: (norm(s.P(1) @ s.v), norm(s.P(2) @ s.v)), effort=0.5),
    of=LEMMA,
    where="display after “By the definition of T₂”",
)

claims.correction(
    "truncation-larger-correlation",
    "T₂ captures more of v than v̆ does",
    r"|\langle v, \breve v\rangle| \le \sigma_1(V) = \|P_{T_2} v\|_2",
    Inequality(Tangents, lambda s: (s.cos, norm(s.P(2) @ s.v))),
    of="truncation-larger-projection",
    note="v̂ is best among matrices of rank one, but T₁ holds matrices of rank two, and can "
    "capture more. The proof needs only the comparison with v̆.",
)

claims.step(
    "truncation-beyond-intersection",
    "The same comparison, outside T₃",
    r"\|P_{P_{T_3^\perp} T_1} v\|_2 \le \|P_{P_{T_3^\perp} T_2} v\|_2",
    Inequality(
        Tangents, lambda s: (norm(s.beyond(1, 3) @ s.v), norm(s.beyond(2, 3) @ s.v)), effort=0.5
    ),
    of=LEMMA,
    where="display before eq:bigger_proj",
)

claims.correction(
    "truncation-beyond-intersection-repaired",
    "The comparison with v̆, outside T₃",
    r"|\langle v, \breve v\rangle|^2 - \|P_{T_3} v\|_2^2 \le \|P_{P_{T_3^\perp} T_2} v\|_2^2",
    Inequality(
        Tangents,
        lambda s: (s.cos**2, norm(s.P(3) @ s.v) ** 2 + norm(s.beyond(2, 3) @ s.v) ** 2),
        effort=0.5,
    ),
    of="truncation-beyond-intersection",
    note="It is the previous display less ‖P_{T₃} v‖² on both sides, and falls with it.",
)

claims.step(
    "truncation-bigger-projection",
    "The same comparison, between the remainders",
    r"\|P_{P_{T_2^\perp} T_1} v\|_2 \le \|P_{P_{T_1^\perp} T_2} v\|_2",
    Inequality(Tangents, lambda s: (norm(s.Qv), norm(s.beyond(2, 1) @ s.v)), effort=0.5),
    of=LEMMA,
    label="eq:bigger_proj",
)

claims.correction(
    "truncation-remainder",
    "The remainder is at most what the truncation drops",
    r"\|P_{P_{T_2^\perp} T_1} v\|_2^2 \le 1 - \sigma_1^2(V) \le 1 - |\langle v, \breve v\rangle|^2",
    Inequality(Tangents, lambda s: (norm(s.Qv) ** 2, norm(s.v - s.hat) ** 2, s.sin**2), effort=0.5),
    of="truncation-bigger-projection",
    note="It follows from the false comparison of T₁ with T₂. The proof can do without it: the "
    "space is orthogonal to T₂, which holds v̂, and this gives eq:ub_Pvv at once.",
)


def pythagoras(s: Tangents) -> tuple[Scalar, ...]:
    inside = s.P(1) @ s.v
    outside, remainder = norm(s.v - inside), norm(s.beyond(2, 1) @ s.v)
    return s.cos**2, norm(inside) ** 2, 1 - outside**2, 1 - remainder**2


claims.step(
    "truncation-pythagoras",
    "Cauchy–Schwarz and Pythagoras",
    r"|\langle v, \breve v\rangle|^2 \le \|P_{T_1} v\|_2^2 \le 1 - \|P_{T_1^\perp} v\|_2^2"
    r" \le 1 - \|P_{P_{T_1^\perp} T_2} v\|_2^2",
    Inequality(Tangents, pythagoras, effort=0.5),
    of=LEMMA,
    where="display before eq:ub_Pvv",
    note="Without its last link, which is eq:bigger_proj and is checked as such.",
)

claims.step(
    "truncation-remainder-of-v",
    "The remainder of v",
    r"\|Q v\|_2 \le \sqrt{1 - |\langle v, \breve v\rangle|^2}",
    Inequality(Tangents, lambda s: (norm(s.Qv), s.sin)),
    of=LEMMA,
    label="eq:ub_Pvv",
    note=Q_IS,
)

claims.step(
    "truncation-small-remainders",
    "The remainders are smaller than the correlation",
    r"\|Q v\|_2 \|Q \breve v\|_2 \le \|Q v\|_2 < |\langle v, \breve v\rangle|",
    Inequality(
        Tangents,
        lambda s: (norm(s.Qv) * norm(s.Qbreve), norm(s.Qv), s.cos),
        given=CLOSE,
        effort=0.5,
    ),
    of=LEMMA,
    label="cor_after_rank1_cond1",
    hypotheses="|⟨v, v̆⟩| > 1/√2.",
    note=f"With the display before it. {Q_IS}",
)


def split(s: Tangents) -> Scalar:
    return abs(inner(s.Qv, s.breve)) + abs(inner(s.P(2) @ s.v, s.breve))


SPLIT = r"|\langle Q v, \breve v\rangle| + |\langle P_{T_2} v, \breve v\rangle|"

claims.step(
    "truncation-split",
    "The correlation, split along T₂",
    rf"|\langle v, \breve v\rangle| = |\langle (Q + P_{{T_2}}) v, \breve v\rangle| = {SPLIT}",
    Identity(
        Tangents, lambda s: (s.cos, abs(inner(s.Qv + s.P(2) @ s.v, s.breve)), split(s)), given=CLOSE
    ),
    of=LEMMA,
    where="first three lines of the display before eq:ub_Pvu",
    hypotheses="|⟨v, v̆⟩| > 1/√2.",
    note=Q_IS,
)

claims.correction(
    "truncation-split-triangle",
    "The split is an inequality",
    rf"|\langle v, \breve v\rangle| \le {SPLIT}",
    Inequality(Tangents, lambda s: (s.cos, split(s))),
    of="truncation-split",
    misprint=True,
    note="The third equals sign is the triangle inequality, which is all that the proof uses.",
)


def cauchy_schwarz(s: Tangents) -> tuple[Scalar, ...]:
    p, q = norm(s.Qv), norm(s.Qbreve)
    inside = norm(s.P(2) @ s.v) * norm(s.P(2) @ s.breve)
    return split(s), p * q + inside, p * q + norm(s.v - s.Qv) * norm(s.breve - s.Qbreve)


claims.step(
    "truncation-cauchy-schwarz",
    "Cauchy–Schwarz on both parts",
    rf"{SPLIT} \le \|Q v\| \|Q \breve v\| + \|P_{{T_2}} v\| \|P_{{T_2}} \breve v\|"
    r" \le \|Q v\| \|Q \breve v\| + \sqrt{1 - \|Q v\|^2} \sqrt{1 - \|Q \breve v\|^2}",
    Inequality(Tangents, cauchy_schwarz, effort=0.5),
    of=LEMMA,
    where="last two lines of the display before eq:ub_Pvu",
    note=Q_IS,
)

claims.step(
    "truncation-remainder-of-target",
    "The remainder of v̆",
    r"\|Q \breve v\| \le \|Q v\| |\langle v, \breve v\rangle| + \sqrt{1 - \|Q v\|^2}"
    r" \sqrt{1 - |\langle v, \breve v\rangle|^2} \le \min(1, 2 \sqrt{1 - |\langle v, \breve"
    r" v\rangle|^2})",
    Inequality(
        Tangents,
        lambda s: (
            norm(s.Qbreve),
            norm(s.Qv) * s.cos + norm(s.v - s.Qv) * s.sin,
            min(1, 2 * s.sin),
        ),
        given=CLOSE,
        effort=0.5,
    ),
    of=LEMMA,
    label="eq:ub_Pvu",
    hypotheses="|⟨v, v̆⟩| > 1/√2.",
    note=Q_IS,
)


def conclusion(s: Tangents) -> tuple[Scalar, ...]:
    dropped = abs(inner(s.v - s.hat, s.breve))
    return s.loss, dropped, norm(s.Qv) * norm(s.Qbreve), min(s.sin, 2 * s.sin**2)


claims.step(
    "truncation-conclusion",
    "The loss of correlation",
    r"|\langle v, \breve v\rangle| - |\langle \hat v, \breve v\rangle| \le |\langle v - \hat v,"
    r" \breve v\rangle| = |\langle Q v, \breve v\rangle| \le \|Q v\| \|Q \breve v\| \le"
    r" \min(\sin\angle(v, \breve v), 2 \sin^2\angle(v, \breve v))",
    Inequality(Tangents, conclusion, given=CLOSE, effort=0.5),
    Identity(Tangents, lambda s: (inner(s.v - s.hat, s.breve), inner(s.Qv, s.breve))),
    of=LEMMA,
    where="last display of the proof",
    hypotheses="|⟨v, v̆⟩| > 1/√2.",
    note=Q_IS,
)

claims.unchecked(
    "Proof of Lemma IX.5, second sentence",
    "The left singular vector â lies in ℂ^M, not in ℂ^D.",
    misprint=True,
)
