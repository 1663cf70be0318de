"""An analysis as JSON text."""

import json
from dataclasses import replace
from typing import Any

import msgspec
import numpy as np

from tailviz.analysis.fit_steps import Occasion
from tailviz.analysis.pipeline import Pipeline
from tailviz.data.selection import Selection
from tailviz.data.tables import Quotes
from tailviz.forecasting.chains import Fit
from tailviz.forecasting.forecaster import Fitted
from tailviz.forecasting.windows import Window
from tailviz.storage import format as saved
from tailviz.storage.fingerprint import Fingerprint, iso_dates
from tailviz.storage.rates import saved_rates
from tailviz.volatility.recursion import Garch
from tailviz.work import ChosenData


def to_json(analysis: Pipeline, with_data: bool = True) -> str:
    """The file's text, with a line for each part. Any fit that its figures need is made first."""
    return as_text(document_of(*analysis.with_every_fit(), with_data))


def document_of(analysis: Pipeline, fitted: dict[Occasion, Fitted], with_data: bool) -> saved.SavedAnalysis:
    data, dataset = analysis.work.data, analysis.dataset
    # Valuing the holdings looks up the last of the rates that the file must keep.
    _ = analysis.question
    rates = saved_rates(data, with_columns=with_data)
    columns = tuple(dict.fromkeys((*data.chosen_names, *(name for run in rates for name in run.columns))))
    fits: dict[Occasion, saved.SavedFits] = {key: _fits(analysis, each) for key, each in fitted.items()}
    return saved.SavedAnalysis(
        format=saved.FORMAT,
        version=saved.VERSION,
        selection=_saved_selection(data),
        choices=analysis.work.choices,
        models=list(analysis.model_names),
        returns=Fingerprint.of(dataset, sketched=not with_data),
        fits_checksum=saved.checksum(_plain(analysis.settings), _plain(fits)),
        fits=fits,
        data=saved_quotes(data.quotes, columns) if with_data else None,
        rates=rates,
    )


def _saved_selection(data: ChosenData) -> Selection:
    """The selection with what it left to the quotes written out, since the file holds only part of them."""
    selection, assets = data.selection, data.chosen_names
    return replace(
        selection.with_units_of(assets),
        assets=assets,
        market=selection.market and assets[0],
        yahoo_rates=selection.yahoo_rates or bool(selection.currency and data.quotes.tickers),
    )


def as_text(document: saved.SavedWork) -> str:
    parts = _plain(document).items()
    lines = (f'"{key}": {json.dumps(part, allow_nan=False, separators=(",", ":"))}' for key, part in parts)
    return "{\n" + ",\n".join(lines) + "\n}\n"


def _plain(part: Any) -> Any:
    return msgspec.to_builtins(part, enc_hook=np.generic.item)


def _fits(analysis: Pipeline, fitted: Fitted) -> saved.SavedFits:
    windows = []
    for position, filtered in enumerate(fitted.filters.filtered):
        start = int(analysis.dataset.returns.index.searchsorted(filtered.residuals.index[0]))
        windows.append(
            saved.SavedWindow(
                Window(start, start + filtered.train_days, start + len(filtered.residuals)),
                list(filtered.parameters.index),
                [
                    dict(zip(Garch._fields, row, strict=True))
                    for row in filtered.parameters.to_numpy().tolist()
                ],
                {name: _model(fits[position]) for name, fits in fitted.fits.items()},
            )
        )
    return saved.SavedFits(windows, list(map(saved.saved_note, fitted.filters.skipped)))


def _model(fit: Fit) -> saved.SavedModel:
    state = fit.model.to_state()
    for key, values in saved.training_parts(fit.filtered.train).items():
        if np.shape(state.get(key, ())) == values.shape and np.allclose(state[key], values, atol=1e-9):
            state[key] = saved.FROM_TRAINING
    return saved.SavedModel(state, list(map(saved.saved_note, fit.model.findings)))


def saved_quotes(quotes: Quotes, assets: tuple[str, ...]) -> saved.SavedQuotes:
    """The rest of the user's file stays out of one that may be shared."""
    table = quotes.values[list(assets)].dropna(how="all")
    return saved.SavedQuotes(
        notes=list(map(str, quotes.notes)),
        splits_adjusted=quotes.splits_adjusted,
        given_as_returns=[name for name in assets if name in quotes.return_columns],
        currencies={name: quotes.currencies[name] for name in assets if name in quotes.currencies},
        wrong_payouts=[payout for payout in quotes.wrong_payouts if payout.asset in assets],
        dates=iso_dates(table),
        series={
            name: table[name].astype(object).where(np.isfinite(table[name]), None).tolist() for name in assets
        },
    )
