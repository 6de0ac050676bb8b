"""Open a file, and tell a workbook from text in some encoding."""

import codecs
import os
from typing import Any

from charset_normalizer import from_bytes

from localforecast.errors import InputError
from localforecast.reading import limits
from localforecast.reading.cells.grid import Grid
from localforecast.reading.cells.text import read_text
from localforecast.reading.cells.workbook import read_workbook
from localforecast.reading.limits import require_within
from localforecast.reading.options import Options

_CODE_PAGES = [f"cp{page}" for page in (1252, 1250, 1251, 1253, 1254, 932, 936, 949)]


def read_content(source: Any) -> bytes | str:
    """All that a path or an open file holds."""
    try:
        if isinstance(source, str | os.PathLike):
            with open(os.path.expanduser(source), "rb") as file:
                return read_content(file)
        content: bytes | str = source.read(limits.MOST_BYTES + 1)
    except AttributeError:
        kind = type(source).__name__
        raise InputError(f"Give a path or an open file, not a {kind}.") from None
    except UnicodeDecodeError:
        raise InputError("The file's encoding is wrong. Open it as 'rb'.") from None
    except OSError as error:
        raise InputError(f"Cannot read {source}: {error.strerror or error}.") from None
    require_within(len(content), limits.MOST_BYTES, "bytes")
    return content


def read_grids(content: bytes | str, options: Options) -> dict[str, Grid]:
    """The sheets of a workbook by name, or a text file as one sheet without a name."""
    if isinstance(content, bytes):
        if content.startswith(b"PK\x03\x04"):
            return read_workbook(content, options.sheet)
        if content.startswith(b"\xd0\xcf\x11\xe0"):
            raise InputError("This Excel file is old or locked. Save it as XLSX.")
        content = _decode(content.removeprefix(codecs.BOM_UTF8), options.encoding)
    if "\0" in content:
        line = content.count("\n", 0, content.index("\0")) + 1
        raise InputError(
            f"Row {line} has a NUL character, so this is not a text file or a "
            "workbook. Remove it, or save the file as CSV or XLSX."
        )
    if options.sheet is not None:
        raise InputError("This is a text file, which has no sheets. Leave out sheet=.")
    return {"": read_text(content, options)}


def _decode(content: bytes, encoding: str | None) -> str:
    encoding = encoding or _encoding(content)
    try:
        return content.decode(encoding)
    except (ValueError, LookupError):
        raise InputError(
            f"The file is not text in {encoding}. Name its encoding with encoding=."
        ) from None


def _encoding(content: bytes) -> str:
    if content.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    if content.count(0) > len(content) / 4:
        low_first = content[1::2].count(0) > content[::2].count(0)
        return "utf-16-le" if low_first else "utf-16-be"
    if content.decode("utf-8", "ignore").encode("utf-8") == content:
        return "utf-8"
    # A table has too little prose to judge by, so Western Europe's page wins a doubt.
    likely = from_bytes(content[:100_000], cp_isolation=_CODE_PAGES)
    best = likely.best()
    western = any("cp1252" in match.could_be_from_charset for match in likely)
    return "cp1252" if best is None or western else best.encoding
