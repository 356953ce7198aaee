"""Lemma A.1: concentration of ‖Ag‖² for a complex Gaussian g."""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy import special

from verification.harness import Draw, Formula, Inequality, Rate, Section, Space, Study, Sweep
from verification.harness.algebra import Scalar, log, sqrt
from verification.theory.spaces import rarely

claims = Section("Appendix A. Toolbox")

HYPOTHESES = "g is a standard complex Gaussian vector, and 0 < ζ < 1."
ONE_LEVEL = "The far tail is also checked exactly, with an explicit C."


def level(t: Any) -> Any:
    """log(1/ζ) at ζ = K⁻², where K is a size of the matrix."""
    return 2 * np.log(t.K)


def far_out(rate: Rate, bound: Formula) -> Rate:
    """A rate at one fixed ζ, taken to ζ = K⁻² with the bound that is printed for it."""
    return replace(rate, bound=bound, failure=rarely, note="at ζ = K⁻²")


def quadratic_form(rng: np.random.Generator, K: int, decay: float) -> dict[str, Any]:
    """A has K singular values j^(−decay), flat or falling; only these affect the law of ‖Ag‖."""
    squares = np.arange(1, K + 1) ** (-2.0 * decay)
    length, mean = np.sqrt(squares @ rng.exponential(size=K)), squares.sum()
    deviations = {"of_square": abs(length**2 - mean), "of_norm": abs(length - np.sqrt(mean))}
    return deviations | {"gram": np.sqrt(squares @ squares)}


FORMS = Study("quadratic-forms", quadratic_form, batch=512)
FALLING = [Sweep("K", 8, 2048, {"decay": decay}) for decay in (0.2, 1.0)]
SPECTRA = Space(
    {"K": 8},
    at={"decay": 0.0},
    inputs={"gram": lambda t: t.K**0.5},
    cost=lambda t: 2e-8 * (t.K + 1e3),
)


SQUARE = Rate(
    FORMS,
    lambda t: t.of_square,
    lambda t: np.maximum(t.gram, 1),
    FALLING,
    over=SPECTRA,
    trials=(256, 1024),
)

lemma = claims.statement(
    "hanson-wright-square",
    "Hanson–Wright, for the square",
    r"|\|A g\|_2^2 - \mathbb{E} \|A g\|_2^2| \le C (\|A^* A\|_F \sqrt{\log(2/\zeta)} \vee"
    r" \|A\|^2 \log(2/\zeta))",
    SQUARE,
    far_out(SQUARE, lambda t: (t.gram * np.sqrt(level(t)), level(t))),
    number="A.1",
    label="lemma:hansonwright_ori",
    hypotheses=HYPOTHESES,
    note=ONE_LEVEL,
)


class FlatSpectrum:
    """For the far tail: A has n equal singular values, up to 200, so that ‖Ag‖² has a gamma law
    whose tails are known exactly, and t = log(2/ζ) goes up to 100."""

    def __init__(self, draw: Draw) -> None:
        self.n, self.t = draw.size("n", 1, 200), draw.scale("t", 0.6932, 100)

    def exponent(self, low: Scalar, high: Scalar) -> Scalar:
        """The t for which ζ is the probability that ‖Ag‖² lies outside [low, high]."""
        low = max(low, 0)
        return log(2 / (special.gammainc(self.n, low) + special.gammaincc(self.n, high)))


def square_tail(s: FlatSpectrum) -> tuple[Scalar, Scalar]:
    width = (1 + sqrt(2)) * max(sqrt(s.n * s.t), s.t)
    return s.t, s.exponent(s.n - width, s.n + width)


lemma.promise(
    "hanson-wright-square-tail",
    "The far tail of Lemma A.1, with C = 1 + √2",
    r"P(|\|A g\|_2^2 - n| > (1 + \sqrt{2}) (\sqrt{n t} \vee t)) \le 2 e^{-t}",
    Inequality(FlatSpectrum, square_tail),
)
