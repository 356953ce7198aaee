"""Rates on the norms of random arrays: proofs, lower bounds, and what must give neither."""

import copy
import json
import math
from dataclasses import replace

import numpy as np
import pytest
import scipy.linalg
from numpy.linalg import eigvalsh, norm

from verification.harness import (
    Definition,
    Finding,
    Rate,
    Section,
    Space,
    Study,
    Sweep,
    Verdict,
    at_most,
    rank_one_norm,
    verify,
)
from verification.harness._checks.rate_proofs import proof_of, refutation_of, with_rate_proof
from verification.harness._graph import storage
from verification.harness._kernel.certificates import Doubt
from verification.harness._kernel.chaos import proving, refuting
from verification.selfcheck.false_proofs import outcome
from verification.selfcheck.false_rates import rate_pairs

PAIRS = rate_pairs()


def rate(value, bound, sizes=None, **options):
    study = Study("study", lambda rng, **point: {"value": value(rng, **point)})
    options.setdefault("over", Space(sizes or {"n": 8, "d": 4}))
    return Rate(study, lambda t: t.value, bound, **options)


def gaussian(rng, n, d):
    return norm(rng.standard_normal((n, d)), 2)


def hollow_gram(rng, n, d):
    X = rng.standard_normal((d, n))
    return norm(X.T @ X - np.diag((X * X).sum(0)), 2)


def some_shifts(rng, n, d):
    C = scipy.linalg.circulant(rng.choice([-1, 1], n))[:, :d]
    return abs(eigvalsh(C.T @ C) / n - 1).max()


def mirrored(rng, n, d):
    U = np.triu(rng.uniform(-1, 1, (n, n)), 1)
    return eigvalsh(U + U.T)[-1]


def complex_product(rng, n, d):
    Z = rng.normal(size=(n, d)) + 1j * rng.normal(size=(n, d))
    return norm(Z.T @ Z, 2)  # with no conjugate, the mean is 0


NARROW = {"d ≤ n": lambda t: at_most(t.d, t.n)}
DERIVED = {
    "√d + √n": (gaussian, {}),
    "√(d n) + n": (hollow_gram, {}),
    "√d / √n": (some_shifts, NARROW),
    "√n": (mirrored, {}),
    "√(d n)": (lambda rng, n, d: norm(np.ones((n, d)), 2) + gaussian(rng, n, d), {}),
    "d + √(d n)": (complex_product, {}),
    "√d": (lambda rng, n, d: abs(gaussian(rng, n, d) - np.sqrt(n)), NARROW),
    "d": (lambda rng, n, d: norm(rng.standard_normal((n, d)), np.inf), {}),
    "1 / √n": (lambda rng, n, d: abs(np.cov(rng.normal(size=(d, n))) - np.eye(d)).max(), {}),
    "√d + √n ": (lambda rng, n, d: rank_one_norm(rng.standard_normal((n, d, d))), {}),
}


@pytest.mark.parametrize("text", DERIVED)
def test_the_derived_bound_is_the_known_one(text):
    value, given = DERIVED[text]
    proof = proof_of(rate(value, lambda t: (t.n * t.d) ** 3, given=given))
    assert set(proof.certificates[0]["derived"]["text"].split(" + ")) == set(
        text.strip().split(" + ")
    )


@pytest.mark.parametrize("fault", PAIRS)
def test_a_planted_false_rate_is_not_proved_and_its_twin_is(fault):
    false, true = map(outcome, PAIRS[fault])
    assert false != "proved"
    assert true == "proved"


@pytest.fixture(scope="module")
def gram_proof():
    return proof_of(rate(hollow_gram, lambda t: (t.n, np.sqrt(t.n * t.d))))


def replayed(proof, change=lambda certificate: None):
    stored = json.loads(json.dumps(proof.certificates[0]))
    change(stored["certificate"]["cases"][0])
    return proving.prove(storage.decoded(stored["theorem"]), stored["certificate"])


def test_a_stored_proof_gives_the_same_text_again(gram_proof):
    assert vars(replayed(gram_proof)) == vars(gram_proof)


@pytest.mark.parametrize(
    "changes",
    [
        {"power": "0"},
        {"power": "-1"},
        {"power": "4"},
        {"methods": []},
        {"methods": [[[], []]]},
        {"methods": [[["net 001"], ["net 001"]]]},
        {"methods": [[["khintchine 00"], ["khintchine 00"]]]},
        {"derived": [["name", "n"]]},
    ],
)
def test_a_tampered_certificate_is_refused(gram_proof, changes):
    with pytest.raises(Doubt):
        replayed(gram_proof, lambda certificate: certificate.update(changes))


def test_the_scope_names_the_laws_and_the_logarithm():
    signs = proof_of(rate(some_shifts, lambda t: 1, given=NARROW)).scope
    assert "any subgaussian law" in signs
    assert "C log(2N/p) times" in signs
    assert "Gaussian entries only" in proof_of(rate(gaussian, lambda t: t.n + t.d)).scope


