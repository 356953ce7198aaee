"""The claims file of a paper: writing it, and comparing one with the paper as it is now."""

import ast
import re
import textwrap
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from verification.harness._claims.errors import UsageError, describe
from verification.manuscript._statements import Manuscript, PrintedStatement

_HEAD = '''"""The statements of a paper. Each is "not yet checked" until you give it a check."""

from verification.harness import Section

# A worked example, for a lemma that says "|u + v| <= |u| + |v| for all vectors u and v".
#
#     import numpy as np
#     from verification.harness import Inequality
#
#     def two_vectors(draw):
#         """Two vectors of the same length."""
#         n = draw.size("n", 1, 6)
#         return draw.array("u", n), draw.array("v", n)
#
#     def triangle(vectors):
#         u, v = vectors
#         return np.linalg.norm(u + v), np.linalg.norm(u) + np.linalg.norm(v)
#
# Then this line takes the place of the lemma's "Its check goes here":
#
#     Inequality(two_vectors, triangle),

claims = Section("Statements")
claims.paper(
    {title},
    citation="",
    reference="verdicts.json",
)
'''
_STATEMENT = """
claims.statement(
    {id},
    {title},
    "",
    # Its check goes here.
{details})
"""
# Outside formulas, a number in parentheses or after a word such as "Lemma".
_NUMBERS = re.compile(
    r"(\$\$.*?\$\$|\$.*?\$)|\([\w.'?-]{1,9}\)"
    r"|\b(?:Lemma|Theorem|Proposition|Corollar|Claim|Assumption|Definition|Condition|Hypothes"
    r"|Remark|Example|Section|Appendi|Chapter|Algorithm|Figure|Table|Equation)[a-z]* "
    r"[A-Z\d][\w.?-]*(?:(?:, | and |–)[A-Z.]*\d[\w.?-]*)*"
)


def _literal(text: str, indent: int = 4) -> str:
    """Python for this text, which no text can break out of. LaTeX stays readable."""
    lines = textwrap.wrap(
        text, 84, drop_whitespace=False, break_long_words=False, break_on_hyphens=False
    )

    def quoted(line: str) -> str:
        is_simple = line.isprintable() and '"' not in line and not line.endswith("\\")
        return "r" * ("\\" in line) + f'"{line}"' if is_simple else ascii(line)

    return f"\n{' ' * indent}".join(map(quoted, lines or [""]))


def source(manuscript: Manuscript, fallback_title: str) -> str:
    head = _HEAD.replace("{title}", _literal(manuscript.title or fallback_title))
    return head + "".join(map(_declaration, manuscript.statements))


def _declaration(statement: PrintedStatement) -> str:
    names = ("kind", "number", "label", "where")
    details = {name: _literal(text) for name in names if (text := getattr(statement, name))}
    details["uses"] = f"[{', '.join(map(_literal, statement.uses))}]"
    if statement.headline:
        details["headline"] = "True"
    if not statement.has_proof:
        details["no_proof"] = "True"
    details["text"] = _literal(statement.text)
    if statement.context:
        entries = (
            f"        {_literal(name, 8)}: {_literal(text, 8)},\n"
            for name, text in statement.context.items()
        )
        details["context"] = f"{{\n{''.join(entries)}    }}"
    lines = "".join(f"    {name}={value},\n" for name, value in details.items())
    return _STATEMENT.format(
        id=_literal(statement.id), title=_literal(statement.title), details=lines
    )


def declared(path: Path) -> list[dict[str, Any]]:
    """The statements in a claims file that have a paper's text. The file is not run."""
    try:
        tree = ast.parse(path.read_bytes())
    except (SyntaxError, ValueError, OSError) as error:
        raise UsageError(f"{path} was left untouched: {describe(error)}") from error
    found = []
    for node in ast.walk(tree):
        match node:
            case ast.Call(ast.Attribute(_, "statement"), [ast.Constant(id), *_], keywords):
                given = {str(keyword.arg): _constant(keyword.value) for keyword in keywords}
                found += [{**given, "id": id}] * isinstance(given.get("text"), str)
    return found


def _constant(node: ast.expr) -> Any:
    try:
        return ast.literal_eval(node)
    except (ValueError, TypeError):
        return None


def _wording(text: str) -> str:
    """Without the numbers by which it refers to other things."""
    return _NUMBERS.sub(lambda found: found[1] or "#", text)


def _name(entry: Mapping[str, Any]) -> str:
    return " ".join(f"{entry.get('kind', '')} {entry.get('number', '')} ({entry['id']})".split())


def _differing(old: Mapping[str, str], new: Mapping[str, str]) -> list[str]:
    """The names of the passages of a statement's context that only one version has."""
    shared = set(map(_wording, old.values())) & set(map(_wording, new.values()))
    names = (name for name, text in (*new.items(), *old.items()) if _wording(text) not in shared)
    return list(dict.fromkeys(names))


def changes(old: Sequence[Mapping[str, Any]], new: Sequence[PrintedStatement]) -> Iterator[str]:
    """Statements are matched by their label, and failing that by their wording or their id."""
    gone, pairs = list(old), dict[PrintedStatement, Mapping[str, Any]]()
    for key in (
        lambda entry: entry.get("label"),
        lambda entry: _wording(entry["text"]),
        lambda entry: entry["id"],
    ):
        for statement in (each for each in new if each not in pairs and key(vars(each))):
            for entry in [entry for entry in gone if key(entry) == key(vars(statement))][:1]:
                pairs[statement] = entry
                gone.remove(entry)
    old_ids = {statement.id: entry["id"] for statement, entry in pairs.items()}
    for statement in new:
        name, entry = _name(vars(statement)), pairs.get(statement, {})
        cited = [id for id in statement.uses if old_ids.get(id) not in (entry.get("uses") or ())]
        if not entry:
            yield f"New: {name}"
        elif _wording(entry["text"]) != _wording(statement.text):
            yield f"Changed: {name}, in its wording"
        elif statement.context and not entry.get("context"):
            yield f"Incomplete: {name}, whose context is now {', '.join(statement.context)}"
        elif passages := _differing(entry.get("context") or {}, statement.context):
            yield f"Changed: {name}, through {', '.join(passages)}"
        elif cited:
            yield f"Changed: {name}, whose proof now cites {', '.join(cited)}"
        elif _name(entry) != name:
            yield f"Renumbered: {name}, which was {_name(entry)}"
        elif (entry["text"], entry.get("context") or {}) != (statement.text, statement.context):
            yield f"Renumbered: what {name} refers to"
    yield from (f"Gone: {_name(entry)}" for entry in gone)
