"""A rate that was tested with a parameter held fixed says nothing of its other values."""

import inspect
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from verification.harness._checks.rate import Rate
from verification.harness._claims.trials import Point, Profile
from verification.harness._graph.formulas import Symbolic
from verification.harness._rates.space import Formula
from verification.harness._tracing.symbols import Symbols, branches

_DEFAULT = "its default"  # of a parameter that some sweeps name and others leave to the trial


@dataclass(frozen=True)
class HeldParameter:
    """A parameter that a cited rate never moved. `used` is None if the conclusion moves it."""

    name: str
    tested: list[Any]
    used: list[Any] | None

    @property
    def is_met(self) -> bool:
        return self.used is not None and all(value in self.tested for value in self.used)

    def at(self, values: list[Any]) -> str:
        return f"{self.name} = {' or '.join(map(str, values))}"


def held_parameters(
    cited: Rate, renamed: Mapping[str, Formula], conclusion: Rate, fixed: Point
) -> Iterator[HeldParameter]:
    """Those that the conclusion has too. `fixed` are the values that the derivation sets."""
    theirs, ours = _values(cited), _values(conclusion)
    if cited.study.trial is conclusion.study.trial:
        theirs = {name: [_DEFAULT] for name in ours} | theirs
        ours = {name: [_DEFAULT] for name in theirs} | ours
    ours = dict.fromkeys(conclusion.space.inputs) | ours | {n: [v] for n, v in fixed.items()}
    theirs.pop("C1", None)  # the derivation reasons about this constant itself
    for name, tested in theirs.items():
        if tested is not None and name in renamed:
            yield HeldParameter(name, tested, _constant(renamed[name], ours))
        elif tested is not None and name in ours:
            yield HeldParameter(name, tested, ours[name])


def _values(rate: Rate) -> dict[str, list[Any] | None]:
    """The values at which each parameter was held; None for one that moves along some sweep."""
    space, defaults = rate.space, _defaults(rate.study.trial)
    sweeps = [sweep.points(Profile.STANDARD) for sweep in rate.sweeps]
    settings = [points[0] for points in sweeps] + [space.at] * bool(rate.over)
    moving = {*space.start}
    for first, *others in sweeps:
        moving |= {name for point in others for name in point if point[name] != first.get(name)}
    values: dict[str, list[Any] | None] = dict.fromkeys(sorted(moving))
    for name in sorted({*defaults}.union(*settings) - moving):
        taken = [setting.get(name, defaults.get(name, _DEFAULT)) for setting in settings]
        values[name] = [value for index, value in enumerate(taken) if value not in taken[:index]]
    return values


def _defaults(trial: Callable[..., Any]) -> dict[str, Any]:
    with suppress(ValueError):  # compiled code may have no signature
        parameters = inspect.signature(trial).parameters.values()
        return {p.name: p.default for p in parameters if isinstance(p.default, int | float | str)}
    return {}


def _constant(formula: Formula, values: Mapping[str, list[Any] | None]) -> list[Any] | None:
    """The value of a formula that reads only what is held at one value."""
    point = Symbols({name: held[0] for name, held in values.items() if held and len(held) == 1})
    results = [result for _, result in branches(lambda: formula(point))]
    return None if any(isinstance(result, Symbolic) for result in results) else results
