"""Which runs the results come from."""

from verification.report.blocks import Block, Code, Entry, NamedTexts, TableBlock, Text, filled
from verification.report.view import View
from verification.report.wording import joined, number


def run_in_brief(run: Entry) -> Text:
    commit = run.get("provenance", run).get("commit")
    parts: list[Text] = [
        f"Profile {run['profile']}",
        f"seed {run['seed']}" if "seed" in run else "",
        ["commit ", Code(commit)] if commit else "",
    ]
    return joined(filter(None, parts))


def in_full(view: View) -> list[Block]:
    origin = view.results.get("provenance", {})
    processor = sum(origin.get("processor_seconds", {}).values())
    times = [
        f"{number(origin['seconds'])} s by the clock" if origin.get("seconds") else "",
        f"{number(processor)} s of processor time" if processor else "",
    ]
    latest = NamedTexts(
        {
            "Run": run_in_brief(view.results),
            "Date": origin.get("date"),
            "Code digest": origin.get("code") and Code(origin["code"]),
            "Versions": joined(map(" ".join, origin.get("versions", {}).items())),
            "Machine": origin.get("machine"),
            "Time": joined(filter(None, times)),
        }
    )
    rows: list[list[Text]] = [
        [
            run["date"],
            run_in_brief(run),
            joined(run["claims_files"]),
            len(run["claims"]),
            len(run["stale"]),
        ]
        for run in view.runs
        if len(view.runs) > 1
    ]
    columns = ["Date", "Run", "Claims file", "Results", "Stale"]
    return filled(latest, TableBlock("The runs that these results come from", columns, rows))