@pytest.mark.parametrize("options", [{"logarithms": 0}, {"allowance": 0}])
def test_a_rate_without_logarithms_is_not_proved(options):
    with pytest.raises(Doubt, match="no logarithms"):
        proof_of(rate(gaussian, lambda t: t.n + t.d, **options))


def test_both_sides_may_use_math():
    plain = rate(gaussian, lambda t: (math.sqrt(t.n), math.sqrt(t.d)))
    assert proof_of(replace(plain, measured=lambda t: math.sqrt(t.value**2))).extent == "proof"


def test_the_line_that_needs_the_value_of_a_size_is_named():
    def with_median(rng, n, d):
        G = rng.standard_normal((n, d))
        middle = np.median(G)
        return {"value": norm(G, 2), "median": middle}

    check = replace(rate(gaussian, lambda t: t.n + t.d), study=Study("median", with_median))
    with pytest.raises(Doubt, match=r"\(middle = np.median\(G\)\) can be followed for only one"):
        proof_of(check)


def test_a_held_size_is_a_case_and_is_not_refuted_by_letting_it_grow():
    held = rate(gaussian, lambda t: np.sqrt(t.n), over=None, sweeps=[Sweep("n", 8, 64, {"d": 4})])
    assert proof_of(held).extent == "cases"
    assert refutation_of(held) is None


def test_a_tied_size_is_proved_along_its_sweep():
    sweep = Sweep("n", 8, 64, lambda n: {"d": 2 * n})
    assert (
        proof_of(rate(gaussian, lambda t: np.sqrt(t.n), over=None, sweeps=[sweep])).extent
        == "proof"
    )


def test_a_lower_bound_refutes_and_is_checked_again():
    false = rate(hollow_gram, lambda t: t.n)
    example = refutation_of(false)
    assert false.replay(example.values).left == example.left
    assert replace(false, given=NARROW).replay(example.values) is None
    for changes in ({"ray": {"n": "1", "d": "1"}}, {"left": "9"}, {"ray": {"n": "0", "d": "1"}}):
        with pytest.raises(Doubt):
            refuting.refute(
                storage.decoded(example.theorem), copy.deepcopy(example.values) | changes
            )


def test_terms_that_cancel_give_no_lower_bound():
    def diagonal(rng, n, d):
        """The second matrix is the first, but no normal form shows it."""
        G = rng.standard_normal((n, n))
        return norm(G - np.triu(G) - np.tril(G, -1) + np.eye(n), 2)

    assert refutation_of(rate(diagonal, lambda t: 1)) is None


def test_signs_get_no_lower_bound_of_gaussians():
    squares = rate(lambda rng, n, d: norm(rng.choice([-1, 1], n) ** 2 - 1) + 1, lambda t: 1)
    assert refutation_of(squares) is None


def fast_product(rng, n, d):
    G = rng.standard_normal((n, d))
    return {"value": norm(np.fft.fft(G, axis=0), 2), "frobenius": n, "spectral": n**0.5}


def any_product(inputs):
    n, d = inputs.size("n"), inputs.size("d")
    A, G = inputs.array("A", n, n), inputs.gaussian("G", n, d, real=True)
    return {"d": d, "value": norm(A @ G, 2), "frobenius": norm(A), "spectral": norm(A, 2)}


def fourier_and_gaussian(rng, n, d):
    return {"A": scipy.linalg.dft(n), "G": rng.standard_normal((n, d))}


CHEVET = Rate(
    Study("products", fast_product),
    lambda t: t.value,
    lambda t: (t.frobenius, t.spectral * np.sqrt(t.d)),
    over=Space({"n": 8, "d": 4}),
    definition=Definition(any_product, fourier_and_gaussian),
)


def test_a_definition_is_proved_for_every_fixed_input():
    assert proof_of(CHEVET).extent == "proof"
    with pytest.raises(Doubt, match="flattenings give"):
        proof_of(replace(CHEVET, bound=lambda t: t.spectral * np.sqrt(t.d)))


def test_a_definition_must_agree_with_its_trial():
    def other(rng, n, d):
        return fourier_and_gaussian(rng, n, d) | {"A": np.eye(n)}

    with pytest.raises(Doubt, match="its definition gives"):
        proof_of(replace(CHEVET, definition=Definition(any_product, other)))


def test_a_proof_beside_a_rejection_is_an_error():
    rejected = Finding(verdict=Verdict.INCONCLUSIVE, evidence="", reason="", p_value=1e-12)
    assert with_rate_proof(rate(gaussian, lambda t: t.n + t.d), rejected).verdict == "error"


def test_a_run_gives_the_grounds_and_keeps_the_fit():
    claims = Section("Rates")
    true = rate(gaussian, lambda t: (np.sqrt(t.n), np.sqrt(t.d)))
    claims.statement("true", "", "", true)
    claims.statement("false", "", "", replace(true, bound=lambda t: (t.n**0.49, np.sqrt(t.d))))
    found = verify(claims)
    assert (found["true"].verdict, found["true"].grounds) == ("holds", "proof")
    assert (found["false"].verdict, found["false"].grounds) == ("refuted", "counterexample")
    assert found["true"].exponents
    assert "Gaussian" in found["true"].checked
