"""The regression gate: is an estimator better or worse than the stored baseline, and where?

>>> def silent(y, basis, noise_variance):
...     return 0 * basis[..., 0]
>>> [comparison] = judge(silent, "alteig", ["typical"])
>>> str(comparison.change), comparison.fails, comparison.defect
('broken', True, 'returned only zeros')
"""

from verification.regression.comparison import Change, Comparison
from verification.regression.gate import judge, run_gate
from verification.regression.measure import Estimator
from verification.regression.regimes import CIRCULAR, REGIMES

__all__ = ["CIRCULAR", "REGIMES", "Change", "Comparison", "Estimator", "judge", "run_gate"]
