"""What the Portfolio page shows of a fit, and of a scenario as differences from it."""

from tailviz import Analysis
from tailviz.formats import MISSING, money, one_in
from tailviz.models.scenario import Scenario
from tailviz.presentation import risk as wording
from tailviz.presentation.charts import risk as charts
from tailviz.presentation.charts.style import SCENARIO
from tailviz.presentation.tables import by_asset
from tailviz.risk.what_if import Answer, RiskQuestion
from tailviz.ui.live import Chart, Stat, Table, View

MAX_HOLDINGS_SHOWN = 6
_FEW_OTHERS = {1: "The other asset crashes too", 2: "Both other assets crash too"}
_NO_SLIDERS = "For what-if sliders, choose a lower-triangular or one-factor model."


def portfolio_view(analysis: Analysis, scenario: Scenario) -> View:
    found, question, period = analysis.what_if(scenario), analysis.question, analysis.dataset.period
    fitted, before, after = found.fitted, found.before, found.after if found.scenario.moved else None
    now = after or before
    lines = [charts.Line("Fitted", fitted.family.colour, before)]
    if after is not None:
        lines.append(charts.Line("Your scenario", SCENARIO, after, what_if=True))
    drawn = [Chart(charts.loss_curves(lines, period), "How large a loss, how often")]
    if now.stress is not None:
        drawn.append(Chart(charts.stressed_moves(lines), "Each asset under the stress"))
        if len(fitted.names) > 1:
            drawn.append(Chart(charts.crash_counts(lines), "Other assets that crash too"))
    return View(
        wording.headline_with_record(
            analysis, found.scenario.model, now, "In your scenario" if after else None
        ),
        charts=drawn,
        stats=_stats(now, before if after else None, period),
        tables=[_holdings(now)],
        note=" ".join(
            [
                *_odds(now, question, period),
                *wording.cautions([now]),
                *[_NO_SLIDERS] * (not fitted.family.has_knobs),
            ]
        ),
    )


def _stats(now: Answer, fit: Answer | None, period: str) -> list[Stat]:
    def stat(label: str, value: float, error: float, base: float | None) -> Stat:
        change = "" if base is None else f" · {money(value - base, signed=True)} on the fit"
        return Stat(label, money(value), f"± {wording.margin(error)}{change}")

    risk, stress, base = now.risk, now.stress, fit.stress if fit else None
    shortfall = "Capped shortfall (true: ∞)" if risk.unbounded_shorts else "Expected shortfall"
    stats = [
        stat(f"Value at risk, next {period}", risk.var, risk.var_error, fit.risk.var if fit else None),
        stat(
            shortfall, risk.capped_shortfall, risk.shortfall_error, fit.risk.capped_shortfall if fit else None
        ),
    ]
    if stress is None:
        return [*stats, Stat("Loss under stress", MISSING, "Too rare to simulate: see the note")]
    label = "Capped loss under stress" if stress.unbounded_shorts else "Loss under stress"
    stats.append(stat(label, stress.loss, stress.loss_error, base.loss if base else None))
    if others := len(stress.crash_together):
        k = max(min(2, others), others // 2)
        chance = stress.crash_together[k]
        label = _FEW_OTHERS.get(others, f"{k} or more of the {others} others crash")
        detail = (
            "under the stress" if base is None else f"{wording.chance(base.crash_together[k])} in the fit"
        )
        stats.append(Stat(label, wording.chance(chance), detail))
    return stats


def _holdings(now: Answer) -> Table:
    weights = now.risk.contributions["weight"]
    cells = by_asset(now, "").cells().loc[weights.abs().nlargest(MAX_HOLDINGS_SHOWN).index]
    first = "Holding" if len(cells) == len(weights) else f"Largest {len(cells)} of {len(weights)} holdings"
    return Table([first, *cells.columns], cells.reset_index().to_numpy().tolist())


def _odds(now: Answer, question: RiskQuestion, period: str) -> list[str]:
    """The stress in the terms that the user did not choose."""
    if now.stress is None:
        return []
    return [
        f"The stress is a fall of {wording.percent(now.stress.fall)} or more in {now.stress.asset}, "
        f"{one_in(now.stress.probability, period)} at the forecast volatility; "
        f"its figures rest on {now.stress.days:,} simulated {period}s. "
        f"An asset crashes when it has its own {wording.worst(question.tau, period)}."
    ]
