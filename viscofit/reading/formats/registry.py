"""List the file formats, each with how it is recognised and its reader."""

from collections.abc import Callable
from pkgutil import resolve_name
from typing import NamedTuple

from viscofit.data.dataset import Reading, ReadOptions
from viscofit.errors import DataError
from viscofit.reading.formats import detection


class Format(NamedTuple):
    """A file format that can be read.

    Attributes:
        name: What the format is called.
        recognises: Given a file's bytes and its name, returns whether the file is of this format.
        reader: "module:function". The function takes the bytes, the name and the `ReadOptions`, and returns a
            `Reading`. Its module is imported only when a file of this format is read.
    """

    name: str
    recognises: Callable[[bytes, str], bool]
    reader: str

    def read(self, content: bytes, name: str, options: ReadOptions) -> Reading:
        """Import the format's reader, and read a file's content with it."""
        reader: Callable[[bytes, str, ReadOptions], Reading] = resolve_name(self.reader)
        return reader(content, name, options)


# The first format that recognises a file reads it. The later ones accept more, so a new entry goes at the top.
FORMATS = [
    Format("xls", detection.is_xls, "viscofit.reading.formats.workbook:read_xls"),
    Format("ods", detection.is_ods, "viscofit.reading.formats.workbook:read_ods"),
    Format("xlsx", detection.is_xlsx, "viscofit.reading.formats.workbook:read_xlsx"),
    Format("HTML", detection.is_html, "viscofit.reading.formats.html_tables:read_html"),
    Format("ThermoML", detection.is_xml, "viscofit.reading.formats.thermoml:read_thermoml"),
    Format("JSON", detection.is_json, "viscofit.reading.formats.json_tables:read_json"),
    Format("text", detection.is_text, "viscofit.reading.formats.delimited:read_text"),
]


def format_of(content: bytes, name: str) -> Format:
    """Return the format of a file, or raise a DataError that says what it is and how to convert it."""
    for file_format in FORMATS:
        if file_format.recognises(content, name):
            return file_format
    raise DataError(f"{name} is {detection.describe_unsupported(content, name)}")
