"""A real Dask cluster: two worker processes on the loopback interface, one of which may die."""

import os
import threading

import numpy as np
import pytest
from solved_posets import grid, random_dag

import ranktests as rt
from ranktests.cli import main

dask = pytest.importorskip("dask")
distributed = pytest.importorskip("distributed")


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    with (
        # Or the cluster would retire a worker that is found dead for the second time.
        dask.config.set({"distributed.deploy.lost-worker-timeout": "1h"}),
        distributed.LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            processes=True,
            memory_limit="400MB",
            host="127.0.0.1",
            scheduler_port=0,
            # The scheduler's health routes take port 8787 otherwise, even with no dashboard.
            dashboard_address="127.0.0.1:0",
            scheduler_kwargs={"dashboard": False},
            worker_dashboard_address=None,
            local_directory=str(tmp_path_factory.mktemp("dask")),
            silence_logs=50,
        ) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        yield client


def test_batches_match_local_results(client):
    posets = [random_dag(15 + n, 3, n) for n in range(10)]
    assert rt.count_batch(posets, executor=client) == rt.count_batch(posets)
    options = {"rng": 0, "method": "sampled"}
    there = rt.estimate_batch(posets, executor=client.get_executor(), **options)
    assert there == rt.estimate_batch(posets, **options)


def test_sampled_probabilities_match_local_results(client):
    estimate = random_dag(20, 3, 0).estimate_probabilities
    np.testing.assert_array_equal(estimate(rng=0, executor=client).ranks, estimate(rng=0).ranks)


def test_a_sampled_null_distribution_matches_the_local_one(client):
    edges = [(i, j) for i in range(30) for j in (i + 1, i + 5) if j < 30]
    data = np.random.default_rng(0).random(30)
    options = {"method": "sampled", "n_resamples": 5000, "rng": 0}
    here = rt.GraphicalTest(30, edges)(data, **options)
    there = rt.GraphicalTest(30, edges)(data, executor=client, **options)
    assert (there.pvalue, there.pvalue_interval) == (here.pvalue, here.pvalue_interval)


def test_errors_come_back_as_themselves(client):
    with pytest.raises(rt.LimitError, match="poset 0 of the batch"):
        rt.count_batch([random_dag(200, 5, 0)], executor=client, timeout=0.2)


def test_a_task_keeps_within_the_memory_of_its_worker(client):
    before = client.run(os.getpid)
    posets = [rt.Poset(3), random_dag(130, 6, 0)]
    assert rt.count_batch(posets, executor=client, on_limit="skip") == [6, None]
    assert client.run(os.getpid) == before


def test_one_count_is_spread_over_the_workers(client, tmp_path):
    poset = random_dag(60, 5, 0)
    options = {"executor": client, "max_memory": 2e7}
    expected = poset.count_linear_extensions()
    before = client.run(lambda dask_worker: dask_worker.transfer_outgoing_bytes_total)
    assert poset.count_linear_extensions("levels", **options) == expected
    after = client.run(lambda dask_worker: dask_worker.transfer_outgoing_bytes_total)
    assert all(after[worker] > before[worker] + 1e6 for worker in before)
    assert poset.count_linear_extensions("levels", scratch=tmp_path, **options) == expected
    assert not list(tmp_path.iterdir())


def test_the_command_takes_a_scheduler(client, tmp_path, capsys):
    poset = random_dag(25, 5, 1)
    np.savetxt(tmp_path / "poset.txt", matrix(poset), "%d")
    flags = ["--method", "levels", "--scheduler", client.scheduler.address]
    assert main(["count", str(tmp_path / "poset.txt"), *flags]) == 0
    assert capsys.readouterr().out == f"{poset.count_linear_extensions()}\n"


def matrix(poset):
    covers = set(poset.covers)
    return [[(a, b) in covers for b in poset.elements] for a in poset.elements]


def test_one_count_survives_the_loss_of_a_level(client):
    poset, killed = random_dag(45, 6, 0), []

    def kill_a_holder(share):
        if share and share > 0.3 and not killed:
            killed.append(next(worker for worker, keys in client.has_what().items() if keys))
            client.run(os._exit, 1, workers=killed, on_error="ignore")

    options = {"executor": client, "max_memory": 8e6, "progress": kill_a_holder}
    assert poset.count_linear_extensions("levels", **options) == poset.count_linear_extensions()
    client.wait_for_workers(2, timeout=60)
    assert killed[0] not in client.nthreads()


def test_a_worker_that_dies_in_mid_run_changes_nothing(client):
    poset = grid(8, 8)[0]
    options = {"rtol": 0.01, "rng": 7, "method": "sampled"}
    before = set(client.run(os.getpid).values())
    killed = threading.Event()

    def kill_a_busy_worker(share):
        busy = [worker for worker, tasks in client.processing().items() if tasks]
        if share and busy and not killed.is_set():
            killed.set()
            client.run(os._exit, 1, workers=busy[:1], on_error="ignore")

    there = poset.estimate_linear_extensions(
        executor=client, progress=kill_a_busy_worker, **options
    )
    assert killed.is_set()
    assert there == poset.estimate_linear_extensions(**options)
    client.wait_for_workers(2, timeout=60)
    assert len(before & set(client.run(os.getpid).values())) == 1
