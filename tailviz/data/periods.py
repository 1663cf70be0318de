"""The span of one return."""

from typing import TYPE_CHECKING

from tailviz.notes import Note
from tailviz.notes.data import DataNote

if TYPE_CHECKING:
    import pandas as pd

# The usual number of calendar days from one date to the next, at least and at most.
_GAPS = {"day": (0, 4.5), "week": (5, 9), "month": (26, 35), "quarter": (85, 96), "year": (355, 375)}
ADJECTIVES = {"day": "daily", "week": "weekly", "month": "monthly", "quarter": "quarterly", "year": "yearly"}
PER_YEAR = {"day": 250, "week": 52, "month": 12, "quarter": 4, "year": 1}
_UNFINISHED_SHARE = 0.85


def period_of(gap: float) -> str | None:
    return next((period for period, (least, most) in _GAPS.items() if least <= gap <= most), None)


def usual_gap(dates: "pd.Index") -> float:
    """The median number of calendar days from one row to the next."""
    return float(dates.to_series().diff().dt.days.median()) if len(dates) > 1 else 1.0


def find_period(dates: "pd.DatetimeIndex", asked: str) -> tuple[str, list[Note]]:
    """The span of returns that end on `dates`: the one `asked`, unless the source has fewer prices."""
    gap = usual_gap(dates)
    period = period_of(gap)
    if period is None:
        return asked, [DataNote.SPARSE(gap=round(gap), period=asked)]
    if period == asked == "day":
        return period, []
    if period in ("day", asked):
        # Weeks run from Saturday to Friday.
        weekdays = ((dates.day_of_week + 2) % 7).to_series()
        period, notes, is_short = asked, [DataNote.MADE_WEEKLY()], weekdays.iloc[-1] < weekdays.median()
    else:
        notes = [DataNote.COARSE(period=period, adjective=ADJECTIVES[period])]
        is_short = (dates[-1] - dates[-2]).days < _UNFINISHED_SHARE * gap
    if is_short:
        notes.append(DataNote.UNFINISHED(period=period, date=f"{dates[-1]:%A %Y-%m-%d}"))
    return period, notes
