"""What the page and the commands say about a saved analysis."""

from typing import TYPE_CHECKING

from tailviz.formats import counted, listed, money
from tailviz.options import options_of
from tailviz.settings import Settings

if TYPE_CHECKING:
    from tailviz.analysis.pipeline import Pipeline

_ALWAYS_STATED = ("method", "volatility", "train_share")


def describe_settings(settings: Settings) -> str:
    """The filter, the estimator, the split, and every other option that is not at its default."""
    usual, parts = Settings(), []
    for name, option in options_of(settings).items():
        value = getattr(settings, name)
        if name in _ALWAYS_STATED or value != getattr(usual, name):
            parts.append(option.phrase.format(option.choices[value] if option.choices else value))
    return ", ".join(parts)


def summary(analysis: "Pipeline") -> dict[str, str]:
    """What an analysis holds. It takes no fit."""
    dataset, dates, portfolio = analysis.dataset, analysis.dataset.returns.index, analysis.question.portfolio
    span = f"{counted(len(dates), dataset.period)}, {dates[0]:%Y-%m-%d} to {dates[-1]:%Y-%m-%d}"
    return {
        "Assets": listed(dataset.names),
        "Data": f"{dataset.source}; {span}",
        "Settings": f"{describe_settings(analysis.settings)}, τ = {analysis.question.tau:g}",
        "Models": f"{', '.join(analysis.model_names)}; in force: {analysis.model_in_force}",
        "Portfolio": f"{money(portfolio.value, portfolio.currency)} in {listed(portfolio.weights)}",
        "Scenarios": listed(analysis.scenarios) or "none",
    }
