"""One BLAS thread for fits. More wait for each other, which doubles a fit's time when the cores are busy."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any


class _OneThread:
    """The limit is the whole process's and visitors overlap: the first in sets it, the last out lifts it."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._inside = 0

    def __enter__(self) -> None:
        with self._lock:
            if not self._inside:
                with _from_any_thread():
                    self._limit = _libraries().limit(limits=1)
            self._inside += 1

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._inside -= 1
            if not self._inside:
                with _from_any_thread():
                    self._limit.restore_original_limits()


one_blas_thread = _OneThread()


@contextmanager
def _from_any_thread() -> Iterator[None]:
    """threadpoolctl otherwise heeds only the first thread that set a limit, for as long as that one lives."""
    from threadpoolctl import OpenBLASController

    OpenBLASController.clear_controlling_thread(force=True)
    yield
    OpenBLASController.clear_controlling_thread(force=True)


@cache
def _libraries() -> Any:
    # SciPy brings a BLAS of its own, and only loaded libraries are found.
    import scipy.linalg  # noqa: F401
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController().select(user_api="blas")
