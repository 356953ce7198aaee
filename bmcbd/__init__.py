"""Blind multichannel deconvolution under a bilinear channel model."""

from bmcbd._estimate import estimate
from bmcbd._linalg import sin_angle
from bmcbd._result import Estimate, Iterate
from bmcbd._steps import (
    cross_relation_matrix,
    gamma_matrix,
    power_step,
    spectral_start,
    update_coefficients,
    update_gains,
)

__all__ = [
    "Estimate",
    "Iterate",
    "cross_relation_matrix",
    "estimate",
    "gamma_matrix",
    "power_step",
    "sin_angle",
    "spectral_start",
    "update_coefficients",
    "update_gains",
]
