"""Which encoding a text file is in."""

import codecs
import re

from tailviz.data.files.log import Log
from tailviz.data.files.options import control
from tailviz.data.files.vocabulary import is_known_heading
from tailviz.errors import TailVizError
from tailviz.notes.files import FileNote

# UTF-32 comes first because its mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
CODE_PAGES = (
    "cp1252",
    "cp1250",
    "cp1251",
    "cp1253",
    "cp1254",
    "gb18030",
    "cp950",
    "cp932",
    "euc_jp",
    "cp949",
    "koi8_r",
    "cp850",
    "mac_roman",
)
_SAMPLE_BYTES = 20_000
_STRAY_BYTE = re.compile("[\udc80-\udcff]")
_AS_CP1252 = {0xDC00 + byte: bytes([byte]).decode("cp1252", errors="replace") for byte in range(0x80, 0x100)}


def to_utf8(data: bytes, encoding: str | None, log: Log) -> bytes:
    chosen = encoding or _marked(data) or ("utf-8" if _fits(data, "utf-8") else None)
    if chosen is None and (mended := _mostly_utf8(data)):
        log.note(FileNote.STRAY_BYTES())
        chosen, data = "utf-8", mended
    if chosen is None:
        chosen = _code_page(data)
        log.note(FileNote.CODE_PAGE(page=chosen, control=control("encoding")))
    log.settle("encoding", chosen)
    try:
        recoded = data if chosen == "utf-8" and data.isascii() else data.decode(chosen).encode()
    except LookupError:
        raise TailVizError(
            f"There is no text encoding {chosen!r}. Set {control('encoding')} to one such as utf-8 or cp1252."
        ) from None
    except ValueError:
        raise TailVizError(
            f"It is not valid {chosen} text. Set {control('encoding')}, or save the file again as UTF-8."
        ) from None
    return recoded.removeprefix(codecs.BOM_UTF8)


def _marked(data: bytes) -> str | None:
    """The encoding that a byte-order mark or a pattern of zero bytes shows, if any does."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows as a zero byte beside every digit.
    head = data[:_SAMPLE_BYTES]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 > 2 * min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _fits(data: bytes, encoding: str) -> bool:
    try:
        return data.isascii() or bool(data.decode(encoding))
    except UnicodeDecodeError:
        return False


def _mostly_utf8(data: bytes) -> bytes | None:
    """The text as clean UTF-8, if it is UTF-8 apart from a few bytes pasted in from an older file."""
    text = data.decode("utf-8", errors="surrogateescape")
    foreign = re.sub(r"[\x00-\x7f]+", "", text[: 50 * _SAMPLE_BYTES])
    if 5 * len(_STRAY_BYTE.findall(foreign)) > len(foreign) or not foreign:
        return None
    return text.translate(_AS_CP1252).encode()


def _code_page(data: bytes) -> str:
    """Guess the encoding of a text that is not Unicode.

    A price file has too few letters for statistics alone, so the code page that reveals known headings wins.
    """
    foreign_lines = (line for line in data[: 50 * _SAMPLE_BYTES].splitlines() if not line.isascii())
    sample = b"\n".join(dict.fromkeys(foreign_lines))[:_SAMPLE_BYTES]
    fitting = [page for page in CODE_PAGES if _fits(data, page)]  # never empty: cp850 takes any byte
    best = max(fitting, key=lambda page: _known_headings(sample, page))
    if _known_headings(sample, best):
        return best
    # Accents and currency signs stand among ASCII; other scripts come in runs.
    if not re.search(rb"[\x80-\xff]{3}|(?:[\x80-\xff][\x40-\x7e]){4}", sample):
        return fitting[0]
    from charset_normalizer import from_bytes

    words = b" ".join(dict.fromkeys(cell for cell in re.split(rb'[,;\t\n"]', sample) if not cell.isascii()))
    merits = {
        page: (round(match.chaos, 1), -round(match.coherence, 1))
        for page in fitting
        if not (page == "cp949" and re.search("[一-龥]", words.decode(page, errors="ignore")))  # not Korean
        if (match := from_bytes(words, cp_isolation=[page]).best())
    }
    return min(merits, key=merits.__getitem__, default=fitting[0])


def _known_headings(sample: bytes, encoding: str) -> int:
    cells = re.split(r'[,;\t|\n"]', sample[:2000].decode(encoding, errors="replace"))
    return sum(is_known_heading(cell) for cell in cells if not cell.isascii() and not _has_symbols(cell))


def _has_symbols(cell: str) -> bool:
    """Whether a heading's foreign characters are symbols or in brackets, and so prove no code page.

    Headings are matched without their symbols and brackets, so a wrong decoding there would pass unnoticed.
    """
    letters = re.sub(r"\(.*?\)|\[.*?\]", "", cell)
    return letters.isascii() or any(not char.isascii() and not char.isalpha() for char in letters)
