"""Whether the loaded prices are out of date."""

from datetime import date

from tailviz.data.findings import iso
from tailviz.data.periods import usual_gap
from tailviz.notes import Note
from tailviz.notes.work import WorkNote
from tailviz.work.data import ChosenData

# A long weekend, and a day for the source to publish its prices.
GRACE_DAYS = 5


def old_prices_note(data: ChosenData, today: date) -> Note | None:
    """A note if newer prices should exist by `today`. The sample and a chosen end are old on purpose."""
    if data.source == "sample" or data.selection.end:
        return None
    dates = data.dataset.returns.index
    days = (today - dates[-1].date()).days
    if days <= usual_gap(dates) + GRACE_DAYS:
        return None
    return WorkNote.OLD_PRICES(last=iso(dates[-1]), days=days)
