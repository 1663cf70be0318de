"""The record of one file's reading, and the wording that its notes share."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import islice

from tailviz.data.files.options import CHOICES
from tailviz.data.rules import RULES
from tailviz.formats import listed
from tailviz.notes import Note
from tailviz.notes.files import FileNote

_LISTED = 6
_JOINERS = "\u200c\u200d"  # part of the spelling in some scripts
_COLOUR_CODE = re.compile(r"\x1b\[[\d;]*m")
_QUOTED_LENGTH = 50

_PHRASES = {
    "sheet": "sheet “{}”",
    "encoding": "{} text",
    "separator": "separated by {}",
    "header_row": "headings in row {}",
    "date_column": "dates from “{}”",
    "date_order": "{}",
    "decimal": "{}",
    "layout": "{}",
    "asset_column": "asset names from “{}”",
    "value_column": "values from “{}”",
    "values": "{}",
}


@dataclass
class Log:
    """The guesses and notes of one file's reading.

    It is filled in as the reading goes, so that the page can offer corrections even after a refusal.

    Attributes:
        rules: The version of the rules to read by; see `data/rules.py`.
        counts_from_1904: Whether the workbook says that it counts days from 1904.
        settled: The value that each option took, whether guessed or given.
        sheets, columns: Their names, for the user to choose from.
        excerpt: The first rows of the file, by row number.
    """

    rules: int = RULES
    counts_from_1904: bool = False
    notes: list[Note] = field(default_factory=list)
    settled: dict[str, str] = field(default_factory=dict)
    sheets: list[str] = field(default_factory=list)
    columns: list[str] = field(default_factory=list)
    excerpt: dict[int, list[str]] = field(default_factory=dict)

    def note(self, note: Note) -> None:
        if note not in self.notes:
            self.notes.append(note)

    def settle(self, option: str, value: object) -> None:
        """Record the value that an option took. In a file with several tables, the first one counts."""
        self.settled.setdefault(option, str(value))

    def summary(self) -> Note:
        phrases = [
            "no headings"
            if (option, value) == ("header_row", "0")
            else phrase.format(CHOICES.get(option, {}).get(value, value))
            for option, phrase in _PHRASES.items()
            if (value := self.settled.get(option)) is not None
        ]
        return FileNote.READ_AS(guesses="; ".join(phrases))


def quoted(text: str) -> str:
    text = tidy(text)
    return f"“{text[:_QUOTED_LENGTH]}…”" if len(text) > _QUOTED_LENGTH else f"“{text}”"


def tidy(text: str) -> str:
    """One line, without the control characters that would upset a terminal."""
    shown = (char if char.isprintable() or char in _JOINERS else " " for char in _COLOUR_CODE.sub("", text))
    return " ".join("".join(shown).split())


def first_of(items: Iterable[object], count: int) -> str:
    """A list in words of the first few of `count` items, and how many more there are."""
    more = [f"{count - _LISTED:,} more"] if count > _LISTED else []
    return listed([*map(str, islice(items, _LISTED)), *more])
