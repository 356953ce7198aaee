"""Which norm of which array a number of the theorem is."""

from typing import NamedTuple, TypeAlias

from verification.harness._graph.dimensions import dimensions
from verification.harness._graph.theorem import Node

Modes: TypeAlias = tuple[tuple[int, ...], ...]
SPECTRAL: Modes = ((0,), (1,))
_SPECTRA = ("singular_values", "eigenvalues", "general_values")


class ArrayNorm(NamedTuple):
    """The largest modulus of the array against a unit vector on each *mode*, which is a set of
    axes, and over all positions on the other axes."""

    array: Node
    modes: Modes
    is_exact: bool = True  # or else the number is at most that
    added: tuple[int, ...] = ()  # axes along which moduli are added, at the cost of √length
    spectrum: str = ""  # the primitive that gives the number, if it is an eigen- or singular value
    is_top: bool = False  # whether it is the largest of those


def norm_of(node: Node) -> ArrayNorm | None:
    """Of a node that is a single number."""
    if node.op == "rank_one_norm":
        return ArrayNorm(node.args[0], tuple((axis,) for axis in range(_ndim(node.args[0]))))
    if node.op in ("index", "max", "min") and (found := _of_spectrum(node)):
        return found
    if node.op not in ("max", "min"):
        return _of_lines(node) if node.op != "abs" else None
    inner = _of_lines(node.args[0]) or ArrayNorm(node.args[0], (), is_exact=False)
    return inner._replace(is_exact=inner.is_exact and node.op == "max")


def _ndim(node: Node) -> int:
    return dimensions([node])[node]


def _of_lines(node: Node) -> ArrayNorm | None:
    """Of an array of norms, each along the same axes."""
    if node.op == "abs":
        return ArrayNorm(node.args[0], ())
    if node.op == "norm":
        return ArrayNorm(node.args[0], (node.detail,))
    if node.op == "sum" and node.args[0].op == "abs":
        return ArrayNorm(node.args[0].args[0], (node.detail,), is_exact=False, added=node.detail)
    return None


def _of_spectrum(node: Node) -> ArrayNorm | None:
    is_modulus = node.args[0].op == "abs"
    values = node.args[0].args[0] if is_modulus else node.args[0]
    if values.op not in _SPECTRA:
        return None
    place = node.args[1].detail if node.detail == ("at",) and node.args[1].op == "number" else ""
    if values.op == "singular_values":
        is_exact = is_top = node.op == "max" or place == "0"
    else:
        is_hermitian = values.op == "eigenvalues"
        is_exact = is_hermitian and is_modulus and node.op == "max"
        is_top = is_hermitian and (node.op == "max" or place == "-1")
    return ArrayNorm(values.args[0], SPECTRAL, is_exact, spectrum=values.op, is_top=is_top)
