"""Proofs in steps: what they prove, and that no hint or certificate makes one of a false claim."""

import copy
import json
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pytest
from numpy.linalg import norm

from verification.harness import Draw, Identity, Inequality, at_most, equal, for_every
from verification.harness._checks.proving import _proposals
from verification.harness._graph import storage
from verification.harness._graph.theorem import interpret
from verification.harness._kernel.certificates import Doubt
from verification.harness._kernel.proofs import prove
from verification.harness._provers import steps
from verification.harness._provers.steps.chain import Chain
from verification.harness._provers.steps.library import Library
from verification.harness._scenarios.draw import Style
from verification.harness._tracing import doubles
from verification.harness._tracing.claims import trace
from verification.theory import lemmas, spectral_lemmas
from verification.theory.literal import circulant


class Arrays:
    def __init__(self, draw):
        self.n, self.m = n, m = draw.size("n", 1, 3), draw.size("m", 1, 3)
        self.x, self.y, self.z = draw.array("x", n), draw.array("y", n), draw.array("z", m)
        self.A, self.B = draw.array("A", n, n), draw.array("B", n, m)
        self.H, self.t = draw.hermitian("H", n), draw.uniform("t", -2, 2)


def op(X):
    return norm(X, 2)


def certificate(check):
    return steps.propose(trace(check), _proposals)


def proof(check):
    return prove(trace(check).theorem, "steps", certificate(check))


def convolution(factor=1):
    def hints(s):
        yield lemmas.image, circulant(s.x), s.y
        yield lemmas.below_frobenius, circulant(s.x)
        yield equal(norm(circulant(s.x)), np.sqrt(s.n) * norm(s.x))

    def sides(s):
        return norm(circulant(s.x) @ s.y), factor * np.sqrt(s.n) * norm(s.x) * norm(s.y)

    return Inequality(Arrays, sides, hints=hints)


def test_a_lemma_on_all_matrices_serves_for_a_circulant():
    found = proof(convolution())
    assert found.extent == "proof"
    assert "all 1 ≤ n" in found.scope
    assert any("by the lemma “image”" in step for step in found.steps)
    assert any("Hölder" in rule for rule in found.rules)


def test_a_stored_proof_is_checked_again_from_its_data():
    stored = json.loads(json.dumps(proof(convolution()).certificates[0]))
    again = prove(storage.decoded(stored["theorem"]), "steps", stored["certificate"])
    assert again.steps == proof(convolution()).steps


def test_a_lemma_may_itself_be_proved_in_steps():
    def sides(s):
        return op(np.kron(s.B, s.A)), op(s.A) * op(s.B)

    check = Identity(Arrays, sides, hints=lambda s: [(lemmas.kronecker_norm, s.B, s.A)])
    assert proof(check).extent == "proof"


def test_a_hypothesis_about_every_vector_is_used_only_where_it_fits():
    given = {"bound": lambda s: for_every(s.n, lambda v: at_most(norm(s.A @ v), norm(v)))}

    def claim(vector):
        def hints(s):
            yield "bound", vector(s)
            yield equal(norm(np.roll(s.x, 1)), norm(s.x))

        return Inequality(
            Arrays, lambda s: (norm(s.A @ np.roll(s.x, 1)), norm(s.x)), given=given, hints=hints
        )

    assert proof(claim(lambda s: np.roll(s.x, 1))).extent == "proof"
    with pytest.raises(Doubt, match="another length"):
        proof(claim(lambda s: s.z))


def _from_two(draw):
    return draw.size("k", 2, 4)


def _real_vector(draw):
    return draw.array("r", draw.size("k", 1, 3), real=True)


def _three(draw):
    return draw.array("r", 3)


