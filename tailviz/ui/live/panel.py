"""The server's half of a live panel.

Streamlit's slider reports only on release, and its chart is rebuilt on each change. So `js/panel.js` owns the
sliders and the charts. It asks for the views along one slider, a batch at a time, and draws a drag from them.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any
from uuid import uuid4

import streamlit as st

from tailviz.presentation.charts.style import CONFIG
from tailviz.presentation.view import Click, Slider, Values
from tailviz.ui import state
from tailviz.ui.live import files, wire
from tailviz.ui.live.inbox import Inbox
from tailviz.ui.text import within
from tailviz.work.link import pack, unpack

# How long the server may spend on one batch of frames. It is shorter while the user waits for the batch.
BATCH_SECONDS = 0.15
URGENT_SECONDS = 0.06


def live(
    key: str,
    sliders: Sequence[Slider],
    draw: wire.Draw,
    *,
    start: Mapping[str, float] | None = None,
    on_settle: Callable[[Values], None] | None = None,
    on_click: Callable[[Click], None] | None = None,
    rerun: bool = False,
    slow: bool = False,
    active: str | None = None,
    chart_height: int = 340,
    columns: int | None = None,
    large: bool = False,
) -> None:
    """Sliders beside a view that follows them.

    Args:
        key: The panel's name, and its URL parameter when there is no `start`.
        draw: The view at these positions. It is also called in advance, for each step of a slider,
            so it must not call Streamlit or keep the positions.
        start: Positions that the page keeps itself. Without it, the panel keeps them.
        on_settle: Called with the positions when a slider is released.
        on_click: Called when a chart's point or cell is clicked, before the view is drawn again.
        rerun: Run the whole page after a release or a click, for what depends on them outside the panel.
        slow: For a `draw` of more than about 20 ms. It is called for some 35 steps of a slider, and the
            browser interpolates the charts between them, and any text that is declared as `Figures`.
        active: The slider to mark until another is touched.
        columns: Charts in a row; all of them by default.
        large: Whether to use type that can be read from the back of a room. Charts set their own.
    """
    by_key = {slider.key: slider for slider in sliders}
    ranges = {slider.key: (slider.low, slider.high) for slider in sliders}
    positions = within(unpack(state.view(key)), ranges) if start is None else start
    values = Values({name: positions.get(name, slider.value) for name, slider in by_key.items()}, active)
    data: dict[str, Any] = {
        "sliders": sliders,
        # Identifies this set of sliders, so that a late request about another set is ignored.
        "edition": str(hash(tuple(sliders))),
        # The browser discards the frames that it holds when this changes.
        "run": uuid4().hex,
        "slow": slow,
        "large": large,
        "clicks": on_click is not None,
        "chartHeight": chart_height,
        "columns": columns,
        "config": CONFIG,
        "plotly": files.plotly_addresses(),
    }
    shown: dict[str, Any] = {}
    component, inbox = files.panel_component(), Inbox(key)

    def settle(move: Mapping[str, Any]) -> None:
        """Take in a release: keep the positions, and tell the page of them and of any click."""
        values.update(_usable(move["values"], by_key))
        values.active = move["active"] if move["active"] in by_key else values.active
        shown.clear()
        if start is None:
            moved = (item for item in values.items() if item[1] != by_key[item[0]].value)
            state.show(**{key: pack(moved) or None})
        if on_settle is not None:
            on_settle(values)
        if on_click is not None and (click := move.get("click")):
            data["run"] = uuid4().hex
            on_click(Click(int(click["chart"]), int(click["trace"]), tuple(map(int, click["point"]))))

    def frames(move: Mapping[str, Any]) -> dict[str, Any]:
        """The batch that the browser asked for, along the slider that is being dragged."""
        wanted = (
            Values(values | _usable({**move["values"], move["active"]: place}, by_key), move["active"], True)
            for place in move["positions"]
        )
        return wire.batch(draw, wanted, move["clouds"], URGENT_SECONDS if move["urgent"] else BATCH_SECONDS)

    @st.fragment
    def follow() -> None:
        """Answer the browser's latest request. As a fragment, it runs without the rest of the page."""
        move, batch = inbox.latest(), None
        if inbox.is_new(move) and move.get("edition") == data["edition"]:
            if move["wants"] == "release":
                settle(move)
            elif move["wants"] == "detail":
                shown.clear()
            elif shown:
                batch = frames(move)
            # Marked last: if another control interrupts this run, the next one takes the move again.
            inbox.mark_handled(move)
            if rerun and move["wants"] == "release":
                st.rerun()
        if not shown:
            shown.update(wire.frame(draw, values), values=values, active=values.active, stamp=uuid4().hex)
        answer = {**data, **shown, "answers": move.get("id"), "batch": batch}
        component(key=inbox.widget_key, data=wire.encode(answer), on_move_change=lambda: None)

    follow()


def _usable(positions: Mapping[str, Any], sliders: Mapping[str, Slider]) -> dict[str, float]:
    """The browser's positions that belong to a slider and are numbers, each held within its range."""
    return {
        key: min(max(float(value), sliders[key].low), sliders[key].high)
        for key, value in positions.items()
        if key in sliders and isinstance(value, int | float) and math.isfinite(value)
    }
