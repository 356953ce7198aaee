"""A check that a bound fails beyond its hypotheses, which shows that they are needed."""

from collections.abc import Callable, Iterator
from typing import Any

from verification.harness import ALLOWANCE, Measure, Sample, Samples, Statistical, Study, Sweep
from verification.harness.statistics import exponent


def outgrows(study: Study, ratio: Callable[[Sample], Any], sweep: Sweep) -> Statistical:
    """The left side over its printed bound grows along the sweep, beyond what logarithms allow."""

    def read(samples: Samples) -> Iterator[Measure]:
        name = f"exponent in {sweep.axis} of the left side over the printed bound"
        yield Measure(name, exponent(samples, sweep.axis, ratio), at_least=ALLOWANCE)

    return Statistical(study, sweep.points, read, trials=(16, 32))
