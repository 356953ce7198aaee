"""The two sides of a rate, with one entry for each trial of a sample."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from verification.harness._claims.trials import Sample
from verification.harness._rates.space import Formula
from verification.harness._scenarios.bracket import Bracket
from verification.harness._tracing.symbols import terms_of

_NEEDS_NUMBERS = (TypeError, ValueError)  # what `math.sqrt`, `max` and `if` raise for a column


def sides_of(measured: Formula, bound: Formula, sample: Sample) -> tuple[Bracket, Sequence[Any]]:
    """What is measured, and the terms of the bound. Code that needs numbers gets single trials."""
    return measured_in(measured, sample), _terms(bound, sample)


def measured_in(measured: Formula, sample: Sample) -> Bracket:
    try:
        return Bracket.of(measured(sample))
    except _NEEDS_NUMBERS:
        found = [Bracket.of(measured(trial)) for trial in _trials(sample)]
    return Bracket(np.array([each.low for each in found]), np.array([each.high for each in found]))


def _terms(bound: Formula, sample: Sample) -> Sequence[Any]:
    try:
        return terms_of(bound(sample))
    except _NEEDS_NUMBERS:
        found = [terms_of(bound(trial)) for trial in _trials(sample)]
    if len({len(terms) for terms in found}) > 1:
        raise ValueError("a bound must have the same number of terms in every trial")
    return [np.array(term) for term in zip(*found, strict=True)]


class _SingleTrial(Sample):
    """Of one row, whose results it gives as numbers."""

    def __getitem__(self, name: str) -> Any:
        column = super().__getitem__(name)
        if name in self.point:
            return column
        if isinstance(column, Bracket):
            return Bracket(np.ravel(column.low)[0], np.ravel(column.high)[0])
        return column[0]


def _trials(sample: Sample) -> list[Sample]:
    return [_SingleTrial(sample.point, [row]) for row in sample.rows]
