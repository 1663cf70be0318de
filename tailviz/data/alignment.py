"""Put assets on the dates that they all share, and say what that costs. Nothing is ever filled."""

import numpy as np
import pandas as pd

from tailviz.data.findings import iso, leave_out
from tailviz.errors import TailVizError
from tailviz.formats import counted, listed
from tailviz.notes import Note, verbatim

# An asset that misses fewer dates at either end only keeps other holidays.
SHORT_HISTORY_DATES = 10
# Longer than any regular holiday, such as the Chinese New Year.
LONG_GAP_DAYS = 14


def shared_levels(levels: pd.DataFrame) -> tuple[pd.DataFrame, list[Note]]:
    """The rows of `levels` on which every asset has a price."""
    present = levels.notna()
    present = present[present.any(axis=1)]
    starts, ends = pd.to_datetime(present.idxmax()), pd.to_datetime(present[::-1].idxmax())
    shared = levels.dropna()
    if shared.empty:
        raise TailVizError(_no_overlap(present, starts, ends))
    findings = [
        *_short_histories(present, starts, late=True),
        *_short_histories(present, ends, late=False),
        *_calendar_findings(present, starts.max(), ends.min()),
        *_gap_findings(present, pd.DatetimeIndex(shared.index)),
    ]
    return shared, findings


def week_ends(levels: pd.DataFrame) -> pd.DataFrame:
    """The last row of each week, Saturday to Friday."""
    weeks = pd.DatetimeIndex(levels.index).to_period("W-FRI")
    return levels[~weeks.duplicated(keep="last")]


def usual_gap(dates: pd.DatetimeIndex) -> float:
    """The median number of calendar days from one row to the next."""
    return float(np.median((dates[1:] - dates[:-1]).days)) if len(dates) > 1 else 1.0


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


def _short_histories(present: pd.DataFrame, edges: "pd.Series[pd.Timestamp]", late: bool) -> list[Note]:
    """Notes on the assets that start `late`, or else on those that end early."""
    rows = present.index.get_indexer(pd.Index(edges))
    missed = pd.Series(rows if late else len(present) - 1 - rows, index=edges.index)
    if missed.max() < SHORT_HISTORY_DATES:
        return []
    shared = int(present.all(axis=1).sum())

    def gain(names: list[str]) -> str:
        without = int(present.drop(columns=names).all(axis=1).sum())
        them = "it" if len(names) == 1 else "them"
        return f"The assets share {counted(shared, 'date')}; without {them} they would share {without:,}."

    worst = list(missed.index[missed == missed.max()])
    verb = ("start" if late else "end") + ("s" if len(worst) == 1 else "")
    text = (
        f"{listed(worst)} {verb} on {iso(edges[worst[0]])}, so every asset loses the "
        f"{missed.max():,} dates {'before' if late else 'after'} that. {gain(worst)}"
    )
    findings = [verbatim(text, (leave_out(worst),))]
    beyond_most = missed[missed >= missed.quantile(0.5, interpolation="lower") + SHORT_HISTORY_DATES]
    if len(beyond_most) > len(worst):
        names = list(beyond_most.sort_values(ascending=False, kind="stable").index)
        which = listed(f"{name} ({iso(edges[name])})" for name in names)
        how = "start later" if late else "end earlier"
        text = f"{len(names)} assets {how} than most: {which}. {gain(names)}"
        findings.append(verbatim(text, (leave_out(names),)))
    return findings


def _calendar_findings(present: pd.DataFrame, start: pd.Timestamp, end: pd.Timestamp) -> list[Note]:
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
    lacking = listed(f"{name} lacks {count:,}" for name, count in missing[missing > 0].items())
    when = listed(map(iso, dates)) if len(dates) <= 3 else f"between {iso(dates[0])} and {iso(dates[-1])}"
    text = (
        f"Left out {counted(len(dates), 'date')} on which not every asset has a price ({when}): {lacking}. "
        "Nothing is filled in: each return runs from one shared date to the next."
    )
    weekend_share = partial[dates.day_of_week >= 5].sum() / len(present)
    if seven_day := list(weekend_share.index[weekend_share > 0.2]):
        text += f" The weekend moves of {listed(seven_day)} count towards the next shared date."
    # An asset that alone costs a tenth of the dates is patchy, not on holiday.
    alone = (~partial[((~partial).sum(axis=1) == 1).to_numpy() & (dates.day_of_week < 5)]).sum()
    patchy = list(alone.index[alone > len(present) / 10])
    return [verbatim(text, (leave_out(patchy),) if patchy else ())]


def _gap_findings(present: pd.DataFrame, shared: pd.DatetimeIndex) -> list[Note]:
    days = (shared[1:] - shared[:-1]).days.to_numpy()
    gaps = np.flatnonzero(days > max(LONG_GAP_DAYS, 3 * usual_gap(shared)))
    if not len(gaps):
        return []
    gaps = gaps[np.argsort(-days[gaps], kind="stable")]
    spans = listed(
        (f"{iso(shared[at])} to {iso(shared[at + 1])} ({days[at]:,} days)" for at in gaps.tolist()), 3
    )
    inside = present.loc[shared[gaps[0]] : shared[gaps[0] + 1]].iloc[1:-1]
    absent = list(inside.columns[inside.mean() < 0.5])
    cause = f" The longest comes from missing prices of {listed(absent)}." if absent else ""
    text = f"A single return spans a long gap, and is kept although it may look like a crash: {spans}.{cause}"
    return [verbatim(text, (leave_out(absent),) if absent else ())]
