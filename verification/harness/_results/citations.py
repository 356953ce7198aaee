"""What can be reached from each node of a directed graph, found in one pass and with no recursion.

A set of claims is an integer with one bit for each, so a union is a single operation.
"""

from collections.abc import Callable, Hashable, Iterable, Mapping
from graphlib import TopologicalSorter
from typing import Generic, TypeVar

from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

Key = TypeVar("Key", bound=Hashable)


class CitationGraph(Generic[Key]):
    """All that `onward` leads to from the `starts`.

    >>> graph = CitationGraph("a", {"a": "b", "b": "cd", "c": "b", "d": ""}.get)
    >>> graph.circles
    [['b', 'c']]
    >>> graph.gathered({"a": 1, "b": 2, "c": 4, "d": 8}.get)
    {'a': 15, 'b': 14, 'c': 14, 'd': 8}
    """

    def __init__(self, starts: Iterable[Key], onward: Callable[[Key], Iterable[Key]]) -> None:
        self.edges: dict[Key, list[Key]] = {}
        pending = list(starts)
        for node in pending:
            if node not in self.edges:
                self.edges[node] = list(dict.fromkeys(onward(node)))
                pending += self.edges[node]
        # Nodes that lead to each other form one group, and the groups have no circle.
        self._group = _strong_components(self.edges)
        self._members: dict[int, list[Key]] = {}
        self._below: dict[int, set[int]] = {}
        for node, targets in self.edges.items():
            group = self._group[node]
            self._members.setdefault(group, []).append(node)
            self._below.setdefault(group, set()).update(self._group[each] for each in targets)
        self.circles = [nodes for g, nodes in self._members.items() if g in self._below[g]]
        for group, below in self._below.items():
            below.discard(group)
        self._order = list(TopologicalSorter(self._below).static_order())

    def gathered(self, bits: Callable[[Key], int]) -> dict[Key, int]:
        """For each node, the union of its own bits and those of all that it leads to."""
        unions: dict[int, int] = {}
        for group in self._order:
            union = 0
            for node in self._members[group]:
                union |= bits(node)
            for other in self._below[group]:
                union |= unions[other]
            unions[group] = union
        return {node: unions[group] for node, group in self._group.items()}


def _strong_components(edges: Mapping[Key, list[Key]]) -> dict[Key, int]:
    index = {node: place for place, node in enumerate(edges)}
    rows = [index[node] for node, targets in edges.items() for _ in targets]
    columns = [index[target] for targets in edges.values() for target in targets]
    if not rows:
        return index
    matrix = coo_array(([True] * len(rows), (rows, columns)), shape=(len(index), len(index)))
    labels = connected_components(matrix, connection="strong")[1]
    return dict(zip(edges, labels.tolist(), strict=True))


class ClaimBits:
    """Turns ids into sets of bits, and back.

    >>> bits = ClaimBits("abcd")
    >>> bits.ids(bits.of("d") | bits.of("b") | bits.of("a"), most=2)
    ['a', 'b']
    """

    def __init__(self, ids: Iterable[str]) -> None:
        self._ids = list(ids)
        self._places = {id: place for place, id in enumerate(self._ids)}

    def of(self, *ids: str) -> int:
        return sum(1 << self._places[id] for id in ids)

    def ids(self, bits: int, most: int, preferred: int = 0) -> list[str]:
        """The first `most`, starting with the `preferred` ones."""
        found: list[str] = []
        for rest in (bits & preferred, bits & ~preferred):
            while rest and len(found) < most:
                lowest = rest & -rest
                found.append(self._ids[lowest.bit_length() - 1])
                rest ^= lowest
        return found
