"""The paragraphs of `note.tex` that show one claim: its wording, its verdict and its evidence."""

import re
import unicodedata
from collections.abc import Iterator

from verification.report import errata
from verification.report.blocks import Entry, Text
from verification.report.latex import maths, typeset
from verification.report.view import View, is_rejected, outcome, rejection
from verification.report.wording import listed, number

LONGEST_VALUE = 400  # characters of an input that are worth printing

_MATRIX = re.compile(r"\[\[([-+.,\de\s\[\]]*)\]\]")  # of real numbers
_GREEK = {
    unicodedata.name(letter).split()[-1].lower(): letter for letter in "αβγδεζηθικμνξπρστυφχψω"
}
_SYMBOLS = _GREEK | {"snr": "SNR", "snr_db": "SNR in dB"}


def _in_symbols(settings: str) -> str:
    """The names of parameters as a paper would print them.

    >>> _in_symbols("down to tau = 0.1 and at L_per_K = 5, snr_db = 20")
    'down to τ = 0.1 and at L/K = 5, SNR in dB = 20'
    """
    return re.sub(
        r"\w+(?= = )", lambda name: _SYMBOLS.get(name[0], name[0].replace("_per_", "/")), settings
    )


def bold(text: Text) -> str:
    return rf"\textbf{{{typeset(text)}}}"


def labelled(label: str, text: Text) -> str:
    return rf"\emph{{{label}.}} {typeset(text)}" if text else ""


def paragraphs(label: str, text: str) -> list[str]:
    first, *others = errata.paragraphs(text) or [""]
    return [labelled(label, first), *map(typeset, others)]


def standing(view: View, claim: Entry) -> str:
    """What a claim that holds rests on, and else its verdict."""
    if is_rejected(claim):
        return _in_symbols(rejection(claim))
    return _in_symbols(view.basis(claim)) if outcome(claim) == "holds" else outcome(claim)


def printed(view: View, claim: Entry, *, is_located: bool = True) -> str:
    """A claim of the source, with all that its wording refers to, and how we read it."""
    wording = "In our words" if claim.get("paraphrase") else "As printed"
    place = typeset(f"{errata.location(view, claim)}.") if is_located else ""
    lines = [_claim(rf"\emph{{{wording}.}} {place}", claim)]
    lines += [
        typeset(f"{name}: ") + typeset(text) for name, text in claim.get("context", {}).items()
    ]
    lines.append(labelled("Our reading", claim["note"]))
    return "\n\n".join(filter(None, lines))


def judged(view: View, claim: Entry, title: str, note: str = "", *, lead: str = "") -> str:
    """A claim under a title, with what its verdict rests on."""
    name = rf"\emph{{{lead}.}} {typeset(title)}" if lead else bold(title)
    caveat = "The proof cannot go on from it." * claim["too_weak"]
    return _claim(f"{name} ({typeset(standing(view, claim))}).", claim, note, caveat)


def _claim(lead: str, claim: Entry, *words: str) -> str:
    """A paragraph that ends in the claim's formula, if it has one."""
    hypotheses = claim["hypotheses"] and f"Hypotheses: {claim['hypotheses']}"
    special = claim.get("special_case", "") and f"Checked only for {claim['special_case']}."
    texts = map(typeset, (claim.get("text", ""), hypotheses, special, *words))
    formula = maths(claim["formula"]) if claim["formula"] else ""
    if formula.startswith("$"):  # long ones may break between their parts
        formula = re.sub(r"\\q?quad(?![a-z])", r"\g<0>\\allowbreak ", formula)
        formula = re.sub(r"\\(left|middle|right)(?![a-z])", r"\\Big", formula)
    return " ".join(filter(None, (lead, *texts))) + (formula and rf"\formula{{{formula}}}")


def is_lower_bound(claim: Entry) -> bool:
    """Whether its counterexample has orders of growth in the place of numbers."""
    return claim.get("counterexample", {}).get("digits") == 0


def _lower_bound(example: Entry) -> str:
    ray = typeset(listed([*map(_in_symbols, example["inputs"])]))
    return (
        f"Take {ray}, up to constants, as a parameter t grows. With a probability that tends to 1, "
        f"and up to logarithms, the left side is {typeset(example['left'])} and the right side "
        f"{typeset(example['right'])}."
    )


def _counterexample(example: Entry, is_explained: bool) -> str:
    """Where an argument explains it, what is derived from the inputs says enough."""
    inputs, derived = ("; ".join(map(_value, example[key])) for key in ("inputs", "derived"))
    left, right = _told_apart(example["left"], example["right"])
    given, relation = derived or inputs or "no input", typeset(example["relation"])
    sentence = f"With {given}, the claim says {left} {relation} {right}."
    if derived and inputs and not is_explained:
        return f"{sentence} Our program made this example from its inputs {inputs}."
    return sentence


def _told_apart(left: str, right: str) -> tuple[str, str]:
    for digits in (4, 8, 15):
        sides = _value(left, digits), _value(right, digits)
        if sides[0] != sides[1]:
            return sides
    return typeset(left), typeset(right)


def evidence(claim: Entry, *, is_explained: bool, place: str = "") -> Iterator[str]:
    """The figures of this run that speak against a claim. `place` tells it from others."""
    against = place and typeset(f", against the {place.removeprefix('the ')}")
    if is_lower_bound(claim):
        yield rf"\emph{{Lower bound{against}.}} {_lower_bound(claim['counterexample'])}"
    elif example := claim.get("counterexample"):
        yield rf"\emph{{Counterexample{against}.}} {_counterexample(example, is_explained)}"
    measured: list[Text] = [
        [" ", _in_symbols(figure["name"]), ": ", _interval(figure, "value", ""), "."]
        for figure in claim.get("figures", [])
        if figure["met"] is False
    ]
    exceeded = [e for e in claim.get("exponents", []) if e["tightness"] == "exceeded"]
    for worst in sorted(exceeded, key=lambda e: -(e["excess_low"] or 0))[:1]:
        growth = _interval(worst, "excess", "excess_")
        words = f" The left side over the bound grows with the exponent {growth}"
        measured.append([words, ", along ", _in_symbols(worst["sweep"]), "."])
    if is_rejected(claim):
        where = f"It is {_in_symbols(rejection(claim))}."
        yield labelled(f"Measured{against}", [where, measured or [" ", claim["reason"]]])


def _interval(record: Entry, value: str, prefix: str) -> str:
    middle, low, high = (number(record[key], 3) for key in (value, f"{prefix}low", f"{prefix}high"))
    return f"{middle} (95% interval {low} to {high})"


def _value(text: str, digits: int = 4) -> str:
    """A number or an array as the run wrote it, with fewer digits, and a real matrix as one."""
    text = re.sub(r"\d+\.\d{6,}", lambda long: f"{float(long[0]):.{digits}g}", text)
    if len(text) > LONGEST_VALUE:
        return typeset(f"{text[: LONGEST_VALUE // 4]} …")
    if "[[[" in text or not (found := _MATRIX.search(text)):
        return typeset(text)
    rows = (
        re.sub(r"e([-+]?\d+)", r"\\cdot10^{\1}", found[1]).replace("], [", r"\\").replace(",", "&")
    )
    matrix = rf"$\left(\begin{{smallmatrix}}{rows}\end{{smallmatrix}}\right)$"
    return typeset(text[: found.start()]) + matrix + typeset(text[found.end() :])
