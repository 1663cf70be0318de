"""Work out the opening example's answer while the first visitor is still reading Home."""

import threading
from contextlib import suppress

from tailviz.errors import TailVizError
from tailviz.work import ChosenData, Work

# Home's own picture is sent first.
DELAY_SECONDS = 0.2

_started = threading.Lock()
_first_answer = threading.Lock()


def start(work: Work) -> None:
    """Begin in the background, once in the server's life, if this visitor has the example open."""
    if work.data == ChosenData.example() and _started.acquire(blocking=False):
        thread = threading.Timer(DELAY_SECONDS, _compute)
        thread.daemon = True
        thread.start()


def wait() -> None:
    """Until the example's first answer is ready, if it is under way. Doing it twice would be slower."""
    with _first_answer:
        pass


def _compute() -> None:
    with suppress(TailVizError):
        with _first_answer:
            # The imports are most of the wait.
            import tailviz.ui.crashes.page  # noqa: F401
            from tailviz.analysis.pipeline import Pipeline
            from tailviz.presentation.charts.crashes import DatedMap
            from tailviz.ui.results import SHARED_CACHE

            analysis = Pipeline.of(Work(data=ChosenData.example()), SHARED_CACHE)
            linkage = analysis.linkage_so_far()
            DatedMap(linkage, linkage.closest)
        analysis.linkage()
