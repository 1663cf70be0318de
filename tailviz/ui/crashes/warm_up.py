"""Get the Crashes page ready while the server's first visitor is still reading Home."""

import threading
from contextlib import suppress
from importlib import import_module

from tailviz.errors import TailVizError
from tailviz.work import ChosenData, Work

# Home's own picture is sent first.
DELAY_SECONDS = 0.2

_started = threading.Lock()
_first_answer = threading.Lock()


def start(work: Work) -> None:
    """Begin in the background, once in the server's life."""
    if _started.acquire(blocking=False):
        thread = threading.Timer(DELAY_SECONDS, _prepare, [work.data])
        thread.daemon = True
        thread.start()


def wait() -> None:
    """Until the example's first answer is ready, if it is under way. Doing it twice would be slower."""
    with _first_answer:
        pass


def _prepare(data: ChosenData) -> None:
    """Import what every answer needs, and if the opening example is shown, work out its answer too."""
    shows_example = data == ChosenData.example()
    with suppress(TailVizError):
        with _first_answer:
            import_module("tailviz.ui.crashes.page")
            from tailviz.analysis.pipeline import Pipeline
            from tailviz.presentation.charts.crashes import DatedMap
            from tailviz.ui.results import SHARED_CACHE

            if shows_example:
                analysis = Pipeline.of(Work(data=data), SHARED_CACHE)
                linkage = analysis.linkage_so_far()
                # Plotly loads each kind of chart when it is first drawn.
                DatedMap(linkage, linkage.closest)
        if shows_example:
            analysis.linkage()
    # Larger lists need these two as well.
    for module in ("scipy.stats", "arch"):
        import_module(module)
