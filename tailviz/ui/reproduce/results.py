"""The row of results. Each is run when it is first chosen."""

from dataclasses import dataclass
from pkgutil import resolve_name

import streamlit as st

from tailviz.ui.controls import choice, chosen
from tailviz.ui.reproduce.prices import current_study, source_control, study_panel


@dataclass(frozen=True)
class Result:
    """One tab of Reproduce. `view` names its function as "module:function", so that it is imported late."""

    label: str
    view: str
    needs_prices: bool = False


RESULTS = {
    "summary": Result("What holds", "verdicts:summary"),
    "figure-1": Result("Figure 1", "figures:figure_1"),
    "figure-2": Result("Figure 2", "figures:figure_2"),
    "figure-3": Result("Figure 3", "figures:figure_3"),
    "table-1": Result("Table 1", "tables:table_1", needs_prices=True),
    "pairs": Result("120 pairs", "tables:rejections", needs_prices=True),
    "table-2": Result("Table 2", "tables:table_2", needs_prices=True),
    "verdicts": Result("Run all", "tables:all_verdicts", needs_prices=True),
}
_KEYS = tuple(RESULTS)


def current_result() -> Result:
    return RESULTS[chosen("result", _KEYS, _KEYS[0])]


def data_line(result: Result) -> str:
    if result is RESULTS["summary"]:
        return "Recorded on the paper's tickers and dates"
    if not result.needs_prices:
        return "Made-up models, with no prices"
    study = current_study()
    return "No prices are loaded yet" if study is None else study.label


def result_row(result: Result) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        choice(
            "Result",
            "result",
            _KEYS,
            _KEYS[0],
            lambda key: RESULTS[key].label,
            st.segmented_control,
            label_visibility="collapsed",
        )
        if result.needs_prices:
            st.space("stretch")
            source_control()


def show(result: Result) -> None:
    view = resolve_name(f"{__package__}.{result.view}")
    # With a place each, the last result goes at once instead of lingering while this one is computed.
    places = {each: st.empty() for each in RESULTS.values()}
    with places[result].container():
        if not result.needs_prices:
            view()
        elif study := study_panel():
            view(study)
