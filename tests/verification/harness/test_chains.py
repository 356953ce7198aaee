from dataclasses import replace

import pytest

from verification.harness import Derivation, Inequality, Rate, Section, Study, Verdict, at_most
from verification.harness._claims.errors import UsageError
from verification.harness._results.chains import STANDING, Proofs
from verification.harness._run.catalogue import Catalogue

CHECK = Inequality(lambda draw: 0, lambda s: (0, 1))


ASSUMING = replace(CHECK, given={"small": lambda s: at_most(0, 1)})


def judged(claims, verdicts, **run):
    found = Catalogue([claims]).claims
    return Proofs(found, {id: Verdict(verdicts.get(id, "holds")) for id in found}, **run)


def proofs(verdicts, check=CHECK, **repair):
    claims = Section("Test")
    claims.statement("theorem", "", "", CHECK, uses=["lemma"])
    claims.statement("lemma", "", "", CHECK, label="lemma:one", number="I.1")
    claims.step("line", "", "", CHECK, of="lemma")
    claims.correction("repair", "", "", check, of="line", **repair)
    claims.promise("supplier", "", "", CHECK)
    return judged(claims, verdicts)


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
        ({"line": "refuted", "lemma": "inconclusive"}, {}, "open"),
        ({"line": "refuted"}, {"check": ASSUMING}, "open"),
        ({"line": "refuted"}, {"unstated": "small"}, "open"),
        ({"line": "refuted"}, {"unstated": "small", "supplied": {"small": STANDING}}, "repaired"),
    ],
)
def test_the_state_of_a_chain(verdicts, repair, status):
    assert proofs(verdicts, **repair).chain("theorem")["status"] == status


@pytest.mark.parametrize(
    ("verdict", "status"), [("holds", "repaired"), ("inconclusive", "open"), ("refuted", "broken")]
)
def test_a_repair_is_as_good_as_what_supplies_its_hypothesis(verdict, status):
    verdicts = {"line": "refuted", "supplier": verdict}
    chain = proofs(verdicts, ASSUMING, supplied={"small": "supplier"}).chain("theorem")
    assert (chain["status"], chain["unsupplied"]) == (status, [])


def test_a_supplier_of_a_hypothesis_in_words_counts():
    verdicts = {"line": "refuted", "supplier": "refuted"}
    assert proofs(verdicts, supplied={"any": "supplier"}).chain("theorem")["status"] == "broken"


def test_a_hypothesis_that_nothing_supplies_is_named():
    chain = proofs({"line": "refuted"}, ASSUMING).chain("theorem")
    assert chain["unsupplied"] == [{"correction": "repair", "hypothesis": "small"}]


def derived(verdicts, proved, uses=()):
    claims = Section("Test")
    claims.statement("tool", "", "", CHECK)
    theorem, middle, lemma = (
        claims.statement(id, "", "", Rate(Study(id, dict), len, lambda t: 1), uses=uses)
        for id in ("theorem", "middle", "lemma")
    )
    lemma.correction("repair", "", "", CHECK)
    theorem.step("top", "", "", Derivation(theorem, {"q": middle}, lambda t: t.q))
    middle.step("bottom", "", "", Derivation(middle, {"q": lemma}, lambda t: t.q))
    return judged(claims, verdicts, proved=proved).chain("theorem")


def test_a_chain_rests_where_its_derivations_end():
    chain = derived({}, ["top", "bottom"])
    assert (chain["proved"], chain["rests_on"]) == (["top", "bottom"], ["lemma"])
    assert (chain["derived"], chain["sampled"]) == (
        ["theorem", "middle"],
        ["theorem", "middle", "lemma"],
    )
    assert derived({}, ["top"])["rests_on"] == ["middle"]
    assert derived({}, ["top", "bottom"], ["tool"])["rests_on"] == ["lemma", "tool"]
    assert derived({}, [])["rests_on"] == ["theorem"]


def test_a_derivation_from_a_refuted_bound_is_no_proof():
    chain = derived({"lemma": "refuted"}, ["top", "bottom"])
    assert (chain["status"], chain["open"], chain["rests_on"]) == ("open", ["bottom"], ["middle"])


@pytest.mark.parametrize(
    ("verdicts", "repair", "expected"),
    [
        ({}, {"unstated": "D ≤ K"}, ("holds", False, [])),
        ({"letter": "refuted"}, {}, ("refuted", False, [])),
        ({"letter": "refuted"}, {"misprint": True}, ("holds", False, [])),
        ({"letter": "refuted"}, {"unstated": "D ≤ K"}, ("holds", False, ["D ≤ K"])),
        ({"letter": "refuted", "part": "refuted"}, {"misprint": True}, ("refuted", False, [])),
        ({"letter": "refuted", "read": "refuted"}, {"misprint": True}, ("refuted", False, [])),
        ({"part": "inconclusive"}, {}, ("inconclusive", True, [])),
        ({"part": "inconclusive", "letter": "inconclusive"}, {}, ("inconclusive", False, [])),
    ],
)
def test_a_number_has_one_verdict(verdicts, repair, expected):
    claims = Section("Test")
    letter = claims.statement("letter", "", "", CHECK, number="I.1")
    letter.correction("read", "", "", CHECK, **repair)
    letter.statement("part", "", "", CHECK)
    (entry,) = judged(claims, verdicts, not_run=["part"]).statements()
    assert (entry["verdict"], entry["not_run"], entry["assumed"]) == expected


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
