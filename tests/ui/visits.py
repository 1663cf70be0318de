"""Reading and presetting the work of a page under AppTest."""

from dataclasses import replace

from tailviz.ui.keeping.keeper import _Keeper
from tailviz.work import ChosenData, Work
from tailviz.work.history import UndoHistory
from tailviz.work.link import with_linked_choices


def work_of(app):
    return app.session_state["state:history"].work


def change_work(app, **changes):
    history = app.session_state["state:history"]
    app.session_state["state:history"] = replace(history, work=replace(history.work, **changes))


def start_on(app, quotes, link):
    """Begin the visit on these prices, as if they had been uploaded, under the link's other choices."""
    work, _ = with_linked_choices(Work(data=ChosenData(quotes)), link, "")
    app.session_state["state:history"] = UndoHistory(work)
    app.session_state["keeping:keeper"] = _Keeper(waiting=False, seen=work)
