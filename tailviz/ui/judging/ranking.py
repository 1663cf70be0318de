"""The parts of the Ranking page."""

import pandas as pd
import streamlit as st

from tailviz.formats import number, one_in
from tailviz.models.registry import family
from tailviz.pairs.history import tail_history
from tailviz.presentation.charts.coverage import gap_chart
from tailviz.presentation.charts.pairs import refit_chart
from tailviz.presentation.ranking import DEPENDENT_TESTS, DIAGNOSTICS, SCORES, ranking_tables
from tailviz.scoring.backtest import Backtest
from tailviz.ui import controls, results
from tailviz.ui.frame import link
from tailviz.ui.text import chart, table

_COLUMNS = (*SCORES.values(), *DIAGNOSTICS.values())


def ranked_tables(ranking: pd.DataFrame, test: Backtest) -> None:
    helps = {each.label: st.column_config.Column(help=each.meaning) for each in _COLUMNS}
    for shown in ranking_tables(test, ranking):
        st.markdown(f"**{shown.title}**")
        frame = shown.frame.reset_index()
        table(frame, shown.title, shown.formats, height="content", row_height=30, column_config=helps)


def reading_guide(test: Backtest) -> None:
    st.caption(
        f"{DEPENDENT_TESTS} Choosing a model by this table also uses up the test period, so its lead is a "
        "little flattering."
    )
    with st.expander("What the columns mean"):
        st.markdown("\n".join(f"- **{each.label}**: {each.meaning}" for each in _COLUMNS))
        st.markdown(
            "Log scores compare models under one filter and window only. To compare filters or windows, "
            f"score the returns instead: add {number(-test.mean_log_volatility, 3)} to each log score here."
        )
    link("Fit", "See each λ(τ) curve against the data's band")


def charts(ranking: pd.DataFrame, test: Backtest) -> None:
    """The crash score, where there are pairs, beside the log score."""
    scores = {"Crash score": ["crash_gap", "crash_gap_error"]} if test.pair_count else {}
    scores["Log score"] = ["gap", "gap_error"]
    for place, (title, columns) in zip(st.columns(len(scores), gap="large"), scores.items(), strict=True):
        with place:
            if ranking[columns[0]].count() < 2:
                st.caption(
                    f"To compare by {title.lower()}, add a model that has one, such as Normal or Student t."
                )
                continue
            figure = gap_chart(ranking[columns], f"{title} less the best<br>Reaching 0: too close to call")
            chart(figure, title, alt=f"Each model's {title.lower()} less the best, with its uncertainty")


def forecasts(test: Backtest) -> None:
    if not test.pair_count:
        return
    st.subheader("What each model forecast through the test days", anchor=False)
    with controls.control_row():
        pair = controls.pair_control(test.names)
    tau, corner = test.question.tau, test.question.corner
    with st.spinner("Following the forecasts"):
        each_model = map(results.analysis(tuple(test.results)).forecast_of, test.results)
        path = pd.DataFrame({each.name: tail_history(each, pair, tau, corner) for each in each_model})
    styles = {name: (family(name).label, family(name).colour) for name in test.results}
    figure = refit_chart(
        path.loc[test.test.index], test.test.index[-1], styles, f"λ at {one_in(tau, test.period)}"
    )
    chart(figure, "refits", alt="Each model's tail dependence through the test days")
