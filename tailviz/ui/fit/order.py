"""How much the results move with the order of the assets, on request."""

from collections.abc import Sequence

import streamlit as st

from tailviz.analysis.orders import OrderStudy
from tailviz.formats import expected_count, share, verdict
from tailviz.models.base import Model
from tailviz.models.registry import family
from tailviz.pairs.sweep import PairQuestion
from tailviz.presentation import fit as words
from tailviz.ui import results
from tailviz.ui.controls import CONFIDENCES, chosen, control_row
from tailviz.ui.frame import link
from tailviz.ui.text import answer, table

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


def order_section(models: Sequence[Model], question: PairQuestion) -> None:
    ordered = [model for model in models if model.family.order_matters]
    if not ordered:
        st.info("None of the chosen models depends on the order. Add a lower-triangular one under Models.")
        return
    st.caption(
        "In these models an asset feels only the shocks of the assets before it, so the order is part of the "
        "model. Refit in other orders to see how much of your result is due to it."
    )
    has_results = False
    for model in ordered:
        name = model.family.name
        study = OrderStudy(results.analysis([name]), name)
        with control_row():
            st.markdown(f"**{model.family.label}**", width="content")
            others = len(study.others)
            title = f"Refit in {others} other orders" if others > 1 else "Refit in the other order"
            place = st.empty()
        if study.is_fitted or place.button(title, key=f"fit:reorder:{name}", type="primary"):
            place.empty()
            _results(study, (model.names[question.first], model.names[question.second]), question.corner)
            has_results = True
    if has_results:
        st.caption(
            "The first row is your order. The log score is the mean log density of all assets, and higher is "
            "better. Choose an order by the training score: one picked on the test part flatters every test."
        )
        link("Data", "Change the order on the Data page")


def _results(study: OrderStudy, pair: tuple[str, str], corner: str) -> None:
    with results.working(study.analysis, "orders") as busy, st.spinner("Testing each order"):
        orders = OrderStudy(busy, study.name).table(pair, corner, chosen("confidence", CONFIDENCES, 0.95))
    answer(words.order_sentence(orders, pair))
    shown = orders.assign(order=orders["order"].map(", ".join))
    table(
        shown.drop(columns=[] if orders["error"].any() else ["error"]).rename(columns=_HEADINGS),
        f"{family(study.name).label} by order",
        {"λ(τ)": share, "± error": words.error_text, "Expected": expected_count, "Coverage verdict": verdict},
        column_config={"Order": st.column_config.TextColumn(width="large")},
    )
