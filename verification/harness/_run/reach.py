"""A digest of all the code and data that a function can reach, as loaded in this process.

Objects form a graph. A function leads to its defaults, its closure, and the globals and imports
that its bytecode names; an instance to its state and its class; a class to all its members. A
library ends the walk, and counts by its version. No file is read, so the digest is that of the
code that really runs, and comments, docstrings and layout are not in it.
"""

import copyreg
import ctypes
import gc
import hashlib
import itertools
import os
import sys
import sysconfig
import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from contextvars import ContextVar
from dataclasses import dataclass, field
from enum import Enum
from functools import cache, cached_property, reduce
from importlib import import_module
from importlib.util import resolve_name
from pathlib import Path, PurePath
from types import CodeType, FunctionType, MappingProxyType, MethodType, ModuleType
from typing import Any, NamedTuple

import flint
import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from verification.harness._run.bytecode import Import, Listing, listing
from verification.harness._run.modules import OURS, is_installed, library, noting_imports

Name = tuple[str, str]  # a module, and a dotted name in it or "" for all of it

_ATOMS = (type(None), bool, int, float, complex, str, bytes, range, type(...), type(NotImplemented))
_STATELESS = (object, type(threading.Lock()), type(threading.RLock()))
_CACHED_FUNCTION = type(cache(len))
_IMMUTABLE_TYPE = 1 << 8
_ROOTS = [
    ("package", str(Path(__file__).parents[2])),
    *((name, sysconfig.get_path(name)) for name in ("purelib", "platlib", "stdlib", "platstdlib")),
]
_BOOKKEEPING = {  # of a class: prose, caches, and what repeats its other members
    "__doc__", "__module__", "__dict__", "__weakref__", "__firstlineno__", "__slotnames__",
    "__static_attributes__", "__annotations__", "__annotate_func__", "__annotations_cache__",
    "__orig_bases__", "__parameters__", "__dataclass_params__", "_abc_impl", "__classdictcell__",
}  # fmt: skip


class _Sum(NamedTuple):
    digest: str
    is_opaque: bool


@dataclass
class _ReachedObject:
    value: Any  # held, so that its id stays its own
    digest: str = ""  # of the value without its children
    children: list[Any] = field(default_factory=list)
    borrowed: dict[Name, Any] = field(default_factory=dict)  # what it reads off other modules
    is_opaque: bool = False
    is_ours: bool = False  # a function, class or module that can be imported from our packages
    cycle: object = None  # the same object for all nodes that reach each other
    behind: _Sum | None = None  # of all that it reaches


