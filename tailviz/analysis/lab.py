"""From an analysis to the numbers of the Tail lab."""

from tailviz.analysis.pipeline import Pipeline
from tailviz.forecasting.windows import Schedule
from tailviz.pairs.exploration import Exploration
from tailviz.pairs.history import counted_residuals
from tailviz.pairs.sweep import PairQuestion


def explore(
    analysis: Pipeline, schedule: Schedule, question: PairQuestion, confidence: float, in_full: bool
) -> Exploration:
    """The lab for the analysis's model in force: for its "fixed" fit, or its "latest" one.

    Only the fixed fit has later days, and so a coverage test. See `Exploration` for `in_full`.
    """
    (fit,) = analysis.forecast_of().fits(schedule)
    counted = counted_residuals(analysis.forecaster)
    test_days = len(fit.test_days)
    return Exploration(fit.model, question, fit.filtered.residuals, test_days, confidence, counted, in_full)
