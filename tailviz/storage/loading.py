"""From a saved file's bytes to an analysis. The whole file is checked before any of it is used."""

import json
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from typing import Any, NoReturn, TypeVar

import msgspec
import pandas as pd

from tailviz.analysis.pipeline import Pipeline
from tailviz.cache import Cache
from tailviz.data.rules import RULES
from tailviz.data.tables import Quotes
from tailviz.errors import TailVizError
from tailviz.forecasting.filters import Filters, restore_filter
from tailviz.forecasting.windows import Schedule
from tailviz.formats import listed
from tailviz.models.base import Model
from tailviz.models.registry import MODELS, family
from tailviz.notes import Note, verbatim
from tailviz.notes.fits import FilterNote, ForecastNote
from tailviz.storage import format as saved
from tailviz.storage.migrations import migrated
from tailviz.storage.rates import loaded_rates
from tailviz.volatility import Filtered
from tailviz.work import ChosenData, PlacedScenario, Work

Parsed = TypeVar("Parsed", bound=saved.SavedWork)
# A window holds three tables of residuals' size, and each of its models at most two more.
FILTER_TABLES, MODEL_TABLES = 3, 2


class DamagedError(TailVizError):
    """A saved analysis that cannot be trusted, raised with the cause alone."""

    def __str__(self) -> str:
        cause = str(self.args[0]).rstrip(".")
        return f"The saved analysis is damaged: {cause}. Nothing was loaded. Use another copy of the file."


def from_json(
    content: bytes, own_quotes: Callable[[], Quotes], remedy: str, cache: Cache | None = None
) -> Pipeline:
    """Open a saved analysis.

    Args:
        own_quotes: Gives the user's prices. It is called only for a file that was saved without its data.
        remedy: How this user can supply those prices, as a sentence.
        cache: Its fits get a private section of this one, and count against its bound.
    """
    file = parsed(content, saved.SavedAnalysis)
    if file.data is None:
        data, notes = _matching_data(own_quotes(), file, remedy)
    else:
        with as_damage():
            quotes, notes = loaded_quotes(file.data, file.returns.source), []
            data = ChosenData(_with_saved_rates(quotes, file), file.selection).checked()
        if not file.returns.is_exactly(data.dataset):
            raise DamagedError("its prices do not match their fingerprint")

    count = len(data.dataset.names)
    missing = {name: note for name in file.models if (note := _why_missing(name, count))}
    if missing and len(missing) == len(file.models):
        causes = " ".join(map(str, missing.values()))
        raise TailVizError(f"{causes} It holds no other model, so nothing was loaded.")
    with as_damage():
        work = Work(data=data.with_saved_fits((cache or Cache()).section()), **vars(file.choices))
        analysis = _with_saved_models(_with_scenarios_placed(work, file), file.models).without(missing)
        analysis = replace(analysis, left_out=(*notes, *analysis.left_out))
        for schedule, fits in file.fits.items():
            if schedule != "eve":
                _adopt(analysis, schedule, fits)
            elif replay := work.questions.replay:
                _adopt(analysis.until(replay.start), "latest", fits)
        return analysis.checked()


def parsed(content: bytes, kind: type[Parsed]) -> Parsed:
    """A file's or a browser's JSON, checked, migrated and typed."""
    with as_damage():
        # Every encoding of JSON has the brace among its first bytes, after any white space.
        is_object = b"{" in content.lstrip()[:8]
        document = is_object and json.loads(content, parse_constant=_refuse, object_pairs_hook=_unique_keys)
    if not isinstance(document, dict) or document.get("format") != saved.FORMAT:
        raise TailVizError(
            "This is not a saved TailViz analysis. Nothing was loaded. "
            "Choose a JSON file that the Save page or --save wrote."
        )
    if type(version := document.get("version")) is not int or version < 1:
        raise DamagedError("its version must be a whole number from 1")
    if version > saved.VERSION:
        raise TailVizError(
            f"This analysis was saved by a newer TailViz, in format version {version}; this one reads up to "
            f"version {saved.VERSION}. Nothing was loaded. Upgrade TailViz to open it."
        )
    with as_damage():
        # JSON can spell half a surrogate pair, which no page or file can hold.
        msgspec.json.encode(document)
        if issubclass(kind, saved.SavedAnalysis):
            settings = (document["choices"] if version > 2 else document)["settings"]
            if saved.checksum(settings, document["fits"]) != document["fits_checksum"]:
                raise DamagedError("its settings and fitted parameters do not match their checksum")
        return msgspec.convert(migrated(document), kind)


def _with_saved_models(work: Work, names: list[str]) -> Pipeline:
    """The analysis with the file's models, whatever the usual ones have become since."""
    known = tuple(name for name in names if name in MODELS)
    if not set(work.picked_models) <= MODELS.keys() or set(Pipeline.of(work).model_names) != set(known):
        work = replace(work, picked_models=known)
    return Pipeline.of(work).only(names)


def _with_scenarios_placed(work: Work, file: saved.SavedAnalysis) -> Work:
    """With the scenarios that name just the fitted assets, as an older file's do, placed on all the assets.

    The two lists differ if an asset could not be filtered. The keys must then not be counted again.
    """
    fitted = file.fits["fixed"].windows[0].assets if "fixed" in file.fits else None

    def placed(each: PlacedScenario) -> PlacedScenario:
        return replace(each, assets=work.data.dataset.names) if list(each.assets) == fitted else each

    scenarios = {name: placed(each) for name, each in work.scenarios.items()}
    return replace(work, scenarios=scenarios, sliders=tuple(map(placed, work.sliders)))


