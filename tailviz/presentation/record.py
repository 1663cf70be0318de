"""How past forecasts of crashing together turned out, in words and tables."""

import pandas as pd

from tailviz.formats import counted, listed, share
from tailviz.models.path import MAX_SAMPLED_ASSETS
from tailviz.pairs.linkage import NOW, Linkage
from tailviz.pairs.reliability import LEAST_DAYS, Outcome, Reliability, span_name
from tailviz.presentation.charts.record import record_chart
from tailviz.presentation.section import Section
from tailviz.presentation.tables import ReportTable
from tailviz.presentation.view import Stat

TOO_FEW = "too few crashes"
_VERDICTS = {1: "too high", 0: "about right", -1: "too low"}


def verdict(outcome: Outcome) -> str:
    return _VERDICTS[outcome.side] if outcome.is_enough else TOO_FEW


def band(outcome: Outcome) -> str:
    """The 95% band around how often the forecasts came true, as in “21–51%”."""
    return span_name((outcome.low, outcome.high))


def record_sentence(linkage: Linkage, forecast: float) -> str:
    """How the forecasts of about this size turned out."""
    if (outcome := linkage.outcome(forecast)) is None:
        return str(linkage.untested or "Its record is still to come.")
    forecasts = f"forecasts of {span_name(outcome.span)}"
    if not outcome.is_enough:
        text = f"These assets have had {TOO_FEW} to check {forecasts}."
        if nearest := _nearest_checked(linkage, forecast):
            text += f" Those of {span_name(nearest.span)} came true {_came_true(nearest)}."
        return text
    return (
        f"On these assets, {forecasts} said {share(outcome.said)} on average and came true "
        f"{_came_true(outcome)}."
    )


def record_stat(linkage: Linkage, forecast: float) -> Stat:
    """How past forecasts of about this size turned out, as one figure beside the headline."""
    if linkage.untested:
        return Stat("This forecast's record", "Untested", f"Too few shared {linkage.dataset.period}s")
    if (outcome := linkage.outcome(forecast)) is None:
        return Stat("This forecast's record", "Still to come", "Not checked yet")
    label = f"Past forecasts of {span_name(outcome.span)}"
    if not outcome.is_enough:
        detail = "Unchecked: try a milder crash"
        if nearest := _nearest_checked(linkage, forecast):
            detail = (
                f"Those of {span_name(nearest.span)} came true {share(nearest.happened)} ({band(nearest)})"
            )
        return Stat(label, TOO_FEW.capitalize(), detail)
    detail = f"Band {band(outcome)}; they said {share(outcome.said)}: {verdict(outcome)}"
    return Stat(label, f"Came true {share(outcome.happened)}", detail)


def record_section(linkage: Linkage, pair: int) -> Section:
    """The whole record, with the forecasts like this pair's picked out."""
    title, forecast = "Did such forecasts come true?", float(linkage.shares[NOW, pair])
    if linkage.past is None:
        return Section(title, record_sentence(linkage, forecast))
    record = linkage.past.record
    if not record.groups:
        return Section(title, overall_sentence(linkage, record))
    chart = record_chart(record, linkage.outcome(forecast)).to_plotly_json()
    table = record_table(linkage, record)
    return Section(title, overall_sentence(linkage, record), {"Said against happened": chart}, [table])


def overall_sentence(linkage: Linkage, record: Reliability) -> str:
    """All forecasts together, and the sizes of forecast that were off."""
    if linkage.untested:
        return f"{linkage.untested} What follows is almost all in sample."
    pooled = record.pooled
    if not pooled.is_enough:
        return (
            f"These assets have had {TOO_FEW} to check the forecasts. Choose a milder crash, or more dates."
        )
    text = (
        f"Over all pairs, the model said {share(pooled.said)} on average, and it happened "
        f"{_came_true(pooled)}."
    )
    for side in (1, -1):
        if spans := [span_name(group.span) for group in record.groups if group.side == side]:
            text += f" Forecasts of {listed(spans)} ran {_VERDICTS[side]}."
    return text


def record_table(linkage: Linkage, record: Reliability) -> ReportTable:
    """A row for each size of forecast: what the model said, and how often it happened."""
    groups, period, tested = record.groups, linkage.dataset.period, record.on_test_days.pooled
    frame = pd.DataFrame(
        [(each.said, each.happened, band(each), each.crashes, verdict(each).capitalize()) for each in groups],
        pd.Index([span_name(each.span) for each in groups], name="Forecast"),
        ["Said", "Happened", "95% band", "Crashes", "Verdict"],
    )
    if linkage.untested:
        frame = frame.drop(columns="Verdict")
    if tested.is_enough:
        unseen = (
            f"On the later {period}s alone it said {share(tested.said)}, and {share(tested.happened)} "
            f"happened ({band(tested)})."
        )
    else:
        unseen = f"The later {period}s hold {TOO_FEW} to check by themselves."
    notes = [
        f"Each time an asset fell beyond that {period}'s forecast for it, we ask of each other asset whether "
        f"it did too. The band allows for many of these sharing a {period}, and a verdict needs crashes on "
        f"{counted(LEAST_DAYS, period)}.",
        f"The model was fitted with the earlier {period}s in view, which flatters it. {unseen}",
    ]
    if len(linkage.names) > MAX_SAMPLED_ASSETS:
        notes.append(f"The record is of the pairs of {MAX_SAMPLED_ASSETS} evenly spaced assets.")
    formats = {"Said": share, "Happened": share, "Crashes": "{:,}".format}
    return ReportTable("How past forecasts turned out", frame, formats, notes)


def _came_true(outcome: Outcome) -> str:
    """How often forecasts came true, as in “35% of the time (band 21% to 51%): too high”."""
    ends = f"{outcome.low:.0%} to {outcome.high:.0%}"
    return f"{share(outcome.happened)} of the time (band {ends}): {verdict(outcome)}"


def _nearest_checked(linkage: Linkage, forecast: float) -> Outcome | None:
    """Of the groups with enough crashes for a verdict, the one whose forecasts are nearest this one."""
    checked = [group for group in linkage.past.record.groups if group.is_enough] if linkage.past else []
    return min(checked, key=lambda group: abs(group.said - forecast), default=None)
