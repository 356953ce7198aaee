"""Results on the terminal."""

from collections.abc import Mapping
from typing import Any

from tabulate import tabulate

COLUMNS = ("number", "id", "role", "verdict", "trials", "worst_ratio")


def print_summary(results: Mapping[str, Any]) -> None:
    print(tabulate([[claim.get(name) for name in COLUMNS] for claim in results["claims"]], COLUMNS))


def print_claim(claim: Mapping[str, Any]) -> None:
    for name, value in claim.items():
        if name in ("exponents", "figures"):
            print(tabulate(value, "keys", floatfmt=".3g"))
        elif name == "counterexample":
            print_counterexample(value)
        elif value and name not in ("plots", "heatmaps"):
            print(f"{name}: {value}")


def print_counterexample(example: Mapping[str, Any]) -> None:
    print(*example["inputs"], *example["derived"], sep="\n")
    for hypothesis in example["hypotheses"]:
        print("hypothesis {text}: {left} {relation} {right}".format(**hypothesis))
    print(f"left side: {example['left']}\nright side: {example['right']}")
