"""What a user should know about a fit."""

import math
from collections.abc import Callable, Sequence

from tailviz.formats import listed
from tailviz.models.paper.adjusting import MAX_SHOCK
from tailviz.models.paper.fitting import Fit
from tailviz.models.paper.row_likelihood import MAX_TAIL
from tailviz.models.paper.rows import Term


def on_bound(value: float) -> bool:
    """Whether a fitted u or v stopped at an end of its range."""
    return value == 1 or math.isclose(value, MAX_TAIL)


def fit_notes(
    fit: Fit,
    names: Sequence[str],
    symbol: Callable[[str, int, int], str],
    tied: bool,
    has_shock: bool,
    by_likelihood: bool,
) -> tuple[str, ...]:
    opening, flagged = fit.flagged
    notes = [f"{opening} {listed([names[i] for i in flagged])}."] if flagged else []
    if fit.unconverged:
        notes.append(
            f"The fit did not converge for {listed([names[i] for i in fit.unconverged])}, so its numbers are "
            "rough. Use more days, or check those prices."
        )

    def is_free(term: Term, i: int) -> bool:
        return math.isfinite(term.a) and (term.factor == i or not tied)

    bounded = [
        (value, f"{symbol(kind, i, term.factor)} ({names[i]})")
        for i, row in enumerate(fit.rows)
        for term in row.terms
        for kind, value in (("u", term.u), ("v", term.v))
        if is_free(term, i) and on_bound(value)
    ]
    if lowest := [place for value, place in bounded if value == 1]:
        notes.append(f"On the lower bound of 1, which means no extra tail on that side: {listed(lowest)}.")
    if highest := [place for value, place in bounded if value > 1]:
        notes.append(
            f"On the upper bound of {MAX_TAIL:g}, so a few extreme days set the value: {listed(highest)}."
        )
    if has_shock and fit.shock in (0, MAX_SHOCK):
        meaning = "these data show no common shock" if fit.shock == 0 else "check the prices for errors"
        notes.append(f"The common shock s is on its bound of {fit.shock:g}: {meaning}.")
    if math.isfinite(fit.rows[0].own.df) and math.isfinite(fit.rows[0].own.a):
        notes.append(
            "With a Student-t z and u or v above 1, no mean or variance exists, so correlation is undefined."
            + ("" if by_likelihood else " Algorithm 1's moments have no limit then: prefer likelihood.")
        )
    return tuple(notes)
