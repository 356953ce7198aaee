"""What is known of one case so far. Each fact is a relation between nodes that exist."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from verification.harness._graph.theorem import Case, Node, Relation, interpret, walk
from verification.harness._kernel.certificates import Doubt
from verification.harness._kernel.indices.polynomials import is_natural
from verification.harness._kernel.indices.reading import IndexCase
from verification.harness._kernel.indices.signs import Signs, constant
from verification.harness._kernel.steps.formulas import Formulas
from verification.harness._kernel.steps.shapes import Shapes

ARITHMETIC = {
    *("add", "subtract", "multiply", "divide", "negative", "power", "sqrt", "abs"),
    *("minimum", "maximum"),
}


class Facts:
    """A premise that cannot be read is left out, which only makes the theorem stronger."""

    def __init__(self, case: Case) -> None:
        self.case, self.shapes, self.signs = case, Shapes(case), Signs()
        self.known: list[Relation] = []
        self._nodes = {(node.op, node.args, node.detail): node for node in case.nodes}
        self._indices = IndexCase(case)
        self._stands_for: dict[Node, Node] = {}
        self._plain: dict[Node, Node] = {}
        self._checked: set[Node] = set(case.inputs)
        self.zero = self.number(0)
        self.goals = [_between(goal, goal.strongest) for goal in case.goals]
        for goal in self.goals:
            self._assume_existence(goal)
        premises = [_between(each, each.weakest) for each in case.premises]
        for premise in (*self._limits(), *premises):
            with suppress(Doubt):
                self._assume_existence(premise)
                self.known.append(premise)

    def node(self, op: str, args: Iterable[Node] = (), detail: Any = None) -> Node:
        """Equal formulas are one object."""
        if op == "input":
            raise Doubt("a step brings in a new input")
        key = op, tuple(args), detail
        return self._nodes.setdefault(key, Node(*key))

    def number(self, value: int) -> Node:
        return self.node("number", (), str(value))

    def norm(self, x: Node) -> Node:
        axes = tuple(range(len(self.shapes.shape(x))))
        return self.node("norm", [x], axes) if axes else self.node("abs", [x])

    def is_real_number(self, node: Node) -> bool:
        return self.signs.is_real(node) and not self.shapes.shape(node)

    def is_on_numbers(self, relation: Relation) -> bool:
        return relation.order is None and all(map(self.is_real_number, relation.sides))

    def _limits(self) -> Iterator[Relation]:
        for x in self.case.inputs:
            if x.detail.is_number:
                yield from self.within(x, x.detail.kind, *x.args)
            elif x.detail.kind == "unit":
                yield Relation(self.norm(x), "=", self.number(1))

    def within(self, x: Node, kind: str, low: Node, high: Node) -> Iterator[Relation]:
        """What the range of a number says. A size may exceed a fixed upper limit."""
        if kind == "scale":
            yield Relation(self.zero, "<", x)
        if low.detail != "-inf":
            yield Relation(low, "≤", x)
        if high.detail != "inf" and not (kind == "size" and high.op == "number"):
            yield Relation(x, "≤", high)

    def _assume_existence(self, stated: Relation) -> None:
        self.known += self.for_existence([stated])

    def for_existence(self, relations: Iterable[Relation]) -> list[Relation]:
        """What must hold for their sides to exist. Raises `Doubt` unless they are well formed."""
        sides = [side for each in relations for side in each.sides]
        nodes = _parts(sides, {"input"})
        for node in nodes:
            if node.op == "input" and node not in self._checked:
                raise Doubt(f"a step uses {node.detail.name}, which is no input of the claim")
        for node in _parts(sides, {"input", "exp"}):  # a Fourier matrix is read as a whole
            if node not in self._checked:
                self.shapes.require_usual(node)
                self._checked.add(node)
        return [each for node in nodes for each in self._domain(node)]

    def _domain(self, node: Node) -> Iterator[Relation]:
        match node.op:
            case "divide":
                yield Relation(self.zero, "<", self._moduli(node.args[1]))
            case "unit":
                yield Relation(self.zero, "<", self.norm(node.args[0]))
            case "sqrt":
                yield Relation(self.zero, "≤", node.args[0])
            case "power":
                base, exponent = node.args[0], constant(node.args[1])
                if exponent is None:
                    raise Doubt("a step has an exponent that is not a plain number")
                if exponent.denominator > 1:
                    yield Relation(self.zero, "≤", base)
                if exponent < 0:
                    yield Relation(self.zero, "<", self._moduli(base))

    def _moduli(self, divisor: Node) -> Node:
        return divisor if self.signs.is_nonnegative(divisor) else self.node("abs", [divisor])

    def plain(self, node: Node) -> Node:
        """A node of the same value, in whose arithmetic each part is the one that it stands for."""

        def rebuilt(each: Node, *args: Node) -> Node:
            if each in self._stands_for:
                return self._stands_for[each]
            return self.node(each.op, args, each.detail) if each.op in ARITHMETIC else each

        if node not in self._plain:
            interpret([node], rebuilt, self._plain)
        return self._plain[node]

    def source(self, relation: Relation) -> Relation | None:
        """The known fact that says this, or the relation itself if it is evident."""
        left, right = map(self.plain, relation.sides)
        if relation.order is None and self._is_evident(left, relation.symbol, right):
            return relation
        for fact in self.known:
            sides = tuple(map(self.plain, fact.sides))
            is_same = sides == (left, right) or (fact.symbol == "=" and sides == (right, left))
            is_enough = relation.symbol in (fact.symbol, "≤")
            if is_same and is_enough and fact.order == relation.order:
                return fact
        return None

    def _is_evident(self, left: Node, symbol: str, right: Node) -> bool:
        if left is right:
            return symbol != "<"
        low, high = constant(left), constant(right)
        if low is not None and high is not None:
            return {"<": low < high, "≤": low <= high, "=": low == high}[symbol]
        with suppress(Doubt):
            room = self.shapes.size(right) - self.shapes.size(left)
            if symbol != "=" and is_natural(room - int(symbol == "<")):
                return True
        if low != 0 or symbol == "=":
            return False
        return self.signs.is_nonnegative(right) if symbol == "≤" else self._is_positive(right)

    def _is_positive(self, node: Node) -> bool:
        """An entry or the norm of a positive input, which is not empty."""
        array = node.args[0] if node.op in ("index", "min", "max", "norm") else node
        if array.op != "input" or array.detail.kind != "positive":
            return False
        return all(is_natural(n - 1) for n in self.shapes.shape(array))

    def require(self, relation: Relation) -> None:
        if self.source(relation) is None:
            raise Doubt(f"no step reaches {Formulas(self.case).relation(relation)}")

    def deduce(self, needed: Sequence[Relation], found: Sequence[Relation]) -> None:
        """For relations of which the first are known to imply the others, where all exist."""
        for each in (*self.for_existence([*needed, *found]), *needed):
            self.require(each)
        self.known += found

    def identify(self, left: Node, right: Node, *, are_interchangeable: bool = False) -> None:
        equation = Relation(left, "=", right)
        for each in self.for_existence([equation]):
            self.require(each)
        if not self._indices.are_equal(left, right):
            raise Doubt(f"multiplying out does not show {Formulas(self.case).relation(equation)}")
        if not are_interchangeable:
            self.known.append(equation)
        elif self.shapes.shape(left) == self.shapes.shape(right):
            self._stands_for[left] = self._stands_for[right] = self.plain(right)
            self._plain.clear()

    def substituted(self, nodes: Iterable[Node], values: Mapping[Node, Node]) -> dict[Node, Node]:
        """The image of each node and of its parts. An input without a value stays as it is."""

        def image(node: Node, *args: Node) -> Node:
            return node if node.op == "input" else self.node(node.op, args, node.detail)

        return interpret(walk(nodes), image, dict(values))

    def specialised(self, premise: Relation, at: Sequence[Node]) -> Relation:
        """What a premise about every vector says of these."""
        values = dict(zip(premise.bound_variables, at, strict=True))
        self.deduce([Relation(value, "=", value) for value in at], [])
        if any(self.shapes.shape(x) != self.shapes.shape(value) for x, value in values.items()):
            raise Doubt(f"the hypothesis “{premise.text}” is applied to a vector of another length")
        images = self.substituted(premise.weakest, values)
        return _between(premise, [images[side] for side in premise.weakest])


def _parts(roots: Sequence[Node], closed: set[str]) -> list[Node]:
    """In the order of `walk`, but not looking into the operations that are `closed`."""
    nodes, used = walk(roots), set(roots)
    for node in reversed(nodes):
        if node in used and node.op not in closed:
            used.update(node.args)
    return [node for node in nodes if node in used]


def _between(relation: Relation, sides: Sequence[Node]) -> Relation:
    return replace(relation, left=sides[0], right=sides[1])
