"""Limit BLAS, the linear algebra under NumPy and SciPy, to one thread while a model is fitted.

Several threads wait for each other, which doubles a fit's time when the cores are busy.
"""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any


class _OneThread:
    """A context manager that several threads may be inside at once.

    The limit applies to the whole process, and visitors' fits overlap. So the first thread to enter sets the
    limit, and the last to leave lifts it.
    """

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._threads_inside = 0

    def __enter__(self) -> None:
        with self._lock:
            if not self._threads_inside:
                with _from_any_thread():
                    self._limit = _blas_libraries().limit(limits=1)
            self._threads_inside += 1

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._threads_inside -= 1
            if not self._threads_inside:
                with _from_any_thread():
                    self._limit.restore_original_limits()


one_blas_thread = _OneThread()


@contextmanager
def _from_any_thread() -> Iterator[None]:
    """Let the current thread change the limit.

    threadpoolctl otherwise obeys only the first thread that set one, for as long as that thread lives.
    """
    from threadpoolctl import OpenBLASController

    OpenBLASController.clear_controlling_thread(force=True)
    yield
    OpenBLASController.clear_controlling_thread(force=True)


@cache
def _blas_libraries() -> Any:
    # SciPy brings a BLAS of its own, and only loaded libraries are found.
    import scipy.linalg  # noqa: F401
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController().select(user_api="blas")
