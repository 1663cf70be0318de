"""The one error that users are meant to see."""

from collections.abc import Mapping


class TailVizError(ValueError):
    """Bad input. The message is plain text that names the cause and the remedy.

    Example:
        >>> isinstance(TailVizError("There is no asset 'APPL'."), ValueError)
        True
    """


class WrongTypeError(TailVizError, TypeError):
    """An argument of the wrong type. Programs that catch TypeError catch this too."""


def refuse_failures(failures: Mapping[str, str]) -> None:
    """Raise the causes, by model, as one error if there are any."""
    if failures:
        raise TailVizError(" ".join(failures.values()))
