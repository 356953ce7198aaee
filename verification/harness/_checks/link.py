"""The claim that says how the quantities of a derivation combine, held to the same matrices."""

import hashlib
import json
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from fractions import Fraction
from math import inf
from typing import Any

import numpy as np

from verification.harness._checks.induction import CLAIM, Induction
from verification.harness._checks.inequality import Inequality
from verification.harness._checks.rate import Rate
from verification.harness._claims.claim import Handle
from verification.harness._claims.trials import Point, Profile, Row, Sample, to_json
from verification.harness._graph import storage
from verification.harness._graph.formulas import NotSymbolic, Symbolic, of_primitive
from verification.harness._graph.theorem import Case, Node, Relation
from verification.harness._kernel.certificates import Doubt
from verification.harness._kernel.inductions import ASSUMED
from verification.harness._kernel.magnitudes import Magnitudes
from verification.harness._rates.columns import measured_in
from verification.harness._scenarios.bracket import Bracket
from verification.harness._scenarios.draw import Draw
from verification.harness._scenarios.relation import together
from verification.harness._tracing.claims import has_promises, trace
from verification.harness._tracing.symbols import Symbols, branches
from verification.harness._tracing.tape import Untraceable

SEEDS = (0, 1)
MOST_TOLERATED = 0.25
_FREE_ARRAYS = ("size", "array", "unit", "positive", "hermitian", "psd", "every")


@dataclass(frozen=True)
class LinkFormulas:
    """What the theorem of a link says, in the names of a derivation."""

    bound: Symbolic
    conditions: Mapping[str, Sequence[Symbolic]]  # hypotheses that compare named quantities
    facts: Sequence[str]  # the other hypotheses
    digest: str

    @property
    def names(self) -> set[str]:
        formulas = [self.bound, *(each for listed in self.conditions.values() for each in listed)]
        return {part.args[0] for each in formulas for part in each.walk() if part.op == "name"}


@dataclass(frozen=True)
class Link:
    """A claim whose left side is what a derivation bounds, and whose right side combines the cited
    quantities. It has one `Inequality` or `Induction`, whose scenario has them as attributes.

    `inputs(rng, **point)` draws as the trials do, and returns the inputs of that scenario by name
    (its attributes, if it has `promises`). At the `points`, which default to some of the
    conclusion's, each quantity must then be what its trial measures, to a relative `tolerance`.
    """

    claim: Handle
    inputs: Callable[..., Mapping[str, Any]]
    _: KW_ONLY
    points: Sequence[Point] = ()
    tolerance: float = 0.02

    def __post_init__(self) -> None:
        checks = self.claim.checks if isinstance(self.claim, Handle) else ()
        if len(checks) != 1 or type(checks[0]) not in (Inequality, Induction):
            raise TypeError("a link is the handle of a claim with one Inequality or Induction")
        if getattr(checks[0], "order", None):
            raise TypeError("the sides of a link are numbers")
        if not 0 <= self.tolerance <= MOST_TOLERATED:
            raise ValueError(f"the tolerance of a link is from 0 to {MOST_TOLERATED}")

    @property
    def check(self) -> Any:
        return self.claim.checks[0]

    def formulas(self, names: Collection[str]) -> LinkFormulas:
        """Read off its theorem, so that they are what is proved. Raises `Doubt`."""
        check = self.check
        try:
            if isinstance(check, Induction):
                theorem = check.step_theorem()
            else:
                theorem = trace(check, promised=has_promises(check)).theorem
        except Untraceable as error:
            raise Doubt(f"its link {self.claim.id} has no theorem: {error}") from error
        if theorem.gap:
            raise Doubt(f"its link {self.claim.id} has no theorem: {theorem.gap}")
        found = [self._read(case, names) for case in theorem.cases]
        if len(set(map(repr, found))) > 1:
            raise Doubt(f"the bound or the hypotheses of its link {self.claim.id} branch")
        return LinkFormulas(*found[0], digest(storage.encoded(theorem)))

    def _read(self, case: Case, names: Collection[str]) -> tuple[Any, Any, Any]:
        is_iterated = isinstance(self.check, Induction)
        claims = [each for each in case.hypotheses if each.text == ASSUMED + CLAIM] or case.goals
        if len(claims) != 1:
            raise Doubt(f"its link {self.claim.id} must have two sides")
        for node in case.inputs:
            if not _is_free(node) and not (is_iterated and node.detail.name.endswith("at step t")):
                raise Doubt(
                    f"its link {self.claim.id} draws {node.detail.name} between limits. Draw it "
                    "with none, and state them in `given`"
                )
        named = {node: name for name, node in case.names.items() if name in names}
        try:
            bound = _order(claims[0].right, named)
        except NotSymbolic as error:
            raise Doubt(
                f"the right side of its link {self.claim.id} must be a positive formula in "
                f"attributes named {', '.join(sorted(names))}, but it holds {error}"
            ) from error
        conditions: dict[str, list[Symbolic]] = {}
        facts = []
        for text in self.check.given:
            try:
                stated = (each for each in case.hypotheses if each.text == text)
                conditions[text] = [_condition(each, named) for each in stated]
            except NotSymbolic:
                facts.append(text)
        return bound, conditions, facts

    def require_same_quantities(self, derivation: Any, formulas: LinkFormulas) -> None:
        """Every trial gets the generator that `inputs` gets. Raises `Doubt` where they differ."""
        for point in self.points or _some_points(derivation.of):
            for seed in SEEDS:
                place = ", ".join(f"{name} = {value}" for name, value in point.items())
                if fault := next(self._faults(derivation, formulas, point, seed), ""):
                    raise Doubt(f"at {place}, {fault}")

    def _faults(
        self, derivation: Any, formulas: LinkFormulas, point: Point, seed: int
    ) -> Iterator[str]:
        inputs = self.inputs(np.random.default_rng(seed), **point)
        s, id = self._scenario(inputs), self.claim.id
        for text in formulas.facts:
            stated = self.check.given[text](s)
            if together(stated if isinstance(stated, list) else [stated]).broken:
                yield f"the trial does not meet the hypothesis “{text}” of {id}"
        for name in sorted(formulas.names - point.keys() - derivation.cites.keys()):
            yield f"nothing says what {name} in {id} should be; give it in the link's `points`"
        pairs = {f"the left side of {id}": (self._left(s), _measured(derivation.of, point, seed))}
        known = {**point, **inputs}
        for name, cited in derivation.cites.items():
            if name in formulas.names:
                ours = _attribute(s, name)
                measured = _measured(cited.rate, _their_point(cited, point), seed)
                factor = _value(cited.factor, known)
                pairs[f"{name} in {id}"] = (
                    ours,
                    Bracket(measured.low * factor, measured.high * factor),
                )
        for name, value in point.items():
            if name in formulas.names:
                pairs[f"{name} in {id}"] = _attribute(s, name), Bracket.of(value)
        for what, (ours, measured) in pairs.items():
            ours, slack = Bracket.of(ours), 1 + self.tolerance
            if not (ours.low <= slack * measured.high and measured.low <= slack * ours.high):
                yield (
                    f"{what} is {float(ours.high):.4g}, but its trial has "
                    f"{float(measured.high):.4g} from the same random numbers"
                )

    def _scenario(self, inputs: Mapping[str, Any]) -> Any:
        if not has_promises(self.check):
            return self.check.scenario(_SizesWithoutLimit(fixed=inputs))
        s = object.__new__(self.check.scenario)
        vars(s).update(inputs)
        return s

    def _left(self, s: Any) -> Any:
        if not isinstance(self.check, Induction):
            return self.check.sides(s)[0]
        return self.check.sides(s, self.check.iteration.after(s, self.check.horizon, Draw()))[0]


