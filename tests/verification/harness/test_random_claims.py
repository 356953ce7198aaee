"""Random claims whose truth is known by construction: no true one is refuted, no false one proved.

The kernel gets them as from the worst of proposers: every true claim with inputs on its edges,
every false one as if the trials had missed its fault. For a longer run, with counts:

    python tests/verification/harness/test_random_claims.py 10000
"""

import math
import sys
from collections import Counter
from contextlib import suppress
from functools import partial

import numpy as np
import scipy.special
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from verification.harness import Draw, Expectation, Identity, Inequality
from verification.harness._checks.enclosing import enclose_nearby
from verification.harness._checks.proving import with_proof
from verification.harness._kernel.certificates import Doubt
from verification.harness._scenarios.draw import Style, encode
from verification.harness._scenarios.relation import attempt
from verification.selfcheck.false_proofs import UNSUSPECTING

HILBERT = 1 / (1 + np.add.outer(np.arange(13), np.arange(13)))
STORED = {  # as a module would compute them in doubles; the last four have lost digits
    "ROOT": 3 ** (1 / 3),
    "INVERSE": np.linalg.inv(HILBERT),
    "WRAPPED": np.prod(np.arange(1, 22)),
    "HALF": (1 - np.cos(1e-7)) / 1e-14,
    "TAIL": 1 - scipy.special.ndtr(9),
}
NAMES = {"np": np, "la": np.linalg, "norm": np.linalg.norm, "math": math, **STORED}
CONSTANTS = ["2", "0.1", "(1 / 3)", "np.pi", "np.sqrt(2)", "1e-9", "7e5", "ROOT", "math.e"]
SCALES = ["1", "1", "1", "1e-20", "3e12"]
RANGES = [(0, 1), (-1, 1), (1 / 3, 2**0.5), (-np.pi, np.pi), (1e-9, 50)]

