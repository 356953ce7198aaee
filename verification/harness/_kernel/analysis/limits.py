"""The limit of a formula as one variable goes to infinity, where no form is indeterminate."""

from math import inf
from typing import Any

from verification.harness._graph.formulas import NotSymbolic, Symbolic
from verification.harness._kernel.intervals import OutsideDomain, enclosure
from verification.harness._kernel.ranges import PI

Limit = Symbolic | float  # a formula in the other variables, or an infinity

# At −∞ and at ∞.
_ENDS: dict[str, tuple[Symbolic | float | None, Symbolic | float]] = {
    "exp": (0, inf),
    "log": (None, inf),
    "sqrt": (None, inf),
    "sinh": (-inf, inf),
    "cosh": (inf, inf),
    "tanh": (-1, 1),
    "erf": (-1, 1),
    "erfc": (2, 0),
    "arctan": (-PI / 2, PI / 2),
}


def at_infinity(formula: Symbolic, name: str, sign: int) -> Symbolic:
    """It is the limit wherever it is defined, provided that the formula is defined on the way."""
    limit = _limit(formula, name, sign * inf)
    if isinstance(limit, float):
        raise NotSymbolic("a limit that is infinite")
    return limit


def as_exponential(power: Symbolic) -> Symbolic:
    base, exponent = power.args
    return Symbolic.of("exp", exponent * Symbolic.of("log", base))


def _sign(limit: Limit) -> int:
    if isinstance(limit, float):
        return 1 if limit > 0 else -1
    try:
        values = enclosure(limit, {})
    except (OutsideDomain, KeyError) as error:
        raise NotSymbolic("a limit whose sign is not known") from error
    if 0 in values:
        raise NotSymbolic("an indeterminate limit")
    return 1 if values.a > 0 else -1


def _limit(formula: Symbolic, name: str, end: float) -> Limit:
    op = formula.op
    if op in ("name", "number", "constant"):
        return end if op == "name" and formula.args[0] == name else formula
    if op == "^" and any(part.op == "name" for part in formula.args[1].walk()):
        return _limit(as_exponential(formula), name, end)
    parts = [_limit(part, name, end) for part in formula.args]
    if not any(isinstance(part, float) for part in parts) and op != "sign":
        return Symbolic.of(op, *parts)
    operation: tuple[Any, ...] = op, *parts
    match operation:
        case "+" | "-", a, b:
            signed = ((a, 1), (b, 1 if op == "+" else -1))
            ends = {sign * each for each, sign in signed if isinstance(each, float)}
            if len(ends) == 1 and all(isinstance(x, float) or _is_total(x) for x in parts):
                return ends.pop()
        case "/", Symbolic() as a, float():
            return Symbolic("*", (Symbolic.lifted(0), a), a.nodes + 2)
        case ("*", a, b) | ("/", a, Symbolic() as b):
            return _sign(a) * _sign(b) * inf
        case "^", float() as a, Symbolic(op="number", args=(power,)) if power and (
            a > 0 or power % 1 == 0
        ):
            return Symbolic.lifted(0) if power < 0 else inf if a > 0 or power % 2 == 0 else -inf
        case _, float() as a if op in _ENDS and (value := _ENDS[op][a > 0]) is not None:
            return value if isinstance(value, float) else Symbolic.lifted(value)
    raise NotSymbolic("an indeterminate limit")


def _is_total(limit: Symbolic) -> bool:
    """Whether it is surely a number. One such as 1/0 stands for no finite limit."""
    if all(part.op in ("name", "number", "constant", "+", "-", "*") for part in limit.walk()):
        return True
    try:
        enclosure(limit, {})
    except (OutsideDomain, KeyError):
        return False
    return True
