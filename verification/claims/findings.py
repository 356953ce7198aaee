"""The paper, and our note on it: a summary, the findings by weight, and our own arguments."""

from verification.harness import Section

TITLE = "Fast and guaranteed blind multichannel deconvolution under a bilinear system model"

causes = Section("Findings")
causes.paper(
    TITLE,
    citation=f"K. Lee, N. Tian and J. Romberg, “{TITLE}”, IEEE Transactions on Information Theory, "
    "2018 (arXiv:1610.06469)",
    scope="The text checked is the authors' LaTeX source, which may differ from the journal's in "
    "wording and in the numbers of equations.",
    reference="../reference/claims.json",
)

causes.note(
    "Summary",
    r"""The main results stand. Theorems V.1 and V.3 keep their conditions and their rates, for both
    algorithms, and for the shift $\mathbb{E}\|A\|$ of Section IV as well as the shift
    $\|\mathbb{E}[A]\|$ of Proposition V.10. The noise must have independent entries, which all our
    proofs assume. A random source must be independent of the noise and of the bases. We derive both
    theorems by machine, on a route of our own, from tail bounds that are proved by machine from
    classical theorems. The derivations cover every iteration, and carry the probabilities and the
    powers of the logarithm. They do not find the constants. One link is only tested: that the tail
    bounds and the proof of convergence are about the same matrices.

    Two numbered statements are wrong as printed, and both can be repaired. Lemma V.6 contradicts a
    lower bound for all sizes. Against the constant of Proposition V.10 we have an argument and a
    statistical test. Several proofs have false steps, above all that of Theorem IX.1, and each can
    be repaired.

    Some results improve. Theorem V.1 does not need its term $\sqrt{K}/M$. A fixed source that meets
    (23) can have the error floor of a random one. The tail bounds of Lemmas V.5, VII.6 and VIII.2
    to VIII.5 have sharper forms.

    The arguments here were written by language models, which also transcribed the paper's claims,
    and cited the classical theorems from memory. No person has refereed them. The sign $\lesssim$
    hides constants and powers of logarithms.""",
)

causes.finding(
    "rank-one-target",
    "The proof of Theorem IX.1 takes an eigenvector to have rank one",
    "Lemma IX.5 needs a target of rank one. The proof applies it to v(T̆), the dominant eigenvector "
    "of B restricted to T̆, which in general has higher rank. The iterates have rank one and cannot "
    "approach it, so the contraction (98) is false.",
    "power-contraction",
    "power-lemma-applied",
    "power-root-five",
    "power-start-near-target",
    "power-collinear",
    argument=r"""Let $M = D = 2$, $u = e_1 \otimes e_1$, $w = e_2 \otimes e_2$,
    $\underline{B} = u u^*$ and $B = \underline{B} + \epsilon (u w^* + w u^*)$, and start from
    $v_0 \propto e_1 \otimes (e_1 + \epsilon e_2)$. With $\epsilon = 1/200$, (77) to (79) hold for
    $\mu = \tau = 1/5$. Then $B v_0 \propto u + \epsilon w$, so $v_1 = u$. The space $\breve T$ is
    all of $\mathbb{C}^4$, so $v(\breve T) \approx u + \epsilon w$. The left side is about
    $\epsilon$, and the right about $\sqrt{2} \epsilon / 5$.""",
    repair="""Compare with $u$ itself. Our proof, in “Theorem IX.1, with a new proof”, keeps the
    printed constants, and needs none of Lemmas IX.3 to IX.5.""",
    effect="""None. Proposition V.10 rests on the new proof, and our own route to the main theorems
    does not use Theorem IX.1.""",
)

causes.finding(
    "correlation-root",
    "Both bounds of Lemma V.6 need √(KL) in place of K",
    "The lemma is quoted from earlier work, without proof. As printed here, its second bound "
    "falls too fast as L grows. The first has the right rate in L, and lacks a factor √K.",
    "random-cross-correlation",
    "random-autocorrelation",
    "length-like-root",
    argument=r"""The second bound tends to 0 as $L$ grows. Its left side is at least
    $|\langle x, w_1 \rangle| / (\sigma_w \|x\|_2)$, which for Gaussian noise is the modulus of a
    standard normal number at every $L$.

    In the first bound, the matrix behind $\rho_x / \|x\|_2^2$ is the identity plus a Toeplitz
    matrix with about $3K$ entries of size $1/\sqrt{L}$ in each row, so the ratio exceeds 1 by order
    $\sqrt{K/L}$. At $L = K^3$ that is $1/K$, while the bound exceeds 1 by $K^{-3/2}$ times
    logarithms.""",
    repair=r"""Put $\sqrt{KL}$ for $K$. Both bounds are then proved, up to their logarithms. Theorem
    V.1 needs less: $\rho_x \le L \|\hat x\|_\infty^2 \lesssim \|x\|_2^2$, by a union bound, and
    $\rho_{x,w} \lesssim \sigma_w \sqrt{K \rho_x}$, which is argued in “A fixed source can have the
    floor of a random one”.""",
    effect=r"""Theorem V.1 stands. The remark after it, that $L$ may grow like $\sqrt{KD}$, does
    not: the theorem assumes $L \ge 3K$.""",
)

