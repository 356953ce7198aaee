"""The claims of the paper, and ours beside them: a module per numbered statement."""

import importlib
import pkgutil
import re
from dataclasses import replace

from verification.harness import Rate, Section
from verification.harness._run.catalogue import Catalogue, sections_in

# A section's title starts with its place in the paper. Titles that do not are ours, and come last.
_ORDER = ("II", "III", "IV", "V", "VI", "VII", "VIII", "IX", *(f"Appendix {x}" for x in "ABCDEFG"))


def catalogue() -> Catalogue:
    names = [module.name for module in pkgutil.walk_packages(__path__, f"{__name__}.")]
    names.sort(key=_reading_order)
    found = [s for name in names for s in sections_in(vars(importlib.import_module(name)))]
    sections = [_with_scaling_tags(s) for s in {id(section): section for section in found}.values()]
    places = {place: index for index, place in enumerate(_ORDER)}
    return Catalogue(sorted(sections, key=lambda s: places.get(s.title.split(".")[0], len(places))))


def _reading_order(module: str) -> str:
    """By number, and in a package the statement first."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(2), module).replace(".statement", "..")


def _with_scaling_tags(section: Section) -> Section:
    """Every rate belongs in the scaling report."""
    claims = [
        replace(claim, tags=tuple(dict.fromkeys(["scaling", *claim.tags])))
        if any(isinstance(check, Rate) for check in claim.checks)
        else claim
        for claim in section.claims
    ]
    return replace(section, claims=claims)
