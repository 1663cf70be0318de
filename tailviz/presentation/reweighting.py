"""Least-shortfall weights, and how such weights did in the past."""

from tailviz.analysis.decisions import Decisions
from tailviz.formats import counted, listed, share
from tailviz.models.registry import family
from tailviz.presentation import risk as wording
from tailviz.presentation import risk_tables, tables
from tailviz.presentation.charts.decisions import paired_bars
from tailviz.presentation.protection import RISK_ONLY
from tailviz.presentation.risk_verdicts import changed_verdict
from tailviz.presentation.section import Section
from tailviz.presentation.trades import trades_table
from tailviz.risk.questions import Limits
from tailviz.risk.walk_forward import COVARIANCE_DAYS

_RULES = {
    "least_shortfall": "Least shortfall",
    "equal": "Equal weights",
    "minimum_variance": "Minimum variance",
}


def reweighting_section(asked: Decisions, limits: Limits) -> Section:
    best, model_family, dataset = asked.reweighting(limits), family(asked.model), asked.analysis.dataset
    held = asked.portfolio
    before, after = best.before.risk, best.after.risk
    order = best.weights.combine(best.held.abs(), max).sort_values(ascending=False, kind="stable").index
    weights = {"Now": best.held[order], "Least shortfall": best.weights[order]}
    columns: tables.Columns = {f"{name} (%)": (100 * each, tables.unsigned) for name, each in weights.items()}
    capped = " (capped)" if before.unbounded_shorts else ""
    turnover = (
        "" if limits.max_turnover is None else f", and at most {share(limits.max_turnover)} changing hands"
    )
    return Section(
        "Least-shortfall weights",
        f"{model_family.title}: within the assets held, {wording.holdings(best.portfolio, 4)} would take the "
        f"shortfall {wording.when(dataset)} from {wording.amount(before.capped_shortfall, held)}{capped} to "
        f"{wording.amount(after.shortfall, held)}, with "
        f"{share(round(best.turnover, 9))} of the portfolio changing hands. {RISK_ONLY}",
        {"Weights now and after": paired_bars(weights, model_family.colour, "Weight", ".0%")},
        [
            risk_tables.side_by_side(
                "Before and after, on fresh draws",
                {"Now": best.before, "Least shortfall": best.after},
                "Weights",
            ),
            tables.table_of("Weights", columns, order.rename("Holding")),
            trades_table(held, best.portfolio, dataset),
        ],
        [
            f"Long only, among your holdings, with at most {wording.percent(100 * limits.max_weight)} "
            f"in one{turnover}. Cash stays as it is.",
            "The weights are chosen on one set of draws, and measured on another.",
            wording.TERMS,
            *wording.cautions([best.before]),
        ],
    )


def reweighting_verdict(asked: Decisions, limits: Limits) -> str:
    return changed_verdict(asked, asked.reweighting(limits).portfolio, "With these weights")


def walk_forward_section(asked: Decisions, limits: Limits) -> Section:
    record, period = asked.walk_forward(limits.max_weight), asked.analysis.dataset.period
    table, tau = record.table.rename(index=_RULES), asked.analysis.question.tau
    ranked, write = table["shortfall"].sort_values(kind="stable"), risk_tables.money_in(asked.portfolio)
    columns: tables.Columns = {
        "Real shortfall": (table["shortfall"], write),
        f"Worst {period}": (table["worst_loss"], write),
        "Volatility a year (%)": (100 * table["volatility"], tables.unsigned),
        "Return a year (%)": (100 * table["growth"], tables.move),
        "Turnover a reset (%)": (100 * table["turnover"], tables.unsigned),
    }
    return Section(
        "Would such weights have helped?",
        f"Over {counted(len(record.returns), f'test {period}')}, the real average loss on the "
        f"{wording.worst(tau, period)} was, lowest first: "
        f"{listed(f'{write(loss)} for {str(rule).lower()}' for rule, loss in ranked.items())}.",
        tables=[tables.table_of("Walk-forward record", columns, ranked.index.rename("Rule"))],
        notes=[
            f"Each rule resets its weights every {counted(record.step, period)} from earlier {period}s only, "
            "under the same cap and with no limit on turnover or costs. Minimum variance uses up to "
            f"{COVARIANCE_DAYS} {period}s. Each shortfall rests on "
            f"{counted(max(1, round(tau * len(record.returns))), period)}, so a small gap is luck."
        ],
    )