causes.finding(
    "power-method-unspecified",
    "The spectral start need not meet the hypothesis of Proposition V.10",
    "Algorithm 3 estimates b alone, while the proposition needs all of a ⊗ b within τ. The paper "
    "does not say which gains complete the start. We take them equal, as in the sum that gives Γ.",
    "start-is-near",
    argument=r"""Let the gains alternate between 1 and 3, for any even $M$. Even if $b_0 = b$, the
    start $u_0 = 1 \otimes b_0$ has $\sin\angle(u_0, u) = 1/\sqrt{5}$. No $C_1$ changes that.""",
    repair="""The algorithm can stay as it is: its first step brings the iterate within τ, as “The
    main theorems, from equal gains and with either shift” shows. So does one update of the gains,
    by Proposition V.8.""",
    effect="None, apart from a larger $C_1$.",
)

causes.finding(
    "power-method-shift",
    "Algorithm 2 has one shift in Section IV and another in Proposition V.10",
    "Section IV says that the analysis uses γ = E‖A‖. Proposition V.10 uses the smaller ‖E[A]‖.",
    "shift-is-the-analysed-one",
    argument=r"""The norm is convex, so the two differ, by up to the mean of $\|E\|$. Lemma VIII.1
    bounds only the smaller norm $\|E\|_{S_1 \to S_\infty}$.""",
    repair=r"""Bound the cross term in the spectral norm too. The conditions of Proposition V.4 then
    make the mean of $\|E\|$ small, and any shift that near the gap will do. The proof is in “The
    main theorems, from equal gains and with either shift”. The paper cites a bound on $\|E\|$ from
    earlier work, which we have not seen, and which may serve as well. The weaker norm is still what
    lowers the floor.""",
    effect=r"None, apart from a larger $C_1$. They hold with either shift.",
)

causes.finding(
    "power-constant",
    "The constant c(μ, τ) of Proposition V.10 is wrong",
    "It tends to 0 with τ, so that a closer start would need weaker conditions and end with no "
    "error at all.",
    "power-convergence",
    "power-conditions-suffice",
    argument=r"""The start $u_0 = u$ is allowed for every $\tau$. As $\tau \to 0$, so do $C_1$,
    $C_2$ and the right side of (40). The iterates would have to stay at $u$, whatever the
    noise.""",
    repair=r"""Take the larger of the two reciprocals in (86). Square it for $C_1$, since Lemma
    VIII.1 makes the perturbation of order $1/\sqrt{C_1}$, and leave $C_2$ alone. We write $q$ for
    the contraction factor, since (34) to (38) use $\mu$ for the flatness of the gains.""",
    effect="None. They fix the factor and τ, so only unnamed constants change.",
)

causes.finding(
    "truncation-proof",
    "The proof of Lemma IX.5 is invalid, though the lemma survives",
    "T₁ and T₂ are the tangent spaces at v̆ and at v̂, the best approximation of v of rank one. The "
    "proof takes T₂ to capture more of v than T₁ does, but T₁ holds matrices of rank two.",
    "truncation-larger-projection",
    "truncation-beyond-intersection",
    "truncation-bigger-projection",
    argument=r"""Let $\breve v = e_1 \otimes e_1$, and let $\mathrm{mat}(v)$ have the rows $(3, 2)$
    and $(2, 0)$, over $\sqrt{17}$. It lies in $T_1$, so the left side is 1. Its singular values are
    $4/\sqrt{17}$ and $1/\sqrt{17}$, so the right side is $4/\sqrt{17} < 1$.""",
    repair=r"""Skip the comparison. The space in (92) is orthogonal to $T_2$, so the square of its
    left side is at most $1 - \sigma_1^2 \le 1 - |\langle v, \breve v \rangle|^2$, where $\sigma_1$
    is the largest singular value of $\mathrm{mat}(v)$.""",
    effect="None. The new proof of Theorem IX.1 does not use the lemma.",
)

