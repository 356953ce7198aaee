"""What Section VI leaves open, and what we chose."""

from collections.abc import Iterable

from verification.experiments import (
    gaussian,
    line_array,
    phase_diagrams,
    scoring,
    sweeps,
    underwater,
)
from verification.harness import Table


def _listed(values: Iterable[float]) -> str:
    return ", ".join(f"{value:.3g}" for value in values)


LEFT_OPEN = Table(
    "Settings that the paper's text leaves open",
    ["Setting", "Our choice"],
    [
        ["Real or complex Gaussians", "complex, as in (A1)"],
        ["Default gain spread α", f"{gaussian.DEFAULT['spread']}"],
        *([f"Sweep of {sweeps.AXES[axis]}", _listed(x)] for axis, x in sweeps.GRIDS.items()),
        ["D/K in the phase diagrams", _listed(phase_diagrams.DIMENSIONS)],
        ["L/K in the phase diagrams", _listed(phase_diagrams.LENGTHS)],
        ["Trials per cell of a phase diagram", f"{phase_diagrams.TRIALS}"],
        ["Stopping rule", f"a step whose sine is at most {scoring.STEP_TOLERANCE:g}"],
        ["Start of RTPM", "equal gains and the spectral b₀"],
        [
            "Shift γ of RTPM",
            "the largest eigenvalue of A; the paper does not say how it finds E‖A‖",
        ],
        ["Underwater sampling rate", f"{line_array.SAMPLING_RATE} Hz"],
        [
            "Underwater geometry",
            f"one plane wave at {line_array.ANGLES[0]}° to {line_array.ANGLES[1]}°, sensors "
            f"{line_array.SPACING} m apart, times taken from the array's centre",
        ],
        ["Underwater basis", "principal components of the responses over those angles"],
        [
            "Underwater limit on iterations",
            f"{underwater.POWER_STEPS:,} for RTPM, a tenth for AltEig",
        ],
        ["Underwater SNR (dB)", _listed(underwater.LEVELS)],
    ],
)
