"""What `verify` returns."""

from importlib import import_module

from verification.harness._claims.finding import Finding


class Findings(dict[str, Finding]):
    """Findings by the id of their claim. A notebook shows them as a table, with their plots."""

    @property
    def hold(self) -> bool:
        """Whether every claim holds."""
        return all(self.values())

    def __bool__(self) -> bool:
        """So that `assert verify(claims)` fails on a refuted claim, and on no claims at all."""
        return len(self) > 0 and self.hold

    def __str__(self) -> str:
        return "\n".join(f"{id}: {finding}" for id, finding in self.items())

    def _repr_html_(self) -> str:
        # By name, so that the harness loads the report only when a notebook asks for one.
        return import_module("verification.report.notebook").as_html(self)
