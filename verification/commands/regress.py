"""`regress`: compare the estimators with a baseline or a commit, store them, or replay a trial."""

import argparse
import shlex
import sys
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import asdict
from pathlib import Path

from bmcbd import METHODS
from verification.commands import options
from verification.harness import Table
from verification.harness._claims.errors import UsageError, WorkerDied
from verification.regression import Change, Comparison, _code, baseline, functions, run_gate
from verification.regression._losses import Loss
from verification.regression.comparison import FAILURE, POOLED, failure_rate
from verification.regression.gate import select
from verification.regression.imported import Imported
from verification.regression.measure import Estimators, Outcome, Record, Traits, attempt, measure
from verification.regression.regimes import DOUBTFUL, REGIMES, TRIALS, fingerprint, same_draws
from verification.report import print_table


def add_arguments(parser: argparse.ArgumentParser) -> None:
    for option, names in {"--method": METHODS, "--regime": tuple(REGIMES)}.items():
        purpose = f"only this one, of {', '.join(names)}; may be repeated"
        parser.add_argument(option, action="append", choices=names, metavar="NAME", help=purpose)
    parser.add_argument(
        "--function",
        action="append",
        choices=sorted(functions.CHECKS),
        metavar="NAME",
        help="only check this public name of bmcbd, such as learn_basis; may be repeated",
    )
    parser.add_argument(
        "--estimator",
        metavar="MODULE:FUNCTION",
        help="hold function(y, basis, noise_variance) to the baseline of one --method, on the "
        "circular regimes; the module may lie in the current directory",
    )
    action = parser.add_mutually_exclusive_group()
    action.add_argument("--update", action="store_true", help="rewrite the baseline")
    action.add_argument(
        "--trial",
        type=options.integer_from(0),
        metavar="N",
        help="replay this trial of one --regime and --method",
    )
    source = parser.add_mutually_exclusive_group()
    source.add_argument(
        "--against",
        metavar="COMMIT",
        help="run this commit of the current folder's repository, and use it as the baseline",
    )
    source.add_argument(
        "--baseline",
        type=Path,
        default=baseline.FILE,
        metavar="FILE",
        help="use this file instead of the package's baseline",
    )
    options.add_jobs(parser)


def execute(arguments: argparse.Namespace) -> int:
    estimators = _estimators(arguments)
    _require_the_clone(arguments)
    own = f"{arguments.estimator}, with " if arguments.estimator else ""
    print(f"Testing {own}{_code.tested()}", flush=True)
    if arguments.function:
        faults = _check_functions(arguments.function)
        print("Failed." if faults else "Passed.")
        return int(bool(faults))
    if arguments.trial is not None:
        return _replay(estimators, arguments)
    try:
        return (_update if arguments.update else _compare)(estimators, arguments)
    except WorkerDied:
        _complain("a worker process died: an estimator crashed it, or memory ran out")
        return 1


def _require_the_clone(arguments: argparse.Namespace) -> None:
    """Inside a clone, an installed command would test, or rewrite, the installed copy."""
    if (clone := _code.clone() or _code.ROOT) == _code.ROOT:
        return
    is_edited = _code.Snapshot.in_folder(clone).digest != _code.Snapshot.in_folder().digest
    if is_edited or (arguments.update and arguments.baseline == baseline.FILE):
        raise UsageError(
            f"this command would use the copy in {_code.ROOT}, not the clone in {clone}. To use "
            "the clone, run `python -m verification regress` in that folder, or install it with "
            "`pip install -e .`"
        )


def _estimators(arguments: argparse.Namespace) -> Estimators:
    methods = dict.fromkeys(arguments.method or METHODS)
    others = arguments.method, arguments.regime, arguments.estimator, arguments.against
    if arguments.function and (any(others) or arguments.update or arguments.trial is not None):
        raise UsageError("--function runs no regime and needs no baseline, so give it alone")
    if arguments.update and arguments.against is not None:
        raise UsageError("--update stores the code tested, so it does not go with --against")
    if arguments.estimator is None:
        return methods
    if arguments.update:
        raise UsageError("the baseline holds the shipped methods only, not that of --estimator")
    if len(methods) != 1:
        raise UsageError("--estimator needs exactly one --method, whose baseline it is held to")
    return dict.fromkeys(methods, Imported(arguments.estimator))


def _check_functions(names: Collection[str]) -> int:
    """Say which of these names of the package are broken, and return how many."""
    faults = {name: fault for name in names if (fault := functions.failure(name))}
    print(f"Public names of bmcbd: {len(names)} checked, {len(faults)} broken.", flush=True)
    for name, fault in faults.items():
        _complain(
            f"bmcbd.{name} is broken: {fault}. Check it alone:\n"
            f"    bmcbd-verify regress --function {name}"
        )
    return len(faults)


