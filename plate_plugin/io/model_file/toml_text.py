"""TOML as editors really save it, and syntax errors that name their likely cause."""

import codecs
import re
import tomllib
from typing import Any

from plate_plugin.errors import InputError, printable, shortened

# UTF-32 comes first, because its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)

# What a line that does not parse may hold, and the cure. The first match is given.
_CURES = (
    (r"[“”„‘’«»]", 'use plain quotes, as in "text"'),
    (r"\N{MINUS SIGN}|\N{EN DASH}", "use the keyboard's minus sign"),
    (r"[^\S \t]|[\u200b\ufeff]", "it holds an unusual or invisible space; type the line again"),
    (r"=\s*[-+]?\d[\d.]*,\d", "write numbers with a decimal point and no separators"),
    (r"\\", "double each backslash, or put the text in 'single quotes'"),
    (r"=.*(?<![\w.\"'])(\.\d|\d+\.(?!\d))", "put a digit on both sides of the point, as in 0.5"),
    (r"=\s*[-+]?\d[\d.e+-]*\s*[*/^]", "give the number itself; nothing is calculated"),
    (r"=\s*[-+]?\d[\d.e+-]*\s+\d", "give one number, with no spaces"),
    (r"[=\[,]\s*[-+]?\d[\d.e+-]*+\s*[^\W\d]", 'put a value with a unit in quotes, as in "200 mm"'),
    (r"\b(True|False|TRUE|FALSE)\b", "write true and false in small letters"),
    (r"=\s*\(", "put a list in square brackets"),
    (r"=\s*$", "give a value, or leave the key out"),
    (r"=\s*\[?\s*[^\W\d]", 'put text in quotes, as in type = "solid"'),
    (r"^[^=\"']*[^\x00-\x7f]", 'put a name with accents or signs in quotes, as in ["é"]'),
    (r"^\s*\[[^=\"']*\w \w", 'put a name with spaces in quotes, as in [materials."my steel"]'),
    (r"^\s*\w+\s*:", "write key = value"),
)


def parse_toml(data: bytes) -> dict[str, Any]:
    """The tables of a TOML file in any Unicode encoding, with any line ends."""
    text = re.sub(r"\r+\n|\r", "\n", _decoded(data)).lstrip("\ufeff").rstrip("\x1a")
    text = re.sub(r'(\bfile\s*=\s*)"([^"\n]*)"', _with_plain_backslashes, text)
    try:
        document = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise _code_page_error(text) or _syntax_error(text, str(error)) from None
    except RecursionError:
        raise InputError("its brackets are nested too deeply for a model file") from None
    # A legacy code page is harmless in comments. In a name, no one can tell which it was.
    if "\\udc" in repr(document) and (refusal := _code_page_error(text)):
        raise refusal
    return document


def _decoded(data: bytes) -> str:
    """The text, with bytes that are not UTF-8 as lone surrogates."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if not encoding and 0 in data[:2]:
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    try:
        text = data.decode(encoding) if encoding else data.decode(errors="surrogateescape")
    except UnicodeDecodeError:
        raise InputError(f"it starts as {encoding} text but is damaged; save it as UTF-8") from None
    if "\0" in text:
        raise InputError("it is not a text file; give a .toml model or an .xlsx workbook")
    return text


def _with_plain_backslashes(match: re.Match[str]) -> str:
    r"""Keep a Windows path as typed: to TOML, "meshes\floor.geo" holds a form feed."""
    is_escaped = "\\" not in re.sub(r"\\\\|\\u[0-9a-fA-F]{4}|\\U[0-9a-fA-F]{8}", "", match[2])
    return match[0] if is_escaped else match[0].replace("\\", "\\\\")


def _code_page_error(text: str) -> InputError | None:
    for number, line in enumerate(text.split("\n"), 1):
        if re.search("[\udc80-\udcff]", code := _without_comment(line)):
            return InputError(
                f"line {number} ({_quoted(code)}) is in a legacy code page, whose letters "
                "cannot be told apart; save the file with the encoding UTF-8"
            )
    return None


def _syntax_error(text: str, message: str) -> InputError:
    found = re.fullmatch(r"(.*) \(at line (\d+), column \d+\)", message, re.DOTALL)
    lines = text.rstrip().split("\n")
    number = min(int(found[2]), len(lines)) if found else len(lines)
    line = _without_comment(lines[number - 1])
    if re.match("Cannot (overwrite|declare|mutate|redefine)|Duplicate", message):
        cure = "it is given twice; keep one, or start each item of a list with [[double brackets]]"
    else:
        cures = (cure for pattern, cure in _CURES if re.search(pattern, line))
        cure = next(cures, (found[1] if found else message).lower())
    return InputError(f"line {number} ({_quoted(line)}) is not valid TOML: {cure}")


def _without_comment(line: str) -> str:
    return re.sub(r"""("[^"]*"|'[^']*')|#.*""", lambda match: match[1] or "", line)


def _quoted(line: str) -> str:
    return shortened(printable(line.strip(" \t")))
