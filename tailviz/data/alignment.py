"""Put assets on the dates that they all share, and say what that costs. Nothing is ever filled."""

import numpy as np
import pandas as pd

from tailviz.data.findings import iso, leave_out
from tailviz.data.periods import usual_gap
from tailviz.errors import TailVizError
from tailviz.formats import counted
from tailviz.notes import Note, Remedy
from tailviz.notes.data import DataNote

# An asset that misses fewer dates at either end only keeps other holidays.
SHORT_HISTORY_DATES = 10
# Longer than any regular holiday, such as the Chinese New Year.
LONG_GAP_DAYS = 14
# More than a long weekend. Where the user asked for the latest answer, so many lost dates deserve a note.
LAGGING_DATES = 4
_SATURDAY = 5


def shared_levels(levels: pd.DataFrame, extend: bool = False) -> tuple[pd.DataFrame, list[Note]]:
    """The rows of `levels` on which every asset has a price.

    To `extend` the history, an asset that starts late has no say in the dates before its first price.
    """
    present = levels.notna()
    present = present[present.any(axis=1)]
    if extend:
        present |= _not_started(present)
    starts, ends = pd.to_datetime(present.idxmax()), pd.to_datetime(present[::-1].idxmax())
    shared = levels.loc[present.index[present.all(axis=1)]]
    if shared.empty:
        raise TailVizError(_no_overlap(present, starts, ends))
    findings = [
        *_short_histories(present, starts, late=True, extend=extend),
        *_short_histories(present, ends, late=False, extend=extend),
        *_calendar_findings(present, starts.max(), ends.min()),
        *_gap_findings(present, pd.DatetimeIndex(shared.index)),
    ]
    return shared, findings


def late_starters(present: pd.DataFrame) -> list[str]:
    """The assets that start later than other holidays can explain. `present` is true for each price."""
    missed = present[present.any(axis=1)].to_numpy().argmax(axis=0)
    return list(present.columns[missed >= SHORT_HISTORY_DATES])


def _not_started(present: pd.DataFrame) -> pd.DataFrame:
    """True on the dates before a late starter's first price, unless it rests on that day of the week."""
    waiting = ~present.cummax() & present.columns.isin(late_starters(present))
    weekday = pd.DatetimeIndex(present.index).day_of_week
    # Otherwise an old asset that trades at weekends would give the early years seven returns a week.
    if usual_gap(present.index) == 1:
        waiting &= present.groupby(weekday).transform("any") | (weekday < _SATURDAY)[:, None]
    return waiting


def week_ends(levels: pd.DataFrame) -> pd.DataFrame:
    """The last row of each week, Saturday to Friday."""
    weeks = pd.DatetimeIndex(levels.index).to_period("W-FRI")
    return levels[~weeks.duplicated(keep="last")]


def _no_overlap(
    present: pd.DataFrame, starts: "pd.Series[pd.Timestamp]", ends: "pd.Series[pd.Timestamp]"
) -> str:
    if starts.max() > ends.min():
        return (
            f"The assets share no date: {ends.idxmin()} ends on {iso(ends.min())}, before {starts.idxmax()} "
            f"starts on {iso(starts.max())}. Leave one of them out."
        )
    counts = present.sum()
    return (
        f"There is no date on which every asset has a price. {counts.idxmin()} has the fewest, "
        f"{counted(int(counts.min()), 'date')}: leave it out, or check that all have daily dates."
    )


