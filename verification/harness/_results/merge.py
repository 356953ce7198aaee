"""Adding a run's results to those that its folder holds, and knowing which of them are stale.

`provenance.runs` lists the runs that the results come from, the latest last.
"""

from collections.abc import Container, Mapping
from dataclasses import dataclass
from typing import Any

from verification.harness._claims.finding import Lacking
from verification.harness._claims.trials import Profile
from verification.harness._results import results
from verification.harness._run.catalogue import Catalogue
from verification.harness._run.reach import Reach

Document = dict[str, Any]


def fingerprint(catalogue: Catalogue, id: str, reach: Reach) -> str:
    """A digest of what a claim says, and of all the code that checks it."""
    claim = catalogue.claims[id]
    wording = (claim.formula + claim.text, tuple(claim.context.items()), claim.special_case)
    return reach.digest(wording, claim.hypotheses, tuple(claim.checks), catalogue.effects)


def runs(document: Mapping[str, Any]) -> list[Document]:
    """A document that lists none comes from one run, and has no fingerprints."""
    origin = document.get("provenance", {})
    return origin.get("runs") or [run_record(document, {})]


def run_record(document: Mapping[str, Any], fingerprints: Mapping[str, str]) -> Document:
    origin = document.get("provenance", {})
    return {
        "profile": document["profile"],
        "seed": document["seed"],
        **{name: origin.get(name) for name in ("date", "commit", "code", "versions", "seconds")},
        "claims_files": origin.get("claims_files") or [*filter(None, [origin.get("claims_file")])],
        "claims": {entry["id"]: fingerprints.get(entry["id"]) for entry in document["claims"]},
        "stale": [],
    }


def run_of(document: Mapping[str, Any], id: str) -> Document:
    found = (run for run in runs(document) if id in run["claims"])
    return next(found, None) or run_record(document, {})


@dataclass(frozen=True)
class Merger:
    """`fingerprints` are those of the catalogue's claims that either document holds."""

    earlier: Document
    latest: Document
    catalogue: Catalogue
    fingerprints: Mapping[str, str]
    outdated: Container[str] = ()  # the earlier results whose data may have changed

    def merged(self) -> Document:
        kept = {entry["id"]: self._refreshed(entry) for entry in self._kept()}
        entries = {entry["id"]: entry for entry in self.latest["claims"]} | kept
        declared = [entries[id] for id in self.catalogue.claims if id in entries]
        undeclared = [entry for id, entry in entries.items() if id not in self.catalogue.claims]
        records = [self._narrowed(run, kept, self.outdated) for run in runs(self.earlier)]
        records += [self._narrowed(run, entries.keys() - kept) for run in runs(self.latest)]
        stale = {id for run in records for id in run["stale"]}
        document = self.latest | self._derived(declared, stale)
        for name, others in self._about(undeclared).items():
            ours = document.get(name, [])
            document[name] = ours + [record for record in others if record not in ours]
        origin = self.latest["provenance"] | {"runs": [run for run in records if run["claims"]]}
        return document | {"claims": declared + undeclared, "provenance": origin}

    def _derived(self, entries: list[Document], stale: set[str]) -> Document:
        """A stale verdict is no link in the chain of a current one."""
        parts = results.derived(self.catalogue, entries)
        current = results.derived(self.catalogue, [e for e in entries if e["id"] not in stale])
        chains = {chain["id"]: chain for chain in parts["chains"] + current["chains"]}
        return parts | {"chains": list(chains.values())}

    def _about(self, entries: list[Document]) -> dict[str, list[Document]]:
        """What was derived for claims of another catalogue, which cannot be derived again."""
        ids, sections = ({entry[name] for entry in entries} for name in ("id", "section"))

        def is_about_them(finding: Document) -> bool:
            named = [*finding["claims"], *finding.get("unrefuted", ())]
            return bool(named) and ids.issuperset(named)

        concerns = {
            "statements": lambda record: ids.issuperset(record["claims"]),
            "findings": is_about_them,
            "chains": lambda record: record["id"] in ids,
            "errata": lambda record: record["id"] in ids,
            "unchecked": lambda record: record["section"] in sections,
        }
        return {
            name: [*filter(test, self.earlier.get(name, []))] for name, test in concerns.items()
        }

    def loses_results(self) -> bool:
        """Whether one goes that has no equal among the latest: in its claim, file or profile."""
        new, order = runs(self.latest)[-1], list(Profile)
        gone = {e["id"] for e in self.earlier["claims"]} - {e["id"] for e in self._kept()}
        return any(
            id not in new["claims"]
            or not self._is_same_source(run := run_of(self.earlier, id))
            or order.index(run["profile"]) > order.index(new["profile"])
            for id in gone
        )

    def _kept(self) -> list[Document]:
        """All that the latest run did not finish, unless their file no longer declares them."""
        new = {e["id"] for e in self.latest["claims"] if e["evidence"] != Lacking.UNFINISHED}
        return [
            entry
            for entry in self.earlier["claims"]
            if (id := entry["id"]) not in new
            and (
                entry["evidence"] != Lacking.UNFINISHED or id not in runs(self.latest)[-1]["claims"]
            )
            and (id in self.catalogue.claims or not self._is_same_source(run_of(self.earlier, id)))
        ]

    def _is_same_source(self, run: Document) -> bool:
        theirs, ours = (set(r["claims_files"] or [None]) for r in (run, runs(self.latest)[-1]))
        return theirs <= ours

    def _refreshed(self, entry: Document) -> Document:
        """A result that still stands takes the claim's present title, notes and links."""
        id = entry["id"]
        if self.fingerprints.get(id, "") != run_of(self.earlier, id)["claims"][id]:
            return entry
        return entry | results.plain(results.declaration(self.catalogue.claims[id]))

    def _narrowed(
        self, run: Document, ids: Container[str], outdated: Container[str] = ()
    ) -> Document:
        claims = {id: mark for id, mark in run["claims"].items() if id in ids}
        stale = [
            id
            for id, mark in claims.items()
            if id in outdated
            or (self.fingerprints[id] != mark if id in self.fingerprints else id in run["stale"])
        ]
        return run | {"claims": claims, "stale": stale}
