"""The refuted claims by root cause, from what matters most to what matters least."""

from verification.harness import Section

causes = Section("Findings")

causes.finding(
    "rank-one-target",
    "The proof of Theorem IX.1 takes an eigenvector to have rank one",
    "Lemma IX.5 bounds what truncation does to the angle with a target of rank one. The proof "
    "applies it to v(T̆), the eigenvector of the restricted matrix, which in general has higher "
    "rank. The iterates have rank one and cannot approach it, so the contraction (98) is false. A "
    "shorter proof compares with u itself, keeps the constants, and needs none of Lemmas IX.3 to "
    "IX.5. The guarantee for the power method rests on this.",
    "power-lemma-applied",
    "power-root-five",
    "power-contraction",
    "power-start-near-target",
    "power-collinear",
)

causes.finding(
    "correlation-root",
    "Both bounds of Lemma V.6 need √(KL) in place of K",
    "The second bound tends to 0 as L grows, but its left side is at least |⟨x, w₁⟩| / (σ‖x‖), "
    "whose law does not depend on L for Gaussian noise. The first is too small for a like reason. "
    "Theorem V.1 needs only the corrected lemma, and stands. The remark that L may grow like √(KD) "
    "does not: the theorem assumes L ≥ 3K.",
    "random-cross-correlation",
    "random-autocorrelation",
    "length-like-root",
)

causes.finding(
    "signed-eigenvalue",
    "Theorem IX.1 lacks a modulus in its second eigenvalue",
    "λ̃₂ is a supremum with its sign, so it overlooks a large negative eigenvalue, which slows the "
    "iteration just as much. The theorem also needs ‖u‖ = 1 and a start of rank one. Its one use, "
    "in Proposition V.10, has λ̃₂ = 0 on either reading.",
    "truncated-power",
)

causes.finding(
    "power-method-unspecified",
    "The power method's start and shift are not those that the proof covers",
    "The spectral start estimates b alone, while Proposition V.10 needs all of a ⊗ b within τ. "
    "Equal first gains do not achieve that; one update of the gains does. Section IV shifts by "
    "E‖A‖, and the proof by the smaller ‖E[A]‖. The main theorems are derived, and sampled, for "
    "the algorithm with that update and the shift ‖E[A]‖.",
    "start-is-near",
    "shift-is-the-analysed-one",
)

causes.finding(
    "power-constant",
    "The constant c(μ, τ) of Proposition V.10 is wrong",
    "It tends to 0 with τ, so that a closer start would need weaker conditions and end with no "
    "error at all. The larger of the two reciprocals in (86) is needed, squared for C₁. For fixed "
    "μ and τ, as the main theorems have them, only unnamed constants change.",
    "power-convergence",
    "power-conditions-suffice",
)

causes.finding(
    "truncation-proof",
    "The proof of Lemma IX.5 is invalid, though the lemma survives",
    "It takes the best approximation of rank one to capture more than a tangent space does, but "
    "that space holds matrices of rank two. The comparison can be skipped: (92) follows from "
    "1 − σ₁² ≤ 1 − |⟨v, v̆⟩|².",
    "truncation-larger-projection",
    "truncation-beyond-intersection",
    "truncation-bigger-projection",
)

causes.finding(
    "noise-trace",
    "The proof of Lemma VII.6 leaves out a trace",
    "Lemma F.1 bounds a quadratic form less its mean over the bases, and the proof applies it to "
    "the form itself. The mean, tr(A) I, needs a bound of its own. For noise with independent "
    "entries it fits within the lemma's bound.",
    "start-noise-centred",
)

causes.finding(
    "halving-constants",
    "A factor ½ in each update does not give 2⁻ᵗ for the channels",
    "Passing between the channels and their factors costs a constant, and (29) has none before "
    "2⁻ᵗ. The proofs of the updates give any fixed factor for a larger C₁, which mends this.",
    "halving-carries-over",
)

causes.finding(
    "coherence-logarithm",
    "A random source is incoherent only up to a logarithm",
    "Theorem V.1 uses Proposition V.4, which assumes ρ_x ≤ C₃‖x‖². For a white source at L = 3K "
    "that ratio grows like log L, so C₃ must be allowed to. As we read the proofs, the factor "
    "log^α(MKL) absorbs it.",
    "random-source-has-a-constant",
)

causes.finding(
    "bilinear-gain",
    "The gain over the linear subspace model is well below an order of magnitude",
    "Each error goes with the root of the number of unknowns, MD − 1 against M + D − 2. At the "
    "default sizes of Section VI that gives a factor of 2.6, and never more than √M.",
    "bilinear-gain",
)
