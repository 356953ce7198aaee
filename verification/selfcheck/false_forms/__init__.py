"""Stronger forms of the paper's own claims that are false. Each module lists its `FORMS`."""

import importlib
import pkgutil
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from verification.harness import Inequality, Rate, Section
from verification.harness._checks import stronger
from verification.harness._claims.claim import Check, Claim
from verification.harness._run.catalogue import Catalogue


@dataclass(frozen=True)
class FalseForm:
    """`change` is the text of one of the forms that `stronger.forms` generates for the claim `of`.

    Or it describes the `fields` to replace: a `bound` in its rates, `sides` in its inequalities.
    """

    of: str
    change: str
    why_false: str
    fields: Mapping[str, Any] = field(default_factory=dict)

    def checks(self, claim: Claim) -> list[Check]:
        if not self.fields:
            return stronger.forms(claim)[self.change]
        if "sides" in self.fields:
            sampled = (c.without_equations() for c in claim.checks if isinstance(c, Inequality))
            return [replace(check, **self.fields) for check in sampled]
        rates = [check for check in claim.checks if isinstance(check, Rate)]
        return [replace(rate, beyond=rate, failure=None, **self.fields) for rate in rates]


def false_forms(paper: Catalogue) -> Catalogue:
    names = [module.name for module in pkgutil.iter_modules(__path__, f"{__name__}.")]
    section = Section("False stronger forms")
    for form in (form for name in names for form in importlib.import_module(name).FORMS):
        claim, id = paper.claims[form.of], f"{form.of}.{len(section.claims)}"
        details: Any = {"number": claim.number, "label": claim.id, "note": form.why_false}
        section.statement(id, form.change, "", *form.checks(claim), **details)
    return Catalogue([section])
