"""Independent tasks, run here, on a joblib pool or on a Dask cluster, with the same results."""

import statistics
import threading
import time
import warnings
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import closing, contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass
from functools import partial
from itertools import count, repeat
from queue import Empty, SimpleQueue
from typing import Any, TypeVar

from tailviz.blas import one_blas_thread
from tailviz.errors import TailVizError
from tailviz.progress import Progress

Item = TypeVar("Item")
Result = TypeVar("Result")
Task = Callable[[], tuple[int, Any]]
"""One piece of work. It returns its position with its result, since results arrive in any order."""

# A worker needs two or three seconds to import SciPy and arch, so less work than this is quicker here.
POOL_WORTH_SECONDS = 6.0
SLOW_TASK_SECONDS = 1.0
# Each worker holds about 200 MB, and a laptop's other cores have other uses.
MAX_DEFAULT_JOBS = 8
CLUSTER_WAIT_SECONDS = 10


@dataclass(frozen=True)
class _Workers:
    """Where tasks run: on at most `jobs` local processes, or through a Dask `client`."""

    jobs: int | None = None
    client: Any = None


_workers: ContextVar[_Workers | None] = ContextVar("workers", default=None)
# joblib has one pool a process, and cancelling kills it. So it serves one visitor at a time.
_pool_lock = threading.Lock()


@contextmanager
def workers(jobs: int | None = None, scheduler: str | None = None) -> Iterator[None]:
    """Run the tasks started inside on at most `jobs` processes, or on the Dask cluster at `scheduler`."""
    if jobs is not None and jobs < 1 and jobs != -1:
        raise TailVizError(f"The number of jobs must be 1 or more, or -1 for every core; got {jobs}.")
    client = None if scheduler is None else _connect(scheduler)
    token = _workers.set(_Workers(jobs, client))
    try:
        yield
    finally:
        _workers.reset(token)
        if client is not None:
            client.close()


def run_tasks(
    function: Callable[[Item], Result],
    items: Iterable[Item],
    *,
    jobs: int | None = None,
    progress: Progress | None = None,
    what: str = "",
    keep: Callable[[int, Result], None] | None = None,
) -> list[Result]:
    """Call `function` on each item, and return the results in the items' order.

    The work starts in this process. It moves to a pool of processes only when the first tasks show that
    enough is left to repay the pool's start.

    Args:
        jobs: The most processes to use. None follows the enclosing `workers`, or else the number of cores.
        what: The words that `progress` shows.
        keep: Called with each position and result as soon as it is ready, so that a cancelled run loses only
            the tasks that were under way.
    """
    tasks: list[Task] = [partial(_run_numbered, function, *entry) for entry in enumerate(items)]
    if not tasks:
        return []
    results: dict[int, Result] = {}
    if progress:
        progress(0, len(tasks), what)
    with closing(_results_as_ready(tasks, jobs)) as stream:
        for position, result in stream:
            results[position] = result
            if keep:
                keep(position, result)
            if progress:
                progress(len(results), len(tasks), what)
    return [results[position] for position in range(len(tasks))]


def _run_numbered(function: Callable[[Item], Result], position: int, item: Item) -> tuple[int, Result]:
    with one_blas_thread:
        return position, function(item)


def _run_in_worker(task: Task) -> tuple[int, Any]:
    """Run a task that has been sent to a worker, which must start no pool of its own."""
    with workers(jobs=1):
        return task()


def _results_as_ready(tasks: list[Task], jobs: int | None) -> Generator[tuple[int, Any], None, None]:
    """Run the tasks wherever is best, and yield each position and result as it finishes."""
    chosen = _workers.get() or _Workers()
    if chosen.client is not None and jobs != 1 and len(tasks) > 1:
        yield from _on_cluster(tasks, chosen.client)
        return
    jobs = chosen.jobs if jobs is None else jobs
    waiting, times = deque(tasks), list[float]()
    while waiting:
        if _pool_would_pay(times, len(waiting)) and _pool_size(jobs) > 1 and _pool_lock.acquire(False):
            try:
                yield from _on_pool(waiting, _pool_size(jobs))
            finally:
                _pool_lock.release()
            return
        started = time.perf_counter()
        result = waiting.popleft()()
        times.append(time.perf_counter() - started)
        yield result


