"""What `report` and `export` need to know of the runs in a store, without any of their code."""

import json
import sqlite3
from collections.abc import Iterator
from dataclasses import asdict, dataclass, field, replace
from typing import Any

from verification.harness._claims.trials import Profile
from verification.harness._run.runner import Run
from verification.harness._run.store import Key, Store


@dataclass(frozen=True, kw_only=True)
class Request:
    profile: str
    seed: int
    code: str  # the key of every study that `codes` lacks, as in stores of the first release
    own_claims: bool
    finished: bool
    plan: dict[str, list[list[Any]]]  # by claim: the study, point and count of each cell
    codes: dict[str, str] = field(default_factory=dict)  # by study

    @classmethod
    def of(cls, run: Run, *, own_claims: bool, finished: bool = False) -> "Request":
        cells = {claim.id: run.cells_of(claim) for claim in run.claims}
        return cls(
            profile=run.profile,
            seed=run.seed,
            code=run.code,
            own_claims=own_claims,
            finished=finished,
            plan={id: [[*cell.address, cell.count] for cell in cells[id]] for id in cells},
            codes={cell.study.name: run.key(cell)[0] for id in cells for cell in cells[id]},
        )

    def cells(self) -> Iterator[tuple[str, Key, int]]:
        """The claim, key and count of each planned cell."""
        for id, cells in self.plan.items():
            for study, point, count in cells:
                yield id, (self.codes.get(study, self.code), self.seed, study, point), count

    def record(self, store: Store) -> None:
        """Become the store's latest request. The others keep the claims that this one lacks."""
        others = [
            replace(other, plan={id: c for id, c in other.plan.items() if id not in self.plan})
            for other in requests(store)
        ]
        store.set_note("earlier requests", [asdict(other) for other in others if other.plan])
        store.set_note("request", asdict(self))
        store.commit()


def requests(store: Store) -> list[Request]:
    """The latest comes last."""
    try:
        notes = [*(store.note("earlier requests") or []), store.note("request")]
        found = [Request(**note) for note in notes if note is not None]
        for request in found:
            Profile(request.profile)
            _ = [(dict(json.loads(key[3])), range(count)) for _, key, count in request.cells()]
    except (TypeError, ValueError, AttributeError) as error:
        raise sqlite3.DatabaseError("its record of the runs cannot be read") from error
    return found
