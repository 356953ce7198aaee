"""The rates: printed, derived and measured exponents, and what each statement needs."""

from verification.report import cards, looseness, tables
from verification.report.blocks import (
    Block,
    Chapter,
    Entry,
    Mark,
    Picture,
    TableBlock,
    Text,
    filled,
    introduced,
)
from verification.report.view import View, outcome, reference


def rates(view: View) -> list[Block]:
    from verification.harness._checks.rate import ALLOWANCE  # slow to import

    main = [_main(view, claim) for claim in view.headlines if claim.get("exponents")]
    exponents = introduced(
        "The excess is the exponent of left side / fastest term towards the end of the sweep, and "
        f"the curvature its change per decade. A bound is tight where the excess is within the "
        f"{ALLOWANCE} allowed for logarithms, loose where it is surely below that range, and "
        "exceeded where it is surely above. A higher power of a logarithm can exceed it too, so "
        "that alone rejects no bound. The constant is the largest high quantile of left side / "
        "bound.",
        tables.exponents(view),
    )
    conjectures = introduced(
        "Bounds below the printed ones, which the trials first suggested. Each entry says whether "
        "it is proved, derived, or still only tested.",
        *map(cards.study, view.tagged("conjecture")),
    )
    return introduced(
        "A bound with an unknown constant can be tested only by how it grows. Measured is the "
        "slope of a high quantile of the left side on a log-log plot, with its 95% interval; "
        "printed is that of the bound's fastest-growing term. A ray is a sweep on which the "
        "parameters move together, as powers of t.",
        Chapter("Where the printed bounds are loose", looseness.loose_bounds(view)),
        *main,
        Chapter("Sharper bounds", conjectures, anchor="conjectures"),
        *(cards.study(c) for c in view.tagged("question") if "conjecture" not in c["tags"]),
        Chapter("Exponents of all rates", exponents),
    )


def _main(view: View, claim: Entry) -> Chapter:
    """A row for each sweep, and a column for each thing that was measured along it."""
    along: dict[tuple[str, str], dict[str, looseness.ExponentsOfSweep]] = {}
    for each in looseness.comparisons(view, claim):
        row = along.setdefault((each.measured["axis"], each.sweep), {})
        row[each.measured.get("subject") or "Measured"] = each
    subjects = list(dict.fromkeys(subject for row in along.values() for subject in row))
    rows: list[list[Text]] = []
    for (axis, sweep), row in along.items():
        first = next(iter(row.values()))
        measured = [row[subject].cells[-1] if subject in row else "" for subject in subjects]
        rows.append([sweep, axis, *first.cells[:2], *measured, Mark(first.measured["tightness"])])
    titles = [subject[0].upper() + subject[1:] for subject in subjects]
    columns = ["Sweep", "Exponent in", "Printed", "Derived", *titles, "Bound is"]
    shown = {row[subjects[0]].measured["sweep"] for row in along.values() if subjects[0] in row}
    plots = [plot for plot in claim.get("plots", []) if plot["title"] in shown]
    blocks = filled(
        *cards.statement(claim),
        TableBlock("Printed, derived and measured exponents", columns, rows),
        Picture(cards.file_stem("main", claim), claim["title"], plots, []),
    )
    return Chapter(reference(claim), blocks, kind="study")


def needs(view: View) -> list[Block]:
    tried = [claim for claim in view.claims if claim.get("needs") and outcome(claim) == "holds"]
    statuses = ("needed", "not seen to be needed", "untested")
    rows: list[list[Text]] = [
        [reference(claim), *(sum(n["status"] == s for n in claim["needs"]) for s in statuses)]
        for claim in tried
    ]
    return introduced(
        "Each statement that holds was made stronger in several ways. A part is needed where the "
        "form without it is refuted. It is not seen to be needed where the trials did not break "
        "that form, which does not show that the part can go. Otherwise it is untested.",
        TableBlock("Stronger forms", ["Statement", *map(str.capitalize, statuses)], rows),
        *map(tables.needs_of, tried),
    )
