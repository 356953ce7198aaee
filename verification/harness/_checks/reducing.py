"""Write a derivation down as the obligations that the kernel can check."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from verification.harness._checks.link import LinkFormulas
from verification.harness._graph.formulas import NotSymbolic, Symbolic
from verification.harness._kernel import smt
from verification.harness._kernel.certificates import Doubt
from verification.harness._kernel.derivations import require_large_logarithms
from verification.harness._kernel.obligations import CITED_LARGE, LAMBDA, Obligation, negated
from verification.harness._kernel.reductions import BOUND_IS_MET, UNREADABLE, CitedBound, Reduction
from verification.harness._scenarios.relation import Inequation
from verification.harness._tracing.symbols import Symbols, branches, terms_of


@dataclass(frozen=True)
class _DerivationBranch:
    """A derivation along one way through the branches of its formulas."""

    known: Mapping[str, Symbolic]
    obligations: Sequence[Obligation]
    scope: str
    conditioned: Sequence[str]  # the cited quantities whose claims ask for a large C₁


def reduced(derivation: Any) -> Reduction:
    """Raises `Doubt` where the derivation takes for granted what it may not."""
    link = _link_formulas(derivation) if derivation.by else None
    try:
        traced = branches(lambda: _formulas(derivation), plainly=True)
        ways = [_way(derivation, assumed, formulas, link) for assumed, formulas in traced]
        obligations = [each for way in ways for each in way.obligations]
        negated(obligations)
    except NotSymbolic as error:
        raise ValueError(f"orders of magnitude cannot follow {error}") from error
    reduction = Reduction(
        obligations,
        [way.known for way in ways],
        growing_sizes(derivation),
        derivation.premises,
        " ".join(dict.fromkeys(way.scope for way in ways)),
        derivation.of.space.names,
        cited={
            name: CitedBound(
                claim.id,
                _failure(derivation, claim.rate, claim.renamed),
                claim.is_of_mean,
                any(name in way.conditioned for way in ways),
            )
            for name, claim in derivation.cites.items()
        },
        failure=_failure(derivation, derivation.of, {}),
        facts=[*derivation.facts, *(link.facts if link else ())],
        link=link.digest if link else "",
    )
    require_large_logarithms(reduction)
    if link:
        return replace(reduction, combination="link")
    if not derivation.combined:
        return replace(reduction, combination="none")
    if _same_quantities(derivation, reduction) and not derivation.up_to_logs:
        sentence = "The stated quantity is one of the cited ones, in the same trial."
        return replace(
            reduction, combination="same quantity", scope=f"{reduction.scope} {sentence}"
        )
    sentence = "How the quantities combine is the author's reading, which nothing has checked."
    return replace(reduction, scope=f"{reduction.scope} {sentence}")


def _link_formulas(derivation: Any) -> LinkFormulas:
    space = derivation.of.space
    numbers = (name for name, value in space.at.items() if not isinstance(value, str | bool))
    parameters = {*space.start, *numbers, *space.inputs, *growing_sizes(derivation)}
    return derivation.by.formulas(frozenset(parameters | derivation.cites.keys()))


def _failure(derivation: Any, rate: Any, renamed: Mapping[str, Any]) -> Symbolic | None:
    def stated() -> Any:
        t = _symbols(derivation, derivation.of)
        theirs = {name: formula(t) for name, formula in renamed.items()}
        return rate.failure(_symbols(derivation, rate, **theirs))

    if rate.failure is None:
        return None
    try:
        (failure,) = (each for _, each in branches(stated, plainly=True))
        return Symbolic.lifted(failure)
    except (TypeError, ValueError, Doubt):
        return UNREADABLE


def _same_quantities(derivation: Any, reduction: Reduction) -> list[Any]:
    """The cited rates that measure what the conclusion does, and that are within `combined`."""

    def subject(rate: Any) -> tuple[Any, ...]:
        try:
            measured = [repr(each) for _, each in branches(lambda: rate.measured(Symbols({})))]
        except (TypeError, ValueError, AttributeError):
            measured = rate.measured
        return rate.study.trial, measured

    def is_within_combined(name: str) -> bool:
        last = (each for each in reduction.obligations if each.text == BOUND_IS_MET)
        links = [replace(each, left=Symbolic.named(name), right=each.left) for each in last]
        return smt.solve(negated(links, logarithms=0, conditions=0)).status == "unsat"

    return [
        claim.rate
        for name, claim in derivation.cites.items()
        if claim.is_plain and subject(claim.rate) == subject(derivation.of)
        if is_within_combined(name)
    ]


def require_a_link(derivation: Any, reduction: Reduction) -> None:
    """A bound on one quantity says nothing of another, unless some claim relates the two."""

    def law(rate: Any) -> dict[str, Any]:
        waived = {*derivation.at, *derivation.any_value}
        return {name: value for name, value in rate.space.at.items() if name not in waived}

    if derivation.by:
        derivation.by.require_same_quantities(derivation, _link_formulas(derivation))
    if not derivation.combined or derivation.using:
        return
    if law(derivation.of) not in map(law, _same_quantities(derivation, reduction)):
        raise Doubt(
            "no cited claim bounds the same quantity, in the same trial and setting, as the "
            "conclusion. State how the quantities are related as a claim, and name it in `by`"
        )


def growing_sizes(derivation: Any) -> list[str]:
    """The whole numbers that grow. They are at least 1, and inside a logarithm at least 2."""
    space = derivation.of.space
    starts = {**space.start, **{sweep.axis: sweep.start for sweep in derivation.of.sweeps}}
    return [n for n, start in starts.items() if isinstance(start, int) and n not in space.falling]


def _symbols(derivation: Any, rate: Any, cited_as: str = "", **renamed: Any) -> Symbols:
    """Numbers that the sampler holds still are free here; only words and flags stay."""
    point = {**rate.space.start, **rate.space.at}
    fixed = {n: v for n, v in point.items() if isinstance(v, str | bool)} | derivation.at | renamed
    if not cited_as:
        return Symbols(fixed)
    return Symbols({n: v for n, v in fixed.items() if n != "C1"}, {"C1": CITED_LARGE + cited_as})


def _formulas(derivation: Any) -> dict[str, Any]:
    """All of the author's code that a derivation reads."""

    def values(formulas: Mapping[str, Any], t: Symbols) -> dict[str, Any]:
        return {text: formula(t) for text, formula in formulas.items()}

    t, cited = _symbols(derivation, derivation.of), {}
    for name, claim in derivation.cites.items():
        theirs = _symbols(derivation, claim.rate, name, **values(claim.renamed, t))
        cited[name] = values(claim.rate.given, theirs), claim.rate.bound(theirs), claim.factor(t)
    return {
        "known": values(derivation.facts, t) | values(derivation.of.given, t),
        "cited": cited,
        "small": values(derivation.small, t),
        "combined": derivation.combined and derivation.combined(t),
        "bound": derivation.of.bound(t) if derivation.combined or derivation.by else None,
    }


