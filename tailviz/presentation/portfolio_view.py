"""A portfolio's risk as a live view, with its differences from the answer before the sliders moved."""

from tailviz.analysis.pipeline import Pipeline
from tailviz.formats import MISSING, money, one_in
from tailviz.models.registry import family
from tailviz.presentation import risk as wording
from tailviz.presentation.charts import risk as charts
from tailviz.presentation.charts.decisions import fan_chart
from tailviz.presentation.charts.style import SCENARIO
from tailviz.presentation.risk_tables import by_asset
from tailviz.presentation.trades import trades_table
from tailviz.presentation.view import Chart, Figures, Stat, Table, View
from tailviz.risk.what_if import Answer

MAX_HOLDINGS_SHOWN = 6
_HOLDING_COLUMNS = ("Weight (%)", "Share of the risk (%)", "Move under stress (%)", "Chance it crashes too")


def portfolio_view(
    analysis: Pipeline, model: str, now: Answer, verdict: str, before: Answer | None = None, change: str = ""
) -> View:
    """`now` is the answer to show. Where it differs from `before`, `change` names it, as "Your weights"."""
    question, dataset, model_family = analysis.question, analysis.dataset, family(model)
    lines = [charts.Line("Before" if before else model_family.label, model_family.colour, before or now)]
    if before:
        lines.append(charts.Line(change, SCENARIO, now, what_if=True))
    drawn = [Chart(charts.loss_curves(lines, dataset.period, _days(now)), "How large a loss, how often")]
    if now.paths:
        fan = fan_chart(now.paths.fan, lines[-1].colour, dataset.period, now.risk.portfolio.currency)
        drawn.insert(0, Chart(fan, "Where the portfolio's value may go"))
    elif now.stress:
        drawn.append(Chart(charts.stressed_moves(lines), "Each holding under the stress"))
    tables = [_holdings(now)]
    if before and (trades := trades_table(before.risk.portfolio, now.risk.portfolio, dataset)):
        cells = trades.cells().iloc[:, :-2]
        rows = [[str(name), *map(Figures, row)] for name, row in cells.iterrows()]
        tables.append(Table(["Your trades", *cells.columns], rows))
    figures = f"{change if before else model_family.title}: {wording.headline(now, question, dataset)}"
    trust = " ".join([*wording.caveats(now, question, dataset), verdict])
    return View(
        Figures(f"{figures}\n{trust}", dataset.names),
        charts=drawn,
        stats=_stats(now, before, dataset.period),
        tables=tables,
        note=Figures(" ".join(wording.cautions([now], stress=not now.paths)), dataset.names),
    )


def _days(answer: Answer) -> int:
    return answer.paths.horizon.days if answer.paths else 1


def _stats(now: Answer, before: Answer | None, period: str) -> list[Stat]:
    """The figures beside the headline, each with its change from `before` if there is one."""
    risk, held = now.risk, now.risk.portfolio

    def stat(label: str, loss: float, earlier: float | None) -> Stat:
        detail = wording.of_value(loss, held)
        if earlier is not None:
            detail += f" · {money(loss - earlier, held.currency, signed=True)} from before"
        return Stat(label, Figures(money(loss, held.currency)), Figures(detail))

    shortfall = "Capped shortfall" if risk.unbounded_shorts else "Shortfall"
    stats = [
        stat(f"Value at risk, {one_in(risk.tau)}", risk.var, before.risk.var if before else None),
        stat(
            f"{shortfall}: the average beyond it",
            risk.capped_shortfall,
            before.risk.capped_shortfall if before else None,
        ),
    ]
    if now.paths:
        earlier = f"{wording.chance(before.paths.drawdown_chance)} before" if before and before.paths else ""
        label = f"Chance of a {now.paths.horizon.drawdown:g}% fall from a peak"
        return [*stats, Stat(label, Figures(wording.chance(now.paths.drawdown_chance)), earlier)]
    stress, base = now.stress, before.stress if before else None
    if stress is None:
        return [*stats, Stat("Loss under stress", MISSING, "Too rare to simulate: see the note")]
    label = "Capped loss under stress" if stress.unbounded_shorts else "Loss under stress"
    stats.append(stat(label, stress.loss, base.loss if base else None))
    if count := len(stress.holdings_together):
        k, other = max(min(2, count), count // 2), "other " if stress.asset in held.weights else ""
        few = {1: f"Your {other}holding crashes too", 2: f"Both {other}holdings crash too"}
        label = few.get(count, f"{k} or more of {count} {other}holdings crash")
        is_alike = base is not None and len(base.holdings_together) == count
        detail = (
            f"{wording.chance(base.holdings_together[k])} before"
            if base and is_alike
            else f"on that {period}"
        )
        stats.append(Stat(label, Figures(wording.chance(stress.holdings_together[k])), detail))
    return stats


def _holdings(now: Answer) -> Table:
    """The holdings with the largest part in the shortfall, which a hedge lowers, and their figures."""
    parts = now.risk.contributions["shortfall"]
    shown = parts[parts.abs().nlargest(MAX_HOLDINGS_SHOWN).index].sort_values(ascending=False).index
    cells = (
        by_asset(now, "").cells().loc[shown].filter(_HOLDING_COLUMNS[:2] if now.paths else _HOLDING_COLUMNS)
    )
    first = "Holding" if len(shown) == len(parts) else f"The {len(shown)} of {len(parts)} that matter most"
    return Table([first, *cells.columns], [[str(name), *map(Figures, row)] for name, row in cells.iterrows()])
