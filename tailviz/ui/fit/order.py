"""How much the results move with the order of the assets, on request."""

from collections.abc import Sequence
from typing import Any

import pandas as pd
import streamlit as st

from tailviz.formats import expected_count, share, verdict
from tailviz.models.base import Model
from tailviz.pairs.order import fits_by_order, order_table, other_orders
from tailviz.pairs.sweep import PairQuestion
from tailviz.presentation import fit as words
from tailviz.ui import state
from tailviz.ui.controls import CONFIDENCES, chosen, control_row
from tailviz.ui.frame import link
from tailviz.ui.session import Slot
from tailviz.ui.text import answer, progress_bar, table
from tailviz.volatility import Filtered

_FITS: Slot[dict[Model, Any]] = Slot("fit:orders", dict)
_HEADINGS = {
    "order": "Order",
    "tail_dependence": "λ(τ)",
    "error": "± error",
    "violations": "Violations",
    "expected": "Expected",
    "verdict": "Coverage verdict",
    "train_score": "Log score, training",
    "test_score": "Log score, test",
}


def order_section(models: Sequence[Model], filtered: Filtered, question: PairQuestion) -> None:
    ordered = [model for model in models if model.family.order_matters]
    if not ordered:
        st.info("None of the chosen models depends on the order. Add a lower-triangular one under Models.")
        return
    st.caption(
        "In these models an asset feels only the shocks of the assets before it, so the order is part of the "
        "model. Refit in other orders to see how much of your result is due to it."
    )
    # Only the refits of the models on the page are kept, so new data or settings leave none behind.
    kept = {model: fits for model, fits in _FITS.get().items() if model in ordered}
    _FITS.set(kept)
    for model in ordered:
        with control_row():
            st.markdown(f"**{model.family.label}**", width="content")
            others = len(other_orders(model.names))
            title = f"Refit in {others} other orders" if others > 1 else "Refit in the other order"
            asked = model not in kept and st.button(
                title, key=f"fit:reorder:{model.family.name}", type="primary"
            )
        if asked:
            with progress_bar() as progress:
                kept[model] = fits_by_order(model, filtered.train, state.settings().fit, progress)
            st.rerun()
        if model in kept:
            _results(kept[model], filtered, question)
    if kept:
        st.caption(
            "The first row is your order. The log score is the mean log density of all assets, and higher is "
            "better. Choose an order by the training score: one picked on the test part flatters every test."
        )
        link("Data", "Change the order on the Data page")


def _results(fits: Sequence[Model], filtered: Filtered, question: PairQuestion) -> None:
    pair = fits[0].names[question.first], fits[0].names[question.second]
    confidence = chosen("confidence", CONFIDENCES, 0.95)
    with st.spinner("Testing each order"):
        found = order_table(
            fits, filtered.train, filtered.test, pair, question.tau, question.corner, confidence
        )
    answer(words.order_sentence(found, pair))
    shown: pd.DataFrame = found.assign(order=found["order"].map(", ".join))
    table(
        shown.drop(columns=[] if found["error"].any() else ["error"]).rename(columns=_HEADINGS),
        f"{fits[0].family.label} by order",
        {"λ(τ)": share, "± error": words.error_text, "Expected": expected_count, "Coverage verdict": verdict},
        column_config={"Order": st.column_config.TextColumn(width="large")},
    )