def _way(
    derivation: Any,
    assumed: Sequence[Symbolic],
    formulas: Mapping[str, Any],
    link: LinkFormulas | None,
) -> _DerivationBranch:
    known = {str(comparison): comparison for comparison in assumed}
    known |= {f"1 ≤ {name}": Symbolic.named(name) >= 1 for name in growing_sizes(derivation)}
    known |= _comparisons(formulas["known"])
    obligations, conditioned = [], []

    def require(text: str, needed: Symbolic, id: str) -> None:
        if repr(needed) not in map(repr, known.values()):
            sense: Any = (
                "up to logarithms" if text in derivation.up_to_logs else "with its constants"
            )
            goal, (left, right) = f"the hypothesis {text} of {id} is met", needed.args
            obligations.append(Obligation(goal, sense, left, right, dict(known)))

    for name, (given, bound, factor) in formulas["cited"].items():
        own, claim = Symbolic.named(CITED_LARGE + name), derivation.cites[name]
        known |= {f"1 ≤ {own}": own >= 1, f"{own} ≤ Λ": own <= LAMBDA}
        for text, needed in _comparisons(given).items():
            require(text, needed, claim.id)
            conditioned += [name] * (str(own) in _names(needed))
        bound = _total(bound) if repr(factor) == "1" else _total(bound) * factor
        if claim.is_of_mean:
            _require_no_chance(derivation, claim, [bound, *_comparisons(given).values()])
        known[f"{name} is within the bound of {claim.id}"] = Symbolic.named(name) <= LAMBDA * bound
    for text, conditions in link.conditions.items() if link else ():
        for needed in conditions:
            require(text, needed, derivation.by.claim.id)
    one = Symbolic.lifted(1)
    small = {text: _total(formula) for text, formula in formulas["small"].items()}
    for text, formula in small.items():
        obligations.append(Obligation(f"{text} is small", "small", formula, one, known))
    combined = None
    if formulas["bound"] is not None:
        combined, bound = link.bound if link else _total(formulas["combined"]), formulas["bound"]
        obligations.append(
            Obligation(BOUND_IS_MET, "up to logarithms", combined, _total(bound), known)
        )
    return _DerivationBranch(
        known, obligations, _scope(derivation, combined, small, link), conditioned
    )


