"""What `verify` returns."""

from importlib import import_module

from verification.harness._claims.finding import Finding


class Findings(dict[str, Finding]):
    """Findings by the id of their claim. A notebook shows them as a table, with their plots."""

    @property
    def hold(self) -> bool:
        """Whether every claim holds. The dict itself is true whenever it is not empty."""
        return all(self.values())

    def __str__(self) -> str:
        return "\n".join(f"{id}: {finding}" for id, finding in self.items())

    def _repr_html_(self) -> str:
        # By name, so that the harness loads the report only when a notebook asks for one.
        return import_module("verification.report.notebook").as_html(self)
