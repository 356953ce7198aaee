"""A claim about every step of an iteration: sample its runs, and prove its start and its step."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import cached_property, partial
from itertools import islice, pairwise
from typing import Any

import numpy as np

from verification.harness._checks import iterating, refuting
from verification.harness._checks.exact import Exact
from verification.harness._checks.identity import Identity
from verification.harness._checks.inequality import Inequality
from verification.harness._checks.iterating import Iteration, Moment, Situation
from verification.harness._checks.proving import with_proof
from verification.harness._claims.finding import Counterexample, Finding, Verdict
from verification.harness._claims.trials import Cell, Profile, Samples
from verification.harness._graph.theorem import Theorem, walk
from verification.harness._kernel import inductions
from verification.harness._kernel.certificates import Doubt
from verification.harness._kernel.inductions import ASSUMED, COUNT
from verification.harness._scenarios.draw import Draw, Recorded, Style, Values
from verification.harness._scenarios.examples import ExampleDraw
from verification.harness._scenarios.relation import (
    Inequation,
    Reading,
    Stated,
    at_most,
    attempt,
    every_vector,
    stating,
)
from verification.harness._scenarios.statement import Scenario
from verification.harness._tracing.claims import has_promises, trace
from verification.harness._tracing.tape import Untraceable

CLAIM = "the claim"
MOST_DRAWS = 600  # in search of a run within the hypotheses, or of a step that fails
_HOLDS = Finding(verdict=Verdict.HOLDS, evidence="", reason="")


@dataclass(frozen=True)
class Induction(Exact[Scenario]):
    """At every step of an iteration, each of `sides(s, now)` is at most the next.

    The scenario `s` draws what stays fixed. `start(s)` returns the first state, as a dict of
    numbers and arrays, and `step(s, now)` the next. `now` has the state as attributes, the number
    `t` of steps so far, and in `step` a `draw` for inputs that change from step to step.
    `invariant` names further relations in `s` and `now`, which the induction carries along.
    `hints(s, now)` serve the proof of a step; as a dict, those of each invariant, and of "the
    claim". `start_hints(s)` serve the start. Runs of up to `horizon` steps are sampled too.
    """

    sides: Callable[[Scenario, Moment], Sequence[Any]]  # type: ignore[assignment]
    _: KW_ONLY
    start: Callable[[Scenario], Mapping[str, Any]]
    step: Callable[[Scenario, Moment], Mapping[str, Any]]
    invariant: Mapping[str, Callable[[Scenario, Moment], Any]] = field(default_factory=dict)
    hints: Any = None
    start_hints: Callable[[Scenario], Any] | None = None
    horizon: int = 24

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.horizon < 1 or CLAIM in self.invariant:
            raise ValueError(f"`horizon` must be at least 1, and no invariant is named {CLAIM!r}")

    @property
    def iteration(self) -> Iteration:
        return Iteration(self.scenario, self.start, self.step)

    @property
    def _given(self) -> dict[str, Callable[[Situation], Any]]:
        return {text: partial(_of_scenario, each) for text, each in self.given.items()}

    @cached_property
    def runs(self) -> Inequality:
        """The claim itself, after up to `horizon` steps."""
        return Inequality(
            iterating.runs(self.iteration, self.horizon),
            lambda at: self.sides(at.s, at.now),
            given=self._given,
            effort=self.effort,
            examples=self.examples,
        )

    def relate(self, left: Any, right: Any, draw: Draw) -> Inequation:
        return at_most(left, right)

    def evaluate(self, draw: Draw, *, only_if_applies: bool = False) -> Reading:
        return self.runs.evaluate(draw, only_if_applies=only_if_applies)

    def replay(self, values: Values) -> Counterexample | None:
        return self.runs.replay(values)

    def plan(self, name: str, profile: Profile) -> list[Cell]:
        return self.runs.plan(name, profile)

    def brief_plan(self, name: str, profile: Profile) -> list[Cell]:
        return self.runs.brief_plan(name, profile)

    def assess(self, samples: Samples, profile: Profile, stored: Values | None) -> Finding:
        return self.runs.assess(samples, profile, stored)

    def with_proof(self, finding: Finding, stored: Mapping[str, Any] | None = None) -> Finding:
        """Raises `Doubt` where a part is neither proved nor seen to fail.

        With the `stored` certificates of its "starts" and "steps", no prover runs.
        """
        proofs: dict[bool, list[Any]] = {False: [], True: []}
        printed = []
        for is_step, proved in proofs.items():
            for text, check in self.parts(is_step):
                records = (stored or {}).get("steps" if is_step else "starts", ())[len(proved) :][
                    :1
                ]
                found = with_proof(check, _HOLDS, only=None if stored is None else records)
                if not found.proof:
                    if stored is not None:
                        raise Doubt("a stored certificate does not stand")
                    return _not_inductive(finding, text, is_step, check, found)
                proved.append(found.proof)
                printed.append(found.checked)
        proof = inductions.conclude(proofs[False], proofs[True], self._certificate())
        return replace(finding, proof=proof, checked=printed[len(proofs[False])])

    def step_theorem(self) -> Theorem:
        """That a step keeps the claim, which is the theorem that a proof shows. Raises `Doubt`."""
        return _theorem(next(self.parts(True))[1])

    def _relations(self) -> dict[str, Callable[[Any, Moment], Any]]:
        def claim(s: Any, now: Moment) -> list[Inequation]:
            return [at_most(left, right) for left, right in pairwise(self.sides(s, now))]

        return {CLAIM: claim, **self.invariant}

    def _stated(self, s: Any, now: Moment) -> list[tuple[str, Stated]]:
        with stating(every_vector):
            found = {text: relation(s, now) for text, relation in self._relations().items()}
        listed = {text: each if isinstance(each, list) else [each] for text, each in found.items()}
        return [(text, each) for text, relations in listed.items() for each in relations]

    def parts(self, is_step: bool) -> Iterator[tuple[str, Exact]]:
        """A check for each relation, of the start or of a step, with the relation's name."""
        inputs, complex_names = self._witness
        first = self.runs.scenario(Draw(fixed=inputs))
        values = {name: value for name, value in inputs.items() if name != COUNT}
        given = self._given
        if is_step:
            values |= {iterating.state_input(name): x for name, x in first.now._state.items()}
            values[COUNT] = 0
            given["0 ≤ t"] = lambda at: at_most(0, at.now.t)
            given |= {ASSUMED + t: partial(_of_moment, r) for t, r in self._relations().items()}
        scenario = iterating.situations(self.iteration, complex_names, is_step)
        options: dict[str, Any] = {"given": given, "examples": [Recorded(values)]}
        for index, (text, stated) in enumerate(self._stated(first.s, first.now)):
            sides = partial(self._sides_of, index, is_step)
            hints = self.hints.get(text) if isinstance(self.hints, Mapping) else self.hints
            if is_step:
                options["hints"] = hints and partial(_of_moment, hints)
            else:
                options["hints"] = self.start_hints and partial(_of_scenario, self.start_hints)
            if stated.symbol == "<":
                raise Doubt(f"the invariant “{text}” is strict; state it with at_most")
            if stated.symbol == "=":
                yield text, Identity(scenario, sides, **options)
            else:
                yield text, Inequality(scenario, sides, order=stated.order, **options)

    def _sides_of(self, index: int, is_step: bool, at: Situation) -> tuple[Any, Any]:
        _, stated = self._stated(at.s, at.after if is_step else at.now)[index]
        return stated.left, stated.right

    @cached_property
    def _witness(self) -> tuple[Values, set[str]]:
        """Inputs that meet the hypotheses, and the parts of the state that can become complex."""
        rng = np.random.default_rng(0)
        draws = [ExampleDraw(rng, {**example, COUNT: 0}) for example in self.examples]
        styles = (Style.of_any_texture(rng) for _ in range(MOST_DRAWS))
        more = (Draw(rng, style, {COUNT: 0}) for style in styles)
        readings = (attempt(self.evaluate, draw, forgiving=True) for draw in (*draws, *more))
        reading = next((each for each in readings if each and each.applies), None)
        if reading is None:
            raise Doubt("no start was found that meets its hypotheses; give one in `examples`")
        runs = (attempt(self.evaluate, Draw(rng, fixed={COUNT: t}), forgiving=True) for t in (0, 3))
        moments = [each.scenario.now for each in (reading, *runs) if each]
        return reading.draw.values, set().union(*map(iterating.complex_names_of, moments))

    def _certificate(self) -> dict[str, Any]:
        _, check = next(self.parts(False))
        state = self.runs.scenario(Draw(fixed=self._witness[0])).now._state
        numbers = {}
        for name in state:
            probe = Identity(check.scenario, partial(_part_of_state, name))
            if (node := _theorem(probe).cases[0].goals[0].left).op == "number":
                numbers[iterating.state_input(name)] = node.detail
        return {"state": [*map(iterating.state_input, state)], "numbers": numbers}


