"""From a saved file's bytes to its contents. The whole file is checked before any of it is used."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace

import numpy as np
import pandas as pd

from tailviz.analysis.contents import Contents
from tailviz.data.prepare import prepare
from tailviz.data.selection import Selection
from tailviz.data.tables import Dataset, Quotes
from tailviz.errors import TailVizError
from tailviz.formats import listed
from tailviz.models.base import Model
from tailviz.models.registry import MODELS, family
from tailviz.models.scenario import Scenario
from tailviz.notes import verbatim
from tailviz.risk.portfolio import Portfolio
from tailviz.risk.stress import Stress
from tailviz.risk.what_if import RiskQuestion
from tailviz.settings import Settings
from tailviz.storage.fields import DamagedError, Field, parse
from tailviz.storage.saving import FILTER_PARAMETERS, FORMAT, VERSION, checksum, fingerprint
from tailviz.volatility import Filtered, apply_filter


def from_json(content: bytes, own_quotes: Callable[[], Quotes], remedy: str) -> Contents:
    """Open a saved analysis.

    Args:
        own_quotes: Gives the user's prices. It is called only for a file that was saved without its data.
        remedy: How this user can supply those prices, as a sentence.
    """
    root = _checked_root(content)
    with _as_damage():
        selection, settings = _selection(root["selection"]), _settings(root["settings"])
        if checksum(root["settings"].value, root["fits"].value) != root["fits_checksum"].text():
            raise DamagedError("its settings and fitted parameters do not match their checksum")
    if root["data"].is_null:
        quotes, selection, dataset = _matching_data(own_quotes(), selection, root["returns"], remedy)
    else:
        with _as_damage():
            quotes = _quotes(root["data"], root["returns"]["source"].text())
            dataset = prepare(quotes, selection)
        if fingerprint(dataset) != root["returns"]["fingerprint"].text():
            raise DamagedError("its prices do not match their fingerprint")

    models, notes = _models(root["fits"]["models"], len(root["fits"]["filter"].elements()))
    with _as_damage():
        filtered = _filtered(root["fits"], dataset, settings)
        if any(model.names != tuple(filtered.residuals.columns) for model in models.values()):
            raise DamagedError("a model is not for the assets of the volatility filter")
        focus = root["focus"].text_or_null()
        return Contents(
            quotes,
            selection,
            dataset,
            settings,
            filtered,
            models,
            _question(root),
            scenarios={name: _scenario(each) for name, each in root["scenarios"].members().items()},
            sliders=None if root["sliders"].is_null else _scenario(root["sliders"]),
            focus=focus if focus in models else None,
            notes=notes,
        )


def _checked_root(content: bytes) -> Field:
    # Every encoding of JSON has the brace among its first bytes, after any white space.
    document = parse(content) if b"{" in content.lstrip()[:8] else None
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise TailVizError(
            "This is not a saved TailViz analysis. Nothing was loaded. "
            "Choose a JSON file that the Save page or --save wrote."
        )
    root = Field(document)
    version = root["version"].whole()
    if version > VERSION:
        raise TailVizError(
            f"This analysis was saved by a newer TailViz, in format version {version}; this one reads up to "
            f"version {VERSION}. Nothing was loaded. Upgrade TailViz to open it."
        )
    if version < 1:
        raise DamagedError(f"there is no format version {version}")
    return root


@contextmanager
def _as_damage() -> Iterator[None]:
    """Report a stored value that its own class refuses as damage to the file."""
    try:
        yield
    except DamagedError:
        raise
    except TailVizError as error:
        raise DamagedError(str(error)) from None
    except (ValueError, TypeError, LookupError, ArithmeticError, AttributeError, RuntimeError) as error:
        raise DamagedError("a value in it has an impossible form") from error


def _selection(saved: Field) -> Selection:
    return Selection(
        assets=saved["assets"].texts(),
        start=saved["start"].text_or_null(),
        end=saved["end"].text_or_null(),
        period=saved["period"].text(),
        repairs=saved["repairs"].texts(),
    )


def _settings(saved: Field) -> Settings:
    return Settings(
        train_share=saved["train_share"].number(),
        volatility=saved["volatility"].text(),
        refit_every=saved["refit_every"].whole_or_null(),
        window=saved["window"].whole_or_null(),
        method=saved["method"].text(),
        constant_a=saved["constant_a"].number(),
        latent_df=saved["latent_df"].number_or_null(),
        levels=saved["levels"].whole(),
    )


def _quotes(saved: Field, source: str) -> Quotes:
    dates = pd.to_datetime(list(saved["dates"].texts()), format="%Y-%m-%d").rename("Date")
    if not (dates.is_monotonic_increasing and dates.is_unique):
        raise DamagedError("its dates are out of order")
    series = {name: each.series() for name, each in saved["series"].members().items()}
    if any(len(values) != len(dates) for values in series.values()):
        raise DamagedError("a series in it does not have one value for each date")
    return Quotes(
        pd.DataFrame(series, index=dates),
        source,
        frozenset(saved["given_as_returns"].texts()),
        tuple(map(verbatim, saved["notes"].texts())),
        saved["splits_adjusted"].flag(),
    )


def _matching_data(
    quotes: Quotes, selection: Selection, saved: Field, remedy: str
) -> tuple[Quotes, Selection, Dataset]:
    first, last, wanted = (saved[key].text() for key in ("first", "last", "fingerprint"))
    # The user's file may have grown since.
    for end in dict.fromkeys([selection.end, last]):
        try:
            chosen = replace(selection, end=end)
            dataset = prepare(quotes, chosen)
        except TailVizError:
            continue
        if fingerprint(dataset) == wanted:
            return quotes, chosen, dataset
    raise TailVizError(
        f"This analysis was saved without its data, and the prices at hand ({quotes.source}) differ. "
        f"It needs the returns of {listed(selection.assets or ())} from {first} to {last}, "
        f"as in {saved['source'].text()}. Nothing was loaded. {remedy}"
    )


def _filtered(fits: Field, dataset: Dataset, settings: Settings) -> Filtered:
    rows = {
        row["asset"].text(): [row[key].number() for key in FILTER_PARAMETERS]
        for row in fits["filter"].elements()
    }
    parameters = pd.DataFrame.from_dict(rows, orient="index", columns=list(FILTER_PARAMETERS))
    training_days = fits["training_days"].whole()
    if training_days != settings.train_days(len(dataset.returns)):
        raise DamagedError("its fits are not for the training days that its settings give")
    filtered = apply_filter(dataset.returns, training_days, parameters, settings.volatility)
    if not np.isfinite(filtered.residuals.to_numpy()).all():
        raise DamagedError("its volatility filter gives no finite result")
    if missing := [name for name in dataset.names if name not in rows]:
        left_out = verbatim(
            f"Left out, as the saved analysis has no volatility filter for: {listed(missing)}."
        )
        return replace(filtered, findings=(left_out, *filtered.findings))
    return filtered


def _models(saved: Field, asset_count: int) -> tuple[dict[str, Model], tuple[str, ...]]:
    """The models that this installation can run, and a note for each that it cannot."""
    models, notes = {}, []
    for each in saved.elements():
        name = each["name"].text()
        if name not in MODELS:
            notes.append(
                f"The saved {name} model is left out: this TailViz does not have it. Upgrade to use it."
            )
        elif reason := family(name).unavailable(asset_count):
            notes.append(f"The saved {name} model is left out. {reason}")
        else:
            with _as_damage():
                models[name] = family(name).model.from_state(each["state"].value)
                if said := each["state"].value.get("notes"):
                    models[name].findings = tuple(map(verbatim, said))
    if notes and not models:
        raise TailVizError(" ".join([*notes, "It holds no other model, so nothing was loaded."]))
    return models, tuple(notes)


def _question(root: Field) -> RiskQuestion:
    portfolio, stress = root["portfolio"], root["stress"]
    return RiskQuestion(
        Portfolio(portfolio["weights"].numbers_by_name(), portfolio["value"].number()),
        Stress(
            stress["asset"].text_or_null(), stress["one_in"].number_or_null(), stress["fall"].number_or_null()
        ),
        root["tau"].number(),
    )


def _scenario(saved: Field) -> Scenario:
    return Scenario(
        saved["model"].text(),
        tuple(sorted(saved["values"].numbers_by_name().items())),
        saved["crash_shift"].number(),
        saved["keep_moments"].flag(),
    )
