"""How long work tells its caller where it is."""

from collections.abc import Callable

Progress = Callable[[int, int, str], None]
"""Called with the parts done, the parts in all and a few words on the work. Raising in it cancels."""
