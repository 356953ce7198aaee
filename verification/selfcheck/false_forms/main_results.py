"""Section V. The gains err by 1/√(ηL) + 1/(η√(ML)), and the coefficients by √(D/M) times
1/√(ηL) + 1/(η√L); the channels by the sum of the two."""

from collections.abc import Callable
from typing import Any

import numpy as np

from verification.claims.v_1_random_source.statement import random_source_terms
from verification.claims.v_3_fixed_source import fixed_source_terms
from verification.claims.v_8_gain_update.statement import kappa_terms
from verification.selfcheck.false_forms import FalseForm
from verification.theory.bounds import Terms

COUNT = "The M − 1 free gains alone cost 1/√(ηL), however many channels there are."
CORNER = "Along K ∝ D ∝ M² ∝ η² the coefficients err by D^(1/4) / √(ηL), and no term grows so."
LOW_SNR = "Along L ∝ 1/η² the product of noise with noise leaves a constant error."
COLUMN = "One column of the matrix already has the norm √K σ‖x‖."


def _form(of: str, change: str, why_false: str, bound: Callable[[Any], Any]) -> FalseForm:
    return FalseForm(of, change, why_false, {"bound": bound})


def _without(terms: Callable[[Any], Terms], index: int) -> Callable[[Any], Terms]:
    return lambda t: terms(t)[:index] + terms(t)[index + 1 :]


def _middle(factor: Callable[[Any], Any]) -> Callable[[Any], Terms]:
    """The floor of Theorem V.1 with `factor` for √(D/(D ∧ M))."""
    return lambda t: (*random_source_terms(t)[::2], factor(t) / np.sqrt(t.snr * t.L))


FORMS = [
    _form("main-random", "drop √(D/(D ∧ M))/√(ηL)", COUNT, _without(random_source_terms, 1)),
    _form("main-random", "√(D/M) for √(D/(D ∧ M))", COUNT, _middle(lambda t: np.sqrt(t.D / t.M))),
    _form("main-random", "1 for √(D/(D ∧ M))", CORNER, _middle(lambda t: 1)),
    _form(
        "main-random",
        "the fourth root of D/(D ∧ M) for its square root",
        CORNER,
        _middle(lambda t: (1 + t.D / t.M) ** 0.25),
    ),
    _form(
        "main-random",
        "divide the floor by η^(1/4)",
        "The error is linear in the noise, so it falls like 1/√η.",
        lambda t: tuple(term / t.snr**0.25 for term in random_source_terms(t)),
    ),
    _form(
        "main-random",
        "divide the middle term by √L",
        f"{COUNT} Along L ∝ M², the other terms fall faster too.",
        _middle(lambda t: np.sqrt((1 + t.D / t.M) / t.L)),
    ),
    _form("main-deterministic", "keep only K/M", COUNT, _without(fixed_source_terms, 1)),
    _form("convergence", "κ without its + 1", COUNT, _without(kappa_terms, 3)),
    _form("convergence", "κ without its last term", LOW_SNR, _without(kappa_terms, 4)),
    _form("update-gains", "κ without its + 1", COUNT, _without(kappa_terms, 3)),
    _form("update-gains", "κ without its last term", LOW_SNR, _without(kappa_terms, 4)),
    _form("update-coefficients", "κ without √(D/M)", CORNER, _without(kappa_terms, 1)),
    _form("update-coefficients", "κ without its last term", LOW_SNR, _without(kappa_terms, 4)),
    _form("power-convergence-constants", "κ without its + 1", COUNT, _without(kappa_terms, 3)),
    _form(
        "update-gains-contraction",
        "1/C₁ for 1/√C₁",
        "An error in b moves each gain by an inner product of relative size 1/√K, and K ∝ C₁.",
        lambda t: np.sqrt(np.log(t.M)) / t.C1,
    ),
    _form("cross-correlation", "K^(1/4) for K", COLUMN, lambda t: t.K**0.25 * np.sqrt(t.coherence)),
    _form("random-cross-correlation-root", "√(K/M) for √K", COLUMN, lambda t: np.sqrt(t.K / t.M)),
    _form(
        "random-autocorrelation-root",
        "K/L for √(K/L)",
        "Each correlation off the diagonal is of order 1/√L.",
        lambda t: t.K * np.log(t.K) / t.L,
    ),
]