class Reach:
    """Reads each object once, as it is at first sight, so caches that fill later change nothing.

    Every study reaches much of our own code, so each function and class of ours is summed up once.
    """

    def __init__(self) -> None:
        self._nodes: dict[int, _ReachedObject] = {}
        self._digests: dict[int, str] = {}
        self._unique = os.urandom(8).hex()

    def key(self, *values: Any) -> str:
        """Like `digest`, but equal to no other reader's if something reached cannot be read."""
        digest, is_opaque = self._summed(values)
        return _hash(digest, self._unique * is_opaque)

    def digest(self, *values: Any) -> str:
        return self._summed(values).digest

    def _summed(self, values: tuple[Any, ...]) -> _Sum:
        nodes = self._walk(self._read(list(values)), lambda node: node.is_ours)
        self._find_cycles([node for node in nodes if node.is_ours])
        digest, is_opaque = self._sum(nodes, lambda node: node.is_ours)
        versions = sys.version_info[:2], library("numpy"), library("scipy")
        return _Sum(_hash(*versions, digest), is_opaque)

    def _sum(self, nodes: list[_ReachedObject], is_end: Callable[[_ReachedObject], bool]) -> _Sum:
        """Of a walk, with all that lies behind its ends."""
        places = {id(node.value): place for place, node in enumerate(nodes)}
        shape: list[Any] = []
        is_opaque = False
        for node in nodes:
            if is_end(node):
                behind = self._behind(node)
                shape.append(behind.digest)
                is_opaque |= behind.is_opaque
            else:
                shape.append((node.digest, [places[id(child)] for child in node.children]))
                is_opaque |= node.is_opaque
        return _Sum(_hash(shape), is_opaque)

    def _behind(self, start: _ReachedObject) -> _Sum:
        def is_end(node: _ReachedObject) -> bool:
            return node.cycle is not start.cycle

        if start.behind is None:
            start.behind = self._sum(self._walk(start, is_end), is_end)
        return start.behind

    def _find_cycles(self, starts: list[_ReachedObject]) -> None:
        """Give each node that these reach its `cycle`, unless it has one."""
        if not (values := [node.value for node in starts if node.cycle is None]):
            return
        reached = self._walk(self._read(values), lambda node: node.cycle is not None)
        nodes = [node for node in reached[1:] if node.cycle is None]
        places = {id(node.value): place for place, node in enumerate(nodes)}
        links = [(places[id(n.value)], places.get(id(c))) for n in nodes for c in n.children]
        ends = np.array([link for link in links if link[1] is not None], int).reshape(-1, 2)
        graph = coo_array((np.ones(len(ends)), ends.T), shape=(len(nodes), len(nodes)))
        count, labels = connected_components(graph, connection="strong")
        cycles = [object() for _ in range(count)]
        for node, label in zip(nodes, labels, strict=True):
            node.cycle = cycles[label]

    def imported(self, *values: Any) -> dict[Name, str]:
        """The digest of each thing that a process would import for itself, if sent the values."""
        found: dict[Name, Any] = {}
        for node in self._walk(self._read(list(values)), lambda node: _home(node.value)):
            home = _home(node.value)
            found |= {home: node.value} if home else node.borrowed
        for value in found.values():
            if id(value) not in self._digests:
                self._digests[id(value)] = self.digest(value)
        return {name: self._digests[id(value)] for name, value in found.items()}

    def _walk(
        self, start: _ReachedObject, is_end: Callable[[_ReachedObject], Any]
    ) -> list[_ReachedObject]:
        nodes, seen = [start], {id(start.value)}
        for node in nodes:
            for child in () if is_end(node) else node.children:
                if id(child) not in seen:
                    seen.add(id(child))
                    nodes.append(self._node(child))
        return nodes

    def _node(self, value: Any) -> _ReachedObject:
        if id(value) not in self._nodes:
            self._nodes[id(value)] = self._read(value)
        return self._nodes[id(value)]

    def _read(self, value: Any) -> _ReachedObject:
        node = _ReachedObject(value, is_opaque=_hides_state(value))
        try:
            node.is_ours = (_home(value) or ("",))[0].partition(".")[0] in OURS
            node.digest = _hash(self._text(_parts(value, node.borrowed), node.children))
        except Exception:  # such as an open file or a generator
            node.is_opaque = True
        return node

    def _text(self, part: Any, children: list[Any]) -> str:
        """Immutable data is spelt out. Anything else becomes a child."""
        if type(part) in _ATOMS:
            return hex(part) if type(part) is int else repr(_portable(part))
        if type(part) is tuple:
            return f"({','.join(self._text(entry, children) for entry in part)})"
        if type(part) is frozenset:
            return f"{{{self._text(tuple(sorted(part, key=self._rank)), children)}}}"
        children.append(part)
        return "@"

    def _rank(self, member: Any) -> tuple[str, list[str]]:
        """An order for sets that does not depend on hashes or addresses."""
        children: list[Any] = []
        return self._text(member, children), [self._node(child).digest for child in children]


def _hides_state(value: Any) -> bool:
    """A shared library, or a user's cache that was filled before the run, may hold any data."""
    if type(value) is _CACHED_FUNCTION:
        return bool(value.cache_info().currsize) and not is_installed(value.__module__)
    return issubclass(type(value), ctypes.CDLL)


