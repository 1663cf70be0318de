"""Workbooks to grids: xlsx, xls and ods.

A stored number is written with an exponent (1.234e0), which has one reading under either decimal mark.
Numbers that were typed as text in the same column can then follow their own mark.
"""

import datetime as dt
import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import islice, repeat
from typing import Any
from xml.etree.ElementTree import Element, iterparse

from tailviz.data.files import limits
from tailviz.data.files.grid import Grid
from tailviz.errors import TailVizError

# Workbooks and Parquet files store a repeated text once, so without a cap a small file could fill the memory.
LONGEST_TEXT = 2_000
_STRICT = re.compile(rb"http://purl.oclc.org/ooxml/(spreadsheetml|officeDocument|drawingml)/")
_FORMULA_END = rb"(</f>|<f [^>]*/>)"
# A formula that was calculated, and gave an empty text.
_EMPTY_TEXT_RESULT = re.compile(
    rb'<c [^<>]*t="str"[^<>]*><f[^<>]*(?:/>|>[^<]*</f>)<v(?: [^<>]*)?(?:/>|></v>)'
)
_ODS = "{urn:oasis:names:tc:opendocument:xmlns:%s:1.0}%s"


@contextmanager
def damage_reported(what: str) -> Iterator[None]:
    """Turn any error of a parser into one message. On a damaged file they raise errors of every type."""
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")
            yield
    except TailVizError:
        raise
    except Exception:
        raise TailVizError(f"It is not a readable {what}. Save it again, or as CSV.") from None


class Workbook:
    """The sheets' `names`, visible ones first, and their cells."""

    names: list[str]
    counts_from_1904 = False
    has_uncalculated_formulas = False

    def grid(self, name: str, rows: int | None = None) -> Grid:
        with damage_reported("workbook"):
            return Grid.from_rows(_filled_rows(islice(self._rows(name), rows)))

    def _rows(self, name: str) -> Iterable[Sequence[Any]]:
        raise NotImplementedError


class Xlsx(Workbook):
    def __init__(self, data: bytes) -> None:
        import openpyxl

        with damage_reported("Excel workbook"), zipfile.ZipFile(io.BytesIO(data)) as archive:
            self._book = openpyxl.load_workbook(
                self._mended(archive) or io.BytesIO(data), read_only=True, data_only=True
            )
            self.counts_from_1904 = self._book.epoch.year == 1904
            visible_first = sorted(self._book.worksheets, key=lambda sheet: sheet.sheet_state != "visible")
            self.names = [sheet.title for sheet in visible_first]

    def _rows(self, name: str) -> Iterable[Sequence[Any]]:
        sheet = self._book[name]
        sheet.reset_dimensions()  # some programs state a size that is too small
        return sheet.iter_rows(values_only=True)

    def _mended(self, archive: zipfile.ZipFile) -> io.BytesIO | None:
        """A copy with Strict files' namespaces replaced and stand-in results removed, if it needs one.

        A formula's result is stored by the spreadsheet program. A script stores none, or 0 for every one.
        """
        results: set[bytes] = set()
        for name in archive.namelist():
            if name.startswith("xl/worksheets/"):
                cells = _EMPTY_TEXT_RESULT.sub(b"", archive.read(name))
                results.update(
                    value for _, value in re.findall(_FORMULA_END + rb"(?:<v>([^<]{0,2}))?", cells)
                )
        self.has_uncalculated_formulas = b"" in results or results == {b"0"}
        has_stand_ins = results - {b""} == {b"0"}
        if not has_stand_ins and not _STRICT.search(archive.read("_rels/.rels")):
            return None
        mended = io.BytesIO()
        with zipfile.ZipFile(mended, "w") as copy:
            for name in archive.namelist():
                part = _STRICT.sub(rb"http://schemas.openxmlformats.org/\1/2006/", archive.read(name))
                copy.writestr(
                    name, re.sub(_FORMULA_END + b"<v>0</v>", rb"\1", part) if has_stand_ins else part
                )
        return mended


