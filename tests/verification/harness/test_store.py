"""Which stored rows count as finished trials, and how many trials shared cells get."""

import pytest

from verification.harness import Study
from verification.harness._claims.trials import Cell
from verification.harness._run.runner import _merged
from verification.harness._run.store import open_store

KEY = ("code", 0, "study", "{}")


def test_a_row_with_nan_is_finished_and_one_that_is_no_object_is_damaged():
    rows = ['{"z": 1}', '{"z": NaN}', "[1]", '{"z": ']
    with open_store(None) as store:
        store.add(KEY, dict(enumerate(rows)))
        assert store.rows(KEY, 4) == {0: rows[0], 1: rows[1]}
        assert store.damaged == {(KEY, 2), (KEY, 3)}


@pytest.mark.parametrize("counts", [(8, 16), (16, 8)])
def test_a_shared_cell_gets_the_most_trials_that_were_asked_for(counts):
    study = Study("shared", lambda rng: {})
    assert [cell.count for cell in _merged(Cell(study, {}, n) for n in counts)] == [16]