def resolve(name: Name) -> Any:
    module, path = name
    return reduce(getattr, path.split(".") if path else [], import_module(module))


def _portable(value: Any) -> Any:
    """A path into the installation is the same on every machine."""
    if isinstance(value, str):
        for name, root in _ROOTS:
            if value == root or value.startswith(root + os.sep):
                return [name, value.removeprefix(root)]
    return value


def _hash(*parts: Any) -> str:
    return hashlib.sha256(ascii(parts).encode()).hexdigest()[:16]


def _home(value: Any) -> Name | None:
    """Where a module, class or function that is no library's can be imported from."""
    if isinstance(value, ModuleType):
        name = (value.__name__, "")
    elif isinstance(value, FunctionType | type | _CACHED_FUNCTION):
        name = (value.__module__, getattr(value, "__qualname__", "?"))
    else:
        return None
    if name[0] in sys.modules and name[0] != "__main__" and not library(name[0]):
        with suppress(AttributeError):
            return name if not name[1] or resolve(name) is value else None
    return None


def _parts(value: Any, borrowed: dict[Name, Any]) -> tuple[Any, ...]:
    """All that an object's behaviour depends on."""
    kind = type(value)
    if kind in (list, set, dict, MappingProxyType):
        members = value.items() if isinstance(value, Mapping) else value
        return kind.__name__, frozenset(members) if kind is set else tuple(members)
    if kind is np.ndarray and not value.dtype.hasobject:
        return str(value.dtype), value.shape, hashlib.sha256(value.tobytes()).digest()
    if isinstance(value, PurePath) and library(kind.__module__):
        return "path", str(value)
    if isinstance(value, ModuleType):
        return _module_parts(value)
    if name := _name_in_library(value):
        return name
    if isinstance(value, FunctionType):
        return _function_parts(value, borrowed)
    if isinstance(value, type):
        members = {name: m for name, m in vars(value).items() if name not in _BOOKKEEPING}
        members["__dataclass_fields__"] = tuple(members.get("__dataclass_fields__", ()))
        return value.__name__, kind, value.__bases__, tuple(sorted(members.items()))
    return kind, _state(value)


def _state(value: Any) -> Any:
    match value:
        case CodeType():
            return listing(value).text
        case MethodType():
            return value.__func__, value.__self__
        case property():
            return value.fget, value.fset, value.fdel
        case cached_property():
            return value.func
        case staticmethod() | classmethod():
            return value.__func__
        case Enum():
            return value.name, value.value
        case ContextVar():
            return value.name, _value_of(value)
        case itertools.count():  # which Python 3.14 no longer pickles
            return repr(value)
        case flint.arb() | flint.acb():
            return value.repr()
        case np.ufunc() if "vectorized" in value.__name__:
            function, *_ = filter(callable, gc.get_referents(value))  # it has no attribute for it
            return function, value.nin, value.nout
    if isinstance(value, _CACHED_FUNCTION):
        return value.__wrapped__
    if type(value) in _STATELESS:
        return None
    if caches := _caches(type(value)):
        return type(value), {name: part for name, part in vars(value).items() if name not in caches}
    reducer: Any = copyreg.dispatch_table.get(type(value))
    recipe: Any = reducer(value) if reducer else value.__reduce_ex__(4)
    if isinstance(recipe, str):  # pickled by name
        module = sys.modules.get(getattr(value, "__module__", ""))
        is_compiled = module and not str(getattr(module, "__file__", ".py")).endswith(".py")
        return recipe, module if is_compiled else None, getattr(value, "__dict__", None) or None
    return tuple(tuple(part) if isinstance(part, Iterator) else part for part in recipe)


def _caches(kind: type) -> set[str]:
    """The cached properties of a frozen dataclass, which follow from its fields and its code."""
    if not getattr(getattr(kind, "__dataclass_params__", None), "frozen", False):
        return set()
    members = (member for base in kind.__mro__ for member in vars(base).items())
    return {name for name, member in members if isinstance(member, cached_property)}


