"""Beyond the next day: a longer horizon with its record, and a real crisis."""

import pandas as pd

from tailviz.analysis.decisions import Decisions, Eve
from tailviz.data.findings import iso
from tailviz.errors import TailVizError
from tailviz.formats import counted, day, listed, money, one_in
from tailviz.models.registry import family
from tailviz.presentation import risk as wording
from tailviz.presentation import risk_tables, tables
from tailviz.presentation.charts.decisions import fan_chart, replay_chart
from tailviz.presentation.charts.risk import var_timeline
from tailviz.presentation.risk_verdicts import horizon_verdict
from tailviz.presentation.section import Section
from tailviz.risk.questions import Dates, Horizon
from tailviz.risk.what_if import Answer


def horizon_section(asked: Decisions, horizon: Horizon) -> Section:
    model_family, dataset, answer = family(asked.model), asked.analysis.dataset, asked.ahead(horizon)
    assert answer.paths is not None
    span, period = counted(horizon.days, dataset.period), dataset.period
    by_horizon = {f"Next {period}": asked.next_day()} | ({f"Next {span}": answer} if horizon.days > 1 else {})
    fan = fan_chart(answer.paths.fan, model_family.colour, period, asked.portfolio.currency)
    return Section(
        f"Over the next {span}",
        f"{model_family.title}: {wording.horizon_sentence(answer, dataset)}",
        {"Where the portfolio's value may go": fan},
        [risk_tables.side_by_side("Risk by horizon", by_horizon, "Horizon", stress=False)],
        [path_method(answer), wording.TERMS, *wording.cautions([answer], stress=False)],
    )


def path_method(answer: Answer) -> str:
    return (
        f"From {answer.risk.draws:,} paths, on which the weights are bought once and held. Each path's moves "
        "drive its volatility, up to the highest so far. Parameters and correlations stay as they are today."
    )


def horizon_evidence(asked: Decisions, horizon: Horizon) -> Section | None:
    """Past periods against their forecasts; None for one day, or where there are no such periods."""
    period, model_family = asked.analysis.dataset.period, family(asked.model)
    if horizon.days == 1 or asked.analysis.forecaster.untested:
        return None
    try:
        test = asked.horizon_record(horizon.days)
    except TailVizError:
        return None
    timeline = var_timeline(test.periods, model_family.colour, "period", asked.portfolio.currency)
    return Section(
        f"Did the value at risk over {counted(horizon.days, period)} hold?",
        horizon_verdict(asked, horizon.days),
        {"Each period's loss against its forecast": timeline},
        notes=[
            f"The periods do not overlap, and each forecast uses earlier {period}s only. Up to "
            f"{test.most_passing} such losses pass at 95% confidence."
        ],
    )


def replay_section(asked: Decisions, dates: Dates) -> Section:
    replay, model_family, held = asked.replay(dates), family(asked.model), asked.portfolio
    first, last = map(iso, replay.path.index[[0, -1]])
    bought, sold = map(day, replay.path.index[[0, -1]])
    answer = (
        f"Bought on {bought} and held to {sold}, the portfolio of {wording.worth(held)} would have "
        f"{'lost' if replay.loss >= 0 else 'gained'} {wording.amount(abs(replay.loss), held)}. "
        f"Its worst day was {day(replay.worst_day)}, with "
        f"a {'loss' if replay.worst_loss >= 0 else 'gain'} of {money(abs(replay.worst_loss), held.currency)}."
    )
    notes = ["The path is arithmetic on real prices, with no trading, costs or interest on cash."]
    if (first, last) != (dates.start, dates.end):
        notes.append(
            f"{dates.start} to {dates.end} was asked. A date without prices takes the close before it."
        )
    if replay.estimated:
        answer += (
            f" That is an estimate for {listed(replay.estimated)}, whose past before the first price follows "
            "the older assets."
        )
    if replay.eve:
        answer += " " + _eve_sentence(replay.eve, model_family.title, asked.analysis.dataset.period)
        notes.append(
            f"The forecast is from a fit to the data up to {iso(replay.eve.dates[0])}, which saw "
            "nothing later."
        )
    else:
        notes.append(f"The model has no forecast for {first}. {replay.no_forecast}")
    columns: tables.Columns = {
        "Weight (%)": (100 * replay.parts["weight"], tables.unsigned),
        "Move (%)": (100 * replay.parts["return"], tables.move),
        "Loss": (replay.parts["loss"], risk_tables.money_in(held)),
    }
    holdings = pd.Series(
        {name: f"{name} (estimate)" if name in replay.estimated else name for name in replay.parts.index},
        name="Holding",
    )
    return Section(
        f"Replay of {f'the {dates.crisis.label}' if dates.crisis else f'{first} to {last}'}",
        answer,
        {"The portfolio's value": replay_chart(replay, model_family.colour, held.currency)},
        [tables.table_of("Each holding's part", columns, holdings)],
        notes,
    )


def _eve_sentence(eve: Eve, title: str, period: str) -> str:
    """What the model forecast at the purchase, and whether the real loss stayed within it."""
    risk, span = eve.ahead.risk, counted(len(eve.dates) - 1, period)
    real = "broke" if eve.loss > risk.var else "stayed within"
    return (
        f"At the purchase, the {title} gave a {one_in(risk.tau)} chance of losing more than "
        f"{wording.of_value(eve.next_day.risk.var, risk.portfolio)} on the first {period}, or "
        f"{wording.amount(risk.var, risk.portfolio)} in {span}. The real "
        f"{'loss' if eve.loss >= 0 else 'gain'} of {wording.of_value(abs(eve.loss), risk.portfolio)} "
        f"in {span} {real} that."
    )
