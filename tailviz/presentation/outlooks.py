"""Beyond the next day: a longer horizon with its record, and a real crisis."""

from tailviz.analysis.decisions import Decisions, Eve
from tailviz.data.findings import iso
from tailviz.errors import TailVizError
from tailviz.formats import counted, money, one_in
from tailviz.models.registry import family
from tailviz.presentation import risk as wording
from tailviz.presentation import risk_tables, tables
from tailviz.presentation.charts.decisions import fan_chart, replay_chart
from tailviz.presentation.charts.risk import var_timeline
from tailviz.presentation.section import Section
from tailviz.risk.questions import Dates, Horizon

_MOVING = {
    "daily": (
        "and the model's own and common scales. The parameters and the correlations stay as they are today"
    ),
}


def horizon_section(asked: Decisions, horizon: Horizon) -> Section:
    analysis, kind = asked.analysis, family(asked.model)
    period, found, tomorrow = analysis.dataset.period, asked.ahead(horizon), asked.next_day()
    assert found.paths is not None
    span = counted(horizon.days, period)
    figures = wording.horizon_sentence(found, analysis.question, period)
    both = {f"Next {period}": tomorrow} | ({f"Next {span}": found} if horizon.days > 1 else {})
    fixed = _MOVING.get(
        asked.model, "while the parameters and the links between assets stay as they are today"
    )
    method = (
        f"From {found.risk.draws:,} paths, on which the weights are bought once and held. Each path's "
        f"moves drive its volatility {fixed}."
    )
    return Section(
        f"Over the next {span}",
        f"{kind.title}: {figures}",
        {"Where the portfolio's value may go": fan_chart(found.paths.fan, kind.colour, period)},
        [risk_tables.side_by_side("Risk by horizon", both, "Horizon", stress=False)],
        [method, wording.TERMS, *wording.cautions([found], stress=False)],
    )


def horizon_record_section(asked: Decisions, days: int) -> Section:
    period, kind = asked.analysis.dataset.period, family(asked.model)
    title = f"Did the value at risk over {counted(days, period)} hold?"
    try:
        test = asked.horizon_record(days)
    except TailVizError as error:
        return Section(title, f"There is no record. {error}")
    return Section(
        title,
        f"In {test.violations:,} of {counted(len(test.periods), 'past period')} of {counted(days, period)}, "
        f"{wording.var_broken(kind.title, test)}",
        {"Each period's loss against its forecast": var_timeline(test.periods, kind.colour, "period")},
        notes=[
            f"The periods do not overlap, and each forecast uses earlier {period}s only. Up to "
            f"{test.most_passing} "
            "such losses pass at 95% confidence, so with few periods a pass is weak evidence."
        ],
    )


def replay_section(asked: Decisions, dates: Dates) -> Section:
    found, kind, value = asked.replay(dates), family(asked.model), asked.portfolio.value
    first, last = map(iso, found.path.index[[0, -1]])
    answer = (
        f"Bought on {first} and held to {last}, the portfolio of {money(value)} would have "
        f"{'lost' if found.loss >= 0 else 'gained'} {money(abs(found.loss))}, or "
        f"{wording.percent(100 * abs(found.loss) / value)}. Its worst day was {iso(found.worst_day)}, with "
        f"a {'loss' if found.worst_loss >= 0 else 'gain'} of {money(abs(found.worst_loss))}."
    )
    notes = ["The path is arithmetic on real prices, with no trading, costs or interest on cash."]
    if (first, last) != (dates.start, dates.end):
        notes.append(
            f"{dates.start} to {dates.end} was asked. A date without prices takes the close before it."
        )
    if found.eve:
        answer += " " + _eve_sentence(found.eve, kind.title, asked.analysis.dataset.period)
        notes.append(
            f"The forecast is from a fit to the data up to {iso(found.eve.dates[0])}, which saw "
            "nothing later."
        )
    else:
        notes.append(f"The model has no forecast for {first}. {found.no_forecast}")
    columns: tables.Columns = {
        "Weight (%)": (100 * found.parts["weight"], tables.unsigned),
        "Move (%)": (100 * found.parts["return"], tables.move),
        "Loss": (found.parts["loss"], money),
    }
    return Section(
        f"Replay of {f'the {dates.crisis.label}' if dates.crisis else f'{first} to {last}'}",
        answer,
        {"The portfolio's value": replay_chart(found, kind.colour)},
        [tables.table_of("Each holding's part", columns, found.parts.index.rename("Holding"))],
        notes,
    )


def _eve_sentence(eve: Eve, title: str, period: str) -> str:
    risk, span = eve.ahead.risk, counted(len(eve.dates) - 1, period)
    real = "broke" if eve.loss > risk.var else "stayed within"
    return (
        f"On the eve, the {title} gave a {one_in(risk.tau)} chance of losing more than "
        f"{money(eve.next_day.risk.var)} on the first {period}, or {money(risk.var)} in {span}. The real "
        f"{'loss' if eve.loss >= 0 else 'gain'} of {money(abs(eve.loss))} in {span} {real} that."
    )
