from dataclasses import replace

import numpy as np

from tailviz.analysis.pipeline import Pipeline
from tailviz.models.path import DailyForecasts, all_pairs
from tailviz.scoring.coverage import count, verdict_table, violations


def analysis_of(dataset, names, settings, tau=0.01, **fields):
    return replace(Pipeline.of_returns(dataset, settings, names).asking(tau=tau), **fields)


def backtest(dataset, names, settings, tau=0.01, corner="down", **fields):
    return analysis_of(dataset, names, settings, tau, **fields).tested(corner)


def verdicts_on(model, days, tau, corner="down", pairs=None):
    """The coverage test of a model that never changes, on residuals in the model's order."""
    positions = all_pairs(len(model.names)) if pairs is None else np.array(pairs)
    marked = violations(DailyForecasts(model, days.to_numpy()), range(len(days)), positions, tau, corner)
    return verdict_table(model.names, positions, marked.levels, count(marked), len(days), tau, 0.95)
