"""What Section VI leaves open, and what we chose."""

from collections.abc import Iterable

from verification.experiments import gaussian, scoring, underwater
from verification.harness import Table


def _listed(values: Iterable[float]) -> str:
    return ", ".join(f"{value:.3g}" for value in values)


LEFT_OPEN = Table(
    "Settings that the paper's text leaves open",
    ["Setting", "Our choice"],
    [
        ["Real or complex Gaussians", "complex, as in (A1)"],
        ["Default gain spread α", f"{gaussian.DEFAULT['spread']}"],
        *([f"Sweep of {gaussian.AXES[axis]}", _listed(x)] for axis, x in gaussian.SWEEPS.items()),
        ["D/K in the phase diagrams", _listed(gaussian.PHASE_DIMENSIONS)],
        ["L/K in the phase diagrams", _listed(gaussian.PHASE_LENGTHS)],
        ["Trials per cell of a phase diagram", "100 in the paper profile"],
        ["Stopping rule", f"a step whose sine is at most {scoring.STEP_TOLERANCE:g}"],
        ["Start of RTPM", "equal gains and the spectral b₀"],
        [
            "Shift γ of RTPM",
            "the largest eigenvalue of A; the paper does not say how it finds E‖A‖",
        ],
        ["Underwater sampling rate", f"{underwater.SAMPLING_RATE} Hz"],
        [
            "Underwater geometry",
            f"one plane wave at {underwater.ANGLES[0]}° to {underwater.ANGLES[1]}°, sensors "
            f"{underwater.SPACING} m apart, times taken from the array's centre",
        ],
        ["Underwater basis", "principal components of the responses over those angles"],
        [
            "Underwater limit on iterations",
            f"{underwater.POWER_STEPS:,} for RTPM, a tenth for AltEig",
        ],
        ["Underwater SNR (dB)", _listed(underwater.LEVELS)],
    ],
)
