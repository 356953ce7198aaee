"""Where a printed bound is loose, and by how much."""

from dataclasses import dataclass

from verification.report.blocks import (
    Block,
    Bullets,
    Entry,
    NumberWithInterval,
    Slope,
    Strong,
    TableBlock,
    Text,
    introduced,
)
from verification.report.view import View, is_ours, outcome, reference
from verification.report.wording import counted, listed

LEAST_GAP = 0.2  # between two exponents, of which logarithms and rounded sizes can explain less


@dataclass(frozen=True)
class ExponentsOfSweep:
    """The three exponents of one sweep."""

    measured: Entry
    derived: Entry | None

    @property
    def direction(self) -> int:
        """−1 if the axis falls along the sweep."""
        first, last = (point[self.measured["axis"]] for point in self.measured["ends"])
        return 1 if last > first else -1

    @property
    def gap(self) -> float:
        """By which power of the axis the printed bound outgrows the derived one."""
        if not self.derived or self.measured["predicted"] is None:
            return 0
        return self.direction * (self.measured["predicted"] - self.derived["exponent"])

    @property
    def sweep(self) -> str:
        path = self.measured.get("path", "")
        return path if path.startswith("the ray") else self.measured["sweep"].split(";")[0]

    @property
    def bound(self) -> str:
        return self.derived["bound"] if self.derived else ""

    @property
    def place(self) -> list[Text]:
        return [self.measured.get("subject", ""), self.sweep, self.measured["axis"]]

    @property
    def cells(self) -> list[Text]:
        ends = (Slope(self.measured[name]) for name in ("measured", "low", "high"))
        derived = Slope(self.derived["exponent"]) if self.derived else ""
        return [Slope(self.measured["predicted"]), derived, NumberWithInterval(*ends)]


def comparisons(view: View, claim: Entry) -> list[ExponentsOfSweep]:
    measured = claim.get("exponents", [])
    derived = view.results.get("derived_exponents", {}).get(claim["id"], [None] * len(measured))
    return [*map(ExponentsOfSweep, measured, derived)]


def loose_bounds(view: View) -> list[Block]:
    printed = (c for c in view.having(role="statement") if outcome(c) == "holds" and not is_ours(c))
    compared = [(claim, [c for c in comparisons(view, claim) if c.derived]) for claim in printed]
    compared = [(claim, found) for claim, found in compared if found]
    widest = [(claim, max(found, key=lambda c: c.gap)) for claim, found in compared]
    items = [_in_words(view, claim, each) for claim, each in widest if each.gap >= LEAST_GAP]
    if alike := [claim["id"] for claim, each in widest if each.gap < LEAST_GAP]:
        names = listed(view.brief_refs(alike, tersely=True))
        items.append(["On the sweeps of this run, the two bounds grow alike in ", names, "."])
    bounds: list[list[Text]] = [
        [reference(claim), " + ".join(claim.get("terms_used", ())), each.bound]
        for claim, each in widest
    ]
    rows: list[list[Text]] = [
        [reference(claim), *each.place, *each.cells] for claim, found in compared for each in found
    ]
    columns = ["Statement", "Of", "Sweep", "Exponent in", "Printed", "Derived", "Measured"]
    title = f"Printed, derived and measured exponents, on {counted(len(rows), 'sweep')}"
    return introduced(
        "The derived bound is the sharpest that a proof or a checked derivation gives for the same "
        "quantity. Its exponent leaves out logarithms, while the printed one counts those that the "
        "bound spells out. Where the trials fall faster still, the derived bound may be loose too.",
        Bullets(items),
        TableBlock(
            "The two bounds, without constants", ["Statement", "Printed", "Derived"], bounds
        ),
        TableBlock(title, columns, rows, name="three-exponents", folded=True),
    )


def _in_words(view: View, claim: Entry, each: ExponentsOfSweep) -> Text:
    axis, (printed, derived, measured) = each.measured["axis"], each.cells
    factor = f"{axis}^{each.direction * each.gap:.2f}"
    return [
        *view.brief_refs([claim["id"]], tersely=True),
        [" is ", Strong(f"loose by a factor {factor}"), f" along {each.sweep}. "],
        ["There the printed bound has the exponent ", printed, f" in {axis}, the derived one "],
        [
            derived,
            ", and the trials ",
            measured,
            f". The derived bound is {each.bound}.",
        ],
    ]