def _update(estimators: Estimators, arguments: argparse.Namespace) -> int:
    baseline.check_target(arguments.baseline)
    if not arguments.regime and _check_functions(functions.CHECKS):
        _complain("baseline not written, since the package is broken")
        return 1
    records = measure(select(estimators, arguments.regime or ()), estimators, arguments.jobs)
    for (regime, method), record in records.items():
        for trial, defect in record.defects.items():
            _complain(f"baseline not written: {method} {defect} in trial {trial} of {regime}")
            return 1
    baseline.update(arguments.baseline, records)
    print(f"Wrote {len(records) * TRIALS:,} trials to {arguments.baseline}")
    return 0


def _compare(estimators: Estimators, arguments: argparse.Namespace) -> int:
    comparisons = run_gate(
        estimators,
        arguments.regime or (),
        jobs=arguments.jobs,
        baseline_file=arguments.baseline,
        against=arguments.against,
    )
    for method in estimators:
        title = f"{arguments.estimator} against {method}" if arguments.estimator else method
        print_table(asdict(_table(title, [c for c in comparisons if c.method == method])))
    print(*_remarks(comparisons, estimators, arguments), sep="\n", flush=True)
    is_narrow = arguments.regime or arguments.estimator
    broken = 0 if is_narrow else _check_functions(functions.CHECKS)
    failed = bool(broken) or any(comparison.fails for comparison in comparisons)
    counts = Counter(map(_verdict, comparisons)) + Counter({Change.BROKEN: broken})
    tally = ", ".join(f"{counts[change]} {change}" for change in Change if counts[change])
    print(f"{'Failed' if failed else 'Passed'}: {tally}.", flush=True)
    named = set()  # a pooled loss is named only if no single regime explains it
    for c in comparisons:
        for loss in (*_of_answers(c, comparisons), *c.losses):
            if c.regime != POOLED or (c.method, loss.check) not in named:
                named.add((c.method, loss.check))
                _complain(_complaint(c, loss, arguments))
    return int(failed)


def _table(title: str, comparisons: Sequence[Comparison]) -> Table:
    def both(c: Comparison, read: Callable[[Record], float | None], style: str) -> str:
        return " → ".join("-" if x is None else format(x, style) for x in map(read, (c.old, c.new)))

    rows = [
        [
            c.regime,
            "-" if c.defect or c.regime == DOUBTFUL else _ratio(c),
            both(c, lambda record: record.iterations, ".0f"),
            both(c, failure_rate, ".0%"),
            f"{c.time_ratio.value:.2f}" if c.time_ratio else "-",
            _verdict(c),
        ]
        for c in comparisons
    ]
    columns = ["Regime", "Error ratio", "Iterations", "Failures", "Time", "Verdict"]
    return Table(title, columns, rows)


def _ratio(c: Comparison) -> str:
    return f"{c.ratio.value:.3f} [{c.ratio.low:.3f}, {c.ratio.high:.3f}]"


def _verdict(c: Comparison) -> Change:
    return Change.WORSE if c.losses and not c.defect else c.change


def _remarks(
    comparisons: Sequence[Comparison], estimators: Estimators, arguments: argparse.Namespace
) -> Iterator[str]:
    yield "Errors and times are ratios of now over baseline; arrows lead from baseline to now."
    yield f"Intervals are at 95%. A failure is an error above {FAILURE}."
    against = arguments.against and _code.Snapshot.at(arguments.against).name
    yield f"Baseline: {against or arguments.baseline}"
    for partner in dict.fromkeys(c.timed_against for c in comparisons if c.time_ratio):
        yield f"Timed in pairs against {partner}."
    rows, gaps = [c for c in comparisons if c.regime != POOLED], defaultdict(list)
    tested = _code.Snapshot.in_folder().digest
    if any(c.old.code == tested and not c.timed_against for c in rows if c.regime != DOUBTFUL):
        yield "The code tested is the baseline's, so it was not timed against itself."
    for c in rows:
        for gap in _unchecked(c, tested):
            gaps[gap].append(f"{c.method} in {c.regime}")
    for (checks, cause), places in gaps.items():
        where = places[0] + f" and {len(places) - 1} more" * (len(places) > 1)
        yield f"Not checked: {checks}, for {where}. {cause}."
    run = {c.regime for c in rows}
    if absent := [r.name for r in select(estimators, arguments.regime or ()) if r.name not in run]:
        yield f"Not checked: the regimes {', '.join(absent)}. The baseline lacks them."
    if unpaired := {c.regime: None for c in comparisons if not c.paired and c.regime != POOLED}:
        yield (
            f"The draws differ from the baseline's (another numpy?) in: {', '.join(unpaired)}.\n"
            "They were compared unpaired, which is less sensitive. Run --update on unchanged "
            "estimators to pair them again."
        )
    for method in dict.fromkeys(c.method for c in comparisons if c.new.altered_input):
        yield f"Warning: the estimator for {method} alters its input. It was given copies."


