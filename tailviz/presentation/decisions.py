"""What would protect a portfolio: hedges, least-shortfall weights and other portfolios."""

from collections.abc import Iterator

import pandas as pd

from tailviz.analysis.decisions import Decisions
from tailviz.formats import counted, listed, money, share
from tailviz.models.registry import family
from tailviz.presentation import risk as wording
from tailviz.presentation import risk_tables, tables
from tailviz.presentation.charts.decisions import paired_bars
from tailviz.presentation.charts.risk import Line, loss_curves
from tailviz.presentation.charts.style import SERIES
from tailviz.presentation.outlooks import horizon_record_section, horizon_section, replay_section
from tailviz.presentation.section import Section
from tailviz.risk.hedges import Hedges
from tailviz.risk.questions import Hedge, Limits
from tailviz.risk.walk_forward import COVARIANCE_DAYS

RISK_ONLY = "This minimises risk and knows nothing of returns, costs or taxes."
_RULES = {
    "least_shortfall": "Least shortfall",
    "equal": "Equal weights",
    "minimum_variance": "Minimum variance",
}


def asked_sections(asked: Decisions) -> Iterator[Section]:
    """The answer to each further question that the analysis holds."""
    question = asked.analysis.question
    if question.horizon:
        yield horizon_section(asked, question.horizon)
        if question.horizon.days > 1:
            yield horizon_record_section(asked, question.horizon.days)
    if question.replay:
        yield replay_section(asked, question.replay)
    if question.hedge:
        yield hedge_section(asked, question.hedge)
    if question.limits:
        yield reweighting_section(asked, question.limits)
        yield walk_forward_section(asked, question.limits)
    if question.compared:
        yield comparison_section(asked)


def hedge_section(asked: Decisions, hedge: Hedge) -> Section:
    found, kind, dataset = asked.hedges(hedge), family(asked.model), asked.analysis.dataset
    table, size, question = found.table, wording.percent(100 * hedge.share), asked.analysis.question
    shorts = asked.next_day().risk.unbounded_shorts
    is_capped = bool(table["unbounded"].any() or shorts)
    name = "Capped shortfall" if is_capped else "Shortfall"
    columns: tables.Columns = {
        f"{name} at {size}": (table["shortfall"], money),
        "Change": (table["shortfall_change"], tables.change),
        "Loss under stress": (table["stress_loss"], money),
        "Change under stress": (table["stress_loss_change"], tables.change),
        "Best size (%)": (100 * table["best_share"], tables.unsigned),
        "Shortfall at best size": (table["best_shortfall"], money),
    }
    notes = [
        f"Shortfall is the average loss on the {wording.worst(question.tau, dataset.period)}; the stress is "
        f"that {wording.stress_clause(question.stress, dataset.names[0], dataset.period)}. The best size has "
        "the least shortfall.",
        "A short keeps every position, and its proceeds stay in cash."
        if hedge.short
        else "Every position shrinks alike to pay for the hedge.",
        f"{RISK_ONLY} The candidates are the loaded assets. An index such as VIX cannot be bought as it "
        "is quoted.",
    ]
    if is_capped:
        notes.append(wording.unbounded_note(table.index[table["unbounded"]] if hedge.short else shorts))
    changes = {"Change": table["shortfall_change"]}
    return Section(
        "Find a hedge",
        f"{kind.title}: {_hedge_sentence(found, name.lower())}",
        {f"What {size} in each asset does": paired_bars(changes, kind.colour, f"Change in {name.lower()}")},
        [
            tables.table_of(
                "Hedges, best first", columns, table.index.rename("Short in" if hedge.short else "Asset")
            )
        ],
        notes,
    )


def _hedge_sentence(found: Hedges, measure: str) -> str:
    asset, best, size = found.table.index[0], found.table.iloc[0], wording.percent(100 * found.hedge.share)
    deed = f"selling {size} short in" if found.hedge.short else f"moving {size} into"
    verdict = "does better" if found.cash_shortfall < best["shortfall"] else "does less"
    cash = f"Moving {size} into cash {verdict}, with a {measure} of {money(found.cash_shortfall)}."
    if best["shortfall_change"] > -1e-9 * abs(found.shortfall):
        return f"{deed} any of these assets does not lower the {measure} of {money(found.shortfall)}. {cash}"
    stress = (
        ""
        if pd.isna(found.stress_loss)
        else (
            f", and the loss under stress goes from {money(found.stress_loss)} to "
            f"{money(best['stress_loss'])}"
        )
    )
    return (
        f"{deed} {asset} helps most: the {measure} falls from {money(found.shortfall)} to "
        f"{money(best['shortfall'])}{stress}. "
        f"Its best size is {wording.percent(100 * best['best_share'])}. {cash}"
    )


