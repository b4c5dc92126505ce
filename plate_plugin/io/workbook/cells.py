"""The filled cells of each sheet, with a mark on those that cannot be taken at face value."""

import re
import unicodedata
from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from xml.etree.ElementTree import Element

from openpyxl.utils import column_index_from_string, get_column_letter
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH, from_excel
from openpyxl.utils.escape import unescape
from openpyxl.worksheet.cell_range import CellRange

from plate_plugin.errors import InputError
from plate_plugin.io.workbook.package import Package, is_set, text_of

Value = str | float


@dataclass(frozen=True)
class Fault:
    """Stands for a cell that is an error if, and only if, it is read."""

    reason: str


@dataclass(frozen=True)
class Sheet:
    """A sheet's values by row and column number, both from 1 and in rising order."""

    title: str
    rows: dict[int, dict[int, Value | Fault]]
    merged: list[CellRange]
    hidden_rows: set[int]

    def address(self, row: int, column: int) -> str:
        return f"sheet {self.title!r}, cell {get_column_letter(column)}{row}"

    def rows_in(self, area: CellRange) -> list[int]:
        """The numbers of the filled rows that an area reaches."""
        numbers = self._row_numbers
        return numbers[bisect_left(numbers, area.min_row) : bisect_right(numbers, area.max_row)]

    @cached_property
    def _row_numbers(self) -> list[int]:
        return list(self.rows)


def read_sheets(data: bytes) -> list[Sheet]:
    """Every worksheet of an .xlsx file. A formula counts as the value saved with it."""
    try:
        package = Package(data)
        return [_sheet(package, *worksheet) for worksheet in package.worksheets()]
    except MemoryError:
        raise
    except Exception:  # A damaged file fails anywhere in zipfile, zlib or the XML parser.
        raise InputError(_why_unreadable(data)) from None


def _sheet(package: Package, title: str, is_hidden: bool, contents: Iterable[Element]) -> Sheet:
    rows: dict[int, dict[int, Value | Fault]] = {}
    merged, hidden, row = [], set(), 0
    for element in contents:
        if element.tag.endswith("mergeCell"):
            merged.append(_area(element.attrib["ref"]))
            continue
        # A row or a cell that does not give its place follows the last.
        row, column = int(float(element.get("r", row + 1))), 0
        for cell in element.iterfind("{*}c"):
            letters, digits = _split(cell.get("r", ""))
            column = column_index_from_string(letters) if letters else column + 1
            row = int(digits or row)
            if (value := _value(cell, package)) != "":
                rows.setdefault(row, {})[column] = value
        if is_hidden or is_set(element, "hidden"):
            hidden.add(row)
    whole = Sheet(title, dict(sorted(rows.items())), merged, hidden)
    # Some programs keep what a merged cell covers, though no one can see it.
    for area in merged:
        for row in whole.rows_in(area):
            first = area.min_col + (row == area.min_row)
            rows[row] = {at: v for at, v in rows[row].items() if not first <= at <= area.max_col}
    filled = {row: dict(sorted(rows[row].items())) for row in whole.rows if rows[row]}
    return Sheet(title, filled, merged, hidden)


def _split(address: str) -> tuple[str, str]:
    letters = address.rstrip("0123456789")
    return letters.replace("$", ""), address[len(letters) :]


def _area(reference: str) -> CellRange:
    """A range such as A1:B2, or whole columns A:B, or whole rows 1:2."""
    (left, top), (right, bottom) = (_split(reference.split(":")[end]) for end in (0, -1))
    return CellRange(f"{left or 'A'}{top or 1}:{right or 'XFD'}{bottom or 2**20}")


def _value(cell: Element, package: Package) -> Value | Fault:
    kind, saved = cell.get("t", "n"), cell.findtext("{*}v", "").strip()
    if (inline := cell.find("{*}is")) is not None:
        return _tidied(text_of(inline))
    if kind == "str" or (kind == "inlineStr" and saved):
        return _tidied(unescape(saved))
    # Programs that write formulas without calculating them save nothing, or a zero.
    is_zero = kind in ("n", "b") and saved and float(saved) == 0
    if cell.find("{*}f") is not None and (not saved or (is_zero and package.awaits_calculation)):
        return Fault(
            "the formula has no saved value; open the workbook in a spreadsheet program, "
            "recalculate and save it"
        )
    if not saved:
        return ""
    if kind == "s":
        return _tidied(package.texts[int(saved)])
    if kind == "b":
        return str(not is_zero)
    if kind == "e":
        return Fault(f"it holds the error {saved}")
    if kind == "d" or cell.get("s", "0") in package.date_styles:
        epoch = MAC_EPOCH if package.counts_from_1904 else WINDOWS_EPOCH
        with suppress(ValueError, OverflowError):
            saved = str(from_excel(float(saved), epoch)).removesuffix(" 00:00:00")
        return Fault(
            f"it holds a date or time ({saved}); change the cell's format and type the value again"
        )
    return int(saved) if saved.removeprefix("-").isdecimal() else float(saved)


def _tidied(text: str) -> str:
    """Two texts that look the same in the sheet must be the same name."""
    text = unicodedata.normalize("NFC", text)
    return " ".join(re.sub("[\u200b\u200e\u200f\ufeff]", "", text).split())


def _why_unreadable(data: bytes) -> str:
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        return "the workbook has a password or the old .xls format; save it as a plain .xlsx"
    if data.startswith(b"PK"):
        return "the workbook is damaged or cut short; save it again as an Excel Workbook (.xlsx)"
    return "this is not an Excel workbook, whatever its name; save it as .xlsx"
