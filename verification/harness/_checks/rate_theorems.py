"""Trace a rate into a case of a theorem, and hold that to what its trial computes."""

from __future__ import annotations

import json
import traceback
import warnings
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from graphlib import CycleError, TopologicalSorter
from typing import TYPE_CHECKING, Any

import numpy as np

from verification.harness._checks.rate_settings import Setting, is_size
from verification.harness._claims.trials import Sample, to_json
from verification.harness._graph.theorem import Case, Node, Pick, Relation, walk
from verification.harness._kernel.certificates import Doubt
from verification.harness._rates.columns import sides_of
from verification.harness._scenarios.bracket import Bracket
from verification.harness._scenarios.relation import every_vector, stating
from verification.harness._scenarios.source import authors_line
from verification.harness._tracing.box import Traced, apply, lifted
from verification.harness._tracing.patching import recording
from verification.harness._tracing.random_inputs import RandomInputs, TracedGenerator
from verification.harness._tracing.relations import relations
from verification.harness._tracing.symbols import terms_of
from verification.harness._tracing.tape import Tape, Untraceable

if TYPE_CHECKING:
    from verification.harness._checks.rate import Rate

# The factors by which a definition may differ from its trial. That may work in single precision,
# attain less of a norm, and take a nominal value for a parameter.
MEASURED_WITHIN, BRACKETED_WITHIN, BOUND_WITHIN = 1.02, 1.15, 2


class _Names:
    """Stands in for a sample, and notes what is read of it."""

    def __init__(self, *sources: Any) -> None:
        self._sources, self._read = sources, dict[str, Any]()

    def __getitem__(self, name: str) -> Any:
        for source in self._sources:
            if name in (source if isinstance(source, Mapping) else dir(source)):
                value = source[name] if isinstance(source, Mapping) else getattr(source, name)
                return self._read.setdefault(name, value)
        raise Untraceable(f"`{name}`, which is neither a parameter nor a result of its trial")

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        return self[name]


class _RateTape(Tape):
    counted_at = ""  # the first line that needed the value of a size

    def count_sizes(self, node: Node) -> None:
        super().count_sizes(node)
        if self.counted and not self.counted_at:
            self.counted_at = authors_line(traceback.walk_stack(None))


def traced_case(rate: Rate, setting: Setting) -> Case:
    """Raises `Doubt`."""
    tape = _RateTape(is_general=True, is_of_a_rate=True)
    try:
        drawn = rate.definition.drawn(_rng(), **setting.point) if rate.definition else {}
        with (
            warnings.catch_warnings(action="ignore"),
            np.errstate(all="ignore"),
            recording(tape),
            stating(every_vector),
        ):
            case = _followed(rate, setting, RandomInputs({**setting.point, **drawn}))
        if tape.obstacle:
            raise tape.obstacle
    except Exception as error:  # code that needs plain numbers may say so in any way
        cause = tape.obstacle or error
        line = authors_line(reversed(list(traceback.walk_tb(cause.__traceback__))))
        text = str(cause).partition("\n")[0]
        why = f"because of {text}" if isinstance(cause, Untraceable) else f"({text})"
        raise Doubt(f"{line} cannot be traced {why}") from error
    if tape.gap or tape.counted or any(map(tape.needs.get, _sides(tape.conditions))):
        raise Doubt(tape.gap or (_held_sizes(tape) if tape.counted else "its trial branches"))
    _require_agreement(rate, setting, case, tape)
    return case if rate.definition else _smaller_first(case)


def _held_sizes(tape: _RateTape) -> str:
    return (
        f"{tape.counted_at} can be followed for only one value of "
        f"{', '.join(sorted(tape.counted))} at a time. If the rate does not need that result, "
        "move it to a study of its own"
    )


def _sides(stated: Any) -> list[Node]:
    return [side for each in stated for side in each.sides]


def _rng(seed: int = 0) -> np.random.Generator:
    return np.random.default_rng(seed)


def _followed(rate: Rate, setting: Setting, inputs: RandomInputs) -> Case:
    picks: list[Pick] = []
    if rate.definition:
        t, given = _Names(rate.definition.scenario(inputs)), rate.given
    else:
        point = dict(setting.point)
        for name, limits in setting.free.items():
            point[name] = (inputs.size if is_size(point[name]) else inputs.scale)(name, *limits)
        if setting.tie:
            (axis,) = setting.free
            point = {**setting.tie(point[axis]), axis: point[axis]}
        picks = [_pick(name, value) for name, value in point.items() if name not in setting.free]
        generator: Any = TracedGenerator(inputs, _rng())
        t = _Names(point, rate.study.trial(generator, **point))
        given = {**setting.limits, **rate.given}
    sample: Any = t
    measured = rate.measured(sample)
    if isinstance(measured, Bracket):
        measured = apply("bracket", measured.low, measured.high)
    sides = [sum(terms_of(rate.bound(sample))), rate.logarithms * bool(rate.allowance)]
    sides += [rate.failure(sample)] if rate.failure else []
    right = Node("likely" if rate.failure else "usually", tuple(lifted(x).node for x in sides))
    hypotheses = [r for text, holds in given.items() for r in relations(holds(sample), text)]
    return Case(
        picks=picks,
        inputs=list(inputs._nodes),
        hypotheses=hypotheses,
        goals=[Relation(lifted(measured).node, "≤", right)],
        names={name: x.node for name, x in t._read.items() if isinstance(x, Traced)},
    )


def _pick(name: str, value: Any) -> Pick:
    if isinstance(value, Traced) and value.tape.needs[value.node]:
        return Pick(name, 0, "what the sweep makes it", False)
    value = value.plain() if isinstance(value, Traced) else value
    return Pick(name, value if is_size(value) else 0, str(value), is_size(value))


def _require_agreement(rate: Rate, setting: Setting, case: Case, tape: Tape) -> None:
    """Of two trials, the first had the random numbers that were traced."""
    rows = [json.loads(to_json(rate.study.trial(_rng(k), **setting.point))) for k in (0, 1)]
    modelled = vars(rate.space.values(setting.point))
    sample = Sample({n: v for n, v in modelled.items() if n not in rows[0]}, rows)
    measured, terms = sides_of(rate.measured, rate.bound, sample)
    if np.shape(measured.low) != (2,):
        raise Doubt("what it measures is not one number for each trial")
    (goal,) = case.goals
    is_bracket = measured.low[0] != measured.high[0]
    for node, plain, within in (
        (goal.left, measured, BRACKETED_WITHIN if is_bracket else MEASURED_WITHIN),
        (
            goal.right.args[0],
            Bracket.of(sum(terms)),
            BOUND_WITHIN if rate.definition else MEASURED_WITHIN,
        ),
    ):
        value, low, high = (np.ravel(x)[0].real for x in (tape.values[node], plain.low, plain.high))
        if not low - abs(low) * (1 - 1 / within) <= value <= high + abs(high) * (within - 1):
            source = "its definition" if rate.definition else "its traced code"
            raise Doubt(
                f"{source} gives {value:.4g} at {dict(setting.point)}, and its trial {low:.4g}"
            )


def _smaller_first(case: Case) -> Case:
    """A hypothesis such as 3 K ≤ L is read as a lower limit of L if K comes before it."""
    before: dict[Node, list[Node]] = {node: [*node.args] for node in case.inputs}
    for each in case.hypotheses:
        if each.right in before:
            before[each.right] += [node for node in walk([each.left]) if node.op == "input"]
    with suppress(CycleError):
        order = TopologicalSorter(before).static_order()
        return replace(case, inputs=[node for node in order if node.op == "input"])
    return case
