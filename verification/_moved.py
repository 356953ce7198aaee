"""Import paths of earlier releases, and where their names live today.

Importing an old module gives the names of its new homes. A module that still exists gains the
names that have left it, on first use. Pickles find their classes the same way.
"""

import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from types import ModuleType
from typing import Any

# An old module, and the modules that hold its names. "old=module:new" is a name that changed.
_HARNESS = {
    "bracket": "_scenarios.bracket",
    "bytecode": "_run.bytecode",
    "campaign": "_search.campaign",
    "catalogue": "_run.catalogue",
    "causes": "_claims.causes",
    "chains": "_results.chains _claims.claim",
    "checks": "",
    "checks.exact": "_checks.exact _checks.refuting",
    "checks.expectation": "_checks.expectation _kernel.means",
    "checks.fit": "_rates.fit",
    "checks.identity": "_checks.identity",
    "checks.inequality": "_checks.inequality",
    "checks.means": "_checks.means",
    "checks.ranging": "_checks.ranging",
    "checks.rate": "_checks.rate",
    "checks.statistical": "_checks.statistical",
    "checks.tail": "_checks.tail",
    "claim": "_claims.claim",
    "cluster": "_run.cluster",
    "confirmation": "_kernel.confirmation",
    "coordinates": "_search.coordinates",
    "draw": "_scenarios.draw",
    "effects": "_run.effects",
    "errors": "_claims.errors",
    "examples": "_scenarios.examples",
    "finding": "_claims.finding _kernel.certificates",
    "findings": "_claims.findings",
    "folder": "_results.folder",
    "guard": "_run.guard",
    "judge": "_run.judge",
    "merge": "_results.merge",
    "modules": "_run.modules",
    "ordering": "_scenarios.ordering",
    "orders": "_rates.orders",
    "outputs": "_results.outputs",
    "parcel": "_run.parcel",
    "precise": "",
    "precise.arrays": "_precise.arrays",
    "precise.context": "_precise.context",
    "precise.linalg": "_precise.linalg",
    "precise.numbers": "_precise.numbers",
    "precise.source": "_precise.source",
    "proof": "_checks.derivation _checks.proving",
    "proof.arithmetic": "_kernel.arithmetic",
    "proof.derivation": "_checks.derivation _kernel.derivations",
    "proof.magnitudes": "_kernel.magnitudes",
    "proof.obligations": "_provers.rays _kernel.obligations",
    "proof.rays": "_kernel.rays _provers.rays",
    "proof.recording": "_kernel.recording",
    "proof.scalars": "_checks.proving _kernel.scalars",
    "proof.smt": "_kernel.smt",
    "proof.unbounded": "_kernel.unbounded",
    "proof.values": "_kernel.values",
    "reach": "_run.reach",
    "relation": "_scenarios.relation",
    "repeatability": "_search.repeatability",
    "request": "_run.request",
    "results": "_results.results",
    "runner": "_run.runner",
    "search": "_search.climbing",
    "space": "_rates.space",
    "store": "_run.store",
    "stronger": "_checks.stronger",
    "sweeps": "_rates.sweeps",
    "symbols": "_scenarios.symbols",
    "trials": "_claims.trials",
    "witness": "_search.shrinking _kernel.counterexamples _scenarios.writing",
    "workers": "_run.workers",
}  # fmt: skip
_THEORY = {
    "angles": "v_4_convergence.proof v_4_convergence.start_and_shift",
    "any_sizes": "v_10_power_convergence.proof",
    "bounds": "viii_1_deviation.statement viii_2_signal_part viii_4_cross_term.statement "
    "v_3_fixed_source v_1_random_source.statement v_7_start.statement "
    "v_8_gain_update.statement",
    "concentration": "a_1_hanson_wright_square a_3_maurey a_5_gaussian_supremum "
    "a_7_bilinear_chaos a_6_chaos_supremum",
    "conditions": "v_8_gain_update.applicability v_3_fixed_source v_4_convergence.statement "
    "v_1_random_source.statement v_7_start.statement v_8_gain_update.statement "
    "v_10_power_convergence.statement",
    "deviation_scenarios": "viii_4_cross_term.proof viii_1_deviation.proof",
    "deviation_studies": "viii_1_deviation.statement viii_2_signal_part viii_3_noise_part "
    "viii_4_cross_term.statement viii_5_on_truth g_2_centred_blocks viii_4_cross_term.proof "
    "viii_4_cross_term.rank_one_gain",
    "eigenproblems": "vii_1_davis_kahan",
    "local_steps": "v_8_gain_update.statement v_8_gain_update.applicability "
    "v_10_power_convergence.statement v_10_power_convergence.proof v_10_power_convergence.shift "
    "v_4_convergence.start_and_shift",
    "power_iteration": "ix_1_power_method.setting",
    "recovery": "v_1_random_source.questions v_1_random_source.remarks "
    "v_1_random_source.contraction v_1_random_source.statement",
    "shifted": "v_10_power_convergence.proof",
    "source_trials": "v_3_fixed_source v_6_random_correlation v_5_fixed_correlation",
    "spectra": "ix_4_power_step",
    "start_matrices": "iv_1_gamma",
    "start_scalars": "v_7_start.proof vii_3_autocorrelation",
    "start_trials": "v_7_start.statement vii_3_autocorrelation vii_4_cross_factor "
    "vii_6_noise_term vii_7_noise_correlation f_1_quadratic_form",
    "tangents": "ix_3_perturbation",
    "truncation": "ix_5_truncation",
    "update_scenarios": "v_8_gain_update.proof v_9_coefficient_update.proof",
}

