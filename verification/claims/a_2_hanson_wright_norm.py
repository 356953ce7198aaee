"""Lemma A.2: concentration of ‖Ag‖ for a complex Gaussian g."""

import numpy as np

from verification.claims import a_1_hanson_wright_square as a_1
from verification.harness import Inequality, Rate, Section
from verification.harness.algebra import Scalar, sqrt

claims = Section("Appendix A. Toolbox")

NORM = Rate(
    a_1.FORMS, lambda t: t.of_norm, lambda t: 1, a_1.FALLING, over=a_1.SPECTRA, trials=(256, 1024)
)

lemma = claims.statement(
    "hanson-wright-norm",
    "Hanson–Wright, for the norm",
    r"|\|A g\|_2 - \|A\|_F| \le C \|A\| \sqrt{\log(2/\zeta)}",
    NORM,
    a_1.far_out(NORM, lambda t: np.sqrt(a_1.level(t))),
    number="A.2",
    label="lemma:hansonwright",
    hypotheses=a_1.HYPOTHESES,
    note=a_1.ONE_LEVEL,
)


def norm_tail(s: a_1.FlatSpectrum) -> tuple[Scalar, Scalar]:
    width = 2 * sqrt(s.t)
    return s.t, s.exponent(max(sqrt(s.n) - width, 0) ** 2, (sqrt(s.n) + width) ** 2)


lemma.promise(
    "hanson-wright-norm-tail",
    "The far tail of Lemma A.2, with C = 2",
    r"P(|\|A g\|_2 - \sqrt{n}| > 2 \sqrt{t}) \le 2 e^{-t}",
    Inequality(a_1.FlatSpectrum, norm_tail),
)
