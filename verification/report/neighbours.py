"""The files beside a report that its first screen links to."""

from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from verification.harness._claims.errors import UsageError
from verification.harness._results import results
from verification.report.blocks import Entry
from verification.report.view import View, outcome

PAGE = "index.html"
NOTE = "note.tex"
_EXPERIMENTS = "../experiments"
EXPERIMENTS_PAGE = f"{_EXPERIMENTS}/{PAGE}"


@dataclass(frozen=True)
class Neighbours:
    experiments: dict[str, Entry] = field(default_factory=dict)  # those of the report beside it
    typeset_note: str = ""


ALONE = Neighbours()


def neighbours_of(view: View, folder: Path) -> Neighbours:
    """The reference reports keep their note, and the experiments at full size, one folder up."""
    places = ["note.pdf", *["../note.pdf"] * (not view.claims_files)]
    typeset = next((place for place in places if (folder / place).is_file()), "")
    return Neighbours(_experiments(view, folder), typeset)


def _experiments(view: View, folder: Path) -> dict[str, Entry]:
    """Those of the same paper, if this run has left some of them out."""
    beside = (folder / _EXPERIMENTS).resolve()
    own = view.having(role="experiment")
    is_wanted = any(outcome(claim) == "not run" for claim in own) and beside != folder.resolve()
    if not (is_wanted and (beside / PAGE).is_file()):
        return {}
    with suppress(UsageError, OSError):
        other = View(results.read(beside / results.FILE))
        if (other.paper, other.claims_files) == (view.paper, view.claims_files):
            found = (other.by_id[claim["id"]] for claim in own if claim["id"] in other.by_id)
            return {claim["id"]: claim for claim in found if outcome(claim) != "not run"}
    return {}
