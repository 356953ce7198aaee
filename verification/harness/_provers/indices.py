"""Identities and Gaussian means need no search: the kernel compares normal forms."""

from typing import Any


def propose(statement: Any) -> dict[str, Any]:
    return {}
