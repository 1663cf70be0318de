"""Finished parts of long work, kept so that a repeated or resumed run does only what is missing."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from typing import Any, TypeVar

Part = TypeVar("Part")

DEFAULT_BYTES = 2**30
# What a small part costs in Python objects, whatever its arrays hold.
OVERHEAD_BYTES = 20_000


class Cache:
    """A cache, bounded in bytes and safe across threads, that forgets the least recently used first."""

    def __init__(self, max_bytes: int = DEFAULT_BYTES) -> None:
        self._max_bytes = max_bytes
        self._bytes = 0
        self._entries: OrderedDict[Hashable, tuple[Any, int]] = OrderedDict()
        self._pinned: dict[Hashable, Any] = {}
        self._lock = threading.Lock()

    def get(self, key: Hashable) -> Any:
        """The part kept under `key`, or None."""
        with self._lock:
            if key not in self._entries:
                return self._pinned.get(key)
            self._entries.move_to_end(key)
            return self._entries[key][0]

    def put(self, key: Hashable, part: object, array_bytes: int = 0) -> None:
        size = array_bytes + OVERHEAD_BYTES
        with self._lock:
            self._bytes += size - self._entries.pop(key, (None, 0))[1]
            self._entries[key] = part, size
            while self._bytes > self._max_bytes and len(self._entries) > 1:
                self._bytes -= self._entries.popitem(last=False)[1][1]

    def remember(self, key: Hashable, compute: Callable[[], Part], array_bytes: int = 0) -> Part:
        if (part := self.get(key)) is None:
            self.put(key, part := compute(), array_bytes)
        return part

    def pin(self, key: Hashable, part: object) -> None:
        """Keep a part that cannot be made again, such as a saved fit, for the life of the cache."""
        with self._lock:
            self._bytes -= self._entries.pop(key, (None, 0))[1]
            self._pinned[key] = part
