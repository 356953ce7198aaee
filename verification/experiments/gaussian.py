"""The model of the first experiment of Section VI, with Gaussian bases."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from verification.experiments.scoring import from_decibels, scores
from verification.harness._claims.trials import Point
from verification.theory.model import DEFAULT_SPREAD, Problem, random_problem

DEFAULT = {"M": 8, "D_per_K": 1 / 8, "L_per_K": 20, "snr_db": 20, "spread": DEFAULT_SPREAD}
BILINEAR = ("alteig", "rtpm")
WITH_BASIS = ("sccc", *BILINEAR)
PRINTED = ("cc", *WITH_BASIS)


def point(**changes: float) -> Point:
    """The paper's default setting, with some changes."""
    return {"K": 256, **DEFAULT, **changes}


def problem(
    rng: np.random.Generator, K: int, D_per_K: float, L_per_K: float, snr_db: float, **rest: Any
) -> Problem:
    """`random_problem`, in the units of the paper's axes."""
    D, L = round(D_per_K * K), round(L_per_K * K)
    return random_problem(rng, K=K, D=D, L=L, snr=from_decibels(snr_db), **rest)


def errors(p: Problem, variants: Sequence[str]) -> dict[str, Any]:
    return scores(variants, p.y, p.Phi, p.noise_variance, p.h)
