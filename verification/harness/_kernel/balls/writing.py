"""Enclosed numbers as text. No verdict rests on this module."""

from decimal import Decimal, localcontext

import numpy as np
from flint import arb, fmpq
from numpy.typing import NDArray

from verification.harness._kernel.balls import matrices, numbers
from verification.harness._kernel.balls.numbers import Number

DIGITS = 50
MOST_ENTRIES = 32


def written(x: NDArray | Number, digits: int = 6) -> str:
    """Only digits that are certain are shown, and six at most of an entry of an array."""
    x = np.asarray(x, object)
    if x.size > MOST_ENTRIES:
        return f"a {'×'.join(map(str, x.shape))} array of norm {written(matrices.norm(x))}"
    if x.ndim:
        return f"[{', '.join(map(written, x))}]"
    real, imag = (_real(part(x.item()), digits) for part in (numbers.real, numbers.imag))
    if imag == "0":
        return real
    return f"{imag}i" if real == "0" else f"{real}{'' if imag.startswith('-') else '+'}{imag}i"


def _real(x: Number, digits: int) -> str:
    if not numbers.is_finite(x):
        return "∞" if x > 0 else "−∞" if x < 0 else "unknown"
    if not isinstance(x, fmpq):
        if x.contains(0):
            return "0" if x.rad() < 1e-24 else f"0 ± {float(x.abs_upper()):.2g}"
        digits = max(1, min(digits, int(0.3 * x.rel_accuracy_bits())))
    with localcontext(prec=digits):
        text = arb(x).mid().str(digits + 5, radius=False, more=True)
        rounded = (+Decimal(text)).normalize()
    return format(rounded, "f" if -7 < rounded.adjusted() < max(digits, 16) else "e")