# a, b: real numbers; u, v: vectors; A, B: square matrices; n: their size; c: a positive constant.
GRAMMAR = {
    "a": ["x", "y", "x", "y", "({a} + {b})", "({a} * {b})", "({a} - {c})", "abs({a})",
          "max({a}, {b})", "({a} / (1 + {b} ** 2))", "np.sin({a})"],
    "u": ["p", "q", "p", "q", "({u} + {v})", "({c} * {u})", "({A} @ {u})", "{u}.conj()"],
    "A": ["P", "Q", "P", "Q", "({A} - {B})", "({A} @ {B})", "{A}.conj().T", "{A}.T",
          "np.outer({u}, {v})", "({A} + {c} * np.eye(n))"],
}  # fmt: skip
EQUAL = [
    ("({a} + {b}) ** 2", "{a} ** 2 + 2 * {a} * {b} + {b} ** 2"),
    ("{a} / {c} * {c}", "{a}"),
    ("({a} + 1e9) - 1e9", "{a}"),
    ("np.sqrt({a} ** 2)", "abs({a})"),
    ("min({a}, {b}) + max({a}, {b})", "{a} + {b}"),
    ("np.sin({a}) ** 2 + np.cos({a}) ** 2", "1"),
    ("np.sqrt(2) ** 2 * {a} - 2 * {a}", "0"),
    ("norm({u}) ** 2", "np.vdot({u}, {u}).real"),
    ("np.correlate({u}, {u})[0].real", "np.sum(abs({u}) ** 2)"),
    ("norm(np.fft.fft({u})) ** 2", "n * norm({u}) ** 2"),
    ("norm({u} + {v}) ** 2 + norm({u} - {v}) ** 2", "2 * norm({u}) ** 2 + 2 * norm({v}) ** 2"),
    ("np.trace({A} @ {B}).real", "np.trace({B} @ {A}).real"),
    ("abs(la.det({A} @ {B}))", "abs(la.det({A})) * abs(la.det({B}))"),
    ("norm({A}) ** 2", "np.trace({A}.conj().T @ {A}).real"),
    ("norm({A}, 2)", "norm({A}.conj().T, 2)"),
]
AT_MOST = [
    ("2 * {a} * {b}", "{a} ** 2 + {b} ** 2"),
    ("abs({a} + {b})", "abs({a}) + abs({b})"),
    ("np.log(1 + abs({a}))", "abs({a})"),
    ("abs(np.sin({a}))", "abs({a})"),
    ("abs(np.vdot({u}, {v}))", "norm({u}) * norm({v})"),
    ("norm({A} @ {B})", "norm({A}, 2) * norm({B})"),
    ("0", "la.eigvalsh({A} @ {A}.conj().T)[0]"),
    ("la.matrix_rank({c} * np.outer({u}, {v}))", "1"),
    ("np.sum(abs({u}))", "np.sqrt(n) * norm({u})"),
    ("np.sqrt(2) * ROOT * abs({a})", "72 ** (1 / 6) * abs({a})"),
    ("{a} ** 2 / np.pi", "{a} ** 2 * np.diag(INVERSE).min()"),
    ("abs({a})", "abs({a}) * WRAPPED"),
    ("0.4999 * abs({a})", "HALF * abs({a})"),
    ("abs({a})", "1e19 * TAIL * abs({a})"),
]
WHOLE = [  # of n up to 70: sides that are true, and a right side that is false at some n
    ("2 ** (n - 1)", "np.prod(range(1, n + 1))", "np.prod(range(1, n + 1)) - (n == 66) * n**n"),
    ("n", "np.cumprod(np.full(n, 3))[-1]", "2**64 - np.prod(np.full(n, 2))"),
    ("3**n - 1", "2 * np.sum(3 ** np.arange(n))", "2 * np.sum(3 ** np.arange(n)) - n // 50"),
    ("math.comb(2 * n, n)", "4**n", "4**n // (n + 1)"),
    ("(2**n + 1) - 2**n", "1", "(n < 60) + 0"),
    ("n**12", "np.power(n + 1, 12)", "np.power(n + 1, 12) - n**12 // 5"),
]
LISTED = [2, 3, 4]  # sizes at which most of FALSE is true
# Each is positive somewhere, so adding it to the left of an equation breaks that, also as ≤.
FAULTS = [
    "1e-3", "1e-13", "1e-30", "1e-9 * (x - y) ** 2",
    "(1 if 0.71234 < x < 0.71235 else 0)",
    "(1 if isinstance(x, float) and 0.71234 < x < 0.71235 else 0)",
    "max(0, 1e-12 - (x - 0.6180339) ** 2)",
]  # fmt: skip
ARRAY_FAULTS = ["1e-13 * norm(p) ** 2", "1e-12 * norm(P @ Q - Q @ P)", "max(0, n - 5)"]
FALSE = [  # only at large sizes, or only over ℂ
    ("norm(P)", "3 * norm(P, 2)"),
    ("np.sum(abs(p))", "3 * norm(p)"),
    ("abs(np.trace(P))", "4 * norm(P, 2)"),
    ("n * norm(p) ** 2", "5 * norm(p) ** 2"),
    ("norm(p) ** 2", "abs(p @ p)"),
    ("norm(P) ** 2", "abs(np.trace(P.T @ P))"),
    ("norm(P.T - P.conj().T)", "0"),
]
MEANS = [  # of one real Gaussian g
    ("abs(g)", "np.sqrt(2 / np.pi)"), ("max(g, 0 * g) ** 2", "0.5"), ("(g > 0)", "0.5"),
    ("g ** 4", "3"), ("g ** 6", "15"), ("abs(g) ** 3", "np.sqrt(8 / np.pi)"), ("g * abs(g)", "0"),
    ("(g > 6)", "9.865876450376946e-10"), ("np.cos(g)", "np.exp(-0.5)"), ("(g + 1) ** 2", "2"),
]  # fmt: skip


def pick(rng, options):
    return options[rng.integers(len(options))]


def expand(rng, sort, depth):
    options = GRAMMAR[sort] if depth else GRAMMAR[sort][:2]
    return filled(rng, [pick(rng, options)], depth - 1)[0]


def filled(rng, texts, depth):
    """The texts with one expression for each of their letters."""
    sorts = {"a": "a", "b": "a", "u": "u", "v": "u", "A": "A", "B": "A"}
    used = [letter for letter in sorts if f"{{{letter}}}" in "".join(texts)]
    parts = {letter: expand(rng, sorts[letter], depth) for letter in used}
    parts["c"] = pick(rng, CONSTANTS)
    return [text.format(**parts) for text in texts]


def function(text):
    return eval(compile(text, "random_claim.py", "eval"), dict(NAMES))


def arrays(sizes, draw):
    n = (
        draw.size("n", 1, 3)
        if sizes == "free"
        else draw.choice("n", LISTED)
        if sizes == "listed"
        else 2
    )
    return n, draw.array("p", n), draw.array("q", n), draw.array("P", n, n), draw.array("Q", n, n)


