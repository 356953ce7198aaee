"""A second opinion on z3's "unsat", from the solver cvc5."""

from typing import Any

from verification.harness._claims.errors import UsageError

MILLISECONDS = 2000  # for each script


def answers(smtlib: str) -> list[str]:
    """For each script of a proof: "unsat" confirms it, "sat" contradicts it, else "unknown"."""
    try:
        import cvc5
    except ImportError as error:
        raise UsageError('--second-solver needs cvc5: install the extra "solvers"') from error
    return [_answer(cvc5, script) for script in smtlib.split("(reset)\n") if script]


def _answer(cvc5: Any, script: str) -> str:
    solver = cvc5.Solver(cvc5.TermManager())
    solver.setOption("tlimit-per", str(MILLISECONDS))
    parser = cvc5.InputParser(solver)
    parser.setStringInput(cvc5.InputLanguage.SMT_LIB_2_6, script, "proof")
    said = ""
    while not (command := parser.nextCommand()).isNull():
        said += command.invoke(solver, parser.getSymbolManager())
    return said.strip() if said.strip() in ("sat", "unsat") else "unknown"