causes.finding(
    "noise-trace",
    "The proof of Lemma VII.6 leaves out a trace",
    "Appendix F writes the noise term as Ψ*AΨ, with the stacked bases Ψ and a matrix A of its own. "
    "It then applies Lemma F.1, which bounds that form less its mean over the bases.",
    "start-noise-centred",
    argument=r"""The two sides differ by $\mathrm{tr}(A) I$, where
    $\mathrm{tr} A = K \sum_m (\|w_m\|_2^2 - \sigma_w^2 L)$. For $M = K = 2$, $L = 6$,
    $\sigma_w = 1$ and unit vectors $w_m$, that is $-20 I$.""",
    repair=r"""Add $\sigma_w^2 K \sqrt{ML}$ to the lemma's bound. That is the order of the trace,
    which is $K$ times a sum of $ML$ independent terms of mean 0 and size $\sigma_w^2$. We also
    tested that the lemma holds without the addition, which would need a lower bound on
    $\rho_w$.""",
    effect=r"""None. Proposition V.7 uses the lemma with Lemma VII.7 put in, where it reads
    $\sigma_w^2 M^{3/2} K \sqrt{DL}$ and absorbs the addition. That form is proved.""",
)

causes.finding(
    "halving-constants",
    "A factor ½ in each update does not give 2⁻ᵗ for the channels",
    "Passing between the channels and their factors costs a constant, and (29) has none before "
    "2⁻ᵗ.",
    "halving-carries-over",
    argument=r"""Let $\Phi_1 = I_2$, $\Phi_2 = \mathrm{diag}(3, 1)$, $a = a_0 = (1, 1)$, $b = e_1$
    and $\sin\angle(b_0, b) = 1/5$. The two propositions allow $b_1 = b$, and an $a_1$ that is
    turned towards $e_1$ by a sine of $1/10$. Then $\sin\angle(h_0, h) = 1/11$, while
    $h_1 \propto (\sqrt{99} + 1, 0, 3 (\sqrt{99} - 1), 0)$ and $h = (1, 0, 3, 0)$.""",
    repair=r"""Ask for a smaller factor in each update. From $h_0$ to the factors and back to $h_t$,
    one uses (41) twice and (42) once. With a condition number of 3, and with the $\sqrt{2}$ moved
    from (41) to (42) as under “Misprints”, that costs $3 \cdot \sqrt{2} \cdot 3 = 9\sqrt{2} < 13$.
    The proofs of Propositions V.8 to V.10 give any fixed factor for a larger $C_1$. We checked the
    factor 1/60, which is enough even if (41) keeps its $\sqrt{2}$.""",
    effect="None, apart from a larger $C_1$.",
)

causes.finding(
    "coherence-logarithm",
    "A random source is incoherent only up to a logarithm",
    "Theorem V.1 uses Proposition V.4, which assumes (23) with a constant C₃.",
    "random-source-has-a-constant",
    argument=r"""At $L = 3K$, $\rho_x / \|x\|_2^2$ is about the largest of $L$ values of a
    periodogram, which grows like $\log L$.""",
    repair=r"""Let $C_3$ grow like a logarithm. Section VII carries $\rho_x$ explicitly, and so does
    our form of Lemma VIII.2 in “Sharper tail bounds”.""",
    effect=r"None. The factor $\log^\alpha(MKL)$ absorbs it.",
)

causes.finding(
    "bilinear-gain",
    "In our setting the gain over the linear subspace model is under an order of magnitude",
    "Section VI says that the bilinear methods reduce the error of SCCC “in order of magnitude”, "
    "and names no factor. We had only the text, and never saw the figures, so the phrase may well "
    "describe them fairly. The spread of the gains and the values of L are our choices, and we "
    "shift the power method by the largest eigenvalue of A, where the paper takes E‖A‖. Most of "
    "Section VI does reproduce, the ranking of the methods included. Below, q is a method's 95th "
    "percentile of the error.",
    "bilinear-gain",
    argument=r"""We expect each error to go with the root of the number of unknowns, $MD - 1$
    against $M + D - 2$. At $M = 8$ and $D = 32$ that predicts a factor 2.6, and it stays below
    $\sqrt{M}$.""",
    repair="None may be needed. We suggest giving the factor beside the phrase.",
    effect="None.",
)

causes.note(
    "Theorem IX.1, with a new proof",
    r"""The theorem is true as printed where $\underline{B} \succeq 0$, $\|u\|_2 = 1$ and the start
    has rank one, as in its one use. In general $\tilde\lambda_2$ needs a modulus.""",
    "truncated-power-magnitude",
    closing=True,
)

