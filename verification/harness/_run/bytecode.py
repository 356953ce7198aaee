"""What a piece of compiled code does and looks up, apart from its layout and its docstrings."""

import dis
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import takewhile
from types import CodeType
from typing import Any

_PADDING = ("NOP", "EXTENDED_ARG")
_PROSE = ("__doc__", "__firstlineno__")  # what the body of a class stores of its text
_JUMPS = {*dis.hasjrel, *dis.hasjabs}
_NAMED = {*dis.hasname, *dis.haslocal, *dis.hasfree}


@dataclass(frozen=True)
class Import:
    module: str
    level: int  # the number of leading dots
    names: tuple[str, ...]  # none for `import module`


@dataclass(frozen=True)
class Listing:
    """The code together with that of the functions and classes defined inside it."""

    text: str
    lookups: tuple[tuple[str, ...], ...]  # each a global name, and the attributes read off it
    imports: tuple[Import, ...]
    strings: tuple[str, ...]


@cache
def listing(code: CodeType) -> Listing:
    bytecode = dis.Bytecode(code)
    steps = _without_prose([step for step in bytecode if step.opname not in _PADDING])
    offsets = [step.offset for step in steps]

    def argument(step: dis.Instruction) -> Any:
        if step.opcode in dis.hasconst:
            return _constant(code.co_consts[step.arg or 0])
        if step.opcode in _JUMPS:
            return bisect_left(offsets, step.argval)
        return step.argval if step.opcode in _NAMED else step.arg

    handlers = [
        [bisect_left(offsets, offset) for offset in (entry.start, entry.end, entry.target)]
        for entry in bytecode.exception_entries  # type: ignore[attr-defined]
    ]
    counts = (code.co_argcount, code.co_posonlyargcount, code.co_kwonlyargcount, code.co_flags & 12)
    body = [(step.opname, argument(step)) for step in steps]
    inner = [listing(value) for value in code.co_consts if isinstance(value, CodeType)]
    strings = [value for value in code.co_consts if isinstance(value, str)]
    return Listing(
        repr((counts, code.co_varnames, code.co_freevars, body, handlers)),
        tuple(dict.fromkeys([*_lookups(steps), *(x for part in inner for x in part.lookups)])),
        (*_imports(steps), *(x for part in inner for x in part.imports)),
        (*strings, *(x for part in inner for x in part.strings)),
    )


def _without_prose(steps: Sequence[dis.Instruction]) -> list[dis.Instruction]:
    stores = [i for i, s in enumerate(steps) if s.opname == "STORE_NAME" and s.argval in _PROSE]
    dropped = {*stores, *(index - 1 for index in stores)}
    return [step for index, step in enumerate(steps) if index not in dropped]


def _constant(value: Any) -> Any:
    if isinstance(value, CodeType):
        return ["code", listing(value).text]
    if isinstance(value, frozenset):
        return ["set", *sorted(map(repr, value))]
    return value


def _lookups(steps: Sequence[dis.Instruction]) -> Iterator[tuple[str, ...]]:
    for index, step in enumerate(steps):
        if step.opname in ("LOAD_GLOBAL", "LOAD_NAME", "LOAD_FROM_DICT_OR_GLOBALS"):
            later = (steps[i] for i in range(index + 1, len(steps)))
            reads = takewhile(lambda read: read.opname in ("LOAD_ATTR", "LOAD_METHOD"), later)
            yield (step.argval, *(read.argval for read in reads))


def _imports(steps: Sequence[dis.Instruction]) -> Iterator[Import]:
    for index, step in enumerate(steps):
        if step.opname == "IMPORT_NAME":
            yield Import(step.argval, steps[index - 2].argval, steps[index - 1].argval or ())
