"""The claims of the paper, and ours beside them. Each module declares one `Section`."""

import importlib
import pkgutil

from verification.harness.catalogue import Catalogue, sections_in

# A section's title starts with its place in the paper. Titles that do not are ours, and come last.
_ORDER = ("II", "III", "IV", "V", "VI", "VII", "VIII", "IX", *(f"Appendix {x}" for x in "ABCDEFG"))


def catalogue() -> Catalogue:
    names = [module.name for module in pkgutil.walk_packages(__path__, f"{__name__}.")]
    sections = [s for name in names for s in sections_in(vars(importlib.import_module(name)))]
    places = {place: index for index, place in enumerate(_ORDER)}
    return Catalogue(sorted(sections, key=lambda s: places.get(s.title.split(".")[0], len(places))))