causes.note(
    "Two steps that the proofs leave out",
    r"""The proof of Proposition V.10 ends with the floor of Theorem IX.1, which involves
    $(B - \underline{B}) u$, while $\kappa$ bounds $E u$. With (83) alone, a floor of $\mu^2 / M$
    would remain without noise. But $\Upsilon \succeq 0$ vanishes on $q \otimes b$ for every $q$,
    and $\mathbb{E}[A] \succeq 0$. So by (82) the left side of (83) is 0, and by (81) the two
    vectors agree up to sign, as the first two displays say.

    Propositions V.8 and V.9 are applied at iterates that depend on the data, and at every step.
    That is allowed. Their proofs use the data only through $\|E\|_{S_1 \to S_\infty}$ and
    $\|E u\|_{S_\infty}$, as the last two displays show, so one event serves for all previous
    estimates. There $\theta$ and $\breve\theta$ are the errors of these estimates.""",
    "power-shift-exact",
    "power-floor-link",
    "update-gains-recursion",
    "update-coefficients-recursion",
    closing=True,
)

causes.note(
    "Sharper tail bounds",
    r"""The machine proves these bounds in one way. It writes each entry of the matrix as a
    polynomial in the bases and the noise, and pairs the random factors in all ways, as in Wick's
    formula. It bounds each resulting term by the noncommutative Khintchine inequality, applied once
    for each random factor. Here we give only the largest terms, up to logarithms. We write
    $c = \rho_x / \|x\|_2^2$, and $g = K^2 \|x\|_2^2 \|u\|_2^2 = \eta \sigma_w^2 K M L$. For
    $D \le K$, Lemma F.1 bounds $\Phi_m^* T \Phi_m - \mathrm{tr}(T) I$ by $\|T\| \sqrt{KD}$.

    The signal part has diagonal blocks $\Phi_m^* T_m \Phi_m$, where $T_m$ is made of the other
    channels alone. The spectrum of $h_k$ has a peak of order $\sqrt{K} a_k \|b\|_2$, so
    $\|T_m\| \lesssim \rho_x K \|u\|_2^2$. Times $\sqrt{KD}$ and over $g$, that is $c \sqrt{D/K}$.
    The other blocks add the same order.

    The noise part has such blocks too, where $T_m$ is a Toeplitz matrix with entries of size
    $\sigma_w^2 \sqrt{ML}$ and so a norm of $\sigma_w^2 \sqrt{KML}$. Times $\sqrt{KD}$ and over $g$,
    that is $\sqrt{D/(ML)} / \eta$. The other blocks form a centred Gram matrix of $MD$ vectors of
    length $L$, with entries of variance $\sigma_w^2 K$. Its norm is
    $\sigma_w^2 K (\sqrt{MDL} + MD)$, which adds $D/(\eta L)$.

    The largest term of the cross part has rank one. It is $K z u^*$, where
    $z_m = \Phi_m^* S C_x^* w_m$. Given the noise, $\mathrm{mat}(z)$ is an $M \times D$ matrix of
    independent Gaussians of size at most $\rho_{x,w}$. So $\|z\|_2 \lesssim \rho_{x,w} \sqrt{MD}$
    gives the bound in the spectral norm, and
    $\|\mathrm{mat}(z)\| \lesssim \rho_{x,w} (\sqrt{D} + \sqrt{M})$ those in the norm
    $S_1 \to S_\infty$ and on $u$. The factor $\mu$ comes from the other terms.

    In Lemma VII.6, fix the bases. Then $\Gamma_n$ has $D$ rows of length $L$, with entries of
    variance about $\sigma_w^2 MK$. Its centred Gram matrix has a norm of order
    $\sigma_w^2 MK \sqrt{DL}$. That is $\sqrt{M}$ times less than Lemmas VII.6 and VII.7 give.""",
    "signal-part-sharp",
    "noise-part-sharp",
    "cross-spectral",
    "deviation-cross-derived",
    "start-noise-sharp",
    closing=True,
)