class _SizesWithoutLimit(Draw):
    """The upper limit of a size is for sampling alone."""

    def size(self, name: str, low: int, high: float = inf) -> int:
        return super().size(name, low, inf if name in self._fixed else high)


def digest(theorem: Mapping[str, Any]) -> str:
    return hashlib.sha256(json.dumps(theorem, sort_keys=True).encode()).hexdigest()[:16]


def _is_free(node: Node) -> bool:
    if node.detail.kind not in ("uniform", "scale"):
        return node.detail.kind in _FREE_ARRAYS
    low, high = (arg.detail for arg in node.args)
    return low in ("0", "-inf") and high == "inf"


def _formula(node: Node, named: Mapping[Node, str]) -> Symbolic:
    if node in named:
        return Symbolic.named(named[node])
    if node.op == "number" and "inf" not in node.detail:
        top, bottom = Fraction(node.detail).as_integer_ratio()
        return Symbolic.lifted(top if bottom == 1 else top / bottom)
    if node.op == "real":
        return _formula(node.args[0], named)
    if node.op == "input":
        raise NotSymbolic(f"the input {node.detail.name}")
    return of_primitive(node.op, *(_formula(arg, named) for arg in node.args))


def _order(node: Node, named: Mapping[Node, str]) -> Symbolic:
    """A formula that has an order of magnitude."""
    formula = _formula(node, named)
    Magnitudes().of(formula)
    return formula


def _condition(stated: Relation, named: Mapping[Node, str]) -> Symbolic:
    if stated.symbol == "=" or stated.order:
        raise NotSymbolic("no comparison of numbers")
    return Symbolic.of(stated.symbol, *(_order(side, named) for side in stated.sides))


def _some_points(rate: Rate) -> list[Point]:
    """The first, and the middle ones of a few sweeps."""
    sweeps = [path.points(0) for path in rate.paths(Profile.QUICK)[:3]]
    if not sweeps:
        raise Doubt("its conclusion has no sweep at the quick profile; give the link `points`")
    return [sweeps[0][0], *(points[len(points) // 2] for points in sweeps)]


def _their_point(cited: Any, ours: Point) -> Point:
    """The cited rate's own parameters, at our values where we have them."""
    space, sweeps = cited.rate.space, cited.rate.sweeps
    own = {**space.start, **space.at} or sweeps[0].points(Profile.STANDARD)[0]
    point = {name: ours.get(name, value) for name, value in own.items()}
    renamed = {name: _value(formula, ours) for name, formula in cited.renamed.items()}
    return point | {name: value for name, value in renamed.items() if name in point}


def _value(formula: Callable[[Any], Any], known: Mapping[str, Any]) -> Any:
    _, value = next(branches(lambda: formula(Symbols(known))))
    if isinstance(value, Symbolic):
        raise Doubt(f"the inputs of its link do not give all that {value} reads")
    return value


def _measured(rate: Rate, point: Point, seed: int) -> Bracket:
    row: Row = json.loads(to_json(rate.study.trial(np.random.default_rng(seed), **point)))
    found = measured_in(rate.measured, Sample(point, [row]))
    return Bracket(float(np.min(found.low)), float(np.max(found.high)))


def _attribute(s: Any, name: str) -> Any:
    return s[name] if isinstance(s, Mapping) else getattr(s, name)