def _theorem(check: Exact) -> Theorem:
    try:
        return trace(check, promised=has_promises(check)).theorem
    except Untraceable as error:
        raise Doubt(str(error)) from error


def _part_of_state(name: str, at: Situation) -> tuple[Any, int]:
    return getattr(at.now, name), 0


def _of_scenario(hypothesis: Callable[[Any], Any], at: Situation) -> Any:
    return hypothesis(at.s)


def _of_moment(function: Callable[[Any, Moment], Any], at: Situation) -> Any:
    return function(at.s, at.now)


def _not_inductive(
    finding: Finding, text: str, is_step: bool, check: Exact, attempted: Finding
) -> Finding:
    """No run broke the claim. If a step can, a longer run might, so the verdict is open."""
    name = text if text == CLAIM else f"the invariant “{text}”"
    example = attempted.counterexample or _counterexample(check)
    if example is None:
        where = f"{name} after a step" if is_step else f"{name} at the start"
        advice = " Carry a power such as q**t in the state." * (
            is_step and _has_a_power_of_t(check)
        )
        obstacle = attempted.unproved or attempted.reason
        raise Doubt(f"the induction lacks {where}: {obstacle.rstrip('.')}.{advice}".rstrip("."))
    fault = f"one step can break {name}" if is_step else f"{name} can fail at the start"
    advice = " If no run reaches that state, exclude it by an `invariant`." * is_step
    return replace(
        finding,
        verdict=Verdict.INCONCLUSIVE,
        evidence="the induction fails",
        reason=f"No sampled run broke the claim, but {fault}, at {', '.join(example.inputs)}."
        + advice,
    )


def _has_a_power_of_t(check: Exact) -> bool:
    powers = (node for case in _theorem(check).cases for node in case.nodes if node.op == "power")
    inputs = (each for node in powers for each in walk(node.args[1:]) if each.op == "input")
    return any(each.detail.name == COUNT for each in inputs)


def _counterexample(check: Exact) -> Counterexample | None:
    rng = np.random.default_rng(0)
    draws = (Draw(rng, Style.of_any_texture(rng)) for _ in range(MOST_DRAWS))
    readings = (attempt(check.evaluate, draw, forgiving=True) for draw in draws)
    for reading in islice((each for each in readings if each and each.violated), 3):
        found = refuting.examine(check, reading.draw.values, "")
        if found is not None and found.counterexample:
            return found.counterexample
    return None
