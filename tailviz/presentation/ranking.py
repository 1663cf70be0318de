"""The ranking in words and as a table, for the page, the command and the report."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import pandas as pd

from tailviz.formats import counted, listed, number
from tailviz.models.registry import family
from tailviz.presentation.backtest import untested_sentence
from tailviz.presentation.tables import ReportTable
from tailviz.scoring.backtest import Backtest
from tailviz.scoring.kupiec import beyond_chance
from tailviz.scoring.ranking import errors_allowed

DEPENDENT_TESTS = (
    "Rejections are a diagnostic and do not rank: errors in single assets' tails can cancel errors in their "
    "links, and pairs share their crash days, so rejections come in bunches."
)
MAX_NAMED = 3


class ScoreColumn(NamedTuple):
    label: str
    meaning: str
    write: Callable[[Any], str] = "{:,}".format


def chance_text(by_chance: float) -> str:
    """The expected number of rejections, with no more digits than it needs."""
    return f"{by_chance:.2g}" if by_chance < 10 else number(by_chance, 0)


def _percent(rate: float) -> str:
    return f"{number(100 * rate)}%"


_three, _five = partial(number, digits=3), partial(number, digits=5)
SCORES = {
    "top_set": ScoreColumn("Top set", "The best model, and those too close to it to call.", str),
    "crash_score": ScoreColumn(
        "Crash score",
        "How well it forecast the days on which both of a pair were extreme. Higher is better.",
        _five,
    ),
    "crash_gap": ScoreColumn("Gap to best", "The crash score less the highest one.", _five),
    "crash_gap_error": ScoreColumn("± gap", "That gap's Newey–West standard error.", _five),
    "log_score": ScoreColumn(
        "Log score", "How well it forecast every move, extreme or not. Copulas have none.", _three
    ),
    "gap": ScoreColumn("Log gap", "The log score less the highest one.", _three),
    "gap_error": ScoreColumn("± log gap", "That gap's Newey–West standard error.", _three),
    "parameters": ScoreColumn("Parameters", "Fitted parameters, without the volatility filter's."),
    "fit_seconds": ScoreColumn(
        "Fit time (s)", "All of its fits together, without the volatility filter's.", number
    ),
}
DIAGNOSTICS = {
    "violation_rate": ScoreColumn(
        "Violation rate", "How often pairs were in the corner, over all pairs. It should be τ.", _percent
    ),
    "violation_rate_error": ScoreColumn(
        "± rate", "Its standard error, which allows for shared crash days.", _percent
    ),
    "rejections": ScoreColumn("Rejected", "Pairs that fail Kupiec's test."),
    "by_chance": ScoreColumn(
        "By chance", "Pairs that a correct model would fail: fewer on a rolling window.", chance_text
    ),
    "too_bold": ScoreColumn("Too bold", "Rejected for more joint extremes than the model promised."),
    "too_cautious": ScoreColumn("Too cautious", "Rejected for fewer joint extremes than the model promised."),
    "exact_rejections": ScoreColumn(
        "Exact test", "Pairs that fail the exact binomial test. Prefer it where few are expected."
    ),
    "clustered": ScoreColumn(
        "Clustered", "Pairs whose violations come on consecutive days, by Christoffersen's test."
    ),
}


def ranking_tables(backtest: Backtest, ranking: pd.DataFrame) -> list[ReportTable]:
    """The scores and, where there are pairs, the coverage tests. Columns that no model has are left out."""
    named = (
        ranking.rename(index=lambda name: family(name).label).rename_axis("Model").dropna(axis=1, how="all")
    )
    named["top_set"] = named["top_set"].map({True: "✓ Yes", False: "No"})
    titled = {"Scores, best first": SCORES, "Coverage tests": DIAGNOSTICS if backtest.pair_count else {}}
    if backtest.untested:
        titled = {"Scores so far": {key: each for key, each in SCORES.items() if key != "top_set"}}
    return [
        ReportTable(
            title,
            named.filter(list(columns)).rename(columns={key: each.label for key, each in columns.items()}),
            {each.label: each.write for each in columns.values()},
        )
        for title, columns in titled.items()
        if columns
    ]


def ranking_sentence(backtest: Backtest, ranking: pd.DataFrame) -> str:
    """The best model, those too close to call, and whether the best passes its coverage tests."""
    if backtest.untested:
        return untested_sentence(backtest.untested)
    if not (top := [family(name) for name in ranking.index[ranking["top_set"]]]):
        return "Nothing can be ranked. Add a second asset or another model."
    best, tied = f"The {top[0].title}", [each.label for each in top[1:]]
    sentences, skill = [], "forecast joint extremes best" if backtest.pair_count else "has the best log score"
    if tied:
        rivals = listed(tied) if len(tied) <= MAX_NAMED else f"{len(tied)} others"
        sentences.append(
            f"{best} {skill}, but {rivals} {'is' if len(tied) == 1 else 'are'} too close to call."
        )
    elif len(ranking) > 1:
        sentences.append(f"{best} {skill}, clearly ahead of the rest.")
    if pairs := backtest.pair_count:
        rejections, chance = int(ranking["rejections"].iloc[0]), float(ranking["by_chance"].iloc[0])
        rejected = beyond_chance(rejections, pairs, chance / pairs)
        sentences.append(
            f"{'It' if sentences else best} fails {rejections:,} of {counted(pairs, 'pair test')}, "
            "where a correct "
            f"model would fail {chance_text(chance)}" + (": too many to trust it fully." if rejected else ".")
        )
        scored = ranking.dropna(subset="gap").sort_values("gap", ascending=False)
        margins = errors_allowed(len(scored)) * scored["gap_error"]
        if len(scored) > 1 and (scored["gap"] < -margins).iloc[1:].all():
            sentences.append(
                f"On all days, by the log score, the {family(scored.index[0]).title} is clearly the best."
            )
    return " ".join(sentences) or f"{best} is the only one. Add another to compare it with."
