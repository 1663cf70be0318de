"""The parts of a lesson: the row of steps, the idea, the live figure, the task and the formulas."""

from pathlib import Path

import streamlit as st

from tailviz.ui import state
from tailviz.ui.controls import choice, chosen
from tailviz.ui.frame import link
from tailviz.ui.learn.steps import STEPS, Step
from tailviz.ui.live import live

CHART_HEIGHT = 350

_KEYS = tuple(STEPS)
_OTHER_SLIDERS = ("idea", "scenario", "set", "shift", "links", "moments", "example_set", "example_shift")
_STYLE = Path(__file__).with_name("lesson.css").read_text(encoding="utf-8")


def current_step() -> Step:
    return STEPS[chosen("step", _KEYS, _KEYS[0])]


def unlinked(step: Step) -> tuple[str, ...]:
    """The parameters to leave out of a lesson's address: the sliders of other steps and pages."""
    return (*_OTHER_SLIDERS, *(key for key in _KEYS if key != step.key))


def step_row(step: Step) -> None:
    """Every step by number, with Previous and Next where a teacher's pointer finds them each time."""
    position = _KEYS.index(step.key)
    with st.container(horizontal=True, vertical_alignment="center"):
        choice(
            "Step",
            "step",
            _KEYS,
            _KEYS[0],
            lambda key: f"{_KEYS.index(key) + 1} · {STEPS[key].tab}",
            st.segmented_control,
            label_visibility="collapsed",
        )
        st.space("stretch")
        if step.key == _KEYS[-1]:
            link("Tail lab", "Now try the Tail lab", icon=":material/tune:")
        _move_button("Previous", position - 1, icon=":material/arrow_back:")
        _move_button("Next", position + 1, icon=":material/arrow_forward:", primary=True)


def lesson(step: Step) -> None:
    st.html(f"<style>{_STYLE}</style>")
    # With a place each, the last step's panel goes at once instead of lingering under this one.
    places = {key: st.empty() for key in STEPS}
    with places[step.key].container(key="tv-lesson", gap="xsmall"):
        st.markdown(step.idea)
        live(step.key, step.sliders, step.draw, chart_height=CHART_HEIGHT, large=True)
        st.info(f"**Try this.** {step.task}")


def formulas(step: Step) -> None:
    with st.expander("The formulas"):
        for words, latex in step.formulas:
            st.markdown(words)
            st.latex(latex)
    st.caption("The address bar links to this step, with its sliders where you left them.")


def _move_button(label: str, position: int, *, icon: str, primary: bool = False) -> None:
    exists = 0 <= position < len(_KEYS)
    st.button(
        label,
        key=f"learn:{label}",
        type="primary" if primary else "secondary",
        icon=icon,
        icon_position="right" if primary else "left",
        disabled=not exists,
        on_click=state.show,
        kwargs={"step": _KEYS[position] if exists and position else None},
    )