def reweighting_section(asked: Decisions, limits: Limits) -> Section:
    found, kind, period = asked.reweighting(limits), family(asked.model), asked.analysis.dataset.period
    before, after = found.before.risk, found.after.risk
    order = found.weights.combine(found.held.abs(), max).sort_values(ascending=False, kind="stable").index
    weights = {"Now": found.held[order], "Least shortfall": found.weights[order]}
    columns: tables.Columns = {f"{name} (%)": (100 * each, tables.unsigned) for name, each in weights.items()}
    capped = " (capped)" * bool(before.unbounded_shorts)
    turnover = (
        "" if limits.max_turnover is None else f", and at most {share(limits.max_turnover)} changing hands"
    )
    return Section(
        "Least-shortfall weights",
        f"{kind.title}: within the assets held, {wording.holdings(found.portfolio, 4)} would take the next "
        f"{period}'s shortfall from {money(before.capped_shortfall)}{capped} to "
        f"{money(after.shortfall)}, with "
        f"{share(round(found.turnover, 9))} of the portfolio changing hands. {RISK_ONLY}",
        {"Weights now and after": paired_bars(weights, kind.colour, "Weight", ".0%")},
        [
            risk_tables.side_by_side(
                "Before and after, on fresh draws",
                {"Now": found.before, "Least shortfall": found.after},
                "Weights",
            ),
            tables.table_of("Weights", columns, order.rename("Holding")),
        ],
        [
            f"Long only, among your holdings, with at most {wording.percent(100 * limits.max_weight)} "
            f"in one{turnover}. Cash stays as it is.",
            "The weights are chosen on one set of draws, and measured on another.",
            wording.TERMS,
            *wording.cautions([found.before]),
        ],
    )


def walk_forward_section(asked: Decisions, limits: Limits) -> Section:
    found, period = asked.walk_forward(limits.max_weight), asked.analysis.dataset.period
    table, tau = found.table.rename(index=_RULES), asked.analysis.question.tau
    ranked = table["shortfall"].sort_values(kind="stable")
    columns: tables.Columns = {
        "Real shortfall": (table["shortfall"], money),
        f"Worst {period}": (table["worst_loss"], money),
        "Volatility a year (%)": (100 * table["volatility"], tables.unsigned),
        "Return a year (%)": (100 * table["growth"], tables.move),
        "Turnover a reset (%)": (100 * table["turnover"], tables.unsigned),
    }
    return Section(
        "Would such weights have helped?",
        f"Over {counted(len(found.returns), f'test {period}')}, the real average loss on the "
        f"{wording.worst(tau, period)} was, lowest first: "
        f"{listed(f'{money(loss)} for {str(rule).lower()}' for rule, loss in ranked.items())}.",
        tables=[tables.table_of("Walk-forward record", columns, ranked.index.rename("Rule"))],
        notes=[
            f"Each rule resets its weights every {counted(found.step, period)} from earlier {period}s only, "
            "under the same cap and with no limit on turnover or costs. Minimum variance uses up to "
            f"{COVARIANCE_DAYS} {period}s. Each shortfall rests on "
            f"{counted(max(1, round(tau * len(found.returns))), period)}, so a small gap is luck."
        ],
    )


def comparison_section(asked: Decisions) -> Section:
    found, question, period = asked.compared(), asked.analysis.question, asked.analysis.dataset.period
    portfolios = question.portfolios
    shares = {name: each.risk.capped_shortfall / portfolios[name].value for name, each in found.items()}
    ranked = [
        f"{wording.percent(100 * shares[name])} for “{name}”"
        for name in sorted(shares, key=shares.__getitem__)
    ]
    lines = [
        Line(name, SERIES[at % len(SERIES)], each, what_if=at > 0)
        for at, (name, each) in enumerate(found.items())
    ]
    return Section(
        "Portfolios side by side",
        f"{family(asked.model).title}: on its {wording.worst(question.tau, period)}, the average "
        f"loss is {listed(ranked, len(ranked))}.",
        {"How large a loss, how often": loss_curves(lines, period)},
        [risk_tables.side_by_side(f"The next {period}", found, "Portfolio")],
        [
            *(
                f"{name}, worth {money(each.value)}: {wording.holdings(each)}."
                for name, each in portfolios.items()
            ),
            wording.TERMS,
            *wording.cautions(found.values()),
        ],
    )