causes.note(
    "The main theorems, from equal gains and with either shift",
    r"""Divide $A$ by $K^2 \|x\|_2^2 \|u\|_2^2$, and scale $a$ and $b$ to length 1. Put
    $\Delta = I - u u^* - A$, $\epsilon = \|\Delta\|$ and $f = \|\mathrm{mat}(A u)\|$. These are not
    the $\Delta$ and $\epsilon$ of the proof of Theorem IX.1. By (82),
    $\epsilon \le \mu^2 / M + \|E\|$. “Sharper tail bounds” then gives the first display below, with
    $\rho_{x,w} \lesssim \sigma_w \sqrt{K \rho_x}$ from “A fixed source can have the floor of a
    random one”. The conditions of Proposition V.4 make it small, so we can do without the norm
    $S_1 \to S_\infty$. Lemma VIII.5 bounds $f$, and Proposition V.7 the error of $b_0$. The rest
    holds for any matrix with a small $\epsilon$ and $f$, so one event serves for all iterations.

    For Algorithm 1, hold $q$ at an angle $\theta \le \pi/4$ from $b$, and let $W = I \otimes q$.
    The update $p$ is the lowest eigenvector of
    $W^* A W = I - \cos^2\theta \, a a^* - W^* \Delta W$, and its eigenvalue is at most
    $\frac12 + \epsilon$. Let $s = \sin\angle(p, a)$. The part of the eigenvalue equation across $a$
    gives
    $(\frac12 - \epsilon) s \le \|W^* \Delta (p \otimes q)\|_2 \le \epsilon (\sin\theta + s) + f$,
    where we have split $p \otimes q$ along and across $u$. For $\epsilon + f \le 1/25$, that is
    $s \le \sin\theta / 10 + 5f/2$. The update of $b$ is alike. So one round takes the sine of the
    angle to $u$ from $r$ to at most $r/5 + 6f$.

    For Algorithm 2, let the unit iterate $v$ have the sine $r$ and a cosine of at least $\nu/2$.
    Equal gains and a $b_0$ within $\pi/6$ of $b$ give such a start. With $B = \gamma I - A$, we
    have $\mathrm{mat}(B v) = \gamma (u^* v) \, a b^\top + Z$, where
    $\|Z\| \le (|\gamma - 1| + \epsilon) r + f$. Suppose that
    $|\gamma - 1| + \epsilon + f \le \nu/25$. Each leading singular vector is then within a sine of
    $\|Z\| / (|\gamma u^* v| - \|Z\|) \le 25 \|Z\| / (11 \nu)$ of its factor. So the next sine is at
    most $r/5 + 5f/\nu \le 2/5$, and the induction goes on. That sine is also at most
    $5 (|\gamma - 1| + \epsilon + f) / \nu$, which a large $C_1$ makes less than any $\tau$.

    The shifts $\mathbb{E}\|A\|$ and $\|\mathbb{E}[A]\|$, for a given source, are within the mean of
    $\epsilon$ of 1. The bound on $\epsilon$ holds at every probability, with a power of its
    logarithm, so it bounds that mean too.

    For $K \gg D$, $\Phi$ changes a sine by a factor of at most 3/2. Each iteration then halves the
    error of the channels, up to a multiple of $f$, and summing gives the second and third displays.

    This is a statement on orders. At the default sizes of Section VI, $\epsilon$ is far above 1/25,
    and the proof says nothing. The algorithms work there all the same. The last display is only
    tested, on trials from equal gains with each of the two shifts.""",
    "shift-excess-is-small",
    "alternation-converges",
    "truncation-converges",
    "shift-is-near-gap",
    "both-shifts-converge",
    closing=True,
)

causes.note(
    "Theorem V.1 without the term √K/M",
    r"""The term $\sqrt{K}/M$ reaches the floor only through Lemma VIII.5, which does not need it.
    The machine proves that by the method of “Sharper tail bounds”. The largest term is $K z u^*$,
    applied to $u$. With the first display in its place, the same derivation gives the second. That
    is an error of order $\sqrt{(M + D)/(\eta M L)}$: the root of the free parameters over the
    samples, as in our trials. The printed floor exceeds it once $K$ outgrows $M (M + D)$.""",
    "conjecture-on-truth",
    "conjecture-main-random",
    closing=True,
)

causes.note(
    "A fixed source can have the floor of a random one",
    r"""Lemma V.5 holds, but it has a factor $\sqrt{K}$ to spare. The norm of a Toeplitz section is
    at most the peak of its symbol. Here that is a trigonometric polynomial of degree below $3K$,
    whose value at each frequency is subgaussian with a variance of order $K \sigma_w^2 \rho_x$. A
    union bound over $O(K)$ frequencies and $M$ channels gives the first display. With it, our
    derivation gives Theorem V.3 with (20) in place of (24), and (21) in place of (25). It still
    needs (23).""",
    "cross-correlation-root",
    "main-deterministic-sharp",
    closing=True,
)
