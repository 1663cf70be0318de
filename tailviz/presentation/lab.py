"""The lab's headline, table and small print."""

import math
from functools import partial

from tailviz.formats import expected_count, number, p_value, share, verdict
from tailviz.pairs.exploration import Counted, Exploration
from tailviz.pairs.reading import LabReading, PairReading
from tailviz.presentation.backtest import COUNT_BASIS, counted_sentence, fitted_span, tail_clause
from tailviz.presentation.view import Table
from tailviz.scoring.coverage import COVERAGE_LABELS
from tailviz.scoring.kupiec import passing_range

_TEST_COLUMNS = tuple(
    COVERAGE_LABELS[key] for key in ("level", "violations", "expected", "statistic", "p_value", "verdict")
)
# A limit that is further than this from λ(τ) says nothing of the days that anyone will see.
FAR_LIMIT = 0.1


def correlation_name(lab: Exploration) -> str:
    return "Rank correlation" if lab.by_rank else "Correlation"


def baseline_name(lab: Exploration) -> str:
    return "Fitted" if lab.test_days else "Today" if lab.counts else "Paper"


def headline(lab: Exploration, now: LabReading, period: str) -> str:
    """While nothing is moved, the count comes before a fixed fit, which can be wrong or out of date.

    It holds the screen's only figure for a normal model, beside the correlation that gives it.
    """
    tail = partial(tail_clause, lab.names, lab.signs, lab.question.tau, period)
    start = "the fixed fit" if lab.test_days else "today's forecast" if lab.counts else "the example"
    correlation = correlation_name(lab).lower()
    if now is not lab.baseline:
        return (
            f"In your scenario, on {tail(now.tail_dependence)}, against "
            f"{share(lab.baseline.tail_dependence)} in {start}. The {correlation} is "
            f"{number(now.correlation)}, against {number(lab.baseline.correlation)}; a normal model with "
            f"that {correlation} says {share(lab.normal(now.correlation))}."
        )
    if lab.test_days and (counted := lab.counts[0]).tail_days:
        facts = counted.joint_days, counted.tail_days, counted.excess, counted.normal
        said = counted_sentence(
            tail(counted.tail_dependence, "had"), *facts, f"{correlation}, {number(counted.correlation)}"
        )
        return f"{said} The fixed fit says {share(now.tail_dependence)}."
    return (
        f"In {start}, on {tail(now.tail_dependence)}. A normal model with the same {correlation}, "
        f"{number(now.correlation)}, says {share(lab.normal(now.correlation))}."
    )


def table(lab: Exploration, now: LabReading, period: str) -> Table:
    """The chosen pair before and after the moves, then a row for each other pair."""
    chosen, *others = (" & ".join(names) for names in lab.pair_names)
    before = lab.baseline
    rows = [[baseline_name(lab), *_cells(before)], ["Your scenario", *_cells(now)]]
    for name, old, new in zip(others, before.others, now.others, strict=True):
        rows.append([name, *_cells(new, old)])
    columns = [chosen, "λ(τ)", correlation_name(lab)]
    if not lab.counts:
        return Table(columns, rows, "The paper's example has no data, so there is no coverage test.", 1)
    counts = [_count(counted, period) for counted in lab.counts]
    for row, count in zip(rows, [counts[0], "", *counts[1:]], strict=True):
        row.insert(1, count)
    columns.insert(1, f"Counted, all {period}s")
    if not lab.test_days:
        caption = (
            f"Today's forecast. {fitted_span(lab.fitted)} No later {period}s exist yet, so there is no "
            "coverage test."
        )
        return Table(columns, rows, caption, 1)
    fewest, most = passing_range(lab.test_days, lab.question.tau, lab.confidence)
    caption = (
        f"The paper's fixed fit, on purpose, so that {lab.test_days:,} later {period}s can test it. "
        f"{fitted_span(lab.fitted)} At {lab.confidence:.0%}, {fewest} to {most} violations pass"
        f"{', so a pass means little' * (fewest == 0)}."
    )
    return Table((*columns, *_TEST_COLUMNS), rows, caption, 1)


def small_print(lab: Exploration, now: LabReading, idle_slider: str | None) -> str:
    """What qualifies the numbers. `idle_slider` names the chosen slider if it leaves the pair unchanged."""
    lines = [f"{idle_slider} does not change this pair's λ or correlation."] if idle_slider else []
    if lab.test_days:
        lines.append("Your scenario is exploration: it is moved by hand on test data.")
    if now.others:
        lines.append("The other pairs follow the sliders too.")
    lines.append(_limit(now))
    if lab.counts:
        lines.append(COUNT_BASIS)
    else:
        lines.append("To share this picture, copy the address bar.")
    if now.error:
        lines.append("± is the standard error of this pair's fixed draws.")
    if lab.by_rank:
        lines.append("With a Student-t z there is no ordinary correlation, so Spearman's is shown.")
    return " ".join(lines)


def _limit(now: LabReading) -> str:
    if math.isnan(now.limit):
        return "The limit of λ, as τ → 0, is not known for this model."
    limit = f"to a limit of {share(now.limit)} (by an argument, not a proof)"
    if abs(now.limit - now.tail_dependence) < FAR_LIMIT:
        return f"For ever rarer moves, λ tends {limit}."
    return f"Only for far rarer moves, perhaps beyond any on record, does λ tend {limit}: act on λ(τ)."


def _count(counted: Counted, period: str) -> str:
    if not counted.tail_days:
        return f"Too few {period}s"
    return f"{share(counted.tail_dependence)} ({counted.joint_days} of {counted.tail_days})"


def _cells(reading: PairReading, before: PairReading | None = None) -> list[str]:
    """With `before`, λ and the violations also show where they came from."""

    def changed(old: str, new: str) -> str:
        return new if old == new else f"{old} → {new}"

    before = before or reading
    error = f" ± {share(reading.error)}" if reading.error else ""
    tail = changed(share(before.tail_dependence), share(reading.tail_dependence))
    cells = [tail + error, number(reading.correlation)]
    if (test := reading.coverage) is None or before.coverage is None:
        return cells
    violations = changed(str(before.coverage.violations), str(test.violations))
    figures = (expected_count(test.expected), number(test.statistic), p_value(test.p_value))
    return [*cells, share(test.level), violations, *figures, verdict(test.verdict)]
