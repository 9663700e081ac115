"""The process that jobs share."""

import json
import os
import subprocess
import sys
import threading

import psutil
import pytest

from hybridsize.workflow import handover
from hybridsize.workflow.workers import Workers

ENDLESS = """
import sys, time
try:
    print("working", file=sys.stderr, flush=True)
    while True:
        time.sleep(0.01)
finally:
    print("tidied up", file=sys.stderr)
"""


def test_a_worker_outlives_a_failed_job_but_not_its_run(tmp_path):
    def send(code):
        (tmp_path / "script.py").write_text(code)
        print(json.dumps([str(tmp_path), ["script.py"]]), file=worker.stdin, flush=True)

    pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
    with subprocess.Popen(
        [sys.executable, "-m", "hybridsize.workflow.workers"], text=True, **pipes
    ) as worker:
        try:
            assert worker.stdout.readline() == "0\n"
            send("import sys; sys.exit(3 + len(sys.stdin.read()))")
            assert worker.stdout.readline() == "1\n"
            send(ENDLESS)
            assert worker.stderr.readline() == "working\n"

            assert worker.communicate(timeout=60) == (
                "",
                "tidied up\n",
            )  # which closes its input, as a kill does
        finally:
            worker.kill()


@pytest.mark.parametrize(("has_second_core", "count"), [(False, 1), (True, 2)])
def test_a_second_worker_starts_early_only_for_a_second_core_and_ends_with_the_run(has_second_core, count):
    others, threads = set(psutil.Process().children()), set(threading.enumerate())
    workers = Workers()
    try:
        workers.start_early(has_second_core)
        while starting := set(threading.enumerate()) - threads:
            starting.pop().join()
        assert len(set(psutil.Process().children()) - others) == count
    finally:
        workers.end()
    assert set(psutil.Process().children()) <= others


def test_only_a_job_with_the_runs_key_is_taken(tmp_path, monkeypatch):
    def hand_over():
        return subprocess.call([sys.executable, "-P", handover.__file__, "스크립트 é.py"], cwd=tmp_path)

    (tmp_path / "스크립트 é.py").write_text("open('done', 'w').close()")
    workers = Workers()
    try:
        workers.open()
        key, address = os.environ[handover.WORKERS_VARIABLE].split(" ", 1)
        with monkeypatch.context() as wrong:
            wrong.setenv(handover.WORKERS_VARIABLE, f"{'0' * len(key)} {address}")
            assert hand_over() == 1 and not (tmp_path / "done").exists()
        assert hand_over() == 0 and (tmp_path / "done").exists()
    finally:
        workers.end()
