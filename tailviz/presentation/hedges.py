"""Every loaded asset as a candidate for part of the portfolio, ranked by the shortfall that it leaves."""

from dataclasses import replace

import pandas as pd

from tailviz.analysis.decisions import Decisions
from tailviz.analysis.protection import crash_records
from tailviz.data.indices import is_gauge
from tailviz.formats import money_label
from tailviz.models.registry import family
from tailviz.pairs.hedges import CrashRecord
from tailviz.presentation import risk as wording
from tailviz.presentation import risk_tables, tables
from tailviz.presentation.charts.decisions import change_bars
from tailviz.presentation.protection import KINDS, RISK_ONLY
from tailviz.presentation.risk_verdicts import changed_verdict, var_verdict
from tailviz.presentation.section import Section
from tailviz.presentation.trades import trades_table
from tailviz.risk.questions import Hedge

HEDGE, CALMER, OTHER_HOURS, NEITHER = "Hedge", "Calmer holding", "Closes at other hours", "Neither"
TOO_YOUNG = "Too young to tell"


def hedge_section(asked: Decisions, hedge: Hedge) -> Section:
    table, question, dataset = asked.hedges(hedge).table, asked.analysis.question, asked.analysis.dataset
    size, shorts = wording.percent(100 * hedge.share), asked.next_day().risk.unbounded_shorts
    is_capped = bool(table["unbounded"].any() or shorts)
    measure = "capped shortfall" if is_capped else "shortfall"
    write, change = (risk_tables.money_in(asked.portfolio, signed) for signed in (False, True))
    columns: tables.Columns = {
        "Kind": (kinds(asked, hedge), str),
        f"{measure.capitalize()} at {size}": (table["shortfall"], write),
        "Change": (table["shortfall_change"], change),
        "Loss under stress": (table["stress_loss"], write),
        "Change under stress": (table["stress_loss_change"], change),
        "Best size (%)": (100 * table["best_share"], _best_size),
        "Shortfall at best size": (table["best_shortfall"], write),
    }
    notes = [
        f"Shortfall is the average loss on the {wording.worst(question.tau, dataset.period)}; the stress is "
        f"that {wording.stress_clause(question.stress, dataset)}. {KINDS}",
        "A short keeps every position, and its proceeds stay in cash."
        if hedge.short
        else "Every position shrinks alike to pay for the move.",
        "The best size has the least shortfall from 0% to 100%, where the search ends. It is no advice to "
        f"hold so much of one asset. {RISK_ONLY} An index such as VIX cannot be bought as it is quoted.",
    ]
    if is_capped:
        notes.append(wording.unbounded_note(table.index[table["unbounded"]] if hedge.short else shorts))
    axis = money_label(f"Change in {measure}", asked.portfolio.currency)
    rows = table.index.rename("Short in" if hedge.short else "Asset")
    return Section(
        "Every asset as a candidate",
        f"{family(asked.model).title}: {_sentence(asked, hedge, measure)}",
        {f"What {size} in each asset does": change_bars(table["shortfall_change"], axis)},
        [tables.table_of("Candidates, best first", columns, rows), _best_trades(asked, hedge)],
        notes,
    )


def hedge_verdict(asked: Decisions, hedge: Hedge) -> str:
    """The verdict on the figures with the best candidate, or on the portfolio's own where none helps."""
    if (asset := best_candidate(asked, hedge)) is None:
        return var_verdict(asked)
    return changed_verdict(asked, hedge.applied(asked.portfolio, asset), f"With {asset}")


def kinds(asked: Decisions, hedge: Hedge) -> "pd.Series[str]":
    """Whether each asset, or a short in it, is a hedge, a calmer holding or neither."""
    return pd.Series({name: kind_of(each) for name, each in crash_records(asked, hedge.short).items()})


def kind_of(record: CrashRecord) -> str:
    if record.is_hedge:
        return HEDGE
    if record.is_too_young:
        return TOO_YOUNG
    return OTHER_HOURS if record.other_clock else CALMER if record.is_calmer else NEITHER


def best_candidate(asked: Decisions, hedge: Hedge) -> str | None:
    """The asset that lowers the shortfall most, or None if none does.

    A gauge such as the VIX cannot be bought, and an asset with other closing hours may only seem to help, so
    neither counts.
    """
    ranked, kind = asked.hedges(hedge), kinds(asked, hedge)
    helpful = ranked.table.index[ranked.table["shortfall_change"] < -1e-9 * abs(ranked.shortfall)]
    return next((name for name in helpful if kind[name] != OTHER_HOURS and not is_gauge(name)), None)


def _best_trades(asked: Decisions, hedge: Hedge) -> tables.ReportTable | None:
    if (asset := best_candidate(asked, hedge)) is None:
        return None
    trades = trades_table(asked.portfolio, hedge.applied(asked.portfolio, asset), asked.analysis.dataset)
    return trades and replace(trades, title=f"The trades for {asset}")


def _best_size(percent: float) -> str:
    return "100 (search ends)" if percent == 100 else tables.unsigned(percent)


def _sentence(asked: Decisions, hedge: Hedge, measure: str) -> str:
    ranked, held, size = asked.hedges(hedge), asked.portfolio, wording.percent(100 * hedge.share)
    when, now = wording.when(asked.analysis.dataset), wording.amount(ranked.shortfall, held)
    cash = wording.amount(ranked.cash_shortfall, held)
    deed = f"selling {size} short in" if hedge.short else f"moving {size} into"
    if (asset := best_candidate(asked, hedge)) is None:
        return (
            f"{deed} any of these assets does not reliably lower the {measure} of {now} {when}. "
            f"Moving {size} into cash leaves {cash}."
        )
    after = ranked.table["shortfall"][asset]
    role = {HEDGE: "a hedge", CALMER: "a calmer holding and no hedge"}.get(
        kinds(asked, hedge)[asset], "no hedge"
    )
    return (
        f"{deed} {asset}, which is {role}, helps most {when}: the {measure} falls from {now} to "
        f"{wording.amount(after, held)}. Moving {size} into cash does "
        f"{'better' if ranked.cash_shortfall < after else 'less'}, and leaves {cash}."
    )
