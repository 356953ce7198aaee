"""The rates: predicted and measured exponents, and what each statement needs."""

from verification.report import cards, tables
from verification.report.blocks import (
    Block,
    Entry,
    Estimate,
    Mark,
    Picture,
    Section,
    Slope,
    Table,
    Text,
    filled,
    introduced,
)
from verification.report.view import View, outcome, reference


def rates(view: View) -> list[Block]:
    from verification.harness._checks.rate import ALLOWANCE  # slow to import

    main = [_main(claim) for claim in view.headlines if claim.get("exponents")]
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
        "What would follow if the lemmas had the rates that the trials show. The derivations are "
        "checked, but their premises are only sampled, so these are conjectures.",
        *map(cards.study, view.tagged("conjecture")),
    )
    return introduced(
        "A bound with an unknown constant can be tested only by how it grows. Measured is the "
        "slope of a high quantile of the left side on a log-log plot, with its 95% interval; "
        "predicted is that of the bound's fastest-growing term. A ray is a sweep on which the "
        "parameters move together, as powers of t.",
        *main,
        Section("Conjectures", conjectures, anchor="conjectures"),
        *(cards.study(c) for c in view.tagged("question") if "conjecture" not in c["tags"]),
        Section("Exponents of all rates", exponents),
    )


def _main(claim: Entry) -> Section:
    """A row for each sweep, and a column for each thing that was measured along it."""
    along: dict[tuple[str, str], dict[str, Entry]] = {}
    for exponent in claim["exponents"]:
        path = exponent.get("path", "")
        key = (
            exponent["axis"],
            path if path.startswith("the ray") else exponent["sweep"].split(";")[0],
        )
        along.setdefault(key, {})[exponent.get("subject") or "Measured"] = exponent
    subjects = list(dict.fromkeys(subject for row in along.values() for subject in row))

    def measured(exponent: Entry | None) -> Text:
        ends = [Slope(exponent[name]) for name in ("measured", "low", "high") if exponent]
        return Estimate(*ends) if ends else ""

    rows: list[list[Text]] = [
        [
            path,
            axis,
            Slope((first := next(iter(row.values())))["predicted"]),
            *(measured(row.get(subject)) for subject in subjects),
            Mark(first["tightness"]),
        ]
        for (axis, path), row in along.items()
    ]
    columns = ["Sweep", "Exponent in", "Predicted", *(s[0].upper() + s[1:] for s in subjects)]
    shown = {e["sweep"] for row in along.values() if (e := row.get(subjects[0]))}
    plots = [plot for plot in claim.get("plots", []) if plot["title"] in shown]
    blocks = filled(
        *cards.statement(claim),
        Table("Predicted and measured exponents", [*columns, "Bound is"], rows),
        Picture(cards.file_stem("main", claim), claim["title"], plots, []),
    )
    return Section(reference(claim), blocks, kind="study")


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
        Table("Stronger forms", ["Statement", *map(str.capitalize, statuses)], rows),
        *map(tables.needs_of, tried),
    )
