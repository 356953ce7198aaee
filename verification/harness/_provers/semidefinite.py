"""Write a polynomial as a sum of squares with multipliers, exactly.

The task is target = Σ gₖ · bₖᵀ Gₖ bₖ + Σ uₗ hₗ, with positive semidefinite Gₖ and any numbers uₗ.
Clarabel finds the Gₖ whose least eigenvalue is largest. If that is positive, they are rounded, and
some entries are corrected in rationals so that the identity is exact.

If it is zero, as for an inequality that is tight, rounding would leave the cone. The null space of
each Gₖ is then guessed in small fractions, bₖ is cut down to the rest, and the search starts
again. This is facial reduction (Peyrl and Parrilo 2008; Monniaux and Corbineau 2011).
"""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from itertools import compress
from math import log2
from typing import Any, NamedTuple

import numpy as np
from flint import fmpq, fmpq_mat
from numpy.typing import NDArray
from scipy import linalg, sparse

from verification.harness._kernel.squares import RationalPolynomial, is_positive_semidefinite
from verification.harness._search.conic import Cone, minimised

MOST_REDUCTIONS = 6
USUAL_ITERATIONS, MOST_ITERATIONS = 15, 32
OPTIONS = {
    "max_iter": MOST_ITERATIONS,
    "tol_gap_abs": 1e-11,
    "tol_gap_rel": 1e-11,
    "tol_feas": 1e-11,
}
ZERO = 1e-7  # a least eigenvalue nearer to 0 than this is taken for 0
CHANCE = 0.1  # fractions with denominators up to q miss a simple root by about this over q²
DENOMINATORS = (1, 2, 6, 12, 40, 150, 1000)  # of the entries of a null vector, tried in turn


class SquaresBlock(NamedTuple):
    """`factor` times a sum of squares of combinations of `basis`. With [1], a multiple ≥ 0."""

    factor: RationalPolynomial
    basis: Sequence[RationalPolynomial]


class Decomposition(NamedTuple):
    squares: list[dict[str, Any]]  # for each block, as `_kernel.squares` reads them
    multiples: list[fmpq]  # for each free polynomial


@dataclass
class Allowance:
    """The work that is left, in units of about a second. It is counted, and never timed."""

    left: float = 1.0

    def spend(self, work: float) -> bool:
        """Whether so much was left. If not, nothing is spent."""
        if work > self.left:
            return False
        self.left -= work
        return True


def stored_polynomial(polynomial: RationalPolynomial) -> list[Any]:
    return [[list(map(int, exponents)), str(number)] for exponents, number in polynomial.terms()]


def work_of(sizes: Sequence[int]) -> float:
    """Of one solution, for blocks of these sizes."""
    entries = [size * (size + 1) / 2 for size in sizes]
    return 0.005 + sum(6e-5 * count + 4e-7 * count**2 + 4e-10 * count**3 for count in entries)


def decompose(
    target: RationalPolynomial,
    blocks: Sequence[SquaresBlock],
    free: Sequence[RationalPolynomial] = (),
    *,
    allowance: Allowance | None = None,
    orbit: Callable[[tuple[int, ...]], Hashable] = tuple,
    reduced: Callable[[RationalPolynomial], RationalPolynomial] = lambda same: same,
) -> Decomposition | None:
    """None if no decomposition is found.

    Monomials whose exponents have the same `orbit` count as one. The identity then holds for the
    mean over the symmetries that make these orbits. Both sides are compared as `reduced` gives
    them, which must be linear.
    """
    allowance = allowance or Allowance()
    for _ in range(MOST_REDUCTIONS + 1):
        if not allowance.spend(work := work_of([len(block.basis) for block in blocks])):
            return None
        program = _SemidefiniteProgram(target, blocks, free, orbit, reduced)
        solution = program.solved()
        allowance.left -= work * max(program.iterations / USUAL_ITERATIONS - 1, 0)
        if solution is None or solution.least < -10 * ZERO:
            return None
        if solution.least > ZERO / 100 and (exact := program.rounded(solution)):
            return exact
        faces = list(zip(blocks, solution.grams, solution.duals, strict=True))
        for cut in (_on_face, _off_null_vectors):
            smaller = [cut(*each) for each in faces]
            if sum(len(each.basis) for each in smaller) < sum(len(each.basis) for each in blocks):
                break
        else:
            return None
        blocks = smaller
    return None


class _NumericalSolution(NamedTuple):
    least: float  # eigenvalue
    unknowns: NDArray  # the lower triangles, then the multiples
    grams: list[NDArray]
    duals: list[NDArray]


