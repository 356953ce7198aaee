"""A few trials ahead of the plan, to learn how the results that a bound reads grow.

They only help to choose the sweeps. A verdict compares each trial with its own bound.
"""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from math import prod
from typing import Any

import numpy as np

from verification.harness._claims.trials import Point, Sample, Study, generator
from verification.harness._graph.formulas import Symbolic
from verification.harness._rates.space import Formula, Hypotheses, Space
from verification.harness._tracing.symbols import Symbols, branches, terms_of

TRIALS, OCTAVES = 32, 3


def names_in(formula: Any) -> set[str]:
    return {part.args[0] for part in Symbolic.lifted(formula).walk() if part.op == "name"}


def with_measured_inputs(space: Space, study: Study, bound: Formula, given: Hypotheses) -> Space:
    """The space, with a monomial among its `inputs` for each result that the bound reads."""
    try:
        ways = list(branches(lambda: sum(terms_of(bound(Symbols(space.at))))))
    except (TypeError, AttributeError):  # deriving the rays will say what is wrong
        return space
    read = {name for assumed, total in ways for f in (*assumed, total) for name in names_in(f)}
    if not (unknown := read - {*space.start, *space.inputs}):
        return space
    try:
        points = _points(space, given)
    except AttributeError as error:
        raise ValueError(
            f"a hypothesis reads {error.name!r}, which is neither an axis nor among the inputs"
        ) from error
    samples = [_sample(study, point) for point in points]
    models = {name: _model(name, samples, space) for name in unknown if name in samples[0].rows[0]}
    return replace(space, inputs={**dict(sorted(models.items())), **space.inputs})


def _points(space: Space, given: Hypotheses) -> list[Point]:
    """The start, and a point further out along each axis."""
    origin = space.inside({**space.start, **space.at}, given)
    rays = map(tuple, np.diag([space.signs(axis)[0] for axis in space.start]).tolist())
    return [origin, *(space.inside(space.along(origin, ray, OCTAVES), given) for ray in rays)]


def _sample(study: Study, point: Point) -> Sample:
    generators = (generator(0, study.name, "pilot", index) for index in range(TRIALS))
    return Sample(point, [study.trial(rng, **point) for rng in generators])


def _model(name: str, samples: list[Sample], space: Space) -> Formula:
    """Its exponents are rounded to halves."""
    medians = np.array([np.median(sample[name]) for sample in samples], float)
    origin = {axis: samples[0][axis] for axis in space.start}
    exponents = np.zeros(len(origin))
    if (medians > 0).all():
        moves = np.log([[sample[axis] / origin[axis] for axis in origin] for sample in samples])
        exponents = np.round(2 * np.linalg.lstsq(moves, np.log(medians / medians[0]))[0]) / 2
    powers = dict(zip(origin, exponents.tolist(), strict=True))
    return partial(_monomial, float(medians[0]), origin, powers)


def _monomial(factor: float, origin: Point, powers: Mapping[str, float], t: Any) -> Any:
    return factor * prod((t[axis] / origin[axis]) ** powers[axis] for axis in origin)
