"""Recognise each format from a file's content, and describe the files that cannot be read."""

import io
import re
import zipfile
from typing import NamedTuple

from viscofit.reading.parsing.decoding import encoding_of


class _Unsupported(NamedTuple):
    description: str
    remedy: str


_SAVE_AS_CSV = "save its table as CSV or xlsx"
_UNPACK = "unpack it first"
_IMAGE = _Unsupported("an image", "type its numbers into a CSV file")
# The bytes that each kind of file starts with.
_UNSUPPORTED_SIGNATURES = {
    b"%PDF": _Unsupported("a PDF", "copy its table into a CSV file"),
    b"{\\rtf": _Unsupported("an RTF document", _SAVE_AS_CSV),
    b"\x89PNG": _IMAGE,
    b"\xff\xd8\xff": _IMAGE,
    b"GIF8": _IMAGE,
    b"\x1f\x8b": _Unsupported("a gzip archive", _UNPACK),
    b"BZh9": _Unsupported("a bzip2 archive", _UNPACK),
    b"\xfd7zXZ": _Unsupported("an xz archive", _UNPACK),
    b"7z\xbc\xaf": _Unsupported("a 7z archive", _UNPACK),
    b"Rar!": _Unsupported("a RAR archive", _UNPACK),
    b"PAR1": _Unsupported("a Parquet file", _SAVE_AS_CSV),
    b"ARROW1": _Unsupported("an Arrow (Feather) file", _SAVE_AS_CSV),
    b"\x89HDF": _Unsupported("an HDF5 file", _SAVE_AS_CSV),
    b"CDF\x01": _Unsupported("a NetCDF file", _SAVE_AS_CSV),
    b"SQLite format": _Unsupported("an SQLite database", _SAVE_AS_CSV),
    b"MATLAB 5": _Unsupported("a MATLAB file", _SAVE_AS_CSV),
    b"\x93NUMPY": _Unsupported("a NumPy file", _SAVE_AS_CSV),
    b"\x80\x04\x95": _Unsupported("a Python pickle", _SAVE_AS_CSV),
    b"\x80\x05\x95": _Unsupported("a Python pickle", _SAVE_AS_CSV),
    b"CPYA": _Unsupported("an Origin project", _SAVE_AS_CSV),
}
# A member that marks each kind of zipped document.
_UNSUPPORTED_MEMBERS = {
    "word/document.xml": "a Word document",
    "ppt/presentation.xml": "a PowerPoint file",
    "xl/workbook.bin": "a binary (.xlsb) workbook",
    "Index/Document.iwa": "an Apple Numbers or Pages file",
    "content.xml": "an OpenDocument file, but no spreadsheet",
}
# The container of Microsoft Office 97-2003.
_OLE_SIGNATURE = b"\xd0\xcf\x11\xe0"
_ZIP_SIGNATURE = b"PK\x03\x04"
_BINARY_SIGNATURES = (_OLE_SIGNATURE, _ZIP_SIGNATURE, *_UNSUPPORTED_SIGNATURES)

# An OpenDocument file stores its media type first and uncompressed, so that it lies within this many bytes.
_MEDIA_TYPE_BYTES = 200
# Enough to reach the first tag or bracket, past a byte-order mark and blank lines.
_OPENING_BYTES = 400
# UTF-16 and UTF-32 show a zero byte within this many, if they start with a tag or a bracket.
_WIDE_ENCODING_BYTES = 8

_HTML_TAG = re.compile(r"<(!doctype html|html|head|body|meta)[\s>]", re.IGNORECASE)
_HTML_CELL = re.compile(rb"<t[dh][\s>]", re.IGNORECASE)
# A table that opens a line, perhaps inside other tags. One that is quoted in a cell of a CSV file does not.
_HTML_TABLE = re.compile(rb"^(\xef\xbb\xbf)?[ \t]*(<[^<>\n]*>[ \t]*){0,9}<table[\s>]", re.IGNORECASE | re.MULTILINE)
_JSON_OPENING = re.compile(
    r"""
    \{ \s* ["}]            # an object, with a key or empty
    | \[ \s* (
        [\[{]              # a list of lists or objects
        | \] \s* $         # an empty list
    )
    """,
    re.VERBOSE,
)