def _magnitude(polynomial: RationalPolynomial) -> fmpq:
    """A power of 2 near the largest coefficient."""
    largest = max(map(abs, polynomial.coeffs()), default=fmpq(1))
    return fmpq(2) ** round(log2(int(largest.p)) - log2(int(largest.q)))


def _symmetric(triangle: NDArray, size: int) -> NDArray:
    matrix = np.zeros((size, size), triangle.dtype)
    rows, columns = np.tril_indices(size)
    matrix[rows, columns] = matrix[columns, rows] = triangle
    return matrix


class _SemidefiniteProgram:
    """One equation for each monomial, and one column for each unknown. All is scaled to about 1."""

    def __init__(
        self,
        target: RationalPolynomial,
        blocks: Sequence[SquaresBlock],
        free: Sequence[RationalPolynomial],
        orbit: Callable[[tuple[int, ...]], Hashable],
        reduced: Callable[[RationalPolynomial], RationalPolynomial],
    ) -> None:
        self._blocks, self._orbit = blocks, orbit
        self._sizes = [len(block.basis) for block in blocks]
        self.iterations = MOST_ITERATIONS
        self._rows: dict[Hashable, int] = {}
        target = reduced(target)
        self._target = target / _magnitude(target)
        self._columns: list[RationalPolynomial] = []
        units, diagonal = [], []
        for factor, basis in blocks:
            scales = [_magnitude(each) for each in basis]
            weight = _magnitude(factor)
            for i, j in np.transpose(np.tril_indices(len(basis))).tolist():
                units.append(1 / (weight * scales[i] * scales[j]))
                diagonal.append(i == j)
                self._columns.append(
                    factor * basis[i] * basis[j] * units[-1] * (1 if i == j else 2)
                )
        units += [1 / _magnitude(each) for each in free]
        self._columns += [each / _magnitude(each) for each in free]
        self._columns = list(map(reduced, self._columns))
        self._units = [unit * _magnitude(target) for unit in units]
        self._is_diagonal = np.array(diagonal, bool)
        both = self._in_doubles([*self._columns, self._target])
        self._matrix, self._right = both[:, :-1], both[:, [-1]].toarray().ravel()

    def _row(self, exponents: tuple[int, ...]) -> int:
        return self._rows.setdefault(self._orbit(exponents), len(self._rows))

    def _in_doubles(self, polynomials: Sequence[RationalPolynomial]) -> Any:
        rows = [self._row(exponents) for each in polynomials for exponents in each.monoms()]
        values = [int(x.p) / int(x.q) for each in polynomials for x in each.coeffs()]
        columns = np.repeat(range(len(polynomials)), [len(each) for each in polynomials])
        shape = max(len(self._rows), 1), len(polynomials)
        return sparse.csc_array((values, (rows, columns)), shape, float)

    def _in_fractions(self, polynomials: Sequence[RationalPolynomial], rows: Any) -> fmpq_mat:
        places = {row: place for place, row in enumerate(rows)}
        matrix = fmpq_mat(len(places), len(polynomials))
        for column, each in enumerate(polynomials):
            for exponents, number in each.terms():
                if (place := places.get(self._row(exponents))) is not None:
                    matrix[place, column] += number
        return matrix

    def _triangles(self, unknowns: NDArray) -> list[NDArray]:
        ends = np.cumsum([size * (size + 1) // 2 for size in self._sizes], dtype=int)
        return list(map(_symmetric, np.split(unknowns, ends), self._sizes))

    def solved(self) -> _NumericalSolution | None:
        """With G = W + (1 − s) I, minimise s ≥ 0 over W ⪰ 0. Clarabel gets the smaller dual."""
        count = len(self._is_diagonal)
        identity = np.zeros(len(self._columns))
        identity[:count] = self._is_diagonal
        packing = np.ones(len(self._columns))
        packing[:count][~self._is_diagonal] = 0.5**0.5
        trace = self._matrix @ identity
        constraints = sparse.vstack([-(self._matrix * packing).T, sparse.csr_array(trace[None])])
        limits = np.append(np.zeros(len(self._columns)), 1)
        cones: list[Cone] = [("semidefinite" if n > 1 else "nonnegative", n) for n in self._sizes]
        cones += [("zero", len(self._columns) - count), ("nonnegative", 1)]
        if (found := minimised(self._right - trace, constraints, limits, cones, **OPTIONS)) is None:
            return None
        self.iterations = found.iterations
        least = 1 - found.z[-1]
        unknowns = np.array(found.z[:-1]) * packing + least * identity
        if not abs(self._matrix @ unknowns - self._right).max() < 100 * ZERO:
            return None
        duals = self._triangles(np.array(found.s[:-1]) * packing)
        return _NumericalSolution(least, unknowns, self._triangles(unknowns), duals)

    def rounded(self, solution: _NumericalSolution) -> Decomposition | None:
        """Round all unknowns, and solve for a well-conditioned choice of them."""
        dense = self._matrix.toarray()
        triangle, order = linalg.qr(dense, mode="r", pivoting=True)
        chosen = order[: np.count_nonzero(abs(np.diag(triangle)) > 1e-10)].tolist()
        rows = linalg.qr(dense[:, chosen].T, mode="r", pivoting=True)[1][: len(chosen)].tolist()
        square = self._in_fractions([self._columns[k] for k in chosen], rows)
        for margin in (30, 30_000):
            grid = 2 ** round(log2(margin / solution.least))
            unknowns = [fmpq(round(x * grid), grid) for x in solution.unknowns.tolist()]
            try:
                steps = square.solve(self._in_fractions([self._residue(unknowns)], rows))
            except ZeroDivisionError:
                return None
            for k, step in zip(chosen, steps.entries(), strict=True):
                unknowns[k] += step
            if any(self._in_fractions([self._residue(unknowns)], range(len(dense))).entries()):
                return None
            if found := self._decomposition(unknowns):
                return found
        return None

    def _residue(self, unknowns: Sequence[fmpq]) -> RationalPolynomial:
        return self._target - sum(x * each for x, each in zip(unknowns, self._columns, strict=True))

    def _decomposition(self, unknowns: Sequence[fmpq]) -> Decomposition | None:
        numbers = [x * unit for x, unit in zip(unknowns, self._units, strict=True)]
        grams = [gram.tolist() for gram in self._triangles(np.array(numbers, object))]
        if not all(is_positive_semidefinite(fmpq_mat(gram)) for gram in grams):
            return None
        squares = [
            {
                "basis": list(map(stored_polynomial, block.basis)),
                "gram": [list(map(str, row[: i + 1])) for i, row in enumerate(gram)],
            }
            for block, gram in zip(self._blocks, grams, strict=True)
        ]
        return Decomposition(squares, numbers[len(self._is_diagonal) :])


def _spectrum(gram: NDArray, dual: NDArray) -> tuple[NDArray, NDArray, NDArray]:
    """Eigenvalues, eigenvectors, and where the dual solution outweighs the matrix."""
    values, vectors = np.linalg.eigh(gram)
    weights = np.einsum("ij,ik,kj->j", vectors, dual, vectors)
    return values, vectors, values < np.maximum(np.minimum(weights, 1e-4), ZERO)


def _off_null_vectors(block: SquaresBlock, gram: NDArray, dual: NDArray) -> SquaresBlock:
    """For null vectors that are irrational: without the members that they touch."""
    _, vectors, is_null = _spectrum(gram, dual)
    touched = np.linalg.norm(vectors[:, is_null], axis=1) > 1e-3
    return SquaresBlock(block.factor, list(compress(block.basis, ~touched)))


def _on_face(block: SquaresBlock, gram: NDArray, dual: NDArray) -> SquaresBlock:
    values, vectors, is_null = _spectrum(gram, dual)
    if is_null.all():
        return SquaresBlock(block.factor, [])
    if not is_null.any():
        return block
    kept = vectors[:, ~is_null].T
    pivots = linalg.qr(kept, mode="r", pivoting=True)[1][: len(kept)]
    echelon = np.linalg.solve(kept[:, pivots], kept)
    blur = max(abs(values[is_null]).max(), 1e-12) / values[~is_null].min()
    rows = _small_fractions(echelon, tolerance=min(10 * blur**0.5, 0.02))
    if rows is None:
        return block
    scaled = [each / _magnitude(each) for each in block.basis]
    basis = [sum(x * each for x, each in zip(row, scaled, strict=True)) for row in rows]
    return SquaresBlock(block.factor, basis)


def _small_fractions(matrix: NDArray, tolerance: float) -> list[list[fmpq]] | None:
    """The fractions that fit better than chance would have them, by the widest margin."""
    entries, places = np.unique(matrix.round(12), return_inverse=True)
    bottoms = np.arange(1, DENOMINATORS[-1] + 1)
    tops = np.rint(entries[:, None] * bottoms)
    errors = abs(tops / bottoms - entries[:, None])
    worst = {limit: errors[:, :limit].min(1).max() for limit in DENOMINATORS}
    scores = {limit: error * limit**2 for limit, error in worst.items() if error < tolerance}
    if not scores or scores[limit := min(scores, key=scores.__getitem__)] >= CHANCE:
        return None
    chosen = errors[:, :limit].argmin(1).tolist()
    fractions = [fmpq(int(row[k]), k + 1) for row, k in zip(tops, chosen, strict=True)]
    return [[fractions[k] for k in row] for row in places.reshape(matrix.shape)]
