"""Undo and Redo."""

from dataclasses import dataclass, fields, replace
from typing import Any

from tailviz.models.scenario import MAX_SCENARIOS
from tailviz.risk.questions import Questions
from tailviz.work.files import Files
from tailviz.work.value import Work

MAX_EDITS = 20


@dataclass(frozen=True)
class Edit:
    """One thing that the user did. `what` completes "Undo …" and "Redo …"."""

    what: str
    before: Work
    after: Work


@dataclass(frozen=True)
class UndoHistory:
    """The work, with the edits that Undo can take back and those that Redo can make again, the next last."""

    work: Work
    done: tuple[Edit, ...] = ()
    undone: tuple[Edit, ...] = ()

    def edited(self, what: str, work: Work, joins_last: bool = False) -> "UndoHistory":
        """After an edit. With `joins_last`, a run of the same edit, such as a slider's steps, counts once."""
        if work == self.work:
            return self
        done, before = self.done, self.work
        if joins_last and done and done[-1].what == what and done[-1].after == before:
            done, before = done[:-1], done[-1].before
        return UndoHistory(work, (*done, Edit(what, before, work))[-MAX_EDITS:])

    def undo(self) -> "UndoHistory":
        if not self.done:
            return self
        edit = self.done[-1]
        return UndoHistory(_changed(self.work, edit.after, edit.before), self.done[:-1], (*self.undone, edit))

    def redo(self) -> "UndoHistory":
        if not self.undone:
            return self
        edit = self.undone[-1]
        return UndoHistory(_changed(self.work, edit.before, edit.after), (*self.done, edit), self.undone[:-1])


def _changed(current: Any, old: Any, new: Any) -> Any:
    """`current` with the parts in which `new` differs from `old`.

    What changed since, outside that edit, stays: a τ, the open pair, or what another tab has added.
    """
    if old == new:
        return current
    if current == old:
        return new
    if isinstance(current, Work | Questions):
        parts = {
            each.name: _changed(*(getattr(value, each.name) for value in (current, old, new)))
            for each in fields(current)
        }
        if isinstance(current, Work):
            parts["scenarios"] = dict(list(parts["scenarios"].items())[:MAX_SCENARIOS])
        return replace(current, **parts)
    if isinstance(current, dict):
        entries = {key: _changed(current.get(key), old.get(key), new.get(key)) for key in {**new, **current}}
        return {key: entry for key, entry in entries.items() if entry is not None}
    if isinstance(current, Files):
        added_since = [upload for upload in current.uploads if upload not in old.uploads]
        return new.joined_with(Files.of(added_since))
    return new