AT_LEAST_TWO = Inequality(_from_two, lambda k: (2, k))
REAL_SQUARE = Identity(_real_vector, lambda r: (r @ r, norm(r) ** 2))
OF_THREE = Inequality(_three, lambda r: (abs(r.sum()) ** 2, 3 * norm(r) ** 2))
FALSE = Inequality(_real_vector, lambda r: (2 * norm(r), norm(r)))
# The sides of a false claim, the hints that would prove it, and what the kernel says.
ABUSES = {
    "a size below its limit": (lambda s: (2, s.n), lambda s: [(AT_LEAST_TWO, s.n)], "outside"),
    "complex for real": (
        lambda s: (norm(s.x) ** 2, abs(s.x @ s.x)),
        lambda s: [(REAL_SQUARE, s.x)],
        "needs a real",
    ),
    "a fixed size": (
        lambda s: (abs(s.x.sum()) ** 2, 3 * norm(s.x) ** 2),
        lambda s: [(OF_THREE, s.x)],
        "“three” is not proved",
    ),
    "a false lemma": (
        lambda s: (2 * norm(s.x.real), norm(s.x.real)),
        lambda s: [(FALSE, s.x.real)],
        "is not proved",
    ),
    "a negative factor": (
        lambda s: (op(s.A * s.t), op(s.A) * s.t),
        lambda s: [(lemmas.scaling, s.t, s.A)],
        "0 ≤ t",
    ),
    "an unmet hypothesis": (
        lambda s: (op(s.A), 1),
        lambda s: [(lemmas.contraction, s.A)],
        "nothing leads",
    ),
    "not Hermitian": (
        lambda s: (1, 0),
        lambda s: [(spectral_lemmas.rayleigh_quotient, s.A, s.x)],
        "nothing leads",
    ),
    "other shapes": (lambda s: (1, 0), lambda s: [(lemmas.triangle, s.A, s.B)], "another shape"),
    "a new divisor": (
        lambda s: (1, norm(s.x) * 9),
        lambda s: [equal(norm(s.x / norm(s.x)), 1)],
        "0 < ",
    ),
    "strict for weak": (lambda s: (1, 0), lambda s: [equal(s.t, s.t), norm(s.x) > 0], "0 < ‖x‖"),
    "a new root": (lambda s: (0, s.t), lambda s: [equal(np.sqrt(s.t) ** 2, s.t)], "0 ≤ t"),
    "the upper limit of a size": (lambda s: (s.n, 3), lambda s: [equal(s.n, s.n)], "n ≤ 3"),
    "sizes that are equal in the trace": (
        lambda s: (s.n, s.m),
        lambda s: [equal(s.n, s.m)],
        "n = m",
    ),
    "squares that agree": (
        lambda s: (abs(s.t), s.t),
        lambda s: [equal(abs(s.t), s.t)],
        "nothing leads",
    ),
}


@pytest.mark.parametrize("name", ABUSES)
def test_no_hint_proves_a_false_claim(name):
    sides, hints, reason = ABUSES[name]
    with pytest.raises(Doubt, match=reason):
        proof(Inequality(Arrays, sides, hints=hints))


def test_too_good_a_constant_is_not_proved():
    with pytest.raises(Doubt, match="nothing leads to the step"):
        proof(convolution(0.9))


def _numbers_in(data, path=()):
    if isinstance(data, dict | list):
        for key, part in data.items() if isinstance(data, dict) else enumerate(data):
            yield from _numbers_in(part, (*path, key))
    elif isinstance(data, int):
        yield path


def test_no_tampered_certificate_proves_the_false_twin():
    """The twin has the same nodes in the same places, but for one constant."""
    true, false = convolution(2), trace(convolution(0.5)).theorem
    honest, rng = json.loads(json.dumps(certificate(true))), np.random.default_rng(0)
    paths = list(_numbers_in(honest["cases"]))
    for _ in range(150):
        forged = copy.deepcopy(honest)
        for choice in rng.integers(len(paths), size=2):
            *way, last = paths[choice]
            part = forged["cases"]
            for key in way:
                part = part[key]
            part[last] += int(rng.integers(-3, 4))
        with pytest.raises(Doubt):
            prove(false, "steps", forged)


def test_a_certificate_without_a_step_is_refused():
    theorem, honest = trace(convolution()).theorem, certificate(convolution())
    for place in range(len(honest["cases"][0]["steps"])):
        forged = copy.deepcopy(honest)
        del forged["cases"][0]["steps"][place]
        with pytest.raises(Doubt, match="no step reaches"):
            prove(theorem, "steps", forged)


@pytest.mark.parametrize(
    ("old", "new", "reason"),
    [
        (
            '[\\"x1\\",',
            '[\\"x0\\",',
            "an input of a kind",
        ),  # two inputs that a solver takes for one
        ('"up_to_constant": false', '"up_to_constant": true', "constant open"),
    ],
)
def test_a_forged_lemma_is_refused(old, new, reason):
    text = json.dumps(certificate(convolution()))
    assert old in text
    with pytest.raises(Doubt, match=reason):
        prove(trace(convolution()).theorem, "steps", json.loads(text.replace(old, new)))


@pytest.mark.parametrize("node", [["transpose", (0, 1)], ["norm", (0, 0)], ["input", None]])
def test_a_node_that_no_trace_gives_is_refused(node):
    theorem, forged = trace(convolution()).theorem, certificate(convolution())
    (case,), (part,) = theorem.cases, forged["cases"]
    part["nodes"].append([node[0], [case.nodes.index(case.names["A"])], node[1]])
    part["steps"].append({"identity": [len(case.nodes) + len(part["nodes"]) - 1] * 2})
    with pytest.raises(Doubt, match=f"this `{node[0]}`|a new input"):
        prove(theorem, "steps", forged)


def _operands(s):
    squares = [s.A, s.H, s.A.T, s.A.conj().T, circulant(s.x), np.eye(s.n), np.diag(s.x)]
    return {
        0: [s.t, abs(s.t), norm(s.x), s.x @ s.y, s.n],
        1: [s.x, s.y, s.z, s.x.conj(), np.roll(s.x, 1), s.A @ s.y, np.kron(s.x, s.z), s.B.ravel()],
        2: [*squares, s.B, s.B.T, np.outer(s.x, s.z), np.kron(s.A, s.H), s.A * s.t, s.x[None]],
    }


