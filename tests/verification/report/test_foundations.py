"""From proved lemmas to a derived theorem: what its report says, and that it can be rechecked."""

import json
from types import SimpleNamespace

import pytest
from numpy.linalg import norm

from verification.harness import Derivation, Induction, Link, Rate, Section, Study, Sweep
from verification.harness._claims.trials import Profile
from verification.harness._results import rechecking
from verification.harness._results.results import assemble
from verification.harness._run.catalogue import Catalogue
from verification.harness._run.judge import judge
from verification.harness._run.runner import Run
from verification.harness._run.store import open_store
from verification.harness._run.workers import local_pool
from verification.report import foundations, looseness, write_report
from verification.report.answers import answers
from verification.report.blocks import Bullets, walk
from verification.report.view import View
from verification.report.wording import plain


def noise(rng, n):
    return {"size": norm(rng.standard_normal(n) / n)}


def fixed_point(rng, n):
    """No prover reads this trial."""
    size = float(f"{noise(rng, n)['size']:.12g}")
    return {"limit": 2 * size}


def pushed(draw):
    return SimpleNamespace(size=draw.positive("size"))


@pytest.fixture(scope="module")
def run():
    claims, sweeps = Section("Test"), [Sweep("n", 16, 1024)]
    small = Rate(Study("noise", noise), lambda t: t.size, lambda t: t.n**-0.5, sweeps)
    loose = Rate(Study("limit", fixed_point), lambda t: t.limit, lambda t: t.n**-0.2, sweeps)
    halving = Induction(
        pushed,
        lambda s, now: (now.x, 2 * s.size),
        start=lambda s: {"x": 0},
        step=lambda s, now: {"x": now.x / 2 + s.size},
        effort=0.1,
    )
    link = Link(claims.statement("halving", "", "", halving), noise)
    theorem = claims.statement("theorem", "", "", loose, headline=True)
    lemma = claims.statement("lemma", "", "", small)
    theorem.step("derived", "", "", Derivation(theorem, {"size": lemma}, by=link))
    catalogue, pool = Catalogue([claims]), local_pool(1)
    with open_store(None) as store:
        run = Run(catalogue.select([]), Profile.QUICK, 0, store)
        run.sample(pool)
        results = assemble(catalogue, run, judge(run, pool), {})
    return catalogue, json.loads(json.dumps(results))


def sentences(blocks):
    return [
        plain(item) for each in walk(blocks) if isinstance(each, Bullets) for item in each.items
    ]


def test_the_report_says_that_nothing_is_unproved(run):
    view = View(run[1])
    assert view.chains["theorem"]["proved_from"] == ["halving", "derived", "lemma"]
    assert "every claim is proved" in plain(foundations.in_brief(view))
    assert foundations.SAME_MATRICES in plain(foundations.in_brief(view))
    assert "proved claims alone, up to constants (1 statement): theorem." in plain(
        sentences(answers(view))
    )
    assert "1 − p for every p" in view.by_id["derived"]["proof"]["scope"]


def test_the_note_names_what_the_theorem_rests_on(run):
    entries = [claim | {"title": claim["id"]} for claim in run[1]["claims"]]
    words = foundations.in_words(View(run[1] | {"claims": entries}))
    texts = {plain(label): plain(text) for label, text in words if text}
    assert texts["Proved beneath theorem"] == "“halving”; “lemma”."
    assert texts["Only tested"] == foundations.SAME_MATRICES
    assert "Not proved beneath theorem" not in texts


def test_a_derived_theorem_is_nowhere_shown_as_only_tested(run, tmp_path):
    assert run[1]["derived_from_proofs"] == ["theorem", "derived"]
    write_report(run[1], tmp_path)
    for name in ("index.html", "report.md", "tables/verdicts.csv", "tables/statements.csv"):
        text = (tmp_path / name).read_text("utf-8")
        assert "derived from proved claims" in text
        assert "statistical test" not in text.replace("or a statistical test rejects", "")


def test_the_report_says_by_how_much_a_bound_is_loose(run):
    loose, tight = sentences(looseness.loose_bounds(View(run[1])))
    assert loose.startswith("theorem is loose by a factor n^0.30")
    assert loose.endswith("The derived bound is 1 / √n.")
    assert tight.endswith("grow alike in lemma.")


@pytest.mark.parametrize("id", ["halving", "derived"])
def test_the_stored_proofs_stand_and_altered_ones_do_not(run, id):
    catalogue, results = run
    entry = View(results).by_id[id]
    assert rechecking.fault(entry, catalogue.claims[id], {}) == ""
    altered = json.loads(json.dumps(entry))
    certificate = altered["proof"]["certificates"][0]["certificate"]
    if id == "halving":
        certificate["numbers"]["x_t"] = "5"
    else:
        certificate["account"]["logarithms"] = 0
    assert "does not accept" in rechecking.fault(altered, None, {})