def _unchecked(c: Comparison, tested: str) -> Iterator[tuple[str, str]]:
    """The checks that could not be made, and why. `tested` is the digest of the code that ran."""
    traits = "convergence, iterations, warnings"
    if c.defect:
        yield f"errors, {traits}", "Some answers are unusable"
    elif not c.new.traits:
        yield f"{traits}, gains, coefficients", "The estimator does not return a bmcbd.Estimate"
    elif c.old.defects:
        yield traits, "Some of the commit's answers are unusable, and count as errors of 1"
    elif not c.old.traits:
        yield traits, "The baseline is of format 1 or 2, and lacks them. Use --update or --against"
    if c.timed_against and not c.time_ratio:
        yield "time", "One of the pair gave an unusable answer"
    elif not c.timed_against and c.regime != DOUBTFUL and c.old.code != tested:
        yield "time", "It needs the baseline's code, and there is no git history to take that from"


def _of_answers(c: Comparison, others: Sequence[Comparison]) -> Iterator[Loss]:
    if c.defect:
        text = f"it {c.defect} ({len(c.new.defects)} of {TRIALS} trials unusable)"
        yield Loss("answer", text, c.regime, c.worst_trial)
    elif c.change == Change.WORSE:
        single = [o for o in others if o.method == c.method and o.regime not in (POOLED, DOUBTFUL)]
        worst = max(single, key=lambda other: other.ratio.value) if c.regime == POOLED else c
        yield Loss("error", f"error ratio {_ratio(c)}", worst.regime, worst.worst_trial)


def _complaint(c: Comparison, loss: Loss, arguments: argparse.Namespace) -> str:
    words = ["--method", c.method, "--regime", loss.regime, "--trial", str(loss.trial)]
    if arguments.against:
        words += ["--against", arguments.against]
    if arguments.estimator:
        words += ["--estimator", arguments.estimator]
    if arguments.baseline != baseline.FILE:
        words += ["--baseline", str(arguments.baseline)]
    text = f"{arguments.estimator or c.method} is {_verdict(c)} in {c.regime}: {loss.text}"
    return f"{text}. Replay a trial that shows it:\n    bmcbd-verify regress {shlex.join(words)}"


def _replay(estimators: Estimators, arguments: argparse.Namespace) -> int:
    regimes, trial = select(estimators, arguments.regime or ()), arguments.trial
    if len(regimes) != 1 or len(estimators) != 1:
        raise UsageError("--trial needs exactly one --regime and one --method")
    if trial >= TRIALS:
        raise UsageError(f"there is no trial {trial}: they run from 0 to {TRIALS - 1}")
    [regime], [(method, estimator)] = regimes, estimators.items()
    problem = regime.draw(trial)
    if arguments.against is None:
        old = baseline.load(arguments.baseline, [regime.name], [method])[regime.name, method]
        traits = old.traits and Traits(*(column[trial] for column in old.traits))
        before = Outcome(old.errors[trial], 0, traits=traits)
        if not same_draws(old.fingerprints[trial], fingerprint(problem)):
            before = Outcome(1.0, 0, defect="is of another draw")
    else:
        before = attempt(regime, problem, method, _code.Snapshot.at(arguments.against))
    outcome = attempt(regime, problem, method, estimator)
    print(f"Trial {trial} of {regime}")
    print("Baseline:", _described(before))
    print("Now:     ", _described(outcome))
    print(f'The data: verification.regression.REGIMES["{regime.name}"].draw({trial})')
    return int(bool(outcome.defect))


def _described(outcome: Outcome) -> str:
    words = [outcome.defect or f"error {outcome.error:.6g}"]
    if traits := outcome.traits:
        words += [f"{traits.iterations} iterations"] if traits.iterations else []
        words += ["converged" if traits.converged else "not converged"]
        words += ["warned" if traits.warned else "no warning"]
    return ", ".join(words)


def _complain(text: str) -> None:
    print(f"bmcbd-verify: {text}", file=sys.stderr)
