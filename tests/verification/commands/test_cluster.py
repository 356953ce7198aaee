"""Dask, with a scheduler and workers that each test starts on the loopback address."""

import os
import socket
import threading
import time

import pytest

from verification.commands import run as run_command
from verification.harness._claims.errors import UsageError
from verification.harness._run import cluster, workers

LOCAL = ["--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


def free_address():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return f"tcp://127.0.0.1:{probe.getsockname()[1]}"


def logged(process, words):
    """The first line of its log that has these words."""
    lines = []
    for line in process.stderr:
        if words in line:
            return line
        lines.append(line)
    pytest.fail("".join([f"It ended before it logged {words!r}:\n", *lines]))


def start_scheduler(project):
    """It picks its own port, and listens before a worker starts."""
    options = ["--host", "127.0.0.1", "--port", "0", *LOCAL]
    scheduler = project.spawn("dask", "scheduler", *options, cwd=project.root.parent)
    return logged(scheduler, "Scheduler at:").split()[-1], scheduler


def start_worker(project, address, cwd=None):
    options = ["--host", "127.0.0.1", "--nthreads", "1", "--no-nanny", *LOCAL]
    worker = project.spawn("dask", "worker", address, *options, cwd=cwd)
    logged(worker, "Registered to")
    return worker


def run_and_kill(project, address, victim, *words):
    """The status of a run during which the victim dies."""

    def kill():
        project.wait_until(lambda: project.marks > 20)
        victim.kill()
        victim.wait()
        project.release()

    (project.root / "marks").unlink(missing_ok=True)
    (project.root / "hold").touch()
    (killer := threading.Thread(target=kill)).start()
    try:
        return project.run("--scheduler", address, *words)
    finally:
        killer.join()


def test_losses_of_a_worker_of_the_last_worker_and_of_the_scheduler(
    project, undisturbed, capsys, monkeypatch
):
    monkeypatch.setattr(workers, "WORKER_SECONDS", 1)
    address, scheduler = start_scheduler(project)
    first, second = (start_worker(project, address) for _ in range(2))
    assert run_and_kill(project, address, first) == 0
    assert project.results["claims"] == undisturbed

    assert run_and_kill(project, address, second, "mean", "--seed", "1") == 2
    assert "has no workers" in capsys.readouterr().err
    before = project.marks
    assert project.run("mean", "--seed", "1") == 0
    assert 0 < project.marks - before < 60

    start_worker(project, address)
    (project.root / "marks").unlink()
    run = project.start_held("mean", "--seed", "2", "--scheduler", address)
    scheduler.kill()
    complaint = run.communicate()[1]
    assert (run.returncode, "Traceback" in complaint) == (2, False)
    assert "connection to the scheduler was lost" in complaint


def test_a_result_that_is_lost_with_its_worker_is_computed_again_or_the_loss_is_named(project):
    address, _ = start_scheduler(project)

    def rest_after_a_loss(dask, worker):
        results = dask.run([os.getpid, os.getpid])
        assert next(results) == worker.pid
        while any(dask.client.processing().values()):
            time.sleep(0.05)
        worker.kill()
        worker.wait()
        return results

    first = start_worker(project, address)
    with cluster.connected(address, seconds=30, patience=1) as dask:
        rest = rest_after_a_loss(dask, first)
        second = start_worker(project, address)
        assert list(rest) == [second.pid]
        rest = rest_after_a_loss(dask, second)
        with pytest.raises(UsageError, match="has no workers"):
            next(rest)


def test_workers_run_the_code_of_this_machine_or_are_refused(helped, capsys, monkeypatch):
    address, _ = start_scheduler(helped)
    (copy := helped.root.parent / "elsewhere").mkdir()
    start_worker(helped, address, cwd=copy)

    def run():
        return helped.run("mean", "--scheduler", address), capsys.readouterr().err

    def share():
        (copy / "shapes.py").write_text((helped.root / "shapes.py").read_text())

    status, complaint = run()
    assert (status, "No module named 'shapes'" in complaint) == (2, True)
    share()
    assert (run()[0], helped.verdicts["mean"]) == (0, "holds")
    helped.set_shape(40)
    status, complaint = run()
    assert (status, "another version of shapes" in complaint) == (2, True)
    share()
    assert (run()[0], helped.verdicts["mean"]) == (1, "refuted")

    helped.edit('    return {"z"', '    while True: pass\n    return {"z"')
    assert helped.run("mean", "--scheduler", address, "--time-limit", "1") == 1
    assert "No end after 1 seconds" in capsys.readouterr().err

    monkeypatch.setattr(run_command, "numerical_versions", lambda: str(os.getpid()))
    status, complaint = run()
    assert (status, "library versions" in complaint) == (2, True)


def test_an_unreachable_scheduler_is_named(project, capsys):
    address = free_address()
    assert project.run("--scheduler", address) == 2
    assert f"cannot reach a Dask scheduler at {address}" in capsys.readouterr().err
    assert project.marks == 0
