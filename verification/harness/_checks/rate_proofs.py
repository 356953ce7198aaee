"""Prove a rate on the norm of a random array for all sizes, or refute it by a lower bound."""

from __future__ import annotations

import json
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from typing import TYPE_CHECKING, Any, TypeVar

from verification.harness._checks.rate_settings import SettingFamily, families
from verification.harness._checks.rate_theorems import traced_case
from verification.harness._claims.errors import describe
from verification.harness._claims.finding import Finding, Verdict
from verification.harness._graph import storage
from verification.harness._graph.theorem import Case, Theorem
from verification.harness._kernel.certificates import Counterexample, Doubt, Proof
from verification.harness._kernel.chaos import proving, refuting
from verification.harness._provers.chaos import BeyondReach, propose_proof, propose_ray
from verification.harness._tracing import latex
from verification.harness.statistics import DECISIVE

if TYPE_CHECKING:
    from verification.harness._checks.rate import Rate

Result = TypeVar("Result")
Certificate = Mapping[str, Any]


def _safely(attempt: Callable[[], Result]) -> Result:
    """A prover may fail in any way without harm to the verdict."""
    try:
        return attempt()
    except Doubt:
        raise
    except Exception as error:
        raise Doubt(f"the prover for random matrices stopped at {describe(error)}") from error


def _key(case: Case) -> str:
    return json.dumps(storage.encoded(Theorem([case])))


def theorem_of(rate: Rate, certificate: Certificate) -> Theorem:
    """The one that a proof with this certificate is about."""
    cases = {_key(case): case for case in _cases(rate, certificate)}
    return Theorem(list(cases.values()), up_to_constant=True)


def _cases(rate: Rate, certificate: Certificate) -> list[Case]:
    """One for each family, so that none is left out."""
    named = zip(families(rate), certificate["settings"], strict=True)
    return [traced_case(rate, dict(family.settings())[name]) for family, name in named]


def digested(rate: Rate) -> list[Any]:
    """All that a search for its proof starts from."""

    def traced(family: SettingFamily) -> Any:
        try:
            return storage.encoded(Theorem([traced_case(rate, family.sampled)]))
        except Doubt as doubt:
            return str(doubt)

    return [*map(traced, families(rate))]


def proof_of(rate: Rate, stored: Certificate | None = None) -> Proof:
    """From a `stored` certificate, or else by a search. Raises `Doubt`."""
    if not (rate.logarithms and rate.allowance):
        raise Doubt("it allows no logarithms, and the bounds on random matrices have some")
    certificate = stored or _safely(lambda: _proposed(rate))
    return _safely(lambda: proving.prove(theorem_of(rate, certificate), certificate))


def _proposed(rate: Rate) -> Certificate:
    found: dict[str, Certificate] = {}  # by case, as families often agree once they are general
    settings = [_proved_setting(rate, family, found) for family in families(rate)]
    return {"settings": settings, "cases": list(found.values())}


def _proved_setting(rate: Rate, family: SettingFamily, found: dict[str, Certificate]) -> str:
    """Larger least sizes help only where a case cannot be read."""
    doubts: list[Doubt] = []
    hopeless: set[str] = set()
    for name, setting in islice(family.settings(), 1 if rate.definition else None):
        if (kind := name.partition(" ")[0]) in hopeless:
            continue
        case = None
        try:
            case = traced_case(rate, setting)
            if (key := _key(case)) not in found:
                found[key] = propose_proof(case)
            return name
        except Doubt as doubt:
            doubts.append(doubt)
            if case is None or isinstance(doubt, BeyondReach):
                hopeless.add(kind)
    raise doubts[-1]


def refutation_of(rate: Rate, stored: Certificate | None = None) -> Counterexample | None:
    """From `stored` values, or else by a search. A ray stays in a family as that is sampled."""
    with suppress(Doubt):
        return _safely(lambda: _refutation(rate, stored))
    return None


def _refutation(rate: Rate, stored: Certificate | None) -> Counterexample | None:
    for place, family in enumerate(families(rate)):
        if stored is None or stored["family"] == place:
            with suppress(Doubt):
                case = traced_case(rate, family.sampled.from_size(2))
                values = stored or propose_ray(case) | {"family": place}
                return refuting.refute(Theorem([case], up_to_constant=True), values)
    return None


def with_rate_proof(
    rate: Rate, finding: Finding, only: Sequence[Mapping[str, Any]] | None = None
) -> Finding:
    """The finding of its trials, with a proof or a lower bound for all sizes.

    With `only`, no prover runs, and the kernel gets these records of a certificate.
    """
    if finding.verdict in (Verdict.ERROR, Verdict.VACUOUS):
        return finding
    doubt = ""
    for stored in [None] if only is None else [each["certificate"] for each in only]:
        try:
            return _proved(finding, proof_of(rate, stored))
        except Doubt as error:
            doubt = str(error)
    if only is None and (example := refutation_of(rate)):
        return refuted_by(finding, example)
    return replace(finding, unproved=doubt) if finding else finding


def _printed(theorem: Any) -> str:
    return latex.printed(storage.decoded(theorem))


def _proved(finding: Finding, proof: Proof) -> Finding:
    is_rejected = finding.p_value is not None and finding.p_value < DECISIVE
    if finding.verdict == Verdict.REFUTED or is_rejected:
        return replace(
            finding,
            verdict=Verdict.ERROR,
            evidence="a proof beside a rejection",
            reason=f"It is both proved ({proof.method}) and rejected by its trials; trust neither "
            "result. The sweeps may end before the rate sets in, the trial may differ from what "
            f"was traced, or the harness has a fault. {finding.rejection or finding.reason}",
            p_value=None,
        )
    unsettled = "The trials alone do not settle it, but the kernel accepts a proof."
    return replace(
        finding,
        verdict=Verdict.HOLDS,
        evidence=finding.evidence if finding else "a proof",
        reason=finding.reason if finding else unsettled,
        proof=proof,
        p_value=None,
        checked=_printed(proof.certificates[0]["theorem"]),
    )


def refuted_by(finding: Finding, example: Counterexample) -> Finding:
    return replace(
        finding,
        verdict=Verdict.REFUTED,
        evidence="a lower bound for all sizes",
        reason=f"Along {', '.join(example.inputs)}, the left side is {example.left} and the right "
        f"side {example.right}, up to logarithms.",
        counterexample=example,
        p_value=None,
        checked=_printed(example.theorem),
    )
