"""Portfolio: what it could lose on the next day and under a stress, and how a scenario changes that."""

import streamlit as st

from tailviz.models.scenario import Scenario
from tailviz.presentation import risk as wording
from tailviz.risk.what_if import RiskQuestion
from tailviz.ui import results, scenario_state, state
from tailviz.ui.controls import tau_control, top_row
from tailviz.ui.frame import link, page
from tailviz.ui.lab.start import Start, moments_control
from tailviz.ui.portfolio import choices, controls
from tailviz.ui.portfolio.details import details
from tailviz.ui.portfolio.panel import portfolio_panel, slider_asset_control
from tailviz.ui.text import plain

with page("Portfolio"):
    row, panel = top_row(), st.container(gap=None)
    names, period = results.analysis().forecaster.assets, state.dataset().period
    portfolio, warning = choices.portfolio(names)
    with row:
        controls.holdings_control(names, portfolio)
        question = RiskQuestion(portfolio, controls.stress_control(names, period), tau_control())
        name = results.model_control(for_portfolio=True)
    with panel.container(gap=None):
        if warning:
            st.warning(plain(warning), icon=":material/warning:")
        fit = results.latest(name)
        model = fit.model
    with row:
        asset = slider_asset_control(model, question)
        scenario = Scenario(name)
        if model.family.has_knobs:
            scenario = moments_control(Start(model, choices.scenario(name), scenario_state.store))
    with panel:
        portfolio_panel(results.analysis([name], **vars(question)), scenario, asset)
    st.caption(plain(f"Holdings: {wording.holdings(portfolio)}. {wording.basis(fit, period)}"))

    details(name, question)
    link("Save", "Next: save this analysis, or export a report")
