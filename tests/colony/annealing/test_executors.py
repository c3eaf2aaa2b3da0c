import multiprocessing
import os
import signal
import threading
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import pytest
from distributed import Client, LocalCluster

from tests.problems import scattered, solve
from vrpbtw import ModelError


@pytest.fixture(scope="module")
def expected():
    return solve(scattered(40), max_iterations=2)


@pytest.fixture
def cluster(expected):
    settings = {
        "n_workers": 2,
        "threads_per_worker": 1,
        "host": "127.0.0.1",
        "dashboard_address": None,
    }
    with (
        LocalCluster(**settings, scheduler_kwargs={"dashboard_address": "127.0.0.1:0"}) as cluster,
        Client(cluster) as client,
    ):
        yield client


def test_a_process_pool_gives_the_same_plan(expected):
    with ProcessPoolExecutor(2, mp_context=multiprocessing.get_context("spawn")) as pool:
        solution = solve(scattered(40), max_iterations=2, executor=pool)
    assert (solution, solution.stats.operators) == (expected, expected.stats.operators)


def test_the_arrays_are_sent_once_for_each_worker(expected):
    sent = []

    class Watched(ThreadPoolExecutor):
        def submit(self, function, order, *rest):
            sent.append(order.instance is not None)
            return super().submit(function, order, *rest)

    with Watched(2) as threads:
        assert solve(scattered(40), max_iterations=2, executor=threads) == expected
    assert sum(sent) == 2 < len(sent) - 2


def test_a_broken_executor_warns_and_the_solve_goes_on(expected):
    with (
        ThreadPoolExecutor(1) as threads,
        pytest.warns(RuntimeWarning, match="goes on in this process"),
    ):
        solution = solve(
            scattered(40),
            max_iterations=2,
            executor=threads,
            on_iteration=lambda _: threads.shutdown(),
        )
    assert solution == expected


def test_what_is_no_executor_is_named():
    with pytest.raises(ModelError, match="executor is 4"):
        solve(scattered(3), executor=4)


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_dask_gives_the_same_plan_and_survives_a_killed_worker(cluster, expected):
    assert solve(scattered(40), max_iterations=2, executor=cluster.get_executor()) == expected
    victim = next(iter(cluster.run(os.getpid).values()))

    def kill_once(progress):
        if progress.iteration == 1:
            threading.Timer(0.03, os.kill, [victim, signal.SIGKILL]).start()

    problem = scattered(900)
    solution = solve(
        problem, max_iterations=4, executor=cluster.get_executor(), on_iteration=kill_once
    )
    assert solution.validate().ok
    assert solution == solve(problem, max_iterations=4)
    assert victim not in cluster.run(os.getpid).values()
    assert solve(problem, time_limit=2, executor=cluster).validate().ok


def test_a_time_limit_does_not_wait_for_a_busy_executor():
    release = threading.Event()
    with ThreadPoolExecutor(1) as threads:
        threads.submit(release.wait, 60)
        with pytest.warns(RuntimeWarning, match="not ready in time"):
            solution = solve(scattered(20), time_limit=0.3, executor=threads)
        release.set()
    assert solution.validate().ok
    assert solution.stats.iterations > 0
