"""How a visit's work begins: from its link, over whatever work the browser has kept."""

from dataclasses import dataclass, replace

from tailviz.errors import TailVizError
from tailviz.ui import state
from tailviz.ui.session import Slot
from tailviz.ui.text import clear_notices, notice, progress_bar, tell
from tailviz.work import ChosenData, Work
from tailviz.work.link import Link, chooses_data, linked_data, with_linked_choices

# Only a fit can tell whether a link's sliders exist, and the first page may need no fit.
HAS_UNCHECKED_SLIDERS = Slot("opening:sliders", bool)

_NO_FILE = (
    "This link was made with an uploaded file, which neither a link nor this browser holds, so {shown} is "
    "shown. Upload the file on the Data page."
)


@dataclass(frozen=True)
class Displaced:
    """Kept work that is not shown, and why. It stays in the browser until the visitor gives it up."""

    work: Work
    why: str


def open_work(link: Link, page: str, kept: Work | None) -> Displaced | None:
    """Set the visitor's work. The link's choices win, and the kept work fills in what it leaves open.

    Gives the kept work back if the link shows other data, settings or holdings in its place.
    """
    clear_notices()
    wanted = linked_data(link, kept.data if kept else None)
    is_kept_data = kept is not None and wanted.quotes is kept.data.quotes
    is_kept_data &= "data" in link or (kept is not None and wanted is kept.data)
    why_displaced = "This link shows another view."
    try:
        data = loaded(wanted)
    except TailVizError as error:
        if is_kept_data and not chooses_data(link):
            data, is_kept_data = ChosenData.example(), False
            why_displaced = f"It could not be brought back, so other data is shown. {error}"
        else:
            data = replace(wanted, problem=f"The link's data could not be loaded. {error}")
    if "data" in link and data.source != "files" and not (kept and kept.data.source == "files"):
        notice(_NO_FILE.format(shown="your last data" if is_kept_data else "the bundled sample"))

    if kept is None:
        start = Work(data=data)
    elif is_kept_data:
        start = replace(kept, data=data)
    else:
        start = Work(data=data).joined_with(kept)
    work, problems = with_linked_choices(start, link, page)
    for problem in problems:
        tell(problem)
    HAS_UNCHECKED_SLIDERS.set(work.sliders != start.sliders)
    state.adjust(work)
    if kept is None:
        return None
    keeps_portfolio = kept.portfolio in (None, work.portfolio)
    is_kept_work = is_kept_data and keeps_portfolio and work.settings == kept.settings
    return None if is_kept_work else Displaced(kept, why_displaced)


def loaded(data: ChosenData) -> ChosenData:
    """Downloaded and checked. The opening example needs neither, so the first page starts quickly."""
    if data == ChosenData.example():
        return data
    with progress_bar() as progress:
        return data.fetched(progress)
