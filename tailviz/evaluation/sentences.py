"""What a backtest found, in plain text for pages, commands and reports."""

from collections.abc import Mapping

import pandas as pd

from tailviz.data.findings import counted, iso, listed
from tailviz.evaluation.backtest import Backtest
from tailviz.evaluation.coverage import TOO_BOLD, TOO_CAUTIOUS
from tailviz.formats import number
from tailviz.models.registry import model_class
from tailviz.settings import FILTER_LABELS, Settings

MOVES = {
    "down": "fall together",
    "up": "rise together",
    "down-up": "split, the first down and the second up,",
    "up-down": "split, the first up and the second down,",
}
# A model may fail this many times the chance figure before the sentence calls it more than chance.
CHANCE_MARGIN = 2


def schedule(settings: Settings, period: str = "day") -> str:
    """When the fits are made, and on what: "refitted every 250 days on the last 1,000 days"."""
    days = f"the last {counted(settings.window, period)}" if settings.window else f"all earlier {period}s"
    if settings.refit_every is None:
        return f"fitted once on {days}"
    return f"refitted every {counted(settings.refit_every, period)} on {days}"


def design_sentence(backtest: Backtest, settings: Settings) -> str:
    """The test days, and how they were forecast."""
    dates = backtest.test.index
    return (
        f"{counted(len(dates), f'test {backtest.period}')}, {iso(dates[0])} to {iso(dates[-1])}; "
        f"{FILTER_LABELS[settings.volatility]} and the models {schedule(settings, backtest.period)}."
    )


def coverage_sentence(backtest: Backtest, tables: Mapping[str, pd.DataFrame]) -> str:
    """How often pairs should have hit their corner, which model came closest, and how the others miss."""
    rejections = {name: int(table["rejected"].sum()) for name, table in tables.items()}
    fewest, pairs = min(rejections.values()), backtest.pair_count
    leaders = [model_class(name).label for name, count in rejections.items() if count == fewest]
    who = "Every model" if len(leaders) == len(tables) > 1 else listed(leaders, 3)
    plural = 1 < len(leaders) < len(tables)
    if fewest == 0:
        outcome = f"{who} {'pass' if plural else 'passes'}" + (f" on all {pairs:,} pairs" * (pairs > 1))
    elif len(leaders) == len(tables):
        outcome = f"{who} fails" + (f" on {fewest:,} of {pairs:,} pairs" * (pairs > 1))
    else:
        outcome = f"{who} {'fail' if plural else 'fails'} least, on {fewest:,} of {pairs:,} pairs"
    bold, cautious = (
        sum(int((table["verdict"] == verdict).sum()) for table in tables.values())
        for verdict in (TOO_BOLD, TOO_CAUTIOUS)
    )
    question, period = backtest.question, backtest.period
    expected = number(backtest.test_days * question.tau, 1)
    return (
        f"Each model names a corner where a pair should {MOVES[question.corner]} on {expected} of "
        f"{backtest.test_days:,} test {period}s. {outcome}.{_misses(bold, cautious)}"
    )


def ranking_sentence(backtest: Backtest, ranking: pd.DataFrame) -> str:
    """The leader on coverage against chance, and the leader on log score against its uncertainty."""
    sentences = []
    leader = str(ranking.index[0])
    if backtest.pair_count:
        rejections, chance = int(ranking["rejections"].iloc[0]), float(ranking["by_chance"].iloc[0])
        tied = int((ranking["rejections"] == rejections).sum()) - 1
        place = "" if len(ranking) == 1 else " ranks first and"
        sentences.append(
            f"{model_class(leader).label}{place} fails {rejections:,} of "
            f"{counted(backtest.pair_count, 'pair test')}"
            + (f", as {'does' if tied == 1 else 'do'} {counted(tied, 'other model')}" if tied else "")
            + f"; chance alone would fail {chance_text(chance)}."
        )
        if rejections > max(1, CHANCE_MARGIN * chance):
            sentences.append("No model here holds up." if len(ranking) > 1 else "It does not hold up.")
    scored = ranking.dropna(subset="gap").sort_values("gap", ascending=False, kind="stable")
    if len(scored) > 1:
        best, second = (model_class(str(name)).label for name in scored.index[:2])
        clear = -scored["gap"].iloc[1] > 2 * scored["gap_error"].iloc[1]
        lead = "clearly ahead of" if clear else "too close to call against"
        sentences.append(f"{best} has the best log score, {lead} {second}.")
    return " ".join(sentences) or "Nothing can be ranked. Add a second asset or another model."


def chance_text(by_chance: float) -> str:
    """The expected number of rejections, with no more digits than it needs."""
    return f"{by_chance:.2g}" if by_chance < 10 else number(by_chance, 0)


def _misses(bold: int, cautious: int) -> str:
    if bold and cautious:
        return f" Of all failures, {bold:,} came from being too bold and {cautious:,} too cautious."
    if bold:
        return " Every failure is too bold: it happened more often."
    return " Every failure is too cautious: it happened less often." if cautious else ""
