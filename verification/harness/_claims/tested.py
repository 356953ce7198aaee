"""The range of parameters on which a statistical verdict rests."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any


@dataclass(frozen=True, kw_only=True)
class TestedRange:
    """The values that one parameter took.

    Where it is `swept`, the claim is about its limit beyond `last`, which no test reaches. A
    rejection then does not show that the claim is false, since the slope may change further out.
    """

    __test__ = False  # for pytest, which goes by the name

    parameter: str
    first: float
    last: float
    swept: bool = False


def ranges_at(points: Iterable[Mapping[str, Any]]) -> list[TestedRange]:
    """From the least to the greatest value of each number among the points."""
    return joined(
        TestedRange(parameter=name, first=value, last=value)
        for point in points
        for name, value in point.items()
        if isinstance(value, int | float) and not isinstance(value, bool)
    )


def ranges_along(points: Sequence[Mapping[str, Any]], axis: str) -> list[TestedRange]:
    """What moves along a sweep, with its axis first."""
    moving = [each.parameter for each in ranges_at(points) if each.first != each.last]
    return [
        TestedRange(parameter=name, first=points[0][name], last=points[-1][name], swept=True)
        for name in sorted(moving, key=lambda name: name != axis)
    ]


def joined(ranges: Iterable[TestedRange]) -> list[TestedRange]:
    """One range for each parameter, or two where it was swept both up and down."""
    widest: dict[tuple[str, bool, bool], TestedRange] = {}
    for each in ranges:
        falls = each.last < each.first
        known = widest.setdefault((each.parameter, each.swept, falls), each)
        ends = sorted([known.first, known.last, each.first, each.last], reverse=falls)
        widest[each.parameter, each.swept, falls] = replace(each, first=ends[0], last=ends[-1])
    return list(widest.values())


def range_text(tested: Sequence[Mapping[str, Any]]) -> str:
    """The `tested` of an entry of `results.json`, in words.

    >>> range_text([{"parameter": "n", "first": 16, "last": 4096, "swept": True}])
    'up to n = 4096'
    >>> range_text([{"parameter": "δ", "first": 1e-6, "last": 0.5, "swept": False}])
    'at δ = 1e-06…0.5'
    """
    phrases: dict[str, list[str]] = {"up to": [], "down to": [], "at": []}
    for each in tested:
        first, last = number_text(each["first"]), number_text(each["last"])
        if each["swept"]:
            words, values = "up to" if each["last"] > each["first"] else "down to", last
        else:
            words, values = "at", last if first == last else f"{first}…{last}"
        phrases[words].append(f"{each['parameter']} = {values}")
    return " and ".join(f"{words} {', '.join(parts)}" for words, parts in phrases.items() if parts)


def number_text(value: Any) -> str:
    is_long = isinstance(value, float) or (isinstance(value, int) and value >= 10**6)
    return f"{value:.4g}" if is_long else str(value)
