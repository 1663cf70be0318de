"""Undo and Redo."""

from dataclasses import dataclass, fields, replace

from tailviz.work.value import Work

MAX_EDITS = 20


@dataclass(frozen=True)
class Edit:
    """One thing that the user did. `what` completes "Undo …" and "Redo …"."""

    what: str
    before: Work
    after: Work


@dataclass(frozen=True)
class History:
    """The work, with the edits that Undo can take back and those that Redo can make again, the next last."""

    work: Work
    done: tuple[Edit, ...] = ()
    undone: tuple[Edit, ...] = ()

    def edited(self, what: str, work: Work, joins_last: bool = False) -> "History":
        """After an edit. With `joins_last`, a run of the same edit, such as a slider's steps, counts once."""
        if work == self.work:
            return self
        done, before = self.done, self.work
        if joins_last and done and done[-1].what == what and done[-1].after == before:
            done, before = done[:-1], done[-1].before
        return History(work, (*done, Edit(what, before, work))[-MAX_EDITS:])

    def undo(self) -> "History":
        if not self.done:
            return self
        edit = self.done[-1]
        return History(_changed(self.work, edit.after, edit.before), self.done[:-1], (*self.undone, edit))

    def redo(self) -> "History":
        if not self.undone:
            return self
        edit = self.undone[-1]
        return History(_changed(self.work, edit.before, edit.after), (*self.done, edit), self.undone[:-1])


def _changed(work: Work, old: Work, new: Work) -> Work:
    """`work` with the parts in which `new` differs from `old`. A τ or a view that was chosen since stays."""
    names = (each.name for each in fields(Work))
    parts = {name: getattr(new, name) for name in names if getattr(new, name) != getattr(old, name)}
    return replace(work, **parts)
