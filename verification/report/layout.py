"""A layered drawing of a directed graph, after Sugiyama, Tagawa and Toda (1981).

Every node stands one column to the right of the last that uses it. An edge that spans several
columns gets a waypoint in each. Columns are then sorted by the mean height of the neighbours, and
the heights are the nearest that keep the order and the gaps: an isotonic regression.
"""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from graphlib import TopologicalSorter
from itertools import pairwise
from statistics import fmean

import numpy as np
from scipy.optimize import isotonic_regression

SWEEPS = 12
WAYPOINT_HEIGHT = 7

Place = tuple[int, float]  # column, and height of the centre


@dataclass(frozen=True)
class Layout:
    places: dict[str, Place]  # of the nodes that have an edge
    routes: dict[tuple[str, str], list[Place]]  # from the user to the used, both included


def essential(uses: Mapping[str, Sequence[str]]) -> dict[str, list[str]]:
    """Without the edges that close a cycle, and without those that follow from others.

    >>> essential({"a": ["b", "c"], "b": ["c"], "c": ["a"]})
    {'a': ['b'], 'b': ['c'], 'c': []}
    """
    kept: dict[str, list[str]] = {}
    below: dict[str, set[str]] = {}  # of the nodes that are finished

    def visit(node: str) -> None:
        if node in kept:
            return
        kept[node] = []
        for used in uses[node]:
            visit(used)
        direct = [used for used in uses[node] if used in below]
        indirect = set().union(*(below[used] for used in direct))
        kept[node] = [used for used in direct if used not in indirect]
        below[node] = indirect | set(direct)

    for node in uses:
        visit(node)
    return kept


def layered(uses: Mapping[str, Sequence[str]], node_height: float) -> Layout:
    """`node_height` includes the gap between two nodes. The top of the drawing is at height 0."""
    uses = essential(uses)
    edges = [(node, used) for node in uses for used in uses[node]]
    column: dict[Hashable, int] = _columns(uses, edges)
    paths: dict[tuple[str, str], list[Hashable]] = {}
    for node, used in edges:
        # Edges into one node share their waypoints, and so run as one bundle.
        waypoints = {(used, k): k for k in range(column[node] + 1, column[used])}
        column.update(waypoints.items())
        paths[node, used] = [node, *waypoints, used]
    links = list(dict.fromkeys(link for path in paths.values() for link in pairwise(path)))
    sizes = {point: node_height if point in uses else WAYPOINT_HEIGHT for point in column}
    height = _heights(column, links, sizes)
    top = min((height[point] - sizes[point] / 2 for point in column), default=0)
    place = {point: (column[point], round(height[point] - top, 1)) for point in column}
    return Layout(
        {node: place[node] for node in uses if node in place},
        {edge: [place[point] for point in path] for edge, path in paths.items()},
    )


def _columns(
    uses: Mapping[str, Sequence[str]], edges: list[tuple[str, str]]
) -> dict[Hashable, int]:
    column: dict[Hashable, int] = {node: 0 for node in uses if any(node in edge for edge in edges)}
    order = list(TopologicalSorter(uses).static_order())  # the used before their users
    for node in reversed(order):
        for used in uses[node]:
            column[used] = max(column[used], column[node] + 1)
    return column


def _heights(
    column: Mapping[Hashable, int],
    links: Sequence[tuple[Hashable, Hashable]],
    sizes: Mapping[Hashable, float],
) -> dict[Hashable, float]:
    columns = [[p for p in column if column[p] == k] for k in sorted(set(column.values()))]
    left = {point: [a for a, b in links if b == point] for point in column}
    right = {point: [b for a, b in links if a == point] for point in column}
    both = {point: left[point] + right[point] for point in column}
    height = {point: 50.0 * index for points in columns for index, point in enumerate(points)}

    def settle(points: list[Hashable], neighbours: Mapping[Hashable, list[Hashable]]) -> None:
        wanted = {p: fmean(height[other] for other in neighbours[p] or [p]) for p in points}
        points.sort(key=wanted.__getitem__)
        size = np.array([sizes[point] for point in points])
        stacked = np.cumsum(size) - size / 2
        slack = isotonic_regression([wanted[point] for point in points] - stacked).x
        height.update(zip(points, (stacked + slack).tolist(), strict=True))

    for sweep in range(SWEEPS):
        for points in columns[:: -1 if sweep % 2 else 1]:
            settle(points, both if sweep >= SWEEPS - 4 else right if sweep % 2 else left)
    return height
