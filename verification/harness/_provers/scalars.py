"""The order in which a claim about numbers is offered to z3 and to algebra and calculus."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import partial
from typing import Any

from verification.harness._graph.theorem import Theorem
from verification.harness._kernel.certificates import Countermodel, Doubt
from verification.harness._kernel.proofs import prove
from verification.harness._provers.analysis import Analysis, Limit

FEW_INPUTS = 2  # with no more than these, z3 is quick and seldom gives up


def proposals(theorem: Theorem) -> Iterator[tuple[str, Callable[[], Mapping[str, Any]]]]:
    """Each checker with what finds its certificate. Those that would prove the most come first."""
    analysis = Analysis(theorem)
    far_limits = analysis.far_limits if analysis.is_algebraic else []
    by_solver = "scalars", partial(_for_solver, theorem, far_limits)
    is_small = all(len(case.inputs) <= FEW_INPUTS for case in theorem.cases)
    is_solver_first = is_small and analysis.is_algebraic
    if is_solver_first:
        yield "scalars", partial(_widest_for_solver, theorem, analysis)
    yield "analysis", analysis.on_wide_ranges
    if analysis.far_limits and not is_solver_first:
        yield by_solver
    yield "unbounded", dict
    yield "analysis", analysis.on_declared_ranges
    if not analysis.far_limits and not is_solver_first:
        yield by_solver


def _widest_for_solver(theorem: Theorem, analysis: Analysis) -> dict[str, Any]:
    if analysis.near_limits:
        widest = {"sizes": "any", "without": [*analysis.far_limits, *analysis.near_limits]}
        with suppress(Doubt):
            prove(theorem, "scalars", widest)
            return widest
    return _for_solver(theorem, analysis.far_limits)


def _for_solver(theorem: Theorem, far_limits: Sequence[Limit]) -> dict[str, Any]:
    """The next reading is tried where z3 finds a point against one, but not if it gives up."""
    nodes = (node for case in theorem.cases for node in case.nodes)
    has_roots = any(node.op == "sqrt" and node.args[0].op == "number" for node in nodes)
    readings: list[dict[str, Any]] = [{"without": far_limits}] if far_limits else []
    readings += [{}, {"exact_roots": True}] if has_roots else [{}]
    for reading in readings[:-1]:
        with suppress(Countermodel):
            prove(theorem, "scalars", {"sizes": "any", **reading})
            return {"sizes": "any", **reading}
    return {"sizes": "any", **readings[-1]}
