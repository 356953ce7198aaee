"""Lemma VIII.1, with the notation that the lemmas after it share."""

NORM = r"_{S_1 \to S_\infty}"
GAP = r"K^2 \|x\|_2^2 \|u\|_2^2"
LOG = r"C(\beta) \log^\alpha(MKL)"
SIGNAL = r"(1/\sqrt{M} + \sqrt{D/K}) \mu^2"
CROSS = (
    r"\frac{\rho_{x,w}}{\sqrt{\eta K L} \sigma_w \|x\|_2}"
    r" (\mu (\sqrt{K}/M + \sqrt{D/M} + \sqrt{D/K}) + 1)"
)
NOISE_PART = r"\Phi^* (Y_n^* Y_n - \sigma_w^2 (M-1) L I) \Phi"
