import re

import pytest

from verification.cli import main
from verification.report import (
    cards,
    print_claim,
    print_counterexample,
    print_summary,
    print_table,
    write_report,
)
from verification.report.view import View, outcome, role_of
from verification.report.wording import plain


def entry(results, id):
    return next(claim for claim in results["claims"] if claim["id"] == id)


def test_the_summary_fits_and_cuts_no_id(results, capsys):
    entry(results, "untypeset")["id"] = "an-identifier-" * 2 + "rather-long"
    entry(results, "main")["exponents"] *= 12
    print_summary(results)
    text = capsys.readouterr().out
    assert max(map(len, text.splitlines())) <= 100
    assert "\x1b" not in text
    for claim in results["claims"]:
        assert re.search(rf" {claim['id']} +{role_of(claim)} +{outcome(claim)}", text)
    assert re.search("broken-promise +our claim +refuted", text)
    assert re.search("token +experiment +not run", text)


def test_by_default_the_summary_fits_on_one_screen(results, capsys):
    results["findings"] *= 10
    for claim in results["claims"][4:]:
        claim |= {"verdict": "inconclusive"} if claim["verdict"] == "holds" else {}
    results["statements"][-1]["verdict"] = "inconclusive"  # like the correction that decides it
    print_summary(results, everything=False)
    text = capsys.readouterr().out
    assert len(text.splitlines()) <= 30
    assert "F1. Halves and quarters" in text
    assert "wrong-step" not in text


def test_an_open_claim_has_its_cause_its_command_and_its_suspect(results, capsys):
    suspect = {"inputs": ["x = 0.75"], "left": "3", "relation": "≤", "right": "2"}
    entry(results, "roomy").update(verdict="inconclusive", reason="Too few trials.")
    entry(results, "doubling").update(verdict="inconclusive", suspect=suspect)
    print_summary(results, everything=False, options=["--claims", "a/b.py"])
    text = " ".join(capsys.readouterr().out.split())
    assert "Too few trials. Try bmcbd-verify run roomy --profile standard --claims a/b.py" in text
    assert "x = 0.75 left = 3 right = 2" in text


@pytest.mark.parametrize("grounds", ["proof", "cases", "derivation"])
def test_a_proof_has_numbered_steps_and_only_a_whole_one_is_called_proved(only, capsys, grounds):
    results = only("roomy")
    steps = {"hypotheses": ["x is positive"], "steps": ["First.", "Second."], "rules": ["Weyl"]}
    proof = {"method": "rules", "scope": "For all x.", "smtlib": "", **steps}
    results["claims"][0] |= {"grounds": grounds, "proof": proof}
    print_claim(results["claims"][0], everything=False)
    text = capsys.readouterr().out
    assert re.search(r"(?s)x is positive.*1\. First.*2\. Second.*Weyl", text)
    assert ("proved" in text) == ("Proof." in text) == (grounds == "proof")
    print_summary(results, everything=False)
    assert f"What is proved? {int(grounds == 'proof')} of 1" in capsys.readouterr().out


def test_the_summary_has_ratios_exponents_factors_and_chains(results, capsys):
    print_summary(results | {"unfinished": {"done": 1, "planned": 2}})
    text = capsys.readouterr().out
    assert re.search(r"roomy .* 0\.25\n", text)
    assert re.search(r"too-fast +n -0\.\d\d \(-1\.00\)", text)
    assert re.search(r"0\.25 \[0\.23, 0\.27\] +≤ 0\.5", text)
    assert "Printed proofs: 1 repaired" in text
    assert "unfinished: 1 of 2" in text


def test_a_claim_is_printed_with_or_without_a_result(results, capsys):
    claim = entry(results, "false") | {"related": {"Corrected by": "doubling"}}
    print_claim(claim)
    assert re.search(
        r"(?s)x \\le x / 2.*Verdict: +refuted.*doubling.*left ", capsys.readouterr().out
    )
    found = ("verdict", "evidence", "reason", "trials", "counterexample")
    print_claim({name: value for name, value in claim.items() if name not in found})
    assert "Verdict" not in capsys.readouterr().out


def test_a_counterexample_shows_hypotheses_and_both_sides(results, capsys):
    example = entry(results, "false")["counterexample"]
    print_counterexample(example)
    text = capsys.readouterr().out
    assert all(part in text for part in ("0 < x", example["left"], example["right"]))


def test_markup_stays_text_on_a_colour_terminal(awkward, capsys, monkeypatch):
    monkeypatch.setenv("FORCE_COLOR", "1")
    print_table({"title": awkward, "columns": ["Name", "Share"], "rows": [["007", None], ["a"]]})
    text = capsys.readouterr().out
    assert awkward in text
    assert re.search("007 +–", text)


def test_a_table_without_rows_still_shows_its_note(capsys):
    print_table({"title": "Misses", "columns": ["Claim"], "rows": [], "note": "All 3 are found."})
    assert "Misses: none. All 3 are found." in capsys.readouterr().out


