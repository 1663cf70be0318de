"""One-click ways on from a backtest: refit, try more models, or use the winner."""

from typing import Any, Literal

import pandas as pd
import streamlit as st

from tailviz.data.periods import PER_YEAR
from tailviz.formats import counted, listed
from tailviz.models.registry import Family, family
from tailviz.scoring.backtest import Backtest
from tailviz.scoring.kupiec import SIGNIFICANCE, beyond_chance
from tailviz.ui import results, state
from tailviz.ui.controls import control_row
from tailviz.ui.frame import PAGES

Emphasis = Literal["primary", "secondary"]

# Our extensions and their strongest rivals, none of which is among the usual models.
CHALLENGERS = ("dcc-t", "t-copula", "historical", "lower-triangular-shock", "one-factor-shock")


def refits_may_help(test: Backtest, fewest_rejections: int) -> bool:
    """Whether every model fails too many pairs, on one fit that had time to go stale."""
    stale = len(test.filters) == 1 and test.test_days > PER_YEAR[test.period]
    return stale and beyond_chance(fewest_rejections, test.pair_count, SIGNIFICANCE)


def walk_forward_button(emphasis: Emphasis) -> None:
    """Switch to yearly refits on a four-year window, or a longer one where that is too few returns to fit."""
    period = state.dataset().period
    every, window = PER_YEAR[period], max(4 * PER_YEAR[period], 120)
    st.button(
        f"Refit every {counted(every, period)} on the last {window:,}",
        key=f"next:refit:{emphasis}",
        help=f"One fit goes stale as markets change. Each refit sees earlier {period}s only.",
        on_click=lambda: state.change_settings(refit_every=every, window=window),
        type=emphasis,
        icon=":material/history:",
    )


def after_ranking(test: Backtest, ranking: pd.DataFrame) -> None:
    stale = refits_may_help(test, int(ranking["rejections"].min()))
    with control_row():
        if stale:
            walk_forward_button("primary")
        _challengers_button()
        _portfolio_buttons(ranking, "secondary" if stale else "primary")


def _challengers_button() -> None:
    chosen, count = results.chosen_models(), len(state.dataset().names)
    more = [name for name in CHALLENGERS if name not in chosen and not family(name).unavailable(count)]
    if more:
        st.button(
            f"Add {counted(len(more), 'strong challenger')}",
            key="next:challengers",
            help=f"{listed([family(name).label for name in more])}. With many assets they take a while.",
            on_click=results.choose_models,
            args=([*chosen, *more],),
            icon=":material/add:",
        )


def _portfolio_buttons(ranking: pd.DataFrame, emphasis: Emphasis) -> None:
    """A button that opens Portfolio with the best-ranked model that can describe a portfolio.

    If that model has no crash links to move, a second button offers the best one that has.
    """
    ranked = [family(name) for name in ranking.index]
    best = next((family for family in ranked if family.has_joint_sample), None)
    movable = next((family for family in ranked if family.has_crash_links), None)

    def offer(family: Family, words: str, why: str, view: str | None = None, **style: Any) -> None:
        rank = ranked.index(family) + 1
        label = f"{words} the {family.title}" + (f" (rank {rank})" if rank > 1 else "")
        if st.button(label, help=why if rank > 1 else None, icon=":material/arrow_forward:", **style):
            results.set_model(family.name)
            state.show(ask=view)
            st.switch_page(PAGES["Portfolio"])

    if best is not None:
        why = "The models above it are fitted pair by pair, so they cannot describe a portfolio."
        offer(best, "Open Portfolio with", why, key="next:portfolio", type=emphasis)
    if movable is not None and movable is not best:
        why = "The models above it have no crash links to move."
        offer(movable, "Raise crash links in", why, "links", key="next:what-if")
