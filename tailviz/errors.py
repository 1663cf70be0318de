"""The one error that users are meant to see."""

from collections.abc import Mapping


class TailVizError(ValueError):
    """Bad input. The message is plain text that names the cause and the remedy."""


def refuse_failures(failures: Mapping[str, str]) -> None:
    """Raise the causes, by model, as one error if there are any."""
    if failures:
        raise TailVizError(" ".join(failures.values()))
