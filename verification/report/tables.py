"""The tables of the report, each built once for all formats."""

import re

from verification.report.blocks import (
    Code,
    Entry,
    Mark,
    NumberWithInterval,
    Paragraph,
    Ref,
    Slope,
    TableBlock,
    Text,
)
from verification.report.view import (
    View,
    basis,
    grounds,
    is_ours,
    outcome,
    reference,
    role_of,
    scoped_basis,
    tally,
)
from verification.report.wording import joined, listed, number, plain, prose

MOST_PLACES = 20  # in one cell of the table of chains
LONG = 15  # rows, beyond which a table of details starts out folded


def safe_name(id: str) -> str:
    return re.sub(r"[^\w.-]", "+", id)  # an id may hold a colon


def declared(table: Entry, name: str = "") -> TableBlock:
    """A table that a check or a command made: the dict of a `harness.Table`."""
    columns = [str(column) for column in table["columns"]]
    width = max([len(columns), *map(len, table["rows"])])
    header, *rows = (
        [cell if cell is None or isinstance(cell, int | float) else str(cell) for cell in row]
        + [""] * (width - len(row))
        for row in [columns, *table["rows"]]
    )
    return TableBlock(
        table["title"], list(map(str, header)), rows, table.get("note", ""), name=name
    )


def declared_or_note(table: Entry, name: str = "") -> TableBlock | Paragraph:
    """Where a table lists exceptions and there are none, its note is the result."""
    if table["rows"] or not table.get("note"):
        return declared(table, name)
    return Paragraph(f"{table['title']}: none. {table['note']}")


def verdicts(view: View) -> TableBlock:
    rows: list[list[Text]] = [
        [
            reference(claim),
            Code(claim["id"]),
            role_of(claim),
            Mark(outcome(claim)),
            scoped_basis(claim),
            claim["evidence"],
            claim["trials"],
            claim.get("worst_ratio", ""),
        ]
        for claim in view.claims
    ]
    columns = ["Claim", "Id", "Role", "Verdict", "Grounds", "Evidence", "Trials", "Worst ratio"]
    return TableBlock("Verdicts", columns, rows, name="verdicts")


def statements(view: View) -> TableBlock:
    rows: list[list[Text]] = [
        [reference(s), Mark(outcome(s)), view.basis(s), joined(map(prose, s["assumed"]), "; ")]
        for s in view.statements
    ]
    columns = ["Statement", "Verdict", "Grounds", "Read with"]
    return TableBlock("One verdict for each statement", columns, rows, name="statements")


def proofs(view: View) -> TableBlock:
    rows: list[list[Text]] = [
        [
            reference(claim),
            basis(claim),
            proof["scope"],
            proof["smtlib"] and Code(proof_file(claim)),
        ]
        for claim in view.claims
        if (proof := claim.get("proof"))
    ]
    columns = ["Claim", "Grounds", "Scope", "SMT-LIB file"]
    return TableBlock(
        "Claims with a proof or a derivation", columns, rows, name="proofs", folded=len(rows) > LONG
    )


def proof_file(claim: Entry) -> str:
    return f"proofs/{safe_name(claim['id'])}.smt2"


def needs_of(claim: Entry) -> TableBlock:
    rows: list[list[Text]] = [
        [need["change"], Mark(need["status"]), need["reason"]] for need in claim.get("needs", [])
    ]
    title = f"What it needs. {plain(reference(claim))}"
    return TableBlock(title, ["Stronger form", "That part is", "Why"], rows, folded=True)


def needs(view: View) -> TableBlock:
    rows = [[reference(claim), *row] for claim in view.claims for row in needs_of(claim).rows]
    columns = ["Statement", "Stronger form", "That part is", "Why"]
    return TableBlock("What each statement needs", columns, rows, name="needs")


def counts(view: View) -> TableBlock:
    parts = view.having(role="statement")
    is_split = any(part.get("is_first_part") for part in parts)
    groups = {
        "Parts of statements" if is_split else "Statements": parts,
        "Proof steps": [claim for claim in view.claims if role_of(claim) == "step"],
        "Experiments": view.having(role="experiment"),
        "Corrections": [claim for claim in view.claims if claim["corrects"]],
        "Our own claims": [c for c in view.claims if is_ours(c) and not c["corrects"]],
    }
    groups = {name: claims for name, claims in groups.items() if claims}
    groups |= {"All": view.claims} if len(groups) > 1 else {}
    occurring = list(tally(view.claims))
    rows: list[list[Text]] = [
        [name, len(claims), *(tally(claims).get(verdict, 0) for verdict in occurring)]
        for name, claims in groups.items()
    ]
    note = is_split * (
        f"The {len(view.statements)} statements have {len(parts)} parts. Each part counts by "
        "itself here, to the letter; the table of statements gives each statement one verdict."
    )
    return TableBlock(
        "Counts", ["Claims", "All", *map(str.capitalize, occurring)], rows, note, name="counts"
    )


def flawed_statements(view: View, chain: Entry, state: str, most: int) -> Text:
    """Those in which a chain has a link in this state. A very long chain lists only some links."""
    links = chain.get(state, [])
    if chain.get("counts", {}).get(state, 0) <= len(links):
        return listed(view.brief_refs(map(view.statement_of, links), tersely=True), most)
    return listed([*view.brief_refs(map(view.statement_of, links[:most]), tersely=True), "others"])


