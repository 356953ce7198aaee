"""The claims of the paper, and ours beside them: a module per numbered statement."""

import importlib
import pkgutil
import re
from dataclasses import replace

from verification.harness import Catalogue, Claim, Rate, Section

# A section's title starts with its place in the paper. Titles that do not are ours, and come last.
_ORDER = ("II", "III", "IV", "V", "VI", "VII", "VIII", "IX", *(f"Appendix {x}" for x in "ABCDEFG"))
_PROBABILITY = "We take β = 2, and read the probability of failure as K⁻²."


def catalogue() -> Catalogue:
    names = [module.name for module in pkgutil.walk_packages(__path__, f"{__name__}.")]
    names.sort(key=_reading_order)
    values = [value for name in names for value in vars(importlib.import_module(name)).values()]
    distinct = {id(value): value for value in values if isinstance(value, Section)}.values()
    sections = [replace(s, claims=[*map(_completed, s.claims)]) for s in distinct]
    places = {place: index for index, place in enumerate(_ORDER)}
    return Catalogue(sorted(sections, key=lambda s: places.get(s.title.split(".")[0], len(places))))


def _reading_order(module: str) -> str:
    """By number, and in a package the statement first."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(2), module).replace(".statement", "..")


def _completed(claim: Claim) -> Claim:
    """Every rate belongs in the scaling report, and says how its probability is read."""
    rates = [check for check in claim.checks if isinstance(check, Rate)]
    if claim.role == "statement" and any(rate.failure for rate in rates):
        claim = replace(claim, note=f"{claim.note} {_PROBABILITY}".lstrip())
    return replace(claim, tags=tuple(dict.fromkeys(["scaling", *claim.tags]))) if rates else claim
