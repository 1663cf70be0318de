import os
import sys
import time

import pytest

from tailviz import parallel
from tailviz.cli import main
from tailviz.errors import TailVizError
from tailviz.parallel import run_tasks, workers
from tailviz.presentation.json_output import backtest_values
from tailviz.settings import Settings
from tests.backtesting import backtest

WALK = Settings(refit_every=35, window=300)
MODELS = ["t", "one-factor", "lower-triangular"]


@pytest.fixture(scope="module")
def serial(dataset):
    with workers(jobs=1):
        return backtest_values(backtest(dataset, MODELS, WALK))


@pytest.fixture
def eager_pool(monkeypatch):
    monkeypatch.setattr(parallel, "POOL_WORTH_SECONDS", 0)
    monkeypatch.setattr("joblib.cpu_count", lambda: 2)


@pytest.fixture(scope="module")
def cluster():
    distributed = pytest.importorskip("distributed", reason="needs the cluster extra")
    with distributed.LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0", silence_logs=50
    ) as running:
        yield running


def test_small_jobs_pay_for_no_pool():
    reports = []
    done = run_tasks(
        lambda n: (n, os.getpid()), range(3), jobs=2, progress=lambda *r: reports.append(r), what="x"
    )
    assert done == [(n, os.getpid()) for n in range(3)]
    assert reports == [(n, 3, "x") for n in range(4)]


@pytest.mark.parametrize(
    ("times", "waiting", "pays"),
    [([2.0], 15, False), ([2.0, 0.02], 14, False), ([2.0, 0.02], 420, True), ([0.1] * 9 + [7.0], 2, True)],
    ids=["imports", "few assets", "many assets", "a slower model"],
)
def test_a_pool_starts_when_the_pace_says_that_it_pays(times, waiting, pays):
    assert parallel._pool_would_pay(times, waiting) == pays


def test_a_pool_gives_the_serial_results(eager_pool, dataset, serial):
    with workers(jobs=2):
        places = run_tasks(lambda _: (os.getpid(), os.environ.get("OPENBLAS_NUM_THREADS")), range(5))
        assert all(pid != os.getpid() and threads == "1" for pid, threads in places[1:])
        assert backtest_values(backtest(dataset, MODELS, WALK)) == serial


def test_one_job_never_leaves_this_process(eager_pool):
    with workers(jobs=1):
        assert set(run_tasks(lambda _: os.getpid(), range(5))) == {os.getpid()}


def test_cancelling_a_pool_keeps_what_was_done_and_frees_it(eager_pool):
    def cancel(done, total, what):
        if done == 3:
            raise KeyboardInterrupt

    kept = {}
    with pytest.raises(KeyboardInterrupt):
        run_tasks(lambda n: time.sleep(0.01) or -n, range(500), progress=cancel, keep=kept.__setitem__)
    assert len(kept) == 3
    assert all(result == -position for position, result in kept.items())
    assert run_tasks(lambda _: os.getpid(), range(3))[-1] != os.getpid()


def test_a_dead_pool_worker_gives_a_message(eager_pool):
    here = os.getpid()
    with pytest.raises(TailVizError, match="--jobs 1"):
        run_tasks(lambda _: os.getpid() == here or os._exit(1), range(4))


def test_a_cluster_gives_the_serial_results(cluster, dataset, serial):
    with workers(scheduler=cluster.scheduler_address):
        assert os.getpid() not in run_tasks(lambda _: os.getpid(), range(4))
        assert backtest_values(backtest(dataset, MODELS, WALK)) == serial


def test_the_command_runs_on_the_cluster_that_it_is_given(cluster, capsys):
    command = [
        "backtest",
        "--assets",
        "SP500,AAPL",
        "--start",
        "2020-01-01",
        "--models",
        "normal,t",
        "--json",
    ]
    assert main([*command, "--jobs", "1"]) == 0
    expected, tasks_before = capsys.readouterr().out, cluster.scheduler.n_tasks
    assert main([*command, "--scheduler", cluster.scheduler_address]) == 0
    assert capsys.readouterr().out == expected
    assert cluster.scheduler.n_tasks > tasks_before


def test_a_cluster_gives_the_serial_results_after_a_worker_is_killed(cluster, dataset, serial):
    import psutil

    victim = psutil.Process(next(iter(cluster.workers.values())).pid)

    def kill_midway(done, total, what):
        if what == "Fitting models" and done == 1:
            victim.kill()

    with workers(scheduler=cluster.scheduler_address):
        assert backtest_values(backtest(dataset, MODELS, WALK, progress=kill_midway)) == serial
    assert not psutil.wait_procs([victim], timeout=60)[1]


def lose_workers(cluster):
    time.sleep(0.5)  # further results are then finished, but still on the worker
    cluster.scale(0)
    while cluster.scheduler.workers:
        time.sleep(0.05)


def test_a_cluster_that_loses_all_its_workers_says_so(monkeypatch):
    distributed = pytest.importorskip("distributed", reason="needs the cluster extra")
    monkeypatch.setattr(parallel, "CLUSTER_WAIT_SECONDS", 2)
    with (
        distributed.LocalCluster(
            n_workers=1,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address="127.0.0.1:0",
            silence_logs=50,
        ) as shrinking,
        workers(scheduler=shrinking.scheduler_address),
        pytest.raises(TailVizError, match="lost all its workers"),
    ):
        run_tasks(time.sleep, [0.1] * 200, keep=lambda *_: lose_workers(shrinking))


def test_a_cluster_without_workers_is_named(monkeypatch):
    distributed = pytest.importorskip("distributed", reason="needs the cluster extra")
    monkeypatch.setattr(parallel, "CLUSTER_WAIT_SECONDS", 2)
    with (
        distributed.LocalCluster(n_workers=0, host="127.0.0.1", dashboard_address="127.0.0.1:0") as empty,
        pytest.raises(TailVizError, match="has no workers"),
        workers(scheduler=empty.scheduler_address),
    ):
        pass


def test_a_scheduler_that_does_not_answer_is_named(monkeypatch):
    def refuse(*args, **options):
        raise OSError("Timed out")

    monkeypatch.setattr(
        pytest.importorskip("distributed", reason="needs the cluster extra"), "Client", refuse
    )
    with pytest.raises(TailVizError, match="No Dask scheduler answered"), workers(scheduler="unused"):
        pass


def test_without_dask_the_message_says_how_to_install_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(TailVizError, match=r"\.\[cluster\]"), workers(scheduler="unused"):
        pass