def test_a_proved_claim_is_not_shown_with_the_doubts_of_a_search(only, capsys):
    claim = only("roomy")["claims"][0]
    proof = {"method": "rules", "scope": "", "steps": ["‖A‖ ≤ ‖A‖_F"]}
    claim |= {"grounds": "proof", "proof": proof, "reason": "A violation may lie beyond."}
    print_claim(claim | {"searched": {"inputs": 1234}}, everything=False)
    text = capsys.readouterr().out
    assert "beyond" not in text
    assert text.count("1,234 inputs") == 2
    assert "the Frobenius" in text


def test_a_rejection_by_a_test_is_not_called_false(results, capsys):
    print_summary(results)
    text = " ".join(capsys.readouterr().out.split())
    assert "False as stated: Lemma I.3." in text
    assert re.search(r"Rejected by a test up to n = \S+: I\.4\. That is evidence", text)
    assert re.search(r"main statement holds statistical test up to n = .* constants not", text)


def test_the_theorem_that_the_code_checks_stands_beside_the_formula(only, capsys, tmp_path):
    results = only("roomy")
    claim = results["claims"][0]
    claim |= {"checked": "0 \\le x \\le 1\nx \\le 4 \\cdot x", "grounds": "conditional"}
    print_claim(claim, everything=False)
    print_summary(results)
    text = " ".join(capsys.readouterr().out.split())
    assert r"x \le 4 x What the code checks: 0 \le x \le 1 x \le 4 \cdot x" in text
    assert "What is proved? 0 of 1 statement. - Partly proved (1 statement): I.2." in text
    assert "1 proved under assumptions that are only sampled" in text
    page = write_report(results, tmp_path).read_text("utf-8")
    assert re.search(r'What the code checks:</strong></p>(\s*<span class="formula".*){2}', page)


def test_a_false_statement_without_a_described_finding_is_named_once(only, capsys):
    results = only("roomy")
    results["claims"][0] |= {"verdict": "refuted", "grounds": "counterexample"}
    results["statements"][0]["verdict"] = "refuted"
    print_summary(results, everything=False)
    text = capsys.readouterr().out
    assert "False as stated" in text
    assert "F1" not in text


def test_a_statement_whose_correction_is_proved_is_not_called_proved_as_stated(tmp_path, capsys):
    (tmp_path / "mine.py").write_text(
        "from verification.harness import Inequality, Section, at_most\n"
        "claims, x = Section('Mine'), lambda draw: draw.uniform('x', -1, 1)\n"
        "lemma = claims.statement('lemma', '', '', Inequality(x, lambda x: (x * x, x)))\n"
        "check = Inequality(x, lambda x: (x * x, x), given={'x': lambda x: at_most(0, x)})\n"
        "lemma.correction('mended', '', '', check, unstated='x is not negative')\n"
    )
    main(["run", "--claims", str(tmp_path / "mine.py"), "--out", str(tmp_path), "--jobs", "1"])
    said = capsys.readouterr().out
    assert "Proved once a hypothesis is added" in said
    assert "Proved as stated" not in said
    main(["show", "lemma", "--claims", str(tmp_path / "mine.py"), "--out", str(tmp_path)])
    said = " ".join(capsys.readouterr().out.split())
    assert "Verdict: refuted to the letter" in said
    assert "As a whole: holds (proved), read with: x is not negative." in said


@pytest.mark.parametrize("grounds", ["proof", "sampling"])
def test_only_an_unproved_statement_rests_on_its_printed_proof(results, grounds):
    entry(results, "roomy")["grounds"] = grounds
    view = View(results)
    said = {name: plain(text) for name, text in cards.support(view, view.by_id["roomy"]).items()}
    assert said["Printed proof" if grounds == "proof" else "Rests on"].startswith(
        "2 claims: repair"
    )
    assert (said["Rests on"] == "its own proof alone") == (grounds == "proof")


@pytest.mark.parametrize("everything", [False, True])
def test_a_tested_rate_shows_its_bound_and_is_brief_on_the_prover(only, capsys, everything):
    results = only("roomy")
    results["claims"][0] |= {
        "grounds": "statistics",
        "evidence": "regression",
        "checked": "",
        "terms_used": ["√n", "m"],
        "hypotheses_used": ["m ≤ n"],
        "unproved": "mine.py:3 (x = solve(A, b)) cannot be traced because of `solve`",
    }
    results["claims"][0].pop("proof", None)
    print_claim(results["claims"][0], everything=everything)
    said = " ".join(capsys.readouterr().out.split())
    assert "What the code checks: Bound terms: √n; m Assumed: m ≤ n" in said
    assert ("mine.py:3" in said) == everything
    assert ("Not proved: The prover cannot follow its trial." in said) != everything
    assert cards.as_coded(results["claims"][0]) in cards.checked(results["claims"][0])