FUZZED = [
    (lemmas.triangle, 2, 2),
    (lemmas.image, 2, 1),
    (lemmas.scaling, 0, 2),
    (lemmas.contraction, 2),
    (lemmas.attained, 2),
    (lemmas.diagonal_norm, 1),
    (lemmas.rank_one_nuclear_norm, 1, 1),
    (spectral_lemmas.rayleigh_quotient, 2, 1),
]


def _accepted(seed, count):
    """All that the kernel comes to know from random citations, many of which do not fit."""
    rng = np.random.default_rng(seed)

    def hints(s):
        operands = _operands(s)
        for choice in rng.integers(len(FUZZED), size=count):
            lemma, *kinds = FUZZED[choice]
            yield lemma, *(operands[k][rng.integers(len(operands[k]))] for k in kinds)

    (traced,) = trace(replace(convolution(), hints=hints)).cases
    chain = Chain(traced, Library(_proposals))
    for hint in traced.hints:
        with suppress(Doubt, ValueError):
            chain._follow(hint)
    return chain.facts


def test_every_fact_from_random_citations_holds_on_numbers(seed=0):
    facts, rng = _accepted(seed, 60), np.random.default_rng(seed)
    assert len(facts.known) > 25
    for style in (Style(growth=0), Style(complex=False), Style(), Style(texture="sparse"), Style()):
        Arrays(draw := Draw(rng, style))
        values = {x: np.asarray(draw.values[x.detail.name])[None] for x in facts.case.inputs}
        for fact in facts.known:
            sides = [*fact.sides, *map(facts.plain, fact.sides)]
            left, right, *plain = (interpret([x], doubles.value, values)[x] for x in sides)
            assert np.allclose(left, right) if fact.symbol == "=" else left <= right + 1e-9
            assert np.allclose(left, plain[0]) and np.allclose(right, plain[1])


def semidefinite_and_vector(draw, real=False):
    n = draw.size("n", 1, 3)
    return draw.psd("P", n, real=real), draw.array("v", n, real=real)


def form(P, v):
    return np.vdot(v, P @ v).real


FORM = Inequality(semidefinite_and_vector, lambda s: (0, form(*s)))
REAL_FORM = replace(FORM, scenario=lambda draw: semidefinite_and_vector(draw, real=True))
GRAM = Inequality(
    lambda draw: draw.array("X", draw.size("n", 1, 3), draw.size("m", 1, 3)),
    lambda X: (0, X @ X.conj().T),
    order="loewner",
)


class WithSemidefinite(Arrays):
    def __init__(self, draw):
        super().__init__(draw)
        self.P = draw.psd("P", self.n)


def by_form(matrix, before=lambda s: (), lemma=FORM, **given):
    def hints(s):
        yield from before(s)
        yield lemma, matrix(s), s.x

    return Inequality(
        WithSemidefinite, lambda s: (0, form(matrix(s), s.x)), hints=hints, given=given
    )


@pytest.mark.parametrize(
    "check",
    [
        by_form(lambda s: s.P),
        by_form(lambda s: s.B @ s.B.conj().T, lambda s: [(GRAM, s.B)]),
        by_form(lambda s: s.H, sign=lambda s: at_most(0, s.H, order="loewner")),
    ],
)
def test_a_lemma_may_draw_a_semidefinite_matrix(check):
    assert proof(check).extent == "proof"


@pytest.mark.parametrize(
    "check",
    [
        by_form(lambda s: s.H),
        by_form(lambda s: s.A),
        by_form(lambda s: -s.P),
        by_form(lambda s: s.t * s.P),
        by_form(lambda s: s.P + s.H),
        by_form(lambda s: s.B @ s.B.T, lambda s: [(GRAM, s.B)]),
        by_form(lambda s: s.H, sign=lambda s: at_most(s.H, 0, order="loewner")),
        by_form(lambda s: s.H, sign=lambda s: at_most(-1, s.H, order="loewner")),
        by_form(lambda s: s.H.real, sign=lambda s: at_most(0, s.H.real, order="entrywise")),
        by_form(lambda s: s.P, lemma=REAL_FORM),
    ],
)
def test_only_a_semidefinite_matrix_stands_for_one(check):
    with pytest.raises(Doubt, match=r"nothing leads to|needs a real"):
        proof(check)


def test_the_kernel_itself_asks_for_the_sign_of_the_matrix():
    found = certificate(by_form(lambda s: s.H, sign=lambda s: at_most(0, s.H, order="loewner")))
    twin = by_form(lambda s: s.H, sign=lambda s: at_most(s.H, 0, order="loewner"))
    with pytest.raises(Doubt, match="no step reaches"):
        prove(trace(twin).theorem, "steps", found)