# Each table, the package of its old modules, and that of their homes.
_TABLES = (
    (_HARNESS, "verification.harness", "verification.harness"),
    (_THEORY, "verification.theory", "verification.claims"),
)
MOVED = {
    f"{package}.{old}": (root, homes.split())
    for table, package, root in _TABLES
    for old, homes in table.items()
}


def _lookup(module: str, name: str) -> Any:
    root, homes = MOVED[module]
    renamed = [home.partition("=")[2] for home in homes if home.startswith(f"{name}=")]
    plain = [f"{home}:{name}" for home in homes if "=" not in home]
    for place in () if name.startswith("__") else renamed + plain:
        home, _, new_name = place.partition(":")
        if new_name in (members := vars(import_module(f"{root}.{home}"))):
            return members[new_name]
    if f"{module}.{name}" in MOVED:
        return import_module(f"{module}.{name}")
    raise AttributeError(f"module {module!r} has no attribute {name!r}")


def _public_names(module: str) -> list[str]:
    root, homes = MOVED[module]
    modules = [import_module(f"{root}.{home}") for home in homes if "=" not in home]
    names = [name for each in (sys.modules[module], *modules) for name in vars(each)]
    names += [home.partition("=")[0] for home in homes if "=" in home]
    return sorted({name for name in names if not name.startswith("_")})


def _forward(module: ModuleType) -> None:
    def find(name: str) -> Any:
        if name == "__all__":
            return _public_names(module.__name__)
        return _lookup(module.__name__, name)

    vars(module).update(__getattr__=find, __dir__=lambda: _public_names(module.__name__))


class _Remaining(SourceFileLoader):
    """Loads a module that has lost some of its names."""

    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        _forward(module)


class Finder:
    """Finds the old modules, and loads those that have no file any more."""

    def find_spec(self, name: str, path: Sequence[str] | None, target: Any = None) -> Any:
        if name not in MOVED:
            return None
        spec = PathFinder.find_spec(name, path)
        if spec and spec.origin:
            spec.loader = _Remaining(name, spec.origin)
            return spec
        is_package = any(other.startswith(f"{name}.") for other in MOVED)
        return ModuleSpec(name, self, is_package=is_package)  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        """An ordinary module will do."""

    def exec_module(self, module: ModuleType) -> None:
        _forward(module)
