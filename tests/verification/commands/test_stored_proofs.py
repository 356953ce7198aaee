import json

import pytest

from verification.cli import main
from verification.harness import Inequality, Profile, Rate, Space, Study
from verification.harness._checks import proving, rate_proofs
from verification.harness._checks.brief import BRIEF, brief_plan
from verification.harness._claims.trials import Sample, Samples, generator
from verification.harness._results import packing, results

CLAIMS = """
import math
import numpy as np
from verification.harness import *

def fraction(draw):
    return draw.uniform("x", 0, 1)

claims = Section("Mine")
claims.paper("Mine", reference="known.json")
claims.statement("proved", "", "", Inequality(fraction, lambda x: (x * (1 - x), 0.25)))
sampled = Inequality(fraction, lambda x: (math.gamma(1 + x), 2), effort=0.1)
claims.statement("sampled", "", "", sampled)
"""


@pytest.fixture
def proved(project):
    project.file.write_text(CLAIMS)
    assert main(["prove", "--claims", str(project.file), "--jobs=1", "--update-reference"]) == 0
    return project


def entries(project, *words):
    project.run(*words)
    return {claim["id"]: claim for claim in project.results["claims"]}


def test_stored_proofs_need_no_prover_and_only_a_brief_search(proved, monkeypatch):
    stored = json.loads(proved.reference.read_text())
    assert stored["claims"] == {"false": {"verdict": "refuted"}}
    assert stored["proofs"]["proved"]["0"]["certificates"][0].keys() == {"checker", "certificate"}
    monkeypatch.setattr(proving, "_proposals", None)
    found = entries(proved)
    assert found["proved"]["grounds"] == "proof"
    assert 24 < found["proved"]["searched"]["inputs"] < 1000
    assert found["sampled"]["grounds"] == "sampling"
    assert found["sampled"]["unproved"].endswith("(as the reference records)")


@pytest.mark.parametrize(("profile", "is_repeated"), [("standard", False), ("paper", True)])
def test_only_the_paper_profile_repeats_a_search_that_failed(proved, profile, is_repeated):
    cause = entries(proved, "sampled", "--profile", profile)["sampled"]["unproved"]
    assert cause.endswith("(as the reference records)") != is_repeated


def test_what_is_stored_does_not_outlive_its_claim(proved):
    proved.edit("0.25", "0.24999")
    proved.edit("math.gamma(1 + x)", "x * x")
    found = entries(proved)
    assert (found["proved"]["grounds"], found["sampled"]["grounds"]) == ("counterexample", "proof")


def test_a_useless_certificate_is_passed_over_and_a_damaged_record_is_named(proved, capsys):
    def store(record):
        document = {"format": 1, "claims": {}, "proofs": {"proved": {"0": record}}}
        proved.reference.write_text(json.dumps(document))

    store({"certificates": [{"checker": "operators", "certificate": [1]}]})
    assert entries(proved, "proved")["proved"]["grounds"] == "proof"
    store({"certificates": [1]})
    assert proved.run() == 2
    assert "known.json is damaged" in capsys.readouterr().err


def test_the_brief_search_exposes_a_wrong_proof(project, monkeypatch):
    true = Inequality(lambda draw: draw.uniform("x", 0, 1), lambda x: (x * (1 - x), 0.25))
    proof = proving.prove(proving.trace(true).theorem, "scalars", {"sizes": "any"})
    monkeypatch.setattr(proving, "prove", lambda *_: proof)
    project.file.write_text(CLAIMS.replace("0.25", "0.2499"))
    assert entries(project, "proved")["proved"]["evidence"] == "a proof beside a counterexample"


@pytest.mark.parametrize(("power", "objects"), [(0.5, False), (0.1, True)])
def test_the_brief_fit_of_a_rate_goes_on_only_if_it_looks_exceeded(power, objects):
    study = Study("norm", lambda rng, n: {"norm": rng.chisquare(n) ** 0.5})
    space = Space({"n": 8})
    rate = Rate(
        study, lambda t: t.norm, lambda t: t.n**power, over=space, failure=lambda t: 1 / t.n
    )

    def sample(cell):
        rngs = (generator(0, *cell.address, index) for index in range(cell.count))
        return Sample(cell.point, [study.trial(rng, **cell.point) for rng in rngs])

    samples = Samples([*map(sample, brief_plan(rate, "norm", Profile.QUICK))], BRIEF)
    finding = rate.assess(samples, Profile.QUICK, None)
    assert (not finding, finding.next_state is not None) == (objects, objects)


RATES = """
study = Study("wide", lambda rng, n: {"norm": np.linalg.norm(rng.standard_normal((4, n)), 2)})
for name, power in (("true", 0.5), ("false", 0.25)):
    rate = Rate(study, lambda t: t.norm, lambda t, a=power: t.n**a, over=Space({"n": 8}))
    claims.statement(name, "", "", rate)
"""


def test_a_rate_keeps_its_proof_or_its_lower_bound(project, monkeypatch):
    project.file.write_text(CLAIMS + RATES)
    first = entries(project, "true", "false", "--update-reference")
    assert (first["true"]["verdict"], first["false"]["grounds"]) == ("holds", "counterexample")
    assert "brief fit" in first["true"]["reason"]
    for prover in ("propose_proof", "propose_ray"):
        monkeypatch.setattr(rate_proofs, prover, None)
    assert entries(project, "true", "false") == first


INDUCTION = """
halving = Induction(
    fraction,
    lambda x, now: (now.y, 1),
    start=lambda x: {"y": x},
    step=lambda x, now: {"y": now.y / 2},
    effort=0.1,
)
claims.statement("halving", "", "", halving)
"""


def test_an_induction_keeps_its_proof_only_while_it_stands(project, monkeypatch):
    project.file.write_text(CLAIMS + INDUCTION)
    assert entries(project, "halving", "--update-reference")["halving"]["grounds"] == "proof"
    with monkeypatch.context() as patch:
        patch.setattr(proving, "_proposals", None)
        assert entries(project, "halving")["halving"]["grounds"] == "proof"
    project.edit("now.y / 2", "now.y * 2")
    assert entries(project, "halving")["halving"]["grounds"] == "counterexample"


def test_long_certificates_are_compressed_and_open_whole(proved, monkeypatch, capsys):
    plain, path = entries(proved, "proved")["proved"], proved.out / "results.json"
    assert proved.results["format"] == 1
    monkeypatch.setattr(packing, "LONGEST_PLAIN", 10)
    assert entries(proved, "proved")["proved"]["proof"]["smtlib"].keys() == {packing.KEY}
    assert (proved.results["format"], results.read(path)["claims"]) == (2, [plain])
    assert main(["recheck", str(proved.out)]) == 0
    path.write_text(path.read_text("utf-8").replace('base64":"', 'base64":"AAAA'), "utf-8")
    assert main(["recheck", str(proved.out)]) == 2
    assert "is damaged" in capsys.readouterr().err
