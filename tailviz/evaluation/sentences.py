"""What a backtest found, in plain text for pages, commands and reports."""

from collections.abc import Mapping

import pandas as pd

from tailviz.data.findings import counted, iso, listed
from tailviz.evaluation.backtest import Backtest, ModelResult
from tailviz.evaluation.chains import Question
from tailviz.evaluation.coverage import TOO_BOLD, TOO_CAUTIOUS
from tailviz.formats import number, one_in, share
from tailviz.models.base import Model
from tailviz.models.corners import corner_signs
from tailviz.models.registry import model_class
from tailviz.settings import FILTER_LABELS, Settings

_MOVES = {
    "down": "Pairs fell together",
    "up": "Pairs rose together",
    "down-up": "The first of a pair fell while the second rose",
    "up-down": "The first of a pair rose while the second fell",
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
        + " The paper's models use its Algorithm 1."
        * (settings.fit.method == "paper")
    )


def coverage_sentence(backtest: Backtest, tables: Mapping[str, pd.DataFrame]) -> str:
    """Which way the models missed, and which missed least."""
    pairs, moves = backtest.pair_count, _MOVES[backtest.question.corner]
    bold, cautious = (
        sum(int((table["verdict"] == verdict).sum()) for table in tables.values())
        for verdict in (TOO_BOLD, TOO_CAUTIOUS)
    )
    tests = counted(pairs * len(tables), "test")
    if not bold and not cautious:
        return f"{moves} about as often as promised: no rejection in {tests}."
    if not bold:
        misses = f"{moves} less often than promised in {cautious:,} of {tests}."
    else:
        also = f", and less often in {cautious:,}" if cautious else ""
        misses = f"{moves} more often than promised in {bold:,} of {tests}{also}."
    rejections = {name: int(table["rejected"].sum()) for name, table in tables.items()}
    fewest = min(rejections.values())
    leaders = [model_class(name).label for name, count in rejections.items() if count == fewest]
    if len(leaders) == len(tables):
        return misses
    if fewest == 0:
        verb = "passes" if len(leaders) == 1 else "pass"
        return f"{misses} {listed(leaders, 3)} {verb}{' on every pair' if pairs > 1 else ''}."
    verb = "fails" if len(leaders) == 1 else "fail"
    return f"{misses} {listed(leaders, 3)} {verb} least, on {fewest:,} of {pairs:,} pairs."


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
            sentences.append("That is well above chance.")
    scored = ranking.dropna(subset="gap").sort_values("gap", ascending=False, kind="stable")
    if len(scored) > 1:
        best, second = (model_class(str(name)).label for name in scored.index[:2])
        clear = -scored["gap"].iloc[1] > 2 * scored["gap_error"].iloc[1]
        lead = "clearly ahead of" if clear else "too close to call against"
        sentences.append(f"{best} has the best log score, {lead} {second}.")
    return " ".join(sentences) or "Nothing can be ranked. Add a second asset or another model."


def strongest_pair_sentence(model: Model, strongest: pd.DataFrame, question: Question, period: str) -> str:
    """The first row of `strongest_pairs` in words."""
    top = strongest.iloc[0]
    first, second = ("worst" if sign < 0 else "best" for sign in corner_signs(question.corner))
    days = one_in(question.tau, period).removeprefix("1 ")
    follows = "also has one" if first == second else f"has one of its {second}"
    return (
        f"The closest pair under {model.label}: on {top['a']}'s {first} {days}, {top['b']} {follows} "
        f"{share(top['tail_dependence'])} of the time; a normal model says {share(top['normal'])}."
    )


def pair_verdict_sentence(result: ModelResult, row: int, confidence: float) -> str:
    """One pair's count and verdict."""
    tested = result.table(confidence).iloc[row]
    return (
        f"{tested['verdict'].capitalize()}: {counted(int(tested['violations']), 'violation')} where "
        f"{number(tested['expected'], 1)} are expected."
    )


def chance_text(by_chance: float) -> str:
    """The expected number of rejections, with no more digits than it needs."""
    return f"{by_chance:.2g}" if by_chance < 10 else number(by_chance, 0)
