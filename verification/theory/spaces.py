"""The parameters of the paper's model, and the hypotheses that its rates share."""

from typing import Any

import numpy as np

from verification.harness import Formula, Hypotheses, Point, Space, at_most
from verification.theory.variants import COHERENCE

START: Point = {"M": 4, "K": 16, "D": 4, "L": 48, "snr": 4.0, "mu": 1.2, "nu": 0.6}
NAMES = {"snr": "η", "mu": "μ", "nu": "ν", "rho": "ρ", "C1": "C₁", "coherence": "ρ_x/‖x‖²"}

SUBSPACE: Hypotheses = {"D ≤ K": lambda t: at_most(t.D, t.K)}
LONG: Hypotheses = {"L ≥ 3K": lambda t: at_most(3 * t.K, t.L)}
INCOHERENT: Hypotheses = {"ρ_x ≤ C₃‖x‖²": lambda t: at_most(t.coherence, COHERENCE)}
NO_LOUD_CHANNEL: Hypotheses = {"μ = O(1)": lambda t: at_most(t.mu, 2)}
NO_WEAK_CHANNEL: Hypotheses = {"ν = Ω(1)": lambda t: at_most(0.25, t.nu)}

_LIMITS: dict[str, Hypotheses] = {
    "L": {"L ≥ 2K": lambda t: at_most(2 * t.K, t.L)},
    "mu": {"such gains exist": lambda t: at_most(t.mu**2, 0.6 * t.M)},
    "coherence": {"such a source exists": lambda t: at_most(t.coherence, t.K)},
}


def rarely(t: Any) -> Any:
    """The probability K^(−β) with which the paper's bounds may fail, for β = 2."""
    return t.K**-2.0


def model_space(
    cost: Formula,
    *,
    source: str = "white",
    C1: float = 1,
    start: Point | None = None,
    fixed: Point | None = None,
    **options: Any,
) -> Space:
    """The axes M, K, D, L, η, μ and ν, and for the source "band" its coherence ρ_x / ‖x‖².

    `start` changes or adds first values, and `fixed` holds parameters still. `C1` is the value
    that stands for C₁ log^α(MKL) in the trials. ρ_{x,w} / (σ‖x‖) is about √(K ρ_x) / ‖x‖.
    """
    at = {"source": source, **(fixed or {})}
    first = {**START, **({"coherence": 2.0} if source == "band" else {}), **(start or {})}
    axes = {axis: value for axis, value in first.items() if axis not in at}
    limits = {text: limit for a in axes for text, limit in _LIMITS.get(a, {}).items()}
    inputs = {
        "C1": lambda t: C1,
        "mu": lambda t: t.M**0.25 if t.point.get("gains") == "one loud" else 1,
        "nu": lambda t: 1e-3 if t.point.get("gains") == "half silent" else 0.5,
        "coherence": lambda t: t.K if t.point.get("source") == "constant" else 1,
        "rho": lambda t: np.sqrt(t.K * t.coherence),
    }
    return Space(
        axes,
        falling=("nu", *options.pop("falling", ())),
        free=("snr",),
        at=at,
        limits={**limits, **options.pop("limits", {})},
        inputs={**inputs, **options.pop("inputs", {})},
        names={**NAMES, **options.pop("names", {})},
        cost=cost,
        **options,
    )


def at(M: int = 4, K: int = 8, D: int = 2, L: int = 0, snr: float = 1.0, **others: Any) -> Point:
    """A point for a sweep that is written by hand. L defaults to its least, 3K."""
    return {"M": M, "K": K, "D": D, "L": L or 3 * K, "snr": snr, **others}
