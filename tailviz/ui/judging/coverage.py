"""The parts of the Coverage page."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd
import streamlit as st

from tailviz.errors import TailVizError
from tailviz.formats import VERDICT_MARKS, expected_count, number, one_in, p_value, share, verdict
from tailviz.models.registry import family
from tailviz.presentation.backtest import shown_verdicts
from tailviz.presentation.charts.coverage import CoverageRow, violations_chart
from tailviz.presentation.charts.style import CRASH, FITTED, SCENARIO, translucent
from tailviz.scoring.backtest import Backtest
from tailviz.scoring.coverage import COVERAGE_LABELS
from tailviz.scoring.kupiec import FEW_EXPECTED, critical_value, passing_range
from tailviz.ui import results, scenario_state, state
from tailviz.ui.controls import choice
from tailviz.ui.frame import link
from tailviz.ui.judging.next_steps import refits_may_help, walk_forward_button
from tailviz.ui.text import chart, download, plain, table

SCENARIO_LABEL = "Your scenario (exploration)"
# With more assets, the tables show one asset's pairs at a time.
MAX_ASSETS_AT_ONCE = 6
_SHADES = {"▲": translucent(CRASH, 0.18), "▼": translucent(FITTED, 0.18)}
_TABLE_ROW_HEIGHT = 42


def shown_rows(test: Backtest, tables: Mapping[str, pd.DataFrame], confidence: float) -> list[CoverageRow]:
    """A row for each model, and one for the Tail lab's scenario if there is one."""
    rows = [CoverageRow(family(name).label, family(name).colour, table) for name, table in tables.items()]
    rows += _scenario_rows(test.question.tau, test.question.corner, confidence)
    return [CoverageRow(row.label, row.colour, shown_verdicts(test, row.table)) for row in rows]


def _scenario_rows(tau: float, corner: str, confidence: float) -> list[CoverageRow]:
    """The Tail lab's scenario, if any slider is moved. It moves the fixed split's fit."""
    try:
        # A move of one day's parameters says nothing about the other days.
        if (scenario := scenario_state.current()) is None or family(scenario.model).moves:
            return []
        asked = results.analysis([scenario.model])
        with st.spinner("Testing your scenario"), results.working(asked, "scenario") as busy:
            tested = busy.tested_scenario(scenario, corner).table(confidence)
    except TailVizError as error:
        st.warning(plain(f"Your scenario cannot be tested. {error}"), icon=":material/warning:")
        return []
    return [CoverageRow(SCENARIO_LABEL, SCENARIO, tested)]


def scenario_caption(rows: Sequence[CoverageRow]) -> None:
    scenario = scenario_state.current() if rows[-1].label == SCENARIO_LABEL else None
    if scenario is None:
        link("Tail lab", "Add a scenario of your own in the Tail lab")
        return
    settings = state.settings()
    is_fixed_split = not (settings.refit_every or settings.window)
    once = "" if is_fixed_split else " It uses the fixed split, unlike the other rows."
    st.caption(
        f"Your scenario is the {plain(family(scenario.model).label)} fit with the Tail lab's moves. "
        "They were made by hand with the test days in view, so a pass is exploration and not evidence."
        f"{once}"
    )


def asset_control(names: Sequence[str]) -> str | None:
    """The asset whose pairs the tables show, or None while there is room for all pairs."""
    if len(names) <= MAX_ASSETS_AT_ONCE:
        return None
    return choice("Pairs of", "pairs_of", names, names[0], width=150, help="Type to search.")


