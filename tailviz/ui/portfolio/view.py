"""What the Portfolio page shows of a fit, and of a scenario as differences from it."""

from collections.abc import Callable

from tailviz.formats import MISSING, money, one_in
from tailviz.models.base import Model
from tailviz.presentation import risk as wording
from tailviz.presentation.charts import risk as charts
from tailviz.presentation.charts.style import SCENARIO
from tailviz.risk.what_if import Answer, RiskQuestion
from tailviz.ui.live import Chart, Stat, Table, View

MAX_HOLDINGS_SHOWN = 6
_FEW_OTHERS = {1: "The other asset crashes too", 2: "Both other assets crash too"}
_NO_SLIDERS = "For what-if sliders, choose a lower-triangular or one-factor model."
_REFITTED = "These sliders rest at the latest refit, and the Tail lab's at the fixed split's fit."


def portfolio_view(
    fitted: Model, question: RiskQuestion, period: str, before: Answer, after: Answer | None, refitted: bool
) -> View:
    """`after` is the scenario's answer, or None while the sliders rest.

    `refitted` says that `fitted` is not the fixed split's fit.
    """
    now = after or before
    lines = [charts.Line("Fitted", fitted.family.colour, before)]
    if after is not None:
        lines.append(charts.Line("Your scenario", SCENARIO, after, what_if=True))
    drawn = [Chart(charts.loss_curves(lines, period), "How large a loss, how often")]
    if now.stress is not None:
        drawn.append(Chart(charts.stressed_moves(lines), "Each asset under the stress"))
        if len(fitted.names) > 1:
            drawn.append(Chart(charts.crash_counts(lines), "Other assets that crash too"))
    headline = wording.headline(now, question, fitted.names[0], period)
    return View(
        f"In your scenario, {headline[0].lower()}{headline[1:]}" if after else headline,
        charts=drawn,
        stats=_stats(now, before if after else None, period),
        tables=[_holdings(now, before if after else None)],
        note=" ".join(
            [*_odds(now, question, period), *wording.cautions([now]), *_slider_notes(fitted, refitted)]
        ),
    )


def _slider_notes(fitted: Model, refitted: bool) -> list[str]:
    return [_REFITTED] * refitted if fitted.family.has_knobs else [_NO_SLIDERS]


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


def _holdings(now: Answer, fit: Answer | None) -> Table:
    def cell(name: str, read: Callable[[Answer, str], float]) -> str:
        value = read(now, name)
        return (
            money(value) if fit is None else f"{money(value)} ({money(value - read(fit, name), signed=True)})"
        )

    weights = now.risk.contributions["weight"]
    shown = weights.abs().nlargest(MAX_HOLDINGS_SHOWN).index
    columns: dict[str, Callable[[Answer, str], float]] = {
        "Part of VaR": lambda found, name: found.risk.contributions["var"][name],
        f"Part of {'capped ' * bool(now.risk.unbounded_shorts)}shortfall": lambda found, name: (
            found.risk.contributions["shortfall"][name]
        ),
    }
    if now.stress is not None and (fit is None or fit.stress is not None):
        columns["Loss under stress"] = lambda found, name: (
            found.stress.assets["loss"][name] if found.stress else 0
        )
    rows = [
        [name, wording.percent(100 * weights[name]), *(cell(name, read) for read in columns.values())]
        for name in shown
    ]
    first = "Holding" if len(shown) == len(weights) else f"Largest {len(shown)} of {len(weights)} holdings"
    return Table([first if fit is None else f"{first} (change from the fit)", "Weight", *columns], rows)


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
