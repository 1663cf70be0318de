"""The next day's figures as a live view, with their differences from an earlier answer."""

from tailviz.analysis.pipeline import Pipeline
from tailviz.formats import MISSING, mid_sentence, money, one_in
from tailviz.models.registry import family
from tailviz.presentation import risk as wording
from tailviz.presentation.charts import risk as charts
from tailviz.presentation.charts.style import SCENARIO
from tailviz.presentation.risk_tables import by_asset
from tailviz.presentation.view import Chart, Figures, Stat, Table, View
from tailviz.risk.questions import RiskQuestion
from tailviz.risk.what_if import Answer

MAX_HOLDINGS_SHOWN = 6


def portfolio_view(
    analysis: Pipeline,
    model: str,
    now: Answer,
    record: str,
    before: Answer | None = None,
    names: tuple[str, str] = ("Fitted", ""),
) -> View:
    """`names` are those of the lines for `before` and for `now`."""
    question, dataset, kind = analysis.question, analysis.dataset, family(model)
    lines = [charts.Line(names[0] if before else kind.label, kind.colour, before or now)]
    if before:
        lines.append(charts.Line(names[1], SCENARIO, now, what_if=True))
    drawn = [Chart(charts.loss_curves(lines, dataset.period), "How large a loss, how often")]
    if now.stress is not None:
        drawn.append(Chart(charts.stressed_moves(lines), "Each holding under the stress"))
    figures = wording.headline(now, question, dataset.names[0], dataset.period)
    notes = [f"Holdings: {wording.holdings(question.portfolio)}.", *_odds(now, question, dataset.period)]
    return View(
        Figures(f"{names[1] if before else kind.title}: {mid_sentence(figures)} {record}", dataset.names),
        charts=drawn,
        stats=_stats(now, before, dataset.period),
        tables=[_holdings(now)],
        note=Figures(" ".join([*notes, *wording.cautions([now])]), dataset.names),
    )


def _stats(now: Answer, before: Answer | None, period: str) -> list[Stat]:
    def stat(label: str, value: float, error: float, base: float | None) -> Stat:
        change = "" if base is None else f" · {money(value - base, signed=True)} from before"
        return Stat(label, Figures(money(value)), Figures(f"± {wording.margin(error)}{change}"))

    risk, stress, base = now.risk, now.stress, before.stress if before else None
    shortfall = "Capped shortfall" if risk.unbounded_shorts else "Shortfall"
    stats = [
        stat(
            f"Value at risk: exceeded {one_in(risk.tau, period)}",
            risk.var,
            risk.var_error,
            before.risk.var if before else None,
        ),
        stat(
            f"{shortfall}: the average loss then",
            risk.capped_shortfall,
            risk.shortfall_error,
            before.risk.capped_shortfall if before else None,
        ),
    ]
    if stress is None:
        return [*stats, Stat("Loss under stress", MISSING, "Too rare to simulate: see the note")]
    label = "Capped loss under stress" if stress.unbounded_shorts else "Loss under stress"
    stats.append(stat(label, stress.loss, stress.loss_error, base.loss if base else None))
    if others := len(stress.holdings_together):
        k, other = max(min(2, others), others // 2), "other " * (stress.asset in risk.contributions.index)
        few = {1: f"Your {other}holding crashes too", 2: f"Both {other}holdings crash too"}
        label = few.get(others, f"{k} or more of {others} {other}holdings crash")
        is_alike = base is not None and len(base.holdings_together) == others
        detail = (
            f"{wording.chance(base.holdings_together[k])} before" if base and is_alike else "under the stress"
        )
        stats.append(Stat(label, Figures(wording.chance(stress.holdings_together[k])), detail))
    return stats


def _holdings(now: Answer) -> Table:
    weights = now.risk.contributions["weight"]
    cells = by_asset(now, "").cells().loc[weights.abs().nlargest(MAX_HOLDINGS_SHOWN).index]
    first = "Holding" if len(cells) == len(weights) else f"Largest {len(cells)} of {len(weights)} holdings"
    rows = [[str(name), *map(Figures, row)] for name, row in cells.iterrows()]
    return Table([first, *cells.columns], rows)


def _odds(now: Answer, question: RiskQuestion, period: str) -> list[str]:
    """The stress in the terms that the user did not choose."""
    if now.stress is None:
        return []
    return [
        f"The stress is a fall of {wording.percent(now.stress.fall)} or more in {now.stress.asset}, "
        f"{one_in(now.stress.probability, period)} at the forecast volatility; "
        f"its figures rest on {now.stress.days:,} simulated {period}s, so a chance can be a point off "
        "the one on Crashes. "
        f"{wording.crash_meaning(question.tau, period)}"
    ]