def _short_histories(
    present: pd.DataFrame, edges: "pd.Series[pd.Timestamp]", late: bool, extend: bool
) -> list[Note]:
    """Notes on the assets that start `late`, or else on those that end early."""
    rows = present.index.get_indexer(pd.Index(edges))
    missed = pd.Series(rows if late else len(present) - 1 - rows, index=edges.index)
    if missed.max() < (LAGGING_DATES if extend and not late else SHORT_HISTORY_DATES):
        return []
    shared = int(present.all(axis=1).sum())

    def gain(names: list[str]) -> Note:
        without = int(present.drop(columns=names).all(axis=1).sum())
        return DataNote.GAIN(shared=shared, them="it" if len(names) == 1 else "them", without=without)

    worst = list(missed.index[missed == missed.max()])
    kind = DataNote.STARTS_LATE if late else DataNote.ENDS_EARLY
    facts = {"date": iso(edges[worst[0]]), "lost": int(missed.max()), "s": "s" if len(worst) == 1 else ""}
    remedies = [leave_out(worst)]
    if not extend:
        remedies.append(Remedy("Estimate the missing past" if late else "Keep the latest dates", extend=True))
    findings = [kind(*remedies, assets=worst, gain=gain(worst), **facts)]
    beyond_most = missed[missed >= missed.quantile(0.5, interpolation="lower") + SHORT_HISTORY_DATES]
    if len(beyond_most) > len(worst):
        names = list(beyond_most.sort_values(ascending=False, kind="stable").index)
        which = [f"{name} ({iso(edges[name])})" for name in names]
        kind = DataNote.MANY_START_LATE if late else DataNote.MANY_END_EARLY
        findings.append(kind(leave_out(names), count=len(names), assets=which, gain=gain(names)))
    return findings


def _calendar_findings(present: pd.DataFrame, start: pd.Timestamp, end: pd.Timestamp) -> list[Note]:
    """A note on the dates that only some assets have, between the latest start and the earliest end."""
    # Long stretches at either end have a note of their own.
    if (present.index < start).sum() >= SHORT_HISTORY_DATES:
        present = present.loc[start:]
    if (present.index > end).sum() >= SHORT_HISTORY_DATES:
        present = present.loc[:end]
    partial = present[~present.all(axis=1)]
    if partial.empty:
        return []
    dates = pd.DatetimeIndex(partial.index)
    missing = (~partial).sum().sort_values(ascending=False, kind="stable")
    lacking = [DataNote.LACKS(asset=name, count=count) for name, count in missing[missing > 0].items()]
    span = DataNote.BETWEEN(first=iso(dates[0]), last=iso(dates[-1]))
    when = list(map(iso, dates)) if len(dates) <= 3 else span
    weekend_share = partial[dates.day_of_week >= _SATURDAY].sum() / len(present)
    seven_day = list(weekend_share.index[weekend_share > 0.2])
    weekends = DataNote.WEEKEND_MOVES(assets=seven_day) if seven_day else ""
    # An asset that alone costs a tenth of the dates is patchy, not on holiday.
    alone = (~partial[((~partial).sum(axis=1) == 1).to_numpy() & (dates.day_of_week < _SATURDAY)]).sum()
    patchy = list(alone.index[alone > len(present) / 10])
    remedies = [leave_out(patchy)] if patchy else []
    return [DataNote.UNSHARED(*remedies, count=len(dates), when=when, lacking=lacking, weekends=weekends)]


def _gap_findings(present: pd.DataFrame, shared: pd.DatetimeIndex) -> list[Note]:
    """A note on the long gaps between shared dates, naming the assets that cause the longest."""
    days = (shared[1:] - shared[:-1]).days.to_numpy()
    gaps = np.flatnonzero(days > max(LONG_GAP_DAYS, 3 * usual_gap(shared)))
    if not len(gaps):
        return []
    gaps = gaps[np.argsort(-days[gaps], kind="stable")]
    spans = [
        DataNote.GAP(first=iso(shared[at]), last=iso(shared[at + 1]), days=days[at]) for at in gaps.tolist()
    ]
    inside = present.loc[shared[gaps[0]] : shared[gaps[0] + 1]].iloc[1:-1]
    if absent := list(inside.columns[inside.mean() < 0.5]):
        return [DataNote.LONG_GAPS(leave_out(absent), gaps=spans, cause=DataNote.GAP_CAUSE(assets=absent))]
    return [DataNote.LONG_GAPS(gaps=spans, cause="")]
