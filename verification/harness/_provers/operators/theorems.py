"""Guesses which textbook theorems bear on a claim, from the quantities that it names."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import combinations, combinations_with_replacement, permutations, product

from verification.harness._kernel.operators.argument import Argument
from verification.harness._kernel.operators.symbols import Symbol, singular_values
from verification.harness._kernel.operators.terms import (
    ENTRY_NORMS,
    LAST,
    ONE,
    ZERO,
    Term,
    dimension,
    parts,
    term,
)
from verification.harness._kernel.operators.wholes import simplified
from verification.harness._provers.operators.equations import partitions
from verification.harness._provers.operators.written import (
    Pair,
    adjoint,
    as_products,
    as_sums,
    factors,
    looks_semidefinite,
    negative,
    transposed,
)

ENDS = {"lowest": ZERO, "highest": LAST}
SECOND = (ONE, term("number", "-2"))
ISOMETRIES = ("leading", "trailing", "frame")
MOST_MATRICES = 5


def _distinct(terms: Iterable[Term]) -> list[Term]:
    return list(dict.fromkeys(terms))


def _minus(left: Term, right: Term) -> Term:
    return simplified(term("-", left, right))


def _mirrored(index: Term) -> Term:
    return _minus(LAST, index)


def given_semidefinite(argument: Argument) -> list[Term]:
    laws = (law for law in argument.case.laws.values() if not law.variables)
    sides = (each.args for law in laws for each in law.relations if each.op == "≤")
    return [high.args[0] for low, high in sides if low is ZERO and high.args[1:] == ("lowest",)]


class TheoremSearch:
    """`use` takes the name of a rule and its arguments, and ignores a rule that does not apply."""

    def __init__(self, argument: Argument, use: Callable[..., object], claim: Term) -> None:
        self.argument, self.use = argument, use
        self.given = given_semidefinite(argument)
        case = argument.case
        bounds = [r for law in case.laws.values() if not law.variables for r in law.relations]
        bounds = [each for each in bounds if each.op != "=" and each.args[0] is not ZERO]
        self.terms = parts([claim, *(each for each in case.given if each.is_number), *bounds])

    def apply(self) -> None:
        self._eigenvalues()
        self._singular_values()
        self._spectra()
        self._low_rank()
        self._entries()
        self._semidefinite()
        self._determinants()
        self._ranks()
        self._functions()

    def _with(self, *ops: str) -> list[Term]:
        return [each for each in self.terms if each.op in ops]

    def _under(self, *ops: str) -> list[Term]:
        """The matrices to which these operations are applied."""
        found = _distinct(each.args[0] for each in self._with(*ops))
        return [each for each in found if each.rows and each.cols][-MOST_MATRICES:]

    def _sums(self, x: Term, others: Iterable[Term]) -> list[Pair]:
        """As it is written, and as each of the others plus the difference."""
        written = as_sums(x)
        alike = (y for y in others if y.shape == x.shape and y not in (x, *(a for a, _ in written)))
        return [*written, *((y, term("-", x, y)) for y in alike)]

    def _may_be_semidefinite(self, x: Term) -> bool:
        return looks_semidefinite(x) or (bool(self.given) and x.rows == x.cols)

    def _position(self, X: Term, index: Term) -> Term | None:
        count = singular_values(Symbol(X, 2)).shape[0]
        found = self.argument.wholes.position(Symbol(index), count)
        return found.term if found else None

    def _positions(
        self, X: Term, entries: Sequence[Pair], turn: Callable[[Term], Term]
    ) -> list[Term]:
        found = (self._position(X, turn(index)) for Y, index in entries if Y is X)
        return [each for each in found if each]

    def _splits(
        self, X: Term, k: Term, entries: Sequence[Pair], turn: Callable[[Term], Term]
    ) -> Iterator[tuple[Term, ...]]:
        """Summands of X, and indices for them whose sum is at most k."""
        for A, B in self._sums(X, _distinct(Y for Y, _ in entries)):
            for i in _distinct([k, *self._positions(A, entries, turn)]):
                for j in _distinct([_minus(k, i), *self._positions(B, entries, turn)]):
                    yield A, B, i, j, k

    def _eigenvalues(self) -> None:
        entries = [
            (x.args[0], ENDS[x.args[1]]) for x in self._with("eigenvalue") if x.args[1] in ENDS
        ]
        entries += [(x.args[0], x.args[1]) for x in self._with("eigenvalue_at")]
        if self.given or entries or self._with("inverse"):
            normed = (x.args[0] for x in self._with("norm") if x.args[1] == "op")
            for H in filter(self._may_be_semidefinite, normed):
                entries += [(H, LAST)] if looks_semidefinite(H) else [(H, LAST), (H, ZERO)]
        if entries:
            entries += [(H, ZERO) for H in self.given]
        reached = dict.fromkeys(entries)
        for (H, index), turn in product(dict.fromkeys(entries), (simplified, _mirrored)):
            if k := self._position(H, turn(index)):
                for A, B, i, j, _ in self._splits(H, k, entries, turn):
                    if self.use("weyl", A, B, i, j, k):
                        reached |= dict.fromkeys([(A, turn(i)), (B, turn(j))])
                for i in self._positions(H, entries, turn):
                    if i is not k:
                        self.use("weyl", H, term("*", ZERO, H), i, ZERO, k)
                self._compressions(H, k, entries, turn)
        for H, index in reached:
            self._one_eigenvalue(H, index)
        if any(index in SECOND for _, index in entries):
            matrices = _distinct(H for H, _ in entries)
            for H in matrices:
                self.use("partial_sums", H, ONE)
                for A, B in self._sums(H, matrices):
                    self.use("ky_fan", A, B, term("+", ONE, ONE))

    def _compressions(
        self, part: Term, j: Term, entries: Sequence[Pair], turn: Callable[[Term], Term]
    ) -> None:
        for H, (left, Q) in product(_distinct(H for H, _ in entries), as_products(part)):
            if H is not part and Q.rows == H.rows and left.op != "input":
                for i in self._positions(H, entries, turn):
                    self.use("interlacing", H, Q, i, j)

    def _one_eigenvalue(self, H: Term, index: Term) -> None:
        self.use("ends", H, index)
        self.use("attained", H)
        self.use("multiple", H, ONE, index)
        if H.op in ("*", "/") and H.args[0] is not LAST:
            c, K = H.args if H.op == "*" else (term("/", ONE, H.args[1]), H.args[0])
            self.use("multiple", K, c, index)
            self.use("ends", K, index)
        if H.op in ("hadamard", "kron"):
            self.use("hadamard" if H.op == "hadamard" else "kronecker", *H.args)
            if H.op == "hadamard" and looks_semidefinite(H):
                self.use("schur_product", *H.args)
            for each in filter(looks_semidefinite, (H, *H.args)):
                self.use("semidefinite_norms", each)
        if H.op == "flip" or (H.op == "*" and H.args[0] is LAST):
            self._one_eigenvalue(H.args[H.op == "*"], _mirrored(index) if H.op == "*" else index)
        for (X, Y), turn in product(as_products(H), (simplified, _mirrored)):
            if X.cols != H.cols and (i := self._position(H, turn(index))):
                self.use("inertia", X, Y, i)
        for X, i in product(self._under("singular_at", "norm", "inverse"), [_mirrored(index)]):
            if H.rows in X.shape and H.op == "@" and (place := self._position(H, i)):
                self.use("singular_squares", X, place)

    def _singular_values(self) -> None:
        entries = [(x.args[0], x.args[1]) for x in self._with("singular_at")]
        if not entries:
            return
        entries += [(x.args[0], ZERO) for x in self._with("norm") if x.args[1] == "op"]
        entries += [(X, LAST) for X in self._under("inverse")]
        for X, index in dict.fromkeys(entries):
            self.use("singular_inverse", X, index)
            self.use("singular_inverse", X, LAST)
            if k := self._position(X, index):
                for split in self._splits(X, k, entries, simplified):
                    self.use("singular_weyl", *split)
                for i in _distinct([ZERO, *self._positions(X, entries, simplified)]):
                    self.use("singular_weyl", X, term("*", ZERO, X), i, ZERO, k)
                self._products(X, k)
                if k is not ZERO and any(x.args[1] != "op" for x in self._with("norm")):
                    self.use("decay", X, k)
        for x in _distinct(each.args[0] for each in self._with("norm")):
            self._products(x, ZERO)

    def _products(self, x: Term, k: Term) -> None:
        for left, right in as_products(x):
            for X, Y in ((left, right), (transposed(right), transposed(left))):
                self.use("singular_product", X, Y, k)
                self.use("least_singular", X, Y, k)
                if (Y.args[0] if Y.op == "flip" else Y).op in ISOMETRIES:
                    self.use("contraction", Y)

    def _spectra(self) -> None:
        """Whole vectors of eigenvalues or singular values, and sums of the first few."""
        counts = _distinct(each.args[1] for each in self._with("leading"))
        matrices = self._under("eigenvalues")
        bases = [Q for Q in self.terms if Q.cols and Q.op in (*ISOMETRIES, "input", "@")]
        for H in matrices:
            self.use("moments", H)
            for (A, B), k in product(self._sums(H, matrices), counts):
                self.use("ky_fan", A, B, k)
            for Q in bases if counts else ():
                self.use("maximum_principle", H, Q)
            for k in counts if self._with("diagonal") else ():
                self.use("majorisation", H, k)
        for H, K in combinations(matrices, 2):
            self.use("lidskii", H, K)
            if H.shape == K.shape:
                self._by_size(term("-", H, K))
            self.use("ordered_trace", H, K)
        matrices = self._under("singular_values")
        for X in matrices:
            self.use("singular_moments", X)
            self.use("invariants", X)
            for (A, B), k in product([(X, negative(X)), *self._sums(X, matrices)], counts):
                self.use("ky_fan_norm", A, B, k)
        for X, Y in permutations(matrices, 2):
            if self.use("mirsky", X, Y):
                self._by_size(term("-", X, Y))
            for Z in (X, adjoint(X), transposed(X)):
                self.use("von_neumann", Z, Y)

    def _by_size(self, X: Term) -> None:
        if any(size in self.terms for size in X.rows + X.cols):
            self.use("dimension_bounds", X)

    def _low_rank(self) -> None:
        matrices = self._under("singular_values", "singular_at", "lefts", "left")
        matrices = matrices or [X for X in self._under("norm") if X.op == "input"]
        counts = [each.args[1] for each in self._with("leading")] + [ONE] * bool(self._with("left"))
        for error, X in product(self._under("norm"), matrices):
            others = [b if error.op == "+" else negative(b) for a, b in as_sums(error) if a is X]
            others += [error.args[0]] * (error.op == "-" and error.args[1] is X)
            for Y, Z in (pair for other in others for pair in as_products(other)):
                if Y.cols not in X.shape and self.use(
                    "eckart_young", X, negative(Y) if error.op == "+" else Y, Z
                ):
                    self.use("singular_moments", X)
                    counts.append(dimension(Y.cols))
        for X, k in product(matrices, _distinct(counts)):
            self.use("first_dropped", X, k)
            if self._with("lefts", "left"):
                self.use("truncation", X, k)
                if k.op == "min":
                    self.use("low_rank", X, k.args[0])

    def _entries(self) -> None:
        indices = _distinct(each.args[1] for each in self._with("coordinate"))[:3]
        norms = [x.args for x in self._with("norm")]
        has_entry_norm = any(order in ENTRY_NORMS for _, order in norms)
        for x in self._with("trace", "@") if has_entry_norm else ():
            for X, Y in as_products(x.args[0] if x.op == "trace" else x):
                self.use("entry_duality", X, Y)
                self.use("entry_duality", Y, X)
                self.use("entry_product", X, Y)
                self.use("trace", x)
                for pair in as_products(Y):
                    self.use("entry_product", *pair)
        if indices or has_entry_norm or self._with("moduli", "hadamard"):
            plain = (X.args[0] if X.op == "moduli" else X for X in self._under("norm"))
            for X in _distinct(plain):
                self.use("equivalence", X)
                for i, j in product(indices, repeat=2):
                    if X.op == "diag":
                        self.use("entry", X.args[0], i, ZERO)
                    else:
                        self.use("entry", X, i, j)
        for x in self._with("@") if self._with("moduli") else ():
            if len(all_ := factors(x)) in (2, 3):
                X, Y, Z = [*all_, term("eye", *x.cols)][:3]
                for i, j in product(indices or [ZERO], repeat=2):
                    self.use("moduli_product", X, Y, Z, i, j)
        for X in self._under("diagonal"):
            self.use("pinching", X)
            for _, right in as_products(X):
                self.use("gram", right)

    def _semidefinite(self) -> None:
        """Without a hypothesis, an inverse or an eigenvalue, multiplying out does as well."""
        if not (self.given or self._with("inverse", "root", "eigenvalue", "eigenvalue_at", "det")):
            return
        normed = self._under("norm", "singular_at", "det")
        for H in filter(self._may_be_semidefinite, normed):
            self.use("semidefinite_norms", H)
        vectors = [x for x in self._with("input", "unit", "coordinate") if x.rows and not x.cols]
        inverted = [H for H in self._under("inverse") if self._may_be_semidefinite(H)]
        for H in (*self.given, *inverted):
            columns = [x for x in vectors if x.rows == H.rows]
            for x in (*columns, term("eye", *H.rows)):
                self.use("semidefinite", H, x)
                if H in inverted:
                    y = term("@", term("inverse", H), x)
                    self.use("solution", H, x, y)
                    if self._with("eigenvalue"):
                        self.use("kantorovich", H, x)
                    self.use("cauchy_schwarz", H, x, y)
                    self.use("semidefinite", H, y)
            for x, y in permutations(columns, 2):
                self.use(
                    "cauchy_schwarz", H, x, term("@", term("inverse", H), y) if H in inverted else y
                )
        for D in (each for each in self.given if each.op == "diag"):
            mean = term("/", term("trace", D), dimension(D.rows))
            self.use("square", term("-", D, term("*", mean, term("eye", *D.rows))))
        for x in self._under("trace"):
            pairs = [
                (term("eye", *x.rows), x),
                *(pair for p in as_products(x) for pair in (p, p[::-1])),
            ]
            for H, K in pairs if self._with("eigenvalue") or self.given else ():
                if self._may_be_semidefinite(H):
                    self.use("weighted_trace", H, K)
                    self.use("ends", K, ZERO)
        if self.given:
            weights = [*self.given, *self.argument.case.names]
            for H, K in combinations_with_replacement(weights[:MOST_MATRICES], 2):
                self.use("schur_product", H, K)
                if self._with("eigenvalue"):
                    self.use("weighted_trace", H, K)

    def _determinants(self) -> None:
        matrices = self._under("det")
        inverted = self._under("inverse")
        for X in matrices:
            self.use("volume", X)
            if X.op == "kron":
                self.use("kronecker_determinant", *X.args)
            for _, k, rest in partitions(self.terms):
                self.use("schur_determinant", X, k, rest)
            for pair in [*as_products(X), *([(X, X.args[0])] if X.op == "inverse" else [])]:
                self.use("determinant_product", *pair)
                self.use("determinant_product", *pair[::-1])
            if X.op in ("*", "/"):
                c, Y = X.args if X.op == "*" else (term("/", ONE, X.args[1]), X.args[0])
                self.use("determinant_multiple", Y, c)
            for A, B in as_sums(X):
                if A in inverted:
                    self.use("determinant_product", A, term("@", term("inverse", A), X))
                    B = term("@", term("inverse", A), B) if B.op != "*" else B
                for left, right in as_products(B) if A.op == "eye" or A in inverted else ():
                    self.use("sylvester", left, right)
            if self._may_be_semidefinite(X):
                self._semidefinite_determinant(X, matrices)
        for pair in permutations(matrices, 2):
            self.use("determinant_product", *pair)

    def _semidefinite_determinant(self, H: Term, matrices: Sequence[Term]) -> None:
        self.use("determinant_bounds", H)
        for A, B in self._sums(H, matrices if self.given or self._with("log") else ()):
            if self.use("minkowski", A, B):
                self.use("determinant_bounds", B)
        if self._with("log", "power"):
            self.use("log_tangent", H)
            shares = [x for x in parts([H]) if x.op == "input" and x.is_number]
            for (A, B), t in product(permutations(matrices, 2), [term("number", "1/2"), *shares]):
                if H not in (A, B):
                    self.use("log_concave", A, B, t)

    def _ranks(self) -> None:
        matrices = self._under("rank")
        for X in matrices:
            self.use("rank_bounds", X)
            self.use("projector_rank", X)
            for pair in self._sums(X, matrices):
                self.use("rank_sum", *pair)
            for pair in as_products(X):
                self.use("rank_product", *pair)
                for factor in pair:
                    self.use("rank_bounds", factor)
                    self.use("projector_rank", factor)

    def _functions(self) -> None:
        for X in self._under("general_values"):
            self.use("spectral_radius", X)
            self.use("invariants", X)
        for X in self._under("expm"):
            self.use("exponential", X)
            self.use("jacobi", X)
            for pair in as_sums(X)[:1]:
                self.use("golden_thompson", *pair)
        for pair in combinations(self._under("root"), 2):
            self.use("continuous_root", *pair)
