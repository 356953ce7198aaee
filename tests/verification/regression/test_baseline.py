"""Baselines of every format open whole, and an update loses nothing."""

import json

import numpy as np
import pytest

from verification.regression import baseline
from verification.regression.measure import Record
from verification.regression.regimes import TRIALS


def record(draws, error):
    return Record(np.full(TRIALS, draws), np.full(TRIALS, error), 1.0, 1.0, {})


@pytest.mark.parametrize("format", [1, 2, 3])
def test_an_update_of_one_method_keeps_what_any_format_holds_of_the_others(tmp_path, format):
    typical = json.loads(baseline.FILE.read_text())["regimes"]["typical"]
    entry = typical["methods"]["sccc"]
    if format < 3:
        del entry["traits"], entry["code"]
    if format > 1:
        entry |= {"settings": typical["settings"], "fingerprints": [7.0] * TRIALS}
    path = tmp_path / "baseline.json"
    regimes = {"typical": typical | {"methods": {"cc": entry, "sccc": entry}}}
    path.write_text(json.dumps({"format": format, "regimes": regimes}))

    baseline.update(path, {("typical", "cc"): record(2.0, 0.2)})
    cc, sccc = baseline.load(path, ["typical"], ["cc", "sccc"]).values()
    assert json.loads(path.read_text())["format"] == baseline.FORMAT
    assert (cc.fingerprints[0], cc.errors[0]) == (2.0, 0.2)
    assert sccc.errors.tolist() == entry["errors"]
    assert sccc.fingerprints.tolist() == (typical | entry)["fingerprints"]
    assert (sccc.traits is None, sccc.code) == (format < 3, entry.get("code", ""))