def _refuse(constant: str) -> NoReturn:
    raise DamagedError(f"it holds {constant}, which is not a JSON number")


def _unique_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(members := dict(pairs)) < len(pairs):
        raise DamagedError("one of its objects repeats a key")
    return members


@contextmanager
def as_damage() -> Iterator[None]:
    """Report a stored value that its own class refuses as damage to the file."""
    try:
        yield
    except DamagedError:
        raise
    except (TailVizError, msgspec.ValidationError) as error:
        raise DamagedError(str(error)) from None
    except json.JSONDecodeError as error:
        raise DamagedError(
            f"it is cut short or is not JSON at line {error.lineno}, column {error.colno}"
        ) from None
    except (UnicodeError, RecursionError):
        raise DamagedError("it is not JSON text, or not valid Unicode") from None
    except (ValueError, TypeError, LookupError, ArithmeticError, AttributeError, RuntimeError) as error:
        raise DamagedError("a value in it is missing or has an impossible form") from error


def loaded_quotes(data: saved.SavedQuotes, source: str) -> Quotes:
    dates = pd.to_datetime(data.dates, format="%Y-%m-%d").rename("Date")
    if not (dates.is_monotonic_increasing and dates.is_unique):
        raise DamagedError("its dates are out of order")
    if any(len(values) != len(dates) for values in data.series.values()):
        raise DamagedError("a series in it does not have one value for each date")
    values = pd.DataFrame(data.series, dates, dtype=float)
    return Quotes(
        values,
        source,
        frozenset(data.given_as_returns),
        tuple(map(verbatim, data.notes)),
        data.splits_adjusted,
        currencies=data.currencies,
        wrong_payouts=tuple(data.wrong_payouts),
    )


def _with_saved_rates(quotes: Quotes, file: saved.SavedAnalysis) -> Quotes:
    with as_damage():
        return replace(quotes, rates=loaded_rates(file.rates)) if file.rates else quotes


def _matching_data(quotes: Quotes, file: saved.SavedAnalysis, remedy: str) -> tuple[ChosenData, list[Note]]:
    wanted = file.returns
    if file.selection.rules != RULES and quotes.by_rules:
        with suppress(TailVizError):
            quotes = quotes.by_rules(file.selection.rules)
    quotes = _with_saved_rates(quotes, file)
    # The user's file may have grown since.
    for end in dict.fromkeys([file.selection.end, wanted.last]):
        try:
            data = ChosenData(quotes, replace(file.selection, end=end))
            dataset = data.dataset
        except TailVizError:
            continue
        with as_damage():
            if (exact := wanted.is_exactly(dataset)) or wanted.is_nearly(dataset, quotes):
                return data, [] if exact else [ForecastNote.ROUNDED_PRICES()]
    raise TailVizError(
        f"This analysis was saved without its data, and the prices at hand ({quotes.source}) differ. It "
        f"needs the returns of {listed(file.selection.assets or ())} from {wanted.first} to {wanted.last}, "
        f"as in {wanted.source}. Nothing was loaded. {remedy}"
    )


def _why_missing(name: str, asset_count: int) -> Note | None:
    if name not in MODELS:
        return ForecastNote.UNKNOWN_MODEL(model=name)
    cause = family(name).unavailable(asset_count)
    return ForecastNote.UNAVAILABLE_MODEL(model=name, cause=cause) if cause else None


def _adopt(analysis: Pipeline, schedule: Schedule, fits: saved.SavedFits) -> None:
    """Check that the saved fits are for this schedule's days, and let them stand in for new ones."""
    filtered = [_filtered(analysis, window) for window in fits.windows]
    planned, first = analysis.forecaster.windows(schedule), fits.windows[0]
    starts = {(each.start, each.split) for each in planned}
    if filtered[-1].residuals.index[-1] != analysis.dataset.returns.index[-1] or any(
        (each.window.start, each.window.split) not in starts for each in fits.windows
    ):
        raise DamagedError("its fits are not for the days that its settings give")
    if schedule != "latest" and (
        absent := [name for name in analysis.dataset.names if name not in first.assets]
    ):
        filtered[0] = replace(
            filtered[0], findings=(FilterNote.NOT_SAVED(assets=absent), *filtered[0].findings)
        )
    models = {
        name: [
            _model(name, window.models[name], each)
            for window, each in zip(fits.windows, filtered, strict=True)
        ]
        for name in analysis.model_names
        if name in first.models
    }
    filters = Filters(tuple(filtered), tuple(map(saved.loaded_note, fits.skipped)))
    analysis.forecaster.adopt(schedule, filters, models)
    cells = sum(each.residuals.size for each in filtered)
    analysis.cache.reserve(8 * cells * (FILTER_TABLES + MODEL_TABLES * len(models)))


def _filtered(analysis: Pipeline, stored: saved.SavedWindow) -> Filtered:
    parameters = pd.DataFrame(stored.filter, stored.assets)
    return restore_filter(analysis.dataset, stored.window, parameters, analysis.settings.volatility)


def _model(name: str, stored: saved.SavedModel, filtered: Filtered) -> Model:
    parts = saved.training_parts(filtered.train)
    state = {key: parts[key] if part == saved.FROM_TRAINING else part for key, part in stored.state.items()}
    model = family(name).model.from_state(state)
    if model.names != tuple(filtered.residuals.columns):
        raise DamagedError("a model is not for the assets of the volatility filter")
    model.findings = tuple(map(saved.loaded_note, stored.notes)) or model.findings
    return model
