"""Lemma A.2: concentration of ‖Ag‖ for a complex Gaussian g."""

import numpy as np

from verification.claims.a_1_hanson_wright_square import (
    FALLING,
    FORMS,
    HYPOTHESES,
    ONE_LEVEL,
    SPECTRA,
    FlatSpectrum,
    far_out,
    level,
)
from verification.harness import Inequality, Rate, Section
from verification.harness.algebra import Scalar, sqrt

claims = Section("Appendix A. Toolbox")

NORM = Rate(FORMS, lambda t: t.of_norm, lambda t: 1, FALLING, over=SPECTRA, trials=(256, 1024))

lemma = claims.statement(
    "hanson-wright-norm",
    "Hanson–Wright, for the norm",
    r"|\|A g\|_2 - \|A\|_F| \le C \|A\| \sqrt{\log(2/\zeta)}",
    NORM,
    far_out(NORM, lambda t: np.sqrt(level(t))),
    number="A.2",
    label="lemma:hansonwright",
    hypotheses=HYPOTHESES,
    note=ONE_LEVEL,
)


def norm_tail(s: FlatSpectrum) -> tuple[Scalar, Scalar]:
    width = 2 * sqrt(s.t)
    return s.t, s.exponent(max(sqrt(s.n) - width, 0) ** 2, (sqrt(s.n) + width) ** 2)


lemma.promise(
    "hanson-wright-norm-tail",
    "The far tail of Lemma A.2, with C = 2",
    r"P(|\|A g\|_2 - \sqrt{n}| > 2 \sqrt{t}) \le 2 e^{-t}",
    Inequality(FlatSpectrum, norm_tail),
)
