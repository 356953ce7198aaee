"""A second opinion on z3's "unsat", from the solver cvc5.

It runs in a process of its own, which is ended where cvc5 overruns its time limit.
"""

import multiprocessing
from collections.abc import Iterable, Iterator
from importlib.util import find_spec

from verification.harness._claims.errors import UsageError

SECONDS = 2.0  # for each script


def answers(scripts: Iterable[str]) -> Iterator[str]:
    """For each script: "unsat" confirms z3, "sat" contradicts it, and else "unknown"."""
    if not find_spec("cvc5"):
        raise UsageError('--second-solver needs cvc5: install the extra "solvers"')
    waiting = list(scripts)[::-1]
    while waiting:
        with multiprocessing.get_context("spawn").Pool(1) as pool:
            pool.apply(_answer, ("", SECONDS))  # its start is not timed
            while waiting:
                answer = pool.apply_async(_answer, (waiting.pop(), SECONDS))
                answer.wait(2 * SECONDS)
                if not answer.ready():
                    yield "unknown"
                    break
                yield answer.get()


def _answer(script: str, seconds: float) -> str:
    import cvc5

    solver = cvc5.Solver(cvc5.TermManager())
    solver.setOption("tlimit-per", str(round(1000 * seconds)))
    parser = cvc5.InputParser(solver)
    parser.setStringInput(cvc5.InputLanguage.SMT_LIB_2_6, script, "proof")
    said = ""
    while not (command := parser.nextCommand()).isNull():
        said += command.invoke(solver, parser.getSymbolManager())
    return said.strip() if said.strip() in ("sat", "unsat") else "unknown"
