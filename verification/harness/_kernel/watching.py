"""Refuse code that could tell symbols from numbers, and so show a prover another function."""

import dis
import sys
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from functools import cache
from inspect import CO_OPTIMIZED
from itertools import pairwise
from types import CodeType, FrameType
from typing import Any

from verification.harness._kernel.certificates import Doubt
from verification.harness._precise.source import cite, is_authors

TYPE_TESTS = {
    "isinstance", "issubclass", "type", "hasattr", "getattr", "callable", "id", "repr", "dir",
    "vars", "eval", "exec", "suppress", "singledispatch", "__class__", "__dict__", "dtype",
    "result_type", "issubdtype", "isscalar", "iscomplexobj", "isrealobj", "is_precise",
    "is_symbolic", "random", "default_rng",
}  # fmt: skip
# On a plain array of objects, numpy takes every entry for real without asking it.
IMAGINARY_PARTS = {"imag", "angle", "isreal", "iscomplex", "real_if_close"}


@contextmanager
def watching(notice: Callable[[FrameType], None]) -> Iterator[None]:
    """Show `notice` each call of a function that the author of a claim wrote."""

    def trace(frame: FrameType, event: str, argument: Any) -> None:
        if is_authors(frame.f_code.co_filename):
            notice(frame)
        if outer:
            outer(frame, event, argument)

    outer: Any = sys.gettrace()
    sys.settrace(trace)
    try:
        yield
    finally:
        sys.settrace(outer)


@contextmanager
def unwatched() -> Iterator[None]:
    """For long work that calls none of an author's code. Watching would double its time."""
    outer = sys.gettrace()
    sys.settrace(None)
    try:
        yield
    finally:
        sys.settrace(outer)


@contextmanager
def plain_code(refused: Collection[str] = TYPE_TESTS) -> Iterator[None]:
    """Raises `Doubt` at the end if code that ran has one of these names, or catches exceptions."""
    faults: dict[CodeType, str] = {}

    def notice(frame: FrameType) -> None:
        code = frame.f_code
        is_generated = code.co_filename == "<string>" and code.co_name.startswith("__")
        if code in faults or is_generated or not code.co_flags & CO_OPTIMIZED:
            return  # seen already, a method of a dataclass, or the body of a module or class
        within = [*map(frame.f_globals.get, code.co_names), *frame.f_locals.values()]
        aliases = (getattr(each, "__name__", "") for each in within if callable(each))
        found = (f"uses `{name}`" for name in (*code.co_names, *aliases) if name in refused)
        faults[code] = next(found, _construct(code))

    with watching(notice):
        yield
    for code, fault in faults.items():
        if fault:
            place = cite(code.co_filename, code.co_firstlineno)
            raise Doubt(f"{place} {fault}, which may act otherwise on symbols than on numbers")


@cache
def _construct(code: CodeType) -> str:
    steps = [step.opname for step in dis.get_instructions(code)]
    if "MATCH_CLASS" in steps:
        return "matches on a class"
    handlers = (then for step, then in pairwise(steps) if step == "PUSH_EXC_INFO")
    return "catches exceptions" if any(then != "WITH_EXCEPT_START" for then in handlers) else ""
