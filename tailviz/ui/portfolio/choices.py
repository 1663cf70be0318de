"""The edits of the visitor's holdings."""

from dataclasses import replace

from tailviz.errors import TailVizError
from tailviz.risk.portfolio import Portfolio
from tailviz.risk.questions import MAX_COMPARED
from tailviz.ui import results, state


def hold(what: str, portfolio: Portfolio) -> None:
    """Make this the visitor's portfolio. `what` completes "Undo …"."""
    state.edit(what, state.work().holding(portfolio))


def hold_and_compare(what: str, portfolio: Portfolio, old_name: str) -> None:
    """Hold a new portfolio, and show it beside the old one under a name like `old_name`."""
    work, old = state.work(), results.analysis().question.portfolio
    kept = dict(work.compared)
    if old not in kept.values():
        names = (f"{old_name} {number}".removesuffix(" 1") for number in range(1, MAX_COMPARED + 2))
        work = work.comparing(next(name for name in names if name not in kept), old)
    state.edit(what, work.holding(portfolio).showing(ask="compare"))


def keep_for_comparison(name: str, portfolio: Portfolio) -> None:
    work = state.work()
    if name in dict(work.compared):
        raise TailVizError(f"There is a portfolio called “{name}”. Choose another name, or remove it first.")
    state.edit(f"keeping “{name}”", work.comparing(name, portfolio))


def remove_compared(name: str) -> None:
    work = state.work()
    others = tuple(each for each in work.compared if each[0] != name)
    state.edit(f"removing “{name}”", replace(work, compared=others))
