"""The XML parts of an .xlsx file, as far as they bear on the values in its cells.

openpyxl knows no Strict Open XML, refuses a workbook for a font or a fill that it does not expect,
and makes an object of each cell of a merged column. Here names count in any namespace, and of
the styles only the number formats are read.
"""

import io
import posixpath
import zipfile
from collections.abc import Iterator
from urllib.parse import unquote
from xml.etree.ElementTree import Element, fromstring, iterparse

from openpyxl.styles.numbers import BUILTIN_FORMATS, is_date_format
from openpyxl.utils.escape import unescape

# The built-in dates and times of East Asian and Thai settings, which have no code in the file.
_LOCAL_DATES = {*range(27, 37), *range(50, 59), *range(71, 82)}


class Package:
    """A workbook's shared texts, date styles and settings, and its worksheets one by one."""

    def __init__(self, data: bytes) -> None:
        self._archive = zipfile.ZipFile(io.BytesIO(data))
        self._names = {_plain(name): name for name in self._archive.namelist()}
        path = dict(self._links("").values()).get("officeDocument", "xl/workbook.xml")
        self._book, self._book_links = self._tree(path), self._links(path)
        parts = {"sharedStrings": "xl/sharedstrings.xml", "styles": "xl/styles.xml"}
        parts |= dict(self._book_links.values())
        texts, styles = (
            self._tree(parts[kind]) if parts[kind] in self._names else Element(kind)
            for kind in ("sharedStrings", "styles")
        )
        self.texts = [text_of(item) for item in texts.iterfind("{*}si")]
        self.date_styles = _date_styles(styles)
        self.counts_from_1904 = is_set(self._book.find("{*}workbookPr"), "date1904")
        self.awaits_calculation = is_set(self._book.find("{*}calcPr"), "fullCalcOnLoad")

    def worksheets(self) -> Iterator[tuple[str, bool, Iterator[Element]]]:
        """Each one's title, whether it is hidden, and its `row` and `mergeCell` elements."""
        for sheet in self._book.iterfind("{*}sheets/{*}sheet"):
            link = next((value for key, value in sheet.items() if key.endswith("}id")), "")
            kind, path = self._book_links[link] if link else ("macro", "")
            if kind == "worksheet":
                is_hidden = sheet.get("state", "visible") != "visible"
                yield unescape(sheet.attrib["name"]), is_hidden, self._contents(path)

    def _contents(self, path: str) -> Iterator[Element]:
        with self._archive.open(self._names[path]) as part:
            for _, element in iterparse(part):
                # The anchors of drawings and controls have a `row` too, in another namespace.
                if element.tag.endswith(("main}row", "main}mergeCell")):
                    yield element
                    element.clear()

    def _tree(self, path: str) -> Element:
        return fromstring(self._archive.read(self._names[path]))

    def _links(self, path: str) -> dict[str, tuple[str, str]]:
        """The kind and the path of each part that this one refers to, by the link's name."""
        folder, name = posixpath.split(path)
        listing = posixpath.join(folder, "_rels", f"{name}.rels")
        return {
            link.attrib["Id"]: (
                link.attrib["Type"].rpartition("/")[2],
                _plain(posixpath.join(folder, link.attrib["Target"].replace("\\", "/"))),
            )
            for link in (self._tree(listing) if listing in self._names else ())
        }


def text_of(item: Element) -> str:
    """A text, joined from its runs and without its phonetic guides."""
    runs = [*item.iterfind("{*}t"), *item.iterfind("{*}r/{*}t")]
    return unescape("".join(run.text or "" for run in runs))


def is_set(element: Element | None, flag: str) -> bool:
    return element is not None and element.get(flag, "").lower() in ("1", "true")


def _plain(path: str) -> str:
    return posixpath.normpath(unquote(path).replace("\\", "/")).lstrip("/").lower()


def _date_styles(styles: Element) -> set[str]:
    """The numbers of the styles that show a number as a date or a time."""
    is_date = {str(number): is_date_format(code) for number, code in BUILTIN_FORMATS.items()}
    is_date |= dict.fromkeys(map(str, _LOCAL_DATES), True)
    for own in styles.iterfind("{*}numFmts/{*}numFmt"):
        is_date[own.get("numFmtId", "")] = is_date_format(own.get("formatCode", ""))
    formats = (style.get("numFmtId", "0") for style in styles.iterfind("{*}cellXfs/*"))
    return {str(index) for index, number in enumerate(formats) if is_date.get(number)}
