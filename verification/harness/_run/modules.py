"""Installed libraries, known by their version, and the user's own modules, which may be edited."""

import hashlib
import importlib
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from importlib import metadata
from importlib.util import find_spec
from pathlib import Path

OURS = ("bmcbd", "verification")  # read like a user's code, wherever they are installed

_imported: set[str] = set()  # the user's modules that claims have brought in


def library(module: str | None) -> str | None:
    """The name and version of the library that holds a module; None for code that is not one."""
    package = (module or "builtins").partition(".")[0]
    return None if package in OURS else _library(package)


def is_installed(module: str) -> bool:
    """Whether it is ours or a library's, as opposed to the user's own."""
    return module.partition(".")[0] in OURS or bool(library(module))


@cache
def _library(package: str) -> str | None:
    if package in sys.stdlib_module_names:
        return package
    places = locations(package)
    if not places or not all({"site-packages", "dist-packages"} & {*p.parts} for p in places):
        return None
    with suppress(metadata.PackageNotFoundError):
        return f"{package} {metadata.version(package)}"
    files = [file for p in places for file in ([p] if p.is_file() else sorted(p.rglob("*.py")))]
    return f"{package} {hashlib.sha256(b''.join(map(Path.read_bytes, files))).hexdigest()}"


def locations(package: str) -> list[Path]:
    """The file of a top-level module, or the folders of a package."""
    try:
        spec = find_spec(package)
    except (ImportError, ValueError):
        return []
    if spec is None:
        return []
    places = spec.submodule_search_locations or [spec.origin or ""]
    return [Path(place) for place in places if place]


@contextmanager
def noting_imports() -> Iterator[None]:
    """Note the user's modules that get imported, for `forget_imports`.

    No bytecode is cached meanwhile: Python would miss an edit made within the same second.
    """
    before, setting = set(sys.modules), sys.dont_write_bytecode
    sys.dont_write_bytecode = True
    try:
        yield
    finally:
        sys.dont_write_bytecode = setting
        _imported.update(name for name in set(sys.modules) - before if _is_users(name))


def _is_users(name: str) -> bool:
    file = getattr(sys.modules.get(name), "__dict__", {}).get("__file__") or ""
    is_library = {"site-packages", "dist-packages"} & {*Path(file).parts}
    is_known = name.partition(".")[0] in (*OURS, *sys.stdlib_module_names)
    return file.endswith(".py") and not is_library and not is_known


def noted_files() -> list[Path]:
    modules = (sys.modules.get(name) for name in sorted(_imported))
    return [Path(module.__file__) for module in modules if module and module.__file__]


def forget_imports() -> None:
    """The next import of a noted module reads its file again."""
    while _imported:
        package, _, child = (name := _imported.pop()).rpartition(".")
        sys.modules.pop(name, None)
        getattr(sys.modules.get(package), "__dict__", {}).pop(child, None)
    importlib.invalidate_caches()
