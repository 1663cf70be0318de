"""What Home says to a returning visitor about the time since their last visit."""

from datetime import date

import pandas as pd

from tailviz.analysis.returning import LinkChange, Since
from tailviz.data.findings import iso
from tailviz.data.periods import usual_gap
from tailviz.data.tables import Dataset
from tailviz.formats import counted, expected_count, listed, share

# A weekend with two holidays, beyond the usual gap between two prices, does not make data old.
GRACE_DAYS = 4
LINKS_NAMED = 3


def age_warning(dataset: Dataset, today: date) -> str | None:
    """None while the prices are as recent as can be expected."""
    last = dataset.returns.index[-1]
    if (days := (today - last.date()).days) <= usual_gap(dataset.returns.index) + GRACE_DAYS:
        return None
    age = (
        counted(days, "day")
        if days < 60
        else counted(days // 30, "month")
        if days < 730
        else counted(days // 365, "year")
    )
    return f"These prices are old: they end on {iso(last)}, {age} ago. The figures are those of that day."


def days_sentence(since: Since, days: pd.DataFrame) -> str:
    """Whether the days since went beyond the value at risk that was forecast for each."""
    period, value = since.analysis.dataset.period, since.analysis.question.portfolio.value
    if days.empty:
        return f"The {period}s since cannot be checked against the value at risk."
    span = f"the {'last ' if len(days) < since.periods else ''}{counted(len(days), period)}"
    beyond = days[days["loss"] > days["var"]]
    if beyond.empty:
        return (
            f"None of {span} went beyond the value at risk."
            if len(days) > 1
            else f"That {period} stayed within the value at risk."
        )
    worst = beyond.loc[(beyond["loss"] / beyond["var"]).idxmax()]
    return (
        f"{len(beyond):,} of {span} went beyond the value at risk, where "
        f"{expected_count(len(days) * since.analysis.tau)} would be usual. On {iso(pd.Timestamp(str(worst.name)))} "
        f"today's weights lost {share(worst['loss'] / value)}, against a limit of {share(worst['var'] / value)}."
    )


def links_sentence(changes: list[LinkChange]) -> str:
    if not changes:
        return "No crash link between your holdings has changed much."
    named = (
        f"{each.first} with {each.second} from {share(each.then)} to {share(each.now)}" for each in changes
    )
    return f"The chance of crashing together moved for {listed(named, LINKS_NAMED)}."