def is_xls(content: bytes, name: str) -> bool:
    """Return whether the file is an Excel 97-2003 workbook. Word uses the same container."""
    if not content.startswith(_OLE_SIGNATURE):
        return False
    return "WordDocument".encode("utf-16-le") not in content


def is_ods(content: bytes, name: str) -> bool:
    """Return whether the file is an OpenDocument spreadsheet, even a damaged one."""
    if not content.startswith(_ZIP_SIGNATURE):
        return False
    start = content[:_MEDIA_TYPE_BYTES]
    members = _zip_members(content)
    if members is None:
        return b"opendocument" in start
    if b"opendocument.spreadsheet" in start:
        return True
    return "content.xml" in members and name.endswith(".ods")


def is_xlsx(content: bytes, name: str) -> bool:
    """Return whether the file is an xlsx workbook. A damaged zip file counts, so that the reader names the damage."""
    if not content.startswith(_ZIP_SIGNATURE):
        return False
    members = _zip_members(content)
    if members is None:
        return True
    if any(member in members for member in _UNSUPPORTED_MEMBERS):
        return False
    return any(member.startswith("xl/") for member in members)


def is_html(content: bytes, name: str) -> bool:
    """Return whether the file is an HTML page, or text such as Markdown with an HTML table in it."""
    opening = _opening_text(content, name)
    if opening.startswith("<") and _HTML_TAG.search(opening):
        return True
    if opening.lower().startswith("<table"):
        return True
    if not opening or opening.startswith(("<?xml", "<DataReport")) or _JSON_OPENING.match(opening):
        return False
    # This spares a long text table the slower searches below.
    if b"<" not in content:
        return False
    return bool(_HTML_CELL.search(content) and _HTML_TABLE.search(content))


def is_xml(content: bytes, name: str) -> bool:
    """Return whether the file is XML."""
    return _opening_text(content, name).startswith(("<?xml", "<!", "<DataReport"))


def is_json(content: bytes, name: str) -> bool:
    """Return whether the file is JSON or JSON Lines."""
    return _JSON_OPENING.match(_opening_text(content, name)) is not None


def is_text(content: bytes, name: str) -> bool:
    """Return whether the file may be a text table, as any may that is not known to be something else."""
    return describe_unsupported(content, name) is None


def describe_unsupported(content: bytes, name: str) -> str | None:
    """Return what a file that no format has recognised is, and the remedy; or None if it may be a text table."""
    for signature, kind in _UNSUPPORTED_SIGNATURES.items():
        if content.startswith(signature):
            return f"{kind.description}, not a text table or a workbook; {kind.remedy}"
    if content.startswith(_OLE_SIGNATURE):
        return f"a Word document; {_SAVE_AS_CSV}"
    if content.startswith(_ZIP_SIGNATURE):
        return _describe_zip(content)
    return None


def _describe_zip(content: bytes) -> str:
    members = _zip_members(content)
    for member, description in _UNSUPPORTED_MEMBERS.items():
        if members and member in members:
            return f"{description}; {_SAVE_AS_CSV}"
    return f"a zip archive; {_UNPACK}"


def _zip_members(content: bytes) -> list[str] | None:
    """Return the names of the files in a zip archive, or None if it is damaged."""
    try:
        return zipfile.ZipFile(io.BytesIO(content)).namelist()
    except (zipfile.BadZipFile, ValueError, NotImplementedError):
        return None


def _opening_text(content: bytes, name: str) -> str:
    """Return the first characters after any white space, or none for a binary file."""
    if content.startswith(_BINARY_SIGNATURES):
        return ""
    opening = content[:_OPENING_BYTES]
    encoding = "utf-8-sig"
    if b"\0" in content[:_WIDE_ENCODING_BYTES]:
        encoding = encoding_of(opening, name)
    return opening.decode(encoding, "ignore").lstrip()
