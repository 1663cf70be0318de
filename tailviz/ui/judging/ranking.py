"""The parts of the Ranking page."""

from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from tailviz.formats import number, one_in
from tailviz.models.registry import family
from tailviz.pairs.history import tail_history
from tailviz.presentation.backtest import chance_text
from tailviz.presentation.charts.coverage import gap_chart, rejections_chart
from tailviz.presentation.charts.pairs import refit_chart
from tailviz.scoring.backtest import Backtest
from tailviz.scoring.ranking import DEPENDENT_TESTS, RANKING_LABELS
from tailviz.ui import controls, results
from tailviz.ui.frame import link
from tailviz.ui.judging.next_steps import walk_forward_button
from tailviz.ui.judging.shared import model_column
from tailviz.ui.text import chart, table

_MEANINGS = {
    "rejections": "Pairs that fail Kupiec's test. The ranking goes by this, and then by the log score.",
    "by_chance": "Pairs that a correct model would fail on average.",
    "too_bold": "Rejected for more joint extremes than the model promised.",
    "too_cautious": "Rejected for fewer joint extremes than the model promised.",
    "exact_rejections": "Pairs that fail the exact binomial test. Prefer it where few are expected.",
    "clustered": "Pairs that fail Christoffersen's independence test: violations come on consecutive days.",
    "log_score": "Mean log density of the test residuals; higher is better. It needs a joint density.",
    "gap": "The log score less the highest one.",
    "gap_error": "The gap's Newey–West standard error. A gap within two of these may be luck.",
    "parameters": "Fitted parameters, without the volatility filter's.",
    "fit_seconds": "All of the model's fits together, without the volatility filter's.",
}


def ranked_table(ranking: pd.DataFrame, pairs: int) -> None:
    shown = (
        (ranking if pairs else ranking.loc[:, "log_score":])
        .rename(columns=RANKING_LABELS)
        .reset_index(drop=True)
    )
    shown.insert(0, "Model", [family(name).label for name in ranking.index])
    shown.insert(0, "Rank", range(1, len(shown) + 1))
    formats: dict[str, Any] = dict.fromkeys(RANKING_LABELS, "{:,}")
    formats |= {"by_chance": chance_text, "fit_seconds": number}
    formats |= dict.fromkeys(("log_score", "gap", "gap_error"), partial(number, digits=3))
    table(
        shown,
        "ranking",
        {RANKING_LABELS[column]: write for column, write in formats.items()},
        height="content",
        row_height=30,
        column_config={"Model": model_column(shown["Model"])}
        | {RANKING_LABELS[key]: st.column_config.Column(help=why) for key, why in _MEANINGS.items()},
    )


def reading_guide(test: Backtest) -> None:
    st.caption(
        f"{DEPENDENT_TESTS} Choosing a model by this table also uses up the test days, so its lead is a "
        "little flattering."
    )
    with st.expander("What the columns mean"):
        st.markdown("\n".join(f"- **{RANKING_LABELS[key]}**: {why}" for key, why in _MEANINGS.items()))
        st.markdown(
            "Log scores compare models under one filter and window only. To compare filters or windows, "
            f"score the returns instead: add {number(-test.mean_log_volatility, 3)} to each log score here."
        )
    link("Fit", "See each λ(τ) curve against the data's band")


def charts(ranking: pd.DataFrame, test: Backtest) -> None:
    """Rejections, where there are pairs to test, beside log scores."""
    columns = st.columns(2 if test.pair_count else 1, gap="large")
    if test.pair_count:
        labels = [family(name).label for name in ranking.index]
        with columns[0]:
            figure = rejections_chart(ranking, labels, test.pair_count)
            chart(figure, "rejections", alt="Each model's rejected pairs beside the number that chance gives")
    with columns[-1]:
        _gaps(ranking, test.period)


def _gaps(ranking: pd.DataFrame, period: str) -> None:
    scored = ranking.dropna(subset="gap").sort_values("gap", ascending=False)
    if len(scored) < 2:
        st.caption("Log scores need two models with a joint density, such as Normal and Student t.")
        return
    families = [family(name) for name in scored.index]
    labels, colours = [each.label for each in families], [each.colour for each in families]
    figure = gap_chart(scored, labels, colours, period, len(ranking))
    chart(figure, "gaps", alt="Each model's log score less the best, with its uncertainty")


def refits(test: Backtest) -> None:
    if not test.pair_count:
        return
    st.subheader("How tail dependence moved through the refits", anchor=False)
    if len(test.filters) == 1:
        st.caption("Each model was fitted once, so it did not move. Markets do: refit to follow them.")
        walk_forward_button("secondary")
        return
    with controls.control_row():
        pair = controls.pair_control(test.names)
    tau, corner = test.question.tau, test.question.corner
    with st.spinner("Following the refits"):
        forecasts = map(results.analysis(tuple(test.results)).forecast_of, test.results)
        path = pd.DataFrame({each.name: tail_history(each, *pair, tau, corner) for each in forecasts})
    styles = {name: (family(name).label, family(name).colour) for name in test.results}
    figure = refit_chart(
        path.loc[test.test.index], test.test.index[-1], styles, f"λ at {one_in(tau, test.period)}"
    )
    chart(figure, "refits", alt="Each model's tail dependence at each refit")
