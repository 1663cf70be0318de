"""The lab's headline, table and small print."""

import math
from functools import partial

from tailviz.formats import expected_count, number, p_value, share, verdict
from tailviz.pairs.exploration import Counted, Exploration, Reading
from tailviz.presentation.backtest import excess_sentence, tail_clause
from tailviz.presentation.view import Table
from tailviz.scoring.coverage import COVERAGE_LABELS
from tailviz.scoring.kupiec import passing_range

_EXCESS = {1: "more", 0: "within chance", -1: "less"}
_TEST_COLUMNS = tuple(
    COVERAGE_LABELS[key] for key in ("level", "violations", "expected", "statistic", "p_value", "verdict")
)


def correlation_name(lab: Exploration) -> str:
    return "Rank correlation" if lab.by_rank else "Correlation"


def baseline_name(lab: Exploration) -> str:
    return "Fitted" if lab.test_days else "Paper"


def headline(lab: Exploration, now: Reading, period: str) -> str:
    """The answer from the data while nothing is moved, since a fit can be wrong, and then the scenario's."""
    tail = partial(tail_clause, lab.names, lab.signs, lab.question.tau, period)
    start, correlation = "fit" if lab.test_days else "example", correlation_name(lab).lower()
    if now is not lab.baseline:
        return (
            f"In your scenario, on {tail(now.tail_dependence)}, against "
            f"{share(lab.baseline.tail_dependence)} in the {start}. The {correlation} is "
            f"{number(now.correlation)}, against {number(lab.baseline.correlation)}; a normal model with "
            f"that {correlation} says {share(now.normal)}."
        )
    if (counted := lab.counted) and counted.tail_days:
        return (
            f"{excess_sentence(lab.names, lab.signs, counted.excess)} "
            f"On {tail(counted.tail_dependence, 'had')} ({counted.joint_days} of {counted.tail_days}). "
            f"A normal model says {share(counted.normal)}, and this fit {share(now.tail_dependence)}."
        )
    return (
        f"In the {start}, on {tail(now.tail_dependence)}. A normal model with the same {correlation}, "
        f"{number(now.correlation)}, says {share(now.normal)}."
    )


def table(lab: Exploration, now: Reading, period: str) -> Table:
    columns = ("", "λ(τ)", "Limit of λ", correlation_name(lab))
    rows = [_row(baseline_name(lab), lab.baseline), _row("Your scenario", now)]
    if lab.counted is None:
        return Table(columns, rows, "The paper's example has no data, so there is no coverage test.", 1)
    joint, tail = lab.counted.joint_days, lab.counted.tail_days
    counted = f"{share(lab.counted.tail_dependence)} ({joint} of {tail})" if tail else f"Too few {period}s"
    rows.insert(
        0,
        [f"Counted, all {period}s", counted, "", number(lab.counted.correlation), *[""] * len(_TEST_COLUMNS)],
    )
    fewest, most = passing_range(lab.test_days, lab.question.tau, lab.confidence)
    caption = (
        f"Coverage test of one fit on {lab.test_days:,} later {period}s: {fewest} to {most} violations "
        f"pass at {lab.confidence:.0%}{', so a pass means little' * (fewest == 0)}. "
        "Your scenario is exploration: it is moved by hand on test data."
    )
    return Table((*columns, *_TEST_COLUMNS), rows, caption, 2)


def small_print(lab: Exploration, now: Reading, idle_slider: str | None) -> str:
    """What qualifies the numbers. `idle_slider` names the chosen slider if it leaves the pair unchanged."""
    lines = ["The limit of λ, as τ → 0, rests on an argument, not a proof. Act on λ(τ)."]
    if math.isnan(now.limit):
        lines = ["The limit of λ, as τ → 0, is not known for this model."]
    if lab.test_days:
        lines.append("Moves are measured against the volatility of their time.")
    else:
        lines.append("To share this picture, copy the address bar.")
    if now.error:
        lines.append("± is the standard error of this pair's fixed draws.")
    if lab.by_rank:
        lines.append("With a Student-t z there is no ordinary correlation, so Spearman's is shown.")
    if idle_slider:
        lines.insert(0, f"{idle_slider} does not change this pair's λ or correlation.")
    elif lab.other_pairs and lab.other_pairs[0].tail_days:
        lines.insert(
            0, f"Counted in the other pairs, against a normal: {'; '.join(map(_brief, lab.other_pairs))}."
        )
    return " ".join(lines)


def _brief(counted: Counted) -> str:
    shares = f"{share(counted.tail_dependence)} against {share(counted.normal)}"
    return f"{' & '.join(counted.names)} {shares} ({_EXCESS[counted.excess]})"


def _row(name: str, reading: Reading) -> list[str]:
    error = f" ± {share(reading.error)}" if reading.error else ""
    cells = [name, share(reading.tail_dependence) + error, share(reading.limit), number(reading.correlation)]
    if (test := reading.coverage) is None:
        return cells
    figures = (expected_count(test.expected), number(test.statistic), p_value(test.p_value))
    return [*cells, share(test.level), str(test.violations), *figures, verdict(test.verdict)]