def chains(view: View) -> TableBlock:
    def proved(chain: Entry) -> int | None:
        links = chain.get("proved", [])
        if chain.get("counts", {}).get("proved", 0) > len(links):
            return None
        return sum(grounds(view.by_id[id]) == "proof" for id in links if id in view.by_id)

    most = MOST_PLACES if len(view.chains) <= 100 else 3
    rows: list[list[Text]] = [
        [
            reference(statement),
            Mark(outcome(statement)),
            Mark(chain["status"]),
            chain["links"],
            proved(chain),
            *(flawed_statements(view, chain, s, most) for s in ("broken", "repaired", "open")),
        ]
        for statement in view.statements
        if (chain := view.chain_of(statement)) and chain["links"] > 1
    ]
    columns = ["Statement", "Verdict", "Chain", "Claims", "Proved"]
    columns += ["Broken in", "Repaired in", "Open in"]
    return TableBlock("The chain of each statement", columns, rows, name="chains", folded=True)


def sharp_constants(view: View) -> TableBlock:
    rows: list[list[Text]] = [
        [
            reference(claim),
            Mark(outcome(claim)),
            claim["printed_constant"],
            claim["sharp_constant"],
            claim["worst_ratio"],
        ]
        for claim in sorted(view.claims, key=is_ours)
        if claim.get("sharp_constant") is not None
    ]
    columns = ["Claim", "Verdict", "Printed", "Best reached", "Worst ratio"]
    return TableBlock(
        "Printed constants against the best reached", columns, rows, name="sharp-constants"
    )


def worst_ratios(view: View) -> TableBlock:
    searched = [claim for claim in view.claims if claim.get("worst_ratio") is not None]
    rows: list[list[Text]] = [
        [
            reference(c),
            Mark(outcome(c)),
            c["worst_ratio"],
            c["trials"],
            c.get("hypotheses_met"),
            c.get("search", ""),
        ]
        for c in sorted(searched, key=lambda claim: claim["worst_ratio"])
    ]
    columns = ["Claim", "Verdict", "Worst ratio", "Trials", "Share within hypotheses", "Search"]
    title = "The worst ratio of every inequality, loosest first"
    return TableBlock(title, columns, rows, name="worst-ratios", folded=True)


EXPONENT_COLUMNS = [
    "Axis", "Measured", "Predicted", "Excess", "Curvature", "Constant", "Bound is", "Sweep"
]  # fmt: skip


def _exponent_row(exponent: Entry) -> list[Text]:
    def estimate(*names: str) -> NumberWithInterval:
        return NumberWithInterval(*(Slope(exponent[name]) for name in names))

    return [
        exponent["axis"],
        estimate("measured", "low", "high"),
        Slope(exponent["predicted"]),
        estimate("excess", "excess_low", "excess_high"),
        Slope(exponent["curvature"]),
        exponent["constant"] and float(f"{exponent['constant']:.2g}"),
        Mark(exponent["tightness"]),
        exponent["sweep"],
    ]


def exponents_of(claim: Entry) -> TableBlock:
    rows = [_exponent_row(exponent) for exponent in claim.get("exponents", [])]
    return TableBlock("Exponents", EXPONENT_COLUMNS, rows, folded=len(rows) > LONG)


def exponents(view: View) -> TableBlock:
    rows = [[reference(claim), *row] for claim in view.claims for row in exponents_of(claim).rows]
    columns, title = ["Claim", *EXPONENT_COLUMNS], "Every measured exponent"
    note = "The axis snr is a ratio, not decibels." * any(row[1] == "snr" for row in rows)
    return TableBlock(title, columns, rows, note, name="exponents", folded=len(rows) > LONG)


def limits(figure: Entry) -> str:
    """What a claim says of a figure; empty if the figure is only shown."""
    low, high = figure["at_least"], figure["at_most"]
    if low is not None and high is not None:
        return f"{number(low, 3)} to {number(high, 3)}"
    if low is not None:
        return f"≥ {number(low, 3)}"
    return "" if high is None else f"≤ {number(high, 3)}"


def _figure_row(figure: Entry) -> list[Text]:
    result = {True: "met", False: "missed", None: "unclear"}[figure["met"]]
    return [
        figure["name"],
        NumberWithInterval(figure["value"], figure["low"], figure["high"]),
        limits(figure),
        limits(figure) and Mark(result),
    ]


FIGURE_COLUMNS = ["Figure", "Measured", "Limit tested", "Outcome"]


def figures_of(claim: Entry) -> TableBlock:
    rows = [_figure_row(figure) for figure in claim.get("figures", [])]
    width = len(FIGURE_COLUMNS) if any(row[-1] for row in rows) else 2
    rows = [row[:width] for row in rows]
    return TableBlock("Measured figures", FIGURE_COLUMNS[:width], rows, folded=len(rows) > LONG)


def figures(view: View) -> TableBlock:
    rows = [
        [reference(claim), *_figure_row(figure)]
        for claim in view.claims
        for figure in claim.get("figures", [])
        if outcome(claim) != "not run"
    ]
    return TableBlock("Measured figures", ["Claim", *FIGURE_COLUMNS], rows, name="figures")


def experiments(view: View) -> TableBlock:
    rows: list[list[Text]] = [
        [Ref(claim["id"], "", claim["title"]), Mark(outcome(claim)), claim["reason"]]
        for claim in view.having(role="experiment")
    ]
    columns = ["Claim", "Verdict", "What was measured"]
    return TableBlock("The experiments at a glance", columns, rows, name="experiments")


def unchecked(view: View) -> TableBlock:
    rows: list[list[Text]] = [
        [entry["section"], prose(entry["where"]), prose(entry["reason"])]
        for entry in view.results.get("unchecked", [])
    ]
    title, columns = "Displays that were not evaluated", ["Section", "Where", "Why not"]
    return TableBlock(title, columns, rows, name="unchecked", folded=len(rows) > LONG)
