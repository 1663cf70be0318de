"""What kind of file some bytes are, and what is inside the packed ones. The name is never trusted."""

import bz2
import gzip
import io
import lzma
import zipfile
import zlib
from collections.abc import Sequence
from pathlib import PurePosixPath

from tailviz.data.files import limits
from tailviz.data.files.headings import as_name
from tailviz.data.files.parquet import parquet_size
from tailviz.errors import TailVizError

_ZIP = b"PK\x03\x04"
# The oldest versions have no container around their records.
_XLS = (b"\xd0\xcf\x11\xe0", b"\x09\x00\x04\x00", b"\x09\x02\x06\x00", b"\x09\x04\x06\x00", b"\x09\x08")
_DAMAGED = "It is packed, but damaged, cut short or locked with a password. Download or save it again."
_UNPACKING_ERRORS = (
    OSError,
    EOFError,
    ValueError,
    RuntimeError,
    zipfile.BadZipFile,
    zlib.error,
    lzma.LZMAError,
)
_FOREIGN = {
    b"%PDF": "a PDF",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
    b"ARROW1": "a Feather file",
    b"Rar!": "a RAR archive",
    b"7z\xbc\xaf": "a 7-Zip archive",
}


def unpack(name: str, data: bytes) -> list[tuple[str, bytes]]:
    """The files inside a zip, gzip, bzip2 or xz file. Any other file is its own content."""
    try:
        if data.startswith(b"\x1f\x8b"):
            return [(name, _bounded(gzip.GzipFile(fileobj=io.BytesIO(data))))]
        if data.startswith(b"BZh") and data[4:10] == b"1AY&SY":
            return [(name, _bounded(bz2.BZ2File(io.BytesIO(data))))]
        if data.startswith(b"\xfd7zXZ"):
            return [(name, _bounded(lzma.LZMAFile(io.BytesIO(data))))]
        if data.startswith(_ZIP) and not _is_workbook(data):
            return _members(data)
    except TailVizError:
        raise
    except _UNPACKING_ERRORS:
        raise TailVizError(_DAMAGED) from None
    return [(name, data)]


def check_unpacked_batch(files: Sequence[tuple[str, bytes]]) -> None:
    """Refuse files that unpack to too much together, before any of them is read."""
    if len(files) == 1 and not files[0][1].startswith(_ZIP):
        return  # its own reading is bounded, and need not unpack it twice
    total = 0
    for name, data in files:
        try:
            total += sum(_full_size(content) for _, content in unpack(name, data))
        except TailVizError as error:
            raise TailVizError(f"{as_name(name)}: {error}") from None
        limits.check_unpacked(total, together=True)


def _full_size(data: bytes) -> int:
    """A file's size once unpacked. Workbooks and Parquet files are compressed inside."""
    if data.startswith(_ZIP):
        return sum(member.file_size for member in _listing(data))
    return parquet_size(data) if data.startswith(b"PAR1") else len(data)


def kind_of(data: bytes) -> str:
    """One of "xlsx", "xls", "ods", "parquet" and "text"."""
    for signature, what in _FOREIGN.items():
        if data.startswith(signature):
            raise foreign(what)
    if data.startswith(_ZIP) and _is_workbook(data):
        return "ods" if any(member.filename == "content.xml" for member in _listing(data)) else "xlsx"
    if data.startswith(_XLS):
        return "xls"
    if data.startswith((_ZIP, b"\x1f\x8b")):
        raise foreign("an archive inside an archive")
    return "parquet" if data.startswith(b"PAR1") else "text"


def foreign(what: str) -> TailVizError:
    """The error for a kind of file that cannot be read. `what` is a phrase such as "a PDF"."""
    return TailVizError(f"It is {what}, which TailViz does not read. Save the table as CSV or xlsx.")


def _bounded(stream: io.BufferedIOBase) -> bytes:
    """Read a compressed stream, and stop as soon as it passes the limit on size."""
    unpacked = io.BytesIO()
    with stream:
        while chunk := stream.read(limits.MEGABYTE):
            limits.check_unpacked(unpacked.tell() + len(chunk))
            unpacked.write(chunk)
    return unpacked.getvalue()


def _listing(data: bytes) -> list[zipfile.ZipInfo]:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            return archive.infolist()
    except _UNPACKING_ERRORS:
        raise TailVizError(_DAMAGED) from None


def _is_workbook(data: bytes) -> bool:
    members = _listing(data)
    # zipfile stops at a member's stated size, so the statement is a true bound.
    limits.check_unpacked(sum(member.file_size for member in members))
    names = {member.filename for member in members}
    if "xl/workbook.bin" in names:
        raise foreign("a binary Excel file (.xlsb)")
    return bool(names & {"[Content_Types].xml", "content.xml"})


def _members(data: bytes) -> list[tuple[str, bytes]]:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        # macOS adds a hidden twin of every file.
        members = [
            member
            for member in archive.infolist()
            if not member.is_dir() and not PurePosixPath(member.filename).name.startswith(".")
        ]
        limits.check_file_count(len(members))
        if not members:
            raise TailVizError("The archive has no files in it. Choose the file with the prices.")
        return [(PurePosixPath(member.filename).name, archive.read(member)) for member in members]
