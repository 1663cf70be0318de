"""What the page and the commands say about a saved analysis."""

from tailviz.models.options import options_of
from tailviz.settings import Settings

_ALWAYS_STATED = ("method", "volatility", "train_share")


def describe_settings(settings: Settings) -> str:
    """The filter, the estimator, the split, and every other option that is not at its default."""
    usual, parts = Settings(), []
    for name, option in options_of(settings).items():
        value = getattr(settings, name)
        if name in _ALWAYS_STATED or value != getattr(usual, name):
            parts.append(option.phrase.format(option.choices[value] if option.choices else value))
    return ", ".join(parts)
