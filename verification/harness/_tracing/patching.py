"""While a claim is traced, the names that its code reads lead to the tracer.

numpy's protocols reach no `np.eye(n)`, `math.log(x)` or `float(x)`. So just before a function of
the author's runs, such names in its module get stand-ins, which the end of the trace takes back.
"""

import builtins
import dis
import math
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import cache
from inspect import CO_OPTIMIZED
from itertools import pairwise
from types import CodeType, FrameType, ModuleType
from typing import Any

import numpy as np

from verification.harness import algebra
from verification.harness._scenarios.source import cite, is_authors
from verification.harness._tracing import lowering
from verification.harness._tracing.box import LOWERINGS, apply, call, plain
from verification.harness._tracing.tape import Tape, current

# Code with one of these names could show the tracer another function than it shows numbers.
TYPE_TESTS = {
    "isinstance", "issubclass", "type", "hasattr", "getattr", "callable", "id", "repr", "dir",
    "vars", "eval", "exec", "suppress", "singledispatch", "__class__", "__dict__", "kind",
    "issubdtype", "isscalar", "iscomplexobj", "isrealobj", "random", "default_rng",
}  # fmt: skip
_LIBRARIES = ("numpy", "scipy", "math", algebra.__name__)
_lock = threading.RLock()


class _Function:
    def __init__(self, original: Any) -> None:
        self._original = original

    def __call__(self, *args: Any, **options: Any) -> Any:
        return call(self._original, *args, **options)

    def __getattr__(self, name: str) -> Any:
        return _stand_in(getattr(self._original, name))


class _Joiner:
    """For `np.r_` and `np.c_`."""

    def __init__(self, original: Any) -> None:
        self._original = original

    def __getitem__(self, key: Any) -> Any:
        parts = key if isinstance(key, tuple) else (key,)
        if any(isinstance(part, slice | str) for part in parts):
            return self._original[plain(key)]
        return call(np.hstack if self._original is np.r_ else np.column_stack, parts)


class _Module:
    def __init__(self, original: ModuleType) -> None:
        self._original = original

    def __getattr__(self, name: str) -> Any:
        value = getattr(self._original, name)
        if isinstance(value, float) and value in (math.pi, math.e) and current.get():
            return apply("pi") if value == math.pi else apply("exp", 1)
        return _stand_in(value)


def _attribute(owner: Any, name: str, *default: Any) -> Any:
    """With no default, `getattr` is only another way to write a dot."""
    tape = current.get()
    if tape and (default or name in TYPE_TESTS or name.startswith("__")):
        tape.gap = tape.gap or f"its `getattr` of `{name}` may act otherwise when it is traced"
    return getattr(owner, name, *default)


def _stand_in(value: Any) -> Any:
    if isinstance(value, ModuleType):
        name = value.__name__
        return _Module(value) if name in _LIBRARIES or name.split(".")[0] in _LIBRARIES else value
    if value is np.r_ or value is np.c_:
        return _Joiner(value)
    if value is getattr:
        return _attribute
    if not callable(value) or type(value).__hash__ is None:
        return value
    try:
        return lowering.python.STAND_INS.get(value) or (
            _Function(value) if value in LOWERINGS else value
        )
    except TypeError:  # it holds something that has no hash
        return value


class _FromAuthors(_Function):
    """For `math` itself, which a function may import on its own, and which libraries call too."""

    def __call__(self, *args: Any, **options: Any) -> Any:
        is_ours = current.get() and is_authors(sys._getframe(1).f_code.co_filename)
        return (_stand_in(self._original) if is_ours else self._original)(*args, **options)


_MATH = {name: _FromAuthors(f) for name, f in vars(math).items() if callable(f) and f in LOWERINGS}
_ORIGINAL_MATH = {name: getattr(math, name) for name in _MATH}


@cache
def _gets_stand_ins(filename: str) -> bool:
    return filename == algebra.__file__ or is_authors(filename)


@contextmanager
def recording(tape: Tape) -> Iterator[None]:
    seen: dict[tuple[int, int], Any] = {}  # by identity, as hashing code is slow

    def adopt(frame: FrameType, event: str, argument: Any) -> None:
        code = frame.f_code
        if not _gets_stand_ins(code.co_filename):
            return
        names, is_algebra = frame.f_globals, code.co_filename == algebra.__file__
        if (key := (id(code), id(names))) in seen:
            return
        seen[key] = code, names
        is_generated = code.co_filename == "<string>" and code.co_name.startswith("__")
        if is_generated or not code.co_flags & CO_OPTIMIZED:
            return  # a method of a dataclass, or the body of a module or a class
        if not is_algebra:
            tape.files.add(code.co_filename)
            harmless = {"random"} if tape.is_of_a_rate else set()  # a method of its generator
            tape.gap = tape.gap or _disguise(frame, TYPE_TESTS - harmless)
        for name in code.co_names:
            _replace(names, name, undo.callback)

    with _lock, ExitStack() as undo:
        undo.callback(current.reset, current.set(tape))
        undo.callback(algebra._lowering.reset, algebra._lowering.set(_stand_in))
        undo.callback(vars(math).update, _ORIGINAL_MATH)
        vars(math).update(_MATH)
        undo.callback(sys.settrace, sys.gettrace())
        sys.settrace(adopt)
        yield


def _replace(names: dict[str, Any], name: str, later: Callable[..., Any]) -> None:
    value = names.get(name, vars(builtins).get(name))
    if (stand_in := _stand_in(value)) is not value:
        if name in names:
            later(names.update, {name: value})
        else:
            later(names.pop, name)
        names[name] = stand_in


def _disguise(frame: FrameType, suspect: set[str]) -> str:
    code = frame.f_code
    within = [*map(frame.f_globals.get, code.co_names), *frame.f_locals.values()]
    aliases = (getattr(each, "__name__", "") for each in within if callable(each))
    names = (name for name in code.co_names if name != "getattr" or _imports_getattr(code))
    tests = (f"uses `{name}`" for name in (*names, *aliases) if name in suspect)
    if fault := next(tests, _construct(code)):
        place = cite(code.co_filename, code.co_firstlineno)
        return f"{place} {fault}, which may act otherwise when it is traced"
    return ""


@cache
def _imports_getattr(code: CodeType) -> bool:
    """Only the plain name gets a stand-in."""
    uses = (step for step in dis.get_instructions(code) if step.argval == "getattr")
    return any(step.opname != "LOAD_GLOBAL" for step in uses)


@cache
def _construct(code: CodeType) -> str:
    steps = [step.opname for step in dis.get_instructions(code)]
    if "MATCH_CLASS" in steps:
        return "matches on a class"
    handlers = (then for step, then in pairwise(steps) if step == "PUSH_EXC_INFO")
    return "catches exceptions" if any(then != "WITH_EXCEPT_START" for then in handlers) else ""
