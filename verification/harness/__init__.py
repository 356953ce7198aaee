"""Declare claims and check them. Nothing here knows of any particular paper.

>>> from verification.harness import algebra
>>> claims = Section("Norms")
>>> triangle = claims.statement(
...     "triangle", "Triangle inequality", r"\\|u + v\\| \\le \\|u\\| + \\|v\\|",
...     Inequality(
...         lambda draw: draw.array("u and v", 2, 3),
...         lambda s: (algebra.norm(s[0] + s[1]), algebra.norm(s[0]) + algebra.norm(s[1])),
...     ),
... )
>>> finding = verify(claims)["triangle"]
>>> str(finding.verdict), round(finding.worst_ratio, 3)
('holds', 1.0)
"""

from importlib import import_module
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from verification.harness._face import *  # noqa: F403
else:

    def __getattr__(name: str) -> Any:
        """The names load on first use, so that a command loads only the rooms that it enters."""
        if name.isidentifier() and find_spec(f"{__name__}.{name}"):
            return import_module(f"{__name__}.{name}")
        if name == "__all__" or not name.startswith("__"):
            face = import_module(f"{__name__}._face")
            globals().update({each: getattr(face, each) for each in ("__all__", *face.__all__)})
        if name not in globals():
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return globals()[name]

    def __dir__() -> list[str]:
        return sorted({*__getattr__("__all__"), "algebra", "statistics"})
