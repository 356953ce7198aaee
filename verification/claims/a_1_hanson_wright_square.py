"""Lemma A.1: concentration of ‖Ag‖² for a complex Gaussian g."""

import numpy as np

from verification.harness import Inequality, Rate, Section
from verification.harness.algebra import Scalar, sqrt
from verification.theory.concentration import FALLING, FORMS, SPECTRA, FlatSpectrum

claims = Section("Appendix A. Toolbox")

HYPOTHESES = "g is a standard complex Gaussian vector, and 0 < ζ < 1."
ONE_LEVEL = "The sweeps fix ζ. The far tail is checked apart, with an explicit C."


lemma = claims.statement(
    "hanson-wright-square",
    "Hanson–Wright, for the square",
    r"|\|A g\|_2^2 - \mathbb{E} \|A g\|_2^2| \le C (\|A^* A\|_F \sqrt{\log(2/\zeta)} \vee"
    r" \|A\|^2 \log(2/\zeta))",
    Rate(
        FORMS,
        lambda t: t.of_square,
        lambda t: np.maximum(t.gram, 1),
        FALLING,
        over=SPECTRA,
        trials=(256, 1024),
    ),
    number="A.1",
    label="lemma:hansonwright_ori",
    hypotheses=HYPOTHESES,
    note=ONE_LEVEL,
)


def square_tail(s: FlatSpectrum) -> tuple[Scalar, Scalar]:
    width = (1 + sqrt(2)) * max(sqrt(s.n * s.t), s.t)
    return s.t, s.exponent(s.n - width, s.n + width)


lemma.promise(
    "hanson-wright-square-tail",
    "The far tail of Lemma A.1, with C = 1 + √2",
    r"P(|\|A g\|_2^2 - n| > (1 + \sqrt{2}) (\sqrt{n t} \vee t)) \le 2 e^{-t}",
    Inequality(FlatSpectrum, square_tail),
)
