import threading
from concurrent.futures import ThreadPoolExecutor

from threadpoolctl import threadpool_info, threadpool_limits

from tailviz import LowerTriangular
from tailviz.parallel import run_tasks


def blas_threads(*_):
    return {library["num_threads"] for library in threadpool_info() if library["user_api"] == "blas"}


def test_a_fit_takes_one_blas_thread_and_gives_the_rest_back(dataset, monkeypatch):
    monkeypatch.setattr(LowerTriangular, "_fit", blas_threads)
    with threadpool_limits(2, "blas"):
        assert LowerTriangular.fit(dataset.returns) == {1}
        assert blas_threads() == {2}


def test_blas_stays_on_one_thread_until_the_last_visitor_is_done():
    started, finish = threading.Event(), threading.Event()
    with threadpool_limits(2, "blas"), ThreadPoolExecutor(1) as pool:
        first = pool.submit(run_tasks, lambda _: (started.set(), finish.wait(60)), [0])
        started.wait(60)
        assert run_tasks(lambda _: blas_threads(finish.set(), first.result()), [0]) == [{1}]
        assert blas_threads() == {2}
