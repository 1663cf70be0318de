"""What a user should know beside a result. This package is the one place where notes are worded.

Code raises a note by its kind and its facts, as in `FitNote.UNCONVERGED(assets=["AAPL"])`, and groups or
filters by `note.kind`. Only `str(note)` makes English of it.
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
    """

    label: str
    drop: tuple[str, ...] = ()
    repairs: tuple[str, ...] = ()
    weekly: bool = False
    keep_copied: bool = False
    extend: bool | None = None


class Prominent(str):
    """The wording of a note that changes the answer. Pages show such a note beside the answer."""


class Kind(Enum):
    """A kind of note, whose value is its wording.

    The wording is a format string. A list of facts reads "A, B and C", or as `{names:2}` "A, B and 1 more".
    `{n:#day}` reads "1,200 days".
    """

    def __call__(self, *remedies: Remedy, **facts: Any) -> "Note":
        frozen = ((key, tuple(fact) if isinstance(fact, list) else fact) for key, fact in facts.items())
        return Note(self, tuple(sorted(frozen)), remedies)


@dataclass(frozen=True)
class Note:
    """One occurrence of a kind. A fact is text, a number, another note, or a tuple of those."""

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
    return Verbatim.SENTENCE(*remedies, text=text)


class _Wording(Formatter):
    def format_field(self, value: Any, format_spec: str) -> str:
        if isinstance(value, tuple):
            return listed(map(str, value), int(format_spec or MAX_LISTED))
        return counted(value, format_spec[1:]) if format_spec.startswith("#") else format(value, format_spec)
