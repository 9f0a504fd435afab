"""The same numbers in this process, in others, and on a Dask cluster on the loopback address."""

import multiprocessing
import socket
import subprocess
import sys
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest
from own_models import Shop

import sojourn
from sojourn.experiments.parallel import cluster
from sojourn.experiments.parallel.workers import Workers

MM2 = sojourn.kendall("M/M/2", arrival_rate=1)
OWN_LIST = """
import os

class Plain:
    def __init__(self):
        self.events = []
    def insert(self, event):
        self.events.append(event)
        self.events.sort(key=lambda each: (each.time, each.order))
    def first(self):
        return self.events[0]
    def remove_first(self):
        return self.events.pop(0)
    def cancel(self, event):
        self.events.remove(event)
    def __len__(self):
        return len(self.events)

class Fragile(Plain):
    def insert(self, event):
        if len(self.events) > 20:
            os._exit(1)
        super().insert(event)
"""


def experiment(**where):
    found = sojourn.sweep(MM2, "speed=1,2", jobs=1500, replications=3, seed=1, engine="python", **where)
    return found.to_dict()


def test_any_workers_give_the_same():
    expected = experiment(workers=1)
    assert experiment(workers=3) == experiment() == expected
    with ThreadPoolExecutor(3) as threads:
        assert experiment(executor=threads) == expected
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as spawned:
        assert experiment(executor=spawned) == expected
        trace = sojourn.read_trace("sample:help-desk")
        settings = {"servers": 3, "discipline": "random", "replications": 2, "seed": 1, "engine": "python"}
        here, there = (sojourn.replay(trace, executor=each, **settings) for each in (None, spawned))
        assert here.to_dict() == there.to_dict()


def test_a_script_needs_no_main_guard_and_may_bring_its_own_list(tmp_path):
    (tmp_path / "own.py").write_text(OWN_LIST)
    (tmp_path / "script.py").write_text(
        OWN_LIST
        + "import sojourn\n"
        + "model = sojourn.kendall('M/M/2', arrival_rate=1)\n"
        + "for choice in (Plain, 'own.py:Plain'):\n"
        + "    made = sojourn.simulate(model, jobs=900, replications=2, seed=1, workers=2,\n"
        + "        event_list=choice)\n"
        + "    print(made.metrics['mean_wait'].value)\n"
    )
    ran = subprocess.run([sys.executable, "script.py"], cwd=tmp_path, capture_output=True, text=True)
    expected = sojourn.simulate(MM2, jobs=900, replications=2, seed=1).metrics["mean_wait"].value
    assert (ran.stdout.split(), ran.stderr) == ([str(expected)] * 2, "")


def test_a_point_that_kills_its_worker_fails_alone(tmp_path):
    (tmp_path / "own.py").write_text(OWN_LIST)
    settings = {"jobs": 40, "seed": 1, "event_list": f"{tmp_path / 'own.py'}:Fragile", "engine": "python"}
    points = sojourn.sweep("M/M/inf", "arrival_rate=1,1000,2", workers=2, **settings).points
    assert [point.result is not None for point in points] == [True, False, True]
    assert "died" in points[1].error


def test_workers_load_what_was_compiled_for_them(tmp_path, monkeypatch):
    """Each compilation writes the one cache file, so it must be older than the first worker."""
    monkeypatch.setenv("SOJOURN_CACHE_DIR", str(tmp_path))
    program = (
        "import concurrent.futures, os, sys, sojourn\n"
        "class Watching(concurrent.futures.ThreadPoolExecutor):\n"
        "    def submit(self, *task):\n"
        "        assert len(os.listdir(os.environ['SOJOURN_CACHE_DIR'])) == 1\n"
        "        return super().submit(*task)\n"
        "model = sojourn.kendall('M/M/1', arrival_rate=0.5)\n"
        "sojourn.simulate(model, jobs=3e6, replications=4, executor=Watching(2))\n"
    )
    subprocess.run([sys.executable, "-c", program], check=True)
    assert len(list(tmp_path.iterdir())) == 1


