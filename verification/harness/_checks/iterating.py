"""An iteration as scenarios: run from its start, or caught at any state."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from math import inf
from typing import Any

import numpy as np

from verification.harness._kernel.inductions import COUNT
from verification.harness._tracing.box import Traced, lifted, refuse
from verification.harness._tracing.draws import TracedDraw
from verification.harness._tracing.tape import current


class Moment:
    """The state of an iteration after `t` steps, by name. `draw` gives inputs for the next step."""

    def __init__(self, t: Any, state: Mapping[str, Any], draw: Any = None) -> None:
        if not isinstance(state, Mapping) or {COUNT, "draw"} & state.keys():
            raise TypeError("`start` and `step` return a dict, with no key named t or draw")
        self.t, self._state, self.draw = t, dict(state), draw

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or name not in self._state:
            raise AttributeError(f"the state has no {name!r}")
        return self._state[name]


class _StepDraw:
    """Gives each step inputs of its own."""

    def __init__(self, draw: Any, step: Any) -> None:
        self._draw, self._step = draw, step

    def __getattr__(self, kind: str) -> Callable[..., Any]:
        method = getattr(self._draw, kind)
        return lambda name, *args, **more: method(f"{name} at step {self._step}", *args, **more)


def _at_hand(value: Any) -> Any:
    return value.value if isinstance(value, Traced) else np.asarray(value)


def _traced(state: Mapping[str, Any]) -> dict[str, Any]:
    """While it is traced, a plain number must not do its arithmetic out of sight."""
    return {name: lifted(x) if current.get() else x for name, x in state.items()}


@dataclass(frozen=True)
class Iteration:
    scenario: Callable[[Any], Any]
    start: Callable[[Any], Mapping[str, Any]]
    step: Callable[[Any, Moment], Mapping[str, Any]]

    def first(self, s: Any) -> Moment:
        return Moment(0, self.start(s))

    def following(self, s: Any, now: Moment, draw: Any, label: Any) -> Moment:
        state = self.step(s, Moment(now.t, now._state, _StepDraw(draw, label)))
        after = Moment(now.t + 1, state)
        if after._state.keys() != now._state.keys():
            raise ValueError(f"`step` must return the keys of `start`, {list(now._state)}")
        for name, value in now._state.items():
            if _at_hand(value).shape != _at_hand(state[name]).shape:
                raise ValueError(f"a step changes the shape of {name}")
        return after

    def after(self, s: Any, steps: int, draw: Any) -> Moment:
        now = self.first(s)
        for label in range(steps):
            now = self.following(s, now, draw, label)
        return now


class Situation:
    """A scenario `s` with a moment `now`. It shows the attributes of both as its own."""

    __slots__ = ("after", "now", "s")
    s: Any
    now: Moment
    after: Moment

    @property
    def __dict__(self) -> dict[str, Any]:  # type: ignore[override]
        own = self.s if isinstance(self.s, Mapping) else getattr(self.s, "__dict__", {})
        return {**own, **self._named()}

    def _named(self) -> dict[str, Any]:
        return {}

    def __getattr__(self, name: str) -> Any:
        if name in (*Situation.__slots__, "__dict__") or name not in vars(self):
            raise AttributeError(name)
        return vars(self)[name]


def state_input(name: str) -> str:
    return f"{name}_t"


def runs(iteration: Iteration, horizon: int) -> type[Situation]:
    class AfterSteps(Situation):
        __slots__ = ()

        def __init__(self, draw: Any) -> None:
            self.s = iteration.scenario(draw)
            self.now = iteration.after(self.s, int(draw.size(COUNT, 0, horizon)), draw)

    return AfterSteps


def situations(iteration: Iteration, complex_names: Collection[str], is_step: bool) -> Any:
    """The scenario at the start; or at any state `now`, with the one `after` it."""

    class Situated(Situation):
        __slots__ = ()

        def __init__(self, draw: Any) -> None:
            if hasattr(type(self), "promises") and isinstance(draw, TracedDraw):
                refuse("a scenario that is read through its promises")
            self._place(iteration.scenario(draw), draw)

        def _place(self, s: Any, draw: Any) -> None:
            first = _traced(iteration.first(s)._state)
            for name in complex_names:
                first[name] = first[name] if _is_complex(first[name]) else first[name] + 0j
            self.s, self.now = s, Moment(_traced({COUNT: 0})[COUNT], first)
            if is_step:
                free = {n: _free(draw, n, like, n in complex_names) for n, like in first.items()}
                self.now = Moment(draw.uniform(COUNT, 0, inf), free)
                after = iteration.following(s, self.now, draw, COUNT)
                self.after = Moment(after.t, _traced(after._state))
                for name in free.keys() - complex_names:
                    if _is_complex(after._state[name]):
                        raise TypeError(f"a step makes {name} complex")

        def _named(self) -> dict[str, Any]:
            state = {state_input(name): value for name, value in self.now._state.items()}
            return {COUNT: self.now.t, **state} if is_step else {}

    class Promised(Situated):
        __slots__ = ()

        def promises(self, promise: Any) -> None:
            s = object.__new__(iteration.scenario)  # type: ignore[arg-type]
            s.promises(promise)
            self._place(s, promise)

    is_promised = isinstance(iteration.scenario, type) and hasattr(iteration.scenario, "promises")
    return Promised if is_promised else Situated


def complex_names_of(now: Moment) -> set[str]:
    return {name for name, value in now._state.items() if _is_complex(value)}


def _is_complex(value: Any) -> bool:
    return _at_hand(value).dtype.kind == "c"


def _free(draw: Any, name: str, like: Any, is_complex: bool) -> Any:
    if not _at_hand(like).ndim and not is_complex:
        return draw.uniform(state_input(name), -inf, inf)
    return draw.array(state_input(name), *np.shape(like), real=not is_complex)
