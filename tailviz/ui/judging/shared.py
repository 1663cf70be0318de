"""What the pages that judge forecasts share: the checks on a backtest."""

from collections.abc import Sequence

import streamlit as st

from tailviz.errors import TailVizError
from tailviz.models.registry import family
from tailviz.notes.fits import is_about_a_bound
from tailviz.presentation.backtest import design_sentence
from tailviz.scoring.backtest import Backtest
from tailviz.ui import results, state
from tailviz.ui.text import notes, plain


def judged(names: Sequence[str], tau: float, corner: str) -> Backtest:
    """The backtest of the visitor's data. A model that failed is named; if all did, that is the error."""
    if len(names) == 1 and (reason := family(names[0]).unavailable(len(state.dataset().names))):
        raise TailVizError(reason)
    test = results.tested(names, tau, corner)
    if not test.results:
        raise TailVizError(" ".join(test.failures.values()))
    with st.container():
        for reason in test.failures.values():
            st.warning(plain(reason), icon=":material/warning:")
    return test


def require_pairs(names: Sequence[str]) -> None:
    if len(names) < 2:
        raise TailVizError(
            "This page compares pairs, and only one asset is usable. Add one on the Data page."
        )


def limit_warnings(test: Backtest, confidence: float) -> None:
    for note in test.test_notes(confidence):
        st.warning(plain(note), icon=":material/warning:")


def method_notes(test: Backtest) -> None:
    st.caption(plain(design_sentence(test, state.settings())))
    notes([note for note in test.fit_notes if not (is_about_a_bound(note) or note.is_prominent)])
