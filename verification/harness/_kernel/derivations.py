"""The door for derivations: a rate follows, in order of magnitude, from the rates that it cites.

It shows the implication alone. Whether the premises hold is for the run to say.
"""

import json
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from verification.harness._graph.formulas import Symbolic
from verification.harness._kernel import smt
from verification.harness._kernel.certificates import Counterexample, Doubt, Proof, certified
from verification.harness._kernel.magnitudes import is_above_one
from verification.harness._kernel.obligations import Obligation, negated
from verification.harness._kernel.rays import Ray

METHOD = "derivation in orders of magnitude"
FORMAT = 1


@dataclass(frozen=True)
class Reduction:
    """The theorem of a derivation: all its obligations are met."""

    obligations: Sequence[Obligation]
    settings: Sequence[Mapping[str, Symbolic]]  # all that is known, on each way through the code
    sizes: Sequence[str]  # whole numbers that grow, and are at least 2 inside a logarithm
    premises: Sequence[str]  # the ids of the claims from which it starts
    scope: str
    names: Mapping[str, str]  # how a report writes the parameters

    def encoded(self) -> dict[str, Any]:
        places: dict[str, int] = {}

        def place(formula: Symbolic) -> int:
            line = json.dumps(formula.encoded(), ensure_ascii=False, separators=(",", ":"))
            return places.setdefault(line, len(places))

        def line(known: Mapping[str, Symbolic]) -> str:
            return json.dumps({text: place(c) for text, c in known.items()}, ensure_ascii=False)

        obligations = [
            [o.text, o.sense, place(o.left), place(o.right), line(o.known)]
            for o in self.obligations
        ]
        settings = [line(known) for known in self.settings]
        plain = {"sizes": list(self.sizes), "premises": list(self.premises), "scope": self.scope}
        lists = {"obligations": obligations, "settings": settings, "formulas": list(places)}
        return {"format": FORMAT, **lists, **plain, "names": dict(self.names)}

    @staticmethod
    def decoded(stored: Mapping[str, Any]) -> "Reduction":
        if stored["format"] != FORMAT:
            raise ValueError(f"a derivation in format {stored['format']} needs a later release")
        formulas = [Symbolic.decoded(json.loads(line)) for line in stored["formulas"]]

        def known(line: str) -> dict[str, Symbolic]:
            return {text: formulas[place] for text, place in json.loads(line).items()}

        obligations = [
            Obligation(text, sense, formulas[left], formulas[right], known(line))
            for text, sense, left, right, line in stored["obligations"]
        ]
        plain = (stored[name] for name in ("sizes", "premises", "scope", "names"))
        return Reduction(obligations, [*map(known, stored["settings"])], *plain)


def derive(reduction: Reduction, certificate: Mapping[str, Any]) -> Proof:
    """The certificate is a `ray` that meets all hypotheses, which are thus no contradiction."""
    require_large_logarithms(reduction)
    obligations = reduction.obligations
    if smt.solve(script := negated(obligations)).status != "unsat":
        raise Doubt("z3 does not show all that the derivation needs")
    ray = Ray.decoded(certificate["ray"])
    if not any(_admits(ray, known) for known in reduction.settings):
        raise Doubt("its ray does not meet the hypotheses")
    stored = {"certificate": {"ray": ray.encoded()}, "theorem": reduction.encoded()}
    proof = Proof(
        method=METHOD,
        scope=reduction.scope,
        smtlib=script,
        premises=list(reduction.premises),
        extent="derivation",
        steps=list(dict.fromkeys(f"z3 shows that {o.text} ({o.sense})." for o in obligations)),
        certificates=[{"checker": "derivations", **stored}],
    )
    return certified(proof)


def refute(reduction: Reduction, values: Mapping[str, Any]) -> Counterexample | None:
    """Evaluate a `step` along a `ray`, without the solver; None if it does not fail there."""
    require_large_logarithms(reduction)
    for each in reduction.obligations:
        with suppress(KeyError):  # the ray belongs to other formulas
            ray = Ray.decoded(values["ray"])
            if each.text == values["step"] and each.fails_on(ray):
                example = each.counterexample(ray, reduction.names)
                return certified(replace(example, theorem=reduction.encoded()))
    return None


def _admits(ray: Ray, known: Mapping[str, Symbolic]) -> bool:
    with suppress(KeyError):
        return ray.exponents["C1"] > 0 and all(map(ray.meets, known.values()))
    return False


def require_large_logarithms(reduction: Reduction) -> None:
    """A logarithm counts as at least a constant, which log(1 + 1/n) is not."""
    formulas = [f for o in reduction.obligations for f in (o.ratio, *o.known.values())]
    logarithms = {repr(node): node for f in formulas for node in f.walk() if node.op == "log"}
    limits = [Symbolic.named(name) >= 2 for name in reduction.sizes]
    for known in reduction.settings:
        for logarithm in logarithms.values():
            if not is_above_one(logarithm.args[0], [*limits, *known.values()]):
                raise Doubt(
                    f"{logarithm} is not shown to stay away from zero; add a fact that says so"
                )