def _pool_would_pay(times: list[float], waiting: int) -> bool:
    """Whether the `waiting` tasks will take long enough for a pool, given the finished tasks' `times`."""
    if not times or waiting < 2:
        return False
    # The first task also pays for imports, so its time counts only when it is long in itself.
    if len(times) == 1:
        return times[0] > POOL_WORTH_SECONDS
    # One slow task after many quick ones is the first of a slower model, and a mean would hide it.
    pace = times[-1] if times[-1] > SLOW_TASK_SECONDS else statistics.fmean(times[1:][-20:])
    return pace * waiting > POOL_WORTH_SECONDS


def _pool_size(jobs: int | None) -> int:
    from joblib import cpu_count

    if jobs is None:
        return min(cpu_count(), MAX_DEFAULT_JOBS)
    return cpu_count() if jobs == -1 else min(jobs, cpu_count())


def _on_pool(tasks: Iterable[Task], size: int) -> Iterator[tuple[int, Any]]:
    from concurrent.futures import BrokenExecutor

    from joblib import Parallel, delayed, parallel_config

    # joblib replaces a worker whose caches have grown, loses nothing, and warns from a thread of its own.
    warnings.filterwarnings("ignore", "A worker stopped while some jobs", UserWarning)
    # One BLAS thread a worker, or the workers fight over the cores.
    with parallel_config(backend="loky", inner_max_num_threads=1):
        pool = Parallel(n_jobs=size, return_as="generator_unordered", max_nbytes=None)
    results = pool(delayed(_run_in_worker)(task) for task in tasks)
    try:
        # Not `yield from`, which would close the generator outside the filter below.
        for result in results:  # noqa: UP028
            yield result
    except BrokenExecutor:
        raise TailVizError(
            "A worker process died, most often for lack of memory. Use fewer assets, or --jobs 1."
        ) from None
    finally:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", category=UserWarning, module="joblib")
            results.close()


def _connect(scheduler: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise TailVizError(
            'A cluster needs Dask. In the TailViz folder, run: pip install ".[cluster]"'
        ) from None
    try:
        client = Client(scheduler, timeout=CLUSTER_WAIT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError):
        raise TailVizError(
            f"No Dask scheduler answered at {scheduler!r}. Start one with `dask scheduler` and give the "
            "address that it prints, such as tcp://127.0.0.1:8786."
        ) from None
    try:
        client.wait_for_workers(1, timeout=CLUSTER_WAIT_SECONDS)
    except TimeoutError:
        client.close()
        raise TailVizError(
            f"The Dask scheduler at {scheduler!r} has no workers. Start one with `dask worker ADDRESS`."
        ) from None
    return client


def _on_cluster(tasks: list[Task], client: Any) -> Iterator[tuple[int, Any]]:
    """Run the tasks on a Dask cluster.

    This uses Dask's own futures. joblib's Dask backend sends the inputs to one worker first, and loses them
    if that worker dies.
    """
    from concurrent.futures import CancelledError

    from distributed import KilledWorker

    futures = [client.submit(partial(_run_in_worker, task), pure=False) for task in tasks]
    try:
        done: SimpleQueue[Any] = SimpleQueue()
        for future in futures:
            future.add_done_callback(done.put)
        for _ in futures:
            finished = _wait_while_workers_live(done.get, repeat(1), client)
            # A result dies with its worker. A large one needs longer to arrive, so the wait doubles.
            yield _wait_while_workers_live(finished.result, (2**tries for tries in count(1)), client)
    except (KilledWorker, CancelledError, OSError, ImportError) as error:
        raise TailVizError(
            f"The Dask cluster could not finish the work ({type(error).__name__}). Check that the scheduler "
            "is up, and that every worker has this version of TailViz and enough memory."
        ) from None
    finally:
        if client.status == "running":
            client.cancel(futures)


def _wait_while_workers_live(wait: Callable[..., Any], timeouts: Iterator[int], client: Any) -> Any:
    """Call `wait` with each timeout in turn until it returns, and raise if the cluster has no worker left.

    Dask itself would wait for ever for a new worker.
    """
    while True:
        with suppress(Empty, TimeoutError):
            return wait(timeout=next(timeouts))
        try:
            client.wait_for_workers(1, timeout=CLUSTER_WAIT_SECONDS)
        except TimeoutError:
            raise TailVizError(
                "The Dask cluster has lost all its workers. Start one with `dask worker ADDRESS` and run "
                "this again, or leave out --scheduler."
            ) from None
