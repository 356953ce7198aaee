import pytest

from verification.harness import Inequality, Section, Verdict
from verification.harness.catalogue import Catalogue
from verification.harness.chains import Proofs
from verification.harness.errors import UsageError

CHECK = Inequality(lambda draw: 0, lambda s: (0, 1))


def proofs(verdicts, **repair):
    claims = Section("Test")
    claims.statement("theorem", "", "", CHECK, uses=["lemma"])
    claims.statement("lemma", "", "", CHECK, label="lemma:one", number="I.1")
    claims.step("line", "", "", CHECK, of="lemma")
    claims.correction("repair", "", "", CHECK, of="line", **repair)
    found = Catalogue([claims]).claims
    return Proofs(found, {id: Verdict(verdicts.get(id, "holds")) for id in found})


@pytest.mark.parametrize(
    ("verdicts", "repair", "status"),
    [
        ({}, {}, "clean"),
        ({"repair": "refuted"}, {}, "clean"),
        ({"line": "inconclusive"}, {}, "open"),
        ({"line": "refuted"}, {}, "repaired"),
        ({"line": "refuted"}, {"too_weak": True}, "broken"),
        ({"line": "refuted", "repair": "refuted"}, {}, "broken"),
        ({"line": "refuted", "repair": "inconclusive"}, {}, "open"),
        ({"lemma": "refuted"}, {}, "broken"),
    ],
)
def test_the_state_of_a_chain(verdicts, repair, status):
    assert proofs(verdicts, **repair).chain("theorem")["status"] == status


def test_errata_tell_their_kind_and_what_they_affect():
    (erratum,) = proofs({"line": "refuted"}).errata()
    assert erratum["kind"] == "false step in the proof of a statement that holds"
    assert erratum["affects"] == ["theorem", "lemma"]
    assert proofs({"line": "refuted"}, misprint=True).errata()[0]["kind"] == "misprint"
    assert proofs({"lemma": "refuted"}).errata()[0]["kind"] == "false statement"


def test_steps_and_corrections_inherit_label_and_number():
    repair = proofs({}).claims["repair"]
    assert (repair.label, repair.number) == ("lemma:one", "I.1")


@pytest.mark.parametrize(
    ("id", "details", "message"),
    [
        ("one", {}, "two claims"),
        ("a/b", {}, "only letters"),
        ("two", {"uses": ["x"]}, "not declared"),
    ],
)
def test_bad_declarations_are_named(id, details, message):
    claims = Section("Test")
    claims.statement("one", "", "", CHECK)
    claims.statement(id, "", "", CHECK, **details)
    with pytest.raises(UsageError, match=message):
        Catalogue([claims])