def _names(*formulas: Symbolic) -> set[str]:
    return {part.args[0] for each in formulas for part in each.walk() if part.op == "name"}


def _require_no_chance(derivation: Any, claim: Any, formulas: Sequence[Symbolic]) -> None:
    spaces = claim.rate.space, derivation.of.space
    fixed = {name for space in spaces for name in (*space.start, *space.at)}
    fixed |= {sweep.axis for sweep in claim.rate.sweeps}
    if random := sorted(n for n in _names(*formulas) - fixed if not n.startswith(CITED_LARGE)):
        raise Doubt(f"{claim.id} gives no mean, since it reads {random[0]}, which is no parameter")


def _scope(
    derivation: Any,
    combined: Symbolic | None,
    small: Mapping[str, Symbolic],
    link: LinkFormulas | None,
) -> str:
    def written(formula: Symbolic) -> str:
        names = derivation.of.space.names
        return re.sub(r"(?a)\w+", lambda word: names.get(word[0], word[0]), str(formula))

    shown = ["the hypotheses of the cited claims are met"] * bool(derivation.cites)
    shown += [f"{text} is small" for text in small]
    shown += ["the stated bound follows"] * (combined is not None)
    linked = link.names if link else set()
    compared: list[str] = []
    read: list[str] = []
    for name, claim in derivation.cites.items():
        what = "the mean of what" if claim.is_of_mean else "what"
        sentence = f"{name} is {what} {claim.id} bounds" + ", rescaled" * claim.is_rescaled
        (compared if name in linked else read).append(sentence)
    read += [f"{written(formula)} bounds {text}" for text, formula in small.items()]
    by = []
    if link:
        by = [f"{derivation.by.claim.id} bounds the stated quantity by {written(link.bound)}"]
    elif combined is not None:
        shown[-1] += f" from {written(combined)}"
    assumed = {
        "The quantities combine by a claim": by,
        "Compared with the trials, on the same random numbers": compared,
        "Taken as read": read,
        "Supplied": [*derivation.facts, *(link.facts if link else ())],
        "Fixed": [f"{name} = {value}" for name, value in derivation.at.items()],
        "Only where the cited claims were tested": derivation.restrictions,
        "Met only up to logarithms, which the cited claim must bear": derivation.up_to_logs,
    }
    return " ".join(
        [
            "For all sizes, up to a constant and logarithms, once C₁ is large:",
            f"{'; '.join(shown)}.",
            *(f"{title}: {'; '.join(texts)}." for title, texts in assumed.items() if texts),
        ]
    )


def _total(formula: Any) -> Symbolic:
    return Symbolic.lifted(sum(terms_of(formula)))


def _comparisons(found: Mapping[str, Inequation]) -> dict[str, Symbolic]:
    if any(side.low is not side.high for c in found.values() for side in c.sides):
        raise NotSymbolic("a bracket")
    return {text: Symbolic.of(c.symbol, c.left.low, c.right.low) for text, c in found.items()}
