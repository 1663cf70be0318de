"""What a user should know about a fit."""

import math
from collections.abc import Callable, Sequence

from tailviz.models.paper.adjusting import MAX_SHOCK
from tailviz.models.paper.fitting import DF_BOUNDS, Estimate
from tailviz.models.paper.row_likelihood import MAX_TAIL
from tailviz.models.paper.rows import Term
from tailviz.notes import Note
from tailviz.notes.fits import FitNote


def on_bound(value: float) -> bool:
    """Whether a fitted u or v stopped at an end of its range."""
    return value == 1 or math.isclose(value, MAX_TAIL)


def fit_notes(
    fit: Estimate,
    names: Sequence[str],
    symbol: Callable[[str, int, int], str],
    tied: bool,
    has_shock: bool,
    by_likelihood: bool,
) -> tuple[Note, ...]:
    """Notes on searches that did not converge, parameters on a bound and moments that do not exist.

    `symbol(kind, asset, factor)` gives a parameter's symbol in the family's notation.
    """
    notes = []
    if assets := [names[i] for i in fit.degrees_on_bound]:
        notes.append(FitNote.DEGREES_ON_BOUND(assets=assets, low=DF_BOUNDS[0], high=DF_BOUNDS[1]))
    if assets := [names[i] for i in fit.unconverged]:
        notes.append(FitNote.UNCONVERGED(assets=assets))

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
        notes.append(FitNote.TAIL_AT_ONE(places=lowest))
    if highest := [place for value, place in bounded if value > 1]:
        notes.append(FitNote.TAIL_AT_MOST(places=highest, bound=MAX_TAIL))
    if has_shock and fit.shock in (0, MAX_SHOCK):
        notes.append(FitNote.SHOCK_AT_MOST(bound=MAX_SHOCK) if fit.shock else FitNote.NO_SHOCK())
    if math.isfinite(fit.rows[0].own.df) and math.isfinite(fit.rows[0].own.a):
        notes.append(FitNote.NO_MOMENTS())
        if not by_likelihood:
            notes.append(FitNote.NO_MOMENTS_TO_MATCH())
    return tuple(notes)
