"""Trace a claim at proposed inputs, and hand that case to the kernel."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np

from verification.harness._graph.theorem import Theorem
from verification.harness._kernel import counterexamples
from verification.harness._kernel.certificates import Counterexample, Doubt
from verification.harness._kernel.counterexamples import Imprecise
from verification.harness._scenarios.draw import Draw, Input, Values, encode
from verification.harness._scenarios.relation import attempt
from verification.harness._scenarios.writing import derived_text, input_text
from verification.harness._tracing import faithful
from verification.harness._tracing.claims import trace_at
from verification.harness._tracing.doubles import Program
from verification.harness._tracing.tape import Untraceable

MOVES = (2, 3, 3, 4, 4, 6)  # the decimal place in which a point is moved off a tie
MOST_ENCLOSED = 3  # of such moved points
DIFFERS = "Its code gives other values there than its trace, so the trace cannot stand for it."
CONVENTION = "It depends on a choice of signs, order or basis that a decomposition leaves open."
_NOT_UNIQUE = {
    *("eigenvectors", "dominant_vectors", "left_vectors", "right_vectors", "frame"),
    *("general_values", "general_vectors"),
}


def enclose(statement: Any, values: Values, **options: bool) -> Counterexample | None:
    """None if these very inputs do not break it. Raises `Doubt` if that is not known."""
    draw, subject = Draw(np.random.default_rng(0), fixed=values), statement.traced
    if (run := faithful.run_plainly(subject, draw)) is None:
        return None
    try:
        traced = trace_at(subject, draw.values)
    except Untraceable as error:
        raise Doubt(f"{error}.") from error
    if traced.tape.misuse:
        raise Doubt(traced.tape.misuse)
    case = traced.case
    known = faithful.values_at(traced, Program(case), run)
    if faithful.deviation(traced, known, run) and not faithful.has_overflowed(known):
        raise Doubt(DIFFERS)
    gaussians = {node.detail.name for node in case.inputs if node.detail.kind == "gaussian"}
    inputs = {name: entry for name, entry in draw.inputs.items() if name not in gaussians}
    example = counterexamples.refute(
        Theorem([case], up_to_constant=options.get("up_to_constant", False)),
        encode({name: entry.value for name, entry in inputs.items()}),
        inputs=[input_text(name, entry) for name, entry in inputs.items()],
        derived=derived_text(run.scenario, draw),
        found_by_search=options.get("found_by_search", False),
    )
    is_ambiguous = any(node.op in _NOT_UNIQUE for node in case.nodes)
    if example and is_ambiguous and not _fails_plainly(statement, values):
        raise Doubt(CONVENTION)
    return example


def enclose_nearby(statement: Any, values: Values, **options: bool) -> Counterexample | None:
    """As `enclose`. But balls decide no tie, so such a point is also moved a little."""
    try:
        return enclose(statement, values, **options)
    except Imprecise:
        failing = (each for each in _moved(statement, values) if _fails_plainly(statement, each))
        for _, moved in zip(range(MOST_ENCLOSED), failing, strict=False):
            with suppress(Doubt):
                if example := enclose(statement, moved, **options):
                    return example
        raise


def _fails_plainly(statement: Any, values: Values) -> bool:
    reading = attempt(statement.evaluate, Draw(fixed=values), forgiving=True)
    return bool(reading and reading.violated and reading.excess > 1e-7)


def _moved(statement: Any, values: Values) -> Iterator[Values]:
    rng = np.random.default_rng(0)
    attempt(statement.evaluate, draw := Draw(fixed=values), forgiving=True)

    def moved(entry: Input, place: int) -> Any:
        if entry.is_discrete:
            return entry.value
        size = np.max(abs(entry.value), initial=0) or 1
        digits = place - int(np.floor(np.log10(size)))
        return np.round(
            entry.value + rng.integers(-9, 10, np.shape(entry.value)) / 10.0**digits, digits + 9
        )

    for place in MOVES * 4:
        yield {name: moved(entry, place) for name, entry in draw.inputs.items()}
