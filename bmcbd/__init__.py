"""Blind multichannel deconvolution under a bilinear channel model. Start with `estimate`."""

from bmcbd._basis import learn_basis
from bmcbd._convolution import recover_source
from bmcbd._estimate import METHODS, Deconvolution, choose_taps, estimate
from bmcbd._identifiability import IdentifiabilityWarning
from bmcbd._linalg import sin_angle
from bmcbd._result import Estimate, Iterate, NoiseModel
from bmcbd._steps import (
    convex_noise_variance,
    cross_relation_matrix,
    gamma_matrix,
    power_step,
    spectral_start,
    update_coefficients,
    update_gains,
)
from bmcbd._tangent import cramer_rao_bound

__all__ = [
    "METHODS", "Deconvolution", "Estimate", "IdentifiabilityWarning", "Iterate", "NoiseModel",
    "choose_taps", "convex_noise_variance", "cramer_rao_bound", "cross_relation_matrix", "estimate",
    "gamma_matrix", "learn_basis", "power_step", "recover_source", "sin_angle", "spectral_start",
    "update_coefficients", "update_gains",
]  # fmt: skip
