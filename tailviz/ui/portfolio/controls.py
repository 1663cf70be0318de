"""The widgets that set the holdings, the model and the stress."""

from collections.abc import Sequence

import streamlit as st

from tailviz.errors import TailVizError
from tailviz.risk.portfolio import MAX_WEIGHT, Portfolio, parse_weights
from tailviz.risk.stress import DEFAULT_ONE_IN, MAX_ONE_IN, Stress
from tailviz.ui.portfolio import choices
from tailviz.ui.text import plain

# More assets than this are typed or pasted as lines.
MAX_WEIGHT_BOXES = 12
DEFAULT_FALL = 5.0
_OPEN, _PROBLEM = "portfolio:editing", "portfolio:problem"


def holdings_control(names: Sequence[str], portfolio: Portfolio) -> None:
    """A button that opens the weights and the value. A refused entry stays, beside its message."""
    # New keys put other holdings into the boxes.
    edition = f"portfolio:{hash((tuple(names), portfolio.value, *portfolio.weights.items()))}"
    few = len(names) <= MAX_WEIGHT_BOXES

    def apply(equal: bool) -> None:
        typed = st.session_state
        try:
            if equal:
                weights = choices.every_stock(names).weights
            elif few:
                weights = {name: (typed[f"{edition}:{at}"] or 0) / 100 for at, name in enumerate(names)}
            else:
                weights = parse_weights(typed[f"{edition}:lines"].splitlines(), names)
            choices.set_portfolio(Portfolio(weights, typed[f"{edition}:value"]))
            st.session_state[_OPEN] = False
        except TailVizError as error:
            st.session_state[_PROBLEM] = str(error)

    opener = st.popover("Edit holdings", icon=":material/edit:", type="primary", key=_OPEN, on_change="rerun")
    with opener, st.form(edition, border=False, width=440):
        st.number_input(
            "Value, in any currency",
            value=portfolio.value,
            step=1000.0,
            format="%.2f",
            key=f"{edition}:value",
        )
        (_weight_boxes if few else _weight_lines)(names, portfolio, edition)
        st.caption("A negative weight is a short. Weights are used as typed; what is left of 100% is cash.")
        if problem := st.session_state.pop(_PROBLEM, None):
            st.error(plain(problem), icon=":material/error:")
        with st.container(horizontal=True):
            st.form_submit_button("Apply", type="primary", on_click=apply, args=(False,))
            st.form_submit_button("Equal weights", on_click=apply, args=(True,))


def stress_control(names: Sequence[str], period: str) -> Stress:
    """Three widgets that read as a sentence: which asset, what happens to it, and how badly."""
    stress, typed = choices.stress(names), st.session_state
    typed["stress:asset"] = names[0] if stress.asset is None else stress.asset
    typed["stress:kind"] = "rank" if stress.fall is None else "fall"
    typed["stress:one_in"] = round(stress.one_in or DEFAULT_ONE_IN)
    typed["stress:fall"] = min(max(stress.fall or DEFAULT_FALL, 0.01), 99.99)

    def keep() -> None:
        asset = None if typed["stress:asset"] == names[0] else typed["stress:asset"]
        if typed["stress:kind"] == "fall":
            choices.set_stress(Stress(asset, fall=typed.get("stress:fall") or DEFAULT_FALL))
        else:
            choices.set_stress(Stress(asset, one_in=typed.get("stress:one_in") or DEFAULT_ONE_IN))

    kinds = {"rank": f"has its worst {period}", "fall": "falls"}
    st.selectbox("Stressed asset", names, key="stress:asset", on_change=keep, width=135)
    st.selectbox(
        "Stress", tuple(kinds), format_func=kinds.__getitem__, key="stress:kind", on_change=keep, width=175
    )
    if stress.fall is None:
        st.number_input(
            f"Out of ({period}s)", 2, MAX_ONE_IN, step=50, key="stress:one_in", on_change=keep, width=140
        )
    else:
        st.number_input(
            "By at least (%)", 0.01, 99.99, step=1.0, key="stress:fall", on_change=keep, width=140
        )
    return stress


def _weight_boxes(names: Sequence[str], portfolio: Portfolio, edition: str) -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        for at, name in enumerate(names):
            st.number_input(
                f"{plain(name)} (%)",
                -100 * MAX_WEIGHT,
                100 * MAX_WEIGHT,
                min(max(100 * portfolio.weights.get(name, 0.0), -100 * MAX_WEIGHT), 100 * MAX_WEIGHT),
                step=5.0,
                key=f"{edition}:{at}",
                width=135,
            )


def _weight_lines(names: Sequence[str], portfolio: Portfolio, edition: str) -> None:
    st.text_area(
        "Weights, an asset a line",
        "\n".join(f"{name} {100 * weight:.8g}%" for name, weight in portfolio.weights.items()),
        height=240,
        key=f"{edition}:lines",
        help="Type them, or paste two columns from a spreadsheet. 25% and 0.25 mean the same. "
        "An asset without a line is not held.",
    )
