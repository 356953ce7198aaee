"""`regress`: compare the estimators with the stored baseline, rewrite it, or replay one trial."""

import argparse
import shlex
import sys
from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict
from pathlib import Path

from bmcbd import METHODS
from verification.commands import options
from verification.harness import Table
from verification.harness._claims.errors import UsageError, WorkerDied
from verification.regression import Change, Comparison, baseline, run_gate
from verification.regression.comparison import FAILURE, POOLED, failure_rate
from verification.regression.gate import select
from verification.regression.imported import Imported
from verification.regression.measure import Estimators, Record, attempt, measure
from verification.regression.regimes import REGIMES, TRIALS, fingerprint, same_draws
from verification.report import print_table


def add_arguments(parser: argparse.ArgumentParser) -> None:
    for option, names in {"--method": METHODS, "--regime": tuple(REGIMES)}.items():
        purpose = f"only this one, of {', '.join(names)}; may be repeated"
        parser.add_argument(option, action="append", choices=names, metavar="NAME", help=purpose)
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
    parser.add_argument(
        "--baseline",
        type=Path,
        default=baseline.FILE,
        metavar="FILE",
        help="use this file instead of the package's baseline",
    )
    options.add_jobs(parser)


def execute(arguments: argparse.Namespace) -> int:
    estimators = _estimators(arguments)
    if arguments.trial is not None:
        return _replay(estimators, arguments)
    try:
        return (_update if arguments.update else _compare)(estimators, arguments)
    except WorkerDied:
        _complain("a worker process died: an estimator crashed it, or memory ran out")
        return 1


def _estimators(arguments: argparse.Namespace) -> Estimators:
    methods = dict.fromkeys(arguments.method or METHODS)
    if arguments.estimator is None:
        return methods
    if arguments.update:
        raise UsageError("the baseline holds the shipped methods only, not that of --estimator")
    if len(methods) != 1:
        raise UsageError("--estimator needs exactly one --method, whose baseline it is held to")
    return dict.fromkeys(methods, Imported(arguments.estimator))


def _update(estimators: Estimators, arguments: argparse.Namespace) -> int:
    baseline.check_target(arguments.baseline)
    records = measure(select(estimators, arguments.regime or ()), estimators, arguments.jobs)
    for (regime, method), record in records.items():
        for trial, defect in record.defects.items():
            _complain(f"baseline not written: {method} {defect} in trial {trial} of {regime}")
            return 1
    baseline.update(arguments.baseline, records)
    print(f"Wrote {len(records) * TRIALS:,} errors to {arguments.baseline}")
    return 0


def _compare(estimators: Estimators, arguments: argparse.Namespace) -> int:
    comparisons = run_gate(
        estimators, arguments.regime or (), jobs=arguments.jobs, baseline_file=arguments.baseline
    )
    for method in estimators:
        title = f"{arguments.estimator} against {method}" if arguments.estimator else method
        print_table(asdict(_table(title, [c for c in comparisons if c.method == method])))
    print(*_remarks(comparisons), sep="\n", flush=True)
    for comparison in _to_blame(comparisons):
        _complain(_complaint(comparison, comparisons, arguments))
    return int(any(comparison.fails for comparison in comparisons))


def _table(title: str, comparisons: Sequence[Comparison]) -> Table:
    def both(c: Comparison, read: Callable[[Record], float | None], style: str) -> str:
        return " → ".join("-" if x is None else format(x, style) for x in map(read, (c.old, c.new)))

    rows = [
        [
            c.regime,
            "-" if c.defect else _ratio(c),
            both(c, lambda record: record.iterations, ".0f"),
            both(c, failure_rate, ".0%"),
            both(c, lambda record: record.milliseconds, ".1f"),
            c.change,
        ]
        for c in comparisons
    ]
    return Table(title, ["Regime", "Error ratio", "Iterations", "Failures", "ms", "Verdict"], rows)


def _ratio(c: Comparison) -> str:
    return f"{c.ratio.value:.3f} [{c.ratio.low:.3f}, {c.ratio.high:.3f}]"


def _remarks(comparisons: Sequence[Comparison]) -> Iterator[str]:
    yield "Ratios are now over baseline, with 95% intervals; arrows lead from baseline to now."
    yield f"A failure is an error above {FAILURE}. Time is shown and never judged."
    if unpaired := {c.regime: None for c in comparisons if not c.paired and c.regime != POOLED}:
        yield (
            f"The draws differ from the baseline's (another numpy?) in: {', '.join(unpaired)}.\n"
            "They were compared unpaired, which is less sensitive. Run --update on unchanged "
            "estimators to pair them again."
        )
    for method in dict.fromkeys(c.method for c in comparisons if c.new.altered_input):
        yield f"Warning: the estimator for {method} alters its input. It was given copies."
    counts = {change: sum(c.change == change for c in comparisons) for change in Change}
    outcome = "Failed" if any(c.fails for c in comparisons) else "Passed"
    yield f"{outcome}: " + ", ".join(f"{n} {change}" for change, n in counts.items() if n) + "."


def _to_blame(comparisons: Sequence[Comparison]) -> list[Comparison]:
    """The failing regimes. A pooled comparison is named only if no single regime explains it."""
    failing = [c for c in comparisons if c.fails]
    explained = {c.method for c in failing if c.regime != POOLED}
    return [c for c in failing if c.regime != POOLED or c.method not in explained]


def _complaint(c: Comparison, others: Sequence[Comparison], arguments: argparse.Namespace) -> str:
    name = arguments.estimator or c.method
    if c.defect:
        text = f"{name} {c.defect} in {c.regime} ({len(c.new.defects)} of {TRIALS} trials unusable)"
    else:
        text = f"{name} is worse in {c.regime}: error ratio {_ratio(c)}"
    if c.regime == POOLED:
        single = [o for o in others if o.method == c.method and o.regime != POOLED]
        c = max(single, key=lambda other: other.ratio.value)
        text += f", most of all in {c.regime}"
    words = ["--method", c.method, "--regime", c.regime, "--trial", str(c.worst_trial)]
    if arguments.estimator:
        words += ["--estimator", arguments.estimator]
    if arguments.baseline != baseline.FILE:
        words += ["--baseline", str(arguments.baseline)]
    return f"{text}. Replay the worst trial:\n    bmcbd-verify regress {shlex.join(words)}"


def _replay(estimators: Estimators, arguments: argparse.Namespace) -> int:
    regimes, trial = select(estimators, arguments.regime or ()), arguments.trial
    if len(regimes) != 1 or len(estimators) != 1:
        raise UsageError("--trial needs exactly one --regime and one --method")
    if trial >= TRIALS:
        raise UsageError(f"there is no trial {trial}: they run from 0 to {TRIALS - 1}")
    [regime], [(method, estimator)] = regimes, estimators.items()
    old = baseline.load(arguments.baseline, [regime.name], [method])[regime.name, method]
    problem = regime.draw(trial)
    outcome = attempt(regime, problem, method, estimator)
    is_same_draw = same_draws(old.fingerprints[trial], fingerprint(problem))
    print(f"Trial {trial} of {regime}")
    print("Baseline error:", f"{old.errors[trial]:.6g}" if is_same_draw else "of another draw")
    print("Error now:     ", outcome.defect or f"{outcome.error:.6g}")
    if outcome.iterations:
        print("Iterations:    ", outcome.iterations)
    print(f'The data: verification.regression.REGIMES["{regime.name}"].draw({trial})')
    return int(bool(outcome.defect))


def _complain(text: str) -> None:
    print(f"bmcbd-verify: {text}", file=sys.stderr)
