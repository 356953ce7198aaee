"""A layered drawing of a directed graph, after Sugiyama, Tagawa and Toda (1981).

Every node stands one layer below the lowest that uses it. An edge that spans several layers gets a
waypoint in each. A layer is then sorted by the mean position of its neighbours, and takes the
nearest positions that keep that order and the gaps: an isotonic regression.
"""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from graphlib import TopologicalSorter
from itertools import pairwise
from statistics import fmean

import numpy as np
from scipy.optimize import isotonic_regression

SWEEPS = 12
WAYPOINT_WIDTH = 10

Place = tuple[int, float]  # layer, and position of the centre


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


def layered(uses: Mapping[str, Sequence[str]], node_width: float) -> Layout:
    """`node_width` includes the gap between two nodes. The drawing starts at position 0."""
    uses = essential(uses)
    edges = [(node, used) for node in uses for used in uses[node]]
    layer: dict[Hashable, int] = _layers(uses, edges)
    paths: dict[tuple[str, str], list[Hashable]] = {}
    for node, used in edges:
        # Edges into one node share their waypoints, and so run as one bundle.
        waypoints = {(used, k): k for k in range(layer[node] + 1, layer[used])}
        layer.update(waypoints.items())
        paths[node, used] = [node, *waypoints, used]
    links = list(dict.fromkeys(link for path in paths.values() for link in pairwise(path)))
    sizes = {point: node_width if point in uses else WAYPOINT_WIDTH for point in layer}
    position = _positions(layer, links, sizes)
    start = min((position[point] - sizes[point] / 2 for point in layer), default=0)
    place = {point: (layer[point], round(position[point] - start, 1)) for point in layer}
    return Layout(
        {node: place[node] for node in uses if node in place},
        {edge: [place[point] for point in path] for edge, path in paths.items()},
    )


def _layers(uses: Mapping[str, Sequence[str]], edges: list[tuple[str, str]]) -> dict[Hashable, int]:
    layer: dict[Hashable, int] = {node: 0 for node in uses if any(node in edge for edge in edges)}
    order = list(TopologicalSorter(uses).static_order())  # the used before their users
    for node in reversed(order):
        for used in uses[node]:
            layer[used] = max(layer[used], layer[node] + 1)
    return layer


def _positions(
    layer: Mapping[Hashable, int],
    links: Sequence[tuple[Hashable, Hashable]],
    sizes: Mapping[Hashable, float],
) -> dict[Hashable, float]:
    layers = [[p for p in layer if layer[p] == k] for k in sorted(set(layer.values()))]
    above = {point: [a for a, b in links if b == point] for point in layer}
    beneath = {point: [b for a, b in links if a == point] for point in layer}
    both = {point: above[point] + beneath[point] for point in layer}
    position = {point: 50.0 * index for points in layers for index, point in enumerate(points)}

    def settle(points: list[Hashable], neighbours: Mapping[Hashable, list[Hashable]]) -> None:
        wanted = {p: fmean(position[other] for other in neighbours[p] or [p]) for p in points}
        points.sort(key=wanted.__getitem__)
        size = np.array([sizes[point] for point in points])
        stacked = np.cumsum(size) - size / 2
        slack = isotonic_regression([wanted[point] for point in points] - stacked).x
        position.update(zip(points, (stacked + slack).tolist(), strict=True))

    for sweep in range(SWEEPS):
        for points in layers[:: -1 if sweep % 2 else 1]:
            settle(points, both if sweep >= SWEEPS - 4 else beneath if sweep % 2 else above)
    return position
