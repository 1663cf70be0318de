"""The lab's headline, table and small print."""

import math

from tailviz.evaluation.coverage import PASSES
from tailviz.evaluation.exploration import Counted, Exploration, Reading
from tailviz.evaluation.kupiec import passing_range
from tailviz.formats import number, one_in, p_value, share
from tailviz.ui.live import Table

# A gap to the normal counts once it passes a point and a tenth of the normal's value.
SMALL_GAP, SMALL_RATIO = 0.01, 0.1

_SIDES = {-1: "worst", 1: "best"}
_TOGETHER = {(-1, -1): "crash together", (1, 1): "rally together"}
_AMOUNTS = {1: "more than", 0: "about as often as", -1: "less than"}
_EXCESS = {1: "more", 0: "within chance", -1: "less"}
_TEST_COLUMNS = ("τ*, corner level", "Violations", "Expected", "Kupiec", "p-value", "Verdict")


def correlation_name(lab: Exploration) -> str:
    return "Rank correlation" if lab.by_rank else "Correlation"


def baseline_name(lab: Exploration) -> str:
    return "Fitted" if lab.test_days else "Paper"


def headline(lab: Exploration, now: Reading, period: str) -> str:
    """The answer from the data while nothing is moved, since a fit can be wrong, and then the scenario's."""
    (first, second), (first_side, second_side) = lab.names, (_SIDES[sign] for sign in lab.signs)
    day = f"{first}'s {first_side} {one_in(lab.question.tau, period).removeprefix('1 ')}"
    together = _TOGETHER.get(lab.signs, "part ways")

    def also(verb: str) -> str:
        return (
            f"also {verb} one" if first_side == second_side else f"{verb} one of its {second_side} {period}s"
        )

    if now is lab.baseline and (counted := lab.counted) and counted.tail_days:
        verdict = f"so they {together} {_AMOUNTS[counted.excess]} correlation suggests"
        return (
            f"On {day}, {second} {also('had')} {share(counted.tail_dependence)} of the time. "
            f"A normal model with the same correlation says {share(counted.normal)}, "
            f"{verdict if counted.excess else 'a gap that could be chance'}. "
            f"This fit says {share(now.tail_dependence)}."
        )
    source = "your scenario" if now is not lab.baseline else "this fit" if lab.test_days else "the example"
    gap = now.tail_dependence - now.normal
    amount = _AMOUNTS[0 if abs(gap) < max(SMALL_GAP, SMALL_RATIO * now.normal) else 1 if gap > 0 else -1]
    return (
        f"In {source}, on {day}, {second} {also('has')} {share(now.tail_dependence)} of the time. "
        f"A normal model with the same {correlation_name(lab).lower()} says {share(now.normal)}, "
        f"so they {together} {amount} correlation suggests."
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
        f"pass at {lab.confidence:.0%}. Your scenario is exploration: it is moved by hand on test data."
    )
    return Table((*columns, *_TEST_COLUMNS), rows, caption, 2)


def small_print(lab: Exploration, now: Reading, idle_slider: str | None) -> str:
    """What qualifies the numbers. `idle_slider` names the chosen slider if it leaves the pair unchanged."""
    lines = ["The limit of λ, as τ → 0, rests on an argument, not a proof. Act on λ(τ)."]
    if math.isnan(now.limit):
        lines = ["The limit of λ, as τ → 0, is not known for this model."]
    if lab.test_days:
        lines.append("Moves are measured against the volatility of their time.")
    if now.error:
        lines.append("± is the standard error of this pair's fixed draws.")
    if lab.by_rank:
        lines.append("With a Student-t z there is no ordinary correlation, so Spearman's is shown.")
    if idle_slider:
        lines.insert(0, f"{idle_slider} does not change this pair's λ or correlation.")
    elif lab.other_pairs and lab.other_pairs[0].tail_days:
        lines.append(
            f"Counted in the other pairs, against a normal: {'; '.join(map(_brief, lab.other_pairs))}."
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
    verdict = f"{'✓' if test.verdict == PASSES else '✗'} {test.verdict.capitalize()}"
    figures = (number(test.expected, 1), number(test.statistic), p_value(test.p_value))
    return [*cells, share(test.level), str(test.violations), *figures, verdict]
