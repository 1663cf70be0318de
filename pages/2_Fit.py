"""Fit: do the assets crash together more than their correlation suggests, and which model sees it?"""

import streamlit as st

from tailviz.pairs.sweep import PairQuestion
from tailviz.presentation.fit import fit_basis
from tailviz.ui import results, state
from tailviz.ui.controls import choice, corner_control, pair_control, tau_control, top_row
from tailviz.ui.fit.order import order_section
from tailviz.ui.fit.parameters import parameters_section
from tailviz.ui.fit.shapes import quantiles_section, samples_section
from tailviz.ui.fit.tails import days_control, fitted_models, steady_models, tails_section
from tailviz.ui.frame import link, page
from tailviz.ui.options import expert_options, option_control
from tailviz.ui.text import notes, plain

DETAILS = {
    "samples": "Data beside each model",
    "quantiles": "Q–Q plots",
    "parameters": "Parameters",
    "order": "Order of assets",
}

with page("Fit", instead="fixed fits"):
    controls = top_row()
    filtered, period = results.filtered(), state.dataset().period
    names, question = tuple(filtered.residuals.columns), None
    with controls:
        if len(names) > 1:
            first, second = pair_control(names)
            corner = corner_control((names[first], names[second]))
            question = PairQuestion(first, second, tau_control(), corner)
        residuals, days = days_control(filtered, period)
        option_control("method")
        chosen = results.model_picker(folded=True)
        expert_options()
    models = fitted_models(chosen)
    steady = steady_models(models)

    if question is None:
        st.info(
            "Crashing together takes two assets. Until you add one on the Data page, here are its own tails."
        )
        notes(filtered.notes)
        quantiles_section(steady, residuals, [0], days)
        parameters_section(models)
    else:
        tails_section(steady, residuals, question, period, filtered.residuals.iloc[: filtered.train_days])
        st.caption(plain(fit_basis(models)))
        notes(filtered.notes)
        detail = choice(
            "Look closer", "detail", tuple(DETAILS), "samples", DETAILS.__getitem__, st.segmented_control
        )
        if detail == "samples":
            samples_section(steady, residuals, question, days)
        elif detail == "quantiles":
            quantiles_section(steady, residuals, [question.first, question.second], days)
        elif detail == "parameters":
            parameters_section(models)
        else:
            order_section(models, question)
        link("Tail lab", "Next: move the parameters yourself")
