"""Propose proofs by algebra and calculus, on the widest ranges on which the claim seems true."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cached_property
from typing import Any

from verification.harness._graph.formulas import NotSymbolic, Symbolic
from verification.harness._graph.theorem import Theorem
from verification.harness._kernel.analysis import assertions
from verification.harness._kernel.certificates import Countermodel, Doubt, OtherKind
from verification.harness._kernel.ranges import BOTTOMLESS, ENDLESS, ScalarCase, scalar_cases
from verification.harness._kernel.widening import widened
from verification.harness._provers.analysis.calculus import (
    MOST_VARIABLES,
    CalculusSearch,
    is_algebraic,
)
from verification.harness._provers.analysis.sampling import estimate
from verification.harness._provers.semidefinite import Allowance

# The work for the wider ranges and for the declared ones. Limits help calculus more than algebra.
ALGEBRAIC_WORK, OTHER_WORK = (1.0, 0.25), (0.6, 0.9)
WIDEST_WORK = 0.2  # for calculus without the near limits too
FAR = 4  # a limit beyond this, or nearer to 0 than its inverse, is taken for a mere cut-off
FAILURE = "neither sums of squares nor derivatives and Taylor forms reach it"

Limit = tuple[str, str]  # a name, and "low" or "high"


class Analysis:
    """The attempts at one theorem. They share one allowance of work."""

    def __init__(self, theorem: Theorem) -> None:
        self._theorem, self._allowance = theorem, Allowance(0)
        self._search = CalculusSearch(self._allowance)

    def _cases(self, without: Sequence[Limit]) -> list[ScalarCase]:
        if not without:
            return self._declared
        return scalar_cases(widened(self._theorem, without), exact=True)

    @cached_property
    def _declared(self) -> list[ScalarCase]:
        return scalar_cases(self._theorem, exact=True)

    def _failure(self, cases: Sequence[ScalarCase]) -> dict[str, Any] | None:
        for case in cases:
            for goal in assertions(case):
                region = self._search.region(goal)
                (places,) = region.failures(goal.formula).reshape(-1).nonzero()
                if len(places):
                    point = {name: float(x[places[0]]) for name, x in region.points.items()}
                    return _inputs(case, point)
        return None

    def _limits(self) -> Iterator[tuple[Limit, bool]]:
        """Those that might be dropped, each with whether it is far."""
        for case in self._cases(()):
            for name, (low, high, is_size, _) in case.ranges.items():
                if high is not ENDLESS and (value := _number(high)) is not None:
                    yield (name, "high"), is_size or value > FAR
                if low is not BOTTOMLESS and low.op == "number" and not is_size and low.args[0]:
                    yield (name, "low"), low.args[0] < -FAR or 0 < low.args[0] < 1 / FAR

    def _droppable(self, kept: Sequence[Limit], limits: Sequence[Limit]) -> list[Limit]:
        """As many as samples allow, found by halving."""
        if not limits or self._failure(self._cases([*kept, *limits])) is None:
            return list(limits)
        if len(limits) == 1:
            return []
        first = self._droppable(kept, limits[: len(limits) // 2])
        return first + self._droppable([*kept, *first], limits[len(limits) // 2 :])

    @cached_property
    def far_limits(self) -> list[Limit]:
        """The cut-offs that the claim does not seem to need."""
        with suppress(Doubt, NotSymbolic, ArithmeticError, ValueError):
            if self._failure(self._cases(())) is None:
                far = {limit: None for limit, is_far in self._limits() if is_far}
                return self._droppable([], sorted(far, key=lambda limit: limit[1]))
        return []

    @cached_property
    def near_limits(self) -> list[Limit]:
        """The other limits that it does not seem to need."""
        inputs = (x.detail for case in self._theorem.cases for x in case.inputs)
        numbers = {each.name for each in inputs if each.is_number}
        with suppress(Doubt, NotSymbolic, ArithmeticError, ValueError):
            limits = dict.fromkeys(limit for limit, _ in self._limits() if limit[0] in numbers)
            return self._droppable(self.far_limits, [x for x in limits if x not in self.far_limits])
        return []

    @cached_property
    def is_algebraic(self) -> bool:
        with suppress(Doubt, NotSymbolic, ArithmeticError, ValueError):
            return all(is_algebraic(*case.sides) for case in self._cases(()))
        return False

    @property
    def _input_count(self) -> int:
        return max(len(case.ranges) for case in self._declared)

    @property
    def _work(self) -> tuple[float, float]:
        return ALGEBRAIC_WORK if self.is_algebraic else OTHER_WORK

    def _require_no_cut_off(self, without: Sequence[Limit]) -> None:
        kept = (limit for limit, is_far in self._limits() if is_far and limit not in without)
        if self._theorem.up_to_constant and any(kept):
            raise OtherKind("within cut-offs, any inequality holds up to a constant")

    def on_wide_ranges(self) -> dict[str, Any]:
        """Algebra is easiest with no limits at all, and calculus with those that are near."""
        self._require_no_cut_off(self.far_limits)
        self._allowance.left += self._work[0]
        if self._failure(self._cases(())) is not None:
            raise OtherKind("it fails on a sample")
        choices = [self.far_limits]
        if self._input_count <= MOST_VARIABLES and self.near_limits:
            widest = [*self.far_limits, *self.near_limits]
            if self.is_algebraic:
                choices.insert(0, widest)
            elif found := self._aside(widest):
                return found
        for without in filter(None, choices):
            with suppress(Doubt):
                return self._certificate(without)
        raise OtherKind("no proof does without limits")

    def _aside(self, without: Sequence[Limit]) -> dict[str, Any] | None:
        """An attempt with work of its own, so that its failure costs the others nothing."""
        other = Analysis(self._theorem)
        other._allowance.left += WIDEST_WORK
        with suppress(Doubt, NotSymbolic, ArithmeticError, ValueError):
            return other._certificate(without)
        return None

    def on_declared_ranges(self) -> dict[str, Any]:
        self._require_no_cut_off([])
        self._allowance.left += self._work[1]
        if (point := self._failure(self._cases(()))) is not None:
            raise Countermodel("it seems to fail, or to be undefined, at a sampled point", [point])
        # Far limits only make long polynomials longer.
        is_brief = bool(self.far_limits) and self.is_algebraic and self._input_count > 2
        self._search = CalculusSearch(self._allowance, is_brief)
        return self._certificate([])

    def _certificate(self, without: Sequence[Limit]) -> dict[str, Any]:
        trees = []
        for case in self._cases(without):
            for goal in assertions(case):
                tree = self._search.settle(goal)
                if (
                    tree is None
                    and not (without or self._search.is_brief)
                    and len(goal.names) <= MOST_VARIABLES
                ):
                    tree = self._search.by_boxes(goal)
                if tree is None:
                    raise self._doubt(case)
                trees.append(tree)
        return {"without": list(without), "trees": trees}

    def _doubt(self, case: ScalarCase) -> Doubt:
        if points := [_inputs(case, each) for each in self._search.failures[:2]]:
            return Countermodel("intervals find a point at which it seems to fail", points)
        return Doubt(FAILURE)


def _number(limit: Symbolic) -> float | None:
    with suppress(KeyError):
        return float(estimate(limit, {}).value)
    return None


def _inputs(case: ScalarCase, point: dict[str, float]) -> dict[str, Any]:
    sizes = {name for name, each in case.ranges.items() if each.is_size}
    return {**case.picked, **{name: round(x) if name in sizes else x for name, x in point.items()}}
