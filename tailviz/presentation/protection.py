"""The words, table and chart that compare a few moderate ways to protect a portfolio."""

from dataclasses import replace

import pandas as pd

from tailviz.analysis.decisions import Decisions
from tailviz.analysis.protection import Move, Moves, crisis_losses, protective_moves
from tailviz.formats import counted, listed, mid_sentence, number, share
from tailviz.models.registry import family
from tailviz.pairs.hedges import CrashRecord
from tailviz.presentation import risk as wording
from tailviz.presentation import risk_tables, tables
from tailviz.presentation.charts.decisions import change_bars
from tailviz.presentation.risk_verdicts import changed_verdict
from tailviz.presentation.section import Section
from tailviz.presentation.trades import trades_table
from tailviz.risk.questions import Protection

RISK_ONLY = "This weighs risk alone, and knows nothing of returns, costs or taxes."
KINDS = "A hedge tends to rise when the portfolio crashes. A calmer holding only falls less."
NOW = "As it is"


def protection_section(asked: Decisions, protection: Protection) -> Section:
    options, dataset = protective_moves(asked, protection), asked.analysis.dataset
    answers = {NOW: options.before} | {move_label(move): move.answer for move in options.moves}
    shortfalls = pd.Series({name: answer.risk.capped_shortfall for name, answer in answers.items()})
    changes = (100 * (shortfalls - shortfalls[NOW]) / abs(shortfalls[NOW])).drop(NOW)
    crises, estimated = crisis_losses(asked, {name: each.risk.portfolio for name, each in answers.items()})
    title = risk_tables.shortfall_title(list(answers.values())).replace("Expected s", "S")
    columns: tables.Columns = {
        title: (shortfalls, risk_tables.money_in(asked.portfolio)),
        "Shortfall (%)": (100 * shortfalls / asked.portfolio.value, number),
        **crisis_columns(crises),
    }
    trades = trades_table(asked.portfolio, options.moves[0].portfolio, dataset)
    notes = [
        f"Shortfall is the average loss on the {wording.worst(asked.analysis.question.tau, dataset.period)}. "
        f"{KINDS} {RISK_ONLY}",
        *(
            record_sentence(options.records[move.asset], dataset.period)
            for move in options.moves
            if move.asset
        ),
        *_young_holdings(asked),
        *_left_out(options),
        crisis_note(crises, estimated),
        *wording.cautions(answers.values(), stress=False),
    ]
    return Section(
        "What would protect it?",
        f"{family(asked.model).title}: {_sentence(options, wording.when(dataset))}",
        {"What each move does to the shortfall": change_bars(changes, "Change in shortfall (%)", "+.1f")},
        [
            tables.table_of("Each move, now and in past crises", columns, shortfalls.index.rename("Move")),
            trades and replace(trades, title="The trades for the best move"),
        ],
        notes,
    )


def protection_verdict(asked: Decisions, protection: Protection) -> str:
    """The verdict on the figures after the best move."""
    best = protective_moves(asked, protection).moves[0]
    return changed_verdict(asked, best.portfolio, "After the best move")


def move_label(move: Move) -> str:
    size = share(move.share)
    return {
        "cash": f"{size} into cash",
        "hedge": f"{size} into {move.asset} (hedge)",
        "calmer": f"{size} into {move.asset} (calmer)",
        "weights": f"New weights, moving {size}",
    }[move.kind]


def crisis_columns(losses: pd.DataFrame) -> tables.Columns:
    """A column a crisis, from losses as shares of the value."""
    return {f"{key} loss (%)": (100 * losses[key], tables.unsigned) for key in losses.columns}


def crisis_note(losses: pd.DataFrame, estimated: list[str]) -> str:
    if losses.columns.empty:
        return "The prices cover none of the named crises. Load a longer history to see each move in one."
    note = "A crisis runs from the S&P 500's peak to its trough, with the weights bought once and held."
    return f"{note} The early past of {listed(estimated)} is an estimate." if estimated else note


def record_sentence(record: CrashRecord, period: str) -> str:
    return (
        f"{record.asset} rose on {record.rises:,} of the portfolio's "
        f"{counted(record.days, f'worst {period}')}, and moved {share(record.mean_move, signed=True)} on "
        f"average against its {share(record.others_move, signed=True)}."
    )


def _sentence(options: Moves, when: str) -> str:
    before, best = options.before.risk, options.moves[0]
    sentences = [
        f"{_deed(best)} helps most {when}: the shortfall goes from "
        f"{wording.amount(before.capped_shortfall, before.portfolio)} to "
        f"{wording.amount(best.answer.risk.capped_shortfall, before.portfolio)}."
    ]
    if best.kind != "cash":
        cash = next(move.answer.risk for move in options.moves if move.kind == "cash")
        sentences.append(f"Cash would leave {wording.of_value(cash.capped_shortfall, cash.portfolio)}.")
    if not any(record.is_hedge for record in options.records.values()):
        sentences.append("None of the loaded assets is a hedge for this portfolio.")
    return " ".join(sentences)


def _deed(move: Move) -> str:
    """A move as the subject of a sentence, as in “moving 20% into cash”."""
    if move.kind == "weights":
        return f"shifting {share(move.share)} among your holdings"
    target = {
        "cash": "cash",
        "hedge": f"{move.asset}, a hedge,",
        "calmer": f"{move.asset}, a calmer holding,",
    }
    return f"moving {share(move.share)} into {target[move.kind]}"


def _young_holdings(asked: Decisions) -> list[str]:
    dataset = asked.analysis.dataset
    if not any(name in dataset.young for name in asked.portfolio.weights):
        return []
    return [f"Before a holding's first price, the portfolio's worst {dataset.period}s are those of the rest."]


def _left_out(options: Moves) -> list[str]:
    """Notes on the assets and moves that are not offered, with the reason for each."""
    notes = []
    calm = [each for each in options.records.values() if each.seems_calmer]
    if young := [each.asset for each in calm if each.is_too_young]:
        notes.append(f"Not offered, as too short a history may make them seem calm: {listed(young)}.")
    if apart := [each.asset for each in calm if each.other_clock]:
        notes.append(
            f"Not offered, as other closing hours make them seem calmer than they are: {listed(apart)}."
        )
    offered = {move.asset for move in options.moves}
    if not any(move.kind == "hedge" for move in options.moves) and (
        hedges := [name for name, each in options.records.items() if each.is_hedge and name not in offered]
    ):
        notes.append(
            f"Hedges that cannot be bought as quoted, or would not lower the shortfall: {listed(hedges)}."
        )
    if options.no_weights:
        notes.append(f"There are no new weights within this size: {mid_sentence(options.no_weights)}")
    return notes
