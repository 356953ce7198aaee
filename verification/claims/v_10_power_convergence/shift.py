"""The shift γ of the power method, at sizes beyond the hypotheses of Proposition V.10."""

from collections.abc import Iterator
from itertools import islice
from typing import Any

import numpy as np

from bmcbd import sin_angle
from verification.claims.v_10_power_convergence.statement import RADIUS, nearby_product, proposition
from verification.harness import Exhibit, Measure, Row, Samples, Statistical, Study, Table
from verification.harness.statistics import share
from verification.theory.iterations import Iterations
from verification.theory.recovery import PAPER_DEFAULT, described
from verification.theory.spaces import at
from verification.theory.variants import varied_problem


def shifts(rng: np.random.Generator, **point: Any) -> Row:
    """A hundred steps of the truncated power method from a start at the sine 0.2, on γI − A with
    γ = ‖E[A]‖ and with γ the largest eigenvalue of A."""
    p = varied_problem(rng, **point)
    steps, start = Iterations(p), nearby_product(rng, p, RADIUS)
    top = steps.largest_eigenvalue()
    printed, shipped = (next(islice(steps.powers(start, g), 99, None)) for g in (1, top))
    return {"top": top, "printed": sin_angle(printed, p.u), "shipped": sin_angle(shipped, p.u)}


CRAMPED, LOST = (at(4, 32, 30, snr=100.0), at(8, 64, 60, snr=100.0)), 0.5
SETTINGS = at(4, 16, 4, snr=100.0), PAPER_DEFAULT, at(8, 64, 16, snr=100.0), *CRAMPED


def compare_shifts(samples: Samples) -> Iterator[Exhibit]:
    for s in (s for s in samples if s.point in CRAMPED):
        name = f"Share lost with γ = {{}} ({described(s.point)})"
        yield Measure(name.format("‖E[A]‖"), share(s.printed > LOST), at_least=0.25)
        yield Measure(name.format("λ_max"), share(s.shipped > LOST), at_most=0.25)
    yield Table(
        "The shift γ of the power method",
        ["M", "K", "D", "L", "λ_max(A) / ‖E[A]‖", "lost, γ = ‖E[A]‖", "lost, γ = λ_max(A)"],
        [
            [s.M, s.K, s.D, s.L, float(np.median(s.top))]
            + [f"{np.mean(errors > LOST):.0%}" for errors in (s.printed, s.shipped)]
            for s in samples
        ],
        f"At 20 dB; the ratio is a median. A trial is lost if it ends with a sine above {LOST}.",
    )


proposition.promise(
    "power-shift",
    "Where D is near K the shift ‖E[A]‖ often loses the truth, and λ_max(A) does not",
    r"B = \gamma I - A, \quad \gamma = \|\mathbb{E}[A]\| \text{ or } \gamma = \lambda_{\max}(A)",
    Statistical(
        Study("power-shifts", shifts),
        lambda profile: profile.pick(CRAMPED[:1], SETTINGS),
        compare_shifts,
        trials=(16, 32),
    ),
    note="Section IV sets γ = E‖A‖, while Proposition V.10 analyses γ = ‖E[A]‖; a user knows "
    "neither. Once A has an eigenvalue beyond 2γ, the eigenvalue of B that is largest in magnitude "
    "is a negative one, and the truncation may not suppress it. Such sizes are outside the "
    "proposition's hypotheses. The package shifts by the largest eigenvalue of A.",
    tags=["applicability"],
)
