"""Choose the prices, see what was noticed in them, and check the volatility filter."""

import streamlit as st

from tailviz.errors import TailVizError
from tailviz.scoring.kupiec import short_test_note
from tailviz.ui import results, state
from tailviz.ui.data.choices import filter_controls, selection_controls
from tailviz.ui.data.filter_report import diagnostics_section, parameters_section
from tailviz.ui.data.overview import findings_list, flags_table, headline, history, warnings_first
from tailviz.ui.data.sources import source_controls
from tailviz.ui.frame import link, page
from tailviz.ui.text import plain

with page("Data"):
    upload_place, answer_place = st.container(), st.empty()
    controls, picture = st.columns([1, 2.5], gap="medium")
    with controls:
        below_upload = source_controls(upload_place)
    dataset, settings = state.dataset(), state.settings()
    with controls:
        selection_controls()
        filter_controls()
        link("Crashes", "Next: see which crash together")

    with below_upload or picture:
        findings = warnings_first(dataset.findings)
    filtered = None
    with picture:
        try:
            filtered = results.filtered()
        except TailVizError as error:
            answer_place.error(plain(error), icon=":material/error:")
        else:
            # After an upload, what was read comes first, and this sentence opens the filter's section.
            if below_upload is None:
                with answer_place:
                    headline(dataset, filtered)
            findings += filtered.findings
            if too_short := short_test_note(len(filtered.test), 0.01, period=dataset.period):
                findings.append(too_short)
        history(dataset, filtered)
        findings_list(findings)
        flags_table(dataset.flags)

    if filtered is not None:
        if below_upload is not None:
            st.space("medium")
            headline(dataset, filtered)
        parameters_section(dataset, filtered, settings.volatility)
        diagnostics_section(dataset, filtered)
