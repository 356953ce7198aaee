"""Whether stored trials are still what a new run would compute.

They are stored under a digest of their code (`reach`), with what they read as they ran (`inputs`).
A change in either sets them aside. So does a trial that gives another row when it is run again,
which covers what neither can see.
"""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import NamedTuple

from verification.harness._run.inputs import UNTRACED, Inputs, Stamps, loaded_libraries
from verification.harness._run.reach import Reach
from verification.harness._run.store import FILE, Key, Store, open_store

RESULT_INPUTS = "inputs of results"  # the store's note with the inputs of each claim's result
DIFFERS = "a trial that was run again gave another result"


class Version(NamedTuple):
    """A study, as one version of its code runs it."""

    code: str
    study: str

    @property
    def note(self) -> str:
        return f"inputs of {self.study} under {self.code}"


class Reuse:
    """What is known of a store's trials, for as long as it is open."""

    def __init__(self) -> None:
        self.reach, self.stamps = Reach(), Stamps()
        self.seen: set[Key] = set()  # the cells that need no trial run again
        self.differing: set[Version] = set()  # the studies in which one gave another row
        self.causes: dict[Version, str] = {}  # why the trials of a study were set aside
        self.outdated: set[Version] = set()  # those among them that are still in the store
        self.inputs: dict[Version, Inputs] = {}

    def compare_inputs(self, store: Store, version: Version) -> None:
        if version not in self.inputs:
            self.inputs[version] = store.note(version.note) or {}
            if changed := self.stamps.changed(self.inputs[version]):
                self.set_aside(version, _in_words(changed[0]))

    def set_aside(self, version: Version, cause: str) -> None:
        if version not in self.causes:  # afterwards, all its trials are new
            self.causes[version] = cause
            self.outdated.add(version)

    def drop_outdated(self, store: Store) -> None:
        while self.outdated:
            version = self.outdated.pop()
            store.drop(*version)
            self.inputs[version] = {}
            store.set_note(version.note, {})

    def add_inputs(self, store: Store, version: Version, inputs: Inputs) -> None:
        """An input that changes during a run keeps its first stamp, so the next run notices."""
        known = self.inputs[version]
        if store.is_on_disk and (libraries := loaded_libraries()) not in known:
            inputs = inputs | {libraries: self.stamps.of(libraries) or ""}
        if inputs.keys() - known.keys():
            self.inputs[version] = inputs | known
            store.set_note(version.note, self.inputs[version])

    def outdated_results(self, store: Store, ids: Iterable[str]) -> set[str]:
        """Those of these claims whose latest result read something that may have changed."""
        recorded = store.note(RESULT_INPUTS) or {}
        return {id for id in ids if self.stamps.changed(recorded.get(id, {}))}


def note_results(store: Store, inputs: Mapping[str, Inputs]) -> None:
    store.set_note(RESULT_INPUTS, (store.note(RESULT_INPUTS) or {}) | dict(inputs))


def change_since_result(folder: Path, id: str) -> str:
    """In words, an input of the claim's result that is known to have changed; else empty."""
    if not (folder / FILE).exists():
        return ""
    with open_store(folder) as store:
        inputs = (store.note(RESULT_INPUTS) or {}).get(id, {})
    return next((_in_words(name) for name in Stamps().changed(inputs) if name != UNTRACED), "")


def _in_words(changed: str) -> str:
    if changed == UNTRACED:
        return "they read data that cannot be traced; load it at the top of your file to keep them"
    if changed.startswith("libraries"):
        return "an installed library has changed"
    return f"the {changed} has changed"
