"""Between the visitor's work and the saved analysis that their browser keeps."""

from dataclasses import fields, replace

import msgspec

from tailviz.data.sample import sample_quotes
from tailviz.data.tables import Quotes
from tailviz.errors import TailVizError
from tailviz.models.registry import default_models
from tailviz.options import options_of
from tailviz.risk.portfolio import Portfolio
from tailviz.risk.questions import RiskQuestion
from tailviz.settings import Settings
from tailviz.storage import kept
from tailviz.storage.format import Kept, SavedAnalysis
from tailviz.storage.loading import parsed
from tailviz.storage.saving import as_text, document_of
from tailviz.ui import results, scenario_state, state, url, workspace
from tailviz.ui.data import library
from tailviz.ui.data.changes import loaded_quotes
from tailviz.ui.portfolio import choices
from tailviz.ui.text import clear_notices, notice, progress_bar
from tailviz.ui.workspace import Work


def text_of(work: Work, aside: SavedAnalysis | None) -> str:
    """The record without its files. Work that is `aside` stays in it, with what no link can hold."""
    if aside is None:
        analysis = replace(
            results.analysis(results.chosen_models()),
            question=work.question,
            sliders=work.sliders,
            focus=work.focus,
        )
        aside = document_of(analysis, {}, with_data=False)
        aside.kept = Kept(state.source_of(work.quotes), list(work.quotes.tickers), {})
    assert aside.kept is not None
    assets = {name: list(names) for name, (_, names) in work.scenarios.items()}
    return as_text(
        msgspec.structs.replace(
            aside,
            scenarios={name: each for name, (each, _) in work.scenarios.items()},
            question=replace(aside.question, compared=work.question.compared),
            kept=msgspec.structs.replace(aside.kept, scenario_assets=assets),
        )
    )


def read(text: str) -> SavedAnalysis:
    """The record. What no link can hold joins the visitor's work, whatever else is taken from it."""
    record = parsed(text.encode())
    tables, notes = kept.files_of(record)
    own, record.files = library.files(), None
    record.kept = record.kept or Kept("sample", [], {})
    known = {(table.source, table.values.shape) for table in own.tables}
    if new := [library.Upload.of(each) for each in tables if (each.source, each.values.shape) not in known]:
        library.set_files(library.Files.of((*own.uploads, *new), None if own.uploads else notes))
    assets = record.kept.scenario_assets
    placed = {name: (each, tuple(assets.get(name, ()))) for name, each in record.scenarios.items()}
    scenario_state.set_every_named(placed | scenario_state.every_named())
    choices.set_compared(choices.compared() or dict(record.question.compared))
    return record


def restore(record: SavedAnalysis) -> bool:
    """Go on from the record, under the link's explicit choices. False if those displaced any of it."""
    assert record.kept is not None
    if not state.link_chooses_data():
        clear_notices()
        state.load(_quotes(record.kept), record.selection)
        if url.linked("data") and record.kept.source != "files":
            notice(
                "This link was made with an uploaded file that this browser lacks, so your last data "
                "is shown."
            )
    elif not _is_shown(record):
        return False
    if url.linked("weights") == choices.UNLISTED:
        url.remember("weights", None)
    linked, own = workspace.current(), _work(record, state.quotes())
    options = {name: getattr(linked.settings, name) for name in options_of(Settings) if url.linked(name)}
    moves = any(map(url.linked, ("scenario", "set", "shift", "links", "moments")))
    work = replace(
        linked,
        settings=replace(own.settings, **options),
        models=linked.models or own.models,
        focus=linked.focus or own.focus,
        question=_question(own.question, linked.question),
        sliders=linked.sliders if moves else own.sliders,
    )
    workspace.adopt(work)
    return (work.settings, work.question.portfolio) == (own.settings, own.question.portfolio)


def return_to(record: SavedAnalysis) -> None:
    assert record.kept is not None
    with workspace.undoable("the return to your work"):
        workspace.adopt(_work(record, _quotes(record.kept)))


def is_slight(record: SavedAnalysis) -> bool:
    """Whether it is only some tickers, held equally."""
    return (
        bool(record.kept and record.kept.source != "files")
        and len({*record.question.portfolio.weights.values()}) == 1
    )


def _work(record: SavedAnalysis, quotes: Quotes) -> Work:
    is_usual = set(record.models) == set(default_models(len(record.selection.assets or ())))
    return Work(
        quotes,
        record.selection,
        record.settings,
        () if is_usual else tuple(record.models),
        record.focus,
        record.question,
        record.sliders,
        scenario_state.every_named(),
        library.files(),
    )


def _quotes(origin: Kept) -> Quotes:
    if origin.source == "sample":
        return sample_quotes()
    if origin.source == "yahoo":
        from tailviz.data.yahoo import download

        with progress_bar() as progress:
            return download(origin.tickers, progress=progress)
    if (joined := library.files().joined) is None:
        raise TailVizError("Its file was too large to keep. Add it again on the Data page.")
    return joined


def _is_shown(record: SavedAnalysis) -> bool:
    """Whether the link's data is the record's, as after a reload."""
    if (quotes := loaded_quotes()) is None or record.kept is None:
        return False
    shown = replace(state.selection(), assets=state.chosen_names(), market=None)
    origin = state.source_of(quotes), list(quotes.tickers), shown
    return origin == (record.kept.source, record.kept.tickers, replace(record.selection, market=None))


def _question(own: RiskQuestion, linked: RiskQuestion) -> RiskQuestion:
    """The link's parts where they are not the defaults, and the visitor's own elsewhere."""
    usual, held = RiskQuestion(linked.portfolio), linked.portfolio
    parts = {
        f.name: getattr(linked, f.name)
        for f in fields(usual)
        if getattr(linked, f.name) != getattr(usual, f.name)
    }
    # A link rounds the weights, and has none where there were too many.
    weights = held.weights if url.recall("weights") else own.portfolio.weights
    if url.pack(sorted(weights.items())) == url.pack(sorted(own.portfolio.weights.items())):
        weights = own.portfolio.weights
    value = held.value if url.linked("value") else own.portfolio.value
    notes = (own.portfolio if weights is own.portfolio.weights else held).notes
    return replace(own, **parts | {"portfolio": Portfolio(weights, value, notes)})
