"""Notes: what a user should know beside a result. This package is the one place where they are worded.

Code makes a note from its kind and its facts, as in `FitNote.UNCONVERGED(assets=["AAPL"])`. Other code and
tests look at `note.kind` and `note.facts`, never at the sentence. Only `str(note)` turns it into English.
"""

from dataclasses import dataclass
from enum import Enum
from string import Formatter
from typing import Any

from tailviz.formats import MAX_LISTED, counted, listed


@dataclass(frozen=True)
class Remedy:
    """A change of selection that answers a note.

    Attributes:
        label: What it does, as a short command.
        drop: Assets to leave out.
        repairs: Faults to repair, as ASSET@DATE.
        weekly: Whether to move to weekly returns.
        keep_copied: Whether to keep the days of copied prices.
        extend: Whether to estimate younger assets' missing past; None leaves that choice as it is.
        currency: The home currency to convert to.
    """

    label: str
    drop: tuple[str, ...] = ()
    repairs: tuple[str, ...] = ()
    weekly: bool = False
    keep_copied: bool = False
    extend: bool | None = None
    currency: str | None = None


class Prominent(str):
    """The wording of a note that changes the answer. Pages show such a note beside the answer."""


class Kind(Enum):
    """A kind of note. Each member's value is its wording, and calling the member makes a note.

    The wording is a format string whose fields are the note's facts. It has two additions:

        {names}      a list reads "A, B and C"; {names:2} shortens it to "A, B and 1 more"
        {n:#day}     a count with its noun reads "1 day" or "1,200 days"
    """

    def __call__(self, *remedies: Remedy, **facts: Any) -> "Note":
        frozen = ((key, tuple(fact) if isinstance(fact, list) else fact) for key, fact in facts.items())
        return Note(self, tuple(sorted(frozen)), remedies)


@dataclass(frozen=True)
class Note:
    """One note.

    Attributes:
        facts: The fields of its wording, by name. Each is text, a number, another note, or a tuple of those.
        remedies: Changes that would answer it. Pages offer them as buttons, and commands as flags.
    """

    kind: Kind
    facts: tuple[tuple[str, Any], ...] = ()
    remedies: tuple[Remedy, ...] = ()

    @property
    def is_prominent(self) -> bool:
        return isinstance(self.kind.value, Prominent)

    def __str__(self) -> str:
        return _Wording().vformat(self.kind.value, (), dict(self.facts))


class Verbatim(Kind):
    SENTENCE = "{text}"
    """For what arrives already worded: an error's message, or a sentence in a stored file."""


def verbatim(text: str, remedies: tuple[Remedy, ...] = ()) -> Note:
    """A note made of a finished sentence."""
    return Verbatim.SENTENCE(*remedies, text=text)


class _Wording(Formatter):
    """Python's formatter, with the lists and counts that `Kind` describes."""

    def format_field(self, value: Any, format_spec: str) -> str:
        if isinstance(value, tuple):
            return listed(map(str, value), int(format_spec or MAX_LISTED))
        return counted(value, format_spec[1:]) if format_spec.startswith("#") else format(value, format_spec)
