"""What Theorem V.1 needs of the noise, beyond the letter of (A2)."""

import math
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from bmcbd import sin_angle
from verification.claims.standing import INDEPENDENT_ENTRIES
from verification.claims.v_1_random_source import statement as v_1
from verification.harness import Point, Rate, Row, Study, Sweep
from verification.theory.bounds import bound_inputs
from verification.theory.growth import outgrows
from verification.theory.iterations import solve
from verification.theory.spaces import LONG, SUBSPACE, at
from verification.theory.variants import varied_problem


def logarithmic_sizes(noise: str, L: int) -> Point:
    """M and K grow like log L, as the conditions on them ask."""
    return at(M := round(math.log2(L)), 3 * M, 2, L, noise=noise)


def along_length(noise: str) -> Rate:
    """Alternation on this one sweep, since the rays hold M still where it must grow like log L."""
    sweep = Sweep("L", 64, 32768, partial(logarithmic_sizes, noise), quick=(64, 8192), trials=(24,))
    return replace(v_1.FLOOR, sweeps=[sweep], over=None, given={**LONG, **v_1.LOUD, **SUBSPACE})


to_the_letter = v_1.theorem.statement(
    "main-random-dependent-noise",
    "Recovery with a random source, for noise whose entries may be dependent",
    v_1.BOUND,
    along_length("switched"),
    label="eq:error_randx",
    equation="(21)",
    hypotheses=f"{v_1.HYPOTHESES} (A2) is taken to the letter: the w_m are independent "
    "subgaussian vectors with mean 0 and covariance σ²I.",
    note="The paper does not define a subgaussian vector. Here the term has its usual meaning, "
    "that every one-dimensional marginal is subgaussian.",
)

to_the_letter.correction(
    "main-random-independent-noise",
    "(A2) must ask for independent entries",
    v_1.BOUND,
    *v_1.FLOORS,
    uses=["steady-noise-meets-the-bound"],
    unstated=INDEPENDENT_ENTRIES,
    hypotheses=f"{v_1.HYPOTHESES} {v_1.INDEPENDENCE}",
    note="Let w_m = s_m g_m with g_m white Gaussian noise and s_m² equal to 0 or 2 by the toss "
    "of a coin. This meets (A2) as worded, but ‖w_m‖²/L does not tend to σ², so subtracting "
    "σ²(M − 1)L I leaves a bias of order 1/(ηM) in the gains however large L is. The bound falls "
    "like 1/√L, and its conditions allow L = M⁶.",
)

v_1.theorem.promise(
    "steady-noise-meets-the-bound",
    "On the same sweep, noise with independent entries meets the bound",
    v_1.BOUND,
    along_length("steady"),
    hypotheses=f"{v_1.HYPOTHESES} The entries of each w_m are independent.",
)


def leaking_source(rng: np.random.Generator, **point: Any) -> Row:
    """Gaussian bases, source and noise, where the noise of the first channel is σ times the source.
    It is still white and Gaussian, and independent of the bases and of the other channels."""
    p = varied_problem(rng, **point)
    p = replace(p, w=np.vstack([np.sqrt(p.noise_variance) * p.x, p.w[1:]]))
    return {"error": sin_angle(solve(p, "alteig").channels, p.h)} | bound_inputs(p)


LEAKING = Study("leaking-source", leaking_source)
LONGER = Sweep("L", 256, 16384, partial(logarithmic_sizes, "steady"), quick=(256, 8192))

v_1.theorem.promise(
    "main-random-dependent-source",
    "Theorem V.1 and Lemma V.6 need a source that is independent of the noise",
    r"w_1 = \sigma_w x / \sigma_x \Rightarrow \text{left side} \gg \text{bound}",
    outgrows(LEAKING, lambda t: t.error / sum(v_1.random_source_terms(t)), LONGER),
    outgrows(LEAKING, lambda t: t.rho / np.sqrt(t.K), LONGER),
    unstated="the source is independent of the noise and the bases",
    note="(A2) makes the noise independent of the bases, but not of x. With w₁ a multiple of x, "
    "ρ_{x,w} / (σ‖x‖) is at least ‖x‖ / σ_x, about √L, where the corrected Lemma V.6 allows √K. "
    "That noise adds to the first tap of the first channel, and the error does not fall like 1/√L.",
)
