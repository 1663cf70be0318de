"""Say each kind of doubt once, however many refits raise it."""

import re
from collections.abc import Sequence

# Notes of one kind differ in their dates, numbers and names, and open with the same plain words.
_PLAIN_WORD = re.compile(r"(?<!\S)[a-z]{4,}\b")
_OPENING_WORDS = 3


def summarise_notes(notes_by_fit: Sequence[Sequence[str]]) -> list[str]:
    """The notes of a single fit as they are; of many, the latest of each kind and how often it came."""
    if len(notes_by_fit) == 1:
        return list(notes_by_fit[0])
    kinds: dict[tuple[str, ...], dict[int, list[str]]] = {}
    for number, notes in enumerate(notes_by_fit, start=1):
        for note in notes:
            kind = tuple(_PLAIN_WORD.findall(note)[:_OPENING_WORDS])
            kinds.setdefault(kind, {}).setdefault(number, []).append(note)
    summaries = []
    for by_fit in kinds.values():
        latest = max(by_fit)
        others = f"; {len(by_fit)} fits have such a note" if len(by_fit) > 1 else ""
        summaries += [f"{note} (Fit {latest} of {len(notes_by_fit)}{others}.)" for note in by_fit[latest]]
    return summaries
