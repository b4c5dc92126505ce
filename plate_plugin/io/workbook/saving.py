"""Tables to a workbook in which text stays text."""

import os
from collections.abc import Iterable, Sequence
from contextlib import closing
from dataclasses import dataclass
from typing import Any

from plate_plugin.io.writing import replacing
from plate_plugin.scratch import blaming_temporary_folder

FORMULA_SIGNS = ("=", "+", "-", "@")


@dataclass(frozen=True)
class Worksheet:
    """One sheet: lines of notes, a row of headings, and the rows under it."""

    title: str
    headings: Sequence[str]
    rows: Iterable[Sequence[object]]
    notes: Sequence[str] = ()


def save_workbook(
    tables: Iterable[Worksheet], path: str | os.PathLike[str], subject: str = ""
) -> None:
    """Write the tables, one to a sheet, whole or not at all."""
    from openpyxl import Workbook

    with replacing(path) as draft:
        book = Workbook(write_only=True)
        book.properties.creator, book.properties.subject = "plate-plugin", subject
        for table in tables:
            # Until it is saved, openpyxl keeps each sheet in a temporary file.
            with blaming_temporary_folder(), closing(book.create_sheet(table.title)) as sheet:
                _fill(sheet, table)
        book.save(draft)


def _fill(sheet: Any, table: Worksheet) -> None:
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
    from openpyxl.styles import Font, PatternFill
    from openpyxl.utils import get_column_letter

    def text(value: str, **style: object) -> object:
        cell = WriteOnlyCell(sheet, ILLEGAL_CHARACTERS_RE.sub("\ufffd", value))
        cell.data_type = "s"  # Left alone, "=..." would be a formula and "#N/A" an error.
        if value.startswith(FORMULA_SIGNS):
            cell.quotePrefix = True
        for name, setting in style.items():
            setattr(cell, name, setting)
        return cell

    for column, heading in enumerate(table.headings, 1):
        sheet.column_dimensions[get_column_letter(column)].width = max(14, len(heading) + 3)
    sheet.freeze_panes = f"A{len(table.notes) + 2}"
    for note in table.notes:
        sheet.append([text(note, font=Font(name="Calibri", size=11, color="666666"))])
    style = {
        "font": Font(name="Calibri", size=11, bold=True),
        "fill": PatternFill("solid", "DDE6F0"),
    }
    sheet.append([text(heading, **style) for heading in table.headings])
    for row in table.rows:
        sheet.append([text(value) if isinstance(value, str) else value for value in row])
