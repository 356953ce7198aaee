"""A claim's own code, run on arrays of symbols, and held against the same code on numbers."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache, partial
from math import prod
from operator import itemgetter
from typing import Any, NoReturn

import numpy as np

from verification.harness._kernel.certificates import Doubt, Foreign
from verification.harness._kernel.following import following
from verification.harness._kernel.indices.arrays import (
    Shape,
    Tensor,
    Traced,
    Whole,
    refuse,
    shape_of,
    tensor,
    whole,
)
from verification.harness._kernel.indices.functions import BUILDERS
from verification.harness._kernel.indices.moves import normal
from verification.harness._kernel.indices.polynomials import Index, Poly, Size, Values
from verification.harness._kernel.indices.sums import (
    DELTA,
    Factor,
    Letter,
    Sum,
    Term,
    entry,
    summed,
    times,
)
from verification.harness._scenarios.draw import Draw, Style

STYLES = (  # the least sizes, real entries with ties and zeros, and larger sizes that differ
    Style(growth=0),
    Style(complex=False, texture="integer", growth=1),
    Style(growth=3),
)
MOST_DRAWS = 10  # of one style, for one at which the code is defined
MOST_ENTRIES = 10**6  # of an array in that comparison
TEST: Letter = Letter("T", "complex", lambda values: values[TEST])


class IndexDraw:
    """Hands out symbols. An array is complex unless it is asked to be real; a size has no top."""

    def __init__(self) -> None:
        self.sizes: list[Size] = []
        self.arrays: list[tuple[str, str, Shape]] = []  # name, description and shape

    def __getattr__(self, name: str) -> NoReturn:
        refuse(f"draw.{name}")

    def size(self, name: str, low: Any, high: Any) -> Whole:
        self.sizes.append(size := Size(name, whole(low).entry(), itemgetter(name)))
        return Whole((), lambda: Poly.of(size))

    def _letter(self, name: str, kind: Any, shape: Any, text: str, is_random: bool = False) -> Any:
        letter, lengths = Letter(name, kind, itemgetter(name), is_random), shape_of(shape)
        self.arrays.append((name, text.format(kind), lengths))
        return Tensor(lengths, lambda *at: entry(letter, at, lengths))

    def array(self, name: str, *shape: Any, real: bool = False, text: str = "{}") -> Any:
        return self._letter(name, "real" if real else "complex", shape, text)

    def positive(self, name: str, *shape: Any) -> Any:
        return self._letter(name, "positive", shape, "{}")

    def unit(self, name: str, *shape: Any, real: bool = False) -> Any:
        array = self.array(name, *shape, real=real, text="{}, and is divided by its norm")
        return array / np.linalg.norm(array)

    def hermitian(self, name: str, size: Any, *, real: bool = False) -> Any:
        array = self.array(name, size, size, real=real, text="{}, and its Hermitian part is taken")
        return (array + array.conj().T) / 2

    def psd(self, name: str, size: Any, *, real: bool = False) -> Any:
        array = self.array(name, size, size, real=real, text="{}, and is multiplied by its adjoint")
        return array @ array.conj().T

    def uniform(self, name: str, low: Any, high: Any) -> Any:
        is_positive = all(isinstance(end, int | float) and end > 0 for end in (low, high))
        return self._letter(name, "positive" if is_positive else "real", (), "{}")

    scale = uniform

    def gaussians(self, names: list[str], *shape: Any, real: bool = False) -> Any:
        names.append(f"γ{len(names) + 1}")
        law = f"Gaussian, with independent entries {'N' if real else 'CN'}(0, 1)"
        return self._letter(names[-1], "real" if real else "complex", shape, law, is_random=True)


@dataclass
class Trace:
    """Each side times an array T of its shape, summed: so no index is left free."""

    draw: IndexDraw = field(default_factory=IndexDraw)
    scenario: Any = None
    shape: Shape = ()
    sides: list[Sum] = field(default_factory=list)


def is_mean(statement: Any) -> bool:
    return hasattr(statement, "expected")


def _sides(statement: Any, scenario: Any, gaussians: Callable[..., Any]) -> Sequence[Any]:
    if is_mean(statement):
        return statement.random(scenario, gaussians), statement.expected(scenario)
    return statement.sides(scenario)


def traced(statement: Any) -> Trace:
    """The hypotheses in `given` are not used, so what is proved holds without them too."""
    trace = Trace()
    try:
        with following(Traced, BUILDERS):
            trace.scenario = statement.scenario(trace.draw)
            sides = _sides(statement, trace.scenario, partial(trace.draw.gaussians, []))
        arrays = [tensor(side) for side in sides]
    except Exception as error:
        _require_arrays(statement, trace.draw)
        if isinstance(error, Doubt):
            raise
        refuse(f"the code ({type(error).__name__}: {error})")
    _require_arrays(statement, trace.draw)
    shapes = {array.lengths for array in arrays if array.ndim or array.entry()}
    if len(shapes) > 1:
        raise Doubt("the sides do not have one shape at all sizes")
    trace.shape = shapes.pop() if shapes else ()

    def tested(array: Tensor, *at: Poly) -> Sum:
        return times(entry(TEST, at, trace.shape) if at else [Term()], array.entry(*at))

    trace.sides = [normal(summed(array.lengths, partial(tested, array))) for array in arrays]
    return trace


def _require_arrays(statement: Any, draw: IndexDraw) -> None:
    if not (is_mean(statement) or draw.sizes or any(shape for _, _, shape in draw.arrays)):
        raise Foreign("it draws no size and no array that sums over indices can follow")


def _table(f: Factor, known: Callable[[Any], Any]) -> tuple[Any, list[Index]]:
    """The values of a factor, with an axis for each index that it has."""
    indices = list({index for s in f.subscripts for index in s.indices})
    ranges = [range(index.length.at(known)) for index in indices]
    if prod(map(len, ranges)) > MOST_ENTRIES:
        raise ValueError("the least sizes are too large")
    grid = dict(zip(indices, np.ix_(*ranges), strict=True))
    slots = zip(f.subscripts, f.lengths, strict=True)
    at = tuple(s.at(lambda k: grid[k] if k in grid else known(k)) % n.at(known) for s, n in slots)
    table = (at[0] == 0) * 1.0 if f.letter is DELTA else np.asarray(known(f.letter))[at]
    return np.conj(table) if f.is_conjugate else table, indices


def _values_of(terms: Sequence[Term], values: Values) -> Iterator[complex]:
    known = cache(lambda symbol: symbol.value(values))
    root = cache(lambda root: np.sqrt(sum(_values_of(root.square, values), 0j)))
    for term in terms:
        operands: list[Any] = [float(1.0 * term.weight.at(known)), []]
        for table, indices in (_table(f, known) for f in term.factors):
            operands += [table, [*map(term.over.index, indices)]]
        is_long = prod(index.length.at(known) for index in term.over) > 20_000
        total = np.einsum(*operands, [], optimize=is_long and ("greedy", MOST_ENTRIES))
        # In Python 3.15.1, `sum` corrupts memory when it adds a numpy float to a complex number.
        yield complex(total * prod(root(each) ** exponent for each, exponent in term.roots))


def _agrees(statement: Any, trace: Trace, draw: Draw) -> bool:
    drawn: dict[Any, Any] = {}

    def gaussians(*shape: int, real: bool = False) -> Any:
        parts = draw.rng.standard_normal((2, *shape))
        drawn[f"γ{len(drawn) + 1}"] = entries = parts[0] if real else parts[0] + 1j * parts[1]
        return entries.copy()

    scenario = statement.scenario(draw)
    for hypothesis in getattr(statement, "given", {}).values():
        hypothesis(scenario)
    sides, values = _sides(statement, scenario, gaussians), draw.values | drawn
    shape = tuple(n.at(lambda size: size.value(values)) for n in trace.shape)
    test = draw.rng.standard_normal(shape) if shape else 1.0
    formulas = [[*_values_of(side, values | {TEST: test})] for side in trace.sides]
    return all(
        np.shape(side) in (shape, ())
        and abs(sum(terms) - np.sum(test * side)) <= 1e-8 * (1 + sum(map(abs, terms)))
        for terms, side in zip(formulas, sides, strict=True)
    )


def compare(statement: Any, trace: Trace) -> None:
    """Raises unless the normal forms give what the code gives on numbers."""
    rng = np.random.default_rng(0)
    for style in STYLES:
        for _ in range(MOST_DRAWS):
            try:
                with np.errstate(all="raise", under="ignore"):
                    if _agrees(statement, trace, Draw(rng, style)):
                        break
                raise Doubt("the code gives other values on numbers than on symbols")
            except ArithmeticError:
                continue
            except (LookupError, TypeError, ValueError) as error:
                raise Doubt(f"its formula cannot be compared with its code: {error}") from error
        else:
            raise Doubt("the code is undefined on the inputs at which its formula is compared")