@pytest.fixture
def scheduler(tmp_path):
    """A real scheduler and two workers, each in a process of its own. Gives a client and the workers."""
    distributed = pytest.importorskip("distributed")

    def start(*arguments):
        command = [sys.executable, "-m", "dask", *arguments, "--host", "127.0.0.1", "--no-dashboard"]
        file = ["--scheduler-file", str(tmp_path / "scheduler.json"), "--dashboard-address", "127.0.0.1:0"]
        return subprocess.Popen(command + file, cwd=tmp_path, stderr=subprocess.DEVNULL)

    processes = [start("scheduler", "--port", "0")]
    processes += [start("worker", "--no-nanny", "--nthreads", "1", "--name", name) for name in "12"]
    try:
        with distributed.Client(scheduler_file=tmp_path / "scheduler.json", timeout=120) as client:
            client.wait_for_workers(2, timeout=120)
            yield client, processes
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_a_cluster_is_sent_a_trace_once_and_its_workers_start_no_processes(scheduler, monkeypatch, recwarn):
    import dask

    client, _ = scheduler
    monkeypatch.setattr(cluster, "PIECE_BYTES", 30_000)
    rng = np.random.default_rng(1)
    trace = sojourn.Trace(rng.exponential(2, 10_000).cumsum(), rng.exponential(1, 10_000))  # 160 kB
    settings = {"shuffle": True, "replications": 3, "seed": 1, "engine": "python"}
    with dask.config.set({"distributed.admin.large-graph-warning-threshold": "50kB"}):
        there = sojourn.replay(trace, executor=client, **settings)
    assert there.to_dict() == sojourn.replay(trace, workers=1, **settings).to_dict()
    assert not [each for each in recwarn if "large graph" in str(each.message)]

    def starts_processes():
        with Workers(2) as workers:
            return workers.start(tasks=10, seconds=100)

    assert client.submit(starts_processes).result() is False

    # The workers cannot import the module of this class.
    settings = {"until": 20, "warmup": 2, "replications": 3, "seed": 1, "engine": "python"}
    there, here = (sojourn.sweep(Shop, "tellers=1,2", executor=each, **settings) for each in (client, None))
    assert there.to_dict() == here.to_dict()


def test_a_cluster_that_loses_a_worker_midway_and_then_the_other(scheduler, command, tmp_path, monkeypatch):
    client, processes = scheduler
    assert experiment(executor=client) == experiment(workers=1)
    arguments = ["run", "M/M/2", "--arrival-rate", 1, "--vary", "speed=1..12", "--jobs", 8000, "--seed", 1]
    arguments += ["--engine", "python", "--json"]

    def kill_a_busy_worker(out):
        while not (tmp_path / out).exists():
            time.sleep(0.005)
        workers = client.scheduler_info()["workers"]
        busy = next(address for address, tasks in client.processing().items() if tasks)
        processes[int(workers[busy]["name"])].kill()

    def run_and_kill(out, status):
        with ThreadPoolExecutor(1) as thread:
            killing = thread.submit(kill_a_busy_worker, out)
            try:
                done = command(
                    *arguments, "--scheduler", client.scheduler.address, "--out", out, status=status
                )
            finally:
                (tmp_path / out).touch()
            killing.result()
        return done

    remote = run_and_kill("a.json", status=0)
    assert len(client.nthreads()) == 1
    monkeypatch.setattr(cluster, "SECONDS_FOR_A_WORKER", 1)
    assert "has had no workers" in run_and_kill("b.json", status=2).err
    assert remote.out == command(*arguments, "--workers", 1, "--out", "b.json").out


@pytest.mark.parametrize("is_listening", [False, True])
def test_an_address_that_does_not_answer(command, monkeypatch, is_listening):
    pytest.importorskip("distributed")
    monkeypatch.setattr(cluster, "SECONDS_TO_ANSWER", 0.5)
    with socket.create_server(("127.0.0.1", 0)) if is_listening else socket.socket() as silent:
        if not is_listening:
            silent.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        failed = command("run", "M/M/1", "--arrival-rate", 0.5, "--scheduler", address, status=2)
    assert f"No Dask scheduler answered at '{address}'" in failed.err


def test_replications_inside_a_pool_stay_in_its_process():
    settings = {"jobs": 600, "replications": 2, "seed": 1}
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        there = pool.apply(sojourn.simulate, (MM2,), settings | {"workers": 2})
    assert there.to_dict() == sojourn.simulate(MM2, workers=1, **settings).to_dict()


def test_messages_from_workers_name_options_as_the_caller_would(command):
    arguments = ["M/M/2", "--arrival-rate", 1, "--vary", "speed=1,2", "--jobs", 100, "--workers", 2]
    assert "Try --jobs " in command("run", *arguments).err
    with ThreadPoolExecutor(1) as thread:
        assert "Try jobs=" in sojourn.simulate(MM2, jobs=100, executor=thread).warnings[0]
