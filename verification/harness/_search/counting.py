"""Try every value of the whole numbers that a scenario draws, where there are not too many."""

from collections.abc import Iterator
from itertools import product
from math import prod

from verification.harness._scenarios.draw import Values
from verification.harness._scenarios.relation import Reading

FEW = 8  # values, which random draws cover anyway


def every_value(start: Reading, most: int) -> Iterator[Values]:
    """All combinations if there are at most so many, or else those of each input on its own."""
    inputs = start.draw.inputs.items()
    ranges = {n: range(int(e.low), int(e.high) + 1) for n, e in inputs if e.is_discrete}
    if FEW < prod(map(len, ranges.values())) <= most:
        yield from (dict(zip(ranges, each, strict=True)) for each in product(*ranges.values()))
        return
    for name, values in ranges.items():
        if FEW < len(values) <= most:
            most -= len(values)
            yield from ({name: value} for value in values)
