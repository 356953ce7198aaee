"""A statement about every scenario that meets some hypotheses, and its value on one draw."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from itertools import pairwise
from typing import Any, ClassVar, Generic, TypeVar

from verification.harness._scenarios.draw import Draw
from verification.harness._scenarios.relation import (
    EvaluatedRelation,
    Inequation,
    Reading,
    together,
)

Scenario = TypeVar("Scenario")


@dataclass(frozen=True)
class Statement(ABC, Generic[Scenario]):
    """Wherever all of `given` is met, each of the `sides` is related to the next."""

    scenario: Callable[[Draw], Scenario]
    sides: Callable[[Scenario], Sequence[Any]]
    _: KW_ONLY
    given: Mapping[str, Callable[[Scenario], Any]] = field(default_factory=dict)

    is_identity: ClassVar[bool] = False

    @abstractmethod
    def relate(self, left: Any, right: Any, draw: Draw) -> EvaluatedRelation: ...

    @property
    def traced(self) -> Any:
        """The check whose code the tracer reads."""
        return self

    def evaluate(self, draw: Draw, *, only_if_applies: bool = False) -> Reading:
        scenario = self.scenario(draw)
        hypotheses = {text: _compared(each(scenario)) for text, each in self.given.items()}
        reading = Reading(draw, scenario, hypotheses)
        if only_if_applies and not reading.may_apply:
            return reading
        sides = self.sides(scenario)
        if not isinstance(sides, (tuple, list)) or len(sides) < 2:
            raise TypeError("`sides` must return a tuple of two or more sides")
        reading.links = [self.relate(left, right, draw) for left, right in pairwise(sides)]
        return reading


def _compared(stated: Any) -> Inequation:
    if isinstance(stated, list) and stated:
        return together([*map(_compared, stated)])
    if not isinstance(stated, Inequation):
        raise TypeError("a hypothesis must return at_most(...), less_than(...) or equal(...)")
    return stated