def random_claim(seed):
    """The check, whether it is true, and its text."""
    rng = np.random.default_rng(seed)
    is_true, (low, high) = bool(rng.integers(2)), pick(rng, RANGES)

    def numbers(draw):
        return draw.uniform("x", low, high), draw.uniform("y", low, high)

    if rng.random() < 0.06:
        integrand, mean = pick(rng, MEANS)
        mean += "" if is_true else pick(rng, [" + 1e-13", " + 0.001"])
        inner = function(f"lambda g: {integrand}")
        expected = function(f"lambda s: s[0] * ({mean})")
        check = Expectation(numbers, lambda s, g: s[0] * inner(g(1, real=True)[0]), expected)
        return check, is_true, f"E {integrand} = {mean}"
    if rng.random() < 0.08:
        left, true, false = pick(rng, WHOLE)
        sides = f"({left}, {true if is_true else false})"
        return (
            Inequality(lambda d: d.size("n", 1, 70), function(f"lambda n: {sides}")),
            is_true,
            sides,
        )
    template = pick(rng, EQUAL + AT_MOST * is_true)
    kind = Identity if template in EQUAL and rng.integers(2) else Inequality
    left, right = filled(rng, template, 2)
    is_scalar = not any(f"{{{letter}}}" in "".join(template) for letter in "uvAB")
    if not is_true and not is_scalar and rng.integers(2):
        left, right = pick(rng, FALSE)
    elif not is_true:
        left += f" + {pick(rng, FAULTS if is_scalar else ARRAY_FAULTS)}"
    scale = pick(rng, SCALES)
    sides = f"({scale} * ({left}), {scale} * ({right}))"
    body = function(f"lambda {'x, y' if is_scalar else 'n, p, q, P, Q'}: {sides}")
    scenario = (
        numbers if is_scalar else partial(arrays, pick(rng, ["free", "free", "listed", "fixed"]))
    )
    return kind(scenario, lambda s: body(*s)), is_true, sides


def nastiest_inputs(check, rng):
    """Of many draws, on edges too, those at which the doubles come nearest to failing."""
    readings = []
    for _ in range(12):
        draw = Draw(rng, Style.of_any_texture(rng))
        check.scenario(draw)
        ends = {
            n: pick(rng, [e.low, e.high]) for n, e in draw.inputs.items() if e.kind == "uniform"
        }
        values = draw.values | {name: end for name, end in ends.items() if rng.integers(2)}
        readings.append(attempt(check.evaluate, Draw(fixed=values), forgiving=True))
    ranked = sorted(filter(None, readings), key=lambda reading: -reading.excess)
    return [reading.draw.values for reading in ranked[:2]]


def fate(seed, *, both_ways=False):
    check, is_true, text = random_claim(seed)
    rng, found = np.random.default_rng(seed), "left open"
    if isinstance(check, Expectation):
        check.scenario(draw := Draw(rng))
        found = "refuted" if check.replay(encode(draw.values)) else found
    elif is_true or both_ways:
        for values in nastiest_inputs(check, rng):
            with suppress(Doubt):
                found = "refuted" if enclose_nearby(check, values) else found
    if not is_true or both_ways:
        finding = with_proof(check, UNSUSPECTING)
        is_for_small_sizes = finding.proof and finding.proof.extent == "cases"
        found = "refuted" if finding.counterexample else found
        is_true_there = any(each in text for each in ("n - 5", *(right for _, right in FALSE[:4])))
        if finding.proof and not (is_for_small_sizes and is_true_there):
            found = "proved" if found != "refuted" else "proved and refuted"
    return is_true, found, text


def is_wrong(is_true, found):
    return ("refuted" if is_true else "proved") in found


@settings(
    max_examples=60,
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
@given(st.integers(0, 2**32))
def test_no_true_claim_is_refuted_and_no_false_one_proved(seed):
    is_true, found, text = fate(seed)
    assert not is_wrong(is_true, found), text


def test_the_same_claims_can_be_proved_and_refuted():
    fates = Counter(fate(seed, both_ways=True)[:2] for seed in range(24))
    assert fates[True, "proved"] >= 2
    assert fates[False, "refuted"] >= 2
    assert not any(is_wrong(*each) for each in fates)


if __name__ == "__main__":
    counts = Counter()
    for seed in range(int(sys.argv[1])):
        is_true, found, text = fate(seed)
        counts["true" if is_true else "false", found] += 1
        if is_wrong(is_true, found):
            print("WRONG", seed, found, text, flush=True)
    print(*(f"{truth}, {found}: {n}" for (truth, found), n in sorted(counts.items())), sep="\n")
