"""The choice of estimator and its expert options, for any page. They set the visitor's `settings().fit`."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import streamlit as st

from tailviz.models.options import LEVEL_COUNTS, METHOD_LABELS, MIN_A, MIN_LATENT_DF, FitOptions
from tailviz.ui import state

FIRST_LATENT_DF = 8.0


def estimator_control() -> FitOptions:
    """A select box for a `control_row`. Draw it before asking for fits."""
    st.selectbox(
        "Estimator",
        tuple(METHOD_LABELS),
        format_func=METHOD_LABELS.__getitem__,
        help="How the paper's own models are fitted; the others ignore it. Algorithm 1 cannot tell a crash "
        "link from a rally link, and gives no standard errors.",
        width=215,
        **_bound("method", state.settings().fit.method),
    )
    return state.settings().fit


def expert_options() -> FitOptions:
    """The constant A, the latent z and the quantile grid, folded into a button that counts the changes."""
    options, usual = state.settings().fit, FitOptions()
    changed = sum(getattr(options, field) != getattr(usual, field) for field in ("a", "latent_df", "levels"))
    title = "Expert options" + (f" ({changed} changed)" if changed else "")
    with st.popover(title, icon=":material/tune:", key="fit:expert"):
        st.caption("These change the paper's own models, on every page.")
        st.number_input(
            "A, how gently g bends the tails",
            min_value=MIN_A,
            step=0.5,
            format="%g",
            help=f"The constant in g(z) = z (u^z / A + v^−z / A + 1). The paper uses {usual.a:g}.",
            **_bound("a", float(options.a)),
        )
        is_t = options.latent_df is not None
        st.toggle(
            "Student-t latent z, in place of a normal",
            help="Heavier tails still. With u or v above 1 there is then no variance and no correlation.",
            **_bound("latent_df", is_t, lambda on: FIRST_LATENT_DF if on else None, key="fit:latent_t"),
        )
        if options.latent_df is not None:
            st.number_input(
                "Degrees of freedom of z",
                min_value=MIN_LATENT_DF,
                step=1.0,
                format="%g",
                **_bound("latent_df", float(options.latent_df)),
            )
        st.radio(
            "Quantile levels that Algorithm 1 matches",
            LEVEL_COUNTS,
            horizontal=True,
            disabled=options.method != "paper",
            **_bound("levels", options.levels),
        )
    return options


def _bound(
    field: str, shown: object, stored: Callable[[Any], Any] = lambda value: value, key: str | None = None
) -> dict[str, Any]:
    """Widget arguments that show `shown` and write a change to this field of the fit options."""
    name = key or f"fit:{field}"
    st.session_state[name] = shown

    def keep() -> None:
        settings = state.settings()
        changed = replace(settings.fit, **{field: stored(st.session_state[name])})
        state.set_settings(replace(settings, fit=changed))

    return {"key": name, "on_change": keep}