def table_one(rows: Sequence[CoverageRow], asset: str | None, test: Backtest, confidence: float) -> None:
    """The paper's Table 1: a row a model and a column a pair."""
    shown = [_pairs_of(row.table, asset) for row in rows]
    titles = [f"{a} & {b}" for a, b in zip(shown[0]["a"], shown[0]["b"], strict=True)]
    # Columns are numbered, because two pairs' titles can read the same.
    keys = [f"pair {position}" for position in range(len(titles))]
    grid = pd.DataFrame([_cells(part) for part in shown], columns=keys)
    grid.insert(0, "Model", [row.label for row in rows])
    if not test.untested:
        grid.insert(1, "Rejected", [f"{row.table['rejected'].sum():,} of {len(row.table):,}" for row in rows])
    headings: dict[str, Any] = dict(zip(keys, titles, strict=True))
    st.dataframe(
        grid.style.map(_shade, subset=pd.Index(keys)),
        hide_index=True,
        height="content",
        row_height=_TABLE_ROW_HEIGHT,
        column_config={
            # Left alone, it keeps the width of the first models it showed.
            "Model": st.column_config.Column(
                width=24 + 7 * max(map(len, grid["Model"])), pinned=len(keys) > 3
            ),
            **headings,
        },
        alt="Violations and Kupiec's statistic for each model and pair",
    )
    expected = test.test_days * test.question.tau
    key = "✓ passes · ▲ too bold, more than promised · ▼ too cautious, fewer."
    st.caption(
        f"Cells count violations: test {test.period}s in the corner that the model says a pair reaches "
        f"{one_in(test.question.tau, test.period)}, so {expected_count(expected)} are expected. "
        f"In brackets is Kupiec's statistic, which rejects above {number(critical_value(confidence))}. "
        + ("? untested." if test.untested else key)
        + (" With so few expected, see the exact p-values below." if expected < FEW_EXPECTED else "")
    )


def refit_offer(test: Backtest, tables: Mapping[str, pd.DataFrame]) -> None:
    if refits_may_help(test, min(int(table["rejected"].sum()) for table in tables.values())):
        walk_forward_button("primary")


def range_chart(rows: Sequence[CoverageRow], test: Backtest, confidence: float) -> None:
    tau, days = test.question.tau, test.test_days
    figure = violations_chart(rows, passing_range(days, tau, confidence), days * tau, test.period)
    chart(figure, "violations", alt="Each model's violation counts against the range that passes")


def every_test(rows: Sequence[CoverageRow], asset: str | None) -> None:
    """A row a model and pair, with τ* and both p-values."""
    st.subheader("Every test" if asset is None else f"Every test of {plain(asset)}", anchor=False)
    formats: dict[str, Any] = {"level": share, "expected": expected_count, "statistic": number}
    formats |= {"p_value": p_value, "exact_p_value": p_value, "verdict": verdict}
    with st.container():
        table(_long(rows, asset), "coverage", {COVERAGE_LABELS[key]: write for key, write in formats.items()})
    if asset is not None:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.caption(f"All {len(rows[0].table):,} pairs:", width="content")
            download(_long(rows, None), "coverage of all pairs")
    st.caption(
        "τ\\* is how far into its own tail each asset must go for the pair's corner to have probability τ; "
        "with refits, the last fit's, and a dash where it changes daily. The verdict is Kupiec's. The "
        "exact p-value is the binomial one."
    )


def _pairs_of(coverage: pd.DataFrame, asset: str | None) -> pd.DataFrame:
    return coverage if asset is None else coverage[(coverage["a"] == asset) | (coverage["b"] == asset)]


def _long(rows: Sequence[CoverageRow], asset: str | None) -> pd.DataFrame:
    parts = [_pairs_of(row.table, asset).assign(Model=row.label) for row in rows]
    return pd.concat(parts, ignore_index=True)[["Model", *COVERAGE_LABELS]].rename(columns=COVERAGE_LABELS)


def _cells(coverage: pd.DataFrame) -> list[str]:
    columns = zip(coverage["verdict"], coverage["violations"], coverage["statistic"], strict=True)
    return [
        f"{VERDICT_MARKS[outcome]} {count}  ({number(statistic)})" for outcome, count, statistic in columns
    ]


def _shade(cell: object) -> str:
    shade = _SHADES.get(str(cell)[:1])
    return f"background-color: {shade}" if shade else ""
