"""The door through which proposed inputs become a counterexample."""

from collections.abc import Sequence
from typing import Any

from verification.harness import algebra
from verification.harness._kernel.certificates import Counterexample, Doubt, certified
from verification.harness._kernel.confirmation import confirm, size
from verification.harness._scenarios.draw import Values, encode
from verification.harness._scenarios.relation import Comparison, Evaluate, Reading
from verification.harness._scenarios.statement import Statement
from verification.harness._scenarios.writing import ZERO, derived_text, input_text, written


def read_precisely(evaluate: Evaluate, values: Values) -> tuple[Reading | None, bool]:
    """The statement at 50 digits, and whether it is surely violated there."""
    confirmation = confirm(evaluate, values)
    return confirmation.reading, confirmation.violated


def refute(
    statement: Statement[Any], values: Values, *, found_by_search: bool = False
) -> Counterexample | None:
    """None if these inputs do not break it at 50 digits. Raises `Doubt` if that is not known."""
    found = confirm(statement.evaluate, values)
    if found.obstacle:
        raise Doubt(found.obstacle)
    if not found.links or found.reading is None:
        return None
    example = counterexample(found.reading, found_by_search=found_by_search, among=found.links)
    return certified(example, statement)


def counterexample(
    reading: Reading, *, found_by_search: bool, among: Sequence[int] = ()
) -> Counterexample:
    """Write out a reading that is violated at 50 digits, in the worst link `among` these."""
    links = [pair for pair in enumerate(reading.links) if pair[0] in among or not among]
    with algebra.precisely():
        index, link = max(links, key=lambda e: (e[1].broken, e[1].excess))
    place = [f"comparison {index + 1} of {len(reading.links)}"] * (len(reading.links) > 1)
    place += [link.where] if isinstance(link, Comparison) and link.where else []
    zero = ZERO * min(1, size(link))
    return Counterexample(
        values=encode(reading.draw.values),
        inputs=[input_text(name, entry) for name, entry in reading.draw.inputs.items()],
        derived=derived_text(reading),
        hypotheses=[
            {
                "text": text,
                "left": written(hypothesis.left),
                "relation": hypothesis.symbol,
                "right": written(hypothesis.right),
            }
            for text, hypothesis in reading.hypotheses.items()
        ],
        left=written(link.sides[0], algebra.DIGITS, zero=zero),
        relation=link.symbol,
        right=written(link.sides[1], algebra.DIGITS, zero=zero),
        link=", ".join(place),
        digits=algebra.DIGITS,
        found_by_search=found_by_search,
    )
