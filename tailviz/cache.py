"""Finished parts of long work, kept so that a repeated or resumed run does only what is missing."""

import threading
import weakref
from collections import OrderedDict
from collections.abc import Callable, Hashable
from copy import copy
from typing import Any, TypeVar

Part = TypeVar("Part")

DEFAULT_BYTES = 2**30
# What a small part costs in Python objects, whatever its arrays hold.
OVERHEAD_BYTES = 20_000


class _Allowance:
    """The entries of a cache and of all its sections, with their sizes, least recently used first."""

    def __init__(self, max_bytes: int) -> None:
        self.max_bytes, self.used_bytes = max_bytes, 0
        self.entries: OrderedDict[Hashable, tuple[Any, int]] = OrderedDict()
        # The garbage collector can give bytes back in a thread that already holds the lock.
        self.lock = threading.RLock()

    def add(self, size: int) -> None:
        with self.lock:
            self.used_bytes += size
            while size > 0 and self.used_bytes > self.max_bytes and len(self.entries) > 1:
                oldest_size = self.entries.popitem(last=False)[1][1]
                self.used_bytes -= oldest_size


class Cache:
    """A cache, bounded in bytes and safe across threads, that forgets the least recently used first.

    A part that needs a cache of its own gets a `section`, so that one bound covers everything.
    """

    def __init__(self, max_bytes: int = DEFAULT_BYTES) -> None:
        self._allowance = _Allowance(max_bytes)
        self._prefix: tuple[Hashable, ...] = ()
        self._pinned: dict[Hashable, Any] = {}

    @property
    def used_bytes(self) -> int:
        """What it and all its sections hold."""
        return self._allowance.used_bytes

    def section(self, name: Hashable | None = None) -> "Cache":
        """A cache with keys of its own, within this one's bound. Without a name, nobody else can reach it."""
        section = copy(self)
        section._prefix, section._pinned = (*self._prefix, object() if name is None else name), {}
        return section

    def get(self, key: Hashable) -> Any:
        """The part kept under `key`, or None."""
        entries, whole_key = self._allowance.entries, (self._prefix, key)
        with self._allowance.lock:
            if key in self._pinned or whole_key not in entries:
                return self._pinned.get(key)
            entries.move_to_end(whole_key)
            return entries[whole_key][0]

    def put(self, key: Hashable, part: object, array_bytes: int = 0) -> None:
        """An array, or a tuple of some, is measured here. For any other large part, give `array_bytes`."""
        entries, whole_key = self._allowance.entries, (self._prefix, key)
        size = OVERHEAD_BYTES + (array_bytes or _bytes_in(part))
        with self._allowance.lock:
            replaced_size = entries.pop(whole_key, (None, 0))[1]
            entries[whole_key] = part, size
            self._allowance.add(size - replaced_size)

    def remember(self, key: Hashable, compute: Callable[[], Part], array_bytes: int = 0) -> Part:
        if (part := self.get(key)) is None:
            self.put(key, part := compute(), array_bytes)
        return part

    def pin(self, key: Hashable, part: object) -> None:
        """Keep a part that cannot be made again, such as a saved fit, for the life of this cache."""
        self._pinned[key] = part

    def reserve(self, pinned_bytes: int) -> None:
        """Count pinned parts against the bound for the life of this cache."""
        self._allowance.add(pinned_bytes)
        weakref.finalize(self, self._allowance.add, -pinned_bytes)


def _bytes_in(part: object) -> int:
    return sum(map(_bytes_in, part)) if isinstance(part, tuple) else getattr(part, "nbytes", 0)