def _value_of(variable: ContextVar) -> Any:
    with suppress(LookupError):
        return (variable.get(),)
    return ()


def _module_parts(module: ModuleType) -> tuple[Any, ...]:
    if version := library(module.__name__):
        return module.__name__, version
    file = vars(module).get("__file__") or ".py"
    if not file.endswith(".py"):
        return module.__name__, hashlib.sha256(Path(file).read_bytes()).digest()
    names = sorted(name for name in vars(module) if name == "__getattr__" or name[:2] != "__")
    return tuple((name, vars(module)[name]) for name in names)


def _name_in_library(value: Any) -> tuple[str, str] | None:
    """The library and the name, for an object that a library defines at its top level."""
    has_own_name = isinstance(value, type) or callable(value)
    module = (has_own_name and getattr(value, "__module__", None)) or type(value).__module__
    if not (version := library(module)):
        return None
    if isinstance(value, type) and value.__flags__ & _IMMUTABLE_TYPE:
        return version, f"{module}.{value.__qualname__}"
    with suppress(AttributeError, ImportError):
        if has_own_name and resolve((module, value.__qualname__)) is value:
            return version, f"{module}.{value.__qualname__}"
    for place in (module, module.partition(".")[0]):
        for name, member in list(getattr(sys.modules.get(place), "__dict__", {}).items()):
            if member is value and name != "_":
                return version, f"{place}.{name}"
    return None


def _function_parts(function: FunctionType, borrowed: dict[Name, Any]) -> tuple[Any, ...]:
    code = listing(function.__code__)
    cells = []
    for cell in function.__closure__ or ():
        with suppress(ValueError):  # not yet assigned
            cells.append(cell.cell_contents)
    version = library(function.__globals__.get("__name__", "__main__"))
    return (
        function.__name__,
        code.text,
        function.__defaults__,
        tuple(sorted((function.__kwdefaults__ or {}).items())),
        tuple(sorted(vars(function).items())),
        tuple(cells),
        version or tuple(_looked_up(code, function.__globals__, borrowed)),
    )


def _looked_up(code: Listing, scope: dict[str, Any], borrowed: dict[Name, Any]) -> Iterator[Any]:
    for name, *attributes in code.lookups:
        if name in scope:
            yield name, _follow(scope[name], attributes, borrowed)
    words = {word for lookup in code.lookups for word in lookup}
    if words & {"globals", "eval", "exec"}:
        yield tuple((name, scope[name]) for name in sorted(scope) if name[:2] != "__")
    imports = list(code.imports)
    if words & {"import_module", "__import__", "modules"}:
        imports += [Import(s, 0, ()) for s in code.strings if s.replace(".", "").isidentifier()]
    for statement in imports:
        yield from _imported_by(statement, scope.get("__package__"), borrowed)


def _follow(value: Any, attributes: list[str], borrowed: dict[Name, Any]) -> Any:
    """Of a module that is no library, only the member that is read."""
    for attribute in attributes:
        is_own_module = isinstance(value, ModuleType) and not library(value.__name__)
        if not is_own_module or not hasattr(value, attribute):
            break
        name, value = (value.__name__, attribute), getattr(value, attribute)
        if not isinstance(value, ModuleType) and name[0] != "__main__":
            borrowed[name] = value
    return value


def _imported_by(
    statement: Import, package: str | None, borrowed: dict[Name, Any]
) -> Iterator[Any]:
    """An import inside a function is made now, so that a later edit cannot slip in."""
    try:
        name = resolve_name("." * statement.level + statement.module, package)
        if version := library(name):
            yield version
            return
        with noting_imports():
            module = __import__(name, fromlist=statement.names)
    except (Exception, SystemExit):  # the trial will meet the same error, or do without
        yield "cannot be imported"
        return
    yield from [_follow(module, [name], borrowed) for name in statement.names] or [module]
