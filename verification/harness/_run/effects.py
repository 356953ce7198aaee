"""What a user's files do as they load, which no trial names and any trial may feel.

Examples are `mpmath.mp.dps = 30`, `np.seterr(...)` and `os.environ[...] = ...`.
"""

import ast
import hashlib
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from verification.harness._claims.claim import Section


def effects(claims_files: Iterable[Path], imported: Iterable[Path]) -> str:
    """A digest of the files' top-level statements, without definitions, claims and prose."""
    texts = [_Effects(assignments=False).of(file) for file in claims_files]
    texts += [_Effects(assignments=True).of(file) for file in imported]
    return hashlib.sha256(ascii(sorted(filter(None, texts))).encode()).hexdigest()[:16]


class _Effects(ast.NodeTransformer):
    def __init__(self, *, assignments: bool) -> None:
        self.assignments = assignments  # whether those to plain names count

    def of(self, file: Path) -> str:
        try:
            statements = self.visit(ast.parse(file.read_bytes())).body
        except (OSError, SyntaxError, ValueError):  # it has changed since it loaded
            return "unreadable"
        return "".join(map(ast.dump, statements))

    def _is_ignored(self, target: ast.expr) -> bool:
        is_plain = not any(isinstance(n, ast.Attribute | ast.Subscript) for n in ast.walk(target))
        return is_plain and not self.assignments

    def visit(self, node: ast.AST) -> Any:
        match node:
            case ast.FunctionDef() | ast.ClassDef() | ast.Import() | ast.ImportFrom():
                return None
            case ast.Expr(ast.Constant()) | ast.Assign(_, ast.Call(ast.Name("Section"))):
                return None
            case ast.Expr(ast.Call(ast.Attribute(_, method))) if method in vars(Section):
                return None
            case ast.Assign([target]) | ast.AnnAssign(target) if self._is_ignored(target):
                return None
        self.generic_visit(node)
        is_emptied = isinstance(node, ast.For | ast.If) and not node.body and not node.orelse
        return None if is_emptied else node
