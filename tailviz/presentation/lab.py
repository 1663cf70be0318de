"""The lab's headline, table and small print."""

import math
from functools import partial

from tailviz.data.sufficiency import MIN_TEST_DAYS
from tailviz.formats import UNTESTED, day, expected_count, listed, number, one_in, p_value, share, verdict
from tailviz.pairs.exploration import Counted, Exploration
from tailviz.pairs.reading import LabReading, PairReading
from tailviz.presentation.backtest import COUNT_BASIS, counted_sentence, fitted_span, tail_clause
from tailviz.presentation.view import Table
from tailviz.scoring.coverage import COVERAGE_LABELS
from tailviz.scoring.kupiec import passing_range

_TEST_COLUMNS = ("level", "violations", "expected", "statistic", "p_value", "verdict")
_SHORT_COLUMNS = ("tail", "correlation", "violations", "expected", "verdict")
# A limit that is further than this from λ(τ) says nothing of the days that anyone will see.
FAR_LIMIT = 0.1
# A smaller standard error does not reach the last digit of λ.
SHOWN_ERROR = 0.0005


def correlation_name(lab: Exploration) -> str:
    return "Rank correlation" if lab.by_rank else "Correlation"


def baseline_name(lab: Exploration) -> str:
    """The label of what the sliders start from: the fixed fit, today's forecast or the paper's example.

    Only the fixed fit has test days, and only the example has no counted crashes.
    """
    return "Fitted" if lab.test_days else "Today" if lab.counts else "Paper"


def headline(lab: Exploration, now: LabReading, period: str) -> str:
    """The lab's answer in words.

    Once a slider is moved, it compares the scenario with its start. Until then a fixed fit, which can be
    wrong or out of date, comes after the count of real days.
    """
    tail = partial(tail_clause, lab.names, lab.signs, lab.question.tau, period)
    start = "the fixed fit" if lab.test_days else "the example"
    if lab.counts and not lab.test_days and lab.fitted.fitted_to is not None:
        start = f"the forecast for the {period} after {day(lab.fitted.fitted_to)}"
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
        count_sentence = counted_sentence(
            tail(counted.tail_dependence, "had"), *facts, f"{correlation}, {number(counted.correlation)}"
        )
        return f"{count_sentence} The fixed fit says {share(now.tail_dependence)}."
    return (
        f"In {start}, on {tail(now.tail_dependence)}. A normal model with the same {correlation}, "
        f"{number(now.correlation)}, says {share(lab.normal(now.correlation))}."
    )


def table(lab: Exploration, now: LabReading, period: str) -> Table:
    """The chosen pair before and after the moves. In full, it has more columns and the other pairs."""
    chosen, *others = (" & ".join(names) for names in lab.pair_names)
    before = lab.baseline
    rows = [(baseline_name(lab), _cells(lab, before, before)), ("Your scenario", _cells(lab, now, now))]
    rows += [
        (name, _cells(lab, new, old))
        for name, old, new in zip(others, before.others, now.others, strict=True)
    ]
    headings = {"counted": f"Counted, all {period}s"} if lab.counts else {}
    headings |= {"tail": "λ(τ)" if lab.in_full else "λ(τ), tail dependence"}
    headings |= {"correlation": correlation_name(lab)}
    if lab.test_days:
        headings |= {key: COVERAGE_LABELS[key] for key in _TEST_COLUMNS}
    if not lab.in_full:
        headings = {key: heading for key, heading in headings.items() if key in _SHORT_COLUMNS}
    for (_, cells), counted in zip([rows[0], *rows[2:]], lab.counts, strict=False):
        cells["counted"] = _count(counted, period)
    lines = [[name, *(cells.get(key, "") for key in headings)] for name, cells in rows]
    return Table([chosen, *headings.values()], lines, _caption(lab, period), highlight=1)


def small_print(lab: Exploration, now: LabReading, idle_slider: str | None, period: str) -> str:
    """What qualifies the numbers. `idle_slider` names the chosen slider if it leaves the pair unchanged."""
    lines = [f"{idle_slider} does not change this pair's λ or correlation."] if idle_slider else []
    if lab.test_days:
        lines.append(
            f"This {lab.fitted.family.title} is fitted only to {lab.fitted.fitted_to:%b %Y}, so that later "
            f"{period}s can test it. Crashes shows today's forecast, so its figure differs."
        )
        if now is not lab.baseline:
            lines.append(f"Your scenario has seen the test {period}s, so a pass proves nothing.")
    elif lab.counts and lab.counts[0].tail_days:
        lines.append(f"“Counted” covers all the {period}s, so it can be far from today.")
    if lab.young:
        lines.append(f"The fit estimates the past of {listed(lab.young)}. Only real {period}s are counted.")
    if lab.fitted.has_hidden_market:
        lines.append("The hidden market is the move that all the assets share, not one of them.")
    if lab.in_full:
        if now.others:
            lines.append("The other pairs follow the sliders too.")
        lines.append(_limit(now))
        lines.append(COUNT_BASIS if lab.counts else "To share this picture, copy the address bar.")
    if any(each.error >= SHOWN_ERROR for each in (now, *now.others)):
        lines.append("± is the standard error of this pair's fixed draws.")
    if lab.by_rank:
        lines.append("With a Student-t z there is no ordinary correlation, so Spearman's is shown.")
    return " ".join(lines)


def _caption(lab: Exploration, period: str) -> str:
    """What the coverage test counts, or why there is none."""
    if not lab.counts:
        return "The paper's example has no data, so there is no coverage test."
    if not lab.test_days:
        return f"{fitted_span(lab.fitted)} No later {period}s exist yet, so there is no coverage test."
    tau = lab.question.tau
    fewest, most = passing_range(lab.test_days, tau, lab.confidence)
    return (
        f"Violations are joint extremes that the model gave a {one_in(tau)} chance. In {lab.test_days:,} "
        f"test {period}s, {fewest} to {most} pass at {lab.confidence:.0%}"
        f"{', so a pass means little' if fewest == 0 else ''}."
    )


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


def _cells(lab: Exploration, reading: PairReading, before: PairReading) -> dict[str, str]:
    """A row's cells by column. Where λ or the violations differ from `before`, both values are shown."""

    def changed(old: str, new: str) -> str:
        return new if old == new else f"{old} → {new}"

    error = f" ± {share(reading.error)}" if reading.error >= SHOWN_ERROR else ""
    tail = changed(share(before.tail_dependence), share(reading.tail_dependence))
    cells = {"tail": tail + error, "correlation": number(reading.correlation)}
    if (test := reading.coverage) is None or before.coverage is None:
        return cells
    return cells | {
        "level": share(test.level),
        "violations": changed(str(before.coverage.violations), str(test.violations)),
        "expected": expected_count(test.expected),
        "statistic": number(test.statistic),
        "p_value": p_value(test.p_value),
        "verdict": verdict(test.verdict if lab.test_days >= MIN_TEST_DAYS else UNTESTED),
    }
