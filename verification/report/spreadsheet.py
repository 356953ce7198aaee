"""Tables as CSV: numbers unrounded, intervals in columns of their own."""

import csv
import io

from verification.report.blocks import NumberWithInterval, Ref, Slope, TableBlock, Text
from verification.report.wording import plain


def spreadsheet_text(text: str) -> str:
    """Text that a spreadsheet will not take for a formula."""
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text


def _value(cell: Text) -> str | float | None:
    if isinstance(cell, Slope):
        return cell.value
    return cell if cell is None or isinstance(cell, int | float) else spreadsheet_text(plain(cell))


def _fields(cell: Text) -> dict[str, Text]:
    """The parts of a cell, by what they add to the name of its column."""
    if isinstance(cell, NumberWithInterval):
        return {"": cell.value, " low": cell.low, " high": cell.high}
    return {"": cell, " id": cell.id} if isinstance(cell, Ref) else {"": cell}


def as_csv(table: TableBlock) -> str:
    columns = []
    for name, *cells in zip(table.columns, *table.rows, strict=True):
        split = [_fields(cell) for cell in cells]
        for suffix in dict.fromkeys(suffix for fields in split for suffix in fields):
            columns.append([f"{name}{suffix}", *(fields.get(suffix) for fields in split)])
    text = io.StringIO()
    rows = ([_value(cell) for cell in row] for row in zip(*columns, strict=True))
    csv.writer(text, lineterminator="\n").writerows(rows)
    return text.getvalue()