class Xls(Workbook):
    def __init__(self, data: bytes) -> None:
        import xlrd

        with damage_reported("Excel workbook (.xls), or it has a password"):
            self._book = xlrd.open_workbook(
                file_contents=data, logfile=io.StringIO(), ragged_rows=True, ignore_workbook_corruption=True
            )
            self.counts_from_1904 = bool(self._book.datemode)
            self.names = [sheet.name for sheet in sorted(self._book.sheets(), key=lambda s: s.visibility)]

    def _rows(self, name: str) -> Iterable[Sequence[Any]]:
        import xlrd

        def value(cell: Any) -> Any:
            if cell.ctype == xlrd.XL_CELL_DATE and 0 <= cell.value < 1e6:
                moment = xlrd.xldate_as_datetime(cell.value, self._book.datemode)
                return moment if cell.value >= 1 else moment.time()
            return xlrd.error_text_from_code[cell.value] if cell.ctype == xlrd.XL_CELL_ERROR else cell.value

        return ([value(cell) for cell in row] for row in self._book.sheet_by_name(name).get_rows())


class Ods(Workbook):
    """An OpenDocument workbook, read as a stream.

    A few bytes of it can repeat a cell a billion times, and the usual libraries lay all of those out.
    """

    def __init__(self, data: bytes) -> None:
        with damage_reported("OpenDocument workbook"), zipfile.ZipFile(io.BytesIO(data)) as archive:
            self._content = archive.read("content.xml")
            self.names = list(dict.fromkeys(name for name, _ in self._row_elements()))

    def _row_elements(self) -> Iterator[tuple[str, Element]]:
        name = ""
        for event, element in iterparse(io.BytesIO(self._content), ("start", "end")):
            if event == "start" and element.tag == _ODS % ("table", "table"):
                name = element.get(_ODS % ("table", "name"), "")
            elif event == "end" and element.tag == _ODS % ("table", "table-row"):
                yield name, element
                element.clear()

    def _rows(self, name: str) -> Iterator[Sequence[Any]]:
        for row in (row for sheet, row in self._row_elements() if sheet == name):
            cells: list[Any] = []
            width = 0
            for cell in row:
                start, width = width, width + int(cell.get(_ODS % ("table", "number-columns-repeated"), 1))
                if (value := _ods_value(cell)) is not None:
                    limits.check_shape(columns=width)
                    cells += [None] * (start - len(cells)) + [value] * (width - start)
            yield from repeat(cells, int(row.get(_ODS % ("table", "number-rows-repeated"), 1)))


def _ods_value(cell: Element) -> Any:
    number, date = (cell.get(_ODS % ("office", name)) for name in ("value", "date-value"))
    text = " ".join("".join(line.itertext()) for line in cell.findall(_ODS % ("text", "p")))
    return date or (float(number) if number and not text.startswith("#") else text or None)


def _filled_rows(rows: Iterable[Sequence[Any]]) -> Iterator[tuple[int, list[str]]]:
    """The rows that have cells, with their numbers, within the limits on size.

    Empty rows and cells take no room in the file, so a small one can have millions.
    """
    total = 0
    for number, values in enumerate(rows, start=1):
        if values and (filled := [position for position, value in enumerate(values) if value is not None]):
            cells = [""] * (filled[-1] + 1)
            for position in filled:
                cells[position] = _cell_text(values[position])
            total += len(cells)
            yield number, cells
        limits.check_sheet(number, total)


def _cell_text(value: Any) -> str:
    if isinstance(value, float):
        text = repr(value).removesuffix(".0")
        return text + "e0" if "." in text and "e" not in text else text
    if isinstance(value, dt.datetime):
        return value.isoformat(" ", "seconds").removesuffix(" 00:00:00")
    return str(value)[:LONGEST_TEXT]


def as_shown(cell: str) -> str:
    """A cell without the exponent that marks a stored number."""
    return re.sub(r"^(-?\d+\.\d+)e0$", r"\1", cell)
