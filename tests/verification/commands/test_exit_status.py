"""A run passes only if every failure is on record, and with --strict only if all is settled."""

import json
from argparse import Namespace

import pytest

from verification import reference
from verification.commands.run import _complaints
from verification.harness import Section
from verification.harness._run.catalogue import Catalogue

RESULTS = {
    "holds": {"verdict": "holds"},
    "refuted": {"verdict": "refuted"},
    "suspect": {"verdict": "inconclusive", "suspect": {"values": {}}},
    "open": {"verdict": "inconclusive"},
    "vacuous": {"verdict": "vacuous"},
    "partly": {"verdict": "holds", "special_case": "n = 2"},
    "error": {"verdict": "error"},
}


def result(name):
    return {"id": "lemma", "evidence": "", "reason": ""} | RESULTS[name]


def fails(name, section, *, strict=False, chain="clean"):
    chains = [{"id": "lemma", "status": chain}]
    document = {"claims": [result(name)], "chains": chains, "findings": []}
    return bool(_complaints(document, Catalogue([section]), Namespace(strict=strict, patterns=[])))


@pytest.mark.parametrize(
    ("recorded", "passing"),
    [
        ([], {"holds", "open", "vacuous"}),
        (["holds"], {"holds", "open"}),
        (["refuted"], {"refuted", "suspect", "open"}),
        (["suspect"], {"holds", "suspect", "open", "vacuous"}),
        (["refuted", "suspect"], {"refuted", "suspect", "open"}),
        (["suspect", "holds"], {"holds", "open"}),
    ],
)
def test_what_passes_against_each_reference(tmp_path, recorded, passing):
    section, file = Section("Lemmas"), tmp_path / "verdicts.json"
    section.paper("Lemmas", reference=file)
    for name in recorded:
        reference.update([result(name)], {"lemma": None}, file)
    assert {name for name in RESULTS if not fails(name, section)} - {"partly"} == passing
    strictly = {name for name in RESULTS if not fails(name, section, strict=True)}
    assert strictly == passing & {"holds"}


def test_strictness_forbids_an_open_chain_and_an_unchecked_statement():
    section = Section("Lemmas")
    assert not fails("holds", section, chain="open")
    assert fails("holds", section, chain="open", strict=True)
    section.unchecked("Lemma 2", "It is about all groups.")
    assert not fails("holds", section)
    assert fails("holds", section, strict=True)


def test_a_new_false_claim_fails_until_it_is_recorded(project, capsys):
    project.reference.write_text(json.dumps({"format": 1, "claims": {}}))
    assert project.run("false") == 1
    complaint = capsys.readouterr().err
    assert "false is refuted, and no reference records that" in complaint
    assert "--update-reference" in complaint
    assert project.run("false", "--update-reference") == project.run("false") == 0
