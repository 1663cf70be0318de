"""A note in a form that a file can hold: its kind by name, so that its wording is free to change."""

from dataclasses import dataclass
from typing import Any

from tailviz.notes import Kind, Note, Verbatim, verbatim


@dataclass(frozen=True)
class StoredNote:
    """`kind` names a class of notes and its member, as in "HoldingsNote.CASH". Remedies are not kept."""

    kind: str
    facts: "dict[str, StoredNote | str | int | float | tuple[StoredNote | str, ...]]"

    def __post_init__(self) -> None:
        # An unknown kind or a missing fact must fail when the file is opened, and not later on a page.
        try:
            str(self)
        except (LookupError, TypeError, ValueError) as error:
            raise ValueError(f"a note of the kind {self.kind[:60]!r} cannot be read") from error

    def __hash__(self) -> int:
        return hash((self.kind, frozenset(self.facts.items())))

    def __str__(self) -> str:
        return str(restored(self))


def stored(note: Note) -> StoredNote | str:
    """The form of a note that a file holds. A note that arrived as a sentence stays one."""
    if note.kind is Verbatim.SENTENCE:
        return str(note)
    facts = {name: _stored_fact(fact) for name, fact in note.facts}
    return StoredNote(f"{type(note.kind).__name__}.{note.kind.name}", facts)


def restored(note: StoredNote | str) -> Note:
    if isinstance(note, str):
        return verbatim(note)
    family, _, member = note.kind.partition(".")
    kind = {each.__name__: each for each in Kind.__subclasses__()}[family][member]
    return kind(**{name: _restored_fact(fact) for name, fact in note.facts.items()})


def _stored_fact(fact: Any) -> Any:
    if isinstance(fact, tuple):
        return tuple(map(_stored_fact, fact))
    return stored(fact) if isinstance(fact, Note) else fact


def _restored_fact(fact: Any) -> Any:
    if isinstance(fact, tuple):
        return tuple(map(_restored_fact, fact))
    return restored(fact) if isinstance(fact, StoredNote) else fact
