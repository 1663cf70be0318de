"""What a backtest found, in plain text for pages, commands and reports."""

from collections.abc import Mapping, Sequence

import pandas as pd

from tailviz.data.findings import iso
from tailviz.formats import UNTESTED, counted, expected_count, listed, number, one_in, share, verdict
from tailviz.models.base import Model
from tailviz.models.corners import Signs, corner_signs
from tailviz.models.registry import family
from tailviz.notes import Note
from tailviz.pairs.measures import matching_correlation
from tailviz.presentation.tables import ReportTable
from tailviz.scoring.backtest import Backtest, CoverageTest, ModelResult
from tailviz.scoring.coverage import TOO_BOLD, TOO_CAUTIOUS
from tailviz.settings import FILTER_LABELS, Settings

COUNT_BASIS = "Counts allow for each asset's volatility."
_MOVES = {
    "down": "Pairs fell together",
    "up": "Pairs rose together",
    "down-up": "The first of a pair fell while the second rose",
    "up-down": "The first of a pair rose while the second fell",
}
_EXCESS = {1: "clearly more than", 0: "within chance of", -1: "clearly less than"}
_BY_RANK = "This model has no correlation, so the normal beside it is the one with the same rank correlation."


def schedule(settings: Settings, period: str = "day") -> str:
    """When the fits are made, and on what: "refitted every 250 days on the last 1,000 days"."""
    days = f"the last {counted(settings.window, period)}" if settings.window else f"all earlier {period}s"
    if settings.refit_every is None:
        return f"fitted once on {days}"
    return f"refitted every {counted(settings.refit_every, period)} on {days}"


def fitted_span(model: Model) -> str:
    """A sentence that gives the first and the last day that the model was fitted on."""
    return f"Fitted on {model.fitted_from:%Y-%m-%d} to {model.fitted_to:%Y-%m-%d}."


def design_sentence(backtest: Backtest, settings: Settings) -> str:
    """The test days, and how they were forecast."""
    dates = backtest.test.index
    estimator = " The paper's models use its Algorithm 1." if settings.fit.method == "paper" else ""
    return (
        f"{counted(len(dates), f'test {backtest.period}')}, {iso(dates[0])} to {iso(dates[-1])}; "
        f"{FILTER_LABELS[settings.volatility]} and the models {schedule(settings, backtest.period)}."
        f"{estimator}"
    )


def counted_sentence(tail: str, joint: int, days: int, excess: int, normal: float, correlation: str) -> str:
    """Compare how often a pair really crashed together with what a normal model gives.

    `tail` is the count in words, from `joint` shared crashes in `days` crashes. `excess` is 1 if that is
    above the `normal` share by more than chance, −1 if it is below, and otherwise 0.
    """
    return (
        f"On {tail} ({joint:,} of {days:,}). That is {_EXCESS[excess]} the {share(normal)} that a normal "
        f"model gives for their {correlation}."
    )


def tail_clause(
    names: Sequence[str], signs: Signs, tau: float, period: str, value: float, verb: str = "has"
) -> str:
    """λ in words: "A's worst day in 100, B also has one 22% of the time"."""
    first, second = ("worst" if sign < 0 else "best" for sign in signs)
    follows = f"also {verb} one" if first == second else f"{verb} one of its {second} {period}s"
    day = one_in(tau, period).removeprefix("1 ")
    return f"{names[0]}'s {first} {day}, {names[1]} {follows} {share(value)} of the time"


def untested_sentence(untested: Note) -> str:
    """What stands in place of a verdict on the models when a young asset leaves too few test days."""
    return f"{untested} Leave out {dict(untested.facts)['asset']} to test the models on the other assets."


def shown_verdicts(backtest: Backtest, table: pd.DataFrame) -> pd.DataFrame:
    """A table of coverage tests as people see it: with too few test days, no pair passes or fails."""
    return table.assign(verdict=UNTESTED, rejected=False) if backtest.untested else table


def coverage_sentence(backtest: Backtest, tables: Mapping[str, pd.DataFrame]) -> str:
    """Which way the models missed, and which missed least."""
    if backtest.untested:
        return untested_sentence(backtest.untested)
    pairs, moves = backtest.pair_count, _MOVES[backtest.question.corner]
    bold, cautious = (
        sum(int((table["verdict"] == miss).sum()) for table in tables.values())
        for miss in (TOO_BOLD, TOO_CAUTIOUS)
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
    leaders = [name for name, count in rejections.items() if count == fewest]
    if len(leaders) == len(tables):
        return misses
    named = listed([family(name).label for name in leaders], 3)
    named = f"The {family(leaders[0]).title}" if len(leaders) == 1 else named
    if fewest == 0:
        verb = "passes" if len(leaders) == 1 else "pass"
        return f"{misses} {named} {verb}{' on every pair' if pairs > 1 else ''}."
    verb = "fails" if len(leaders) == 1 else "fail"
    return f"{misses} {named} {verb} least, on {fewest:,} of {pairs:,} pairs."


def strongest_pair_sentence(
    model: Model, strongest: pd.DataFrame, question: CoverageTest, period: str
) -> str:
    """The first row of `strongest_pairs` in words."""
    top = strongest.iloc[0]
    signs = corner_signs(question.corner)
    tail = tail_clause((top["a"], top["b"]), signs, question.tau, period, top["tail_dependence"])
    return (
        f"The closest pair under the {model.family.title}: on {tail}; a normal model says "
        f"{share(top['normal'])}."
    )


def pair_verdict_sentence(backtest: Backtest, result: ModelResult, row: int, confidence: float) -> str:
    """One pair's count and verdict."""
    tested = shown_verdicts(backtest, result.table(confidence)).iloc[row]
    return (
        f"{verdict(tested['verdict'])}: {counted(int(tested['violations']), 'violation')} where "
        f"{expected_count(tested['expected'])} are expected."
    )


def closest_pairs(model: Model, pairs: pd.DataFrame, tau: float, period: str) -> ReportTable:
    """Rows of `strongest_pairs`, with a "rises" column if the caller has added one."""
    shares = {
        "tail_dependence": "λ(τ), tail dependence",
        "rises": "λ(τ) of rises",
        "normal": "λ(τ) if normal",
    }
    labels = {"a": "First", "b": "Second", **shares, "correlation": "Correlation"}
    return ReportTable(
        f"The most linked pairs at {one_in(tau, period)}, {model.family.title}",
        pairs.filter(list(labels)).rename(columns=labels),
        {**dict.fromkeys(shares.values(), share), "Correlation": number},
        [_BY_RANK] if matching_correlation(model)[1] else [],
    )
